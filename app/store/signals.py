"""Prompt word between processes that something was committed: NOTIFY on PostgreSQL, named pipes beside a SQLite file.

A signal may be lost, so whoever waits for one also looks at the database now and then.
"""

import errno
import os
import select
import time
import uuid
from collections.abc import Iterable
from contextlib import suppress
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from collections.abc import Callable

    import psycopg


class Channel(StrEnum):
    WORK = "frogleap_work"  # a job waits for a worker
    CHANGE = "frogleap_change"  # the job or experiment with this id has changed


class Listener(Protocol):
    def receive(self, timeout: float) -> list[str]:
        """The payloads sent since the last call, waiting up to `timeout` seconds for the first."""

    def close(self) -> None: ...


class PipeListener:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._path = folder / uuid.uuid4().hex
        # Senders remove a pipe that nobody reads, so it gets its name only once it is open.
        unready = self._path.with_suffix(".new")
        os.mkfifo(unready)
        self._pipe = os.open(unready, os.O_RDWR | os.O_NONBLOCK)
        unready.rename(self._path)

    def receive(self, timeout: float) -> list[str]:
        if not select.select([self._pipe], [], [], timeout)[0]:
            return []
        return os.read(self._pipe, 1 << 20).decode(errors="replace").splitlines()

    def close(self) -> None:
        self._path.unlink(missing_ok=True)
        os.close(self._pipe)


class DeafListener:
    """For a file system without named pipes: its user falls back on looking at the database."""

    def receive(self, timeout: float) -> list[str]:
        time.sleep(timeout)
        return []

    def close(self) -> None:
        """There is nothing to release."""


def send_to_pipes(folder: Path, payload: str) -> None:
    try:
        paths = [entry.path for entry in os.scandir(folder) if "." not in entry.name]
    except OSError:
        return
    for path in paths:
        try:
            pipe = os.open(path, os.O_WRONLY | os.O_NONBLOCK)
        except OSError as error:
            if error.errno == errno.ENXIO:  # its listener has died
                with suppress(OSError):
                    Path(path).unlink()
            continue
        with suppress(OSError):  # a full pipe: its listener is behind, and will look anyway
            os.write(pipe, f"{payload}\n".encode())
        os.close(pipe)


def notifications(signals: Iterable[tuple[Channel, str]]) -> str:
    """Statements to send along with COMMIT, which saves each a round trip."""
    from psycopg.sql import quote

    return "".join(f"NOTIFY {channel}, {quote(payload)}; " for channel, payload in signals)


class PostgresListener:
    def __init__(self, connect: "Callable[[], psycopg.Connection[Any]]", channel: Channel) -> None:
        self._connect = connect
        self._channel = channel
        self._connection: psycopg.Connection[Any] | None = None

    def receive(self, timeout: float) -> list[str]:
        import psycopg

        try:
            if self._connection is None:
                self._connection = self._connect()
                self._connection.execute(f"LISTEN {self._channel}")
                return [EVERYTHING]
            return [notice.payload for notice in self._connection.notifies(timeout=timeout, stop_after=1)]
        except psycopg.Error:
            self.close()
            time.sleep(timeout)
            return []

    def close(self) -> None:
        if self._connection is not None:
            self._connection.close()
            self._connection = None


# The payload that a listener reports when it may have missed others.
EVERYTHING = "*"
