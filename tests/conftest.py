"""Fixtures for the service. They import it only when used, so that the engine's tests start quickly."""

from contextlib import closing

import pytest

from tests.support.needs import skip_or_fail
from tests.support.processes import Missing


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup():
    return (yield from _skipping_if_missing())


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    return (yield from _skipping_if_missing())


def _skipping_if_missing():
    try:
        return (yield)
    except Missing as missing:
        skip_or_fail(str(missing))


@pytest.fixture(scope="session", params=["sqlite", "postgresql"])
def _migrated_database(request, tmp_path_factory):
    from app.settings import Settings
    from app.store.database import Database
    from app.store.migrations import migrate
    from tests.support.backends import scratch_database

    with (
        scratch_database(request.param, tmp_path_factory.mktemp("database")) as url,
        closing(Database(Settings(database_url=url))) as database,
    ):
        migrate(database)
        yield url, database


@pytest.fixture
def database_url(_migrated_database):
    """A migrated database with no rows. A test that uses it runs once on SQLite and once on PostgreSQL."""
    from app.store.tables import metadata

    url, database = _migrated_database
    with database.write() as connection:
        for table in reversed(metadata.sorted_tables):
            connection.execute(table.delete())
    return url


@pytest.fixture
def database(_migrated_database, database_url):
    """The same database, as the store's functions take it."""
    return _migrated_database[1]


@pytest.fixture
def idle_api(database_url):
    """A client of an in-process API with no worker, so that jobs stay queued."""
    from tests.support.in_process import api_client

    with api_client(database_url) as client:
        yield client


@pytest.fixture
def api(idle_api, database_url):
    """A client of an in-process API with one worker."""
    from tests.support.in_process import worker_thread

    with worker_thread(database_url):
        yield idle_api


@pytest.fixture
def redis_server(tmp_path):
    from tests.support.backends import Redis

    with Redis(tmp_path) as redis:
        yield redis


@pytest.fixture(scope="session")
def live_server(tmp_path_factory):
    """An open `frogleap serve` with two workers on SQLite. Tests share it, so leave no job running."""
    from tests.support.servers import Server

    folder = tmp_path_factory.mktemp("server")
    with Server(folder, f"sqlite:///{folder / 'frogleap.sqlite3'}", workers=2) as server:
        yield server
