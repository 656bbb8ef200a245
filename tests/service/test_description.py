"""What the service says of itself: its schema, docs page, catalog and health."""

import re

from frogleap.algorithms import ALGORITHM_NAMES
from frogleap.problems.functions import FUNCTIONS
from tests.support.jobs import submit


def test_every_example_in_the_schema_is_accepted(idle_api):
    body = idle_api.get("/openapi.json").json()["paths"]["/jobs"]["post"]["requestBody"]
    examples = body["content"]["application/json"]["examples"].values()
    assert [submit(idle_api, example["value"])["status"] for example in examples] == ["queued"] * 6


def test_every_reference_in_the_schema_resolves(idle_api):
    schema = idle_api.get("/openapi.json")
    models = {f"#/components/schemas/{name}" for name in schema.json()["components"]["schemas"]}
    assert set(re.findall(r'"\$ref":"([^"]+)"', schema.text)) <= models


def test_the_docs_page_loads_only_from_this_server(idle_api):
    sources = re.findall(r'(?:src|href)="([^"]+)"', idle_api.get("/docs").text)
    assert sources and all(source.startswith("/") and idle_api.get(source).is_success for source in sources)


def test_the_catalog_lists_what_a_job_may_name(idle_api):
    algorithms = idle_api.get("/algorithms").json()["items"]
    assert tuple(entry["name"] for entry in algorithms) == ALGORITHM_NAMES
    for entry in algorithms:
        assert entry["source"] and entry["parameters"].keys() == entry["defaults"].keys()
        submit(
            idle_api, {"function": "f1", "dimension": 2, "algorithm": entry["name"], "parameters": entry["defaults"]}
        )
    functions = {entry["name"]: entry for entry in idle_api.get("/functions").json()["items"]}
    assert functions.keys() == FUNCTIONS.keys()
    assert (functions["rosenbrock"]["bounds"], functions["rosenbrock"]["optimum"]["coordinate"]) == ([-30, 30], 1)


def test_a_working_service_is_live_and_ready(idle_api):
    assert idle_api.get("/healthz").json() == {"status": "ok"}
    assert idle_api.get("/readyz").json() == {"status": "ok", "broker": "none"}
