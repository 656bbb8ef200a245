"""Our strong solvers against their C++ counterparts, in wall time, on BBOB functions from `ioh`.

Every solver calls the same Python objective through its quickest interface, and set-up is included.
"""

import argparse
import statistics
from functools import partial

from benchmarks.bbob_solvers import FUNCTIONS, PEERS, UNSEEN_INSTANCES, Solver, Trial, ours, solve
from benchmarks.report import print_table
from benchmarks.timing import median_seconds, seconds_of

COUNTERPARTS = {"l-shade": "minionpy L-SHADE", "cma-es": "modcma BIPOP"}
UNSOLVED_FUNCTION = 24  # so that every run uses its whole budget


def use_the_budget(solver: Solver, dimension: int, budget: int) -> None:
    trial = solve(solver, Trial(UNSOLVED_FUNCTION, 1, dimension, budget))
    assert trial.evaluations == budget


def rates(dimensions: list[int], budget: int = 100_000) -> None:
    rows = []
    for name, peer in COUNTERPARTS.items():
        for dimension in dimensions:
            actions = [partial(use_the_budget, solver, dimension, budget) for solver in (ours(name), PEERS[peer])]
            own, peers = median_seconds(actions, rounds=3)
            rows.append((f"`{name}`", dimension, 1e6 * own / budget, peer, 1e6 * peers / budget, peers / own))
    print_table(("Solver", "Variables", "µs an evaluation", "Peer", "µs", "Times as fast"), rows)


def seconds_to_solve(solver: Solver, function: int, instance: int, dimension: int) -> float | None:
    trial = Trial(function, instance, dimension, 10_000 * dimension)
    seconds = seconds_of(partial(solve, solver, trial))
    return seconds if trial.error <= 1e-8 else None


def race(dimension: int, instances: list[int]) -> None:
    solvers = {"search": ours("search"), **{peer: PEERS[peer] for peer in COUNTERPARTS.values()}}
    for solver in solvers.values():
        seconds_to_solve(solver, 1, 1, dimension)  # loads the kernels
    times = [
        {name: seconds_to_solve(solver, function, instance, dimension) for name, solver in solvers.items()}
        for function in FUNCTIONS
        for instance in instances
    ]
    rows = []
    for peer in COUNTERPARTS.values():
        pairs = [(own, peers) for each in times if (own := each["search"]) and (peers := each[peer])]
        own_total, peers_total = map(sum, zip(*pairs, strict=True))
        typical = statistics.geometric_mean(peers / own for own, peers in pairs)
        rows.append((peer, len(pairs), own_total, peers_total, peers_total / own_total, typical))
    print(f"\nTo 1e-8 at {dimension} variables. `search` solves {sum(bool(t['auto']) for t in times)} of {len(times)}.")
    print_table(("Peer", "Both solve", "`search`, s", "Peer, s", "Times as fast", "Geometric mean"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dimensions", type=int, nargs="*", default=[10, 30, 100], help="for the rates")
    parser.add_argument("--instances", type=int, nargs="+", default=list(UNSEEN_INSTANCES), help="for the race")
    options = parser.parse_args()
    rates(options.dimensions)
    race(10, options.instances)


if __name__ == "__main__":
    main()
