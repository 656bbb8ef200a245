"""Liveness and readiness, for orchestrators and load balancers."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field

from app.service import TheService
from app.store.queue import count_waiting
from app.web.errors import ApiError

router = APIRouter(tags=["operations"])


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Readiness(Health):
    broker: Literal["ok", "unreachable", "none"] = Field(description="Without Redis, jobs are accepted and run later")
    workers: Literal["ok", "dying"] | None = Field(
        None, description="The local ones, if any. `dying` if some keep dying"
    )


@router.get("/healthz")
async def check_liveness() -> Health:
    """The process answers."""
    return Health()


@router.get("/readyz", response_model_exclude_none=True)
async def check_readiness(service: TheService) -> Readiness:
    """The database answers, so jobs can be accepted, and not all of the local workers keep dying."""
    await service.store.read(count_waiting, at_most=1)
    dying = service.local_workers.dying() if service.local_workers else []
    if dying and all(dying):
        detail = "The workers keep dying soon after they start, so no job can run. The server's log has the cause."
        raise ApiError(503, "workers_dying", detail, headers={"Retry-After": "10"})
    return Readiness(
        broker="none" if service.waker is None else "ok" if service.waker.reachable else "unreachable",
        workers="dying" if any(dying) else "ok" if dying else None,
    )
