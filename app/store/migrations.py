"""Bringing a database's schema up to date."""

import sqlite3
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, func, inspect, select

from app.store.database import Database
from app.store.tables import metadata

_MIGRATION_LOCK = int.from_bytes(b"frogleap", "big")
_FIRST_SQLITE_WITH_RETURNING = (3, 35)


class UnfitDatabase(Exception):
    """Frogleap cannot work with this database. The message has the remedy."""


class NewerSchema(UnfitDatabase):
    """The database was migrated by a later version of Frogleap."""


def _config() -> Config:
    package = Path(__file__).parent.parent
    in_wheel = package / "alembic"
    config = Config()
    folder = in_wheel if in_wheel.is_dir() else package.parent / "alembic"
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def require_fit(connection: Connection, database: Database) -> None:
    if connection.dialect.name == "sqlite":
        if sqlite3.sqlite_version_info < _FIRST_SQLITE_WITH_RETURNING:
            raise UnfitDatabase(
                f"Frogleap needs SQLite 3.35 or later, and this Python has {sqlite3.sqlite_version}. Set"
                " FROGLEAP_DATABASE_URL to a PostgreSQL database, or use a Python with a later SQLite, or Docker."
            )
    # SQL_ASCII keeps whatever bytes it is given, so UTF-8 passes through it.
    elif (encoding := connection.exec_driver_sql("SHOW server_encoding").scalar()) not in ("UTF8", "SQL_ASCII"):
        raise UnfitDatabase(
            f"The database {database} has the encoding {encoding}, which cannot hold all text. Make one with"
            " `createdb --encoding=UTF8 --locale=C --template=template0`, and move any jobs there with pg_dump."
        )


def version_table(connection: Connection) -> str:
    """Alembic's usual table, unless another program that shares the database had it first."""
    tables = set(inspect(connection).get_table_names())
    is_anothers = "alembic_version" in tables and "history_chunks" not in tables
    return "frogleap_version" if is_anothers or "frogleap_version" in tables else "alembic_version"


def migrate(database: Database, revision: str = "head") -> None:
    """Apply the missing migrations, all or none. Several processes may call this at once."""
    config = _config()
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    with database.write() as connection:
        require_fit(connection, database)
        if connection.dialect.name == "postgresql":
            connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        context = MigrationContext.configure(connection, opts={"version_table": version_table(connection)})
        current = context.get_current_revision()
        if not current and (taken := sorted(metadata.tables.keys() & inspect(connection).get_table_names())):
            raise UnfitDatabase(
                f"Another program has tables in {database} with names that Frogleap needs: {', '.join(taken)}. Set"
                " FROGLEAP_DATABASE_URL to a database of Frogleap's own."
            )
        if current and current not in known:
            raise NewerSchema(f"The database {database} has the schema {current} of a later version: upgrade Frogleap.")
        config.attributes["connection"] = connection
        command.upgrade(config, revision)
