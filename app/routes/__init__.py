"""The HTTP routes, one module for each resource."""

from app.routes import ask_tell, catalog, events, experiments, health, history, jobs

ROUTERS = [
    jobs.router,
    history.router,
    events.router,
    ask_tell.router,
    experiments.router,
    catalog.router,
    health.router,
]
