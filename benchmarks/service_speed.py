"""What the service adds to a run: a long job against the library, a short one against a GET, two workers against one.

python -m benchmarks.service_speed [--mode embedded|celery] [--only long|short|workers]
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import httpx

import frogleap
from benchmarks.report import print_table
from benchmarks.timing import median_seconds
from tests.support.jobs import Json, finish, run_job, submit
from tests.support.servers import MODES, deployed

JOB: Json = {"algorithm": "gc-sfla", "function": "rastrigin", "dimension": 30, "seed": 1}
LOADS = ((24, 500_000), (4, 5_000_000))  # the jobs posted at once, and the budget of each


def in_library(budget: int) -> None:
    frogleap.minimize(JOB["function"], None, JOB["algorithm"], budget, JOB["seed"], dimension=JOB["dimension"])


def through_http(http: httpx.Client, budget: int) -> None:
    job = http.post("/jobs?wait=60", json=JOB | {"budget": budget}).json()
    assert job["evaluations"] == budget, job


def compared(
    name: str, ours: Callable[[], object], peer: str, theirs: Callable[[], object], rounds: int
) -> list[object]:
    seconds, peers_seconds = median_seconds([ours, theirs], rounds)
    return [name, 1000 * seconds, peer, 1000 * peers_seconds, seconds / peers_seconds]


def long_job(mode: str) -> list[object]:
    with deployed(mode, workers=2) as (server, _, _):
        ours, theirs = partial(through_http, server.http, 5_000_000), partial(in_library, 5_000_000)
        return [*compared("5,000,000 evaluations through HTTP", ours, "in the library", theirs, 31), "at most 1.1"]


def short_job(mode: str) -> list[object]:
    with deployed(mode, workers=2) as (server, _, _):
        path = f"/jobs/{run_job(server.http, JOB, budget=1000)['id']}"
        ours, theirs = partial(through_http, server.http, 1000), lambda: server.http.get(path).json()["best"]
        return [*compared("1,000 evaluations with `wait`", ours, "`GET /jobs/{id}`", theirs, 300), "at most 10"]


def many_jobs(http: httpx.Client, count: int, budget: int) -> None:
    posted = [submit(http, JOB, budget=budget) for _ in range(count)]
    assert all(finish(http, job)["status"] == "succeeded" for job in reversed(posted))


def two_workers(mode: str, count: int, budget: int) -> list[object]:
    with deployed(mode, workers=1) as (one, _, _), deployed(mode, workers=2) as (two, _, _):
        slow, fast = partial(many_jobs, one.http, count, budget), partial(many_jobs, two.http, count, budget)
        return [*compared(f"{count} jobs of {budget:,} on one worker", slow, "on two", fast, 15), "at least 1.8"]


def two_processes(count: int, budget: int) -> list[object]:
    """The most that a second worker could give on this machine."""
    budgets = [budget] * count
    with ProcessPoolExecutor(1) as one, ProcessPoolExecutor(2) as two:
        slow, fast = (lambda: list(one.map(in_library, budgets))), (lambda: list(two.map(in_library, budgets)))
        return [*compared("The same runs in one process", slow, "in two", fast, 15), ""]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mode", choices=MODES, help="default: both")
    parser.add_argument("--only", choices=["long", "short", "workers"])
    options = parser.parse_args()
    modes, rows = [options.mode] if options.mode else MODES, []
    for name, measure in {"long": long_job, "short": short_job}.items():
        if options.only in (None, name):
            rows += [[mode, *measure(mode)] for mode in modes]
    for load in LOADS if options.only in (None, "workers") else ():
        rows += [[mode, *two_workers(mode, *load)] for mode in modes]
        rows.append(["no service", *two_processes(*load)])
    print_table(["Mode", "Measured", "ms", "Against", "ms", "Ratio", "Goal"], rows)


if __name__ == "__main__":
    main()
