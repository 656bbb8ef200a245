"""What passes between an engine and the solver in its child process, which imports this and so loads only NumPy."""

import math
import time
from typing import Any, Literal, NamedTuple

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.common.child_main import Parent
from frogleap.structure.affine import Affine

Status = Literal["optimal", "infeasible", "unbounded", "stopped"]  # "unbounded" may turn out to be infeasible
_HEARTBEAT_SECONDS = 0.05


class Curve(NamedTuple):
    """As `Terms`."""

    operation: str
    columns: Integers
    operands: tuple[Affine, ...]
    owners: Integers


class Task(NamedTuple):
    """A `Formulation` in well-scaled units."""

    lower: Floats
    upper: Floats
    whole: Flags
    objective: Affine
    rows: Affine
    equal: Flags
    curves: list[Curve]
    exclusions: Integers
    hessian: Affine | None = None  # adds z @ hessian @ z / 2 to the objective


class Effort(NamedTuple):
    """Counted work, which repeats exactly. `seconds` of CPU is a last resort, for work that a solver does not count."""

    nodes: float = math.inf
    iterations: float = math.inf
    seconds: float = math.inf

    @property
    def brief(self) -> bool:
        return self.iterations < math.inf


class Orders(NamedTuple):
    effort: Effort
    gap: float = 0.0
    careful: bool = False  # HiGHS takes its tightest tolerances
    start: Floats | None = None  # of the first columns
    cutoff: float = math.inf  # only lower values are of interest
    ranging: bool = False


class Progress(NamedTuple):
    nodes: int
    bound: float
    point: Floats | None = None


class Outcome(NamedTuple):
    status: Status
    nodes: int = 0
    bound: float = -math.inf
    point: Floats | None = None
    multipliers: Floats | None = None  # of a continuous problem's rows; not negative for an inequality
    ranging: Any = None


class Reporter:
    """The child's side. It waits for each answer, so a solver stands still while its run does.

    News is sent at moments that counted work decides, so that a repeated solve tells the same story. In between, a
    heartbeat of None asks only for leave to go on.
    """

    def __init__(self, parent: Parent, effort: Effort) -> None:
        self._parent, self._effort = parent, effort
        self._next_nodes, self._bound = 1, -math.inf
        self._asked, self._started = time.monotonic(), time.process_time()
        self.going_on = True

    def report(self, nodes: int, bound: float, iterations: int = 0, point: Floats | None = None) -> None:
        if point is not None or nodes >= self._next_nodes or (nodes <= 1 and bound > self._bound):
            self._next_nodes, self._bound = nodes + min(1 + nodes // 8, 128), bound
            self._ask(Progress(nodes, bound, point))
        elif time.monotonic() - self._asked > _HEARTBEAT_SECONDS:
            self._ask(None)
        self.going_on &= iterations <= self._effort.iterations

    def _ask(self, message: Progress | None) -> None:
        answer = self._parent.ask(message)
        self._asked = time.monotonic()
        self.going_on &= bool(answer) and time.process_time() - self._started <= self._effort.seconds
