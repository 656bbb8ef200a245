"""An experiment on two workers, against the same runs in two bare processes; and how a large one is accepted.

The bare processes are warm and store nothing. The service's time runs from the POST to the finished statistics.
"""

import argparse
import multiprocessing
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from multiprocessing.pool import Pool
from pathlib import Path
from typing import Any

import httpx

from benchmarks.paper.studies import study_spec
from benchmarks.report import print_table
from frogleap.comparison.experiment import read_experiment
from frogleap.run import Run
from frogleap.spec import JobSpec
from tests.support.backends import scratch_database
from tests.support.servers import Server, under_celery

Json = dict[str, Any]
WORKERS = 2
STUDIES = {"table-2": 2, "six-algorithms": 6}  # and the runs of each cell


def run_bare(spec: JobSpec) -> float | None:
    run = Run(spec)
    run.advance()
    return best.value if (best := run.best) else None


def time_bare(pool: Pool, raw: Json) -> tuple[float, list[float | None]]:
    specs = list(read_experiment(raw).job_specs())
    started = time.perf_counter()
    values = pool.map(run_bare, specs, chunksize=1)
    return time.perf_counter() - started, values


def time_service(http: httpx.Client, raw: Json) -> tuple[float, list[float | None]]:
    started = time.perf_counter()
    experiment = http.post("/experiments?wait=60", json=raw).raise_for_status().json()
    while not experiment["finished_at"]:
        experiment = http.get(f"/experiments/{experiment['id']}?wait=60").raise_for_status().json()
    by_repeat = zip(*(result["values"] for result in experiment["results"]), strict=True)
    return time.perf_counter() - started, [value for values in by_repeat for value in values]


def overhead(http: httpx.Client, pool: Pool, raw: Json, rounds: int) -> list[object]:
    time_service(http, raw | {"runs": 2, "budget": 1000})  # loads the kernels
    time_bare(pool, raw | {"runs": 2, "budget": 1000})
    bare, served = [], []
    for _ in range(rounds):
        (bare_seconds, expected), (seconds, values) = time_bare(pool, raw), time_service(http, raw)
        if values != expected:
            raise SystemExit("The service and the bare processes disagree on the results")
        bare.append(bare_seconds)
        served.append(seconds)
    medians = statistics.median(bare), statistics.median(served)
    return [f"{len(values)} x {raw['budget']:,}", *medians, medians[1] / medians[0]]


def large_experiment(http: httpx.Client) -> list[float]:
    """Seconds to accept 10,000 runs, for a small job posted behind them to end, and to cancel them."""
    raw = study_spec("table-2")
    large = raw | {"problems": raw["problems"][:10], "runs": 500}
    accepted = http.post("/experiments", json=large).raise_for_status()
    job = http.post("/jobs?wait=60", json={"function": "sphere", "dimension": 3, "budget": 1000})
    if job.json()["status"] != "succeeded":
        raise SystemExit("The small job did not end within a minute")
    cancelled = http.post(f"{accepted.headers['Location']}/cancel").raise_for_status()
    return [answer.elapsed.total_seconds() for answer in (accepted, job, cancelled)]


@contextmanager
def service(mode: str) -> Iterator[httpx.Client]:
    """`embedded` is SQLite with local workers; `celery` is PostgreSQL and Redis."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url = stack.enter_context(scratch_database("postgresql" if mode == "celery" else "sqlite", folder))
        if mode == "celery":
            yield stack.enter_context(under_celery(folder, url, WORKERS))[0].http
        else:
            yield stack.enter_context(Server(folder, url, WORKERS)).http


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--modes", nargs="+", choices=["embedded", "celery"], default=["embedded", "celery"])
    parser.add_argument("--rounds", type=int, default=3, help="each side is timed this often, in turn")
    options = parser.parse_args()
    overheads, large = [], []
    with multiprocessing.get_context("spawn").Pool(WORKERS) as pool:
        for mode in options.modes:
            with service(mode) as http:
                for name, runs in STUDIES.items():
                    raw = study_spec(name) | {"runs": runs}
                    overheads.append([mode, name, *overhead(http, pool, raw, options.rounds)])
                large.append([mode, *large_experiment(http)])
    print_table(["Service", "Study", "Runs x evaluations", "Bare, s", "Experiment, s", "Ratio"], overheads)
    print_table(["Service", "Accepting 10,000 runs, s", "A small job behind them, s", "Cancelling them, s"], large)


if __name__ == "__main__":
    main()
