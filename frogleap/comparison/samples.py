"""The runs of one algorithm on one problem, in the form that tests and ranks compare."""

import statistics
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from frogleap.comparison.experiment import Place, ProblemEntry


class Outcome(NamedTuple):
    """How a run ended. A cancelled run has no outcome: it did not get its budget."""

    place: Place
    value: float | None  # in the user's sign; None if the run failed
    feasible: bool = True
    violation: float = 0.0  # summed over the constraints

    @property
    def result(self) -> float | None:
        return self.value if self.feasible else None


@dataclass(frozen=True)
class Sample:
    errors: Sequence[float]  # of the feasible runs: 0 is the best there is, whatever the goal
    violations: Sequence[float] = ()  # of the infeasible runs
    failed: int = 0

    def __len__(self) -> int:
        return len(self.errors) + len(self.violations) + self.failed

    @property
    def all_feasible(self) -> bool:
        return len(self.errors) == len(self)

    def order_keys(self) -> list[tuple[float, ...]]:
        """A key for each run. They sort feasible runs by error, then infeasible ones by violation, then failures."""
        return [*((0, e) for e in self.errors), *((1, v) for v in self.violations), *[(2, 0)] * self.failed]

    def standing(self) -> tuple[float, ...]:
        """A key that sorts whole samples: more feasible runs first, then by mean error, then by mean violation."""
        return (
            -len(self.errors) / len(self),
            statistics.mean(self.errors or [0]),
            self.failed / len(self),
            statistics.mean(self.violations or [0]),
        )


def sign_of(problem: ProblemEntry) -> int:
    return -1 if problem.goal == "maximize" else 1


def samples_of(problem: ProblemEntry, cells: Sequence[Sequence[Outcome]], floor: float) -> list[Sample]:
    """A sample for each algorithm. Without a known optimum, errors are measured from the best result of any."""
    sign = sign_of(problem)
    results = [[sign * run.result for run in cell if run.result is not None] for cell in cells]
    best_seen = min((result for cell in results for result in cell), default=0.0)
    reference = best_seen if problem.optimum is None else sign * problem.optimum
    target = None if problem.target is None else sign * problem.target

    def error(result: float) -> float:
        # A run stops at the target, so how far past it the last step fell says nothing.
        if result - reference < floor or (target is not None and result <= target):
            return 0.0
        # Runs that all stall at one local optimum differ only by rounding.
        stalled_with_best = result - best_seen < floor
        return min((best_seen if stalled_with_best else result) - reference, sys.float_info.max)

    return [
        Sample(
            errors=[error(result) for result in feasible],
            violations=[
                min(run.violation, sys.float_info.max) for run in cell if run.value is not None and not run.feasible
            ],
            failed=sum(run.value is None for run in cell),
        )
        for cell, feasible in zip(cells, results, strict=True)
    ]
