"""Connections and transactions, with the differences between SQLite and PostgreSQL kept in one place."""

import fcntl
import logging
import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Double, Table, create_engine, event, exc, make_url
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.functions import FunctionElement

from app.settings import Settings
from app.store.signals import (
    Channel,
    DeafListener,
    Listener,
    PipeListener,
    PostgresListener,
    notifications,
    send_to_pipes,
)

log = logging.getLogger(__name__)


class DatabaseBusy(Exception):
    """The database did not answer in time."""


# The database is down, full, read-only or overloaded: the same request may work later.
UNAVAILABLE = (exc.OperationalError, exc.InterfaceError, exc.InternalError, exc.TimeoutError, DatabaseBusy)


def cause(error: BaseException) -> str:
    """What went wrong, without the statement and its parameters, which hold users' data."""
    return " ".join(str(getattr(error, "orig", error)).split())


class clock(FunctionElement[float]):
    """Unix time on the database's clock, the only one that all workers share."""

    type = Double()
    inherit_cache = True


@compiles(clock, "postgresql")
def _postgresql_clock(*_: Any, **__: Any) -> str:
    return "date_part('epoch', statement_timestamp())"


@compiles(clock, "sqlite")
def _sqlite_clock(*_: Any, **__: Any) -> str:
    return "((julianday('now') - 2440587.5) * 86400)"


def signal(connection: Connection, channel: Channel, payload: str = "") -> None:
    """Tell listeners, if and when the transaction commits."""
    connection.info["signals"][channel, payload] = None


def insert_for(dialect: str, table: Table) -> postgresql.Insert | sqlite.Insert:
    """An INSERT that can take ON CONFLICT."""
    return postgresql.insert(table) if dialect == "postgresql" else sqlite.insert(table)


class Database:
    def __init__(self, settings: Settings) -> None:
        url = make_url(settings.database_url)
        self._timeout = settings.database_timeout_seconds
        self._file = Path(url.database or "").expanduser().resolve() if url.drivername == "sqlite" else None
        if self._file:
            self._file.parent.mkdir(parents=True, exist_ok=True)
            url = url.set(database=str(self._file))
            arguments: dict[str, Any] = {"timeout": self._timeout}
        else:
            # Without these, a connection to a machine that has vanished would hang for hours.
            patience = {
                "connect_timeout": 3,
                "keepalives_idle": 10,
                "keepalives_interval": 3,
                "tcp_user_timeout": 20000,
            }
            arguments = {name: value for name, value in patience.items() if name not in url.query}
            arguments["client_encoding"] = "utf8"
        self._connect_options = arguments
        self.engine = create_engine(
            url,
            connect_args=arguments,
            isolation_level="AUTOCOMMIT",  # a read is one round trip; `write` begins its own transaction
            pool_size=settings.database_connections,
            max_overflow=2,
            pool_timeout=self._timeout,
            pool_pre_ping=not self._file,
            pool_use_lifo=True,
            hide_parameters=True,
        )
        event.listen(self.engine, "connect", self._prepare_sqlite if self._file else self._prepare_postgresql)
        self._writer = threading.Lock()

    def __str__(self) -> str:
        return str(self._file or self.engine.url.set(drivername="postgresql", query={}))

    def read(self) -> Connection:
        """A connection on which each statement stands alone. Use it in a `with` block."""
        return self.engine.connect()

    @contextmanager
    def write(self, durable: bool = True) -> Iterator[Connection]:
        """A transaction. Keep it short: on SQLite, every other writer waits for it.

        One that is not `durable` does not wait for the disk, so a crash may undo it until a durable one has followed.
        """
        with self.engine.connect() as connection, self._turn_to_write():
            signals: dict[tuple[Channel, str], None] = {}  # each once, in order
            connection.info["signals"] = signals
            self._begin(connection, durable)
            try:
                yield connection
                connection.exec_driver_sql("COMMIT" if self._file else f"{notifications(signals)}COMMIT")
            except BaseException:
                with suppress(exc.SQLAlchemyError):  # the fault may have ended the transaction already
                    connection.exec_driver_sql("ROLLBACK")
                raise
        for channel, payload in signals if self._file else ():
            send_to_pipes(self._pipes(channel), payload)

    def listen(self, channel: Channel) -> Listener:
        if not self._file:
            return PostgresListener(self._connect_outside_pool, channel)
        try:
            return PipeListener(self._pipes(channel))
        except OSError as error:
            log.warning("Cannot make a named pipe beside the database, so jobs will start late: %s", error)
            return DeafListener()

    def close(self) -> None:
        self.engine.dispose()

    def _begin(self, connection: Connection, durable: bool) -> None:
        if not self._file:
            connection.exec_driver_sql("BEGIN" if durable else "BEGIN; SET LOCAL synchronous_commit = off")
            return
        if connection.info.get("durable") != durable:
            connection.exec_driver_sql(f"PRAGMA synchronous={'FULL' if durable else 'NORMAL'}")
            connection.info["durable"] = durable
        connection.exec_driver_sql("BEGIN IMMEDIATE")

    def _pipes(self, channel: Channel) -> Path:
        return Path(f"{self._file}-signals", channel)

    def _connect_outside_pool(self) -> Any:
        dialect = self.engine.dialect
        arguments, options = dialect.create_connect_args(self.engine.url)
        return dialect.connect(*arguments, **{**options, **self._connect_options}, autocommit=True)

    def _turn_to_write(self) -> AbstractContextManager[None]:
        return self._file_lock() if self._file else nullcontext()

    @contextmanager
    def _file_lock(self) -> Iterator[None]:
        """One SQLite writer at a time, its WAL checkpoint included.

        SQLite's own wait sleeps up to 100 ms at a time, and before 3.51.3 a checkpoint can race with another writer.
        """
        deadline = time.monotonic() + self._timeout
        if not self._writer.acquire(timeout=self._timeout):
            raise DatabaseBusy("other requests are writing to the database")
        lock = None
        try:
            try:
                lock = os.open(f"{self._file}-lock", os.O_RDWR | os.O_CREAT, 0o666)
            except OSError as error:
                raise DatabaseBusy(f"cannot write beside the database: {error.strerror}") from error
            pause = 0.0001
            while not _try_lock(lock):
                if time.monotonic() > deadline:
                    raise DatabaseBusy("another process is writing to the database")
                time.sleep(pause)
                pause = min(pause * 1.2, 0.002)
            yield
        finally:
            if lock is not None:
                os.close(lock)
            self._writer.release()

    @staticmethod
    def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
        for pragma in ("journal_mode=WAL", "foreign_keys=ON", "journal_size_limit=67108864"):
            connection.execute(f"PRAGMA {pragma}")

    def _prepare_postgresql(self, connection: Any, _: object) -> None:
        # A process that is frozen in the middle of a transaction must not keep its rows locked.
        milliseconds = round(self._timeout * 1000)
        connection.execute(f"SET idle_in_transaction_session_timeout = {milliseconds}")
        connection.execute(f"SET lock_timeout = {milliseconds}")
        # A prepared statement keeps its plan. One made for a small table would scan all of it after a burst of jobs.
        # Where a scan cannot be avoided, the penalty on it must not set off the JIT compiler.
        connection.execute("SET enable_seqscan = off; SET jit = off")
        # The server, the database or the role may have other defaults than those that we rely on.
        connection.execute("SET DateStyle = ISO; SET TimeZone = 'UTC'; SET extra_float_digits = 3")
        connection.execute("SET default_transaction_isolation = 'read committed'")
        connection.commit()


def _try_lock(file: int) -> bool:
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
