"""The keys as one API process knows them, kept in memory so that a request needs no look-up."""

import math
import time
from contextlib import aclosing, suppress

from app.store.asynchronous import AsyncStore
from app.store.changes import Changes
from app.store.database import UNAVAILABLE
from app.store.keys import KEYS_CHANGED, OPEN_OWNER, digest_of, is_working, list_keys, owner_of


class Keyring:
    def __init__(self, store: AsyncStore, changes: Changes) -> None:
        self._store = store
        self._changes = changes
        self._owners: dict[str, str] = {}
        self._is_open = False
        self._read_at = -math.inf

    def known_owner(self, key: str) -> str | None:
        """Whose key this is, as of the latest reading. While no key has ever been made, any text or none will do."""
        return OPEN_OWNER if self._is_open else self._owners.get(digest_of(key))

    async def owner(self, key: str) -> str | None:
        """The same, but a key works from the moment that it is made."""
        unknown = key and digest_of(key) not in self._owners
        if self._read_at == -math.inf or (unknown and await self._store.read(is_working, digest_of(key))):
            await self._read()
        return self.known_owner(key)

    async def follow_changes(self) -> None:
        async with aclosing(self._changes.moments(KEYS_CHANGED, math.inf)) as moments:
            async for _ in moments:
                with suppress(*UNAVAILABLE):  # no key can change while the database is away
                    await self._read()

    async def _read(self) -> None:
        started = time.monotonic()
        keys = await self._store.read(list_keys)
        if started > self._read_at:  # an earlier reading that arrives late must not undo a revocation
            self._owners = {key.digest: owner_of(key.name) for key in keys if key.revoked_at is None}
            self._is_open, self._read_at = not keys, started
