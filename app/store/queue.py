"""Which job runs next, and the lease that says who is running it."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, Connection, Double, Row, bindparam, func, select, union_all, update

from app.store.database import Database, clock, signal
from app.store.signals import Channel
from app.store.tables import Lane, Moment, Status, checkpoints, jobs, now, specs

# An alias, so that a subquery inside a statement on `jobs` looks at the whole table and not at that statement's row.
_waiting = jobs.alias("waiting")


def first_turn(lane: Lane) -> ColumnElement[int]:
    """The round that the lane is serving."""
    return func.coalesce(select(func.min(_waiting.c.turn)).where(_waiting.c.lane == lane.value).scalar_subquery(), 0)


_last_resumed = select(func.max(_waiting.c.turn)).where(_waiting.c.lane == Lane.RESUMED.value).scalar_subquery()
NO_LEASE = {"worker": None, "lease_ends": None}
BACK_IN_QUEUE = {
    "status": Status.QUEUED.value,
    "lane": Lane.RESUMED.value,
    "turn": func.coalesce(_last_resumed, 0) + 1,
    **NO_LEASE,
}


class Claim(NamedTuple):
    """The right to write a job's progress, for as long as `attempt` is the job's latest.

    A crash of the database may undo a claim, and give its `attempt` out again. So `worker` must match too.
    """

    number: int
    id: str
    experiment: str | None
    attempt: int
    worker: str | None  # None for an external job
    evaluations: int
    seed: int
    spec_document: str
    checkpoint: bytes | None

    @property
    def held(self) -> dict[str, Any]:
        """The parameters of IS_HELD."""
        return {"job": self.number, "held_attempt": self.attempt, "holder": self.worker or ""}

    @property
    def lane(self) -> Lane:
        """The lane that the job came from."""
        if self.attempt > 1:
            return Lane.RESUMED
        return Lane.EXPERIMENT if self.experiment else Lane.NEW


_LEASE = clock() + bindparam("lease_seconds", type_=Double)
_heads = [
    select(_waiting.c.number)
    .where(_waiting.c.lane == bindparam(f"choice_{choice}"))
    .order_by(_waiting.c.turn, _waiting.c.number)
    .limit(1)
    .with_for_update(skip_locked=True)
    .scalar_subquery()
    for choice in range(len(Lane))
]
_CLAIM = (
    update(jobs)
    .where(jobs.c.number == func.coalesce(*_heads))
    .values(
        status=Status.RUNNING.value,
        lane=None,
        turn=None,
        attempt=jobs.c.attempt + 1,
        worker=bindparam("claimant"),
        lease_ends=_LEASE,
        started_at=func.coalesce(jobs.c.started_at, bindparam("now", type_=Moment)),
    )
    .returning(jobs.c.number)
)
_READ_CLAIM = (
    select(
        *jobs.c["number", "id", "experiment", "attempt", "worker", "evaluations", "seed"],
        specs.c.document,
        checkpoints.c.state,
    )
    .select_from(jobs.join(specs).outerjoin(checkpoints))
    .where(jobs.c.number == bindparam("job"))
)


def read_claim(connection: Connection, job: int) -> Claim | None:
    row = connection.execute(_READ_CLAIM, {"job": job}).first()
    return Claim._make(row) if row else None


def claim_job(
    database: Database, worker: str, lease_seconds: float, lanes: Sequence[Lane] = tuple(Lane)
) -> Claim | None:
    """Take the job at the head of the first of these lanes that holds one."""
    choices = {f"choice_{choice}": lane.value for choice, lane in enumerate(lanes)}
    with database.write(durable=False) as connection:
        parameters = {"claimant": worker, "lease_seconds": lease_seconds, "now": now(), **choices}
        number = connection.execute(_CLAIM, parameters).scalar()
        return None if number is None else read_claim(connection, number)


IS_HELD = (
    (jobs.c.number == bindparam("job"))
    & (jobs.c.attempt == bindparam("held_attempt"))
    & (func.coalesce(jobs.c.worker, "") == bindparam("holder"))
    & jobs.c.finished_at.is_(None)
)
_RENEW = update(jobs).where(IS_HELD).values(lease_ends=_LEASE)
_STANDING = select(jobs.c.cancel_requested_at).where(IS_HELD)


def renew_lease(database: Database, claim: Claim, lease_seconds: float) -> None:
    with database.write(durable=False) as connection:
        connection.execute(_RENEW, claim.held | {"lease_seconds": lease_seconds})


def read_standing(connection: Connection, claim: Claim) -> Row[Any] | None:
    """The job's `cancel_requested_at`, or None if the claim has been lost."""
    return connection.execute(_STANDING, claim.held).first()


# Experiments take turns, so if another one is waiting, it has a run near the head of the lane.
_FRONT = 16
_FRONTS = union_all(
    *(
        select(
            select(jobs.c.lane, jobs.c.experiment)
            .where(jobs.c.lane == lane.value)
            .order_by(jobs.c.turn, jobs.c.number)
            .limit(_FRONT)
            .subquery()
        )
        for lane in Lane
    )
)


def rival_lanes(connection: Connection, claim: Claim) -> set[Lane]:
    """The lanes that hold a job to give way to. The runs of one experiment gain nothing by taking turns."""
    fronts = connection.execute(_FRONTS)
    return {Lane(lane) for lane, experiment in fronts if experiment is None or experiment != claim.experiment}


def count_waiting(connection: Connection, at_most: int) -> int:
    waiting = select(jobs.c.lane).where(jobs.c.lane >= 0).limit(at_most).subquery()
    return connection.execute(select(func.count()).select_from(waiting)).scalar_one()


def expire_leases(database: Database, worker: str) -> None:
    """Spare the job of a worker that is known to be dead the wait for its lease to end."""
    with database.write() as connection:
        connection.execute(update(jobs).where(jobs.c.lease_ends > 0, jobs.c.worker == worker).values(lease_ends=0))


def announce(connection: Connection, job_id: str, ended_in: str | None = None) -> None:
    """Wake those who wait on a job and, if it has ended in an experiment, on that."""
    signal(connection, Channel.CHANGE, f"{job_id} {ended_in}" if ended_in else job_id)
