"""Alembic's entry point, for `frogleap migrate` and for `alembic revision --autogenerate`."""

from alembic import context
from sqlalchemy import Connection

from app.settings import Settings
from app.store.database import Database
from app.store.migrations import version_table
from app.store.tables import metadata


def run_migrations(connection: Connection) -> None:
    # Batch mode, because SQLite can alter a column only by copying its table.
    context.configure(
        connection=connection, target_metadata=metadata, render_as_batch=True, version_table=version_table(connection)
    )
    context.run_migrations()


if given := context.config.attributes.get("connection"):
    run_migrations(given)
else:
    with Database(Settings()).write() as own:
        run_migrations(own)
