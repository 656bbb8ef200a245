"""A stage of a front's plan that solves problems with one objective."""

from collections.abc import Callable

from frogleap.common.endings import StopReason
from frogleap.engines.fronts.scorer import FrontScorer
from frogleap.engines.protocol import Engine
from frogleap.engines.routine import Routine, Stopped
from frogleap.engines.scales import weighted_scoring
from frogleap.engines.scorer import Scorer
from frogleap.engines.standing import Standing
from frogleap.problems.model import Model

_SLICE_SECONDS = 0.02


class Nesting(Routine):
    scorer: FrontScorer
    _is_ending = False  # the run ends, so a half-solved problem's point is worth keeping

    def solved(self, model: Model, evaluations: int, engine_for: Callable[[Scorer], Engine]) -> Standing:
        """Its evaluations are counted, and one is left for its point."""
        self._may_spend()
        if self.remaining < 2:
            raise Stopped
        inner = Scorer(model, min(max(evaluations, 1), self.remaining - 1), None, weighted_scoring(model))
        inner.clock, inner.grid = self.scorer.clock, inner.grid[-1:]
        engine = engine_for(inner)
        try:
            while not engine.finished and self.brief.seconds_left() > 0:
                engine.advance(_SLICE_SECONDS)
                self.pause()
        except Stopped:
            engine.stop("cancelled")
            if self._is_ending and inner.best:
                self.scorer.spend(inner.evaluations)
                self.scorer.offer(inner.best.x, inner.best.solver)
            raise
        except BaseException:
            engine.close()
            raise
        engine.stop("exhausted")
        self.scorer.spend(inner.evaluations)  # at once, so that the history does not depend on the pauses
        return inner.standing

    def has_no_front(self, end: Standing, index: int) -> bool:
        """Takes over what an objective alone has shown of the whole problem."""
        if not (end.infeasible or end.unbounded):
            return False
        for key, value in end.findings.items():
            self.scorer.find(key, value)
        for code, message in end.warnings.items():
            self.scorer.warn(code, f"{self.model.objectives[index].name}: {message}" if end.unbounded else message)
        if end.infeasible:
            self.scorer.claim_infeasible()
        else:
            self.scorer.claim_unbounded()
        return True

    def stop(self, reason: StopReason) -> None:
        self._is_ending = True
        super().stop(reason)
