"""The account of a run, which all its engines share: evaluations, the best point and the history."""

from collections.abc import Iterable
from typing import NamedTuple

from frogleap.common.arrays import Floats
from frogleap.common.endings import StopReason
from frogleap.engines.clock import Clock
from frogleap.history import HistoryPoint, history_grid
from frogleap.problems.model import Model


class Scored(NamedTuple):
    x: Floats
    value: float  # times the model's sign, so lower is better
    violation: float
    solver: str  # what found it


class Scorer:
    def __init__(self, model: Model, budget: int, target: float | None) -> None:
        self.model = model
        self.program = model.scoring  # every value that is kept comes from this, or from an external objective
        self.budget = budget
        self.target = -float("inf") if target is None else model.sign * target
        self.grid = history_grid(budget)
        self.clock = Clock()
        self.evaluations = 0
        self.invalid = 0
        self.best: Scored | None = None
        self._history: list[HistoryPoint] = []
        self.recorded = 0  # the evaluations of the history's last point

    @property
    def stop_reason(self) -> StopReason | None:
        """The reasons that no engine and no caller decides."""
        if self.best and self.best.violation == 0 and self.best.value <= self.target:
            return "target"
        return "budget" if self.evaluations >= self.budget else None

    def absorb(self, evaluations: int, invalid: int, best: Scored | None, passed: Iterable[HistoryPoint]) -> None:
        """Take over a stretch of work that compiled code scored itself, with `program`."""
        self.evaluations += evaluations
        self.invalid += invalid
        self.best = best or self.best
        self._history += passed
        if self._history:
            self.recorded = self._history[-1].evaluations

    def record_end(self) -> None:
        if self.best and self.recorded < self.evaluations:
            value, feasible = self.model.sign * self.best.value, self.best.violation == 0
            self._history.append(HistoryPoint(self.evaluations, value, feasible, self.clock.seconds, self.best.solver))

    def take_history(self) -> list[HistoryPoint]:
        points, self._history = self._history, []
        return points
