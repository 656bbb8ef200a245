"""Convergence curves: the median and the quartiles, over a cell's runs, of the best value so far."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from pydantic import BaseModel, Field

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.comparison.experiment import ExperimentSpec, ProblemEntry
from frogleap.comparison.samples import sign_of
from frogleap.history import history_grid

_POINTS_PER_SCALE = 60


class Curve(BaseModel):
    """One algorithm on one problem. A value is null where too few of the runs had a feasible point yet."""

    problem: str
    algorithm: str
    runs: int = Field(description="How many runs it is drawn from")
    evaluations: list[int]
    lower_quartile: list[float | None]
    median: list[float | None]
    upper_quartile: list[float | None]


@lru_cache(maxsize=64)
def curve_grid(budget: int) -> Integers:
    """Some of the counts at which every history has a point: enough for a linear plot and for a log plot."""
    grid = history_grid(budget)
    wanted = np.concatenate([spacing(1, budget, _POINTS_PER_SCALE) for spacing in (np.linspace, np.geomspace)])
    return np.unique(grid[np.searchsorted(grid, wanted).clip(max=len(grid) - 1)])


def trace(problem: ProblemEntry, evaluations: Integers, values: Floats, feasible: Flags) -> Floats:
    """A history on the curve's grid: lower is better, +inf until it is feasible, and level after its end."""
    steps = np.concatenate([[np.inf], np.where(feasible, sign_of(problem) * values, np.inf)])
    return steps[np.searchsorted(evaluations, curve_grid(problem.budget or 1), side="right")]


def curve_of(spec: ExperimentSpec, cell: int, traces: Sequence[Floats]) -> Curve:
    row, column = divmod(cell, len(spec.algorithms))
    problem = spec.problems[row]
    grid = curve_grid(problem.budget or 1)[: None if traces else 0]
    sign = sign_of(problem)
    lower, median, upper = (_quantile(traces, share, sign) for share in (0.25, 0.5, 0.75)[::sign])
    return Curve(
        problem=problem.label,
        algorithm=spec.algorithms[column].label,
        runs=len(traces),
        evaluations=grid.tolist(),
        lower_quartile=lower,
        median=median,
        upper_quartile=upper,
    )


def _quantile(traces: Sequence[Floats], share: float, sign: int) -> list[float | None]:
    """NumPy's default quantile, which by itself gives NaN next to an infinity."""
    if not traces:
        return []
    weight = share * (len(traces) - 1) % 1
    below, above = (np.quantile(traces, share, axis=0, method=method).tolist() for method in ("lower", "higher"))
    return [
        None if high == np.inf else sign * min(max((1 - weight) * low + weight * high, low), high)
        for low, high in zip(below, above, strict=True)
    ]
