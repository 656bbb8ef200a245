"""What every algorithm is: a batch ask/tell machine whose whole state is plain arrays.

It never sees the objective, the clock or storage. It always minimizes. See docs/architecture.md.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.spec.parameters import Parameters


@dataclass(frozen=True)
class Task:
    """All that an algorithm may know of a problem. Fixed variables are left out, so lower < upper."""

    lower: Floats
    upper: Floats
    discrete: Flags  # only the nearest whole number of such a coordinate matters; its bounds end in .5
    start: Floats | None  # the user's starting point
    budget: int
    seed: int
    constrained: bool = False
    equalities: int = 0  # how many equalities the run repairs points onto

    @property
    def dimension(self) -> int:
        return len(self.lower)


class Batch(NamedTuple):
    """The rows that `ask` fills and `tell` reads. Between the two, the run may move points, to repair them."""

    points: Floats  # (capacity, dimension), followed by room for a vector that begins in the last row
    values: Floats  # lower is better; +inf where there is none
    violations: Floats  # 0 where feasible; +inf where there is no value
    solvers: Integers  # optional, set by `ask`: the index in Algorithm.solvers of what proposed each point
    slack: Integers  # optional, set by `ask`: the coordinate to move first onto an equality; -1 moves all


@dataclass(frozen=True)
class Algorithm:
    name: str
    summary: str
    source: str
    parameters: type[Parameters]
    # (task, parameters) -> (state, the most points in one batch). The state is a NamedTuple of C-ordered
    # arrays, or of such tuples. Their shapes and types are the checkpoint format.
    start: Callable[[Task, Any], tuple[Any, int]]
    ask: Callable[[Any, Batch], int]  # kernel: fills the first rows of the batch, and returns how many (at least 1)
    tell: Callable[[Any, Batch, int], None]  # kernel: learns from that many rows
    # (dimension, parameters) -> about how many numbers the state holds, where parameters can make it large
    state_size: Callable[[int, Any], int] = lambda dimension, parameters: 0
    solvers: tuple[str, ...] = ()  # for an algorithm made of several
    stays_inside: bool = False  # `ask` clips its points to the box, so the loop need not
    state_version: int = 1  # raise it when an old checkpoint would mean something else
