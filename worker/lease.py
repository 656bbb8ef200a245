"""Keeps a worker's leases alive from a thread, so that a long step or a first compilation cannot lose one."""

import logging
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field

from app.store.database import UNAVAILABLE, Database
from app.store.queue import Claim, read_standing, renew_lease, rival_lanes
from app.store.tables import Lane

log = logging.getLogger(__name__)

LOOK_SECONDS = 0.4


@dataclass(eq=False)
class Lease:
    """What the thread last learned about a job that the worker holds."""

    claim: Claim
    renewed: float = field(default_factory=time.monotonic)
    lost: bool = False
    cancelled: bool = False
    rivals: set[Lane] = field(default_factory=set)


class LeaseKeeper:
    def __init__(self, database: Database, lease_seconds: float) -> None:
        self._database = database
        self._lease_seconds = lease_seconds
        self._leases: tuple[Lease, ...] = ()
        self._closed = threading.Event()
        threading.Thread(target=self._keep_until_closed, name="lease", daemon=True).start()

    def hold(self, claim: Claim) -> Lease:
        lease = Lease(claim)
        self._leases += (lease,)
        return lease

    def release(self, lease: Lease) -> None:
        self._leases = tuple(other for other in self._leases if other is not lease)

    def close(self) -> None:
        self._closed.set()

    def _keep_until_closed(self) -> None:
        while not self._closed.wait(min(LOOK_SECONDS, self._lease_seconds / 4)):
            for lease in self._leases:
                try:
                    with suppress(*UNAVAILABLE):  # the run goes on, and its next checkpoint waits for the database
                        self._keep(lease)
                except Exception:
                    log.exception("Cannot renew the lease", extra={"job": lease.claim.id})

    def _keep(self, lease: Lease) -> None:
        if time.monotonic() - lease.renewed > self._lease_seconds / 4:
            renew_lease(self._database, lease.claim, self._lease_seconds)
            lease.renewed = time.monotonic()
        with self._database.read() as connection:
            standing = read_standing(connection, lease.claim)
            lease.lost = standing is None
            lease.cancelled = bool(standing and standing.cancel_requested_at)
            lease.rivals = rival_lanes(connection, lease.claim)
