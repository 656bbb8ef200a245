"""Experiments. A row holds the spec; its progress, status and results are read from its jobs, so they cannot drift."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from datetime import datetime
from itertools import groupby
from typing import Any

from sqlalchemy import Connection, Row, delete, exists, func, select, update

from app.store.database import Database, insert_for, signal
from app.store.endings import cancel_jobs, end_cancelled
from app.store.history import unpack
from app.store.idempotency import NO_KEY, Idempotency
from app.store.jobs import ExperimentRun, StoredSpec, add_experiment_jobs, delete_jobs, new_id
from app.store.paging import read_page, with_id_prefix
from app.store.signals import Channel
from app.store.tables import UNFINISHED, Status, experiments, history_chunks, jobs, now
from frogleap.common.arrays import Records
from frogleap.comparison.experiment import ExperimentSpec, Place
from frogleap.comparison.samples import Outcome

ExperimentRow = Row[Any]

_RUNS_THAT_OUTDATE_PLANS = 1000

_SUMMARY = select(*experiments.c["number", "id", "name", "total", "created_at", "cancelled_at"])
_is_unfinished = jobs.c.status.in_([status.value for status in UNFINISHED])
_has_succeeded = jobs.c.status == Status.SUCCEEDED.value
_has_outcome = jobs.c.status.in_([Status.SUCCEEDED.value, Status.FAILED.value])


@dataclass(frozen=True)
class StoredExperiment:
    """An experiment made ready for storage, which takes time for a large one: do it before the transaction."""

    columns: dict[str, Any]
    cells: list[StoredSpec]
    runs: list[ExperimentRun]

    @classmethod
    def of(cls, spec: ExperimentSpec) -> "StoredExperiment":
        return cls(
            {"name": spec.name, "total": spec.total_runs, "spec": spec.model_dump_json()},
            [StoredSpec.of(cell) for cell in spec.cell_specs()],
            [ExperimentRun(*place, spec.seed_at(place)) for place in spec.places()],
        )


@dataclass
class Standing:
    """How far an experiment's jobs have come."""

    counts: Counter[str] = field(default_factory=Counter)
    started_at: datetime | None = None
    last_finished_at: datetime | None = None


def add_experiment(
    database: Database,
    owner: str,
    experiment: StoredExperiment,
    idempotency: Idempotency = NO_KEY,
    admit: Callable[[Connection], None] | None = None,
) -> str:
    """Store it with all its jobs, unless this request has made one before, and return its id."""
    experiment_id = new_id()
    row = experiment.columns | asdict(idempotency) | {"id": experiment_id, "owner": owner, "created_at": now()}
    with database.write() as connection:
        # Inserting first makes a concurrent copy of the request wait here, before it has queued anything.
        statement = insert_for(connection.dialect.name, experiments).on_conflict_do_nothing()
        connection.execute(statement, row)
        if (earlier := idempotency.earlier(connection, experiments, owner)) and earlier != experiment_id:
            return earlier
        if admit:
            admit(connection)
        add_experiment_jobs(connection, owner, experiment_id, experiment.cells, experiment.runs)
        if connection.dialect.name == "postgresql" and len(experiment.runs) >= _RUNS_THAT_OUTDATE_PLANS:
            # Workers keep the plans they made for a small table, which read all of it for each job they touch.
            connection.exec_driver_sql("ANALYZE (SKIP_LOCKED) jobs (experiment, status, lane, lease_ends)")
    return experiment_id


def find_experiment(
    connection: Connection, owner: str, experiment: str, with_spec: bool = False
) -> ExperimentRow | None:
    query = _SUMMARY.add_columns(experiments.c.spec) if with_spec else _SUMMARY
    return connection.execute(query.where(experiments.c.id == experiment, experiments.c.owner == owner)).first()


