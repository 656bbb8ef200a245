"""How soon `auto` reaches the optimum of a smooth problem, beside `search` and SciPy's SLSQP.

The problems are from Hock and Schittkowski's "Test Examples for Nonlinear Programming Codes" (1981), with their
starts. `search` needs a box, so a missing bound becomes 100 beyond the start. SciPy gets compiled Python functions.
"""

import math
import re
import statistics
import time
from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

import frogleap
from benchmarks.report import print_table

TOLERANCE, REACH, ROUNDS = 1e-6, 100, 5


class Problem(NamedTuple):
    optimum: float
    start: list[float]
    expression: str
    constraints: tuple[str, ...] = ()
    bounds: Any = (None, None)


# fmt: off
PROBLEMS = {
    6: Problem(0, [-1.2, 1], "(1 - x1)^2", ("10*(x2 - x1^2) == 0",)),
    10: Problem(-1, [-10, 10], "x1 - x2", ("-3*x1^2 + 2*x1*x2 - x2^2 + 1 >= 0",)),
    14: Problem(9 - 2.875 * 7**0.5, [2, 2], "(x1 - 2)^2 + (x2 - 1)^2", ("x1 - 2*x2 == -1", "x1^2/4 + x2^2 <= 1")),
    27: Problem(0.04, [2, 2, 2], "0.01*(x1 - 1)^2 + (x2 - x1^2)^2", ("x1 + x3^2 == -1",)),
    35: Problem(
        1 / 9, [0.5] * 3, "9 - 8*x1 - 6*x2 - 4*x3 + 2*x1^2 + 2*x2^2 + x3^2 + 2*x1*x2 + 2*x1*x3",
        ("x1 + x2 + 2*x3 <= 3",), (0, None),
    ),
    39: Problem(-1, [2] * 4, "-x1", ("x2 - x1^3 == x3^2", "x1^2 - x2 == x4^2")),
    43: Problem(
        -44, [0] * 4, "x1^2 + x2^2 + 2*x3^2 + x4^2 - 5*x1 - 5*x2 - 21*x3 + 7*x4",
        (
            "x1^2 + x2^2 + x3^2 + x4^2 + x1 - x2 + x3 - x4 <= 8", "x1^2 + 2*x2^2 + x3^2 + 2*x4^2 - x1 - x4 <= 10",
            "2*x1^2 + x2^2 + x3^2 + 2*x1 - x2 - x4 <= 5",
        ),
    ),
    64: Problem(
        6299.842428, [1] * 3, "5*x1 + 50000/x1 + 20*x2 + 72000/x2 + 10*x3 + 144000/x3",
        ("4/x1 + 32/x2 + 120/x3 <= 1",), (1e-5, None),
    ),
    71: Problem(
        17.0140173, [1, 5, 5, 1], "x1*x4*(x1 + x2 + x3) + x3",
        ("x1*x2*x3*x4 >= 25", "x1^2 + x2^2 + x3^2 + x4^2 == 40"), (1, 5),
    ),
    77: Problem(
        0.24150513, [2] * 5, "(x1 - 1)^2 + (x1 - x2)^2 + (x3 - 1)^2 + (x4 - 1)^4 + (x5 - 1)^6",
        ("x1^2*x4 + sin(x4 - x5) == 2*sqrt(2)", "x2 + x3^4*x4^2 == 8 + sqrt(2)"),
    ),
    78: Problem(
        -2.91970041, [-2, 1.5, 2, -1, -1], "x1*x2*x3*x4*x5",
        ("x1^2 + x2^2 + x3^2 + x4^2 + x5^2 == 10", "x2*x3 == 5*x4*x5", "x1^3 + x2^3 == -1"),
    ),
    79: Problem(
        0.0787768209, [2] * 5, "(x1 - 1)^2 + (x1 - x2)^2 + (x2 - x3)^2 + (x3 - x4)^4 + (x4 - x5)^4",
        ("x1 + x2^2 + x3^3 == 2 + 3*sqrt(2)", "x2 - x3^2 + x4 == 2*sqrt(2) - 2", "x1*x5 == 2"),
    ),
    100: Problem(
        680.6300574, [1, 2, 0, 4, 0, 1, 1],
        "(x1 - 10)^2 + 5*(x2 - 12)^2 + x3^4 + 3*(x4 - 11)^2 + 10*x5^6 + 7*x6^2 + x7^4 - 4*x6*x7 - 10*x6 - 8*x7",
        (
            "2*x1^2 + 3*x2^4 + x3 + 4*x4^2 + 5*x5 <= 127", "7*x1 + 3*x2 + 10*x3^2 + x4 - x5 <= 282",
            "23*x1 + x2^2 + 6*x6^2 - 8*x7 <= 196", "4*x1^2 + x2^2 - 3*x1*x2 + 2*x3^2 + 5*x6 - 11*x7 <= 0",
        ),
    ),
}
# fmt: on


def seconds_to_optimum(problem: Problem, algorithm: str, seed: int) -> float:
    """Of the whole call, reading the formula included. Infinite if the default budget ends first."""
    lower, upper = problem.bounds
    boxed = [(x - REACH if lower is None else lower, x + REACH if upper is None else upper) for x in problem.start]
    target = problem.optimum + TOLERANCE * max(abs(problem.optimum), 1)
    fields = {"constraints": list(problem.constraints), "initial": problem.start, "target": target, "seed": seed}
    bounds = boxed if algorithm == "search" else [problem.bounds] * len(problem.start)
    started = time.perf_counter()
    result = frogleap.minimize(problem.expression, bounds, algorithm, **fields)
    return time.perf_counter() - started if result.feasible and result.fun <= target else math.inf


def scipy_seconds(problem: Problem) -> float:
    def compiled(formula: str) -> Any:
        code = re.sub(r"x(\d)", lambda match: f"x[{int(match[1]) - 1}]", formula).replace("^", "**")
        return eval(f"lambda x: {code}", vars(np).copy())

    constraints = []
    for text in problem.constraints:
        left, relation, right = re.split(r" ([<>=]=) ", text)
        excess = f"({right}) - ({left})" if relation == "<=" else f"({left}) - ({right})"
        constraints.append({"type": "eq" if relation == "==" else "ineq", "fun": compiled(excess)})
    objective, bounds = compiled(problem.expression), [problem.bounds] * len(problem.start)
    started = time.perf_counter()
    result = optimize.minimize(objective, problem.start, method="SLSQP", bounds=bounds, constraints=constraints)
    reached = result.success and result.fun <= problem.optimum + TOLERANCE * max(abs(problem.optimum), 1)
    return time.perf_counter() - started if reached else math.inf


def main() -> None:
    rows = []
    for number, problem in PROBLEMS.items():
        rounds = [
            [*(seconds_to_optimum(problem, name, seed) for name in ("auto", "search")), scipy_seconds(problem)]
            for seed in range(1 + ROUNDS)
        ]
        auto, search, scipy = (1000 * statistics.median(column) for column in zip(*rounds[1:], strict=True))
        rows.append((number, auto, search, scipy, search / auto))
    rows.append(("Median", *(statistics.median(column) for column in list(zip(*rows, strict=True))[1:])))
    print_table(["Problem", "`auto`, ms", "`search`, ms", "SciPy, ms", "`search` over `auto`"], rows)


if __name__ == "__main__":
    main()
