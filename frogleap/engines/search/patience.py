"""When a search has stopped paying. It looks at fixed counts of evaluations, so where it pauses has no effect."""

import math
from typing import NamedTuple

_LEAST_GAIN = 1e-9  # relative


class Watch(NamedTuple):
    looked_at: int = 0
    gained_at: int = 0
    violation: float = math.inf  # of the best point, at the last gain
    value: float = math.inf

    def next_look(self, patience: int) -> int:
        return self.looked_at + max(patience // 4, self.looked_at // 8, 1)

    def after_look(self, evaluations: int, violation: float, value: float) -> "Watch":
        closer = violation < self.violation * (1 - _LEAST_GAIN)
        if closer or (violation == 0 and self.value - value > _LEAST_GAIN * abs(value)):
            return Watch(evaluations, evaluations, violation, value)
        return self._replace(looked_at=evaluations)

    def has_run_out(self, patience: int) -> bool:
        """No gain for this many evaluations, nor in the latter half of the search."""
        return self.looked_at - self.gained_at >= max(patience, self.gained_at)
