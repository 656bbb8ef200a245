"""Lets requests sleep until a job or an experiment changes."""

import asyncio
import threading
from collections.abc import AsyncGenerator, Iterator
from contextlib import contextmanager, suppress

from app.store.database import Database
from app.store.signals import EVERYTHING, Channel, Listener

# Signals can be lost, and a claim sends none.
LOOK_ANYWAY_SECONDS = 1.0


class Changes:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._watchers: dict[str, set[asyncio.Event]] = {}
        self._closed = False

    def open(self) -> None:
        listener = self._database.listen(Channel.CHANGE)
        arguments = (listener, asyncio.get_running_loop())
        threading.Thread(target=self._listen, args=arguments, name="changes", daemon=True).start()

    def close(self) -> None:
        """End every wait now, so that the server can stop."""
        self._closed = True
        self.wake([EVERYTHING])

    async def moments(self, subject: str, seconds: float) -> AsyncGenerator[None]:
        """Yield at once, and then whenever the job or experiment with this id may have changed, for that long."""
        loop = asyncio.get_running_loop()
        deadline = loop.time() + seconds
        with self._watch(subject) as changed:
            yield
            while not self._closed and (left := deadline - loop.time()) > 0:
                with suppress(TimeoutError):
                    async with asyncio.timeout(min(left, LOOK_ANYWAY_SECONDS)):
                        await changed.wait()
                changed.clear()
                yield

    @contextmanager
    def _watch(self, subject: str) -> Iterator[asyncio.Event]:
        changed = asyncio.Event()
        self._watchers.setdefault(subject, set()).add(changed)
        try:
            yield changed
        finally:
            self._watchers[subject].remove(changed)
            if not self._watchers[subject]:
                del self._watchers[subject]

    def wake(self, subjects: list[str]) -> None:
        for subject in self._watchers if EVERYTHING in subjects else subjects:
            for changed in self._watchers.get(subject, ()):
                changed.set()

    def _listen(self, listener: Listener, loop: asyncio.AbstractEventLoop) -> None:
        with suppress(RuntimeError):  # the loop has closed
            while not self._closed:
                subjects = " ".join(listener.receive(timeout=0.5)).split()
                if any(subject == EVERYTHING or subject in self._watchers for subject in subjects):
                    loop.call_soon_threadsafe(self.wake, subjects)
        listener.close()
