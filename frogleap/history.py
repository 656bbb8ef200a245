"""A run's history: the best value so far, at evaluation counts that depend on the budget alone."""

from typing import Any, NamedTuple, Self

import numpy as np

from frogleap.common.arrays import Integers

_LINEAR_POINTS = 500
_LOGARITHMIC_POINTS = 499


class HistoryPoint(NamedTuple):
    evaluations: int
    best_value: float
    feasible: bool
    elapsed_seconds: float
    solver: str  # what found this best point: the algorithm, one of its solvers, or "initial"


class FrontHistoryPoint(HistoryPoint):
    """Of a run with several objectives. It still unpacks into five items: `hypervolume` is only an attribute."""

    hypervolume: float | None

    def __new__(cls, *fields: Any) -> Self:
        """The five fields, and then the hypervolume."""
        point = super().__new__(cls, *fields[:5])
        point.hypervolume = fields[5] if fields[5:] else None
        return point

    def _asdict(self) -> dict[str, Any]:
        return super()._asdict() | {"hypervolume": self.hypervolume}


def history_grid(budget: int) -> Integers:
    """Evenly spaced counts for linear plots, merged with geometrically spaced ones for log plots."""
    if budget <= _LINEAR_POINTS + _LOGARITHMIC_POINTS + 1:
        return np.arange(1, budget + 1)
    linear = np.arange(1, _LINEAR_POINTS) * (budget / _LINEAR_POINTS)
    logarithmic = float(budget) ** (np.arange(_LOGARITHMIC_POINTS) / _LOGARITHMIC_POINTS)
    return np.unique(np.append(np.rint(np.concatenate([linear, logarithmic])).astype(np.int64), budget))
