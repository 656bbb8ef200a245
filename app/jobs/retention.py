"""Applies FROGLEAP_RETENTION_DAYS. Every API process does; they don't collide."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import timedelta
from typing import TypeVar

from sqlalchemy import Connection

from app.store.asynchronous import AsyncStore
from app.store.database import UNAVAILABLE
from app.store.retention import BATCH, delete_old_jobs, delete_old_runs, old_experiments
from app.store.tables import now

log = logging.getLogger(__name__)
T = TypeVar("T")

_LONGEST_PAUSE_SECONDS = 600
_PAUSE_BETWEEN_BATCHES_SECONDS = 0.05


async def keep_only(store: AsyncStore, period: timedelta) -> None:
    while True:
        try:
            with suppress(*UNAVAILABLE):  # the sweeper reports it
                await remove_older_than(store, period)
        except Exception:
            log.exception("Cannot remove old jobs")
        await asyncio.sleep(min(max(period.total_seconds() / 10, 1), _LONGEST_PAUSE_SECONDS))


async def remove_older_than(store: AsyncStore, period: timedelta) -> None:
    ended_before = now() - period
    removed = await _in_batches(store, delete_old_jobs, ended_before)
    for experiment in await store.read(old_experiments, ended_before):
        removed += await _in_batches(store, delete_old_runs, experiment)
    if removed:
        log.info("Removed %d jobs that ended before %s", removed, ended_before.isoformat(timespec="seconds"))


async def _in_batches(store: AsyncStore, delete_some: Callable[[Connection, T], int], which: T) -> int:
    total = 0
    while (removed := await store.write(delete_some, which)) == BATCH:
        total += removed
        await asyncio.sleep(_PAUSE_BETWEEN_BATCHES_SECONDS)
    return total + removed
