"""Recognising a request that is sent again."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, Table, select


class KeyReused(Exception):
    """The same idempotency key came with another request."""


def digest(request: Any) -> str:
    """The same for the same JSON, whatever its spacing and the order of its keys."""
    return hashlib.sha256(json.dumps(request, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Idempotency:
    """The two columns that jobs and experiments keep for this."""

    idempotency_key: str | None = None
    request_digest: str | None = None

    @classmethod
    def of(cls, key: str | None, request: Any) -> "Idempotency":
        # The request as sent, not the spec: a seed that was left out is drawn anew each time.
        return cls() if key is None else cls(key, digest(request))

    def earlier(self, connection: Connection, table: Table, owner: str) -> str | None:
        """The id of what an earlier copy of this request made."""
        if self.idempotency_key is None:
            return None
        same_key = (table.c.idempotency_key == self.idempotency_key) & (table.c.owner == owner)
        row = connection.execute(select(table.c.id, table.c.request_digest).where(same_key)).first()
        if row and row.request_digest != self.request_digest:
            raise KeyReused
        return row.id if row else None


NO_KEY = Idempotency()
