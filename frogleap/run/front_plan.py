"""The stages of a job with several objectives in formulas: a solver if one fits, else ends, evolution and a polish."""

import math
from functools import cached_property

import numpy as np

from frogleap.engines.fronts.ends import Ends
from frogleap.engines.fronts.evolution import Evolution
from frogleap.engines.fronts.polishing import Polishing
from frogleap.engines.fronts.scorer import FrontScorer
from frogleap.engines.fronts.tracing import Tracing
from frogleap.engines.opening import Opening
from frogleap.engines.routine import Brief, Routine
from frogleap.engines.scorer import Scorer
from frogleap.engines.search.cost import affordable
from frogleap.run.plan import plan
from frogleap.run.sequence import Deadline, Stage, Stages
from frogleap.run.solvers import engine_named
from frogleap.spec.jobs import JobSpec

_THOROUGH_SECONDS = 1.0  # a given budget that is spent sooner gets only a few descents
_POLISH_PER_POINT, _FEWEST_TO_POLISH = 300, 2_000  # evaluations


def front_plan(spec: JobSpec, scorer: FrontScorer) -> Stages:
    planner = _Planner(spec, scorer)
    stages = [
        Stage("opening", planner.opening),
        Stage("tracing", planner.tracing, 0.8),
        Stage("ends", planner.ends, 0.4),
        Stage("evolution 1", planner.first_evolution, 0.2),
        Stage("a few descents", planner.few_descents, 0.2),
        Stage("evolution 2", planner.evolution, 0.7 if planner.is_thorough else 1.0),
        Stage("polish", planner.polish, 1.0 if spec.stop_early else 0.9),
        Stage("rest", planner.rest),
    ]
    return Stages(scorer, stages, planner.deadline, review=lambda: None)


class _Planner:
    def __init__(self, spec: JobSpec, scorer: FrontScorer) -> None:
        self.spec, self.scorer, self.model = spec, scorer, scorer.model
        self.deadline = Deadline(scorer, spec.time_limit)
        is_long = spec.budget >= affordable(self.model, _THOROUGH_SECONDS)
        self.is_thorough = spec.stop_early or spec.prove or is_long

    def opening(self) -> Routine:
        return Opening(self.scorer, self._brief(1))

    def tracing(self) -> Routine | None:
        if self._is_over or Tracing.refusal(self.model):
            return None
        return Tracing(self.scorer, self._brief(4 * self.scorer.remaining // 5))

    def ends(self) -> Routine | None:
        """Without bounds, or with a permutation, evolution alone would be far from them."""
        domains = self.model.domains
        if self._is_over or not (self.is_thorough or domains.open.any() or domains.permutations):
            return None
        return Ends(self.scorer, self._brief(self.scorer.remaining // 3), self._single_plan)

    def first_evolution(self) -> Routine | None:
        return self._evolution(min(self.scorer.remaining // 2, 20_000)) if self._descends_early else None

    def few_descents(self) -> Routine | None:
        return self._polishing(self.scorer.remaining // 10, thorough=False) if self._descends_early else None

    def evolution(self) -> Routine | None:
        left = self.scorer.remaining
        reserve = min(left // 3, _POLISH_PER_POINT * self.scorer.front_size)
        return self._evolution(left - reserve * (self.is_thorough and self._has_slopes))

    def polish(self) -> Routine | None:
        return self._polishing(self.scorer.remaining, thorough=True) if self.is_thorough else None

    def rest(self) -> Routine | None:
        """A given budget is spent."""
        return None if self.spec.stop_early else self._evolution(self.scorer.remaining, thorough=False)

    @property
    def _is_over(self) -> bool:
        standing = self.scorer.standing
        return standing.infeasible or standing.unbounded or standing.settled or bool(self.model.domains.fixed.all())

    @cached_property
    def _has_slopes(self) -> bool:
        return self.spec.budget >= _FEWEST_TO_POLISH and not engine_named("descents").refusal(self.model)

    @property
    def _descends_early(self) -> bool:
        """Descents would take a third of a quick run's time. They repay it only along constraints."""
        return (self.is_thorough or bool(self.model.constraints)) and self._has_slopes

    def _evolution(self, evaluations: int, thorough: bool = True) -> Routine | None:
        return None if self._is_over or evaluations < 1 else Evolution(self.scorer, self._brief(evaluations, thorough))

    def _polishing(self, evaluations: int, thorough: bool) -> Routine | None:
        if self._is_over or not self._has_slopes or math.isinf(self.scorer.standing.value):
            return None
        return Polishing(self.scorer, self._brief(evaluations, thorough))

    def _single_plan(self, seconds: float, inner: Scorer) -> Stages:
        limit = None if math.isinf(seconds) else inner.clock.seconds + seconds
        changes = {"objectives": None, "budget": inner.budget, "time_limit": limit, "stop_early": True}
        return plan(self.spec.model_copy(update=changes), inner)

    def _brief(self, evaluations: int, thorough: bool = True) -> Brief:
        spec = self.spec
        return Brief(
            spec.seed,
            evaluations,
            None if spec.initial is None else np.array(spec.initial, dtype=np.float64),
            gap_tolerance=spec.gap_tolerance,
            thorough=thorough,
            stop_early=spec.stop_early,
            seconds_left=self.deadline.seconds_left,
        )
