"""Runs the stages of a plan one after another, as one engine."""

import logging
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from frogleap.common.endings import StopReason
from frogleap.engines import checkpoint as checkpoints
from frogleap.engines.protocol import Engine
from frogleap.engines.scorer import Scorer
from frogleap.engines.standing import Standing
from frogleap.errors import CheckpointError
from frogleap.formula.graph import TooLarge

log = logging.getLogger(__name__)


class Stage(NamedTuple):
    name: str  # stored in checkpoints
    # Gives None where the stage has nothing to do. It may depend on the standing, but not on the clock.
    begin: Callable[[], Engine | None]
    time_share: float = 1.0  # of what is left of a time limit


class Deadline:
    """When the stage that is running must end, by the run's clock."""

    def __init__(self, scorer: Scorer, time_limit: float | None) -> None:
        self._clock, self.limit = scorer.clock, time_limit or math.inf
        self.at = self.limit

    def share(self, part: float) -> None:
        now = self._clock.seconds
        self.at = now + part * (self.limit - now)

    def seconds_left(self) -> float:
        return self.at - self._clock.seconds


class Stages:
    def __init__(self, scorer: Scorer, stages: Sequence[Stage], deadline: Deadline, review: Callable[[], None]) -> None:
        """`review` looks the answer over when the run ends."""
        self._scorer, self._stages, self._deadline, self._review = scorer, stages, deadline, review
        self._position = 0
        self._engine: Engine | None = None
        self._opening = scorer.standing  # when the engine began
        self.stop_reason: StopReason | None = None

    @property
    def finished(self) -> bool:
        return not self._engine and (self._position == len(self._stages) or self._scorer.stop_reason is not None)

    @property
    def unsaved_seconds(self) -> float:
        return self._engine.unsaved_seconds if self._engine else 0.0

    def advance(self, seconds: float) -> None:
        try:
            while not self._engine and not self.finished:
                self._begin()
            if self._engine:
                self._engine.advance(min(seconds, self._deadline.seconds_left()))
        except Exception as error:
            self._give_up(error)
        out_of_time = self._deadline.at < self._deadline.limit and self._deadline.seconds_left() <= 0
        if self._engine and (self._engine.finished or out_of_time):
            self._end("exhausted")

    def stop(self, reason: StopReason) -> None:
        self.stop_reason = reason
        self._end(reason)
        self._scorer.standing = self._scorer.shown
        if reason != "cancelled":
            try:
                self._review()
            except Exception:
                log.exception("The answer could not be looked over")

    def close(self) -> None:
        if self._engine:
            self._engine.close()

    def checkpoint(self) -> bytes:
        scorer, engine = self._scorer, self._engine
        return checkpoints.pack(
            {
                "plan": [stage.name for stage in self._stages],
                "position": self._position,
                "opening": (self._opening if engine else scorer.standing).state(),
                "shown": scorer.shown.state(),
                "engine": engine.checkpoint() if engine else None,
                "deadline": self._deadline.at,
                "elapsed": scorer.clock.seconds,
                "recorded": scorer.recorded,
                "stop_reason": self.stop_reason,
            }
        )

    def restore(self, checkpoint: bytes) -> None:
        saved, scorer = checkpoints.unpack(checkpoint), self._scorer
        shown = Standing.of(saved["shown"])
        if shown.evaluations > scorer.budget or (shown.best and len(shown.best.x) != scorer.model.dimension):
            raise CheckpointError("The checkpoint is of another run")
        self.stop_reason, scorer.standing = saved["stop_reason"], shown
        scorer.clock.set(saved["elapsed"])
        if saved["plan"] == [stage.name for stage in self._stages]:  # a later version's plan begins anew, from the best
            self._position, scorer.standing = saved["position"], Standing.of(saved["opening"])
            if saved["engine"] is not None:
                self._resume(saved["engine"], shown)
        scorer.reached, scorer.recorded, self._deadline.at = shown, saved["recorded"], saved["deadline"]

    def _resume(self, checkpoint: bytes, shown: Standing) -> None:
        self._opening = self._scorer.standing
        self._engine = self._stages[self._position].begin()
        try:
            if self._engine:
                return self._engine.restore(checkpoint)
        except CheckpointError as error:
            log.warning("The stage %s begins anew: %s", self._stages[self._position].name, error)
        self._engine, self._scorer.standing = None, shown

    def _begin(self) -> None:
        stage, self._opening = self._stages[self._position], self._scorer.standing
        self._deadline.share(stage.time_share)
        self._engine = stage.begin()
        self._position += self._engine is None

    def _end(self, reason: StopReason) -> None:
        if self._engine:
            self._engine.stop(reason)
            self._engine = None
            self._position += 1

    def _give_up(self, error: Exception) -> None:
        """One engine's failure costs only what it would have found."""
        name = self._stages[self._position].name
        if not isinstance(error, TooLarge):
            log.error("The stage %s failed", name, exc_info=error)
        reason = str(error) if isinstance(error, TooLarge) else type(error).__name__
        self._scorer.warn("solver_failed", f"The stage `{name}` failed ({reason}), so the job went on without it.")
        self._position += self._engine is None
        self._end("exhausted")
