"""Storing how far a run has come. Its counts, best point, history and checkpoint commit together, or not at all."""

import math
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from pydantic_core import to_json
from sqlalchemy import Connection, Executable, Table, bindparam, delete, update

from app.store.database import Database, insert_for, signal
from app.store.endings import end_cancelled, ending
from app.store.history import append_chunk, pack
from app.store.queue import BACK_IN_QUEUE, IS_HELD, Claim, announce
from app.store.signals import Channel
from app.store.tables import Status, best_points, checkpoints, history_chunks, jobs
from frogleap.common.endings import Ending, ending_of

if TYPE_CHECKING:
    from frogleap.run import Run

_NO_FINITE_VALUE = (
    "Every evaluation gave NaN or an infinity. Check the objective inside its bounds (POST /evaluate shows a formula's"
    " values): look for a division by zero, an overflow, or the root or logarithm of a negative number."
)
# The job's status, and its error's code and message.
_OUTCOMES: dict[Ending, tuple[Status, tuple[str, ...]]] = {
    Ending.CANCELLED: (Status.CANCELLED, ()),
    Ending.SUCCEEDED: (Status.SUCCEEDED, ()),
    Ending.NO_FINITE_VALUE: (Status.FAILED, ("no_finite_value", _NO_FINITE_VALUE)),
}


@dataclass(frozen=True)
class Progress:
    """What a run has to store since it last did."""

    columns: dict[str, Any]
    best: str | None
    chunk: dict[str, Any] | None
    checkpoint: bytes | None  # None once the run has ended

    @classmethod
    def take(cls, run: "Run", **columns: Any) -> "Progress":
        best = found.document() if (found := run.best) else None
        columns |= {
            "evaluations": run.evaluations,
            "invalid_evaluations": run.invalid_evaluations,
            "elapsed_seconds": run.elapsed_seconds,
            "best_value": best and best["value"],
            "feasible": best and best["feasible"],
            "violation": best and _total(best["violations"]),
        }
        if outcome := _OUTCOMES.get(ending_of(run.stop_reason, best is not None)):
            columns |= ending(outcome[0], run.stop_reason, *outcome[1])
        chunk = pack(run.take_history())
        document = to_json(best, inf_nan_mode="null").decode() if best else None
        return cls(columns, document, chunk, None if run.finished else run.checkpoint())


def _total(violations: list[float | None]) -> float:
    return sum(math.inf if missed is None or math.isnan(missed) else missed for missed in violations)


@cache
def _replace(dialect: str, table: Table, column: str) -> Executable:
    statement = insert_for(dialect, table)
    return statement.on_conflict_do_update(index_elements=["job"], set_={column: statement.excluded[column]})


_SAVE = update(jobs).where(IS_HELD).returning(jobs.c.cancel_requested_at)
_HAND_BACK = _SAVE.values(attempt=jobs.c.attempt + 1, **BACK_IN_QUEUE)
_DROP_CHECKPOINT = delete(checkpoints).where(checkpoints.c.job == bindparam("job"))


def save_progress(database: Database, claim: Claim, progress: Progress, hand_back: bool = False) -> bool:
    """Store it, and say whether the claim still held. Repeating this after an unanswered commit is harmless."""
    columns = progress.columns | ({"lost_attempts": 0} if progress.columns["evaluations"] > claim.evaluations else {})
    ended = progress.checkpoint is None
    hand_back = hand_back and not ended
    with database.write() as connection:
        job = connection.execute(_HAND_BACK if hand_back else _SAVE, claim.held | columns).first()
        if job is None:
            return False
        _store_parts(connection, claim.number, progress)
        if hand_back and job.cancel_requested_at:
            end_cancelled(connection, jobs.c.number == claim.number)
        elif hand_back:
            signal(connection, Channel.WORK)
        announce(connection, claim.id, claim.experiment if ended else None)
    return True


def _store_parts(connection: Connection, job: int, progress: Progress) -> None:
    dialect = connection.dialect.name
    append_chunk(connection, job, progress.chunk)
    if progress.best:
        connection.execute(_replace(dialect, best_points, "document"), {"job": job, "document": progress.best})
    if progress.checkpoint is None:
        connection.execute(_DROP_CHECKPOINT, {"job": job})
    else:
        connection.execute(_replace(dialect, checkpoints, "state"), {"job": job, "state": progress.checkpoint})


def forget_progress(database: Database, claim: Claim) -> None:
    """Clear what is stored of a run that has to start again from its seed."""
    fresh: dict[str, Any] = {"evaluations": 0, "invalid_evaluations": 0, "elapsed_seconds": 0}
    fresh |= dict.fromkeys(("best_value", "feasible", "violation"))
    with database.write() as connection:
        if connection.execute(_SAVE, claim.held | fresh).first():
            for table in (history_chunks, best_points, checkpoints):
                connection.execute(delete(table).where(table.c.job == claim.number))
