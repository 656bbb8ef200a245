"""The API and a worker inside the test's own process, which is much quicker to start than a server."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from fastapi.testclient import TestClient

from app.api import create_app
from app.settings import Settings
from app.store.database import Database, signal
from app.store.signals import Channel
from worker.local import work


@contextmanager
def api_client(database_url: str, **settings: Any) -> Iterator[TestClient]:
    """A client of an API with no worker. `client.app.state.service` has its settings and its database."""
    app = create_app(Settings(database_url=database_url, **{"broker_url": None, **settings}))
    with TestClient(app, base_url="http://127.0.0.1", client=("127.0.0.1", 50000)) as client:
        yield client


@contextmanager
def worker_thread(database_url: str, **options: Any) -> Iterator[None]:
    """A local worker, which hands back its job when the block ends."""
    settings, stopping = Settings(database_url=database_url, **options), threading.Event()
    thread = threading.Thread(target=work, args=(settings, stopping), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        with closing(Database(settings)) as database, database.write() as connection:
            signal(connection, Channel.WORK)
        thread.join()
