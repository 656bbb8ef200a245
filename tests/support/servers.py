"""Live `frogleap serve` and `frogleap worker` processes."""

import os
import sys
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import httpx

from tests.support.backends import Redis, scratch_database
from tests.support.processes import Process, free_port

FROGLEAP = [sys.executable, "-m", "app.cli"]
_ROOT = Path(__file__).parents[2]


def environment(**settings: Any) -> dict[str, str]:
    """For a `frogleap` process with these settings, and with none of the developer's own but the kernel cache."""
    kept = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("FROGLEAP_") or name == "FROGLEAP_CACHE_DIR"
    }
    settings = {"precompile": False} | settings  # a test's server is too short-lived to gain from it
    given = {f"FROGLEAP_{name.upper()}": str(value) for name, value in settings.items() if value is not None}
    return kept | given | {"PYTHONPATH": str(_ROOT)}


class Server(Process):
    """`frogleap serve`. It keeps its port across restarts, and `http` is a client for it."""

    def __init__(self, folder: Path, database_url: str, workers: int = 1, **settings: Any) -> None:
        port = free_port()
        self.url = f"http://127.0.0.1:{port}"
        self.database_url = database_url
        self.http = httpx.Client(base_url=self.url, timeout=90, trust_env=False)
        command = [*FROGLEAP, "serve", "--port", str(port), "--workers", str(workers)]
        super().__init__(command, folder / f"serve-{port}.log", environment(database_url=database_url, **settings))

    def __exit__(self, *_: object) -> None:
        self.http.close()
        self.kill()

    def is_ready(self) -> bool:
        try:
            return self.http.get("/healthz").is_success
        except httpx.TransportError:
            return False


class CeleryWorker(Process):
    """`frogleap worker`."""

    def __init__(self, folder: Path, database_url: str, broker_url: str, workers: int = 1, **settings: Any) -> None:
        variables = environment(database_url=database_url, broker_url=broker_url, **settings)
        command = [*FROGLEAP, "worker", "--workers", str(workers)]
        super().__init__(command, folder / f"worker-{uuid.uuid4().hex[:6]}.log", variables)

    def is_ready(self) -> bool:
        return self.has_logged("Ready, with")


@contextmanager
def under_celery(
    folder: Path, database_url: str, workers: int = 1, **settings: Any
) -> Iterator[tuple[Server, CeleryWorker, Redis]]:
    with ExitStack() as stack:
        redis = stack.enter_context(Redis(folder))
        server = stack.enter_context(Server(folder, database_url, broker_url=redis.url, **settings))
        yield server, stack.enter_context(CeleryWorker(folder, database_url, redis.url, workers, **settings)), redis


MODES = ("embedded", "celery")


@contextmanager
def deployed(mode: str, workers: int = 1, **settings: Any) -> Iterator[tuple[Server, Process, Redis | None]]:
    """The API, the parent of its worker processes, and Redis: embedded on SQLite, or under Celery on PostgreSQL."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if mode == "embedded":
            with scratch_database("sqlite", folder) as url, Server(folder, url, workers, **settings) as server:
                yield server, server, None
        else:
            with scratch_database("postgresql", folder) as url, under_celery(folder, url, workers, **settings) as parts:
                yield parts
