import os
from contextlib import closing

import anyio
import pytest

from app.settings import Settings
from app.store.database import Database
from app.store.migrations import migrate
from app.web.errors import ApiError
from app.web.offload import SMALL_BODY_BYTES, Offload
from tests.support.in_process import api_client
from tests.support.offloaded import end_process, process_id

LONG_SUM = " + ".join(f"{k}*x{k % 3 + 1}" for k in range(3_000))


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """These routes store nothing, so one database is enough."""
    url = f"sqlite:///{tmp_path_factory.mktemp('evaluate') / 'frogleap.sqlite3'}"
    with closing(Database(Settings(database_url=url))) as database:
        migrate(database)
    with api_client(url, max_evaluate_work=10**6) as client:
        yield client


def refusal(response):
    assert response.status_code == 422, response.text
    return response.json()["errors"][0]


def test_gives_values_and_the_formula_as_it_was_read(client):
    answer = client.post("/evaluate", json={"expression": "−x₁² + 2x₂", "points": [[3, 1], [0, 4]]}).json()
    assert answer["values"] == [-7, 8]
    assert answer["expression"] == "-(x1^2) + 2*x2"
    assert answer["variables"] == ["x1", "x2"]


def test_checks_a_whole_job_spec_without_points(client):
    spec = {"expression": "a(1 - a)", "variables": [{"name": "a", "lower": 0, "upper": 1}], "budget": 10, "seed": 1}
    answer = client.post("/evaluate", json=spec | {"constraints": ["a ≥ ½"], "definitions": {"d": "2a"}}).json()
    assert (answer["values"], answer["expression"]) == ([], "a*(1 - a)")
    assert (answer["constraints"], answer["definitions"]) == (["a >= (1/2)"], {"d": "2*a"})


def test_reports_violations_and_null_for_no_value(client):
    spec = {"expression": "1/x1 + sqrt(x2)", "constraints": ["x <= 1", "x1 + x2 == 2"]}
    answer = client.post("/evaluate", json=spec | {"tolerance": 0, "points": [[1, 1], [0, 4], [1, -1]]}).json()
    assert answer["values"] == [2, None, None]
    assert answer["feasible"] == [True, False, False]
    assert answer["violations"] == [[0, 0], [3, 2], [0, 2]]


def test_takes_points_by_name_and_reports_definitions(client):
    spec = {
        "expression": "sum((line - y)^2)",
        "variables": [{"name": name, "lower": 0, "upper": 1} for name in ("slope", "offset")],
        "definitions": {"line": "slope*t + offset", "none": "t[:0]", "count": "len(t)"},
        "data": {"t": [0, 1, 2], "y": [1, 3, 6]},
        "report": ["line", "none", "count"],
    }
    answer = client.post("/evaluate", json=spec | {"points": [{"offset": 1, "slope": 2}]}).json()
    assert answer["values"] == [1]
    assert answer["reported"] == {"line": [[1, 3, 5]], "none": [[]], "count": [[3]]}


def test_evaluates_a_benchmark_function(client):
    answer = client.post("/evaluate", json={"function": "Sphere", "points": [[1, 2, 3]]}).json()
    assert (answer["values"], answer["expression"]) == ([14], "sum(x^2)")


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"points": [[1, 2], [1]]}, "points[1]", "received 1"),
        ({"dimension": 2, "points": [{"x1": 1, "y": 2}]}, "points[0]", '"y"'),
        ({"dimension": 2, "points": [1, 2]}, "points[0]", "list"),
        ({"dimension": 2, "report": ["model"]}, "report[0]", "model"),
        ({"dimension": 2, "pionts": []}, "pionts", "points"),
        ({"expression": "sum(sin(x1*arange(1000)))", "points": [[1]] * 200}, "points", "Send at most 14"),
    ],
)
def test_refuses_a_bad_request_naming_the_field(client, fields, field, words):
    error = refusal(client.post("/evaluate", json={"expression": "sum(x)"} | fields))
    assert error["field"] == field
    assert words in error["message"]


def test_a_large_request_gets_the_same_kinds_of_answer(client):
    assert len(LONG_SUM) > SMALL_BODY_BYTES
    answer = client.post("/evaluate", json={"expression": LONG_SUM, "points": [[1, 1, 1]]}).json()
    assert answer["values"] == [sum(range(3_000))]
    error = refusal(client.post("/evaluate", json={"expression": LONG_SUM + " + y", "dimension": 3}))
    assert (error["field"], error["column"]) == ("expression", len(LONG_SUM) + 4)
    broken = client.post("/evaluate", content="[" + LONG_SUM, headers={"Content-Type": "application/json"})
    assert (broken.status_code, broken.json()["code"]) == (422, "invalid_json")


def test_large_bodies_are_read_in_another_process_which_is_replaced_if_it_dies():
    async def scenario():
        offload, large = Offload(), bytes(SMALL_BODY_BYTES + 1)
        assert await offload.run(process_id, b"small") == os.getpid()
        with pytest.raises(ApiError) as caught:
            await offload.run(end_process, large)
        assert caught.value.status == 503
        assert await offload.run(process_id, large) != os.getpid()

    anyio.run(scenario)


def test_reads_a_csv_file_and_says_which_name_each_column_got(client):
    saved = "Tank 4\r\nTime (s);Who;Füllung\r\n0;Ann;1,5\r\n10;Bo;2,25\r\n".encode("utf-16")
    answer = client.post("/data", content=saved).json()
    assert answer["data"] == {"Time_s": [0, 10], "Füllung": [1.5, 2.25]}
    assert answer["columns"][0] == {"header": "Time (s)", "name": "Time_s"}
    assert [column["header"] for column in answer["skipped"]] == ["Who"]
    spec = {"expression": "dot(Time_s, Füllung)*x", "data": answer["data"], "points": [[2]]}
    assert client.post("/evaluate", json=spec).json()["values"] == [45]


def test_a_bad_cell_in_a_large_file_is_refused_by_row_unless_its_column_is_left_out(client):
    saved = "t,y\n" + "1,2\n" * 5_000 + "1,oops\n"
    error = refusal(client.post("/data?gaps=refuse", content=saved))
    assert (error["line"], "oops" in error["message"]) == (5_002, True)
    assert client.post("/data?columns=t", content=saved).json()["data"] == {"t": [1] * 5_001}
    assert refusal(client.post("/data?decimal=dot", content=saved))["field"] == "decimal"
