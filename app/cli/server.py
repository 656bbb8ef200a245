"""`frogleap serve`: the API under uvicorn and, with no broker, the local workers."""

import gc
import logging
import signal
import socket
import sys
from collections.abc import Callable

import uvicorn

from app.access.addresses import CLOSED_TO_NETWORK, is_loopback
from app.hosting.processes import LocalWorkers, start_compiler
from app.settings import Settings
from app.store.database import Database
from app.store.keys import list_keys

log = logging.getLogger(__name__)

# uvloop accepts one connection a turn for each listener. A busy server's turns are long, so with one listener the last
# of 200 new clients would wait for many seconds.
_LISTENERS = 32


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, end_waits: Callable[[], None]) -> None:
        super().__init__(config)
        self._end_waits = end_waits

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        # Uvicorn waits for open requests, and a `wait` or an event stream would keep it waiting.
        self._end_waits()
        await super().shutdown(sockets)


def listen(settings: Settings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    return socket.create_server((settings.host, settings.port), family=family, backlog=2048)


def refusal_to_serve(settings: Settings, database: Database, listener: socket.socket) -> str | None:
    if settings.open_to_network or is_loopback(listener.getsockname()[0]):
        return None
    with database.read() as connection:
        return None if list_keys(connection) else f"Cannot listen on {settings.host}. {CLOSED_TO_NETWORK}"


def serve(settings: Settings, database: Database, listener: socket.socket) -> None:
    workers = None if settings.broker_url else LocalWorkers(settings, database)
    # Uvicorn passes the signal on once it has stopped, and the workers must still be stopped after that.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        if workers:
            workers.start()
        start_compiler(settings)
        from app.api import create_app  # a second's work, during which the workers start too

        app = create_app(settings)
        app.state.service.local_workers = workers
        config = uvicorn.Config(
            app, log_config=None, access_log=False, timeout_graceful_shutdown=5, timeout_keep_alive=75, ws="none"
        )
        host, port = listener.getsockname()[:2]
        log.info("Database: %s", database)
        log.info("Jobs run on %s", f"{settings.workers} local workers" if workers else "Celery workers")
        log.info("Serving on http://%s:%d (API docs at /docs)", f"[{host}]" if ":" in host else host, port)
        gc.freeze()  # a full collection of all that was imported would stall a request for 100 ms
        sys.setswitchinterval(0.0005)  # a request takes the GIL dozens of times, perhaps from a thread that parses
        _Server(config, app.state.service.changes.close).run(
            [listener, *(listener.dup() for _ in range(_LISTENERS - 1))]
        )
    except KeyboardInterrupt:
        log.info("Stopping")
    finally:
        if workers:
            workers.stop()
