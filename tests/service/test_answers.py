"""How sure a job's answer is, and the report that explains it."""

import pytest

from app.jobs.resume import resume
from app.routes.documents import Job, JobSummary
from app.routes.report_documents import Report
from app.store.progress import Progress, save_progress
from app.store.queue import claim_job
from app.store.tables import best_points, checkpoints
from frogleap.run import Run
from tests.support.jobs import ENDLESS, SMALL, read, run_job, submit
from tests.support.store import queue_job

SHIPPING = {
    "expression": "sum(cost*ship)",
    "variables": [{"name": "ship", "shape": [2, 2], "lower": 0, "upper": 9}],
    "data": {"cost": [[1, 3], [4, 2]]},
    "constraints": ["demand: sum(ship, axis=0) >= [3, 5]"],
    "seed": 1,
}


def test_the_job_its_listing_and_its_report_agree(api):
    job = run_job(api, SHIPPING)
    assert job.keys() == Job.model_validate(job).model_fields_set
    assert job["best"]["solution"] == {"ship": [pytest.approx([3, 0], abs=1e-6), pytest.approx([0, 5], abs=1e-6)]}
    [listed] = api.get("/jobs", params={"verdict": job["verdict"], "id_prefix": job["id"][:8]}).json()["items"]
    assert listed == {field: job[field] for field in JobSummary.model_fields}
    for other in ({"verdict": "unbounded"}, {"id_prefix": f"{(int(job['id'][0], 16) + 1) % 16:x}"}):
        assert api.get("/jobs", params=other).json()["items"] == []
    report = Report.model_validate(api.get(f"/jobs/{job['id']}/report").json())
    assert (report.verdict, report.bound) == (job["verdict"], job["bound"])
    assert [(row.name, round(row.shadow_price, 6)) for row in report.constraints] == [
        ("demand[0]", 1),
        ("demand[1]", 2),
    ]


def test_a_proof_that_nothing_is_feasible_succeeds_without_a_point(idle_api, database, monkeypatch):
    job = submit(idle_api, SHIPPING, budget=1)
    assert (job["verdict"], job["warnings"]) == (None, [])
    assert idle_api.get(f"/jobs/{job['id']}/report").json()["code"] == "no_point"
    claim = claim_job(database, "a worker", 600)
    run = resume(database, claim)
    run.advance()
    warnings = [{"code": "no_proof", "message": "A reason"}]
    proved = {"verdict": "infeasible", "bound": None, "gap": None, "warnings": warnings, "findings": {"conflict": [0]}}
    monkeypatch.setattr(Run, "conclusion", proved)
    monkeypatch.setattr(Run, "best", None)
    save_progress(database, claim, Progress.take(run))
    job = read(idle_api, job)
    assert (job["status"], job["verdict"], job["best"], job["warnings"]) == ("succeeded", "infeasible", None, warnings)
    assert "findings" not in job and idle_api.get(f"/jobs/{job['id']}/report").json()["conflict"] == [0]


@pytest.mark.parametrize("_migrated_database", ["sqlite"], indirect=True)
def test_what_has_not_changed_is_not_stored_again(database):
    queue_job(database, ENDLESS)
    run = resume(database, claim_job(database, "a worker", 600))
    run.advance(0)
    first = Progress.take(run)
    assert Progress.take(run).beyond(first).parts == {}
    run.advance(0.05)
    assert Progress.take(run).beyond(first).parts.keys() == {best_points, checkpoints}


@pytest.mark.parametrize("_migrated_database", ["sqlite"], indirect=True)
def test_a_report_can_be_downloaded(api):
    job = run_job(api, SMALL, dimension=400)  # so large that a child process writes it
    for format, extension, part in (("csv", "csv", b"x1,"), ("markdown", "md", b"| x1"), ("xlsx", "xlsx", b"xl/")):
        answer = api.get(f"/jobs/{job['id']}/report", params={"format": format})
        assert answer.headers["Content-Disposition"].endswith(f'.{extension}"') and part in answer.content
