"""Child processes that can be killed, paused and started again."""

import os
import signal
import socket
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Self, TypeVar

import psutil

T = TypeVar("T")


class Missing(Exception):
    """This machine lacks a part, such as PostgreSQL."""


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def wait_until(condition: Callable[[], T | None], seconds: float = 120, pause: float = 0.05) -> T:
    """The condition's first true result. The default is generous, since a first compilation may be under way."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"still not true after {seconds} s: {condition}")
        time.sleep(pause)
    return result


def is_alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


class Process:
    """A command in a process group of its own, with its output in a file. Use it in a `with` block."""

    stop_signal = signal.SIGTERM

    def __init__(
        self, command: Sequence[str], log_file: Path, environment: Mapping[str, str] | None = None, **options: Any
    ) -> None:
        self.command = list(command)
        self.log_file = log_file
        self.environment = dict(os.environ if environment is None else environment)
        self._options = options

    def __enter__(self) -> Self:
        try:
            self.start()
        except BaseException:
            self.kill()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    @property
    def log(self) -> str:
        return self.log_file.read_text(errors="replace")

    def is_ready(self) -> bool:
        return True

    def start(self, wait: bool = True) -> None:
        with self.log_file.open("ab") as log:
            self._log_start = log.tell()
            self.popen = subprocess.Popen(
                self.command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=self.environment,
                cwd=self.log_file.parent,
                start_new_session=True,
                **self._options,
            )
        if wait:
            wait_until(lambda: self.popen.poll() is not None or self.is_ready(), 300)
            if self.popen.poll() is not None:
                raise RuntimeError(f"{self.command} ended at once:\n{self.log}")

    def has_logged(self, text: str) -> bool:
        """Whether the text has appeared since the latest start."""
        return text.encode() in self.log_file.read_bytes()[self._log_start :]

    def children(self) -> list[psutil.Process]:
        try:
            return [child for child in psutil.Process(self.popen.pid).children() if is_alive(child)]
        except psutil.NoSuchProcess:
            return []

    def signal_group(self, number: int) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.popen.pid, number)

    def stop(self) -> int:
        """Ask it to stop, and return its exit status."""
        self.popen.send_signal(self.stop_signal)
        return self.popen.wait(60)

    def kill(self) -> None:
        """Kill it and its children, as a power cut would."""
        if hasattr(self, "popen"):
            self.signal_group(signal.SIGKILL)
            self.popen.wait()
