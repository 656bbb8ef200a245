"""A job's progress as server-sent events."""

import math
import time
from collections.abc import AsyncIterator
from contextlib import aclosing
from typing import Annotated

from fastapi import APIRouter, Header, Request, Response
from fastapi.sse import EventSourceResponse, format_sse_event
from pydantic_core import to_json

from app.routes.caller import Owner, is_still_admitted
from app.routes.documents import job_json
from app.routes.history import job_and_history
from app.routes.jobs import owned_job, whole_job
from app.routes.parameters import After, Id
from app.service import Service, TheService
from app.store.database import UNAVAILABLE
from app.store.listing import summary
from app.web.errors import ApiError, problems

router = APIRouter(tags=["jobs"])

KEEP_ALIVE_SECONDS = 10


async def _events(request: Request, service: Service, owner: str, job_id: str, after: int) -> AsyncIterator[bytes]:
    shown, last_sent = None, time.monotonic()
    async with aclosing(service.changes.moments(job_id, math.inf)) as moments:
        async for _ in moments:
            if not is_still_admitted(request):
                return
            try:
                job, points = await service.store.read(job_and_history, owner, job_id, after)
                whole = await whole_job(service, owner, job_id) if job.finished_at else None
            except ApiError:
                yield format_sse_event(event="deleted", data_str=to_json({"id": job_id}).decode())
                return
            except UNAVAILABLE:
                yield format_sse_event(comment="waiting for the database")
                continue
            if points or summary(job) != shown:
                shown, last_sent = summary(job), time.monotonic()
                after = points[-1].evaluations if points else after
                data = to_json(shown | {"points": [point._asdict() for point in points]}).decode()
                yield format_sse_event(event="progress", id=str(after), data_str=data)
            elif time.monotonic() - last_sent > KEEP_ALIVE_SECONDS:
                last_sent = time.monotonic()
                yield format_sse_event(comment="still here")
            if whole:
                yield format_sse_event(event="end", id=str(after), data_str=job_json(whole))
                return


@router.get(
    "/jobs/{id}/events",
    response_class=Response,
    responses={200: {"content": {"text/event-stream": {}}}, **problems(404)},
)
async def stream_events(
    id: Id,
    request: Request,
    service: TheService,
    owner: Owner,
    after: After = 0,
    last_event_id: Annotated[int, Header(alias="Last-Event-ID", ge=0, lt=2**63, description="Where to resume")] = 0,
) -> Response:
    """Each `progress` event holds the job as it is listed, plus the new `points` of its history.

    The stream closes with `end`, which holds the whole job, or with `deleted`. If it breaks off before either, ask
    again with the last event's id.
    """
    await owned_job(service, owner, id)
    headers = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
    return EventSourceResponse(_events(request, service, owner, id, max(after, last_event_id)), headers=headers)
