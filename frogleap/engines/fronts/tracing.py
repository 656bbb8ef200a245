"""Traces the front of a linear or convex quadratic model with HiGHS, a proved point at a time.

Each point is the optimum of a sum with positive weights, under upper limits on the objectives. A point that dominated
it would meet those limits with a smaller sum, so there is none. HiGHS takes no quadratic constraints, so a quadratic
objective is steered by its weight, and a linear one by its limit.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.engines.fronts import boxes
from frogleap.engines.fronts.derived import alone, weighted
from frogleap.engines.fronts.front import ranges_of
from frogleap.engines.fronts.nested import Nesting
from frogleap.engines.solvers.highs import Highs
from frogleap.engines.standing import Standing
from frogleap.problems.model import Model
from frogleap.structure.formulation import Question

_SLIGHT = 1e-6  # a weight that only settles ties
_TOWARD_THE_RIM = 1e-3  # the weight of an objective that is to go as far as its limit, or the model, allows
_GAP = 1e-9
_SAME = 1e-7  # of an objective's range
_JUST_BELOW = 1e-5  # of a range or a value, whichever is larger: more than the solver's tolerances
_MOST_TRIES_PER_POINT = 10


class Tracing(Nesting):
    name = "highs"

    @classmethod
    def refusal(cls, model: Model) -> str | None:
        if model.domains.permutations:
            return "it has a permutation"
        count = len(model.objectives)
        each = (Highs.refusal(alone(model, index)) for index in range(count))
        return next(filter(None, each), None) or Highs.refusal(weighted(model, np.ones(count), np.full(count, np.inf)))

    def work(self) -> None:
        state, count = self.state, len(self.model.objectives)
        if not state:
            state.update(ends=[], points=[], values=[], weights=[], tries=0, sure=True)
            state.update(corners=np.full((1, count), np.inf), widths=np.zeros(1), ranges=np.zeros(count))
        while (index := len(state["ends"])) < count:
            end = self._optimum(alone(self.model, index))
            found = end.best and self.scorer.offer(end.best.x, self.name)
            if self.has_no_front(end, index) or not (found and found.violation == 0 and end.proved(self._gap)):
                return
            state["ends"].append(self.scorer.scored(found.x)[1][:-1])
            self.settle()
        while state["tries"] < count or (len(state["corners"]) and self._has_room):
            if state["tries"] < count:
                self._add_end(state["tries"])
            else:
                self._fill(self._widest())
            state["tries"] += 1
            self.settle()
        if state["sure"] and state["points"]:
            self.scorer.keep_only(np.array(state["points"]), np.array(state["values"]), self.name)
            self.scorer.claim_settled()

    @property
    def _has_room(self) -> bool:
        size = self.scorer.front_size
        return len(self.state["points"]) < size and self.state["tries"] < _MOST_TRIES_PER_POINT * size

    @property
    def _gap(self) -> float:
        return self.brief.gap_tolerance

    @property
    def _ranges(self) -> Floats:
        state = self.state
        has_ends = state["tries"] >= len(state["ends"]) and state["values"]
        return ranges_of(np.array(state["values" if has_ends else "ends"]))

    @cached_property
    def _curved(self) -> Flags:
        count = len(self.model.objectives)
        return np.array([bool(Highs.formulated(alone(self.model, at), Question()).curves) for at in range(count)])

    @cached_property
    def _has_gaps(self) -> bool:
        """With whole numbers, the middle of two points need not be reachable."""
        limits = np.where(self._curved, np.inf, 0.0)
        return bool(Highs.formulated(weighted(self.model, np.ones(len(limits)), limits), Question()).whole.any())

    def _add_end(self, index: int) -> None:
        """The best of this objective, and among its ties, one that nothing dominates."""
        own = np.arange(len(self._curved)) == index
        limits = np.where(own & ~self._curved, self.state["ends"][index], np.inf)
        if not self._add(np.where(own, 1.0, _SLIGHT) if self._curved[index] else np.ones(len(own)), limits, own * 1.0):
            self.state["sure"] &= any(values[index] <= limits[index] for values in self.state["values"])

    def _widest(self) -> int:
        state, ranges, known = self.state, self._ranges, np.array(self.state["values"] or self.state["ends"])
        unmeasured = np.isnan(state["widths"]) | (state["ranges"] != ranges).any()
        state["widths"][unmeasured] = [boxes.width(corner, known, ranges) for corner in state["corners"][unmeasured]]
        state["ranges"] = ranges
        return int(state["widths"].argmax())

    def _fill(self, at: int) -> None:
        """Looks in a box's middle; with whole numbers, then in a half and in all. One that stays whole is empty."""
        state, curved = self.state, self._curved
        corner, values = state["corners"][at], np.array(state["values"]).reshape(-1, len(curved))
        around, unlimited = boxes.shaping(corner, values), curved | np.isinf(corner)
        weights = leaning = np.where(np.isinf(corner), _TOWARD_THE_RIM, 1.0)
        if (curved & np.isfinite(corner)).any() and around.any():
            leaning = np.array(state["weights"])[around].mean(axis=0)
            on_curves = leaning * curved if (leaning * curved).any() else curved * 1.0
            weights = np.maximum(on_curves / on_curves.sum(), _SLIGHT)
        is_wide = state["widths"][at] > _SAME
        middle = np.where(unlimited | (not is_wide), np.inf, values[around].sum(axis=0) / max(around.sum(), 1))
        tries = [(weights, middle)] if is_wide else []
        if self._has_gaps:
            below = corner - _JUST_BELOW * np.maximum(self._ranges, 0.1 * np.abs(np.where(unlimited, 0, corner)))
            tries = [(weights, np.minimum(middle, below))] * bool(is_wide)
            for own in np.eye(len(corner), dtype=bool)[middle < below][:1]:
                tries.append((np.where(own, _TOWARD_THE_RIM, weights), np.where(own, middle, below)))
                weights = np.where(own, weights, _TOWARD_THE_RIM)  # if that half is empty, to where the front resumes
            tries.append((weights, below))
        for its_weights, limits in tries:
            if (state["corners"] == corner).all(axis=1).any():
                self._add(its_weights, limits, leaning)
        others = (state["corners"] != corner).any(axis=1)
        state.update(corners=state["corners"][others], widths=state["widths"][others])

    def _add(self, weights: Floats, limits: Floats, leaning: Floats) -> bool:
        """Says whether there is such a point. Its later neighbours take their weights from `leaning`."""
        state, ranges = self.state, self._ranges
        offset = 1 - float(weights / ranges @ np.min(state["ends"], axis=0))  # so that a gap is a part of the ranges
        end = self._optimum(weighted(self.model, weights / ranges, limits, offset))
        if end.infeasible:
            return False
        proved = end.proved(self._gap) and not end.unbounded
        if end.best is None:
            state["sure"] = False
            return False
        point, results = self.scorer.scored(end.best.x)
        proved &= bool(results[-1] == 0)
        state["sure"] &= proved
        values = results[:-1]
        if any((known <= values + _SAME * ranges).all() for known in state["values"]):
            return True
        self.scorer.take(point[None], results[None], self.name, proved=proved)
        if results[-1] == 0:
            for name, item in (("points", point), ("values", values), ("weights", leaning)):
                state[name].append(item)
            lasting, new = boxes.split(state["corners"], values)
            state["corners"] = np.concatenate([state["corners"][lasting], new])
            state["widths"] = np.append(state["widths"][lasting], np.full(len(new), np.nan))
        return True

    def _optimum(self, model: Model) -> Standing:
        evaluations = self.remaining // 10
        brief = replace(self.brief, evaluations=evaluations + 1, alone=True, gap_tolerance=min(self._gap, _GAP))
        return self.solved(model, evaluations + 1, lambda inner: Highs(inner, brief))
