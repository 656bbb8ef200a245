"""Moves a front's points onto the true front, by descents with exact slopes. Discrete variables stay as they are."""

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines.fronts.derived import alone, weighted
from frogleap.engines.fronts.front import ranges_of
from frogleap.engines.fronts.scorer import FrontScorer
from frogleap.engines.points import scattered
from frogleap.engines.routine import Routine
from frogleap.engines.solvers.descent import OutOfEvaluations, descend
from frogleap.structure.smooth import SmoothForm

_ROUNDING = 1e-7  # of an objective's range: by this, a descent may overstep its limit
_FEWEST_FOR_A_DESCENT, _MOST_FOR_A_QUICK_ONE = 30, 40  # evaluations
_OTHER_STARTS = 2  # for each end, which may lie in a part of the box that evolution has left


class Polishing(Routine):
    """The ends, whose offspring spread what they gain, and if `thorough` then every point."""

    name = "slsqp"
    scorer: FrontScorer

    def work(self) -> None:
        state, objectives = self.state, len(self.model.objectives)
        state.setdefault("ends", 0)
        for index in range(state["ends"], objectives):
            front, form = self.scorer.front, SmoothForm(alone(self.model, index))
            champion = front.points[front.values[:, index].argmin()]
            others = scattered(self.model.domains, self.random(self.scorer.evaluations), _OTHER_STARTS, champion)
            for start in (champion, *np.where(form.real, others, champion)):
                self._take(*self.scorer.scored(self._descend(form, start, 2 * objectives * (1 + _OTHER_STARTS))))
            state["ends"] += 1
            self.settle()
        if not self.brief.thorough:
            return
        if "waiting" not in state:
            state.update(waiting=self.scorer.front.points, ranges=ranges_of(self.scorer.front.values))
        # The least sum, with no objective worse than at the start (Benson 1978). The limits are set for each point.
        form = SmoothForm(weighted(self.model, 1 / state["ranges"], np.zeros(objectives)))
        while len(state["waiting"]):
            self._improve(form, state["waiting"][0])
            state["waiting"] = state["waiting"][1:]
            self.settle()

    def _improve(self, form: SmoothForm, x: Floats) -> None:
        before = self.scorer.scored(x, as_given=True)[1][:-1]
        form.upper[-len(before) :] = before
        point, results = self.scorer.scored(self._descend(form, x, len(self.state["waiting"])))
        gains = (before - results[:-1]) / self.state["ranges"]
        if results[-1] == 0 and gains.min() >= -_ROUNDING and gains.sum() > 0:
            loses_an_end = ((gains < 0) & (before <= self.scorer.front.values.min(axis=0))).any()
            self._take(point, results, instead_of=None if loses_an_end else x)

    def _descend(self, form: SmoothForm, x: Floats, sharing: int) -> Floats:
        allowed = max(2 * self.remaining // (sharing + 1), _FEWEST_FOR_A_DESCENT)
        allowed = allowed if self.brief.thorough else min(allowed, _MOST_FOR_A_QUICK_ONE)
        last = self.scorer.evaluations + min(allowed, self.remaining - 1)

        def spend() -> None:
            if self.scorer.evaluations >= last:
                raise OutOfEvaluations
            self.spend()

        return descend(form, x, form.real, spend, lambda _: None).x

    def _take(self, point: Floats, results: Floats, instead_of: Floats | None = None) -> None:
        self._may_spend()
        if instead_of is not None:
            self.scorer.forget(instead_of)
        self.scorer.take(point[None], results[None], self.name)
