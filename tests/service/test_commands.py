"""`frogleap serve`, `worker` and `migrate`, and their settings."""

import socket
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from app.cli import cli
from app.settings import Settings
from frogleap.limits import Limits
from tests.support.in_process import api_client
from tests.support.jobs import SMALL, submit
from tests.support.processes import is_alive, wait_until
from tests.support.servers import FROGLEAP, Server, environment


def frogleap(*arguments, **settings):
    return subprocess.run([*FROGLEAP, *arguments], env=environment(**settings), capture_output=True, text=True)


def test_help_imports_nothing_heavy():
    heavy = "{'numba', 'numpy', 'sqlalchemy', 'fastapi', 'celery', 'pydantic'}"
    check = f"import sys, app.cli; sys.exit(' '.join({heavy} & sys.modules.keys()) or 0)"
    subprocess.run([sys.executable, "-c", check], env=environment(), check=True)
    assert "serve" in CliRunner().invoke(cli, ["--help"]).output


def test_migrate_makes_the_database_and_its_folder(tmp_path):
    file = tmp_path / "new folder" / "jobs.sqlite3"
    assert str(file) in frogleap("migrate", database_url=f"sqlite:///{file}").stdout
    assert file.exists()


@pytest.mark.parametrize(
    ("command", "settings", "remedy"),
    [
        ("serve", {"database_url": "mysql://me:secret@host/jobs"}, "FROGLEAP_DATABASE_URL: write sqlite"),
        ("serve", {"database_url": "sqlite://"}, "must be a file"),
        ("serve", {"max_budget": "lots"}, "FROGLEAP_MAX_BUDGET"),
        ("worker", {"broker_url": "localhost"}, "FROGLEAP_BROKER_URL: write redis://"),
        ("worker", {}, "Set FROGLEAP_BROKER_URL"),
    ],
)
def test_a_bad_setting_is_named_with_its_remedy(command, settings, remedy):
    result = frogleap(command, **settings)
    assert (result.returncode, remedy in result.stderr, "secret" in result.stderr) == (1, True, False)


def test_a_taken_port_and_an_absent_database_get_plain_messages(tmp_path):
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        port = taken.getsockname()[1]
        absent = frogleap("migrate", database_url=f"postgres://me:secret@127.0.0.1:{port}/jobs").stderr
        taken.listen()
        in_use = frogleap("serve", "--port", str(port), database_url=f"sqlite:///{tmp_path}/jobs").stderr
    assert "Cannot use the database" in absent and "Choose another --host or --port" in in_use
    assert "Traceback" not in absent + in_use and "secret" not in absent


def test_every_limit_is_a_setting(monkeypatch):
    for name in Limits.model_fields:
        monkeypatch.setenv(f"FROGLEAP_{name.upper()}", "7")
    assert set(Settings().limits.model_dump().values()) == {7}


def test_a_limit_applies_to_posted_jobs(database_url):
    with api_client(database_url, max_variables=3) as api:
        assert (
            api.post("/jobs", json={"function": "sphere", "dimension": 4}).json()["errors"][0]["field"] == "dimension"
        )


def test_the_api_answers_during_a_first_compilation_which_ends_with_the_server(tmp_path):
    with Server(tmp_path, f"sqlite:///{tmp_path}/jobs", workers=0, precompile=True, cache_dir=tmp_path) as server:
        wait_until(lambda: server.has_logged("Compiling"))
        [compiler] = server.children()
        assert submit(server.http, SMALL, data={"large": [0.5] * 5000})["status"] == "queued"
        children = server.children()
        assert compiler in children
        server.popen.kill()
        wait_until(lambda: not any(map(is_alive, children)), 30)
        assert server.log.count("Compiling") == 1
