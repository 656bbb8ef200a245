"""Makes the database of today's format that test_upgrade.py opens with every later version.

python -m tests.service.formats.make

It writes REVISION.db.gz, a SQLite file, and REVISION.json, which holds the API's answers about it. Run it once for
each new migration. The files of a format that has been released must never be made again.
"""

import gzip
import json
import math
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path

from app.cli.service import open_database
from app.jobs.resume import resume
from app.settings import Settings
from app.store.keys import create_key, revoke_key
from app.store.progress import Progress, save_progress
from app.store.queue import claim_job
from app.store.tables import Lane
from frogleap.algorithms import ALGORITHM_NAMES, find_algorithm
from tests.support.engine_jobs import ENGINE_JOBS
from tests.support.in_process import api_client
from tests.support.jobs import history, read, submit
from tests.support.receiver import Receiver

FOLDER = Path(__file__).parent
SAMPLE_EVERY = 100  # of a history's points

PLAIN = {"function": "rastrigin", "dimension": 3, "budget": 300, "seed": 1}
# Its repair of the equality makes a run advance in small steps, so that it can be stopped halfway.
RICH = {
    "expression": "sum((rate*t + count - offset)^2) + size",
    "variables": [
        {"name": "rate", "lower": 0.01, "upper": 10, "scale": "log"},
        {"name": "count", "lower": 0, "upper": 9, "type": "integer"},
        {"name": "size", "values": [1, 2.5, 4]},
        {"name": "a", "lower": -5, "upper": 5},
        {"name": "b", "lower": -5, "upper": 5},
    ],
    "definitions": {"offset": "a*b"},
    "data": {"t": [1, 2, 3]},
    "constraints": ["a + b == 1", "rate <= 5"],
    "budget": 10_000,
    "seed": 2,
}
FRONT = {"objectives": [{"expression": "x1^3"}, {"expression": "x2^2 - x1"}], "bounds": [[0, 1]] * 2, "front_size": 5}
EXTERNAL = {"external": True, "dimension": 2, "bounds": [0, 1], "budget": 24, "seed": 4}
EXTERNAL_KINDS = (
    {"algorithm": "search", "budget": 60},
    {"budget": 250},
    {"parallel": 2, "observations": [{"x": [0.5, 0.25], "value": 0.75}]},
    {"noisy": True},
    {"objectives": [{}, {"goal": "maximize"}]},
)


def told(job, asked):
    values = [[sum(x), x[0]] if job.get("objectives", 1) > 1 else sum(x) for x in asked["points"]]
    return {"batch": asked["batch"], "values": values}


def work_on_next(database, evaluations, hand_back=False):
    """Take the next job that has not started, and run it this far. Unless it is handed back, its worker dies."""
    claim = claim_job(database, "a worker", 600, (Lane.NEW, Lane.EXPERIMENT, Lane.NEW))
    run = resume(database, claim)
    while not run.finished and run.evaluations < evaluations:
        run.advance(0)
    save_progress(database, claim, Progress.take(run), hand_back)


def fill(api, database, webhook):
    for number, algorithm in enumerate(ALGORITHM_NAMES):
        submit(api, PLAIN, algorithm=algorithm)
        work_on_next(database, PLAIN["budget"])
        submit(api, RICH, algorithm=algorithm)
        work_on_next(database, RICH["budget"] / 2, hand_back=number % 2)

    submit(api, {"expression": "x1", "bounds": [[0, 1]], "constraints": ["x1 >= 2"], "seed": 5})
    work_on_next(database, math.inf)
    for spec in (*ENGINE_JOBS, FRONT | {"budget": 5000}):
        for evaluations in (math.inf, 2):
            submit(api, spec, seed=5)
            work_on_next(database, evaluations, hand_back=True)

    submit(
        api,
        {"expression": "sqrt(x1)", "bounds": [[-2, -1]], "budget": 10, "name": "fails \N{FROG FACE}"},
        webhook=webhook,
    )
    work_on_next(database, 10)
    cancelled = submit(api, RICH, algorithm="gc-sfla")
    work_on_next(database, 100, hand_back=True)
    api.post(f"/jobs/{cancelled['id']}/cancel").raise_for_status()

    problems = [{"function": "sphere", "dimension": 2}]
    experiment = {"algorithms": ["gc-sfla", "sfla"], "problems": problems, "runs": 2, "budget": 100, "seed": 3}
    api.post("/experiments", json=experiment).raise_for_status()
    for _ in range(2):
        work_on_next(database, 100)

    open_batches = []
    for kind in EXTERNAL_KINDS:
        job = submit(api, EXTERNAL | kind)
        asked = api.post(f"/jobs/{job['id']}/ask").json()
        for _ in range(2):
            asked = api.post(f"/jobs/{job['id']}/tell", json=told(job, asked)).raise_for_status().json()
        open_batches.append(asked | {"id": job["id"]})
    repeatable = {"json": PLAIN, "headers": {"Idempotency-Key": "once"}}
    return {
        "open_batches": open_batches,
        "repeatable": {"request": repeatable, "id": api.post("/jobs", **repeatable).json()["id"]},
    }


def parts_of(job):
    paths = (
        ["front"] * (job["objectives"] > 1)
        + ["report"] * (job["verdict"] == "infeasible")
        + ["observations?importances=false"] * job["external"]
    )
    return [f"/jobs/{job['id']}/{path}" for path in paths]


def answers(api):
    jobs = [read(api, job) for job in api.get("/jobs?limit=1000").json()["items"]]
    experiments = [api.get(f"/experiments/{each['id']}").json() for each in api.get("/experiments").json()["items"]]
    return {
        "jobs": [{"job": job, "history": history(api, job)[::SAMPLE_EVERY]} for job in jobs],
        "parts": {path: api.get(path).json() for job in jobs for path in parts_of(job)},
        "experiments": [{field: each[field] for field in ("id", "status", "spec")} for each in experiments],
    }


def main():
    with tempfile.TemporaryDirectory() as folder:
        url = f"sqlite:///{folder}/made"
        with closing(open_database(Settings(database_url=url))) as database:
            with database.write() as connection:
                keys = {"key": create_key(connection, "ada"), "revoked_key": create_key(connection, "bob")}
                revoke_key(connection, "bob")
            with Receiver(lambda _: (503, {})) as receiver, api_client(url, **receiver.settings) as api:
                api.headers["Authorization"] = f"Bearer {keys['key']}"
                known = keys | fill(api, database, receiver.url) | answers(api)
        with closing(sqlite3.connect(f"{folder}/made", isolation_level=None)) as made:
            made.execute("UPDATE jobs SET lease_ends = lease_ends - 600")
            made.execute("VACUUM INTO ?", [f"{folder}/compact"])
            [revision] = made.execute("SELECT version_num FROM alembic_version").fetchone()
        (FOLDER / f"{revision}.db.gz").write_bytes(gzip.compress(Path(folder, "compact").read_bytes(), mtime=0))
    known["state_versions"] = {name: find_algorithm(name).state_version for name in ALGORITHM_NAMES}
    (FOLDER / f"{revision}.json").write_text(json.dumps(known) + "\n")


if __name__ == "__main__":
    main()
