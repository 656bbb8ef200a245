"""Path, query and header parameters that several routes take."""

import re
from datetime import UTC, datetime
from typing import Annotated

from fastapi import Header, Path, Query
from pydantic import AfterValidator, BeforeValidator

from app.store.paging import CURSOR_PATTERN
from app.web.bodies import UNSTORABLE

MAX_WAIT_SECONDS = 60
# Proxies and load balancers mostly give up after 60 s of silence, so the answer comes a little sooner.
_LONGEST_HOLD_SECONDS = 55


def _storable(text: str) -> str:
    if UNSTORABLE.search(text):
        raise ValueError("Text may hold no NUL character")
    return text


def _id_or_nothing(text: str) -> str:
    # Text that cannot be an id matches nothing, and need not be shown to the database.
    return text if re.fullmatch(r"[\w-]{1,64}", text, re.ASCII) else ""


Text = Annotated[str, AfterValidator(_storable)]
Id = Annotated[str, Path(), AfterValidator(_id_or_nothing)]
Wait = Annotated[
    float,
    Query(ge=0, le=MAX_WAIT_SECONDS, description="Hold the answer until the end, for up to this many seconds"),
    AfterValidator(lambda seconds: min(seconds, _LONGEST_HOLD_SECONDS)),
]
Limit = Annotated[int, Query(ge=1, le=1000, description="The most items on one page")]
Cursor = Annotated[str | None, Query(pattern=CURSOR_PATTERN, description="`next` from the previous page")]
IdPrefix = Annotated[str | None, Query(pattern="^[0-9a-f]{1,32}$", description="How the id begins")]
After = Annotated[int, Query(ge=0, lt=2**63, description="Only the history beyond this many evaluations")]
IdempotencyKey = Annotated[
    Text | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Any text of your own. Sending it again with the same body makes nothing new",
    ),
]


def _begins_with_a_date(text: str) -> str:
    """Pydantic would take a number, even a bare year, for seconds since 1970."""
    if not re.match(r"\d{4}-\d\d-\d\d", text):
        raise ValueError("Must be a date or a time, such as 2026-01-31 or 2026-01-31T09:30:00Z")
    return text


def _in_utc(moment: datetime) -> datetime:
    try:
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except OverflowError:
        raise ValueError("The time must lie between the years 1 and 9999") from None


Moment = Annotated[datetime, BeforeValidator(_begins_with_a_date), AfterValidator(_in_utc)]
