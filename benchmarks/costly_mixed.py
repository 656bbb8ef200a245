"""Mixed and constrained problems with a small budget: the median distance from the optimum, beside Optuna's samplers.

Every solver is told the same signed violations, and none sees a formula. These are scores, not timings.
"""

import argparse
import math
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import optuna

from benchmarks.costly_peers import SAMPLERS, add_store_option, kept
from benchmarks.costly_problems import PROBLEMS, Outcome, Problem
from benchmarks.report import print_table
from frogleap.run import Run
from frogleap.spec import read_spec

_TIE = 1e-6  # of the optimum's size


def _error(problem: Problem, outcomes: list[Outcome]) -> float:
    values = [value for value, violations in outcomes if value is not None and max(violations, default=0) <= 0]
    return max(min(values, default=math.inf) - problem.optimum, 0.0)


def our_error(problem: Problem, algorithm: str, budget: int, seed: int) -> float:
    spec = {"external": True, "variables": problem.variables, "algorithm": algorithm, "budget": budget, "seed": seed}
    run, outcomes = Run(read_spec(spec)), []
    while not run.finished:
        batch = [problem.simulate(*x) for x in run.ask().tolist()]
        run.tell([value for value, _ in batch], [violations for _, violations in batch] if batch[0][1] else None)
        outcomes += batch
    return _error(problem, outcomes)


def _suggested(trial: optuna.Trial, name: str, **fields: Any) -> float:
    if "choices" in fields:
        return float(fields["choices"].index(trial.suggest_categorical(name, fields["choices"])))
    is_log = fields.get("scale") == "log"
    return trial.suggest_float(name, fields["lower"], fields["upper"], step=fields.get("step"), log=is_log)


def _sampler_error(problem: Problem, sampler: str, budget: int, seed: int) -> float:
    outcomes = []

    def objective(trial: optuna.Trial) -> float:
        value, violations = problem.simulate(*(_suggested(trial, **each) for each in problem.variables))
        outcomes.append((value, violations))
        for index, violation in enumerate(violations):
            trial.set_constraint(str(index), violation)
        return math.nan if value is None else value

    optuna.create_study(sampler=SAMPLERS[sampler](seed=seed)).optimize(objective, budget)
    return _error(problem, outcomes)


def peer_error(folder: Path, name: str, sampler: str, budget: int, seed: int) -> float:
    compute = partial(_sampler_error, PROBLEMS[name], sampler, budget, seed)
    return kept(folder, sampler, f"{name.replace(' ', '-')}-{budget}-{seed}", compute)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budget", type=int, default=60)
    parser.add_argument("--seeds", type=int, nargs="+", default=[11, 12, 13])
    add_store_option(parser)
    options = parser.parse_args()
    names = ["auto", "search", *SAMPLERS]

    def error(name: str, solver: str, seed: int) -> float:
        if solver in SAMPLERS:
            return peer_error(options.kept, name, solver, options.budget, seed)
        return our_error(PROBLEMS[name], solver, options.budget, seed)

    errors = np.array([[[error(name, each, seed) for seed in options.seeds] for each in names] for name in PROBLEMS])
    print_table(["Problem", *names], [(name, *row) for name, row in zip(PROBLEMS, np.median(errors, 2), strict=True)])
    ties = _TIE * np.array([abs(problem.optimum) or 1 for problem in PROBLEMS.values()])[:, None]
    rows = []
    for index, name in list(enumerate(names))[1:]:
        won, lost = (int((errors[:, a] + ties < errors[:, b]).sum()) for a, b in ((0, index), (index, 0)))
        rows.append((name, won, errors[:, 0].size - won - lost, lost))
    print_table(["Runs of auto against", "Better", "Level", "Worse"], rows)


if __name__ == "__main__":
    main()
