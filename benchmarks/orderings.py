"""Tours, layouts and flow shops, beside OR-Tools' routing solver, SciPy's `quadratic_assignment` and GC-SFLA.

python -m benchmarks.orderings [--seconds 10]

The problems are drawn here. Each solver gets the same time on one core, and every order is scored by NumPy.
"""

import argparse
import multiprocessing
import resource
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import quadratic_assignment
from scipy.spatial.distance import cdist

import frogleap
from benchmarks.report import print_table

LARGE_TOUR = 10_000


class Problem(NamedTuple):
    name: str
    size: int
    expression: str
    data: dict[str, np.ndarray]
    cost: Callable[[np.ndarray], float]
    peer: Callable[["Problem", float], np.ndarray] | None = None


def tour(size: int) -> Problem:
    cities = np.random.default_rng(size).uniform(0, 10_000, (size, 2))
    distance = cdist(cities, cities).round()
    return Problem(
        f"Tour of {size:,}",
        size,
        "sum(distance[order, roll(order, -1)])",
        {"distance": distance},
        lambda order: distance[order, np.roll(order, -1)].sum(),
        routing,
    )


def layout(rows: int, columns: int) -> Problem:
    """Departments on a grid, of which a third of the pairs exchange anything."""
    size, random = rows * columns, np.random.default_rng(rows * columns)
    places = np.indices((rows, columns)).reshape(2, -1).T
    flow = np.triu(random.integers(1, 10, (size, size)) * (random.random((size, size)) < 1 / 3), 1)
    flow, distance = flow + flow.T, cdist(places, places, "cityblock")
    return Problem(
        f"Layout of {size}",
        size,
        "sum(flow*distance[order][:, order])",
        {"flow": flow, "distance": distance},
        lambda order: (flow * distance[order][:, order]).sum(),
        assignment,
    )


def flow_shop(jobs: int, machines: int) -> Problem:
    times = np.random.default_rng(jobs).integers(1, 100, (jobs, machines))

    def makespan(order: np.ndarray) -> float:
        free = np.zeros(machines + 1)
        for job in order:
            for machine in range(machines):
                free[machine + 1] = max(free[machine], free[machine + 1]) + times[job, machine]
        return float(free[-1])

    name = f"Flow shop of {jobs} by {machines}"
    return Problem(name, jobs, "max(completion_times(times[order]))", {"times": times}, makespan)


def routing(problem: Problem, seconds: float) -> np.ndarray:
    """Guided local search, on a matrix that it holds itself."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    manager = pywrapcp.RoutingIndexManager(problem.size, 1, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(model.RegisterTransitMatrix(problem.data["distance"].astype(int).tolist()))
    settings = pywrapcp.DefaultRoutingSearchParameters()
    settings.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    settings.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    settings.time_limit.FromMilliseconds(int(1000 * seconds))
    solution, index, order = model.SolveWithParameters(settings), model.Start(0), []
    while not model.IsEnd(index):
        order.append(manager.IndexToNode(index))
        index = solution.Value(model.NextVar(index))
    return np.array(order)


def assignment(problem: Problem, seconds: float) -> np.ndarray:
    """SciPy's FAQ method from one random start after another."""
    options, until, ends = {"P0": "randomized", "rng": np.random.default_rng(1)}, time.monotonic() + seconds, []
    while time.monotonic() < until:
        ends.append(quadratic_assignment(problem.data["flow"], problem.data["distance"], options=options))
    return min(ends, key=lambda end: end.fun).col_ind


def solved(expression: str, size: int, data: dict[str, Any], seconds: float, algorithm: str = "auto") -> np.ndarray:
    variables = [{"name": "order", "type": "permutation", "shape": [size]}]
    result = frogleap.minimize(
        expression, variables=variables, data=data, algorithm=algorithm, budget=10**12, time_limit=seconds, seed=1
    )
    return np.array(result.solution["order"], dtype=int)


def row(problem: Problem, seconds: float) -> list[object]:
    size, data = problem.size, problem.data
    orders = [
        solved(problem.expression, size, data, seconds),
        solved(f"sqrt({problem.expression})", size, data, seconds),  # the root hides the form
        solved(problem.expression, size, data, seconds, "gc-sfla"),
        *([problem.peer(problem, seconds)] if problem.peer else []),
    ]
    assert all(sorted(order) == list(range(size)) for order in orders)
    ours, *others = map(problem.cost, orders)
    return [problem.name, f"{ours:,.0f}", *(f"{cost / ours - 1:+.1%}" for cost in others), *[""] * (not problem.peer)]


def large_tour(seconds: float) -> list[object]:
    """In a new process, so that the peak is its own."""

    def run(size: int, seconds: float) -> float:
        east, north = np.random.default_rng(size).random((2, size))
        formula = "sum(hypot(east[order] - east[roll(order, -1)], north[order] - north[roll(order, -1)]))"
        order = solved(formula, size, {"east": east, "north": north}, seconds)
        return float(np.hypot(*(np.diff(axis[order], append=axis[order[0]]) for axis in (east, north))).sum())

    run(20, 0.1)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    length = run(LARGE_TOUR, seconds)
    growth = 1024 * (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before)
    limit = 0.7124 * LARGE_TOUR**0.5  # what the best tour of uniform points tends to, from above
    return [LARGE_TOUR, length / limit, growth / 2**20, growth / (8 * LARGE_TOUR**2)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10)
    seconds = parser.parse_args().seconds
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        header = ["Cities", "Length, to the limit for many cities", "Memory added, MiB", "To a full matrix"]
        print_table(header, [pool.submit(large_tour, seconds).result()])
    problems = [tour(200), tour(1000), layout(5, 8), layout(10, 10), flow_shop(50, 20)]
    header = ["Problem", "`auto`", "General search", "GC-SFLA", "OR-Tools, or SciPy"]
    print_table(header, (row(problem, seconds) for problem in problems))


if __name__ == "__main__":
    main()
