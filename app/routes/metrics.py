"""Metrics for Prometheus."""

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest

from app.routes.caller import guard
from app.service import TheService
from app.store.database import UNAVAILABLE

router = APIRouter(tags=["operations"], dependencies=[guard])


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(service: TheService) -> Response:
    """The queue, the work done and the times of requests, summed over all keys."""
    metrics = service.metrics
    try:
        await service.store.read(metrics.refresh)
        metrics.database_up.set(1)
    except UNAVAILABLE:
        metrics.database_up.set(0)
    return Response(generate_latest(metrics.registry), media_type=CONTENT_TYPE_PLAIN_0_0_4)