def list_experiments(
    connection: Connection,
    owner: str,
    *,
    limit: int,
    cursor: str | None,
    name: str | None,
    id_prefix: str | None = None,
) -> tuple[Sequence[ExperimentRow], str | None]:
    query = with_id_prefix(_SUMMARY.where(experiments.c.owner == owner), experiments, id_prefix)
    return read_page(
        connection, experiments, query if name is None else query.where(experiments.c.name == name), limit, cursor
    )


def is_going(connection: Connection, owner: str, experiment: str) -> bool:
    """Whether it exists and has a job that has not ended. This is cheap at any size."""
    unfinished = exists().where(jobs.c.experiment == experiment, _is_unfinished)
    query = select(experiments.c.id).where(experiments.c.id == experiment, experiments.c.owner == owner, unfinished)
    return connection.execute(query).first() is not None


def read_standings(connection: Connection, ids: Sequence[str]) -> dict[str, Standing]:
    totals: tuple[Any, ...] = (func.count(), func.min(jobs.c.started_at), func.max(jobs.c.finished_at))
    groups = (jobs.c.experiment, jobs.c.status)
    query = select(*groups, *totals).where(jobs.c.experiment.in_(ids)).group_by(*groups)
    standings: dict[str, Standing] = defaultdict(Standing)
    for experiment, status, count, started_at, finished_at in connection.execute(query):
        standing = standings[experiment]
        standing.counts[status] = count
        standing.started_at = min(filter(None, (standing.started_at, started_at)), default=None)
        standing.last_finished_at = max(filter(None, (standing.last_finished_at, finished_at)), default=None)
    return standings


def read_outcomes(connection: Connection, experiment: str) -> list[Outcome]:
    query = select(*jobs.c["cell", "position", "status", "best_value", "feasible", "violation"])
    rows = connection.execute(query.where(jobs.c.experiment == experiment, _has_outcome))
    return [
        Outcome(Place(cell, repeat), value, feasible, violation)
        if status == Status.SUCCEEDED
        else Outcome(Place(cell, repeat), None)
        for cell, repeat, status, value, feasible, violation in rows
    ]


def read_histories(connection: Connection, experiment: str, cells: range, repeats: int) -> list[tuple[int, Records]]:
    """The cell and the history of each of the first runs that has an outcome. A failed run's history is empty."""
    chunks = history_chunks.c
    query = (
        select(jobs.c.number, jobs.c.cell, chunks.points, chunks.last_evaluations)
        .select_from(jobs.outerjoin(history_chunks, (chunks.job == jobs.c.number) & _has_succeeded))
        .where(jobs.c.experiment == experiment, _has_outcome)
        .where(jobs.c.cell.between(cells[0], cells[-1]), jobs.c.position < repeats)
    )
    # Sorted here, since the database would sort the points along with their keys.
    rows = sorted(connection.execute(query), key=lambda row: (row.number, row.last_evaluations or 0))
    runs = groupby(rows, key=lambda row: row[:2])
    return [(cell, unpack(b"".join(part.points or b"" for part in parts))) for (_, cell), parts in runs]


def cancel_experiment(connection: Connection, owner: str, experiment: str) -> None:
    """Ends its waiting jobs, and asks the workers of the others to stop."""
    if is_going(connection, owner, experiment):
        uncancelled = (experiments.c.id == experiment, experiments.c.cancelled_at.is_(None))
        connection.execute(update(experiments).where(*uncancelled).values(cancelled_at=now()))
        cancel_jobs(connection, jobs.c.experiment == experiment, _is_unfinished)


def end_experiment(connection: Connection, owner: str, experiment: str) -> None:
    """Ends its jobs without waiting for their workers."""
    if is_going(connection, owner, experiment):
        end_cancelled(connection, jobs.c.experiment == experiment, _is_unfinished)


def delete_experiment(connection: Connection, owner: str, experiment: str) -> bool:
    if find_experiment(connection, owner, experiment) is None:
        return False
    delete_jobs(connection, jobs.c.experiment == experiment)
    connection.execute(delete(experiments).where(experiments.c.id == experiment))
    signal(connection, Channel.CHANGE, experiment)
    return True
