"""A database of each stored format still reads the same, and its unfinished work goes on.

Only stored numbers are compared exactly. What is computed here may differ in its last bits from machine to machine.
"""

import gzip
import json
from contextlib import closing
from datetime import UTC, datetime

import pytest
from sqlalchemy import MetaData, create_engine, func, select

from app.settings import Settings
from app.store.database import Database
from app.store.migrations import migrate
from frogleap.algorithms import find_algorithm
from tests.service.formats.make import FOLDER, SAMPLE_EVERY, told
from tests.support.backends import scratch_database
from tests.support.in_process import api_client, worker_thread
from tests.support.jobs import SMALL, finish, history, read, run_job

REVISIONS = [file.name.partition("_")[0] for file in sorted(FOLDER.parents[2].glob("alembic/versions/*.py"))]


def in_utc(value):
    return value.replace(tzinfo=UTC) if isinstance(value, datetime) else value


def copy_to_postgresql(sqlite_url, database, revision):
    migrate(database, revision)
    source, schema = create_engine(sqlite_url), MetaData()
    with source.connect() as reading, database.write() as writing:
        schema.reflect(reading, only=lambda name, _: name != "alembic_version")
        for table in schema.sorted_tables:
            rows = [
                {name: in_utc(value) for name, value in row._asdict().items()} for row in reading.execute(select(table))
            ]
            writing.execute(table.insert(), rows)
            if "number" in table.c:
                writing.execute(select(func.setval(func.pg_get_serial_sequence(table.name, "number"), 10_000)))
    source.dispose()


@pytest.fixture(params=["sqlite", "postgresql"])
def upgraded_url(request, revision, tmp_path):
    (tmp_path / "old").write_bytes(gzip.decompress((FOLDER / f"{revision}.db.gz").read_bytes()))
    old_url = f"sqlite:///{tmp_path}/old"
    with scratch_database(request.param, tmp_path) as empty_url:
        url = old_url if request.param == "sqlite" else empty_url
        with closing(Database(Settings(database_url=url))) as database:
            if url != old_url:
                copy_to_postgresql(old_url, database, revision)
            migrate(database)
        yield url


def holds(now, then):
    """A later version may add fields."""
    if isinstance(then, dict):
        return all(holds(now[field], value) for field, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


def check_stored(api, known):
    assert api.get("/jobs").status_code == 401
    assert api.get("/jobs", headers={"Authorization": f"Bearer {known['revoked_key']}"}).status_code == 401
    api.headers["Authorization"] = f"Bearer {known['key']}"
    assert [job["id"] for job in api.get("/jobs?limit=1000").json()["items"]] == [e["job"]["id"] for e in known["jobs"]]
    for entry in known["jobs"]:
        job = entry["job"]
        # The sweeper may have taken back the jobs of dead workers by now.
        assert holds(read(api, job), {field: job[field] for field in job if job["finished_at"] or field != "status"})
        assert holds(history(api, job)[::SAMPLE_EVERY], entry["history"])
    for path, answer in known.get("parts", {}).items():
        assert holds(api.get(path).json(), answer)
    for experiment in known["experiments"]:
        assert holds(api.get(f"/experiments/{experiment['id']}").json(), experiment)
    assert api.post("/jobs", **known["repeatable"]["request"]).json()["id"] == known["repeatable"]["id"]


def must_resume(job, known):
    """A checkpoint may be given up only by raising its algorithm's `state_version`."""
    return find_algorithm(job["algorithm"]).state_version == known["state_versions"][job["algorithm"]]


def tell_to_the_end(api, known):
    for batch in known.get("open_batches") or [known["open_batch"]]:
        job, asked = read(api, batch), batch
        if not job["spec"].get("parallel"):  # there, an ask opens another batch
            asked = api.post(f"/jobs/{job['id']}/ask").json()
            assert holds(asked | {"id": job["id"]}, batch) or not must_resume(job, known)
        while asked["points"]:
            asked = api.post(f"/jobs/{job['id']}/tell", json=told(job, asked)).json()


@pytest.mark.parametrize("revision", REVISIONS)
def test_an_old_database_reads_the_same_and_its_work_goes_on(revision, upgraded_url):
    known = json.loads((FOLDER / f"{revision}.json").read_text())
    unfinished = [entry["job"] for entry in known["jobs"] if not entry["job"]["finished_at"]]
    half_run = [job for job in unfinished if 0 < job["evaluations"] < job["budget"]]
    assert {job["algorithm"] for job in half_run} == known["state_versions"].keys()

    with api_client(upgraded_url) as api:
        check_stored(api, known)
        before = {job["id"]: history(api, job) for job in half_run if must_resume(job, known)}
        tell_to_the_end(api, known)
        with worker_thread(upgraded_url):
            ended = [finish(api, job) for job in unfinished]
            assert run_job(api, SMALL)["status"] == "succeeded"
        for job in ended:
            points, earlier = history(api, job), before.get(job["id"], [])
            spent = job["evaluations"] if job["spec"].get("stop_early") else job["budget"]
            assert (job["status"], job["evaluations"], points[-1]["evaluations"]) == ("succeeded", spent, spent)
            assert points[: len(earlier)] == earlier, f"{job['algorithm']} started over"  # the times would differ
        for experiment in known["experiments"]:
            results = api.get(f"/experiments/{experiment['id']}").json()["results"]
            assert {result["runs"] for result in results} == {experiment["spec"]["runs"]}
