"""A worker's resident memory over many different formulas, and over a tenfold budget.

python -m benchmarks.worker_memory [--mode embedded|celery] [--formulas 5000]
"""

import argparse
import random
from collections.abc import Iterable

import httpx
import psutil

from benchmarks.report import print_table
from tests.support.jobs import Json, finish, read, run_job, submit
from tests.support.servers import MODES, deployed

WARM_UP_FORMULAS, BUDGET = 500, 5_000_000
_FUNCTIONS = ("sin", "cos", "tanh", "abs", "exp", "atan", "floor")
_REDUCTIONS = ("sum", "max", "mean")
_MEGABYTE = 2**20


def formula_job(number: int) -> Json:
    """No two have the same constants, and they differ in shape, size and algorithm too."""
    chance = random.Random(number)
    terms = [
        f"{chance.choice(_REDUCTIONS)}({chance.choice(_FUNCTIONS)}({chance.random()}*x)^{chance.randint(1, 4)})"
        for _ in range(chance.randint(1, 4))
    ]
    problem = {"expression": " + ".join(terms), "dimension": chance.randint(2, 30), "bounds": [-2, 2]}
    return problem | {"budget": 200} | ({"algorithm": "gc-sfla"} if number % 2 else {})


def run_formulas(http: httpx.Client, numbers: Iterable[int]) -> None:
    for number in numbers:
        job = http.post("/jobs?wait=60", json=formula_job(number)).json()
        assert (job if job["finished_at"] else finish(http, job))["status"] == "succeeded"


def peak_during(http: httpx.Client, worker: psutil.Process, budget: int) -> float:
    job, peak = submit(http, {"function": "quartic-noise", "dimension": 30, "budget": budget}), 0
    while not (job := read(http, job, wait=0.05))["finished_at"]:
        peak = max(peak, worker.memory_info().rss)
    assert job["evaluations"] == budget
    return peak / _MEGABYTE


def measure(mode: str, formulas: int) -> list[list[object]]:
    with deployed(mode) as (server, parent, _):
        http = server.http
        run_job(http, formula_job(0))
        [worker] = parent.children()
        run_formulas(http, range(WARM_UP_FORMULAS))
        before = worker.memory_info().rss / _MEGABYTE
        run_formulas(http, range(WARM_UP_FORMULAS, WARM_UP_FORMULAS + formulas))
        after = worker.memory_info().rss / _MEGABYTE
        short, long = peak_during(http, worker, BUDGET), peak_during(http, worker, 10 * BUDGET)
    return [
        [mode, f"After {WARM_UP_FORMULAS} formulas, and after {formulas:,} more", before, after, after / before],
        [mode, f"The peak in {BUDGET:,} evaluations, and in ten times as many", short, long, long / short],
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mode", choices=MODES, default="embedded")
    parser.add_argument("--formulas", type=int, default=5000)
    options = parser.parse_args()
    print_table(["Mode", "Resident memory", "MiB", "MiB", "Ratio"], measure(options.mode, options.formulas))


if __name__ == "__main__":
    main()
