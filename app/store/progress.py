"""Storing how far a run has come. Its counts, best point, history and checkpoint commit together, or not at all."""

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any

from pydantic_core import to_json
from sqlalchemy import Connection, Executable, Table, bindparam, delete, insert, select, update

from app.store.database import Database, insert_for, signal
from app.store.deliveries import owe_calls
from app.store.endings import end_cancelled, ending
from app.store.history import append_chunk, pack
from app.store.queue import BACK_IN_QUEUE, IS_HELD, Claim, announce
from app.store.signals import Channel
from app.store.tables import Status, best_points, checkpoints, findings, fronts, history_chunks, jobs, observations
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
    parts: dict[Table, dict[str, Any]]  # the job's row in each table of bulky things
    chunk: dict[str, Any] | None
    ended: bool
    told: dict[str, Any] | None = None  # a row of `observations`

    @classmethod
    def take(cls, run: "Run", **columns: Any) -> "Progress":
        best, conclusion = found.document() if (found := run.best) else None, run.conclusion
        columns |= {
            "evaluations": run.evaluations,
            "invalid_evaluations": run.invalid_evaluations,
            "elapsed_seconds": run.elapsed_seconds,
            "best_value": best and best["value"],
            "feasible": best and best["feasible"],
            "violation": best and _total(best["violations"]),
            "verdict": conclusion["verdict"],
            "bound": _finite(conclusion["bound"]),
            "gap": _finite(conclusion["gap"]),
            "warnings": _json(conclusion["warnings"]) if conclusion["warnings"] else None,
        }
        if outcome := _OUTCOMES.get(ending_of(run.stop_reason, best is not None, conclusion["verdict"])):
            columns |= ending(outcome[0], run.stop_reason, *outcome[1])
        chunk = pack(run.take_history())
        parts: dict[Table, dict[str, Any]] = {} if run.finished else {checkpoints: {"state": run.checkpoint()}}
        if best:
            parts[best_points] = {"solution": _json(best.pop("solution")), "document": _json(best)}
        if conclusion["findings"]:
            parts[findings] = {"document": _json(conclusion["findings"])}
        if front := run.front:
            parts[fronts] = {"document": _json(front)}
        return cls(columns, parts, chunk, run.finished)

    def beyond(self, stored: "Progress | None") -> "Progress":
        """Without the parts that have not changed. In a long proof they seldom do, and may be megabytes."""
        known = stored.parts if stored else {}
        return replace(self, parts={table: row for table, row in self.parts.items() if row != known.get(table)})


def _json(value: Any) -> str:
    return to_json(value, inf_nan_mode="null").decode()


def _finite(number: float | None) -> float | None:
    return number if number is not None and math.isfinite(number) else None


def _total(violations: list[float | None]) -> float:
    return sum(math.inf if missed is None or math.isnan(missed) else missed for missed in violations)


@cache
def _replace(dialect: str, table: Table) -> Executable:
    statement = insert_for(dialect, table)
    fresh = {column.name: statement.excluded[column.name] for column in table.c if not column.primary_key}
    return statement.on_conflict_do_update(index_elements=["job"], set_=fresh)


_SAVE = update(jobs).where(IS_HELD).returning(jobs.c.cancel_requested_at, jobs.c.webhook)
_HAND_BACK = _SAVE.values(attempt=jobs.c.attempt + 1, **BACK_IN_QUEUE)
_ADD_TOLD = insert(observations)
_DROP_CHECKPOINT = delete(checkpoints).where(checkpoints.c.job == bindparam("job"))


def save_progress(database: Database, claim: Claim, progress: Progress, hand_back: bool = False) -> bool:
    """Store it, and say whether the claim still held. Repeating this after an unanswered commit is harmless."""
    columns = progress.columns | ({"lost_attempts": 0} if progress.columns["evaluations"] > claim.evaluations else {})
    ended = progress.ended
    hand_back = hand_back and not ended
    with database.write() as connection:
        job = connection.execute(_HAND_BACK if hand_back else _SAVE, claim.held | columns).first()
        if job is None:
            return False
        _store_parts(connection, claim.number, progress)
        if ended and job.webhook:
            owe_calls(connection, connection.execute(select(jobs).where(jobs.c.number == claim.number)).all())
        if hand_back and job.cancel_requested_at:
            end_cancelled(connection, jobs.c.number == claim.number)
        elif hand_back:
            signal(connection, Channel.WORK)
        announce(connection, claim.id, claim.experiment if ended else None)
    return True


def _store_parts(connection: Connection, job: int, progress: Progress) -> None:
    append_chunk(connection, job, progress.chunk)
    if progress.told:
        connection.execute(_ADD_TOLD, {"job": job, **progress.told})
    for table, row in progress.parts.items():
        connection.execute(_replace(connection.dialect.name, table), {"job": job, **row})
    if progress.ended:
        connection.execute(_DROP_CHECKPOINT, {"job": job})


def forget_progress(database: Database, claim: Claim) -> None:
    """Clear what is stored of a run that has to start again from its seed. What it was told stays listed."""
    fresh: dict[str, Any] = {"evaluations": 0, "invalid_evaluations": 0, "elapsed_seconds": 0}
    fresh |= dict.fromkeys(("best_value", "feasible", "violation", "verdict", "bound", "gap", "warnings"))
    with database.write() as connection:
        if connection.execute(_SAVE, claim.held | fresh).first():
            for table in (history_chunks, best_points, findings, fronts, checkpoints):
                connection.execute(delete(table).where(table.c.job == claim.number))
            connection.execute(update(observations).where(observations.c.job == claim.number).values(digest=None))
