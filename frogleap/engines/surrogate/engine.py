"""The surrogate engine's accounts: numbered proposals, what is told of them, the best point and the end."""

import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frogleap.common.arrays import Floats
from frogleap.common.endings import StopReason
from frogleap.engines import checkpoint as checkpoints
from frogleap.engines.scorer import Scored, Scorer
from frogleap.engines.standing import Standing
from frogleap.engines.surrogate.lattice import claim_enumerated
from frogleap.engines.surrogate.novelty import Novelty
from frogleap.engines.surrogate.observations import Estimate, Observation
from frogleap.engines.surrogate.region import Region
from frogleap.engines.surrogate.space import Space
from frogleap.errors import CheckpointError

_VERSION = 1


class Surrogate:
    """The budget and the target are the scorer's. The same calls in the same order give the same bits."""

    unsaved_seconds = 0.0

    def __init__(self, scorer: Scorer, seed: int, initial: ArrayLike | None = None, noisy: bool = False) -> None:
        self._scorer, self._seed, self._noisy = scorer, seed, noisy
        self._initial = None if initial is None else np.array(initial, dtype=np.float64)
        self._space = Space(scorer.model.domains)
        self._region = Region(scorer.model, self._space)
        self._novelty = Novelty(self._region)
        self.open: dict[int, Floats] = {}  # proposed and not yet told, by number
        self.proposed = 0  # the last number given out
        self.stop_reason: StopReason | None = None
        self.told_violations: Sequence[float] = ()  # those of the best point, 0 where met
        self.estimate: Estimate | None = None  # at the best point of a noisy run
        self._untaken: list[Observation] = []
        self._active_at = time.time()

    @property
    def finished(self) -> bool:
        return self.stop_reason is not None

    def propose(self) -> int | None:
        """Open one more point, and return its number. None if the budget or the space has no more to give."""
        if self.finished or len(self.open) >= self._scorer.remaining:
            return None
        best, random = self._scorer.best, np.random.default_rng([self._seed, self.proposed])
        points = self._novelty.unseen(self._initial[None]) if self._initial is not None else ()
        if not len(points):
            points = self._novelty.fresh(best.x if best else None, 1, random)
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
        failed = not self._learn(number, x, value, violations)
        self._scorer.absorb(0, failed, None, ())
        self._scorer.spend(1)
        self._check_end()

    def observe(self, points: ArrayLike, values: Sequence[Any], violations: Sequence[Any] | None = None) -> None:
        """Results from before the run, which cost none of its budget."""
        rows = np.asarray(points, dtype=np.float64).reshape(-1, self._scorer.model.dimension)
        for x, value, told in zip(rows, values, violations or [None] * len(rows), strict=True):
            self._learn(0, x, value, told)
        self._novelty.seen.add(self._novelty.seen.keys(rows))
        self._check_end()

    def take_observations(self) -> list[Observation]:
        """Those since the last call, in the order told. A checkpoint holds only the ones that the model still uses."""
        taken, self._untaken = self._untaken, []
        return taken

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
                "progress": (self.proposed, self.stop_reason, self.told_violations, self.estimate),
                "novelty": self._novelty.state(),
            }
        )

    def restore(self, checkpoint: bytes) -> None:
        state, scorer = checkpoints.unpack(checkpoint), self._scorer
        if state.get("identity") != self._identity:
            raise CheckpointError("The checkpoint is of another run, or of another version of the surrogate engine")
        scorer.standing = Standing.of(state["standing"])
        scorer.recorded, seconds, self._active_at = state["times"]
        scorer.clock.set(seconds)
        self.open, self._untaken = dict(state["open"]), []
        self.proposed, self.stop_reason, self.told_violations, estimate = state["progress"]
        self.estimate = estimate and Estimate(*estimate)
        self._novelty.restore(state["novelty"])

    @property
    def _identity(self) -> list[Any]:
        return ["surrogate", _VERSION, self._seed, self._noisy, self._space.size]

    def _learn(self, number: int, x: Floats, value: float | None, violations: Any) -> bool:
        told = np.array(() if violations is None else violations, dtype=np.float64).ravel()
        violation = float(self._region.violations(x[None])[0] + np.maximum(told, 0).sum())
        if value is None or not (math.isfinite(value) and violation < math.inf):
            self._untaken.append(Observation(number, x, None, [], False))
            return False
        self._untaken.append(Observation(number, x, value, told.tolist(), violation == 0))
        scored = Scored(x, self._scorer.model.sign * value, violation, "surrogate" if number else "initial")
        if scored.beats(self._scorer.best):
            self._scorer.absorb(0, 0, scored, ())
            self.told_violations = np.maximum(told, 0).tolist()
            self.estimate = Estimate(value, None) if self._noisy else None
        return True

    def _check_end(self, dry: bool = False) -> None:
        enumerated = not self.open and not self._noisy and self._novelty.enumerated
        if enumerated:
            claim_enumerated(self._scorer)
        self.stop_reason = self._scorer.stop_reason or ("exhausted" if enumerated or (dry and not self.open) else None)
