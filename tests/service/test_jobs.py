"""Posting, reading, listing, cancelling and deleting jobs, on both databases."""

import asyncio
import csv
import io
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import func, select

from app.routes.documents import Job, JobPage
from app.store.batching import Batcher
from app.store.idempotency import Idempotency, KeyReused
from app.store.jobs import NewJob, StoredSpec, add_jobs, find_whole_jobs
from app.store.tables import metadata
from frogleap.spec import read_spec
from tests.support.jobs import (
    ENDLESS,
    SMALL,
    finish,
    history,
    outcome,
    progress_beyond,
    read,
    run_job,
    submit,
    undisturbed_outcome,
)
from tests.support.keys import new_key


def listed(api, **parameters):
    return [job["id"] for job in api.get("/jobs", params=parameters).json()["items"]]


def test_a_posted_job_is_queued_with_every_default_filled_in(idle_api):
    answer = idle_api.post("/jobs", json={"function": "Sphere", "dimension": 3})
    job = Job.model_validate_json(answer.text)
    assert (answer.status_code, answer.headers["Location"]) == (202, f"/jobs/{job.id}")
    assert (job.status, job.evaluations, job.best, job.started_at) == ("queued", 0, None, None)
    assert (job.spec["function"], job.spec["budget"], job.spec["seed"]) == ("sphere", 30_000, job.seed)
    assert job.created_at.utcoffset().total_seconds() == 0


def test_a_job_gives_the_same_bits_as_the_engine(api):
    job = run_job(api, SMALL)
    assert outcome(api, job) == undisturbed_outcome(SMALL)
    assert Job.model_validate(job).status == "succeeded"
    assert job["created_at"] <= job["started_at"] <= job["finished_at"]
    assert job["best_value"] == job["best"]["value"]


def test_the_echoed_spec_gives_the_same_run(api):
    first = run_job(api, {"algorithm": "sfla", "expression": "sum(abs(x))", "bounds": [[-1, 2], [3, 4]], "budget": 900})
    second = run_job(api, first["spec"])
    assert (second["spec"], outcome(api, second)) == (first["spec"], outcome(api, first))


def test_extreme_numbers_survive_storage(api):
    spec = {"algorithm": "gc-sfla", "expression": "x1", "bounds": [[5e-324, 5e-324]], "seed": 2**53 - 1}
    job = run_job(api, spec, budget=10**12, name="\N{FROG FACE} ' \" %s")
    assert (job["best_value"], job["seed"], job["budget"]) == (5e-324, 2**53 - 1, 10**12)
    assert (job["name"], history(api, job)[-1]["best_value"]) == ("\N{FROG FACE} ' \" %s", 5e-324)


def test_wait_answers_200_once_the_job_has_ended(api):
    run_job(api, SMALL)  # the kernels may have to be compiled first
    answer = api.post("/jobs?wait=60", json=SMALL)
    assert (answer.status_code, answer.json()["status"]) == (200, "succeeded")


def test_wait_answers_202_when_its_time_is_up(idle_api):
    answer = idle_api.post("/jobs?wait=0.05", json=SMALL)
    assert (answer.status_code, answer.json()["spec"]["budget"]) == (202, SMALL["budget"])


def test_a_job_with_no_finite_value_fails_with_a_reason(api):
    job = run_job(api, {"algorithm": "gc-sfla", "expression": "sqrt(x1)", "bounds": [[-2, -1]], "budget": 50})
    assert (job["status"], job["error"]["code"], job["best"]) == ("failed", "no_finite_value", None)
    assert (job["invalid_evaluations"], history(api, job)) == (50, [])


def test_history_can_be_read_from_a_point_on_and_as_csv(api):
    job = run_job(api, SMALL)
    points = history(api, job)
    assert history(api, job, after=points[9]["evaluations"]) == points[10:]
    assert history(api, job, after=SMALL["budget"]) == []
    table = api.get(f"/jobs/{job['id']}/history?format=csv")
    rows = list(csv.DictReader(io.StringIO(table.text)))
    assert table.headers["Content-Type"].startswith("text/csv")
    assert [(int(row["evaluations"]), float(row["best_value"])) for row in rows] == [
        (point["evaluations"], point["best_value"]) for point in points
    ]


def test_a_running_job_shows_its_progress_and_keeps_it_when_cancelled(api):
    running = progress_beyond(api, submit(api, ENDLESS))
    so_far = history(api, running)
    assert (running["status"], len(running["best"]["x"])) == ("running", 30)
    job = api.post(f"/jobs/{running['id']}/cancel").json()
    points = history(api, job)
    assert (job["status"], job["stop_reason"]) == ("cancelled", "cancelled")
    assert job["best"]["value"] <= running["best"]["value"]
    assert so_far and points[: len(so_far)] == so_far
    assert (points[-1]["evaluations"], points[-1]["best_value"]) == (job["evaluations"], job["best"]["value"])
    assert run_job(api, SMALL)["status"] == "succeeded"


def test_a_queued_job_is_cancelled_at_once(idle_api):
    job = idle_api.post(f"/jobs/{submit(idle_api, SMALL)['id']}/cancel").json()
    assert (job["status"], job["evaluations"], job["best"]) == ("cancelled", 0, None)


def test_cancelling_an_ended_job_changes_nothing(api):
    job = run_job(api, SMALL)
    assert api.post(f"/jobs/{job['id']}/cancel").json() == job


