"""Store verdicts, parents, fronts, told points and webhooks."""

import base64
import secrets
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

KEY = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _create_table_by_job(name: str, *columns: sa.Column[Any], key: tuple[str, ...] = ("job",)) -> None:
    op.create_table(
        name,
        sa.Column("job", KEY, autoincrement=False, nullable=False),
        *columns,
        sa.ForeignKeyConstraint(["job"], ["jobs.number"], name=f"{name}_job_exists", ondelete="CASCADE"),
        sa.PrimaryKeyConstraint(*key, name=f"{name}_key"),
    )


def upgrade() -> None:
    for name in ("verdict", "warnings", "parent", "webhook", "delivery"):
        op.add_column("jobs", sa.Column(name, sa.Text()))
    for name in ("bound", "gap"):
        op.add_column("jobs", sa.Column(name, sa.Double()))
    # Search was all there was, and it claims nothing about its point.
    op.execute(
        "UPDATE jobs SET verdict = CASE WHEN feasible THEN 'feasible' ELSE 'no_feasible_point' END"
        " WHERE best_value IS NOT NULL"
    )
    for name in ("parent", "verdict"):
        where = dict.fromkeys(("sqlite_where", "postgresql_where"), sa.text(f"{name} IS NOT NULL"))
        op.create_index(f"jobs_by_{name}", "jobs", [name, "owner", "created_at", "number"], **where)

    op.add_column("best_points", sa.Column("solution", sa.Text()))
    for name in ("findings", "fronts"):
        _create_table_by_job(name, sa.Column("document", sa.Text(), nullable=False))
    op.add_column("jobs", sa.Column("objectives", sa.Integer(), server_default="1", nullable=False))
    op.add_column("history_chunks", sa.Column("hypervolumes", sa.LargeBinary()))
    _create_table_by_job(
        "observations",
        sa.Column("step", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("digest", sa.Text()),
        sa.Column("count", sa.Integer(), nullable=False),
        sa.Column("numbers", sa.LargeBinary(), nullable=False),
        key=("job", "step"),
    )

    op.create_table(
        "deliveries",
        sa.Column("number", KEY, nullable=False),
        sa.Column("job", sa.Text(), nullable=False),
        sa.Column("owner", sa.Text(), nullable=False),
        sa.Column("url", sa.Text(), nullable=False),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("body", sa.Text(), nullable=False),
        sa.Column("attempts", sa.Integer(), server_default="0", nullable=False),
        sa.Column("due", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("number", name="deliveries_key"),
        sqlite_autoincrement=True,
    )
    op.create_index("deliveries_by_due", "deliveries", ["due"])

    op.add_column("api_keys", sa.Column("webhook_secret", sa.Text()))
    connection = op.get_bind()
    give = sa.text("UPDATE api_keys SET webhook_secret = :secret WHERE number = :number")
    for number in connection.execute(sa.text("SELECT number FROM api_keys")).scalars().all():
        connection.execute(
            give, {"number": number, "secret": f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"}
        )
