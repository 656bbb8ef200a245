"""GET /metrics."""

from datetime import timedelta

import pytest
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import update

from app.store.database import DatabaseBusy
from app.store.queue import claim_job
from app.store.tables import jobs, now
from tests.support.jobs import SMALL, run_job, submit


def scrape(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    return {
        (sample.name.removeprefix("frogleap_"), *(value for _, value in sorted(sample.labels.items()))): sample.value
        for family in families
        for sample in family.samples
    }


def queue_of(client):
    metrics = scrape(client)
    return [metrics[(name,)] for name in ("queue_depth", "running_jobs", "queue_age_seconds")]


def test_the_queue_counts_only_jobs_that_need_a_worker(idle_api, database):
    assert queue_of(idle_api) == [0, 0, 0]
    ages = {submit(idle_api, SMALL)["id"]: hours for hours in (3, 2, 1)}
    ages[submit(idle_api, {"external": True, "algorithm": "gc-sfla", "dimension": 2, "bounds": [0, 1]})["id"]] = 9
    with database.write() as connection:
        for job, hours in ages.items():
            connection.execute(update(jobs).where(jobs.c.id == job).values(created_at=now() - timedelta(hours=hours)))
    claim_job(database, "worker", lease_seconds=600)
    assert queue_of(idle_api) == [2, 1, pytest.approx(2 * 3600, abs=120)]


@pytest.mark.parametrize("lateness", [timedelta(0), timedelta(minutes=1)])
def test_work_is_counted_once_and_deleting_takes_none_back(api, monkeypatch, lateness):
    monkeypatch.setattr("app.web.metrics._LATEST_ARRIVAL", lateness)

    def work():
        metrics = scrape(api)
        return metrics["evaluations_total",], metrics["ended_jobs_total", "succeeded"]

    assert work() == (0, 0)
    first = run_job(api, SMALL, budget=2000)
    assert work() == work() == (2000, 1)
    api.delete(f"/jobs/{first['id']}")
    assert work() == (2000, 1)
    run_job(api, SMALL, budget=500)
    assert work() == (2500, 2)


def test_a_running_jobs_evaluations_count_before_it_ends(idle_api, database):
    job = submit(idle_api, SMALL)
    scrape(idle_api)
    with database.write() as connection:
        connection.execute(update(jobs).values(evaluations=700))
    assert scrape(idle_api)["evaluations_total",] == 700
    idle_api.post(f"/jobs/{job['id']}/cancel")
    metrics = scrape(idle_api)
    assert (metrics["evaluations_total",], metrics["ended_jobs_total", "cancelled"]) == (700, 1)


def test_requests_are_timed_by_route_and_callers_cannot_add_series(idle_api):
    job = submit(idle_api, SMALL)
    for path in (job["id"], f"{job['id']}?wait=0.0", f"{job['id']}?wait=0.05", "a", "b", "a/b", "c/d"):
        idle_api.get(f"/jobs/{path}")
    idle_api.request("BREW", "/tea")
    metrics = scrape(idle_api)
    assert {key[1:]: value for key, value in metrics.items() if key[0] == "request_seconds_count"} == {
        ("false", "POST", "/jobs", "202"): 1,
        ("false", "GET", "/jobs/{id}", "200"): 2,
        ("true", "GET", "/jobs/{id}", "200"): 1,
        ("false", "GET", "/jobs/{id}", "404"): 2,
        ("false", "GET", "other", "404"): 2,
        ("false", "other", "other", "404"): 1,
    }
    assert metrics["request_seconds_sum", "true", "GET", "/jobs/{id}", "200"] >= 0.04


def test_a_fault_is_counted_and_logged_with_its_job(idle_api, monkeypatch, caplog):
    job = submit(idle_api, SMALL)
    monkeypatch.setattr("app.routes.jobs.job_json", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        idle_api.get(f"/jobs/{job['id']}")
    assert scrape(idle_api)["request_seconds_count", "false", "GET", "/jobs/{id}", "500"] == 1
    assert [record.job for record in caplog.records if record.levelname == "ERROR"] == [job["id"]]


def test_a_scrape_says_when_the_database_is_away(idle_api, monkeypatch):
    def away(_):
        raise DatabaseBusy

    assert scrape(idle_api)["database_up",] == 1
    monkeypatch.setattr("app.web.metrics.read_queue", away)
    assert scrape(idle_api)["database_up",] == 0
