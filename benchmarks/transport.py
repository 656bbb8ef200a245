"""A transport problem from its numbers to its answer: Frogleap, PuLP, Pyomo and bare highspy, all with one HiGHS.

Each states the model, solves it and reads the plan back. Exits with 1 unless Frogleap is sooner than both modelling
tools, and within twice the time of highspy.
"""

import argparse
import math
import sys
from functools import partial
from typing import NamedTuple

import highspy
import numpy as np
import pulp
import pyomo.environ as pyo

import frogleap
from benchmarks.report import print_table
from benchmarks.timing import median_seconds
from frogleap.common.arrays import Floats


class Problem(NamedTuple):
    cost: Floats
    supply: Floats
    demand: Floats


def problem_of(size: int, seed: int) -> Problem:
    """Plants and markets at random places, with a fifth more supply than demand."""
    random = np.random.default_rng(seed)
    plants, markets = random.uniform(0, 1000, (2, size, 2))
    supply, demand = random.uniform(50, 150, (2, size))
    cost = np.linalg.norm(plants[:, None] - markets, axis=2).round(2)
    return Problem(cost, (1.2 * supply * demand.sum() / supply.sum()).round(1), demand.round(1))


def by_frogleap(problem: Problem) -> Floats:
    result = frogleap.minimize(
        "sum(cost*ship)",
        variables=[{"name": "ship", "shape": problem.cost.shape, "lower": 0}],
        constraints=["sum(ship, axis=1) <= supply", "sum(ship, axis=0) >= demand"],
        data=problem._asdict(),
    )
    if result.verdict != "optimal":
        sys.exit(f"Frogleap's verdict is {result.verdict}")
    return np.array(result.solution["ship"])


def by_highspy(problem: Problem) -> Floats:
    size, count = len(problem.supply), problem.cost.size
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    none, columns = np.zeros(0, np.int32), np.arange(count, dtype=np.int32)
    solver.addCols(count, problem.cost.ravel(), np.zeros(count), np.full(count, np.inf), 0, none, none, np.zeros(0))
    lower = np.concatenate([np.full(size, -np.inf), problem.demand])
    upper = np.concatenate([problem.supply, np.full(size, np.inf)])
    starts = np.arange(0, 2 * count, size, dtype=np.int32)
    indices = np.concatenate([columns, columns.reshape(size, size).T.ravel()])
    solver.addRows(2 * size, lower, upper, 2 * count, starts, indices, np.ones(2 * count))
    solver.run()
    return np.reshape(solver.getSolution().col_value, (size, size))


def by_pulp(problem: Problem) -> Floats:
    cost, supply, demand = (each.tolist() for each in problem)
    places = range(len(supply))
    model = pulp.LpProblem("transport")
    ship = [[model.add_variable(f"ship_{i}_{j}", 0) for j in places] for i in places]
    model += pulp.LpAffineExpression((ship[i][j], cost[i][j]) for i in places for j in places)
    for k in places:
        model += pulp.lpSum(ship[k]) <= supply[k]
        model += pulp.lpSum(row[k] for row in ship) >= demand[k]
    model.solve(pulp.HiGHS(msg=False))
    return np.array([[each.varValue for each in row] for row in ship])


def by_pyomo(problem: Problem) -> Floats:
    cost, supply, demand = (each.tolist() for each in problem)
    places = range(len(supply))
    model = pyo.ConcreteModel()
    model.ship = ship = pyo.Var(places, places, domain=pyo.NonNegativeReals)
    model.cost = pyo.Objective(expr=pyo.quicksum(cost[i][j] * ship[i, j] for i in places for j in places))
    model.supply = pyo.Constraint(places, rule=lambda _, i: pyo.quicksum(ship[i, j] for j in places) <= supply[i])
    model.demand = pyo.Constraint(places, rule=lambda _, j: pyo.quicksum(ship[i, j] for i in places) >= demand[j])
    pyo.SolverFactory("appsi_highs").solve(model)
    return np.array([[ship[i, j].value for j in places] for i in places])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=300)
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    problem = problem_of(options.size, options.seed)
    ways = {"highspy": by_highspy, "Frogleap": by_frogleap, "PuLP": by_pulp, "Pyomo": by_pyomo}
    costs: dict[str, float] = {}

    def solve(name: str) -> None:
        costs[name] = float((problem.cost * ways[name](problem)).sum())

    bare, ours, *others = times = median_seconds([partial(solve, name) for name in ways], options.rounds)
    rows = [(name, seconds, seconds / bare, costs[name]) for name, seconds in zip(ways, times, strict=True)]
    print_table(["Through", "Seconds", "Times highspy's", "Cost"], rows)
    agree = all(math.isclose(cost, costs["highspy"], rel_tol=1e-6) for cost in costs.values())
    sys.exit(not (agree and ours < min(others) and ours <= 2 * bare))


if __name__ == "__main__":
    main()
