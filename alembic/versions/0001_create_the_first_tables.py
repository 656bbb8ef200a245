"""Create the first tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

KEY = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
MOMENT = sa.DateTime(timezone=True)


def _where(condition: str) -> dict[str, sa.TextClause]:
    return dict.fromkeys(("sqlite_where", "postgresql_where"), sa.text(condition))


def _where_set(column: str) -> dict[str, sa.TextClause]:
    return _where(f"{column} IS NOT NULL")


def upgrade() -> None:
    op.create_table(
        "api_keys",
        sa.Column("number", KEY, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("revoked_at", MOMENT),
        sa.PrimaryKeyConstraint("number", name="api_keys_key"),
        sa.UniqueConstraint("digest", name="api_keys_unique_digest"),
        sa.UniqueConstraint("name", name="api_keys_unique_name"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "experiments",
        sa.Column("number", KEY, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("owner", sa.Text(), nullable=False),
        sa.Column("idempotency_key", sa.Text()),
        sa.Column("request_digest", sa.Text()),
        sa.Column("name", sa.Text()),
        sa.Column("total", sa.Integer(), nullable=False),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("cancelled_at", MOMENT),
        sa.Column("spec", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("number", name="experiments_key"),
        sa.UniqueConstraint("id", name="experiments_unique_id"),
        sqlite_autoincrement=True,
    )
    op.create_index(
        "experiments_by_idempotency_key",
        "experiments",
        ["owner", "idempotency_key"],
        unique=True,
        **_where_set("idempotency_key"),
    )
    op.create_index("experiments_by_owner", "experiments", ["owner", "created_at", "number"])

    op.create_table(
        "specs",
        sa.Column("number", KEY, nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("number", name="specs_key"),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "jobs",
        sa.Column("number", KEY, nullable=False),
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("owner", sa.Text(), nullable=False),
        sa.Column("idempotency_key", sa.Text()),
        sa.Column("request_digest", sa.Text()),
        sa.Column("experiment", sa.Text()),
        sa.Column("cell", sa.Integer()),
        sa.Column("position", sa.Integer()),
        sa.Column("spec", sa.BigInteger(), nullable=False),
        sa.Column("seed", sa.BigInteger(), nullable=False),
        sa.Column("name", sa.Text()),
        sa.Column("algorithm", sa.Text(), nullable=False),
        sa.Column("function", sa.Text()),
        sa.Column("external", sa.Boolean(), nullable=False),
        sa.Column("dimension", sa.Integer(), nullable=False),
        sa.Column("budget", sa.BigInteger(), nullable=False),
        sa.Column("goal", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("stop_reason", sa.Text()),
        sa.Column("error_code", sa.Text()),
        sa.Column("error_message", sa.Text()),
        sa.Column("evaluations", sa.BigInteger(), server_default="0", nullable=False),
        sa.Column("invalid_evaluations", sa.BigInteger(), server_default="0", nullable=False),
        sa.Column("elapsed_seconds", sa.Double(), server_default="0", nullable=False),
        sa.Column("best_value", sa.Double()),
        sa.Column("feasible", sa.Boolean()),
        sa.Column("violation", sa.Double()),
        sa.Column("created_at", MOMENT, nullable=False),
        sa.Column("started_at", MOMENT),
        sa.Column("finished_at", MOMENT),
        sa.Column("lane", sa.SmallInteger()),
        sa.Column("turn", sa.BigInteger()),
        sa.Column("attempt", sa.BigInteger(), server_default="0", nullable=False),
        sa.Column("lost_attempts", sa.Integer(), server_default="0", nullable=False),
        sa.Column("worker", sa.Text()),
        sa.Column("lease_ends", sa.Double()),
        sa.Column("cancel_requested_at", MOMENT),
        sa.Column("batch", sa.BigInteger()),
        sa.Column("told_digest", sa.Text()),
        sa.ForeignKeyConstraint(["experiment"], ["experiments.id"], name="jobs_experiment_exists", ondelete="CASCADE"),
        sa.ForeignKeyConstraint(["spec"], ["specs.number"], name="jobs_spec_exists"),
        sa.PrimaryKeyConstraint("number", name="jobs_key"),
        sa.UniqueConstraint("id", name="jobs_unique_id"),
        sqlite_autoincrement=True,
    )
    op.create_index("jobs_by_algorithm", "jobs", ["algorithm", "owner", "created_at", "number"])
    op.create_index(
        "jobs_by_experiment", "jobs", ["experiment", "owner", "created_at", "number"], **_where_set("experiment")
    )
    op.create_index("jobs_by_experiment_status", "jobs", ["experiment", "status"], **_where_set("experiment"))
    op.create_index("jobs_by_finish", "jobs", ["finished_at"], **_where_set("finished_at"))
    op.create_index("jobs_by_function", "jobs", ["function", "owner", "created_at", "number"], **_where_set("function"))
    op.create_index(
        "jobs_by_idempotency_key", "jobs", ["idempotency_key", "owner"], unique=True, **_where_set("idempotency_key")
    )
    op.create_index("jobs_by_lease", "jobs", ["lease_ends"], **_where_set("lease_ends"))
    op.create_index("jobs_by_name", "jobs", ["name", "owner", "created_at", "number"], **_where_set("name"))
    op.create_index("jobs_by_owner", "jobs", ["owner", "created_at", "number"])
    op.create_index("jobs_by_owners_turn", "jobs", ["lane", "owner", "turn"], **_where_set("lane"))
    op.create_index("jobs_by_spec", "jobs", ["spec"])
    op.create_index("jobs_by_status", "jobs", ["status", "owner", "created_at", "number"])
    op.create_index("jobs_by_turn", "jobs", ["lane", "turn", "number"], **_where_set("lane"))
    op.create_index("jobs_standalone", "jobs", ["owner", "created_at", "number"], **_where("experiment IS NULL"))

    op.create_table(
        "best_points",
        sa.Column("job", KEY, autoincrement=False, nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["job"], ["jobs.number"], name="best_points_job_exists", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job", name="best_points_key"),
    )
    op.create_table(
        "checkpoints",
        sa.Column("job", KEY, autoincrement=False, nullable=False),
        sa.Column("state", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["job"], ["jobs.number"], name="checkpoints_job_exists", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job", name="checkpoints_key"),
    )
    op.create_table(
        "history_chunks",
        sa.Column("job", KEY, autoincrement=False, nullable=False),
        sa.Column("last_evaluations", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("solvers", sa.Text(), nullable=False),
        sa.Column("points", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["job"], ["jobs.number"], name="history_chunks_job_exists", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("job", "last_evaluations", name="history_chunks_key"),
    )
    if op.get_bind().dialect.name == "postgresql":
        # A checkpoint is soon replaced, and compressing it would take ten times as long as writing it.
        op.execute("ALTER TABLE checkpoints ALTER COLUMN state SET STORAGE EXTERNAL")
