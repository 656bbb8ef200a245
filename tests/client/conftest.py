import pytest
from typer.testing import CliRunner

from app.cli import cli
from app.cli.exits import Exit
from frogleap import Client


@pytest.fixture
def client(live_server):
    with Client(live_server.url) as client:
        yield client


@pytest.fixture
def run(live_server, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, code=Exit.OK, **options):
        result = CliRunner().invoke(cli, arguments, env={"FROGLEAP_URL": live_server.url}, **options)
        assert result.exit_code == code, (result.output, result.exception)
        return result

    return invoke
