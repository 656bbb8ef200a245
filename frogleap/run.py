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
from frogleap.algorithms.machine import Batch, Task
from frogleap.arrays import Floats
from frogleap.compiled.cache import load
from frogleap.compiled.lanes import LANES
from frogleap.errors import FieldError, SpecError
from frogleap.formula.interpreter import evaluate
from frogleap.history import HistoryPoint
from frogleap.limits import NO_LIMITS
from frogleap.problems.equalities import build_repair, equality_residuals
from frogleap.problems.problem import Problem, point_rows
from frogleap.problems.repair import repair_rows
from frogleap.problems.space import build_space, discrete_coordinates, locate, place
from frogleap.spec import JobSpec, read_spec
from frogleap.told import read_told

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
        self._algorithm = algorithm
        self._problem = Problem(spec, NO_LIMITS)
        self._prepare()
        self._notes = _Notes(opened_at=time.time())
        self._history: list[HistoryPoint] = []
        self._quota = 1 if self._repairs else max(LANES, _FIRST_SLICE_WORK // self._problem.work)
        if checkpoint is not None:
            self._notes = _Notes(**checkpoints.restore(checkpoint, self._identity, self._saved))
        elif spec.external:
            self._drive(1)

    def _prepare(self) -> None:
        spec, algorithm = self.spec, self._algorithm
        space = build_space(spec, with_axes=bool(equality_residuals(self._problem.model)))
        repair = build_repair(self._problem, space)
        self._repairs = len(repair.residuals) > 0
        single_point = len(space.lower) == 0
        start = None
        if spec.initial is not None and not single_point:
            start = np.empty(len(space.lower))
            arguments = (space, np.array(spec.initial, dtype=np.float64), start)
            load(locate, *arguments).call(*arguments)
        task = Task(
            space.lower.copy(),
            space.upper.copy(),
            discrete_coordinates(space),
            start,
            spec.budget - (start is not None and spec.budget > 1),
            spec.seed,
            constrained=bool(spec.constraints),
            equalities=len(repair.residuals),
        )
        if single_point:  # the algorithm is never asked, but the loop needs a state of its type
            task = Task(np.zeros(1), np.ones(1), np.zeros(1, np.bool_), None, 1, 0)
        state, capacity = algorithm.start(task, algorithm.parameters.model_validate(spec.parameters))
        points = point_rows(capacity, spec.dimension)
        coordinates = np.zeros((capacity, len(space.lower))) if len(space.axes) or single_point else points[:capacity]
        solvers, slack = np.zeros(capacity, np.int64), np.full(capacity, -1)
        batch = Batch(coordinates, np.zeros(capacity), np.zeros(capacity), solvers, slack)
        self._sign = -1.0 if spec.goal == "maximize" else 1.0
        self._tally = tally = loop.new_tally(
            points,
            spec.budget,
            spec.seed,
            sign=self._sign,
            target=-math.inf if spec.target is None else self._sign * spec.target,
            noisy=self._problem.noisy,
            external=spec.external,
            single_point=single_point,
        )
        self._progress = tally.progress[0]
        if start is not None or single_point:
            points[0] = space.template if single_point else spec.initial
            for name in ("batch", "asked", "placed", "unasked"):
                self._progress[name] = 1

        program = self._problem.scoring
        kernels = loop.Kernels(
            ask=load(algorithm.ask, state, batch).address,
            tell=load(algorithm.tell, state, batch, 0).address,
            place=load(place, space, coordinates, 0, 0, points).address,
            repair=load(repair_rows, 0, repair, space, batch, 0, 0, points).address if self._repairs else 0,
            evaluate=load(evaluate, program, points, 0, 0, tally.results).address,
            count=load(loop.count, tally, batch, 0).address,
        )
        self._arguments = (kernels, state, batch, space, repair, program, tally)
        self._compiled_drive = load(loop.drive, *self._arguments, 0).call
        self._identity = {"algorithm": algorithm.name, "version": algorithm.state_version, "seed": spec.seed}
        if coordinates.base is points.base:
            batch = batch._replace(points=np.zeros(0))  # saved once, as the tally's
        self._saved = {"algorithm": state, "batch": batch, "tally": tally, "slopes": repair.matrix.entries}

    @property
    def stop_reason(self) -> str | None:
        return loop.STOP_REASONS[int(self._progress["stop"])]

    @property
    def finished(self) -> bool:
        return self.stop_reason is not None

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
            self._quota = max(quota, 1 if self._repairs else LANES)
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
        return checkpoints.save(self._identity, self._saved, asdict(self._notes))

    def _drive(self, quota: int, waited: float = 0.0) -> None:
        notes, evaluations, passed = self._notes, self.evaluations, self._progress["milestones"]
        started = time.perf_counter()
        self._compiled_drive(*self._arguments, quota)
        seconds = waited + time.perf_counter() - started
        pace = seconds / max(self.evaluations - evaluations, 1)
        for count, value, violation, solver in self._tally.milestones[passed : self._progress["milestones"]].tolist():
            self._record(count, value, violation, solver, notes.elapsed + (count - evaluations) * pace)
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
            best = progress["best_value"].item(), progress["best_violation"].item(), progress["best_solver"].item()
            self._record(self.evaluations, *best, self._notes.elapsed)

    def _record(self, evaluations: int, value: float, violation: float, solver: int, seconds: float) -> None:
        if value < math.inf:
            names = self._algorithm.solvers or (self._algorithm.name,)
            given = solver == loop.INITIAL_SOLVER
            name = "initial" if given else names[solver]
            self._history.append(HistoryPoint(evaluations, self._sign * value, violation == 0, seconds, name))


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
