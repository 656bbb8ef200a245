"""API keys for tests and benchmarks."""

from app.store.database import Database
from app.store.keys import create_key, revoke_key


def new_key(database: Database, name: str) -> dict[str, str]:
    """The headers that carry a new key."""
    with database.write() as connection:
        return {"Authorization": f"Bearer {create_key(connection, name)}"}


def revoke(database: Database, name: str) -> None:
    with database.write() as connection:
        revoke_key(connection, name)
