"""Local descents with exact slopes: from several starts, or from the best point so far."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.common.wording import shown
from frogleap.engines.points import first_guess, scattered, snapped, tidied, vague
from frogleap.engines.routine import Routine
from frogleap.engines.solvers.descent import End, OutOfEvaluations, descend
from frogleap.engines.solvers.newton import refined
from frogleap.engines.standing import Scored
from frogleap.formula.graph import TooLarge
from frogleap.problems.model import Model
from frogleap.structure.convexity import is_convex
from frogleap.structure.optimality import FirstOrder
from frogleap.structure.smooth import smooth_form

_SAME_PLACE = 1e-3  # of a variable's size
_SAME_VALUE = 1e-7
_RESERVE = 3  # evaluations, to offer what a descent has found when they run out
_MOST_NEIGHBOURS = 40
_DRAWS = 16  # for one start, which must have a value


class Descents(Routine):
    """It takes discrete variables too: it descends as if they were real, rounds them, and descends again."""

    name = "slsqp"

    @classmethod
    def refusal(cls, model: Model) -> str | None:
        domains = model.domains
        if (~domains.discrete & ~domains.fixed).any() or vague(domains).any():
            return None
        return "it has no real variable to move"

    def work(self) -> None:
        self.form = smooth_form(self.model)
        with suppress(OutOfEvaluations):
            if self.brief.thorough:
                self._try_starts()
            elif best := self.scorer.best:
                self._finish(self._descend(best.x, self.form.real), polishing=True)
            if self.form.real.any() and not self.proved:
                self._try_neighbours()

    def _try_starts(self) -> None:
        """Until several agree, or there have been a few for each optimum that was found."""
        state, size = self.state, self.model.dimension + len(self.form.equal) + self.model.work // 1000
        agreeing, most = (8, 40) if size <= 60 else (5, 12) if size <= 400 else (3, 4)
        ends: list[Floats] = state.setdefault("ends", [])
        for key in ("starts", "arrivals"):
            state.setdefault(key, 0)
        while state["starts"] < min(most, agreeing * max(len(ends), 1) + state["starts"] - state["arrivals"]):
            if self.proved or (state["starts"] and self.remaining < max(self.brief.evaluations // 3, 400)):
                break
            start = self._start(state["starts"])
            if end := None if start is None else self._from(start):
                self._finish(end)
            state["starts"] += 1
            if end and end.converged and not end.miss:
                state["arrivals"] += 1
                reach = _SAME_PLACE * np.maximum(self.form.sizes(end.x), 0.1 * self._usual)
                if not any((np.abs(end.x - other) <= reach).all() for other in ends):
                    ends.append(end.x)
            self.settle()
        agreed = len(ends) == 1 and state["arrivals"] >= max(agreeing, state["starts"] / 2)
        if agreed and self.scorer.standing.stationary:
            self.scorer.claim_settled()

    @property
    def _usual(self) -> Floats:
        return np.minimum(self.model.domains.upper - self.model.domains.lower, 1)

    @property
    def _relaxed(self) -> Flags:
        """The variables that may be taken as real: choices and permutations have no values between theirs."""
        domains = self.model.domains
        flags: Flags = ~domains.fixed & ~domains.unordered
        for places in domains.permutations:
            flags[places.start : places.stop] = False
        return flags

    def _start(self, number: int) -> Floats | None:
        domains, best = self.model.domains, self.scorer.best
        if number == 0 and best:
            return best.x
        if number == 1 and (relaxed := self.scorer.standing.findings.get("relaxed_fit")):
            return snapped(domains, np.array(relaxed))
        center = first_guess(domains) if self.brief.initial is None else self.brief.initial
        draws = scattered(domains, self.random("start", number), _DRAWS, center)
        # Where few points have a value, the later draws come ever nearer to one that has.
        pulls = np.minimum(1, 0.5 ** (np.arange(_DRAWS) - _DRAWS // 2))[:, None]
        for draw in center + pulls * (draws - center) if best else draws:
            if self.remaining <= _RESERVE:
                raise OutOfEvaluations
            if scored := self.offer(draw, as_given=True):
                return scored.x
        return None

    def _from(self, start: Floats) -> End:
        if (self._relaxed & ~self.form.real).any():
            start = snapped(self.model.domains, self._descend(start, self._relaxed).x)
        return self._descend(start, self.form.real)

    def _descend(self, start: Floats, moving: Flags) -> End:
        return descend(self.form, start, moving, self._spend, self.offer)

    def _finish(self, end: End, polishing: bool = False) -> None:
        """Offer the end, at full precision if it may be the best."""
        if end.value <= self.scorer.target and not end.miss:
            self.offer(end.x)  # if it meets the target, the run ends without the work below
            self._may_spend()
        standing, exact = self.scorer.standing, None
        margin = _SAME_VALUE * abs(end.value)
        is_exact = standing.stationary or self.state.get("finished") == standing.value
        is_new = end.value < standing.value - max(margin, standing.leeway) or not is_exact
        if end.miss < 1e-4 and end.value <= standing.value + margin and (is_new or polishing):
            with suppress(TooLarge, OutOfEvaluations, np.linalg.LinAlgError):
                exact = refined(self.model, end.x, self._spend)
        scored = None if exact is None else self.offer(tidied(self.model.domains, exact))
        # The unrefined point may owe a slightly better value to an equality's tolerance.
        if not scored or scored.violation or scored.value > end.value + margin:
            if is_new or end.miss or polishing:
                scored = self.offer(end.x)
            if self.scorer.standing.value == math.inf and end.miss < 1e-4:
                self.offer(np.round(end.x, 6))  # where there is no room, the one point is often a round one
        if scored and not scored.violation and (is_new or polishing):
            with suppress(TooLarge):
                self._examine(scored)
            self.state["finished"] = min(scored.value, self.state.get("finished", math.inf))

    def _examine(self, point: Scored) -> None:
        if self.model.domains.discrete[~self.model.domains.fixed].any():
            return
        conditions = FirstOrder(self.model, point.x)
        if point is self.scorer.best and conditions.hold:
            self.scorer.claim_stationary(conditions.leeway)
        if is_convex(self.model):
            self.scorer.claim_bound(*conditions.convex_bound())

    def _try_neighbours(self) -> None:
        """Move one discrete variable a level, and let the real ones follow."""
        tried = self.state.setdefault("neighbours", [])
        while len(tried) < _MOST_NEIGHBOURS and (best := self.scorer.best):
            discrete = ~self.form.real
            fresh = (x for x in self._neighbours(best.x) if x[discrete].tolist() not in tried)
            if (start := next(fresh, None)) is None:
                return
            self._finish(self._descend(start, self.form.real))
            tried.append(start[discrete].tolist())
            self.settle()

    def _neighbours(self, x: Floats) -> Iterator[Floats]:
        domains = self.model.domains
        for position in np.flatnonzero(self._relaxed & ~self.form.real).tolist():
            levels = x[position] + domains.step[position] * np.array([-1, 1])
            if (values := domains.listed.get(position)) is not None:
                levels = values.take(values.searchsorted(x[position]) + np.array([-1, 1]), mode="clip")
            for level in levels:
                point = x.copy()
                point[position] = level
                if (point := snapped(domains, point))[position] != x[position]:
                    yield point

    def _spend(self) -> None:
        if self.remaining <= _RESERVE:
            raise OutOfEvaluations
        self.spend()


class Slsqp(Descents):
    @classmethod
    def refusal(cls, model: Model) -> str | None:
        discrete = np.flatnonzero(model.domains.discrete & ~model.domains.fixed)
        if len(discrete):
            return f"it moves only real variables, and {shown(model.names[discrete[0]])} is discrete"
        return super().refusal(model)
