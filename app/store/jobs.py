"""Adding, finding and removing jobs. Every look-up is scoped to an owner."""

import uuid
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

from pydantic_core import to_json
from sqlalchemy import ColumnElement, Connection, Row, bindparam, case, delete, exc, exists, func, insert, select

from app.store.database import Database, signal
from app.store.idempotency import NO_KEY, Idempotency, KeyReused
from app.store.paging import read_page, with_id_prefix
from app.store.queue import first_turn
from app.store.signals import Channel
from app.store.tables import Lane, Status, best_points, findings, fronts, jobs, now, specs
from frogleap.spec import JobSpec

JobRow = Row[Any]


def new_id() -> str:
    return uuid.uuid4().hex


@dataclass(frozen=True)
class StoredSpec:
    """A spec made ready for storage, which takes time for a large one: do it before the transaction."""

    document: str
    columns: dict[str, Any]

    @classmethod
    def of(cls, spec: JobSpec, parent: str | None = None) -> "StoredSpec":
        document = spec.document()
        copied = ("name", "algorithm", "function", "dimension", "budget", "goal", "webhook")
        columns = {name: document.get(name) for name in copied}
        columns |= {"seed": document.pop("seed"), "external": bool(spec.external), "parent": parent}
        columns["objectives"] = len(spec.objectives or ()) or 1
        return cls(to_json(document).decode(), columns)


def with_seed(document: str, seed: int) -> str:
    """A job's whole spec, as JSON."""
    return f'{document[:-1]},"seed":{seed}}}'


_ADD_SPEC = insert(specs).returning(specs.c.number)
_ADD_JOB = insert(jobs)

# Owners take turns: a job goes in the round after its owner's last waiting one, or else in the present round.
_owners_last_turn = (
    select(func.max(jobs.c.turn)).where(jobs.c.lane == Lane.NEW.value, jobs.c.owner == bindparam("queuer"))
).scalar_subquery()
_QUEUE_JOB = insert(jobs).values(lane=Lane.NEW.value, turn=func.coalesce(_owners_last_turn + 1, first_turn(Lane.NEW)))


def _store_spec(connection: Connection, spec: StoredSpec) -> dict[str, Any]:
    number = connection.execute(_ADD_SPEC, {"document": spec.document}).scalar_one()
    return {**spec.columns, "spec": number, "status": Status.QUEUED.value}


class NewJob(NamedTuple):
    owner: str
    spec: StoredSpec
    idempotency: Idempotency = NO_KEY
    admit: Callable[[Connection], Exception | None] = lambda _: None  # gives a refusal, or None


def add_job(database: Database, owner: str, spec: StoredSpec) -> str:
    with database.write() as connection:
        return _insert(connection, NewJob(owner, spec))


def add_jobs(database: Database, new_jobs: Sequence[NewJob]) -> list[str | Exception]:
    """In one commit. For each, its refusal, or else its id: that of an earlier copy of the request, if there is one."""
    try:
        with database.write() as connection:
            # An owner's queue and an idempotency key may each be locked, and locks in one order cannot deadlock.
            ordered = sorted(
                enumerate(new_jobs), key=lambda pair: (pair[1].owner, pair[1].idempotency.idempotency_key or "")
            )
            outcomes = {place: _earlier(connection, job) or _admitted(connection, job) for place, job in ordered}
        return [outcomes[place] for place in range(len(new_jobs))]
    except exc.IntegrityError:
        # A concurrent copy of a request committed first.
        if len(new_jobs) > 1:
            return [outcome for job in new_jobs for outcome in add_jobs(database, [job])]
        with database.read() as connection:
            if earlier := _earlier(connection, new_jobs[0]):
                return [earlier]
        raise


def _earlier(connection: Connection, job: NewJob) -> str | KeyReused | None:
    try:
        return job.idempotency.earlier(connection, jobs, job.owner)
    except KeyReused as refusal:
        return refusal


def _admitted(connection: Connection, job: NewJob) -> str | Exception:
    return job.admit(connection) or _insert(connection, job)


def _insert(connection: Connection, job: NewJob) -> str:
    job_id = new_id()
    row = _store_spec(connection, job.spec) | vars(job.idempotency)
    row |= {"id": job_id, "owner": job.owner, "created_at": now()}
    if row["external"]:
        connection.execute(_ADD_JOB, row)
    else:
        connection.execute(_QUEUE_JOB, row | {"queuer": job.owner})
        signal(connection, Channel.WORK)
    return job_id


class ExperimentRun(NamedTuple):
    cell: int
    position: int
    seed: int


