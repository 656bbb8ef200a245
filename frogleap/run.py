"""A run: one algorithm on one problem, to be advanced, read, saved and resumed."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from frogleap import checkpoint as checkpoints
from frogleap import loop
from frogleap.algorithms import ALGORITHM_NAMES, find_algorithm
from frogleap.arrays import Fields, Floats, Records
from frogleap.compiled.lanes import LANES
from frogleap.errors import FieldError, SpecError
from frogleap.history import HistoryPoint
from frogleap.limits import NO_LIMITS
from frogleap.problems.problem import Problem
from frogleap.spec import JobSpec, read_spec
from frogleap.told import read_told
from frogleap.wiring import wire

# The compiled loop returns about this often, so that the clock and Ctrl-C are noticed.
_SLICE_SECONDS = 0.05
_FIRST_SLICE_WORK = 1_000_000


@dataclass(frozen=True)
class Best:
    value: float
    x: list[float]
    variables: dict[str, float]
    feasible: bool
    violations: list[float]  # one for each constraint, then those that an external objective told

    def document(self) -> dict[str, Any]:
        return dict(vars(self))


class Run:
    def __init__(self, spec: JobSpec, checkpoint: bytes | None = None) -> None:
        """`spec` comes from `read_spec`. Raises CheckpointError if the checkpoint cannot be resumed."""
        algorithm = find_algorithm(spec.algorithm)
        if algorithm is None:
            raise SpecError(FieldError("algorithm", f"This version has no algorithm {spec.algorithm}. Upgrade it."))
        self.spec = spec
        self._identity = {"algorithm": algorithm.name, "version": algorithm.state_version, "seed": spec.seed}
        self._solvers = (*(algorithm.solvers or [algorithm.name]), "initial")  # loop.INITIAL_SOLVER is -1
        self._problem = Problem(spec, NO_LIMITS)
        self._compiled_drive, self._tally, repairs, self._saved = wire(spec, self._problem, algorithm)
        self._progress = Fields(self._tally.progress)
        self._sign = float(self._progress["sign"])
        self._notes = _Notes(opened_at=time.time())
        self._history: list[HistoryPoint] = []
        # A repair's cost is not known beforehand; without one, fewer than eight points save nothing.
        self._least_quota = 1 if repairs else LANES
        self._quota = 1 if repairs else max(LANES, _FIRST_SLICE_WORK // self._problem.work)
        if checkpoint is not None:
            self._notes = _Notes(**checkpoints.restore(checkpoint, self._identity, self._saved))
        elif spec.external:
            self._drive(1)

    @property
    def stop_reason(self) -> str | None:
        return loop.STOP_REASONS[int(self._progress["stop"])]

    @property
    def finished(self) -> bool:
        return bool(self._progress["stop"])

    @property
    def evaluations(self) -> int:
        return int(self._progress["evaluations"])

    @property
    def invalid_evaluations(self) -> int:
        return int(self._progress["invalid"])

    @property
    def elapsed_seconds(self) -> float:
        return self._notes.elapsed

    @property
    def batch(self) -> int:
        """The number of the open batch, from 1."""
        return int(self._progress["batch"])

    @property
    def best(self) -> Best | None:
        """The best point ever evaluated, or None if no point had a value."""
        if self._progress["best_value"] == math.inf:
            return None
        x = self._tally.best.tolist()
        violations = self._problem.evaluate(x).violations[0].tolist() if self.spec.constraints else []
        return Best(
            self._sign * float(self._progress["best_value"]),
            x,
            dict(zip(self._problem.names, x, strict=True)),
            bool(self._progress["best_violation"] == 0),
            violations + list(self._notes.told_violations),
        )

    def advance(self, seconds: float = math.inf) -> None:
        """Compute for about this long, or until the run ends."""
        if self.spec.external:
            raise TypeError("An external run advances by ask and tell")
        until = self._notes.elapsed + seconds
        while not self.finished:
            before, quota = self._notes.elapsed, self._quota
            self._drive(quota)
            left = min(until, self.spec.time_limit or math.inf) - self._notes.elapsed
            wanted = min(_SLICE_SECONDS, left if left > 0 else seconds)
            quota = int(min(8 * quota, quota * wanted / max(self._notes.elapsed - before, 1e-9)))
            self._quota = max(quota, self._least_quota)
            if left <= 0:
                return

    def ask(self) -> Floats:
        """An external run's open batch. It stays the same until told, and is empty once the run has ended."""
        return self._tally.points[: 0 if self.finished else self._progress["asked"]].copy()

    def tell(self, values: Sequence[float | None] | Floats, violations: Any = None) -> None:
        """The values of the open batch. None or NaN is a failed evaluation; a violation of 0 or less is met."""
        if self.finished or not self.spec.external:
            raise SpecError(FieldError("batch", "This run has no open batch."))
        count, before = int(self._progress["asked"]), self.evaluations
        told_values, misses = read_told(values, violations, count)
        self._tally.results[:count, 0] = told_values
        if misses is not None:
            with np.errstate(over="ignore"):
                self._tally.results[:count, 1] += misses.sum(axis=1)
        self._progress["told"] = True
        self._drive(count + 1, waited=max(time.time() - self._notes.opened_at, 0.0))
        if (row := int(self._progress["best_evaluation"]) - before - 1) >= 0:
            self._notes.told_violations = [] if misses is None else misses[row].tolist()
        self._notes.opened_at = time.time()

    def cancel(self) -> None:
        self._stop("cancelled")

    def take_history(self) -> list[HistoryPoint]:
        """The points since the last call."""
        points, self._history = self._history, []
        return points

    def checkpoint(self) -> bytes:
        """All that a new Run needs to go on from here. History that was not taken is not in it."""
        for points in (self._tally.points, self._saved["batch"].points):
            points[self._progress["asked"] :] = 0  # left by a larger batch; zeros take no room
        return checkpoints.save(self._identity, self._saved, asdict(self._notes))

    def _drive(self, quota: int, waited: float = 0.0) -> None:
        notes, evaluations, passed = self._notes, self.evaluations, self._progress["milestones"]
        started = time.perf_counter()
        self._compiled_drive(quota)
        seconds = waited + time.perf_counter() - started
        if (now_passed := self._progress["milestones"]) > passed:
            reached, pace = self._tally.milestones[passed:now_passed], seconds / (self.evaluations - evaluations)
            self._record(reached, notes.elapsed + (reached["evaluations"] - evaluations) * pace)
        notes.elapsed += seconds
        if self.finished:
            self._record_end()
        elif notes.elapsed >= (self.spec.time_limit or math.inf) and self.evaluations:
            self._stop("time_limit")

    def _stop(self, reason: str) -> None:
        if not self.finished:
            self._progress["stop"] = loop.STOP_REASONS.index(reason)
            self._record_end()

    def _record_end(self) -> None:
        progress = self._progress
        if self._tally.milestones["evaluations"][progress["milestones"] - 1] != self.evaluations:
            end = tuple(progress[name] for name in ("evaluations", "best_value", "best_violation", "best_solver"))
            self._record(np.array([end], self._tally.milestones.dtype), np.array([self._notes.elapsed]))

    def _record(self, milestones: Records, seconds: Floats) -> None:
        skip = np.count_nonzero(milestones["value"] == math.inf)  # before any point had a value
        kept = milestones[skip:]
        columns = (kept["evaluations"], self._sign * kept["value"], kept["violation"] == 0, seconds[skip:])
        solvers = map(self._solvers.__getitem__, kept["solver"].tolist())
        self._history += map(HistoryPoint._make, zip(*(column.tolist() for column in columns), solvers, strict=True))


@dataclass
class _Notes:
    """The part of a run's state that the compiled loop never sees."""

    opened_at: float  # when an external run's open batch was made, by the wall clock
    elapsed: float = 0.0
    told_violations: Sequence[float] = ()


def warm_up(names: Iterable[str] | None = None) -> None:
    """Compile or load the kernels of these algorithms, so that no run waits for them. By default, of all."""
    plain = {"expression": "x1", "bounds": [[0, 1]], "initial": [0], "budget": 2}
    specs = [{**plain, "algorithm": name} for name in names or ALGORITHM_NAMES]
    if names is None:
        specs.append({**specs[0], "constraints": ["x1 == 0"]})
    for spec in specs:
        Run(read_spec(spec)).advance()
