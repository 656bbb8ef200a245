"""The evolutionary search for a front of formulas."""

import numpy as np

from frogleap.engines.fronts.archive import MARGIN
from frogleap.engines.fronts.breeder import Breeder
from frogleap.engines.fronts.front import ranges_of
from frogleap.engines.fronts.hypervolume import hypervolume
from frogleap.engines.fronts.scorer import FrontScorer
from frogleap.engines.routine import Brief, Routine

_GENERATION, _GENERATIONS_AT_A_TIME = 64, 16
_MOST_WORK_AT_A_TIME = 20_000_000
_FIRST_REVIEW, _FIRST_REVIEW_PER_VARIABLE = 20_000, 1_000  # evaluations; the later ones come at each doubling
_LEAST_GAIN = 1e-3  # of the hypervolume, from one review to the next


class Evolution(Routine):
    """Unless `thorough`, a full front only takes points that dominate its own, so that polished ones stay."""

    name = "evolution"
    scorer: FrontScorer

    def __init__(self, scorer: FrontScorer, brief: Brief) -> None:
        self._breeder = Breeder(scorer, brief.seed, str(scorer.evaluations), _GENERATION)
        self._began = scorer.evaluations
        super().__init__(scorer, brief)

    def work(self) -> None:
        scorer, breeder, state = self.scorer, self._breeder, self.state
        if "breeder" in state:
            breeder.restore(state["breeder"])
        state.setdefault("review", max(_FIRST_REVIEW, _FIRST_REVIEW_PER_VARIABLE * breeder.width))
        size = min(_GENERATION, max(scorer.population_size * 2 // 3, 1))
        generations = min(max(_MOST_WORK_AT_A_TIME // (size * max(self.model.work, 1)), 1), _GENERATIONS_AT_A_TIME)
        while self.remaining > 0 and breeder.width:
            self.pause()
            for _ in range(generations):
                if count := min(size, self.remaining):
                    points = breeder.generation(count)
                    breeder.learn(
                        scorer.take(points, breeder.evaluated(count), self.name, strict=not self.brief.thorough)
                    )
            if self.brief.stop_early and scorer.evaluations - self._began >= state["review"] and self._has_stalled():
                return
            state["breeder"] = breeder.state()
            self.settle()

    def _has_stalled(self) -> bool:
        now, before = self.scorer.front.values, self.state.get("reviewed")
        self.state.update(review=2 * self.state["review"], reviewed=now)
        if before is None or not len(before):
            return False
        reference = now.max(axis=0) + MARGIN * ranges_of(now)
        same_ends = np.all(before.min(axis=0) - now.min(axis=0) <= _LEAST_GAIN * ranges_of(now))
        return bool(same_ends) and hypervolume(now, reference) <= (1 + _LEAST_GAIN) * hypervolume(before, reference)