def test_deleting_a_running_job_frees_its_worker_and_leaves_no_row(api, database):
    running = progress_beyond(api, submit(api, ENDLESS))
    assert api.delete(f"/jobs/{running['id']}").status_code == 204
    assert api.get(f"/jobs/{running['id']}").status_code == 404
    assert api.delete(f"/jobs/{run_job(api, SMALL)['id']}").status_code == 204
    with database.read() as connection:
        assert not any(connection.scalar(select(func.count()).select_from(table)) for table in metadata.sorted_tables)


def test_pages_run_newest_first_and_new_jobs_shift_nothing(idle_api):
    ids = [submit(idle_api, SMALL)["id"] for _ in range(5)]
    first = JobPage.model_validate_json(idle_api.get("/jobs?limit=3").text)
    submit(idle_api, SMALL)
    second = idle_api.get("/jobs", params={"limit": 2, "cursor": first.next}).json()
    assert [job.id for job in first.items] + [job["id"] for job in second["items"]] == ids[::-1]
    assert second["next"] is None
    assert not {"spec", "best"} & second["items"][0].keys()


def test_lists_can_be_filtered(idle_api):
    first = submit(idle_api, SMALL, name="a%")
    second = submit(idle_api, SMALL, algorithm="sfla", function="sphere", name="ab")
    idle_api.post(f"/jobs/{first['id']}/cancel")
    for parameters in ({"status": "cancelled"}, {"algorithm": "GC_SFLA"}, {"function": "f5"}, {"name": "a%"}):
        assert listed(idle_api, **parameters) == [first["id"]]
    assert listed(idle_api, created_after=first["created_at"]) == [second["id"]]
    assert listed(idle_api, created_after="2001-01-01") == [second["id"], first["id"]]
    assert listed(idle_api, status="queued", algorithm="gc-sfla") == listed(idle_api, experiment="none") == []


JOB_ROUTES = ["GET ", "GET /history", "GET /events", "POST /cancel", "POST /ask", "POST /tell", "DELETE "]


def statuses(api, job_id):
    requests = (route.split(" ") for route in JOB_ROUTES)
    told = {"batch": 1, "values": [1]}
    return {api.request(method, f"/jobs/{job_id}{tail}", json=told).status_code for method, tail in requests}


@pytest.mark.parametrize("job_id", ["0" * 32, "%00", "%ED%A0%80"])
def test_an_unknown_id_is_not_found_on_every_route(idle_api, job_id):
    assert statuses(idle_api, job_id) == {404}


def test_another_owners_job_is_not_found_on_any_route(idle_api, database):
    owner, stranger = new_key(database, "owner"), new_key(database, "stranger")
    idle_api.headers.update(owner)
    job = submit(idle_api, SMALL)
    idle_api.headers.update(stranger)
    assert (statuses(idle_api, job["id"]), listed(idle_api)) == ({404}, [])
    idle_api.headers.update(owner)
    assert read(idle_api, job) == job


def test_concurrent_retries_with_one_key_make_one_job(idle_api):
    def post(_):
        return idle_api.post("/jobs", json={"function": "sphere", "dimension": 2}, headers={"Idempotency-Key": "k"})

    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(post, range(16)))
    assert {answer.status_code for answer in answers} == {202}
    assert len({answer.text for answer in answers}) == len(listed(idle_api)) == 1


def test_a_key_ignores_the_order_of_fields_but_not_their_values(api):
    key = {"Idempotency-Key": "k"}
    job = finish(api, api.post("/jobs", json=SMALL, headers=key).json())
    assert api.post("/jobs", json=dict(reversed(SMALL.items())), headers=key).json() == job
    refusal = api.post("/jobs", json=SMALL | {"seed": 2}, headers=key)
    assert (refusal.status_code, refusal.json()["code"], listed(api)) == (422, "idempotency_key_reused", [job["id"]])


def test_owners_have_idempotency_keys_of_their_own(idle_api, database):
    headers = [new_key(database, name) | {"Idempotency-Key": "k"} for name in ("one", "another")]
    assert len({idle_api.post("/jobs", json=SMALL, headers=each).json()["id"] for each in headers}) == 2


def test_a_large_spec_is_read_in_another_process(idle_api, monkeypatch):
    monkeypatch.setattr("app.routes.jobs.read_spec", None)  # so that reading it in this one would fail
    spec = {"expression": "sum((x1 - t)^2)", "bounds": [[0, 1]], "data": {"t": [i / 7 for i in range(2000)]}}
    assert submit(idle_api, spec)["spec"]["data"] == spec["data"]
    [error] = idle_api.post("/jobs", json=spec | {"expression": "sum(x1 - u)"}).json()["errors"]
    assert (error["field"], error["column"]) == ("expression", 10)


def test_requests_that_share_a_statement_each_get_their_own_answer(database):
    spec, once, refusal = StoredSpec.of(read_spec(SMALL)), Idempotency.of("once", SMALL), Exception("The queue is full")
    batch = [NewJob("bob", spec, once), NewJob("ada", spec, admit=lambda _: refusal), NewJob("ada", spec, once)]
    batch += [NewJob("bob", spec, once), NewJob("bob", spec, Idempotency.of("once", ENDLESS))]
    bobs, refused, adas, repeated, reused = add_jobs(database, batch)
    assert (refused, repeated, type(reused)) == (refusal, bobs, KeyReused)
    sizes = []

    async def find(named):
        sizes.append(len(named))
        with database.read() as connection:
            return find_whole_jobs(connection, named)

    async def ask_at_once():
        return await asyncio.gather(*map(Batcher(find).ask, [("ada", adas), ("ada", bobs), ("bob", bobs)]))

    assert ([job and job.id for job in asyncio.run(ask_at_once())], sizes) == ([adas, None, bobs], [3])
