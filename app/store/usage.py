"""Counts of jobs, for limits and metrics. None reads the jobs that ended long ago."""

import zlib
from collections import Counter
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, case, func, select, union_all

from app.store.tables import UNFINISHED, Status, jobs

_QUEUE_LOCKS = int.from_bytes(b"frog", "big")
_COUNT_QUEUED = select(func.count()).where(jobs.c.status == Status.QUEUED.value, jobs.c.owner == bindparam("owner"))


def count_queued(connection: Connection, owner: str) -> int:
    return connection.execute(_COUNT_QUEUED, {"owner": owner}).scalar_one()


def lock_queue_of(connection: Connection, owner: str) -> None:
    """Until this transaction ends. SQLite has only one writer anyway."""
    if connection.dialect.name == "postgresql":
        connection.execute(select(func.pg_advisory_xact_lock(_QUEUE_LOCKS, zlib.crc32(owner.encode()) >> 1)))


class Queue(NamedTuple):
    waiting: int
    oldest_unstarted: datetime | None
    held_by_workers: int


def read_queue(connection: Connection) -> Queue:
    unstarted = case((jobs.c.started_at.is_(None), jobs.c.created_at))
    waiting, oldest = connection.execute(select(func.count(), func.min(unstarted)).where(jobs.c.lane >= 0)).one()
    return Queue(waiting, oldest, connection.execute(select(func.count()).where(jobs.c.lease_ends >= 0)).scalar_one())


def tally_work(connection: Connection, earlier: datetime, later: datetime) -> tuple[Counter[str], Counter[str]]:
    """For each of the two times: the jobs that had not ended by then, by their status now, and their `evaluations`.

    It is one statement, so that a job which ends meanwhile is counted once.
    """
    columns = jobs.c["status", "evaluations", "finished_at"]
    recent = union_all(
        select(*columns).where(jobs.c.status.in_([status.value for status in UNFINISHED])),
        select(*columns).where(jobs.c.finished_at > earlier),
    ).subquery()
    ended_between = (recent.c.finished_at <= later).label("ended_between")
    query = select(recent.c.status, ended_between, func.count(), func.sum(recent.c.evaluations))
    since_earlier, since_later = Counter[str](), Counter[str]()
    for status, between, count, evaluations in connection.execute(query.group_by("status", "ended_between")):
        for tally in (since_earlier,) if between else (since_earlier, since_later):
            tally.update({status: count, "evaluations": int(evaluations)})
    return since_earlier, since_later
