"""Liveness and readiness, for orchestrators and load balancers."""

from typing import Literal

from fastapi import APIRouter
from pydantic import BaseModel, Field

from app.service import TheService
from app.store.queue import count_waiting

router = APIRouter(tags=["operations"])


class Health(BaseModel):
    status: Literal["ok"] = "ok"


class Readiness(Health):
    broker: Literal["ok", "unreachable", "none"] = Field(description="Without Redis, jobs are accepted and run later")


@router.get("/healthz")
async def check_liveness() -> Health:
    """The process answers."""
    return Health()


@router.get("/readyz")
async def check_readiness(service: TheService) -> Readiness:
    """The database answers, so jobs can be accepted."""
    await service.store.read(count_waiting, at_most=1)
    if service.waker is None:
        return Readiness(broker="none")
    return Readiness(broker="ok" if service.waker.reachable else "unreachable")
