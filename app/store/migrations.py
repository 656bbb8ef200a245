"""Bringing a database's schema up to date."""

from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import func, select

from app.store.database import Database

_MIGRATION_LOCK = int.from_bytes(b"frogleap", "big")


class NewerSchema(Exception):
    """The database was migrated by a later version of Frogleap."""


def _config() -> Config:
    package = Path(__file__).parent.parent
    in_wheel = package / "alembic"
    config = Config()
    folder = in_wheel if in_wheel.is_dir() else package.parent / "alembic"
    config.set_main_option("script_location", str(folder).replace("%", "%%"))
    return config


def migrate(database: Database, revision: str = "head") -> None:
    """Apply the missing migrations, all or none. Several processes may call this at once."""
    config = _config()
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    with database.write() as connection:
        if connection.dialect.name == "postgresql":
            connection.execute(select(func.pg_advisory_xact_lock(_MIGRATION_LOCK)))
        current = MigrationContext.configure(connection).get_current_revision()
        if current and current not in known:
            raise NewerSchema(f"The database {database} has the schema {current} of a later version: upgrade Frogleap.")
        config.attributes["connection"] = connection
        command.upgrade(config, revision)
