"""The API keeps to its OpenAPI schema. `python -m benchmarks.conformance` looks for longer, on both databases."""

import re

import pytest

from app.web.offload import SMALL_BODY_BYTES
from tests.support.fuzzing import fuzz


def test_schemathesis_finds_no_server_error_and_no_departure_from_the_schema(tmp_path):
    options = ("--seed=1", "--max-examples=10", "--phases=examples,fuzzing,stateful")
    run = fuzz(tmp_path, f"sqlite:///{tmp_path / 'fuzzed.sqlite3'}", *options)
    assert run.returncode == 0, run.stdout + run.stderr
    assert int(re.search(r"(\d+) generated", run.stdout)[1]) > 200


@pytest.mark.parametrize(
    ("path", "allowed"),
    [("/jobs", "GET, POST"), ("/jobs/1", "DELETE, GET"), ("/jobs/1/ask", "POST"), ("/dashboard/a.js", "GET, HEAD")],
)
def test_a_wrong_method_is_told_all_the_right_ones(live_server, path, allowed):
    answer = live_server.http.put(path)
    assert (answer.status_code, answer.headers["Allow"]) == (405, allowed)


def test_a_server_started_as_a_module_reads_large_bodies(live_server):
    assert live_server.http.post("/data", content=b"a\n" + b"1\n" * SMALL_BODY_BYTES).status_code == 200
