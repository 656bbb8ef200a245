"""Timing several things fairly on a machine whose speed drifts."""

import statistics
import time
from collections.abc import Callable, Sequence


def seconds_of(action: Callable[[], object]) -> float:
    started = time.perf_counter()
    action()
    return time.perf_counter() - started


def median_seconds(actions: Sequence[Callable[[], object]], rounds: int) -> list[float]:
    """The median time of each action. They take turns, after a round that warms them up."""
    times = [[seconds_of(action) for action in actions] for _ in range(1 + rounds)]
    return [statistics.median(column) for column in zip(*times[1:], strict=True)]
