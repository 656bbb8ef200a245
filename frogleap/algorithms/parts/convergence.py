"""When a descent of CMA-ES has nothing more to give. No rule here depends on the unit of the values."""

import math

from frogleap.algorithms.machine import Batch
from frogleap.algorithms.parts.ranking import beats
from frogleap.common.arrays import Integers, Records, record
from frogleap.compiled import kernel

# Values that agree to this share of their size differ mostly by rounding.
RESOLUTION = 1e-14


def new_watch() -> Records:
    return record(
        # The best point and the best median point of any generation.
        value=float,
        violation=float,
        median_value=float,
        median_violation=float,
        idle=int,  # generations since either improved
        patience=int,
        # The better halves of the generations in a window span `lowest` to `highest`: in violation until the
        # descent finds a feasible point, and then in value.
        window=int,
        age=int,
        lowest=float,
        highest=float,
        span=float,  # of the last whole window
    )


@kernel
def start_watch(watches: Records, window: int, patience: int) -> None:
    watch = watches[0]
    watch.value = watch.violation = watch.median_value = watch.median_violation = watch.span = math.inf
    watch.window, watch.patience, watch.idle, watch.age = window, patience, 0, 0


@kernel
def has_converged(watches: Records, batch: Batch, order: Integers, size: int) -> bool:
    """Note a ranked generation. True once the values are level, or have long stopped improving."""
    watch, values, violations, best, median = watches[0], batch.values, batch.violations, order[0], order[size // 2]
    watch.idle += 1
    if violations[best] == 0 and watch.violation > 0:
        watch.age = 0
    if beats(values[best], violations[best], watch.value, watch.violation):
        watch.value, watch.violation, watch.idle = values[best], violations[best], 0
    if beats(values[median], violations[median], watch.median_value, watch.median_violation):
        watch.median_value, watch.median_violation, watch.idle = values[median], violations[median], 0
    if watch.age == 0:
        watch.lowest, watch.highest = math.inf, -math.inf
    for place in range(size // 2 + 1):
        row = order[place]
        if violations[row] == 0 or (watch.violation > 0 and violations[row] < math.inf):
            merit = violations[row] if watch.violation > 0 else values[row]
            watch.lowest, watch.highest = min(watch.lowest, merit), max(watch.highest, merit)
    watch.age = (watch.age + 1) % watch.window
    if watch.age == 0:
        watch.span = watch.highest - watch.lowest if watch.lowest < math.inf else math.inf
        if watch.violation == math.inf or watch.span <= RESOLUTION * abs(watch.lowest) < math.inf:
            return True
    return bool(watch.idle > watch.patience)