def add_experiment_jobs(
    connection: Connection, owner: str, experiment: str, cells: Sequence[StoredSpec], runs: Iterable[ExperimentRun]
) -> None:
    """Queue an experiment's runs, in the order given. Each takes a round of its own, so experiments take turns."""
    common = {"owner": owner, "experiment": experiment, "created_at": now(), "lane": Lane.EXPERIMENT.value}
    stored = [_store_spec(connection, cell) | common for cell in cells]
    start = connection.execute(select(first_turn(Lane.EXPERIMENT))).scalar_one()
    rows = [stored[run.cell] | run._asdict() | {"id": new_id(), "turn": turn} for turn, run in enumerate(runs, start)]
    connection.execute(_ADD_JOB, rows)
    signal(connection, Channel.WORK)


_is_named = (jobs.c.id == bindparam("id")) & (jobs.c.owner == bindparam("owner"))
_FIND = select(jobs).where(_is_named)
_BULKY = {
    "spec_document": specs.c.document,
    "best_document": best_points.c.document,
    "solution_document": best_points.c.solution,
}
_WHOLE = select(jobs, *(column.label(name) for name, column in _BULKY.items())).select_from(
    jobs.join(specs).outerjoin(best_points)
)
_FIND_WHOLE = _WHOLE.where(jobs.c.id.in_(bindparam("ids", expanding=True)))
# While a job is awaited, its bulky parts are read only once it has ended.
_has_ended = jobs.c.finished_at.is_not(None)
_FIND_WHOLE_IF_ENDED = _FIND_WHOLE.with_only_columns(
    jobs, *(case((_has_ended, column)).label(name) for name, column in _BULKY.items())
)
_FIND_WITH_FINDINGS = _WHOLE.where(_is_named).add_columns(
    select(findings.c.document).where(findings.c.job == jobs.c.number).scalar_subquery().label("findings_document"),
    select(fronts.c.document).where(fronts.c.job == jobs.c.number).scalar_subquery().label("front_document"),
)
_FIND_WITH_FRONT = (
    _FIND.select_from(jobs.join(specs).outerjoin(fronts))
    .add_columns(fronts.c.document.label("front_document"))
    .add_columns(case((fronts.c.job.is_(None) & (jobs.c.objectives > 1), specs.c.document)).label("spec_document"))
)


def find_job(connection: Connection, owner: str, job_id: str) -> JobRow | None:
    return connection.execute(_FIND, {"id": job_id, "owner": owner}).first()


def find_whole_jobs(
    connection: Connection, named: Sequence[tuple[str, str]], only_if_ended: bool = False
) -> list[JobRow | None]:
    """For each owner and id, the job's row with its `spec_document`, `best_document` and `solution_document`."""
    query = _FIND_WHOLE_IF_ENDED if only_if_ended else _FIND_WHOLE
    found = {(job.owner, job.id): job for job in connection.execute(query, {"ids": [job_id for _, job_id in named]})}
    return [found.get(name) for name in named]


def find_job_with_findings(connection: Connection, owner: str, job_id: str) -> JobRow | None:
    """The whole job, its `findings_document` and its `front_document`, as of one checkpoint."""
    return connection.execute(_FIND_WITH_FINDINGS, {"id": job_id, "owner": owner}).first()


def find_job_with_front(connection: Connection, owner: str, job_id: str) -> JobRow | None:
    """The job with its `front_document`, or until it has one, its `spec_document`."""
    return connection.execute(_FIND_WITH_FRONT, {"id": job_id, "owner": owner}).first()


def list_jobs(
    connection: Connection,
    /,
    owner: str,
    *,
    limit: int,
    cursor: str | None = None,
    created_after: datetime | None = None,
    standalone: bool = False,
    id_prefix: str | None = None,
    **equal_to: str | None,
) -> tuple[Sequence[JobRow], str | None]:
    query = with_id_prefix(select(jobs).where(jobs.c.owner == owner), jobs, id_prefix)
    query = query.where(*(jobs.c[column] == value for column, value in equal_to.items() if value is not None))
    if created_after:
        query = query.where(jobs.c.created_at > created_after)
    if standalone:
        query = query.where(jobs.c.experiment.is_(None))
    return read_page(connection, jobs, query, limit, cursor)


def delete_jobs(connection: Connection, *conditions: ColumnElement[bool]) -> int:
    """Remove jobs with all that belongs to them. A worker that is running one finds it gone, and stops."""
    removed = connection.execute(delete(jobs).where(*conditions).returning(jobs.c.id, jobs.c.spec, jobs.c.status)).all()
    unused = ~exists().where(jobs.c.spec == specs.c.number)
    if removed:
        candidates = [{"spec": number} for number in {job.spec for job in removed}]
        connection.execute(delete(specs).where(specs.c.number == bindparam("spec"), unused), candidates)
    for job in removed:
        if job.status == Status.RUNNING or len(removed) == 1:
            signal(connection, Channel.CHANGE, job.id)
    return len(removed)
