"""A run's life: its engine, its clock and its end."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from frogleap.algorithms import find_algorithm
from frogleap.common.arrays import Floats
from frogleap.common.endings import StopReason
from frogleap.engines.scorer import Scorer
from frogleap.engines.search.engine import Search
from frogleap.engines.search.wiring import Setup
from frogleap.errors import FieldError, SpecError
from frogleap.history import HistoryPoint
from frogleap.run.admission import take_model
from frogleap.spec.jobs import JobSpec

# An engine returns about this often, so that the clock and Ctrl-C are noticed.
_SLICE_SECONDS = 0.05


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
        self._model = model = take_model(spec)
        self._scorer = Scorer(model, spec.budget, spec.target)
        self._stop_reason: StopReason | None = None
        self._engine = Search(self._scorer, Setup.of(spec, model, algorithm))
        if checkpoint is not None:
            self._engine.restore(checkpoint)
            self._stop_reason = self._engine.stop_reason

    @property
    def stop_reason(self) -> str | None:
        return self._stop_reason

    @property
    def finished(self) -> bool:
        return self._stop_reason is not None

    @property
    def evaluations(self) -> int:
        return self._scorer.evaluations

    @property
    def invalid_evaluations(self) -> int:
        return self._scorer.invalid

    @property
    def elapsed_seconds(self) -> float:
        return self._scorer.clock.seconds

    @property
    def batch(self) -> int:
        """The number of the open batch, from 1."""
        return self._engine.batch

    @property
    def best(self) -> Best | None:
        """The best point ever evaluated, or None if no point had a value."""
        model, best = self._model, self._scorer.best
        if best is None:
            return None
        x = best.x.tolist()
        violations = model.evaluate(best.x).violations[0].tolist() if model.constraints else []
        violations.extend(self._engine.told_violations)
        return Best(model.sign * best.value, x, dict(zip(model.names, x, strict=True)), best.violation == 0, violations)

    def advance(self, seconds: float = math.inf) -> None:
        """Compute for about this long, or until the run ends."""
        if self.spec.external:
            raise TypeError("An external run advances by ask and tell")
        until = min(self.elapsed_seconds + seconds, self.spec.time_limit or math.inf)
        while not self.finished:
            with self._scorer.clock.running():
                self._engine.advance(min(_SLICE_SECONDS, until - self.elapsed_seconds))
            self._apply_stop_rules()
            if self.elapsed_seconds >= until:
                return

    def ask(self) -> Floats:
        """An external run's open batch. It stays the same until told, and is empty once the run has ended."""
        return self._engine.ask()[: 0 if self.finished else None]

    def tell(self, values: Sequence[float | None] | Floats, violations: Any = None) -> None:
        """The values of the open batch. None or NaN is a failed evaluation; a violation of 0 or less is met."""
        if self.finished or not self.spec.external:
            raise SpecError(FieldError("batch", "This run has no open batch."))
        with self._scorer.clock.running():
            self._engine.tell(values, violations)
        self._apply_stop_rules()

    def cancel(self) -> None:
        self._stop("cancelled")

    def take_history(self) -> list[HistoryPoint]:
        """The points since the last call."""
        return self._scorer.take_history()

    def checkpoint(self) -> bytes:
        """All that a new Run needs to go on from here. History that was not taken is not in it."""
        return self._engine.checkpoint()

    def _apply_stop_rules(self) -> None:
        if self._engine.finished:
            self._stop(self._scorer.stop_reason or "exhausted")
        elif self.elapsed_seconds >= (self.spec.time_limit or math.inf) and self.evaluations:
            self._stop("time_limit")

    def _stop(self, reason: StopReason) -> None:
        if not self.finished:
            self._stop_reason = reason
            self._engine.stop(reason)
            self._scorer.record_end()
