"""A blind algorithm as an engine: drives the compiled loop by slices, or by ask and tell."""

import math
import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from frogleap.common.arrays import Fields, Floats
from frogleap.common.endings import STOP_REASONS, StopReason
from frogleap.compiled.lanes import LANES
from frogleap.engines import checkpoint as checkpoints
from frogleap.engines.scorer import Scored, Scorer
from frogleap.engines.search.loop import EARLIER_SOLVER
from frogleap.engines.search.patience import Watch
from frogleap.engines.search.told import read_told
from frogleap.engines.search.wiring import Setup, wire
from frogleap.history import HistoryPoint

_FIRST_SLICE_WORK = 1_000_000


@dataclass
class _Notes:
    """The part of the state that the compiled loop never sees."""

    opened_at: float  # when an external run's open batch was made, by the wall clock
    elapsed: float = 0.0
    told_violations: Sequence[float] = ()
    watch: Sequence[Any] = ()  # the fields of a Watch


class Search:
    unsaved_seconds = 0.0

    def __init__(self, scorer: Scorer, setup: Setup) -> None:
        algorithm = setup.algorithm
        self._scorer = scorer
        # `search` was released as `auto`, and their checkpoints are the same.
        name = "auto" if algorithm.name == "search" else algorithm.name
        self._identity = {"algorithm": name, "version": algorithm.state_version, "seed": setup.seed}
        earlier, self._earlier_value = (scorer.best.solver, scorer.best.value) if scorer.best else ("", math.inf)
        self._solvers = (*(algorithm.solvers or [algorithm.name]), earlier, "initial")  # the loop's -2 and -1
        self._offset = scorer.evaluations  # made before this search
        self._patience = setup.patience if setup.patience < setup.budget else 0
        with scorer.clock.stopped():
            self._compiled_drive, self._tally, repairs, self._saved = wire(scorer, setup)
        self._progress = Fields(self._tally.progress)
        self._notes = _Notes(opened_at=time.time())
        # A repair's cost is not known beforehand; without one, fewer than eight points save nothing.
        self._least_quota = 1 if repairs else LANES
        self._first_quota = 1 if repairs else max(LANES, _FIRST_SLICE_WORK // scorer.model.work)
        self._last_slice: tuple[int, float] | None = None  # its quota and its seconds
        if setup.external:
            self.drive(1)

    @property
    def finished(self) -> bool:
        return bool(self._progress["stop"])

    @property
    def stop_reason(self) -> StopReason | None:
        return STOP_REASONS[int(self._progress["stop"]) - 1] if self.finished else None

    def stop(self, reason: StopReason) -> None:
        self._progress["stop"] = STOP_REASONS.index(reason) + 1

    def close(self) -> None:
        pass

    @property
    def batch(self) -> int:
        return int(self._progress["batch"])

    @property
    def told_violations(self) -> Sequence[float]:
        """Those of the best point."""
        return self._notes.told_violations

    def advance(self, seconds: float) -> None:
        quota, started = self._first_quota, time.perf_counter()
        if self._last_slice:
            last, took = self._last_slice
            quota = max(int(min(8 * last, last * seconds / max(took, 1e-9))), self._least_quota)
        if self._patience:
            quota = min(quota, Watch(*self._notes.watch).next_look(self._patience) - self._progress["evaluations"])
        self.drive(quota)
        self._last_slice = quota, time.perf_counter() - started

    def drive(self, quota: int, waited: float = 0.0) -> None:
        """Make this many evaluations."""
        progress, clock = self._progress, self._scorer.clock
        evaluations, invalid, passed = progress["evaluations"], progress["invalid"], progress["milestones"]
        started = clock.seconds
        clock.add(waited)
        self._compiled_drive(quota)
        made = progress["evaluations"] - evaluations
        history: Iterable[HistoryPoint] = ()
        if progress["milestones"] > passed:
            history = self._history(passed, evaluations, started, (clock.seconds - started) / made)
        best = self._best() if progress["best_evaluation"] > evaluations else None
        self._scorer.absorb(made, progress["invalid"] - invalid, best, history)
        if self._patience and not self.finished:
            self._look()

    def ask(self) -> Floats:
        return self._tally.points[: self._progress["asked"]].copy()

    def tell(self, values: Sequence[float | None] | Floats, violations: Any) -> None:
        count, before = int(self._progress["asked"]), int(self._progress["evaluations"])
        told_values, misses = read_told(values, violations, count)
        self._tally.results[:count, 0] = told_values
        if misses is not None:
            with np.errstate(over="ignore"):
                self._tally.results[:count, 1] += misses.sum(axis=1)
        self._progress["told"] = True
        self.drive(count + 1, waited=max(time.time() - self._notes.opened_at, 0.0))
        if (row := int(self._progress["best_evaluation"]) - before - 1) >= 0:
            self._notes.told_violations = [] if misses is None else misses[row].tolist()
        self._notes.opened_at = time.time()

    def checkpoint(self) -> bytes:
        for points in (self._tally.points, self._saved["batch"].points):
            points[self._progress["asked"] :] = 0  # left by a larger batch; zeros take no room
        self._notes.elapsed = self._scorer.clock.seconds
        return checkpoints.save(self._identity, self._saved, asdict(self._notes))

    def restore(self, checkpoint: bytes) -> None:
        self._notes = _Notes(**checkpoints.restore(checkpoint, self._identity, self._saved))
        progress, scorer = self._progress, self._scorer
        scorer.clock.set(self._notes.elapsed)
        scorer.absorb(progress["evaluations"], progress["invalid"], self._best(), ())
        if passed := progress["milestones"]:
            scorer.recorded = self._offset + int(self._tally.milestones["evaluations"][passed - 1])

    def _look(self) -> None:
        progress, watch = self._progress, Watch(*self._notes.watch)
        if progress["evaluations"] >= watch.next_look(self._patience):
            watch = watch.after_look(progress["evaluations"], progress["best_violation"], progress["best_value"])
            self._notes.watch = watch
            if watch.has_run_out(self._patience):
                self.stop("exhausted")

    def _best(self) -> Scored | None:
        value, violation, solver = (self._progress[f"best_{field}"] for field in ("value", "violation", "solver"))
        if value == math.inf or solver == EARLIER_SOLVER:
            return None
        return Scored(self._tally.best.copy(), value, violation, self._solvers[solver])

    def _history(self, first: int, evaluations: int, seconds: float, pace: float) -> Iterable[HistoryPoint]:
        """The milestones from `first` on. The slice began at these evaluations and seconds."""
        reached = self._tally.milestones[first : self._progress["milestones"]]
        kept = reached[np.count_nonzero(reached["value"] == math.inf) :]  # before those, no point had a value
        times = seconds + (kept["evaluations"] - evaluations) * pace
        counts = self._offset + kept["evaluations"]
        values = np.where(kept["solver"] == EARLIER_SOLVER, self._earlier_value, kept["value"])
        columns = (counts, self._scorer.model.sign * values, kept["violation"] == 0, times)
        solvers = map(self._solvers.__getitem__, kept["solver"].tolist())
        return map(HistoryPoint._make, zip(*(column.tolist() for column in columns), solvers, strict=True))
