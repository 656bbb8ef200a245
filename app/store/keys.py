"""API keys. Only their digests are stored, and a row is never removed: one row is enough to keep the service closed."""

import base64
import hashlib
import re
import secrets
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Row, select, update

from app.store.database import insert_for, signal
from app.store.signals import Channel
from app.store.tables import api_keys, deliveries, experiments, jobs, now

# Owns what is posted while there is no key.
OPEN_OWNER = "open"
# The subject of the signal that a key was made or revoked.
KEYS_CHANGED = "keys"
NAME = re.compile(r"\w[\w.@+-]{0,63}")


def owner_of(name: str) -> str:
    """Jobs belong to the name, so that they outlast a key that has to be replaced."""
    return f"key:{name}"


def digest_of(key: str) -> str:
    # A key is 160 random bits, so neither salt nor a slow hash would add anything.
    return hashlib.sha256(key.encode()).hexdigest()


def _new_secret() -> str:
    return f"whsec_{base64.b64encode(secrets.token_bytes(32)).decode()}"


def secret_of(connection: Connection, owner: str) -> str | None:
    """What this owner's webhooks are signed with. The open owner's is a setting."""
    if owner == OPEN_OWNER:
        return None
    named = api_keys.c.name == owner.removeprefix(owner_of(""))
    return connection.execute(select(api_keys.c.webhook_secret).where(named)).scalar()


def replace_secret(connection: Connection, name: str) -> None:
    connection.execute(update(api_keys).where(api_keys.c.name == name).values(webhook_secret=_new_secret()))


def create_key(connection: Connection, name: str) -> str | None:
    """A new key for this name, or None if it has one that is not revoked."""
    key = f"frogleap_{secrets.token_hex(20)}"
    # Whoever held the earlier key could read its secret, so that is replaced too.
    fresh = {"digest": digest_of(key), "created_at": now(), "revoked_at": None, "webhook_secret": _new_secret()}
    statement = insert_for(connection.dialect.name, api_keys).values(name=name, **fresh)
    renewing = statement.on_conflict_do_update(
        index_elements=["name"], set_=fresh, where=api_keys.c.revoked_at.is_not(None)
    )
    if connection.execute(renewing.returning(api_keys.c.number)).first() is None:
        return None
    signal(connection, Channel.CHANGE, KEYS_CHANGED)
    return key


def revoke_key(connection: Connection, name: str) -> None:
    working = (api_keys.c.name == name, api_keys.c.revoked_at.is_(None))
    connection.execute(update(api_keys).where(*working).values(revoked_at=now()))
    signal(connection, Channel.CHANGE, KEYS_CHANGED)


def list_keys(connection: Connection) -> Sequence[Row[Any]]:
    return connection.execute(select(api_keys).order_by(api_keys.c.number)).all()


def is_working(connection: Connection, digest: str) -> bool:
    working = select(api_keys.c.number).where(api_keys.c.digest == digest, api_keys.c.revoked_at.is_(None))
    return connection.execute(working).first() is not None


def has_jobs(connection: Connection, owner: str) -> bool:
    return connection.execute(select(jobs.c.number).where(jobs.c.owner == owner).limit(1)).first() is not None


def adopt_open_jobs(connection: Connection, name: str) -> int:
    """Give the name all that was posted without a key, and return the number of jobs."""
    # Idempotency keys are unique for each owner, and the name may have used the same ones.
    moved = {"owner": owner_of(name), "idempotency_key": None, "request_digest": None}
    connection.execute(update(deliveries).where(deliveries.c.owner == OPEN_OWNER).values(owner=owner_of(name)))
    connection.execute(update(experiments).where(experiments.c.owner == OPEN_OWNER).values(moved))
    return connection.execute(update(jobs).where(jobs.c.owner == OPEN_OWNER).values(moved)).rowcount
