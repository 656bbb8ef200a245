"""A run's life: its engine, its clock and its end."""

import math
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from frogleap.algorithms import find_algorithm
from frogleap.common.arrays import Floats
from frogleap.common.endings import StopReason
from frogleap.engines.fronts.front import Front, signs_of
from frogleap.engines.fronts.scorer import FrontScorer
from frogleap.engines.scales import weighted_scoring
from frogleap.engines.scorer import Scorer
from frogleap.engines.search.engine import Search
from frogleap.engines.search.wiring import Setup
from frogleap.errors import FieldError, SpecError
from frogleap.formula.bytecode.execution import run_program
from frogleap.history import HistoryPoint
from frogleap.problems.model import Model
from frogleap.problems.told import Offer, Told
from frogleap.run.admission import take_model
from frogleap.run.external import External
from frogleap.run.plan import is_planned, plan
from frogleap.run.sequence import Stages
from frogleap.run.verdicts import conclusion_of, front_conclusion
from frogleap.spec.jobs import JobSpec
from frogleap.spec.methods import SURROGATE

# An engine returns about this often, so that the clock and Ctrl-C are noticed.
_SLICE_SECONDS = 0.05


@dataclass(frozen=True)
class Best:
    value: float
    x: list[float]
    variables: dict[str, float]
    feasible: bool
    violations: list[float]  # one for each constraint, then those that an external objective told
    solution: dict[str, Any] = field(default_factory=dict)  # each declared variable, in its own shape
    more: dict[str, Any] = field(default_factory=dict)  # `values` with several objectives, `standard_error` if noisy

    def document(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "more"} | self.more


