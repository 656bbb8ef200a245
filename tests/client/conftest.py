import pytest

from frogleap import Client


@pytest.fixture
def client(live_server):
    with Client(live_server.url) as client:
        yield client
