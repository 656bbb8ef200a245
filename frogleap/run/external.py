"""A run that the caller evaluates: the choice of its engine, and its open batches."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from frogleap.algorithms.machine import Algorithm
from frogleap.common.arrays import Floats
from frogleap.common.endings import StopReason
from frogleap.engines.fronts.scorer import FrontScorer
from frogleap.engines.fronts.told import ToldFront
from frogleap.engines.scorer import Scorer
from frogleap.engines.search.engine import Search
from frogleap.engines.search.wiring import Setup
from frogleap.errors import FieldError, SpecError
from frogleap.problems.observations import given_points
from frogleap.problems.told import Offer, Told
from frogleap.run.desk import Desk
from frogleap.run.one_by_one import OneByOne
from frogleap.run.unrepeated import Unrepeated
from frogleap.spec.jobs import JobSpec
from frogleap.spec.methods import is_costly

if TYPE_CHECKING:
    from frogleap.engines.surrogate.engine import Surrogate


class External:
    """Without `parallel`, one batch is open at a time."""

    unsaved_seconds = 0.0

    def __init__(self, spec: JobSpec, scorer: Scorer, algorithm: Algorithm, is_new: bool) -> None:
        self._spec, self._scorer = spec, scorer
        self._desk: Desk | None = None
        self.engine: Any
        if is_costly(spec):
            self.engine = _surrogate(spec, scorer, is_new)
            self._desk = Desk(self.engine, spec.parallel or 1)
            return
        if isinstance(scorer, FrontScorer):
            self.engine = _told_front(spec, scorer, is_new)
        else:
            kind = Unrepeated if spec.algorithm == "auto" else Search
            self.engine = kind(scorer, Setup.of(spec, scorer.model, algorithm))
        if spec.parallel:
            self._desk = Desk(OneByOne(self.engine, scorer, spec.algorithm), spec.parallel)

    @property
    def finished(self) -> bool:
        return self.stop_reason is not None

    @property
    def stop_reason(self) -> StopReason | None:
        reason: StopReason | None = self.engine.stop_reason
        return reason or ("target" if self._scorer.shown.value <= self._scorer.target else None)

    @property
    def batch(self) -> int:
        return self._desk.proposer.proposed if self._desk else int(self.engine.batch)

    def is_open(self, batch: int) -> bool:
        return batch in self._desk.proposer.open if self._desk else batch == self.batch

    def oldest(self) -> Offer | None:
        """The batch that has been open longest, which is opened if need be."""
        if self._desk and (open_points := self._desk.proposer.open):
            return Offer(batch := min(open_points), open_points[batch][None].copy())
        return self._desk.offer(None, False) if self._desk else Offer(self.batch, self.engine.ask())

    def offer(self, request: str | None, unasked: bool) -> Offer | None:
        return self._desk.offer(request, unasked) if self._desk and self._spec.parallel else self.oldest()

    def tell(self, batch: int | None, values: Any, violations: Any) -> Told:
        if batch is None and (oldest := self.oldest()):
            batch = oldest.batch
        if batch is None or not self.is_open(batch):
            raise SpecError(FieldError("batch", f"Batch {batch} is not open. Ask for one that is."))
        points = self._desk.proposer.open[batch][None] if self._desk else self.engine.ask()
        told = Told.read(points, values, violations, len(self._spec.objectives or ()) or 1)
        values = told.values if self._spec.objectives else told.values[:, 0]
        misses = told.violations if told.violations.size else None
        if self._desk:
            self._desk.tell(batch, values[0].tolist(), None if misses is None else misses[0])
        else:
            self.engine.tell(values, misses)
        return told

    def told_violations(self, best: Floats) -> list[float]:
        waiting = self._waiting(best)
        return list(self.engine.told_violations) if waiting is None else np.maximum(waiting[1], 0.0).tolist()

    def told_values(self, best: Floats) -> list[float]:
        return list(self.engine.told_values if (waiting := self._waiting(best)) is None else waiting[0])

    def _waiting(self, x: Floats) -> tuple[Any, Sequence[float]] | None:
        proposer = self._desk and self._desk.proposer
        return proposer.told_of(x) if isinstance(proposer, OneByOne) else None

    @property
    def standard_error(self) -> float | None:
        return self.engine.standard_error if self._spec.noisy else None

    def advance(self, seconds: float) -> None:
        raise TypeError("An external run advances by ask and tell")

    def stop(self, reason: StopReason) -> None:
        self.engine.stop(reason)

    def close(self) -> None:
        self.engine.close()

    def checkpoint(self) -> bytes:
        return (self._desk or self.engine).checkpoint()

    def restore(self, checkpoint: bytes) -> None:
        (self._desk or self.engine).restore(checkpoint)


def _surrogate(spec: JobSpec, scorer: Scorer, is_new: bool) -> "Surrogate":
    from frogleap.engines.surrogate.engine import Surrogate  # with SciPy

    engine = Surrogate(scorer, spec.seed, spec.initial, spec.noisy)  # type: ignore[arg-type]
    if is_new and (given := given_points(spec)):
        points, values = [told.x[0] for told in given], [float(told.values[0, 0]) for told in given]
        engine.observe(points, values, [told.violations[0] for told in given])
    return engine


def _told_front(spec: JobSpec, scorer: FrontScorer, is_new: bool) -> ToldFront:
    engine = ToldFront(scorer, spec.seed, spec.initial, spec.parallel or 0)  # type: ignore[arg-type]
    if is_new and (given := given_points(spec)):
        misses = np.zeros((len(given), max(told.violations.shape[1] for told in given)))
        for row, told in zip(misses, given, strict=True):
            row[: told.violations.shape[1]] = told.violations[0]
        engine.observe(np.concatenate([told.x for told in given]), np.concatenate([t.values for t in given]), misses)
    engine.ask()
    return engine
