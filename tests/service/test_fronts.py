"""Several objectives over HTTP."""

import csv
import io

from python_calamine import CalamineWorkbook

from tests.support.jobs import SMALL, history, progress_beyond, read, run_job, submit
from tests.support.plans import finished

CURVED = {
    "objectives": [{"expression": "x1^3", "name": "=cost"}, {"expression": "sqrt(x1) - x2^2", "goal": "maximize"}],
    "bounds": [[0, 1], [-1, 1]],
    "budget": 3000,
    "front_size": 10,
    "seed": 1,
}


def front_of(api, job, **query):
    return api.get(f"/jobs/{job['id']}/front", params=query)


def test_the_front_is_the_engines_in_every_form(api):
    job = run_job(api, CURVED)
    front = front_of(api, job).json()
    assert front == finished(**CURVED).front == api.get(f"/jobs/{job['id']}/report").json()["front"]
    assert job["best"]["values"] == front["points"][0]["values"]
    assert history(api, job)[-1]["hypervolume"] == front["hypervolume"]
    header, *rows = csv.reader(io.StringIO(front_of(api, job, format="csv").text))
    assert header == ["'=cost", "f2", "x1", "x2", "proved", "balanced"]
    assert [list(map(float, row[:2])) for row in rows] == [point["values"] for point in front["points"]]
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(api.get(f"/jobs/{job['id']}/report?format=xlsx").content))
    assert sum(row[-1] in ("yes", "no") for row in workbook.get_sheet_by_name("Front").to_python()) == 10
    assert run_job(api, job["spec"])["best"] == job["best"]


def test_the_front_is_live_and_outlasts_a_cancel(api):
    job = progress_beyond(api, submit(api, CURVED, budget=10**10))
    assert front_of(api, job).json()["points"] and not job["finished_at"]
    api.post(f"/jobs/{job['id']}/cancel")
    assert read(api, job, wait=30)["status"] == "cancelled" and front_of(api, job).json()["points"]


def test_an_external_job_tells_a_list_for_each_point(api):
    job = submit(api, {"external": True, "objectives": [{}, {}], "bounds": [[0, 1]], "budget": 30})
    assert front_of(api, job).json()["points"] == []
    asked = api.post(f"/jobs/{job['id']}/ask").json()
    one_each = {"batch": asked["batch"], "values": [1.0] * len(asked["points"])}
    assert api.post(f"/jobs/{job['id']}/tell", json=one_each).status_code == 422
    while asked["points"]:
        told = {"batch": asked["batch"], "values": [[x, 1 - x] for (x,) in asked["points"]]}
        asked = api.post(f"/jobs/{job['id']}/tell", json=told).json()
    assert len(front_of(api, job).json()["points"]) == 30


def test_a_job_with_one_objective_has_no_front(api):
    answer = front_of(api, run_job(api, SMALL))
    assert (answer.status_code, answer.json()["code"]) == (409, "no_front")
