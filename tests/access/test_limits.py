"""413 and 429."""

import json
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from app.access.limits import RequestRate
from app.settings import Settings
from app.web.errors import ApiError
from tests.support.in_process import api_client
from tests.support.jobs import SMALL, submit
from tests.support.keys import new_key

JSON = {"Content-Type": "application/json"}


def experiment(runs):
    return {"algorithms": ["gc-sfla"], "problems": [{"function": "sphere", "dimension": 2}], "runs": runs}


def refusal(answer):
    return answer.status_code, answer.json().get("code")


def test_every_route_with_a_body_refuses_a_large_one_whether_or_not_its_size_is_declared(database_url):
    body = json.dumps(SMALL).encode().ljust(500)
    with api_client(database_url, max_body_bytes=500) as client:
        schema = client.get("/openapi.json").json()["paths"]
        paths = [path for path, operations in schema.items() if "requestBody" in operations.get("post", {})]
        assert len(paths) >= 5
        for path in paths:
            for content in (body + b" ", iter([body, b" "])):
                answer = client.post(path, content=content, headers=JSON)
                assert refusal(answer) == (413, "body_too_large"), path
        assert "FROGLEAP_MAX_BODY_BYTES" in answer.text
        assert client.get("/jobs").json()["items"] == []
        assert client.post("/jobs", content=body, headers=JSON).status_code == 202


def test_a_client_that_is_still_sending_gets_the_413(live_server):
    megabytes = Settings().max_body_bytes // 2**20 + 8
    answer = live_server.http.post("/data", content=(b"1\n" * 2**19 for _ in range(megabytes)))
    assert refusal(answer) == (413, "body_too_large")


def test_each_key_has_a_request_rate_of_its_own_and_health_has_none(database, database_url):
    ada, bob = new_key(database, "ada"), new_key(database, "bob")
    with api_client(database_url, max_requests_per_minute=2) as client:
        answers = [client.post("/jobs", json=SMALL, headers=ada) for _ in range(3)]
        assert list(map(refusal, answers)) == [(202, None), (202, None), (429, "too_many_requests")]
        assert 1 <= int(answers[-1].headers["Retry-After"]) <= 30
        assert client.get("/jobs", headers=bob).is_success and client.get("/readyz", headers=ada).is_success


def test_a_request_passes_after_the_wait_it_was_told_and_idle_time_saves_up_one_minute(monkeypatch):
    clock = SimpleNamespace(now=1000.0, monotonic=lambda: clock.now)
    monkeypatch.setattr("app.access.limits.time", clock)
    rate = RequestRate(per_minute=12)

    def admitted_then_told():
        for admitted in range(100):
            try:
                rate.admit("ada")
            except ApiError as error:
                return admitted, int(error.headers["Retry-After"])

    assert [admitted_then_told(), admitted_then_told()] == [(12, 5), (0, 5)]
    clock.now += 5
    assert admitted_then_told() == (1, 5)
    clock.now += 3600
    assert admitted_then_told() == (12, 5)


def test_each_key_may_have_only_so_many_jobs_waiting(database, database_url):
    ada, bob = new_key(database, "ada"), new_key(database, "bob")
    with api_client(database_url, max_waiting_jobs=4) as client:
        client.headers.update(ada)
        once = {"Idempotency-Key": "once"}
        job = client.post("/jobs", json=SMALL, headers=once).json()
        assert refusal(client.post("/experiments", json=experiment(4))) == (429, "too_many_waiting_jobs")
        assert client.post("/experiments", json=experiment(3)).status_code == 202
        full = client.post("/jobs", json=SMALL)
        assert refusal(full) == (429, "too_many_waiting_jobs") and full.headers["Retry-After"]
        assert [len(client.get(path).json()["items"]) for path in ("/jobs", "/experiments")] == [4, 1]

        assert client.post("/jobs", json=SMALL, headers=once).json()["id"] == job["id"]
        assert client.post("/jobs", json=SMALL, headers=bob).status_code == 202
        client.post(f"/jobs/{job['id']}/cancel")
        submit(client, SMALL)


def test_an_experiment_that_could_never_fit_is_not_told_to_retry(database_url):
    with api_client(database_url, max_waiting_jobs=4) as client:
        answer = client.post("/experiments", json=experiment(5))
        assert (answer.status_code, answer.json()["errors"][0]["field"]) == (422, "runs")


@pytest.mark.parametrize(("path", "spec", "fitting"), [("/jobs", SMALL, 6), ("/experiments", experiment(3), 2)])
def test_concurrent_requests_cannot_pass_the_limit_together(database_url, path, spec, fitting):
    with api_client(database_url, max_waiting_jobs=6) as client, ThreadPoolExecutor(10) as pool:
        statuses = Counter(pool.map(lambda _: client.post(path, json=spec).status_code, range(20)))
    assert statuses == {202: fitting, 429: 20 - fitting}


def test_an_experiment_uses_up_the_room_that_was_remembered(database_url, monkeypatch):
    monkeypatch.setattr("app.access.limits.WaitingJobs._MORE_THAN_A_SECONDS_JOBS", 3)
    with api_client(database_url, max_waiting_jobs=6) as client:
        submit(client, SMALL)
        assert client.post("/experiments", json=experiment(5)).status_code == 202
        assert client.post("/jobs", json=SMALL).status_code == 429


def test_the_defaults_take_the_largest_experiment_and_the_most_data():
    settings = Settings()
    assert settings.max_waiting_jobs > settings.max_experiment_runs
    assert settings.max_body_bytes > settings.max_data_values * len("-1.2345678901234567e-300, ")
