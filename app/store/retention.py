"""Removing what ended long ago, a little at a time, so that other writers never wait for long."""

from datetime import datetime

from sqlalchemy import ColumnElement, Connection, delete, exists, select

from app.store.jobs import delete_jobs
from app.store.tables import experiments, jobs

BATCH = 200


def _delete_some(connection: Connection, *conditions: ColumnElement[bool]) -> int:
    some = select(jobs.c.number).where(*conditions).limit(BATCH).with_for_update(skip_locked=True)
    numbers = connection.execute(some).scalars().all()
    return delete_jobs(connection, jobs.c.number.in_(numbers)) if numbers else 0


def delete_old_jobs(connection: Connection, ended_before: datetime) -> int:
    """Some of those that belong to no experiment. Returns how many."""
    return _delete_some(connection, jobs.c.finished_at < ended_before, jobs.c.experiment.is_(None))


def old_experiments(connection: Connection, ended_before: datetime) -> list[str]:
    """An experiment keeps all its runs until the last has expired, or its statistics would change."""
    is_recent = jobs.c.finished_at.is_(None) | (jobs.c.finished_at >= ended_before)
    in_use = exists().where(jobs.c.experiment == experiments.c.id, is_recent)
    old = select(experiments.c.id).where(experiments.c.created_at < ended_before, ~in_use)
    return list(connection.execute(old).scalars())


def delete_old_runs(connection: Connection, experiment: str) -> int:
    """Some of the experiment's jobs, and with the last of them the experiment. Returns how many."""
    removed = _delete_some(connection, jobs.c.experiment == experiment)
    is_empty = ~exists().where(jobs.c.experiment == experiment)
    connection.execute(delete(experiments).where(experiments.c.id == experiment, is_empty))
    return removed
