"""The schema. A change here needs a migration in alembic/versions."""

from datetime import UTC, datetime
from enum import IntEnum, StrEnum
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    SmallInteger,
    Table,
    Text,
    TypeDecorator,
    text,
)


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"


UNFINISHED = (Status.QUEUED, Status.RUNNING)


class Lane(IntEnum):
    """Where a job waits for a worker. Workers share their time equally among the lanes that hold jobs."""

    NEW = 0
    EXPERIMENT = 1
    RESUMED = 2


class Moment(TypeDecorator[datetime]):
    """A time in UTC, also on SQLite, which keeps no zone."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and (value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC))


def now() -> datetime:
    return datetime.now(UTC)


metadata = MetaData(
    naming_convention={
        "pk": "%(table_name)s_key",
        "uq": "%(table_name)s_unique_%(column_0_name)s",
        "fk": "%(table_name)s_%(column_0_name)s_exists",
    }
)


def _serial() -> Column[int]:
    # SQLite numbers rows by itself only in a column declared INTEGER, which has 64 bits there.
    return Column("number", BigInteger().with_variant(Integer, "sqlite"), primary_key=True)


def _job_key() -> Column[int]:
    key = BigInteger().with_variant(Integer, "sqlite")
    return Column("job", key, ForeignKey("jobs.number", ondelete="CASCADE"), primary_key=True, autoincrement=False)


def _partial_index(name: str, *columns: str, where: str, **options: Any) -> Index:
    return Index(name, *columns, sqlite_where=text(where), postgresql_where=text(where), **options)


def _sparse_index(name: str, *columns: str, having: str, **options: Any) -> Index:
    """An index of only the rows where the column `having` is set."""
    return _partial_index(name, *columns, where=f"{having} IS NOT NULL", **options)


api_keys = Table(
    "api_keys",
    metadata,
    _serial(),
    Column("name", Text, nullable=False, unique=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("created_at", Moment, nullable=False),
    Column("revoked_at", Moment),
    Column("webhook_secret", Text),  # in the clear, since signing needs it
    sqlite_autoincrement=True,
)

experiments = Table(
    "experiments",
    metadata,
    _serial(),
    Column("id", Text, nullable=False, unique=True),
    Column("owner", Text, nullable=False),
    Column("idempotency_key", Text),
    Column("request_digest", Text),
    Column("name", Text),
    Column("total", Integer, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("cancelled_at", Moment),
    Column("spec", Text, nullable=False),
    Index("experiments_by_owner", "owner", "created_at", "number"),
    _sparse_index("experiments_by_idempotency_key", "owner", "idempotency_key", having="idempotency_key", unique=True),
    sqlite_autoincrement=True,
)

# JSON is kept as text throughout: PostgreSQL's JSONB would reorder keys and write 1e-300 out in full.
# A spec is stored without its seed, so that the runs of an experiment's cell share one.
specs = Table("specs", metadata, _serial(), Column("document", Text, nullable=False), sqlite_autoincrement=True)

# Narrow on purpose: lists and claims read nothing else.
jobs = Table(
    "jobs",
    metadata,
    _serial(),
    Column("id", Text, nullable=False, unique=True),
    Column("owner", Text, nullable=False),
    Column("idempotency_key", Text),
    Column("request_digest", Text),
    Column("experiment", Text, ForeignKey("experiments.id", ondelete="CASCADE")),
    Column("cell", Integer),  # which pair of problem and algorithm
    Column("position", Integer),  # which run of that cell
    # What was asked for
    Column("spec", BigInteger, ForeignKey("specs.number"), nullable=False),
    Column("seed", BigInteger, nullable=False),
    Column("name", Text),
    Column("algorithm", Text, nullable=False),
    Column("function", Text),
    Column("external", Boolean, nullable=False),
    Column("dimension", Integer, nullable=False),
    Column("budget", BigInteger, nullable=False),
    Column("goal", Text, nullable=False),
    Column("objectives", Integer, nullable=False, server_default="1"),
    # How far it has come
    Column("status", Text, nullable=False),
    Column("stop_reason", Text),
    Column("error_code", Text),
    Column("error_message", Text),
    Column("evaluations", BigInteger, nullable=False, server_default="0"),
    Column("invalid_evaluations", BigInteger, nullable=False, server_default="0"),
    Column("elapsed_seconds", Double, nullable=False, server_default="0"),
    Column("best_value", Double),
    Column("feasible", Boolean),
    Column("violation", Double),  # of the best point, summed over the constraints
    Column("created_at", Moment, nullable=False),
    Column("started_at", Moment),
    Column("finished_at", Moment),
    # Who may run it
    Column("lane", SmallInteger),  # set exactly while the job waits for a worker
    Column("turn", BigInteger),  # the round of its lane in which it is served
    Column("attempt", BigInteger, nullable=False, server_default="0"),  # every write of progress must name it
    Column("lost_attempts", Integer, nullable=False, server_default="0"),  # since the last progress
    Column("worker", Text),
    Column("lease_ends", Double),  # Unix time on the database's clock; set exactly while a worker holds the job
    Column("cancel_requested_at", Moment),
    # Ask and tell
    Column("batch", BigInteger),
    Column("told_digest", Text),
    # How sure the answer is
    Column("verdict", Text),
    Column("bound", Double),
    Column("gap", Double),
    Column("warnings", Text),  # a JSON list, if there are any
    # What it is tied to
    Column("parent", Text),  # the id of the job that it continues, which may have been deleted since
    Column("webhook", Text),
    Column("delivery", Text),  # how calling the webhook has gone, as JSON
    Index("jobs_by_owner", "owner", "created_at", "number"),
    Index("jobs_by_status", "status", "owner", "created_at", "number"),
    Index("jobs_by_algorithm", "algorithm", "owner", "created_at", "number"),
    Index("jobs_by_spec", "spec"),
    _partial_index("jobs_standalone", "owner", "created_at", "number", where="experiment IS NULL"),
    _sparse_index("jobs_by_function", "function", "owner", "created_at", "number", having="function"),
    _sparse_index("jobs_by_name", "name", "owner", "created_at", "number", having="name"),
    _sparse_index("jobs_by_parent", "parent", "owner", "created_at", "number", having="parent"),
    _sparse_index("jobs_by_verdict", "verdict", "owner", "created_at", "number", having="verdict"),
    _sparse_index("jobs_by_experiment", "experiment", "owner", "created_at", "number", having="experiment"),
    _sparse_index("jobs_by_experiment_status", "experiment", "status", having="experiment"),
    _sparse_index("jobs_by_idempotency_key", "idempotency_key", "owner", having="idempotency_key", unique=True),
    _sparse_index("jobs_by_turn", "lane", "turn", "number", having="lane"),
    _sparse_index("jobs_by_owners_turn", "lane", "owner", "turn", having="lane"),
    _sparse_index("jobs_by_lease", "lease_ends", having="lease_ends"),
    _sparse_index("jobs_by_finish", "finished_at", having="finished_at"),
    sqlite_autoincrement=True,
)

best_points = Table(
    "best_points",
    metadata,
    _job_key(),
    Column("document", Text, nullable=False),
    Column("solution", Text),  # the first format had none
)

# What the engines learned beside the point, such as the constraints in conflict. Only the report reads it.
findings = Table("findings", metadata, _job_key(), Column("document", Text, nullable=False))

fronts = Table("fronts", metadata, _job_key(), Column("document", Text, nullable=False))

# What an external job was told: a row for each tell.
observations = Table(
    "observations",
    metadata,
    _job_key(),
    Column("step", BigInteger, primary_key=True, autoincrement=False),  # the job's `attempt` at the time
    Column("digest", Text),  # of the tell, if it may be repeated after later ones
    Column("count", Integer, nullable=False),
    Column("numbers", LargeBinary, nullable=False),  # doubles: for each point its x, its values and its violations
)

checkpoints = Table("checkpoints", metadata, _job_key(), Column("state", LargeBinary, nullable=False))

history_chunks = Table(
    "history_chunks",
    metadata,
    _job_key(),
    Column("last_evaluations", BigInteger, primary_key=True, autoincrement=False),
    Column("solvers", Text, nullable=False),  # a JSON list, which the points index
    Column("points", LargeBinary, nullable=False),  # records of app.store.history.POINT
    Column("hypervolumes", LargeBinary),  # with several objectives, a double for each point
)

# The calls of webhooks that are still owed. Each holds all that it needs, so it outlasts a job that is deleted.
deliveries = Table(
    "deliveries",
    metadata,
    _serial(),
    Column("job", Text, nullable=False),
    Column("owner", Text, nullable=False),
    Column("url", Text, nullable=False),
    Column("origin", Text, nullable=False),
    Column("body", Text, nullable=False),
    Column("attempts", Integer, nullable=False, server_default="0"),
    Column("due", Double, nullable=False),  # Unix time on the database's clock
    Index("deliveries_by_due", "due"),
    sqlite_autoincrement=True,
)
