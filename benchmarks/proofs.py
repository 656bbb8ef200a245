"""What proofs cost: a small linear job beside a bare HiGHS call, and the short try at a proof on the designs."""

import statistics
import time
from functools import partial
from typing import Any
from unittest import mock

import highspy
import numpy as np

from benchmarks.designs import DESIGNS
from benchmarks.report import print_table
from benchmarks.timing import median_seconds
from frogleap.engines.solvers.scip import Scip
from frogleap.run import Run
from frogleap.run.admission import read_spec


def run_job(spec: dict[str, Any]) -> Run:
    run = Run(read_spec({"seed": 1, **spec}))
    run.advance()
    return run


def transport(sources: int, sinks: int) -> dict[str, Any]:
    chance = np.random.default_rng(1)
    demand = chance.integers(10, 100, sinks)
    data = {
        "cost": chance.integers(1, 30, (sources, sinks)).tolist(),
        "supply": [int(demand.sum()) // sources + 10] * sources,
        "demand": demand.tolist(),
    }
    return {
        "expression": "sum(cost*ship)",
        "variables": [{"name": "ship", "shape": [sources, sinks], "lower": 0}],
        "constraints": ["sum(ship, axis=1) <= supply", "sum(ship, axis=0) >= demand"],
        "data": data,
    }


def bare_highs(cost: list[list[int]], supply: list[int], demand: list[int]) -> float:
    highs, costs = highspy.Highs(), np.array(cost, dtype=np.float64)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    columns = np.arange(costs.size, dtype=np.int32).reshape(costs.shape)
    highs.addVars(costs.size, np.zeros(costs.size), np.full(costs.size, np.inf))
    highs.changeColsCost(costs.size, columns.ravel(), costs.ravel())
    for row, most in zip(columns, supply, strict=True):
        highs.addRow(-np.inf, most, len(row), row, np.ones(len(row)))
    for row, least in zip(columns.T.copy(), demand, strict=True):
        highs.addRow(least, np.inf, len(row), row, np.ones(len(row)))
    highs.run()
    return highs.getObjectiveValue()


def linear_jobs() -> None:
    rows = []
    for sources, sinks, rounds in ((4, 5, 21), (20, 50, 11), (200, 500, 1)):
        spec = transport(sources, sinks)
        run, bare = run_job(spec), partial(bare_highs, **spec["data"])
        assert run.best and run.conclusion["verdict"] == "optimal" and abs(run.best.value / bare() - 1) < 1e-9
        own, peer = median_seconds([partial(run_job, spec), bare], rounds)
        rows.append((sources * sinks, 1e3 * own, 1e3 * peer, 1e3 * (own - peer)))
    print_table(("Variables", "Spec to verdict, ms", "Bare HiGHS, ms", "Added, ms"), rows)


def short_tries() -> None:
    spent: list[float] = []
    work = Scip.work

    def timed(engine: Scip) -> None:
        started = time.perf_counter()
        try:
            work(engine)
        finally:
            spent.append(time.perf_counter() - started)

    rows = []
    with mock.patch.object(Scip, "work", timed):
        run_job(DESIGNS["g06"].spec)  # loads the kernels and the solver
        for name, design in DESIGNS.items():
            spent.clear()
            verdict = run_job(design.spec).conclusion["verdict"]
            default = sum(spent)
            spent.clear()
            run_job({**design.spec, "budget": 10_000})
            rows.append((name, verdict, default, sum(spent, 0.0)))
    print_table(("Design", "Verdict", "Short try, s", "With a budget of 10,000, s"), rows)
    seconds = [row[2] for row in rows]
    print(f"The short try adds {statistics.median(seconds):.2f} s at the median, and {max(seconds):.2f} s at most.")


if __name__ == "__main__":
    linear_jobs()
    short_tries()
