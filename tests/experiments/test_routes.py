import csv
import io
import statistics
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import func, select

from app.store.tables import metadata
from tests.support.in_process import worker_thread
from tests.support.jobs import SMALL, run_job
from tests.support.keys import new_key
from tests.support.processes import wait_until

SPHERE = {"function": "sphere", "dimension": 5}
STUDY = {"algorithms": ["gc-sfla", "sfla"], "problems": [SPHERE], "runs": 4, "budget": 5000, "seed": 1}
ENDLESS = {"function": "quartic-noise", "dimension": 30, "budget": 10**11}
NO_VALUE = {"expression": "log(-1 - x1^2)", "bounds": [[0, 1]]}
UNREACHABLE = {"expression": "x1", "bounds": [[0, 1]], "constraints": ["x1 >= 2"]}


def post(http, **changes):
    answer = http.post("/experiments", json=STUDY | changes)
    assert answer.status_code == 202, answer.text
    return answer.headers["Location"]


def finish(http, **changes):
    location = post(http, **changes)
    return wait_until(lambda: e if (e := http.get(location, params={"wait": 30}).json())["finished_at"] else None, 300)


def jobs_of(http, experiment, **filters):
    return http.get("/jobs", params={"experiment": experiment["id"], "limit": 1000, **filters}).json()["items"]


def test_the_results_are_those_of_ordinary_repeatable_jobs(api):
    experiment = finish(api, name="spheres")
    assert (experiment["status"], experiment["name"]) == ("succeeded", "spheres")
    assert experiment["progress"].items() >= {"total": 8, "finished": 8, "succeeded": 8, "queued": 0}.items()
    jobs = {job["seed"]: job for job in jobs_of(api, experiment)}
    assert len(jobs) == 8
    for result in experiment["results"]:
        assert [jobs[seed]["best_value"] for seed in result["seeds"]] == result["values"]
        assert {jobs[seed]["algorithm"] for seed in result["seeds"]} == {result["algorithm"]}
        assert result["mean"] == statistics.mean(result["values"])
    job = api.get(f"/jobs/{jobs[seed := result['seeds'][0]]['id']}").json()
    assert run_job(api, job["spec"])["best"] == job["best"]
    assert job["spec"]["seed"] == seed
    assert finish(api, **experiment["spec"])["results"] == experiment["results"]


def test_the_first_algorithm_is_compared_with_the_others(api):
    crippled = {"name": "sfla", "label": "one pair", "parameters": {"memeplexes": 1, "frogs_per_memeplex": 2}}
    experiment = finish(api, algorithms=["gc-sfla", crippled], problems=[SPHERE | {"instance": 1}], runs=8)
    (comparison,) = experiment["comparisons"]
    assert comparison.items() >= {"algorithm": "one pair", "wins": 1, "ties": 0, "losses": 0}.items()
    assert experiment["ranks"] == [{"algorithm": "gc-sfla", "rank": 1}, {"algorithm": "one pair", "rank": 2}]


def test_failed_and_infeasible_runs_are_counted_without_failing_the_experiment(api):
    experiment = finish(api, problems=[NO_VALUE, UNREACHABLE], algorithms=["sfla"], runs=2)
    assert experiment["status"] == "succeeded"
    assert [(r["failed"], r["infeasible"], r["mean"]) for r in experiment["results"]] == [(2, 0, None), (0, 2, None)]
    curves = api.get(f"/experiments/{experiment['id']}/curves").json()["curves"]
    assert [(curve["runs"], set(curve["median"])) for curve in curves] == [(2, {None})] * 2
    assert finish(api, problems=[NO_VALUE], runs=1)["status"] == "failed"


def test_wait_answers_200_only_once_it_has_ended(idle_api, database_url):
    answer = idle_api.post("/experiments?wait=0.1", json=STUDY)
    assert (answer.status_code, answer.json()["status"], answer.json()["finished_at"]) == (202, "queued", None)
    assert [result["runs"] for result in answer.json()["results"]] == [0, 0]
    with worker_thread(database_url):
        assert idle_api.post("/experiments?wait=60", json=STUDY).status_code == 200


def test_tables_come_in_three_formats(api):
    experiment = finish(api)
    tables = {form: api.get(f"/experiments/{experiment['id']}?format={form}") for form in ("csv", "markdown", "latex")}
    assert tables["csv"].headers["Content-Type"] == "text/csv; charset=utf-8"
    rows = csv.DictReader(io.StringIO(tables["csv"].text))
    assert [float(row["mean"]) for row in rows] == [result["mean"] for result in experiment["results"]]
    assert tables["markdown"].text.startswith("| Problem | gc-sfla | sfla |")
    assert r"\begin{tabular}" in tables["latex"].text
    assert api.get(f"/experiments/{experiment['id']}?format=xlsx").status_code == 422


def test_a_curve_ends_on_the_median_result(api):
    experiment = finish(api, problems=[SPHERE, SPHERE | {"goal": "maximize", "label": "far", "target": 3e4}])
    url = f"/experiments/{experiment['id']}/curves"
    curves = api.get(url).json()["curves"]
    assert [curve["median"][-1] for curve in curves] == pytest.approx([r["median"] for r in experiment["results"]])
    assert curves[0]["median"] == sorted(curves[0]["median"], reverse=True)
    assert api.get(url, params={"problem": "far"}).json()["curves"] == curves[2:]
    assert '"far"' in api.get(url, params={"problem": "fra"}).json()["errors"][0]["message"]


