"""The store as the event loop uses it."""

import asyncio
import contextvars
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Concatenate, ParamSpec, TypeVar

from sqlalchemy import Connection

from app.settings import Settings
from app.store.database import Database, DatabaseBusy

P = ParamSpec("P")
T = TypeVar("T")


class AsyncStore:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._settings = settings
        # Threads of their own, so that costly formulas never keep a simple request from the database.
        self._threads = ThreadPoolExecutor(settings.database_connections, thread_name_prefix="database")

    def close(self) -> None:
        self._threads.shutdown(wait=False, cancel_futures=True)

    async def call(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Run blocking database work off the event loop. A database that hangs becomes a 503."""
        work = partial(contextvars.copy_context().run, function, *args, **kwargs)
        try:
            # Longer than any one wait inside, whose error says more.
            async with asyncio.timeout(1.5 * self._settings.database_timeout_seconds):
                return await asyncio.get_running_loop().run_in_executor(self._threads, work)
        except TimeoutError:
            raise DatabaseBusy("the database did not answer in time") from None

    async def read(self, query: Callable[Concatenate[Connection, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        def work() -> T:
            with self._database.read() as connection:
                return query(connection, *args, **kwargs)

        return await self.call(work)

    async def write(self, change: Callable[Concatenate[Connection, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        def work() -> T:
            with self._database.write() as connection:
                return change(connection, *args, **kwargs)

        return await self.call(work)
