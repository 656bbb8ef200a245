"""The share of BBOB's targets that each solver reaches, beside minionpy, modcma and SciPy.

These are scores, not timings, and the same on every run. A peer's errors are kept in benchmarks/results/, by the
version of its package; ours are computed every time. Nothing was tuned on the default instances.
"""

import argparse
import json
from importlib.metadata import version
from pathlib import Path

import numpy as np

from benchmarks.bbob_solvers import PEERS, UNSEEN_INSTANCES, errors_of, ours, share_of_targets
from benchmarks.report import print_table
from frogleap.common.arrays import Floats

_KEPT = Path(__file__).parent / "results"


def peer_errors(name: str, instances: list[int], dimension: int, budget: int) -> Floats:
    package = name.split()[0].lower()
    path = _KEPT / f"bbob-{package}-{version(package)}-{dimension}-{budget}-{'_'.join(map(str, instances))}.json"
    if not path.exists():
        _KEPT.mkdir(exist_ok=True)
        path.write_text(json.dumps(errors_of(PEERS[name], instances, dimension, budget).tolist()))
    return np.array(json.loads(path.read_text()))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dimensions", type=int, nargs="+", default=[5, 10, 20])
    parser.add_argument("--budgets", type=int, nargs="+", default=[10_000, 100], help="evaluations a variable")
    parser.add_argument("--instances", type=int, nargs="+", default=list(UNSEEN_INSTANCES))
    parser.add_argument("--algorithms", nargs="*", default=["search", "cma-es", "l-shade", "gc-sfla"])
    parser.add_argument("--by-function", action="store_true", help="also print a table for each dimension and budget")
    options = parser.parse_args()
    names, columns = [*options.algorithms, *PEERS], {}
    for budget in options.budgets:
        for dimension in options.dimensions:
            case = (options.instances, dimension, budget * dimension)
            errors = [peer_errors(name, *case) if name in PEERS else errors_of(ours(name), *case) for name in names]
            shares = share_of_targets(np.array(errors)).mean(axis=2)  # by solver and function
            columns[title := f"n = {dimension}, {budget:,} n"] = shares.mean(axis=1)
            if options.by_function:
                print_table([title, *names], [(f"f{f}", *row) for f, row in enumerate(shares.T, start=1)])
    print_table(["Solver", *columns], zip(names, *columns.values(), strict=True))


if __name__ == "__main__":
    main()
