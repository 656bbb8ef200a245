"""What the API and the workers write to their log."""

import json
import logging

import pytest

from app.hosting.logs import configure_logging
from app.settings import Settings
from tests.support.jobs import SMALL, run_job
from tests.support.processes import wait_until
from tests.support.servers import Server


def test_json_lines_follow_a_job_from_the_api_to_its_worker(tmp_path):
    with Server(tmp_path, f"sqlite:///{tmp_path / 'log.sqlite3'}", log_format="json") as server:
        job = run_job(server.http, SMALL)
        wait_until(lambda: server.has_logged("The job ended"))
        server.stop()
    records = list(map(json.loads, server.log.splitlines()))
    assert all(record.keys() >= {"timestamp", "level", "logger", "message", "process"} for record in records)
    about_it = {record["message"]: record["process"] for record in records if record.get("job") == job["id"]}
    assert about_it.keys() == {"The job was accepted", "The job ended (budget) after 2000 evaluations"}
    assert len(set(about_it.values())) == 2


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_keys_and_passwords_are_masked_wherever_they_appear(log_format, capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])
    configure_logging(Settings(log_format=log_format))
    logging.captureWarnings(False)
    key, password = "frogleap_" + "5a" * 20, "hun" + "ter@2"
    try:
        raise ValueError(f"cannot reach redis://:{password}@localhost:6379/0 or postgresql://frog:{password}@db/frog")
    except ValueError:
        logging.getLogger("library").exception("Bearer %s", key, extra={"job": key})
    written = capsys.readouterr().err
    assert "5a5a" not in written and "ter@2" not in written
    assert "Bearer frogleap_***" in written and "ValueError: cannot reach redis://***@localhost:6379/0" in written
