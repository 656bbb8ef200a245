"""What one caller may ask of the service: the size of a body, the rate of requests, and the jobs that wait."""

import math
import time

from sqlalchemy import Connection
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.store.usage import count_queued, lock_queue_of
from app.web.errors import ApiError, invalid
from frogleap.errors import FieldError


class BodyLimit:
    """Refuses a body as the route reads it. Starlette's own limit answers in plain text, with no code or remedy."""

    def __init__(self, app: ASGIApp, most_bytes: int) -> None:
        self._app = app
        self._most_bytes = most_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            if not received and (declared := Headers(scope=scope).get("content-length", "")).isdecimal():
                self._check(int(declared))
            message = await receive()
            received += len(message.get("body", b""))
            self._check(received)
            return message

        await self._app(scope, receive_within_limit if scope.get("method") == "POST" else receive, send)

    def _check(self, size: int) -> None:
        if size > self._most_bytes:
            detail = (
                f"A body may hold {self._most_bytes:,} bytes; this one has at least {size:,}. Send less data, or raise"
                " FROGLEAP_MAX_BODY_BYTES."
            )
            raise ApiError(413, "body_too_large", detail)


class RequestRate:
    """A token bucket for each owner, which holds a minute's requests. Only the event loop uses it."""

    def __init__(self, per_minute: int) -> None:
        self._per_minute = per_minute
        self._full_at: dict[str, float] = {}

    def admit(self, owner: str) -> None:
        now = time.monotonic()
        owed = max(self._full_at.get(owner, now) - now, 0) + 60 / self._per_minute
        if owed > 60:
            seconds = math.ceil(owed - 60)
            detail = (
                f"One key may make {self._per_minute:,} requests a minute (FROGLEAP_MAX_REQUESTS_PER_MINUTE). Try again"
                f" in {seconds} s, and use ?wait= instead of polling."
            )
            raise ApiError(429, "too_many_requests", detail, headers={"Retry-After": str(seconds)})
        self._full_at[owner] = now + owed


class WaitingJobs:
    """Counting costs more the longer the queue, so an owner far below the limit is counted once a second."""

    _MORE_THAN_A_SECONDS_JOBS = 5_000

    def __init__(self, most: int) -> None:
        self._most = most
        self._has_room_until: dict[str, float] = {}

    def admit(self, owner: str, new_jobs: int, connection: Connection) -> None:
        """Call this in the transaction that adds the jobs."""
        if new_jobs > self._most:
            message = f"One key may have {self._most:,} jobs waiting; this has {new_jobs:,} runs. Split the experiment."
            raise invalid(FieldError("runs", message))
        if new_jobs == 1 and self._has_ample_room(owner, connection):
            return
        self._has_room_until.pop(owner, None)
        lock_queue_of(connection, owner)
        waiting = count_queued(connection, owner)
        if waiting + new_jobs > self._most:
            detail = (
                f"One key may have {self._most:,} jobs waiting (FROGLEAP_MAX_WAITING_JOBS); {waiting:,} are, and this"
                f" would add {new_jobs:,}. Try again when some have run, or cancel some."
            )
            raise ApiError(429, "too_many_waiting_jobs", detail, headers={"Retry-After": "5"})

    def refusal_of_one(self, owner: str, connection: Connection) -> ApiError | None:
        """The same for one job, in a transaction that others share."""
        try:
            self.admit(owner, 1, connection)
        except ApiError as refusal:
            return refusal
        return None

    def _has_ample_room(self, owner: str, connection: Connection) -> bool:
        if time.monotonic() < self._has_room_until.get(owner, 0):
            return True
        if count_queued(connection, owner) + self._MORE_THAN_A_SECONDS_JOBS > self._most:
            return False
        self._has_room_until[owner] = time.monotonic() + 1
        return True
