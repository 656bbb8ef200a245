"""GC-SFLA on typed formulas, against the C++ libraries on their built-in functions and against SciPy.

Each figure is the processor time of a whole run on one core, set-up included, divided by its evaluations: the
best of a few rounds, in which the solvers take turns.
"""

import argparse
import math
import statistics
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pygmo
from fcmaes import decpp
from scipy.optimize import Bounds, differential_evolution

import frogleap
from benchmarks.report import print_table
from frogleap.common.arrays import Floats
from frogleap.compiled.cache import load
from frogleap.formula.bytecode.execution import point_rows
from frogleap.formula.bytecode.interpreter import evaluate
from frogleap.problems.formulas import read_model
from frogleap.spec import read_spec


class Case(NamedTuple):
    name: str
    formula: str
    built_in: Any  # pygmo's class, whose box every solver gets
    with_numpy: Callable[[Floats], Any]  # a column for each point


CASES = (
    Case(
        "Rastrigin",
        "sum(x^2 - 10*cos(2*pi*x) + 10)",
        pygmo.rastrigin,
        lambda x: np.sum(x**2 - 10 * np.cos(2 * np.pi * x) + 10, axis=0),
    ),
    Case(
        "Ackley",
        "-20*exp(-0.2*sqrt(mean(x^2))) - exp(mean(cos(2*pi*x))) + 20 + e",
        pygmo.ackley,
        lambda x: 20 + np.e - 20 * np.exp(-0.2 * np.sqrt(np.mean(x**2, 0))) - np.exp(np.mean(np.cos(2 * np.pi * x), 0)),
    ),
    Case(
        "Rosenbrock",
        "sum(100*(x[1:] - x[:-1]^2)^2 + (1 - x[:-1])^2)",
        pygmo.rosenbrock,
        lambda x: np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2, axis=0),
    ),
    Case(
        "Schwefel 2.26",
        "418.9828872724338*n - sum(x*sin(sqrt(abs(x))))",
        pygmo.schwefel,
        lambda x: 418.9828872724338 * len(x) - np.sum(x * np.sin(np.sqrt(np.abs(x))), axis=0),
    ),
)
POPULATION = 200  # GC-SFLA's
PYTHON_SHARE = 0.05  # of the budget, for the peers that call a Python function

# A solver returns how many evaluations it made.
Solver = Callable[[Case, Floats, int, int], int]


def gc_sfla(case: Case, box: Floats, budget: int, seed: int) -> int:
    return frogleap.minimize(case.formula, box.T, "gc-sfla", budget, seed).nfev


def formula_alone(case: Case, box: Floats, budget: int, seed: int) -> int:
    program = read_model(read_spec({"expression": case.formula, "bounds": box.T.tolist()})).scoring
    count = 8 * POPULATION * max(1, 30 // box.shape[1])
    points = point_rows(count, box.shape[1])
    points[:count] = np.random.default_rng(seed).uniform(*box, (count, box.shape[1]))
    arguments = (program, points, 0, count, np.empty((count, len(program.outputs))))
    calls = math.ceil(4 * budget / count)
    for _ in range(calls):
        load(evaluate, *arguments).call(*arguments)
    return calls * count


def from_pygmo(algorithm: Any) -> Solver:
    def solve(case: Case, box: Floats, budget: int, seed: int) -> int:
        population = pygmo.population(case.built_in(box.shape[1]), POPULATION, seed=seed)
        solver = pygmo.algorithm(algorithm(gen=budget // POPULATION - 1, ftol=0, xtol=0, seed=seed))
        return int(solver.evolve(population).problem.get_fevals())

    return solve


def from_scipy(case: Case, box: Floats, budget: int, seed: int) -> int:
    start = np.random.default_rng(seed).uniform(*box, (POPULATION, box.shape[1]))
    settings = {"tol": 0, "atol": -1, "polish": False, "vectorized": True, "updating": "deferred"}
    generations = math.ceil(PYTHON_SHARE * budget / POPULATION)
    result = differential_evolution(case.with_numpy, box.T, maxiter=generations, init=start, rng=seed, **settings)
    return int(result.nit + 1) * POPULATION


def from_fcmaes(case: Case, box: Floats, budget: int, seed: int) -> int:
    evaluations, generator = math.ceil(PYTHON_SHARE * budget), np.random.default_rng(seed)
    return int(decpp.minimize(case.with_numpy, bounds=Bounds(*box), max_evaluations=evaluations, rg=generator).nfev)


SOLVERS: dict[str, Solver] = {
    "GC-SFLA": gc_sfla,
    "Formula alone": formula_alone,
    "pygmo `de`": from_pygmo(pygmo.de),
    "pygmo `sade`": from_pygmo(pygmo.sade),
    "SciPy": from_scipy,
    "fcmaes": from_fcmaes,
}


def check_that_all_solve_the_same(case: Case, box: Floats) -> None:
    point = np.random.default_rng(0).uniform(*box)
    ours = read_model(read_spec({"expression": case.formula, "bounds": box.T.tolist()})).evaluate(point).values[0]
    theirs = pygmo.problem(case.built_in(len(point))).fitness(point)[0]
    np.testing.assert_allclose([theirs, case.with_numpy(point)], ours)


def nanoseconds(case: Case, dimension: int, rounds: int) -> dict[str, float]:
    box = np.array(pygmo.problem(case.built_in(dimension)).get_bounds())
    check_that_all_solve_the_same(case, box)
    budget = min(500_000, 15_000_000 // dimension)
    gc_sfla(case, box, POPULATION, 0)  # loads the kernels
    best = dict.fromkeys(SOLVERS, math.inf)
    for seed in range(rounds):
        for name, solve in SOLVERS.items():
            started = time.process_time_ns()
            evaluations = solve(case, box, budget, seed)
            best[name] = min(best[name], (time.process_time_ns() - started) / evaluations)
    return best


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dimensions", type=int, nargs="+", default=[10, 30, 100, 1000])
    parser.add_argument("--rounds", type=int, default=15)
    options = parser.parse_args()
    rows, summary = [], []
    for dimension in options.dimensions:
        ratios = []
        for case in CASES:
            times = nanoseconds(case, dimension, options.rounds)
            ratios.append(min(times["pygmo `de`"], times["pygmo `sade`"]) / times["GC-SFLA"])
            rows.append((dimension, case.name, *times.values(), ratios[-1]))
        summary.append((dimension, statistics.geometric_mean(ratios), min(ratios)))
    print("Nanoseconds for each evaluation. The ratio is the faster of pygmo's two over GC-SFLA.")
    print_table(("Variables", "Function", *SOLVERS, "Ratio"), rows)
    print_table(("Variables", "Geometric mean of the ratios", "Least"), summary)


if __name__ == "__main__":
    main()
