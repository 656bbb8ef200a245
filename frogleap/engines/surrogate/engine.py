"""The surrogate engine's accounts: numbered proposals, what is told of them, the best point and the end."""

import math
import time
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frogleap.common.arrays import Floats
from frogleap.common.endings import StopReason
from frogleap.engines import checkpoint as checkpoints
from frogleap.engines.scorer import Scored, Scorer
from frogleap.engines.standing import Standing
from frogleap.engines.surrogate.averages import Averages
from frogleap.engines.surrogate.lattice import claim_enumerated
from frogleap.engines.surrogate.novelty import Novelty
from frogleap.engines.surrogate.region import Region
from frogleap.engines.surrogate.sample import Sample, folded
from frogleap.engines.surrogate.space import Space
from frogleap.engines.surrogate.trust import TrustRegions
from frogleap.errors import CheckpointError

_VERSION = 1
_MOST_SUGGESTIONS = 12
_SURE = 2.0  # standard errors by which an estimate must pass the target


class Surrogate:
    """The budget and the target are the scorer's. The same calls in the same order give the same bits."""

    unsaved_seconds = 0.0

    def __init__(self, scorer: Scorer, seed: int, initial: ArrayLike | None = None, noisy: bool = False) -> None:
        self._scorer, self._seed, self._noisy = scorer, seed, noisy
        self._initial = None if initial is None else np.array(initial, dtype=np.float64)
        self._space = Space(scorer.model.domains)
        self._region = Region(scorer.model, self._space)
        self._novelty = Novelty(self._region)
        self._method = (Averages if noisy else TrustRegions)(self._region, seed, scorer.budget)
        self._target = scorer.target
        if noisy:
            scorer.target = -math.inf  # one lucky value must not end the run
        self.open: dict[int, Floats] = {}  # proposed and not yet told, by number
        self.proposed = 0  # the last number given out
        self.stop_reason: StopReason | None = None
        self.told_violations: Sequence[float] = ()  # those of the best point, 0 where met
        self.standard_error: float | None = None  # of a noisy run's best value
        self._active_at = time.time()

    @property
    def finished(self) -> bool:
        return self.stop_reason is not None

    def propose(self) -> int | None:
        """Open one more point, and return its number. None if the budget or the space has no more to give."""
        if self.finished or len(self.open) >= self._scorer.remaining:
            return None
        best, random = self._scorer.best, np.random.default_rng([self._seed, self.proposed])
        points = self._initial[None] if self._initial is not None and not self.proposed else np.zeros((0, 0))
        if not len(points) or not len(self._novelty.unseen(points)):
            points = self._suggested(random)
        if not len(points):
            points = self._novelty.fresh(best.x if best else None, 1, random)
        if not len(points) and self._noisy and best:
            points = best.x[None]
        if not len(points):
            self._check_end(dry=True)
            return None
        self.proposed += 1
        self.open[self.proposed] = points[0]
        self._novelty.seen.add(self._novelty.seen.keys(points[:1]))
        return self.proposed

    def tell(self, number: int, value: float | None, violations: Sequence[float | None] | Floats | None = None) -> None:
        """Of an open point. None, NaN or an infinity is a failure. Violations keep their sign: 0 or less is met."""
        x, now = self.open.pop(number), time.time()
        self._scorer.clock.add(max(now - self._active_at, 0.0))
        self._active_at = now
        failed = self._learn(number, x[None], [value], [violations])
        self._scorer.absorb(0, failed, None, ())
        self._scorer.spend(1)
        self._check_end()

    def observe(self, points: ArrayLike, values: Sequence[Any], violations: Sequence[Any] | None = None) -> None:
        """Results from before the run, which cost none of its budget."""
        rows = np.asarray(points, dtype=np.float64).reshape(-1, self._scorer.model.dimension)
        self._learn(0, rows, values, violations or [None] * len(rows))
        self._novelty.seen.add(self._novelty.seen.keys(rows))
        self._check_end()

    def stop(self, reason: StopReason) -> None:
        self.stop_reason = reason

    def close(self) -> None:
        pass

    def checkpoint(self) -> bytes:
        scorer = self._scorer
        return checkpoints.pack(
            {
                "identity": self._identity,
                "standing": scorer.standing.state(),
                "times": (scorer.recorded, scorer.clock.seconds, self._active_at),
                "open": list(self.open.items()),
                "progress": (self.proposed, self.stop_reason, self.told_violations, self.standard_error),
                "novelty": self._novelty.state(),
                "method": self._method.state(),
            }
        )

    def restore(self, checkpoint: bytes) -> None:
        state, scorer = checkpoints.unpack(checkpoint), self._scorer
        if state.get("identity") != self._identity:
            raise CheckpointError("The checkpoint is of another run, or of another version of the surrogate engine")
        scorer.standing = Standing.of(state["standing"])
        scorer.recorded, seconds, self._active_at = state["times"]
        scorer.clock.set(seconds)
        self.open = dict(state["open"])
        self.proposed, self.stop_reason, self.told_violations, self.standard_error = state["progress"]
        self._method.restore(state["method"])
        self._novelty.restore(state["novelty"])

    @property
    def _identity(self) -> list[Any]:
        return ["surrogate", _VERSION, self._seed, self._noisy, self._space.size]

    def _suggested(self, random: np.random.Generator) -> Floats:
        """The method's first point that is inside the formula constraints, and new unless the objective is noisy."""
        space, dimension = self._space, self._scorer.model.dimension
        pending = space.coordinates(np.reshape(list(self.open.values()), (-1, dimension)))
        for row in islice(
            self._method.suggest(self.proposed + 1, pending, random), _MOST_SUGGESTIONS * bool(space.size)
        ):
            point = space.points(self._region.repaired(row)[None])
            if not self._region.violations(point)[0] and (self._noisy or len(self._novelty.unseen(point))):
                return point
        return np.zeros((0, dimension))

    def _learn(self, number: int, points: Floats, values: Sequence[Any], violations: Sequence[Any]) -> int:
        """Returns how many failed."""
        scorer, solver = self._scorer, "surrogate" if number else "initial"
        each_told = [np.array(() if each is None else each, dtype=np.float64).ravel() for each in violations]
        told = np.zeros((len(points), max(map(len, each_told))))
        for row, given in zip(told, each_told, strict=True):
            row[: len(given)] = given
        signed, outside = scorer.model.sign * np.array(values, dtype=np.float64), self._region.violations(points)
        with np.errstate(over="ignore"):
            missed = outside + np.maximum(told, 0).sum(axis=1)
        failed = ~(np.isfinite(signed) & np.isfinite(missed))
        signed[failed], told[failed], ones = np.nan, 0, np.ones(len(points))
        sample = Sample(self._space.coordinates(points), signed, folded(told), outside, ones, number * ones)
        self._method.learn(sample)
        if isinstance(self._method, Averages):
            self._recommend(self._method, solver)
        elif not failed.all():
            best = np.lexsort((signed, np.where(failed, np.inf, missed)))[0]
            if (scored := Scored(points[best], float(signed[best]), float(missed[best]), solver)).beats(scorer.best):
                scorer.absorb(0, 0, scored, ())
                self.told_violations = np.maximum(each_told[best], 0).tolist()
        return int(failed.sum())

    def _recommend(self, method: Averages, solver: str) -> None:
        if estimate := method.recommend():
            x, missed = self._space.points(estimate.row[None]), np.maximum(estimate.told, 0)
            violation = float(self._region.violations(x)[0] + missed.sum())
            self._scorer.revise(Scored(x[0], float(estimate.value), violation, solver))
            self.told_violations, self.standard_error = missed.tolist(), estimate.standard_error

    def _check_end(self, dry: bool = False) -> None:
        enumerated = not self.open and not self._noisy and self._novelty.enumerated
        if enumerated:
            claim_enumerated(self._scorer)
        self.stop_reason = self._scorer.stop_reason or ("exhausted" if enumerated or (dry and not self.open) else None)
        error = self.standard_error
        if error is not None and self._scorer.standing.value + _SURE * error <= self._target:
            self.stop_reason = "target"
