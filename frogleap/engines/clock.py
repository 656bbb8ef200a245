"""The time that a run has spent working. Waiting for a turn and loading kernels don't count."""

import time
from collections.abc import Iterator
from contextlib import contextmanager


class Clock:
    def __init__(self) -> None:
        self._seconds = 0.0
        self._started: float | None = None

    @property
    def seconds(self) -> float:
        started = self._started
        return self._seconds + (0.0 if started is None else time.perf_counter() - started)

    def add(self, seconds: float) -> None:
        self._seconds += seconds

    def set(self, seconds: float) -> None:
        self._seconds = seconds

    @contextmanager
    def running(self) -> Iterator[None]:
        self._started = time.perf_counter()
        try:
            yield
        finally:
            self._seconds, self._started = self.seconds, None

    @contextmanager
    def stopped(self) -> Iterator[None]:
        was_running = self._started is not None
        self._seconds, self._started = self.seconds, None
        try:
            yield
        finally:
            self._started = time.perf_counter() if was_running else None
