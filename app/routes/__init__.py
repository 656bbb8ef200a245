"""The HTTP routes, one module for each resource."""

from app.routes import ask_tell, catalog, events, health, history, jobs

ROUTERS = [
    jobs.router,
    history.router,
    events.router,
    ask_tell.router,
    catalog.router,
    health.router,
]
