"""Ending jobs without their run at hand: cancels, failures, and the jobs of lost workers."""

import logging
from typing import Any

from sqlalchemy import ColumnElement, Connection, delete, select, update

from app.store.database import Database, clock, signal
from app.store.deliveries import owe_calls
from app.store.history import append_chunk, pack, read_history
from app.store.queue import BACK_IN_QUEUE, NO_LEASE, Claim, announce
from app.store.signals import Channel
from app.store.tables import Status, checkpoints, jobs, now
from frogleap.history import HistoryPoint

log = logging.getLogger(__name__)

_ANNOUNCED_ONE_BY_ONE = 100


def ending(
    status: Status, stop_reason: str | None = None, error_code: str | None = None, error_message: str | None = None
) -> dict[str, Any]:
    """The columns of a job that has ended."""
    outcome = {"stop_reason": stop_reason, "error_code": error_code, "error_message": error_message}
    return {"status": status.value, "finished_at": now(), "lane": None, "turn": None, **outcome, **NO_LEASE}


def _end(connection: Connection, columns: dict[str, Any], *conditions: ColumnElement[bool]) -> None:
    """End jobs at their last checkpoint. A worker that still runs one can write no more."""
    statement = update(jobs).where(jobs.c.finished_at.is_(None), *conditions).values(columns)
    ended = connection.execute(statement.returning(jobs)).all()
    for job in ended:
        if job.started_at:
            connection.execute(delete(checkpoints).where(checkpoints.c.job == job.number))
        if job.best_value is not None:
            _close_history(connection, job)
    owe_calls(connection, ended)
    for job in ended[:_ANNOUNCED_ONE_BY_ONE]:
        announce(connection, job.id, job.experiment)


def _close_history(connection: Connection, job: Any) -> None:
    """A history's last point is the job's result."""
    points = read_history(connection, job.number)
    if not points or points[-1].evaluations < job.evaluations:
        solver = points[-1].solver if points else job.algorithm
        last = HistoryPoint(job.evaluations, job.best_value, job.feasible, job.elapsed_seconds, solver)
        append_chunk(connection, job.number, pack([last]))


def end_cancelled(connection: Connection, *conditions: ColumnElement[bool]) -> None:
    _end(connection, ending(Status.CANCELLED, "cancelled"), *conditions)


def cancel_jobs(connection: Connection, *conditions: ColumnElement[bool]) -> None:
    """End the jobs that no worker holds, and ask the workers of the others to stop and store their best."""
    unheld = (jobs.c.lease_ends.is_(None), *conditions)
    # An experiment's thousands of waiting jobs go first: each is then written once, and no worker waits meanwhile.
    end_cancelled(connection, *unheld)
    asked = update(jobs).where(jobs.c.finished_at.is_(None), jobs.c.cancel_requested_at.is_(None), *conditions)
    # Asking locks the rest, so the last statement finds any job that was handed back in between.
    if connection.execute(asked.values(cancel_requested_at=now())).rowcount:
        end_cancelled(connection, *unheld)


def fail_job(database: Database, claim: Claim, code: str, message: str) -> None:
    with database.write() as connection:
        held = (jobs.c.number == claim.number, jobs.c.attempt == claim.attempt, jobs.c.worker == claim.worker)
        _end(connection, ending(Status.FAILED, None, code, message), *held)


def recover_lost_jobs(database: Database, max_lost_attempts: int) -> int:
    """Take back the jobs whose lease has ended, and return how many there were."""
    expired = select(*jobs.c["number", "id", "lost_attempts", "cancel_requested_at"]).where(jobs.c.lease_ends < clock())
    with database.read() as connection:
        if connection.execute(expired.limit(1)).first() is None:
            return 0
    with database.write() as connection:
        lost = connection.execute(expired.limit(1000).with_for_update(skip_locked=True)).all()
        for job in lost:
            this_job = jobs.c.number == job.number
            if job.cancel_requested_at:
                end_cancelled(connection, this_job)
            elif job.lost_attempts + 1 >= max_lost_attempts:
                log.error("The job keeps losing its worker, and has failed", extra={"job": job.id})
                message = (
                    f"{max_lost_attempts} workers in a row died or fell silent while running this job, and it made no"
                    " progress. It probably needs more memory than a worker has: make the problem smaller."
                )
                _end(connection, ending(Status.FAILED, None, "worker_lost", message), this_job)
            else:
                log.warning("The job lost its worker, and will resume from its checkpoint", extra={"job": job.id})
                counts = {"attempt": jobs.c.attempt + 1, "lost_attempts": job.lost_attempts + 1}
                connection.execute(update(jobs).where(this_job).values(BACK_IN_QUEUE | counts))
                announce(connection, job.id)
        signal(connection, Channel.WORK)
    return len(lost)