class Run:
    def __init__(self, spec: JobSpec, checkpoint: bytes | None = None) -> None:
        """`spec` comes from `read_spec`. Raises CheckpointError if the checkpoint cannot be resumed."""
        self.spec = spec
        self.model = model = take_model(spec)
        self._stop_reason: StopReason | None = None
        self._engine: Stages | Search | External
        if is_planned(spec):
            self._scorer, self._engine = _planned(spec, model)
            model.evaluate(np.zeros(model.dimension))  # loads the interpreter, before the clock runs
            weakref.finalize(self, self._engine.close)
        elif algorithm := find_algorithm("auto" if spec.algorithm == SURROGATE else spec.algorithm):
            self._scorer = _front_scorer(spec, model) if spec.objectives else Scorer(model, spec.budget, spec.target)
            if spec.external:
                self._engine = External(spec, self._scorer, algorithm, is_new=checkpoint is None)
            else:
                self._engine = Search(self._scorer, Setup.of(spec, model, algorithm))
        else:
            raise SpecError(FieldError("algorithm", f"This version has no algorithm {spec.algorithm}. Upgrade it."))
        if checkpoint is not None:
            self._engine.restore(checkpoint)
            self._stop_reason = self._engine.stop_reason
        elif spec.observations:  # they may hold the target, or every point there is
            self._apply_stop_rules()

    @property
    def stop_reason(self) -> str | None:
        return self._stop_reason

    @property
    def finished(self) -> bool:
        return self._stop_reason is not None

    @property
    def evaluations(self) -> int:
        return self._scorer.shown.evaluations

    @property
    def invalid_evaluations(self) -> int:
        return self._scorer.shown.invalid

    @property
    def elapsed_seconds(self) -> float:
        return self._scorer.clock.seconds

    @property
    def batch(self) -> int:
        """The number of an external run's latest batch, from 1."""
        return self._engine.batch if isinstance(self._engine, External) else 0

    @property
    def best(self) -> Best | None:
        """The best point ever evaluated, or None if no point had a value."""
        model, best = self.model, self._scorer.shown.best
        if best is None:
            return None
        x = best.x.tolist()
        violations = [0.0] * len(model.constraints)
        if best.violation and violations:
            violations = model.evaluate(best.x).violations[0].tolist()
        more: dict[str, Any] = {}
        if isinstance(self._engine, External):
            violations.extend(self._engine.told_violations(best.x))
            if self.spec.noisy:
                more["standard_error"] = self._engine.standard_error
        if model.objectives:
            more["values"] = self._values_at(best.x)
        variables, solution = dict(zip(model.names, x, strict=True)), model.solution(best.x)
        return Best(model.sign * best.value, x, variables, best.violation == 0, violations, solution, more)

    @property
    def front(self) -> dict[str, Any] | None:
        """With several objectives, their trade-off so far, as the API gives it."""
        return Front.of(self._scorer.shown, self.model).document(self.model) if self.model.objectives else None

    @property
    def conclusion(self) -> dict[str, Any]:
        """The verdict, bound, gap and warnings so far, and the `findings` that the report needs."""
        shown = self._scorer.shown
        if self.model.objectives:
            return front_conclusion(shown, Front.of(shown, self.model).proved)
        return conclusion_of(shown, self.model.sign, self.spec.gap_tolerance)

    @property
    def unsaved_seconds(self) -> float:
        """The work that resuming from `checkpoint()` would repeat, since a solver's state cannot be saved."""
        return self._engine.unsaved_seconds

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
        """An external run's oldest open batch. It stays the same until told, and is empty once the run has ended."""
        return self._offered(External.oldest).points

    def offer(self, request: str | None = None, unasked: bool = False) -> Offer:
        """With `parallel`, a batch for one more evaluator; the same `request` gets the same. Else the open batch.

        `unasked` says that it goes out with the answer to a tell.
        """
        return self._offered(lambda engine: engine.offer(request, unasked))

    def is_open(self, batch: int) -> bool:
        return not self.finished and isinstance(self._engine, External) and self._engine.is_open(batch)

    def tell(self, values: Sequence[Any] | Floats, violations: Any = None, batch: int | None = None) -> Told:
        """The values of an open batch, by default the oldest. None or NaN is a failure; a violation up to 0 is met."""
        if self.finished or not isinstance(self._engine, External):
            raise SpecError(FieldError("batch", "This run has no open batch."))
        with self._scorer.clock.running():
            told = self._engine.tell(batch, values, violations)
        self._apply_stop_rules()
        return told

    def _values_at(self, best: Floats) -> list[float]:
        if isinstance(self._engine, External):
            return self._engine.told_values(best)
        return (signs_of(self.model) * run_program(self._scorer.program, best[None])[0, :-1] + 0.0).tolist()  # type: ignore[no-any-return]

    def _offered(self, choose: Callable[[External], Offer | None]) -> Offer:
        if not self.finished and isinstance(self._engine, External):
            if (offer := choose(self._engine)) and not self._engine.finished:
                return offer
            self._apply_stop_rules()
        return Offer(self.batch, np.zeros((0, self.model.dimension)))

    def cancel(self) -> None:
        self._stop("cancelled")

    def close(self) -> None:
        """Drop an unfinished run at once, with its thread and any solver's process. A checkpoint can still be taken."""
        self._engine.close()

    def take_history(self) -> list[HistoryPoint]:
        """The points since the last call."""
        return self._scorer.take_history()

    def checkpoint(self) -> bytes:
        """All that a new Run needs to go on from here. History that was not taken is not in it."""
        return self._engine.checkpoint()

    def _apply_stop_rules(self) -> None:
        out_of_time = self.elapsed_seconds >= (self.spec.time_limit or math.inf) and self.evaluations
        if isinstance(self._engine, External) and (reason := self._engine.stop_reason):
            self._stop(reason)
        elif self._engine.finished:
            standing = self._scorer.standing
            proved = standing.proved(self.spec.gap_tolerance) or bool(self.model.objectives and standing.settled)
            cut_short = out_of_time and isinstance(self._engine, Stages) and not proved
            self._stop(self._scorer.stop_reason or ("time_limit" if cut_short else "exhausted"))
        elif out_of_time:
            self._stop("time_limit")

    def _stop(self, reason: StopReason) -> None:
        if not self.finished:
            self._stop_reason = reason
            self._engine.stop(reason)
            self._scorer.record_end()


def _planned(spec: JobSpec, model: Model) -> tuple[Scorer, Stages]:
    if spec.objectives:
        from frogleap.run.front_plan import front_plan  # with SciPy

        return (of_front := _front_scorer(spec, model)), front_plan(spec, of_front)
    scorer = Scorer(model, spec.budget, spec.target, weighted_scoring(model))
    return scorer, plan(spec, scorer)


def _front_scorer(spec: JobSpec, model: Model) -> FrontScorer:
    assert spec.front_size
    return FrontScorer(model, spec.budget, spec.front_size)
