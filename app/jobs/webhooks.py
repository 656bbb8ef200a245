"""Calls the webhooks of jobs that have ended. Every API process does; they don't collide."""

import asyncio
import logging
import math
import random
import ssl
from collections import Counter
from contextlib import aclosing, suppress
from typing import NamedTuple

import httpx
from standardwebhooks import Webhook

from app.settings import Settings
from app.settings.addresses import origin_of
from app.store.asynchronous import AsyncStore
from app.store.changes import Changes
from app.store.database import UNAVAILABLE, Database
from app.store.deliveries import CALLS_OWED, Delivery, settle, take_due
from app.store.keys import OPEN_OWNER
from app.store.tables import now
from frogleap.common.wording import shown
from frogleap.errors import FieldError, SpecError

log = logging.getLogger(__name__)

# Between attempts: quick enough to outlast a restart unnoticed, and over a day in all.
PAUSES_SECONDS = (1, 2, 5, 15, 60, 300, 1800, 7200, 18000, 36000, 36000)
_LONGEST_RETRY_AFTER_SECONDS = 36000
# Each origin has its own allowance, so that a slow one delays no other.
CALLS_AT_ONCE = 64
_TAKEN_AT_ONCE = 16
_LONGEST_URL = 2000
_NO_SECRET = "With no API keys, FROGLEAP_WEBHOOK_SECRET signs webhooks, and it is not set"


def require_deliverable(url: str, owner: str, settings: Settings) -> None:
    """Raises SpecError. It looks up no name and makes no connection."""
    if refusal := _refusal(url, settings):
        raise SpecError(FieldError("webhook", f"{refusal}."))
    if owner == OPEN_OWNER and not settings.webhook_secret:
        raise SpecError(FieldError("webhook", f"{_NO_SECRET}. Set it, or make a key with `frogleap keys create`."))


def _refusal(url: str, settings: Settings) -> str | None:
    if not settings.webhook_origins:
        return "Webhooks are off until FROGLEAP_WEBHOOK_ORIGINS lists where they may go. Set it, or remove `webhook`"
    origin = origin_of(url) if len(url) <= _LONGEST_URL else None
    if origin is None:
        return (
            f"A webhook is an http or https address of up to {_LONGEST_URL:,} characters, with no user name or"
            " password. Write it as in https://example.org/hooks/frogleap"
        )
    if origin not in settings.webhook_origins:
        return f"A webhook may go only where FROGLEAP_WEBHOOK_ORIGINS allows; {shown(origin)} is not listed. Add it"
    return None


class _Failure(NamedTuple):
    reason: str
    final: bool = False
    retry_after: float = 0


class Webhooks:
    def __init__(self, settings: Settings, database: Database, store: AsyncStore, changes: Changes) -> None:
        self._settings = settings
        self._database = database
        self._store = store
        self._changes = changes
        self._calls: dict[asyncio.Task[None], str] = {}
        # A bare transport follows no redirect, keeps no cookie and takes no proxy from the environment.
        self._transport = httpx.AsyncHTTPTransport(
            verify=ssl.create_default_context(), limits=httpx.Limits(max_connections=None, max_keepalive_connections=0)
        )

    async def deliver(self) -> None:
        """Until cancelled. A call that is cut off then falls due again."""
        try:
            async with aclosing(self._changes.moments(CALLS_OWED, math.inf)) as moments:
                async for _ in moments:
                    try:
                        with suppress(*UNAVAILABLE):  # the sweeper reports it
                            await self._start_due_calls()
                    except Exception:
                        log.exception("Cannot look for webhooks to call")
        finally:
            for call in self._calls:
                call.cancel()

    def _busy_origins(self) -> list[str]:
        return [origin for origin, calls in Counter(self._calls.values()).items() if calls >= CALLS_AT_ONCE]

    async def _start_due_calls(self) -> None:
        held_seconds = 1.5 * self._settings.webhook_timeout_seconds
        while True:
            due = await self._store.call(take_due, self._database, _TAKEN_AT_ONCE, self._busy_origins(), held_seconds)
            for delivery, secret in due:
                call = asyncio.create_task(self._attempt(delivery, secret or self._settings.webhook_secret))
                self._calls[call] = delivery.origin
                call.add_done_callback(self._make_room)
            if len(due) < _TAKEN_AT_ONCE:
                return

    def _make_room(self, call: asyncio.Task[None]) -> None:
        if self._calls[call] in self._busy_origins():
            self._changes.wake([CALLS_OWED])
        del self._calls[call]

    async def _attempt(self, delivery: Delivery, secret: str | None) -> None:
        failure, pause = await self._call(delivery, secret), None
        if failure:
            if not failure.final and delivery.attempts <= len(PAUSES_SECONDS):
                wanted = PAUSES_SECONDS[delivery.attempts - 1] * random.uniform(0.9, 1.1)
                pause = max(wanted, min(failure.retry_after, _LONGEST_RETRY_AFTER_SECONDS))
            outcome = "is given up" if pause is None else f"is tried again in {pause:.0f} s"
            # Only the origin is logged, since a path may hold a token.
            log.warning(
                "The webhook at %s %s: %s", delivery.origin, outcome, failure.reason, extra={"job": delivery.job}
            )
        with suppress(*UNAVAILABLE):  # it then falls due again
            await self._store.call(settle, self._database, delivery, failure.reason if failure else None, pause)

    async def _call(self, delivery: Delivery, secret: str | None) -> _Failure | None:
        # The settings may have changed since the job was accepted.
        if refusal := _refusal(delivery.url, self._settings):
            return _Failure(refusal)
        if secret is None:
            return _Failure(_NO_SECRET)
        seconds = self._settings.webhook_timeout_seconds
        try:
            async with asyncio.timeout(seconds):
                answer = await self._transport.handle_async_request(_signed_request(delivery, secret))
                await answer.aclose()  # unread, so its size cannot matter
        except TimeoutError:
            return _Failure(f"No answer within {seconds:g} s")
        except Exception as error:  # whatever a receiver provokes counts against its attempts
            # A protocol error would quote what the receiver sent, which is not the caller's to read.
            detail = f": {error}" if isinstance(error, httpx.ConnectError) else ""
            return _Failure(f"{type(error).__name__}{detail}")
        if answer.is_success:
            return None
        reason = f"The answer was {answer.status_code}" + ", and redirects are not followed" * answer.is_redirect
        asked = answer.headers.get("retry-after", "")
        return _Failure(reason, answer.status_code == httpx.codes.GONE, float(asked) if asked.isdecimal() else 0)


def _signed_request(delivery: Delivery, secret: str) -> httpx.Request:
    message_id, moment = f"msg_{delivery.job}", now()
    headers = {
        "Content-Type": "application/json",
        "User-Agent": "frogleap",
        "webhook-id": message_id,
        "webhook-timestamp": str(math.floor(moment.timestamp())),
        "webhook-signature": Webhook(secret).sign(message_id, moment, delivery.body),
    }
    return httpx.Request("POST", delivery.url, headers=headers, content=delivery.body)
