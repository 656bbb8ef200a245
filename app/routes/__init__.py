"""The HTTP routes, one module for each resource."""

from app.routes import (
    ask_tell,
    catalog,
    continuation,
    data,
    evaluate,
    events,
    experiments,
    health,
    history,
    jobs,
    metrics,
    models,
    report,
    webhooks,
)

ROUTERS = [
    jobs.router,
    continuation.router,
    report.router,
    history.router,
    events.router,
    webhooks.router,
    ask_tell.router,
    experiments.router,
    evaluate.router,
    data.router,
    models.router,
    catalog.router,
    health.router,
    metrics.router,
]
