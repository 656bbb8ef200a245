"""What the routes of one API process share."""

import asyncio
import contextvars
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, Annotated, Concatenate, ParamSpec, TypeVar

from fastapi import Depends, Request
from sqlalchemy import Connection

from app.changes import Changes
from app.external import ExternalRuns
from app.keyring import Keyring
from app.limits import RequestRate, WaitingJobs
from app.metrics import Metrics
from app.offload import Offload
from app.retention import keep_only
from app.settings import Settings
from app.store.database import Database, DatabaseBusy
from app.sweeper import Sweeper

if TYPE_CHECKING:
    from app.broker import Waker

P = ParamSpec("P")
T = TypeVar("T")


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings)
        self.changes = Changes(self.database)
        self.external_runs = ExternalRuns(self.database)
        self.offload = Offload()
        self.keyring = Keyring(self)
        self.request_rate = RequestRate(settings.max_requests_per_minute)
        self.waiting_jobs = WaitingJobs(settings.max_waiting_jobs)
        self.metrics = Metrics()
        self.waker: Waker | None = None
        # Threads of their own, so that costly formulas never keep a simple request from the database.
        self._threads = ThreadPoolExecutor(settings.database_connections, thread_name_prefix="database")

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        if self.settings.broker_url:
            from app.broker import Waker

            self.waker = Waker(self.settings.broker_url)
        sweeper = Sweeper(self.settings, self.database, self.waker)
        self.changes.open()
        sweeper.start()
        chores = [asyncio.create_task(self.keyring.follow_changes())]
        if days := self.settings.retention_days:
            chores.append(asyncio.create_task(keep_only(self, timedelta(days=days))))
        try:
            yield
        finally:
            for chore in chores:
                chore.cancel()
            self.changes.close()
            sweeper.stop()
            if self.waker:
                self.waker.close()
            self._threads.shutdown(wait=False, cancel_futures=True)
            self.database.close()

    def wake_workers(self, new_jobs: int = 1) -> None:
        """Call this after committing jobs. Local workers need no call: they hear the database's signal."""
        if self.waker:
            self.waker.wake(new_jobs)

    async def call(self, function: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        """Run blocking database work off the event loop. A database that hangs becomes a 503."""
        work = partial(contextvars.copy_context().run, function, *args, **kwargs)
        try:
            # Longer than any one wait inside, whose error says more.
            async with asyncio.timeout(1.5 * self.settings.database_timeout_seconds):
                return await asyncio.get_running_loop().run_in_executor(self._threads, work)
        except TimeoutError:
            raise DatabaseBusy("the database did not answer in time") from None

    async def read(self, query: Callable[Concatenate[Connection, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        def work() -> T:
            with self.database.read() as connection:
                return query(connection, *args, **kwargs)

        return await self.call(work)

    async def write(self, change: Callable[Concatenate[Connection, P], T], *args: P.args, **kwargs: P.kwargs) -> T:
        def work() -> T:
            with self.database.write() as connection:
                return change(connection, *args, **kwargs)

        return await self.call(work)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]
