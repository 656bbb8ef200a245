"""The HTTP routes, one module for each resource."""

from app.routes import (
    ask_tell,
    catalog,
    continuation,
    data,
    evaluate,
    events,
    experiments,
    front,
    health,
    history,
    jobs,
    metrics,
    models,
    observations,
    report,
    webhooks,
)

ROUTERS = [
    jobs.router,
    continuation.router,
    report.router,
    front.router,
    history.router,
    events.router,
    webhooks.router,
    ask_tell.router,
    observations.router,
    experiments.router,
    evaluate.router,
    data.router,
    models.router,
    catalog.router,
    health.router,
    metrics.router,
]
