"""What each stage of `search` contributes, and what GC-SFLA would as another. Scores, the same on every run."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np

import frogleap
from benchmarks.bbob_solvers import TUNING_INSTANCES, Trial, errors_of, share_of_targets
from benchmarks.boxed_fits import FITS
from benchmarks.designs import DESIGNS, Design
from benchmarks.report import print_table
from benchmarks.rugged import RUGGED
from frogleap.algorithms.portfolio.schedule import AutoParameters

WHOLE, WITH_FROGS = "`search`", "With GC-SFLA first"
VARIANTS = [WHOLE, *AutoParameters.model_fields, WITH_FROGS]
BBOB_CASES = ((5, 10_000), (10, 10_000), (10, 100))  # variables, and evaluations for each
FROGS_SHARE = 0.1
SETS = {"Designs": DESIGNS, "Fits": FITS, "Rugged": RUGGED}
PRECISION = 1e-6  # for those, which get the default budget


def minimize(variant: str, objective: Any, budget: int, **fields: Any) -> frogleap.OptimizeResult:
    if variant == WITH_FROGS:
        opening = frogleap.minimize(objective, algorithm="gc-sfla", budget=int(FROGS_SHARE * budget), **fields)
        budget, fields["initial"] = budget - opening.nfev, opening.x
    switches = {variant: False} if variant in AutoParameters.model_fields else {}
    return frogleap.minimize(objective, algorithm="search", budget=budget, parameters=switches, **fields)


def on_bbob(variant: str, trial: Trial) -> None:
    minimize(variant, trial.many, trial.budget, bounds=trial.bounds, seed=trial.new_seed(), vectorized=True)


def is_solved(variant: str, design: Design, seed: int) -> bool:
    fields, target = dict(design.spec), design.optimum + PRECISION * abs(design.optimum)
    budget = 10_000 * len(fields.get("variables") or fields["bounds"])
    result = minimize(variant, fields.pop("expression"), budget, seed=seed, target=target, **fields)
    return result.stop_reason == "target"


def scores(variant: str, seeds: int) -> list[float]:
    shares = [
        [share_of_targets(errors_of(partial(on_bbob, variant), TUNING_INSTANCES, n, each * n, s)) for s in range(seeds)]
        for n, each in BBOB_CASES
    ]
    solved = [
        [is_solved(variant, design, seed) for design in problems.values() for seed in range(3 * seeds)]
        for problems in SETS.values()
    ]
    return [float(np.mean(column)) for column in (*shares, *solved)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--seeds", type=int, default=3, help="for each BBOB problem; three times as many for the others"
    )
    with ProcessPoolExecutor() as pool:
        rows = list(pool.map(partial(scores, seeds=parser.parse_args().seeds), VARIANTS))
    names = [f"No `{name}`" if name in AutoParameters.model_fields else name for name in VARIANTS]
    header = ["Variant", *(f"BBOB, n = {n}, {each:,} n" for n, each in BBOB_CASES), *SETS]
    print_table(header, [(name, *row) for name, row in zip(names, rows, strict=True)])


if __name__ == "__main__":
    main()
