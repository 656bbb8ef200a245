"""Posting jobs and waiting for them, through any HTTP client."""

from typing import Any

import httpx

from frogleap.run import Run
from frogleap.spec import read_spec
from tests.support.processes import wait_until

Json = dict[str, Any]

SMALL = {"algorithm": "gc-sfla", "function": "rastrigin", "dimension": 5, "budget": 2000, "seed": 1}
ENDLESS = {"algorithm": "gc-sfla", "function": "quartic-noise", "dimension": 30, "budget": 10**11, "seed": 1}


def submit(http: httpx.Client, spec: Json, **changes: Any) -> Json:
    answer = http.post("/jobs", json=spec | changes)
    assert answer.status_code == 202, answer.text
    job: Json = answer.json()
    return job


def read(http: httpx.Client, job: Json, wait: float = 0) -> Json:
    answer = http.get(f"/jobs/{job['id']}", params={"wait": wait})
    assert answer.status_code == 200, answer.text
    current: Json = answer.json()
    return current


def finish(http: httpx.Client, job: Json) -> Json:
    return wait_until(lambda: current if (current := read(http, job, wait=30))["finished_at"] else None, 300)


def run_job(http: httpx.Client, spec: Json, **changes: Any) -> Json:
    return finish(http, submit(http, spec, **changes))


def progress_beyond(http: httpx.Client, job: Json) -> Json:
    """The job, once it has stored more evaluations than this copy of it shows."""
    return wait_until(lambda: current if (current := read(http, job))["evaluations"] > job["evaluations"] else None)


def history(http: httpx.Client, job: Json, **parameters: Any) -> list[Json]:
    points: list[Json] = http.get(f"/jobs/{job['id']}/history", params=parameters).json()["points"]
    return points


def _without_times(points: list[Json]) -> list[Json]:
    return [{name: value for name, value in point.items() if name != "elapsed_seconds"} for point in points]


def outcome(http: httpx.Client, job: Json) -> Json:
    """All that must be the same, bit for bit, for the same spec."""
    fields = ("evaluations", "invalid_evaluations", "stop_reason", "best", "verdict", "bound")
    return {field: job[field] for field in fields} | {"history": _without_times(history(http, job))}


def undisturbed_outcome(spec: Json) -> Json:
    """The `outcome` of the spec when the engine runs it in one go, with no service involved."""
    run = Run(read_spec(spec))
    while not run.finished:
        run.advance(60)
    counts = {field: getattr(run, field) for field in ("evaluations", "invalid_evaluations", "stop_reason")}
    counts |= {field: run.conclusion[field] for field in ("verdict", "bound")}
    points = _without_times([point._asdict() for point in run.take_history()])
    return counts | {"best": run.best and run.best.document(), "history": points}