def test_cancelling_keeps_the_runs_that_had_ended(api):
    location = post(api, problems=[SPHERE, ENDLESS])
    partial = wait_until(lambda: e if (e := api.get(location).json())["progress"]["succeeded"] == 2 else None)
    assert (partial["status"], [result["runs"] for result in partial["results"]]) == ("running", [1, 1, 0, 0])
    cancelled = api.post(f"{location}/cancel").json()
    assert (cancelled["status"], cancelled["results"]) == ("cancelled", partial["results"])
    assert len(jobs_of(api, cancelled, status="cancelled")) == 14
    assert api.post(f"{location}/cancel").json() == cancelled


def test_cancelling_an_ended_experiment_changes_nothing(api):
    experiment = finish(api, runs=1)
    assert api.post(f"/experiments/{experiment['id']}/cancel").json() == experiment


def test_deleting_a_run_takes_it_out_of_the_results(api):
    experiment = finish(api)
    api.delete(f"/jobs/{jobs_of(api, experiment, algorithm='sfla')[0]['id']}")
    experiment = api.get(f"/experiments/{experiment['id']}").json()
    assert (experiment["status"], experiment["progress"]["deleted"]) == ("succeeded", 1)
    assert [result["runs"] for result in experiment["results"]] == [4, 3]


def test_deleting_a_running_experiment_leaves_nothing_behind(api, database):
    location = post(api, problems=[SPHERE, ENDLESS])
    wait_until(lambda: api.get(location).json()["progress"]["succeeded"] == 2)
    assert [api.delete(location).status_code for _ in range(2)] == [204, 404]
    with database.read() as connection:
        assert not any(connection.scalar(select(func.count()).select_from(t)) for t in metadata.sorted_tables)
    assert run_job(api, SMALL)["status"] == "succeeded"


def test_10000_runs_hold_up_neither_a_job_nor_an_experiment_of_someone_else(api, database):
    researcher, engineer = new_key(database, "researcher"), new_key(database, "engineer")
    api.headers.update(researcher)
    large = post(api, runs=5000, budget=200_000)
    api.headers.update(engineer)
    assert run_job(api, SMALL)["status"] == finish(api, runs=2)["status"] == "succeeded"
    api.headers.update(researcher)
    cancelled = api.post(f"{large}/cancel").json()
    assert cancelled["progress"]["cancelled"] > 9000
    assert sum(result["runs"] for result in cancelled["results"]) == 10_000 - cancelled["progress"]["cancelled"]


def test_a_request_sent_again_makes_one_experiment(idle_api):
    def send(body):
        return idle_api.post("/experiments", json=body, headers={"Idempotency-Key": "once"})

    with ThreadPoolExecutor(4) as threads:
        answers = list(threads.map(send, [STUDY | {"seed": None}] * 4))
    assert len({(answer.json()["id"], answer.json()["spec"]["seed"]) for answer in answers}) == 1
    assert len(idle_api.get("/jobs").json()["items"]) == 8
    assert send(STUDY).json()["code"] == "idempotency_key_reused"


def test_a_refused_experiment_stores_nothing(idle_api):
    answer = idle_api.post("/experiments", json=STUDY | {"problems": [SPHERE, SPHERE | {"function": "sfere"}]})
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (422, "problems[1].function")
    assert idle_api.get("/jobs").json()["items"] == idle_api.get("/experiments").json()["items"] == []


def test_the_list_is_newest_first_in_pages(idle_api):
    for name in "abc":
        post(idle_api, name=name)
    first = idle_api.get("/experiments?limit=2").json()
    second = idle_api.get("/experiments", params={"cursor": first["next"]}).json()
    assert [item["name"] for item in first["items"] + second["items"]] == ["c", "b", "a"]
    assert (second["next"], second["items"][0]["progress"]["queued"]) == (None, 8)
    assert idle_api.get("/experiments?name=a").json()["items"] == second["items"]


def test_runs_can_be_left_out_of_the_list_of_jobs(idle_api):
    job = idle_api.post("/jobs", json=SPHERE).json()
    post(idle_api)
    assert len(idle_api.get("/jobs").json()["items"]) == 9
    assert [item["id"] for item in idle_api.get("/jobs?standalone=true").json()["items"]] == [job["id"]]


def test_another_owner_sees_and_changes_nothing(idle_api, database):
    owner, stranger = new_key(database, "owner"), new_key(database, "stranger")
    idle_api.headers.update(owner)
    location = post(idle_api)
    idle_api.headers.update(stranger)
    requests = [("GET", ""), ("GET", "?wait=60"), ("GET", "/curves"), ("POST", "/cancel"), ("DELETE", "")]
    assert {idle_api.request(method, location + rest).status_code for method, rest in requests} == {404}
    assert idle_api.get("/experiments").json()["items"] == []
    idle_api.headers.update(owner)
    assert idle_api.get(location).json()["progress"]["queued"] == 8
