"""Any sum of squares: solves for the linear parameters, and starts the others from what the data suggest."""

from functools import cached_property

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.engines.fitting.checks import has_pattern, is_stationary, rounding_cost
from frogleap.engines.fitting.descent import Descent, Ends
from frogleap.engines.fitting.exploration import SAME_COST, Exploration
from frogleap.engines.fitting.large import descend_sparsely
from frogleap.engines.fitting.starts import Starts
from frogleap.engines.points import first_guess, snapped
from frogleap.engines.routine import Routine
from frogleap.formula.graph.operations import Smoothness
from frogleap.problems.model import Model
from frogleap.structure.derivatives import smoothness
from frogleap.structure.residuals import Squares, linear_parameters, sum_of_squares
from frogleap.structure.residuals_rows import rows_of

_MOST_EXPLORED = 64  # parameters that are not linear
_MOST_DENSE = 400  # parameters
_TOLERANCE = 1e-15
_POLISHING_WORK = 3e9


class RelaxedLeastSquares(Routine):
    """Fits as if there were no constraints and no steps, which gives other engines a start."""

    name = "least-squares"

    @classmethod
    def refusal(cls, model: Model) -> str | None:
        return None if sum_of_squares(model) else "its objective is not a sum of squares"

    def work(self) -> None:
        if not self._free.any():
            return
        if not self._is_dense:
            descend_sparsely(self, self._squares, self._start, self._free)
            return
        state = self.state
        explores = self.brief.thorough and 0 < len(self._descent.curved) <= _MOST_EXPLORED
        if not state:
            state.update(round=0, calm=0, agreeing=0, returning=0, patterned=False, x=None, cost=np.inf, noise=0.0)
            if not explores:
                self._polish(self._start)
            elif self.brief.initial is not None:
                self._follow(self.brief.initial)
            self.settle()
        while explores and self.remaining > 20 and not (state["cost"] <= state["noise"] or self._is_calm):
            self._explore()
            self.settle()
        if explores and self.scorer.best and self.scorer.best.solver != self.name and not self.model.constraints:
            self._polish(self.scorer.best.x, state["cost"])
        if state["x"] is not None:
            self._conclude(state["x"])

    def _follow(self, start: Floats) -> None:
        """With many rows, a sample leads near the optimum, and two steps on all of them are then worth showing."""
        near = self._exploration.sampled(self.random("start"), None)[0]
        samples = self._exploration.samples
        point = near.descend(start[None], 300, 1e-4 if samples else SAME_COST, 1e-3).points[0]
        if samples:
            ends = self._descent.plain.descend(point[None], 4, 1e-4, 1e-12)
            point = ends.ahead[0] if ends.converged[0] and self.offer(ends.ahead[0]) else ends.points[0]
        self._polish(point)

    def _explore(self) -> None:
        state, exploration = self.state, self._exploration
        random, x = self.random(state["round"]), state["x"]
        at, residuals = (self._start, None) if x is None else (x, self._descent.residuals(x))
        state["patterned"] = residuals is not None and has_pattern(residuals)
        if exploration.starts.waves:
            exploration.starts.listen(self._descent.residuals(self._descent.bare(self._start)), residuals)
        found, before = exploration.round(random, at, residuals, state["noise"]), state["cost"]
        for point in found.better:
            if ends := self._polished(point, state["cost"]):
                tidy = exploration.tidied(ends.points[0], random)
                is_same = np.array_equal(tidy, ends.points[0])
                self._keep(ends if is_same else self._polished(tidy, state["cost"]) or ends)
        if state["cost"] < (1 - 10 * SAME_COST) * before:
            state.update(calm=0, agreeing=0, returning=0)
        else:
            state["calm"] += 1
        state["round"] += 1
        state["agreeing"] += found.agreeing
        state["returning"] += found.returning

    @property
    def _is_calm(self) -> bool:
        """It looks on for longer with more parameters, with few starts that agree, and if the misfit has a pattern."""
        if self.brief.alone and not self.brief.stop_early:
            return False
        curved, calm, agreeing = len(self._descent.curved), self.state["calm"], self.state["agreeing"]
        doubtful = (4 + curved // 2) * (1 + self.state["patterned"])
        return bool(calm >= (1 + curved // 3 if agreeing >= 6 else doubtful))

    def _polish(self, start: Floats, to_beat: float = np.inf) -> None:
        if ends := self._polished(start, to_beat):
            self._keep(ends)

    def _polished(self, start: Floats, to_beat: float) -> Ends | None:
        """On all rows. Near an optimum, plain steps cost half as much, and they refine the linear parameters too."""
        descent, plain = self._descent, self._descent.plain
        ends = plain.descend(start[None], 6, _TOLERANCE, 1e-12)
        if not ends.converged[0]:
            projected = descent.descend(ends.points, 20, _TOLERANCE, 1e-6)
            if projected.costs[0] < to_beat and not projected.converged[0]:
                steps = int(np.clip(_POLISHING_WORK / descent.rows.work, 30, 1000))
                projected = descent.descend(projected.points, steps, _TOLERANCE, 1e-6)
            if projected.costs[0] < min(ends.costs[0], to_beat):
                ends = plain.descend(projected.points, 20, _TOLERANCE, 1e-12)
        return ends if ends.costs[0] < (1 - SAME_COST) * to_beat else None

    def _keep(self, ends: Ends) -> None:
        x, cost = ends.points[0], float(ends.costs[0])
        scored = self.offer(x)
        noise = rounding_cost(self._descent, ends, self._squares.residuals)
        self.state.update(x=x, cost=cost, noise=noise)
        if not scored or not np.array_equal(scored.x, x):
            return
        is_whole = (self._free | self.model.domains.fixed).all()
        if cost <= noise and np.isfinite(self._squares.floor):
            self.scorer.claim_bound(self._squares.floor, max(scored.value - self._squares.floor, 0))
        elif is_whole and is_stationary(self._descent, ends):
            if not self._descent.curved:
                self.scorer.claim_bound(scored.value)
            if self._holds_best and self._roughness is Smoothness.SMOOTH and not self.model.domains.discrete.any():
                # With this leeway, a mirror image of the fit cannot take its place by a rounding error.
                self.scorer.claim_stationary(1e-9 * min(abs(scored.value), abs(scored.value - self._squares.floor)))

    def _conclude(self, x: Floats) -> None:
        state, descent, domains = self.state, self._descent, self.model.domains
        if self.model.constraints:  # any feasible point outranks it as the best, but it may be the better start
            self.scorer.find("relaxed_fit", x.tolist())
        if (domains.discrete & ~domains.fixed).any():
            reals = self._descent_in(self._free & ~domains.discrete)
            if reals.linear or reals.curved:
                self.offer(reals.descend(snapped(domains, x)[None], 50, _TOLERANCE, 1e-6).points[0])
        elif self._holds_best:
            is_sure = not descent.curved or state["cost"] <= state["noise"]
            is_agreed = self._is_calm and (state["agreeing"] >= 3 or state["returning"] >= 10)
            if is_sure or (is_agreed and self._roughness < Smoothness.JUMPING):
                self.scorer.claim_settled()

    @property
    def _holds_best(self) -> bool:
        """Or its equal: an earlier point may have won by a rounding error."""
        best = self.scorer.best
        return bool(best and best.violation == 0 and np.allclose(best.x, self.state["x"], rtol=1e-6, atol=0))

    @property
    def _roughness(self) -> Smoothness:
        return smoothness(self.model, [self._squares.residuals])

    @property
    def _start(self) -> Floats:
        if self.brief.thorough:
            return first_guess(self.model.domains) if self.brief.initial is None else self.brief.initial
        return self.scorer.best.x if self.scorer.best else first_guess(self.model.domains)

    @cached_property
    def _squares(self) -> Squares:
        squares = sum_of_squares(self.model)
        assert squares
        return squares

    @cached_property
    def _free(self) -> Flags:
        """Discrete variables move too, unless there is nothing between their values."""
        domains = self.model.domains
        jumps = smoothness(self.model, [self._squares.residuals], domains.discrete) is Smoothness.JUMPING
        return ~(domains.fixed | (domains.discrete & jumps))

    @property
    def _is_dense(self) -> bool:
        count = self.model.dimension
        return count <= _MOST_DENSE and 24 * (count + 1) * self._squares.residuals.length <= self.brief.max_memory_bytes

    @cached_property
    def _descent(self) -> Descent:
        return self._descent_in(self._free)

    def _descent_in(self, free: Flags) -> Descent:
        flags, domains = linear_parameters(self._squares.residuals, free), self.model.domains
        linear, curved = (tuple(np.flatnonzero(each).tolist()) for each in (flags, free & ~flags))
        return Descent(rows_of(self.model), linear, curved, domains.lower, domains.upper, self)

    @cached_property
    def _exploration(self) -> Exploration:
        return Exploration(self._descent, Starts(self._descent.rows, self.model.domains, self._free))


class LeastSquares(RelaxedLeastSquares):
    @classmethod
    def refusal(cls, model: Model) -> str | None:
        if model.constraints:
            return "it takes bounds but no constraints"
        if (model.domains.discrete & ~model.domains.fixed).any():
            return "it takes only real variables"
        return super().refusal(model)
