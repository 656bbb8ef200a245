"""Fronts of 100 points in 20,000 evaluations, against pymoo's NSGA-II and SMS-EMOA with their defaults.

Every front is scored by pymoo's own code for the problem and the hypervolume, with each objective scaled from the true
front's best (0) to its worst (1), and the reference point at 1.1.
"""

import argparse
import time
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import frogleap
from benchmarks.front_problems import PROBLEMS
from benchmarks.report import print_table

EVALUATIONS, POINTS = 20_000, 100
PEERS = {"NSGA-II": NSGA2, "SMS-EMOA": SMSEMOA}


def _points(solver: str, name: str, problem: Any, seed: int) -> Any:
    if solver in PEERS:
        return minimize(problem, PEERS[solver](pop_size=POINTS), ("n_eval", EVALUATIONS), seed=seed).X
    result = frogleap.minimize(**PROBLEMS[name].spec, budget=EVALUATIONS, front_size=POINTS, seed=seed)
    assert result.nfev <= EVALUATIONS and len(result.front) <= POINTS
    return np.array([point["x"] for point in result.front])


def measured(solver: str, name: str, seed: int) -> tuple[float, float]:
    """The hypervolume and the seconds."""
    _, best, worst, options = PROBLEMS[name]
    problem = get_problem(name.split(",")[0], **options)
    started = time.perf_counter()
    points = _points(solver, name, problem, seed)
    seconds = time.perf_counter() - started
    values, misses = problem.evaluate(points, return_values_of=["F", "G"])
    assert misses.max(initial=0) <= 1e-9
    return float(HV(ref_point=np.full(len(best), 1.1))((values - best) / np.subtract(worst, best))), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13])
    parser.add_argument("--problems", nargs="+", default=list(PROBLEMS), choices=PROBLEMS)
    options = parser.parse_args()
    measured("auto", "bnh", 0)  # loads the kernels
    rows = []
    for name in options.problems:
        runs = np.array([[measured(solver, name, seed) for seed in options.seeds] for solver in ("auto", *PEERS)])
        (ours, *peers), (seconds, *peer_seconds) = runs.mean(axis=1).T.tolist()
        ratio = ours / max(peers) if max(peers) else np.inf
        rows.append((name, ours, *peers, ratio, *(seconds / each for each in peer_seconds)))
    print_table(
        ["Problem", "auto", *PEERS, "auto / better", *(f"Time / {peer}" for peer in PEERS)],
        [(name, *(f"{each:.4f}" for each in figures), one, other) for name, *figures, one, other in rows],
    )
    ratios, *times = np.array([row[-3:] for row in rows]).T
    print(f"\nHypervolume ratio: median {np.median(ratios):.4f}, least {ratios.min():.4f}", end="; ")
    print(f"mean {ratios[ratios < 2].mean():.4f} without the {(ratios >= 2).sum()} above 2.")
    for peer, its in zip(PEERS, times, strict=True):
        print(f"Time against {peer}: mean {its.mean():.3f}, largest {its.max():.3f}.")


if __name__ == "__main__":
    main()
