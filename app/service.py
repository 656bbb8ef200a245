"""What the routes of one API process share."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import timedelta
from typing import TYPE_CHECKING, Annotated, Any

from fastapi import Depends, Request

from app.access.keyring import Keyring
from app.access.limits import RequestRate, WaitingJobs
from app.hosting.processes import LocalWorkers
from app.hosting.sweeper import Sweeper
from app.jobs.external import ExternalRuns
from app.jobs.retention import keep_only
from app.jobs.webhooks import Webhooks
from app.settings import Settings
from app.store.asynchronous import AsyncStore
from app.store.batching import Batcher
from app.store.changes import Changes
from app.store.database import Database
from app.store.jobs import JobRow, add_jobs, find_whole_jobs
from app.web.metrics import Metrics
from app.web.offload import Offload

if TYPE_CHECKING:
    from app.hosting.broker import Waker


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.database = Database(settings)
        self.store = AsyncStore(self.database, settings)
        self.new_jobs: Batcher[Any, Any] = Batcher(lambda new: self.store.call(add_jobs, self.database, new))
        self.whole_jobs: Batcher[Any, JobRow | None] = Batcher(lambda keys: self.store.read(find_whole_jobs, keys))
        self.awaited_jobs: Batcher[Any, JobRow | None] = Batcher(
            lambda keys: self.store.read(find_whole_jobs, keys, only_if_ended=True)
        )
        self.changes = Changes(self.database)
        self.external_runs = ExternalRuns(self.database)
        self.offload = Offload()
        self.keyring = Keyring(self.store, self.changes)
        self.request_rate = RequestRate(settings.max_requests_per_minute)
        self.waiting_jobs = WaitingJobs(settings.max_waiting_jobs)
        self.metrics = Metrics()
        self.waker: Waker | None = None
        self.local_workers: LocalWorkers | None = None  # set by `frogleap serve`

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        if self.settings.broker_url:
            from app.hosting.broker import Waker

            self.waker = Waker(self.settings.broker_url)
        sweeper = Sweeper(self.settings, self.database, self.waker)
        self.changes.open()
        sweeper.start()
        chores = [asyncio.create_task(self.keyring.follow_changes())]
        if days := self.settings.retention_days:
            chores.append(asyncio.create_task(keep_only(self.store, timedelta(days=days))))
        if self.settings.webhook_origins:
            webhooks = Webhooks(self.settings, self.database, self.store, self.changes)
            chores.append(asyncio.create_task(webhooks.deliver()))
        try:
            yield
        finally:
            for chore in chores:
                chore.cancel()
            self.changes.close()
            sweeper.stop()
            if self.waker:
                self.waker.close()
            self.offload.close()
            self.store.close()
            self.database.close()

    def wake_workers(self, new_jobs: int = 1) -> None:
        """Call this after committing jobs. Local workers need no call: they hear the database's signal."""
        if self.waker:
            self.waker.wake(new_jobs)


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]
