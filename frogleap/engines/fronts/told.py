"""The search for a front whose values a caller tells. It never asks for a point twice."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.endings import StopReason
from frogleap.engines import checkpoint as checkpoints
from frogleap.engines.fronts.breeder import Breeder
from frogleap.engines.fronts.front import signs_of
from frogleap.engines.fronts.scorer import FrontScorer
from frogleap.engines.standing import Standing
from frogleap.engines.surrogate.novelty import Novelty
from frogleap.engines.surrogate.region import Region
from frogleap.engines.surrogate.space import Space
from frogleap.errors import CheckpointError

_NAME = "evolution"
_TRIES = 8  # generations, to fill a batch with new points that meet the formula constraints


class ToldFront:
    unsaved_seconds = 0.0

    def __init__(self, scorer: FrontScorer, seed: int, initial: Sequence[float] | None, parallel: int) -> None:
        self._scorer, self._seed = scorer, seed
        self._size = max(scorer.population_size // 3, 2 * parallel)
        self._breeder = Breeder(scorer, seed, "told", self._size)
        self._region = Region(scorer.model, Space(scorer.model.domains))
        self._novelty = Novelty(self._region)
        self._initial = None if initial is None else np.array([initial], np.float64)
        self._points: Floats | None = None
        self._rows = np.zeros(0, np.int64)  # of the open points that are of the breeder's last generation
        self._opened_at = time.time()
        self.batch = 1
        self.stop_reason: StopReason | None = None
        self.told_violations: Sequence[float] = ()
        self.told_values: Sequence[float] = ()  # both of the best point

    def observe(self, points: Floats, values: Floats, misses: Floats | None) -> None:
        """Points from before the run, which cost it no evaluations."""
        scorer, before = self._scorer, self._scorer.standing
        scorer.recorded = scorer.budget
        self._take(points, values, misses, "observed")
        scorer.standing = scorer.standing._replace(evaluations=before.evaluations, invalid=before.invalid)
        scorer.recorded = 0

    def ask(self) -> Floats:
        if self._points is None:
            self._points, self._opened_at = self._new_points(), time.time()
            if not len(self._points):
                self.stop_reason = self.stop_reason or "exhausted"
        return self._points.copy()

    def tell(self, values: Floats, misses: Floats | None) -> None:
        self._scorer.clock.add(max(time.time() - self._opened_at, 0.0))
        kept = self._take(self.ask(), values, misses, _NAME)
        of_generation = np.zeros(self._size, np.bool_)
        of_generation[self._rows] = kept[len(kept) - len(self._rows) :]
        self._breeder.learn(of_generation)
        self.stop_reason, self._points = self._scorer.stop_reason, None
        self.batch += not self.stop_reason
        self.ask()

    def stop(self, reason: StopReason) -> None:
        self.stop_reason = reason

    def close(self) -> None:
        pass

    def checkpoint(self) -> bytes:
        scorer = self._scorer
        return checkpoints.pack(
            {
                "breeder": self._breeder.state(),
                "standing": scorer.standing.state(),
                "times": (scorer.recorded, scorer.clock.seconds, self._opened_at),
                "batch": (self.batch, self._points, self._rows),
                "ending": (self.stop_reason, self.told_values, self.told_violations),
                "novelty": self._novelty.state(),
            }
        )

    def restore(self, checkpoint: bytes) -> None:
        state, scorer = checkpoints.unpack(checkpoint), self._scorer
        if "breeder" not in state:
            raise CheckpointError("The checkpoint is of another engine")
        self._breeder.restore(state["breeder"])
        scorer.standing = Standing.of(state["standing"])
        scorer.recorded, seconds, self._opened_at = state["times"]
        scorer.clock.set(seconds)
        self.batch, self._points, self._rows = state["batch"]
        self.stop_reason, self.told_values, self.told_violations = state["ending"]
        self._novelty.restore(state["novelty"])

    def _take(self, points: Floats, values: Floats, misses: Floats | None, solver: str) -> Any:
        scorer, before = self._scorer, self._scorer.best
        misses = np.zeros((len(points), 0)) if misses is None else np.maximum(misses, 0.0)
        with np.errstate(over="ignore"):
            violations = misses.sum(axis=1) + self._region.violations(points)
        self._novelty.seen.add(self._novelty.seen.keys(points))
        kept = scorer.take(points, np.column_stack([signs_of(scorer.model) * values, violations]), solver)
        if (best := scorer.best) and best is not before:
            for row in np.flatnonzero((points == best.x).all(axis=1))[:1].tolist():
                self.told_values, self.told_violations = values[row].tolist(), misses[row].tolist()
        return kept

    def _new_points(self) -> Floats:
        scorer, novelty, seen = self._scorer, self._novelty, self._novelty.seen
        count = 0 if self.stop_reason else min(self._size, scorer.remaining)
        points = np.zeros((0, scorer.model.dimension))
        if self._initial is not None and self.batch == 1:
            points = novelty.unseen(self._initial)
        self._rows = self._rows[:0]
        for _ in range(_TRIES if self._breeder.width else 0):
            if 2 * len(points) > count or len(points) == count:
                break
            bred = self._breeder.generation(self._size)
            keys = seen.keys(bred)
            rows = np.sort(np.unique(keys, return_index=True)[1])
            usable = ~seen.has(keys) & ~np.isin(keys, seen.keys(points)) & (self._region.violations(bred) == 0)
            self._rows = rows[usable[rows]][: count - len(points)]
            points = np.concatenate([points, bred[self._rows]])
        if len(points) or not count:
            return points
        random, front = np.random.default_rng([self._seed, self.batch]), scorer.front.points
        return novelty.fresh(random.choice(front) if len(front) else None, count, random)
