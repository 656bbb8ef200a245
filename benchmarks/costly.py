"""The share of BBOB's targets that is reached with few evaluations, beside SciPy's COBYQA and Optuna's samplers.

These are scores, not timings. Nothing was tuned on the default instances.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.bbob_solvers import FUNCTIONS, UNSEEN_INSTANCES, Solver, Trial, ours, share_of_targets, solve
from benchmarks.costly_peers import PEERS, add_store_option, kept
from benchmarks.report import print_table


def _error(solver: Solver, *case: int) -> float:
    return solve(solver, Trial(*case)).error


def error_of(name: str, folder: Path, *case: int) -> float:
    if name in PEERS:
        return kept(folder, name, "-".join(map(str, case)), partial(_error, PEERS[name], *case))
    return _error(ours(name), *case)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dimensions", type=int, nargs="+", default=[5, 10])
    parser.add_argument("--budgets", type=int, nargs="+", default=[20], help="evaluations a variable")
    parser.add_argument("--instances", type=int, nargs="+", default=list(UNSEEN_INSTANCES[:3]))
    parser.add_argument("--solvers", nargs="+", default=["auto", "search", *PEERS])
    parser.add_argument("--by-function", action="store_true", help="also print a table for each dimension and budget")
    add_store_option(parser)
    options = parser.parse_args()
    names, columns = options.solvers, {}
    for budget in options.budgets:
        for dimension in options.dimensions:
            cases = [(f, instance, dimension, budget * dimension) for instance in options.instances for f in FUNCTIONS]
            errors = np.array([[error_of(name, options.kept, *case) for name in names] for case in cases])
            shares = share_of_targets(errors).reshape(-1, len(FUNCTIONS), len(names)).mean(axis=0)
            columns[title := f"n = {dimension}, {budget:,} n"] = shares.mean(axis=0)
            if options.by_function:
                print_table([title, *names], [(f"f{f}", *row) for f, row in zip(FUNCTIONS, shares, strict=True)])
    print_table(["Solver", *columns], zip(names, *columns.values(), strict=True))


if __name__ == "__main__":
    main()
