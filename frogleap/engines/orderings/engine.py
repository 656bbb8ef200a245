"""The engine for orders and choices: which methods a model gets, and for how long."""

import math
from collections.abc import Callable
from typing import Any

from frogleap.common.arrays import Floats
from frogleap.engines.orderings.annealing import Annealing
from frogleap.engines.orderings.enumeration import Enumeration, point_count
from frogleap.engines.orderings.flow_shops import FlowShopSearch
from frogleap.engines.orderings.layouts import Assignment, LayoutSearch
from frogleap.engines.orderings.method import Method, evaluations_in
from frogleap.engines.orderings.tours import TourSearch
from frogleap.engines.points import first_guess
from frogleap.engines.routine import Routine
from frogleap.problems.model import Model
from frogleap.structure.orderings.forms import FlowShop, Form, Tour, form_of

_AT_ONCE_SECONDS, _PROOF_SECONDS = 0.1, 3.0  # of enumeration: with no search before it, and unasked
_SIDE_SECONDS = 0.5  # of search, where other engines may suit the model as well
_FIRST_STEP = 256  # steps grow from this, so that the history shows the early progress


def is_ordering(model: Model) -> bool:
    """Whether its only free variables are discrete, with a permutation among them. No other engine then does better."""
    return _has_permutation(model) and bool((model.domains.discrete | model.domains.fixed).all())


def usual_budget(model: Model) -> int:
    """Evaluations that give a good answer within a few seconds."""
    form, points = form_of(model), point_count(model.domains)
    search = Annealing.usual_budget(model)
    if form:
        search = _specialist(form).usual_budget(form) + (search if model.comparisons else 0)
    return search + (int(1.2 * points) if points <= evaluations_in(_PROOF_SECONDS, model) else 0)


def _has_permutation(model: Model) -> bool:
    return any(len(span) > 1 for span in model.domains.permutations)


def _specialist(form: Form) -> Any:
    if isinstance(form, Tour):
        return TourSearch
    if isinstance(form, FlowShop):
        return FlowShopSearch
    return LayoutSearch if form.flows.any() and form.distances.any() else Assignment


class Orderings(Routine):
    """First the method for the objective's form, then a search of the whole model, then a count of all its points."""

    name = "orderings"

    @classmethod
    def refusal(cls, model: Model) -> str | None:
        domains = model.domains
        if model.noisy or domains.fixed.all():
            return "it has no choice to make between fixed values"
        if (
            _has_permutation(model)
            or (domains.unordered & ~domains.fixed).any()
            or (domains.discrete | domains.fixed).all()
        ):
            return None
        return "it has real variables, and neither a permutation nor a choice"

    def work(self) -> None:
        state = self.state
        if not state:
            state.update(self._shares(), phase=0, start=None, progress=None)
        phases = [self._by_form, self._anneal, self._enumerate]
        while state["phase"] < len(phases) and not self.proved:
            phases[state["phase"]]()
            state.update(phase=state["phase"] + 1, progress=None)
            self.settle()

    def _shares(self) -> dict[str, Any]:
        """Whether the points will be counted off, and the evaluations of the searches before that."""
        model, points = self.model, point_count(self.model.domains)
        seconds = _PROOF_SECONDS if _has_permutation(model) else _SIDE_SECONDS
        affordable = points <= evaluations_in(seconds, model) or self.brief.prove
        if affordable and 1.01 * points + 20 <= self.remaining:
            searching = min(int(points) // 10, (self.remaining - int(points)) // 2, evaluations_in(1, model))
            return {"counting": True, "searching": searching * (points > evaluations_in(_AT_ONCE_SECONDS, model))}
        if is_ordering(model) or self.brief.alone:
            return {"counting": False, "searching": self.remaining}
        if _has_permutation(model):
            return {"counting": False, "searching": self.remaining * 4 // 5}
        brief = min(Annealing.usual_budget(model) // 10, evaluations_in(_SIDE_SECONDS, model))
        return {"counting": False, "searching": min(self.remaining // 3, brief)}

    def _by_form(self) -> None:
        form, state = form_of(self.model), self.state
        if form is None:
            return
        kind = _specialist(form)
        if not state["searching"] and kind is not Assignment:
            return
        if "items" not in state:
            given = self.brief.initial is not None and self.scorer.best
            state["items"] = form.places.items(given.x) if given else None
        usual = kind.usual_budget(form)
        trial = min(usual // 8, (state["searching"] + self._progress["spent"]) // 4)

        def misses() -> bool:
            """The form leaves out some constraints, and its best order breaks them."""
            return bool(self.model.comparisons and not self._progress["feasible"] and self._progress["spent"] >= trial)

        method = kind(self, self._progress["method"], form, state["items"])
        self._search(method, usual, misses)
        if self._progress["feasible"]:
            state["searching"] = 0
        else:
            state["start"] = method.best

    def _anneal(self) -> None:
        state, best = self.state, self.scorer.best
        if state["searching"] > 0 or (state["progress"] and state["progress"]["method"]):
            start: Floats = first_guess(self.model.domains) if best is None else best.x
            start = start if state["start"] is None else state["start"]
            method = Annealing(self, self._progress["method"], start, state["searching"])
            self._search(method, Annealing.usual_budget(self.model), lambda: False)

    def _enumerate(self) -> None:
        if not self.state["counting"]:
            return
        method = Enumeration(self, self._progress["method"])
        while not method.finished:
            self._step(method, method.pace)
            if not method.finished:
                self.settle()
        if best := self.scorer.best:
            self.scorer.claim_infeasible() if best.violation else self.scorer.claim_bound(best.value)

    @property
    def _progress(self) -> dict[str, Any]:
        """Of the present phase."""
        if self.state["progress"] is None:
            self.state["progress"] = {"method": {}, "spent": 0, "improved": 0, "rank": [math.inf], "feasible": False}
        return self.state["progress"]  # type: ignore[no-any-return]

    def _search(self, method: Method, usual: int, given_up: Callable[[], bool]) -> None:
        progress, state = self._progress, self.state
        while not self.proved:
            quota = min(method.pace, max(_FIRST_STEP, progress["spent"] // 4), state["searching"])
            state["searching"] -= self._step(method, quota)
            if method.finished or given_up() or state["searching"] <= 0:
                return
            if progress["feasible"] and progress["spent"] > max(usual // 4, 4 * progress["improved"]):
                if _has_permutation(self.model):
                    self.scorer.claim_settled()
                if self.brief.stop_early and not self.brief.prove:
                    return
            self.settle()

    def _step(self, method: Method, quota: int) -> int:
        """The last evaluation is kept for offering what the step finds."""
        progress, before = self._progress, self.remaining
        self.pause()
        spent = method.step(max(1, min(quota, before - 1)))
        self.spend(min(spent, before - 1))
        progress["spent"] += spent
        if (rank := method.rank) < progress["rank"] or before == 1:
            scored = self.offer(method.best)
            progress.update(rank=rank, improved=progress["spent"], feasible=bool(scored and not scored.violation))
            if scored and not scored.violation:
                self.scorer.claim_bound(scored.value - method.excess, 1e-12 * abs(scored.value))
        return before - self.remaining
