"""Bad input gets a 422 that names the field and the remedy, and creates no job."""

import json

import pytest

from tests.support.jobs import SMALL

JSON = {"Content-Type": "application/json"}


def with_field(text):
    return ('{"function": "sphere", "dimension": 2, ' + text + "}").encode()


BODIES = [
    (with_field('"target": NaN'), "target", "finite"),
    (with_field('"target": 1e999'), "target", "finite"),
    (with_field('"bounds": [0, -Infinity]'), "bounds[1]", "finite"),
    (with_field('"data": {"t": [1, 2, NaN]}'), "data.t[2]", "finite"),
    (with_field('"bounds": [0, 1' + "0" * 400 + "]"), "bounds[1]", "too large"),
    (with_field('"budget": ' + "9" * 5000), "body", "digits"),
    (with_field(r'"name": "a\u0000b"'), "name", "NUL"),
    (with_field(r'"name": "\ud800"'), "name", "surrogate"),
    (with_field(r'"\ud800": 1'), r"\ud800", "surrogate"),
    (with_field('"dimension": 3'), "dimension", "repeated"),
    (with_field('"data": ' + "[" * 100 + "]" * 100), "data", "nested"),
    (with_field('"budjet": 5'), "budjet", "budget"),
    (b"[" * 100_000, "body", "nested"),
    (b'{"function": "sphere",}', "body", "column 23"),
    (b"{'function': 'sphere'}", "body", "double quotes"),
    (b'{"name": "caf\xe9"}', "body", "UTF-8"),
    (b"", "body", "JSON"),
]


def refusal(answer):
    assert answer.status_code == 422, answer.text
    assert answer.headers["Content-Type"] == "application/problem+json"
    assert answer.json().keys() >= {"type", "title", "status", "code", "detail"}
    return answer.json()["errors"][0]


def test_a_bad_body_is_refused_with_its_field_and_cause(idle_api):
    for body, field, cause in BODIES:
        error = refusal(idle_api.post("/jobs", content=body, headers=JSON))
        assert error["field"] == field and cause in error["message"], (body[:80], error)
    for body in (b"[]", b"null", b'"sphere"', b"3"):
        assert refusal(idle_api.post("/jobs", content=body, headers=JSON))["message"]
    assert idle_api.get("/jobs").json()["items"] == []


def test_a_missing_or_wrong_content_type_is_told_which_header_to_send(idle_api):
    for headers in ({}, {"Content-Type": "application/x-www-form-urlencoded"}, {"Content-Type": "text/plain"}):
        error = refusal(idle_api.post("/jobs", content=json.dumps(SMALL), headers=headers))
        assert "Content-Type: application/json" in error["message"]


def test_a_body_saved_on_windows_is_read(idle_api):
    for encoding in ("utf-8-sig", "utf-16"):
        body = json.dumps(SMALL | {"name": "café"}, ensure_ascii=False).encode(encoding)
        answer = idle_api.post("/jobs", content=body, headers={"Content-Type": "Application/JSON; charset=utf-8"})
        assert answer.json()["name"] == "café"


def test_a_bad_parameter_is_refused_by_name(idle_api):
    for query in [
        "/jobs?limit=0",
        "/jobs?status=done",
        "/jobs?cursor=nonsense",
        "/jobs?name=a%00b",
        "/jobs?created_after=yesterday",
        "/jobs?created_after=2026",
        "/jobs?created_after=0001-01-01T00:00:00%2B10:00",
        "/jobs/a?wait=61",
        "/jobs/a?wait=nan",
        "/jobs/a/history?after=99999999999999999999",
        "/jobs/a/history?format=xml",
    ]:
        assert refusal(idle_api.get(query))["field"] == query.split("?")[1].split("=")[0]


@pytest.mark.parametrize(
    ("method", "path", "code"), [("GET", "/job", "not_found"), ("PUT", "/jobs", "method_not_allowed")]
)
def test_a_wrong_route_gets_a_problem_document(idle_api, method, path, code):
    assert idle_api.request(method, path).json()["code"] == code
