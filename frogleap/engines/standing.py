"""Where a run stands: its counts, its best point, and what its engines claim. Never changed, so cheap to keep."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from frogleap.common.arrays import Floats


class Scored(NamedTuple):
    x: Floats
    value: float  # times the model's sign, so lower is better
    violation: float
    solver: str  # what found it

    def beats(self, other: "Scored | None") -> bool:
        return other is None or (self.violation, self.value) < (other.violation, other.value)


class Standing(NamedTuple):
    evaluations: int = 0
    invalid: int = 0
    best: Scored | None = None
    bound: float = -math.inf  # no feasible point has a lower value
    resolution: float = 0.0  # of the bound: a value this near to it cannot be told from it
    infeasible: bool = False
    unbounded: bool = False
    settled: bool = False  # no proof, but many starts agree on the best point
    stationary: bool = False  # the best point meets the first-order conditions
    leeway: float = 0.0  # a smaller gain on it would come of rounding and tolerances, and be a less exact point
    warnings: Mapping[str, str] = {}  # code -> message
    findings: Mapping[str, Any] = {}  # for the report
    archives: Any = None  # with several objectives: see `fronts.scorer`

    @property
    def value(self) -> float:
        """That of the best feasible point."""
        return self.best.value if self.best and self.best.violation == 0 else math.inf

    @property
    def gap(self) -> float:
        if math.isinf(self.value) or math.isinf(self.bound):
            return math.inf
        distance = self.value - self.bound
        return 0.0 if distance <= self.resolution else distance / max(abs(self.value), abs(self.bound))

    def proved(self, gap_tolerance: float) -> bool:
        return self.infeasible or (self.unbounded and self.value < math.inf) or self.gap <= gap_tolerance

    def state(self) -> dict[str, Any]:
        return self._asdict()

    @classmethod
    def of(cls, state: dict[str, Any]) -> "Standing":
        return cls(**{**state, "best": state["best"] and Scored(*state["best"])})
