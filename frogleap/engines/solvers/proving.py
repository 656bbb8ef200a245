"""From a solver's answers to claims that we can stand behind."""

import math
from dataclasses import replace

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.child import ChildFailed
from frogleap.engines.solvers.explaining import explain_infeasible, explain_unbounded
from frogleap.engines.solvers.outside import SCIP, Answer, Outside
from frogleap.engines.solvers.scaling import Scaled
from frogleap.engines.solvers.tasks import Effort, Orders, Progress
from frogleap.problems.model import Model
from frogleap.structure.draft import Edge, Untranslatable
from frogleap.structure.formulation import Formulation, Question
from frogleap.structure.lattice import inward
from frogleap.structure.lifting import lifted

_MOST_SPLITS = 40
_MARGINS = (1e-9, 1e-7)  # of a row's terms, by which a point is kept from a jump
_CLEAR_MARGIN = 1e-4  # one that branch and bound cannot take for 0


class Prover(Outside):
    @classmethod
    def refusal(cls, model: Model) -> str | None:
        try:
            cls.formulated(model, Question())
        except Untranslatable as reason:
            return str(reason)
        return None

    def chosen_effort(self) -> Effort | None:
        """None if the model is not worth a try."""
        raise NotImplementedError

    def work(self) -> None:
        if (effort := self.chosen_effort()) is None:
            return
        self.effort = effort
        try:
            self._prove(self.band)
        except ChildFailed as failure:
            self.scorer.warn("solver_failed", f"{self.title} failed, and the job went on without it: {failure}.")
        except Untranslatable as reason:
            if self.brief.prove:
                self.scorer.warn("no_proof", f"No proof was tried: {reason}.")

    @property
    def _value(self) -> float:
        return self.scorer.standing.value

    def _prove(self, band: float) -> None:
        answer = self._attempt(Question(band=band), careful=False)
        if answer.bound == -math.inf and answer.status != "infeasible" and explain_unbounded(self, answer):
            return
        if answer.status in ("infeasible", "unbounded") and self._value == math.inf:
            if explain_infeasible(self):
                return
            if band < self.model.tolerance and answer.form.equal[answer.form.origins >= 0].any():
                return self._prove(self.model.tolerance)  # the equalities may hold only within their tolerance
        if self.proved or answer.status == "stopped":
            return
        ceiling = self._value + 1e-3 * (abs(self._value) + answer.scaled.typical)
        answer = self._attempt(Question(band=band, ceiling=ceiling), careful=True)
        if not self.proved and answer.status == "optimal":
            self._split(answer)
        if not self.proved and answer.status == "optimal" and (answer.form.edges == Edge.OPEN).any():
            self._realize(answer.form, self.solve(_with_margin(answer.form, answer.point, _CLEAR_MARGIN, Edge.OPEN)))

    def _attempt(self, question: Question, careful: bool) -> Answer:
        form = self.formulated(self.model, question)
        scaled, value = self.prepared(form, careful), self._value
        orders = Orders(self.effort, self.brief.gap_tolerance / 2, careful)
        if self.scorer.best and value < math.inf:
            # The cutoff is a little above our best value, so that a solver that loses this point gives itself away.
            cutoff = math.inf if careful else value + 1e-4 * (abs(value) + scaled.typical)
            orders = orders._replace(start=scaled.start(self.scorer.best.x), cutoff=cutoff * scaled.factor)

        def hear(progress: Progress) -> bool:
            if progress.point is not None:
                self.offer_columns(scaled.columns(progress.point))
            if scaled.faithful:
                self._claim(form, scaled, progress.bound / scaled.factor)
            return not self.proved

        answer = self.answer(form, scaled, self.call(self.function, scaled.task, orders, hear))
        if answer.status == "infeasible" and self._value < math.inf:
            self.scorer.claim_bound(self._value + abs(self._value) + scaled.typical)  # refuted, with those before it
        else:
            self._claim(form, scaled, answer.bound)
            self._realize(form, answer)
            self._claim(form, scaled, answer.bound)
        return answer

    def _claim(self, form: Formulation, scaled: Scaled, bound: float) -> None:
        if not math.isfinite(bound):
            return
        value, typical = self._value, scaled.typical
        if self.function == SCIP:
            bound -= 1e-6 / scaled.factor  # its tolerance on the objective
            bound -= 1e-7 * typical * (abs(bound) < 1e-5 * typical)  # and on the terms, which no scaling reaches
        grain, base = form.objective_lattice
        on_lattice = inward(np.array([bound - 1e-4 * grain]), np.array([np.inf]), np.array([grain]), np.array([base]))
        bound = float(np.fmax.reduce([bound, on_lattice[0][0], form.objective.span(*form.known)[0][0]]))
        if not self.scorer.best or value == math.inf:
            return self.scorer.claim_bound(bound, 1e-9 * typical)
        lifting = lifted(self.model)
        assert lifting
        rounding = 1e-12 * float(np.nan_to_num(lifting.objective.sizes_at(lifting.columns_at(self.scorer.best.x))[0]))
        leeway = 1e-7 * typical + 10 * self.model.tolerance * typical * lifting.equal.any()
        if bound - leeway <= value < bound:  # as a point may be that uses the tolerance of the equalities
            bound = value
        # No gap is small relative to 0. Whole numbers, though, may well give a value that is tiny and can be beaten.
        real = (~self.model.domains.discrete & ~self.model.domains.fixed).any()
        zero = -leeway <= value <= rounding + 1e-9 * typical * real
        self.scorer.claim_bound(bound, rounding + 1e-6 * typical * zero)

    def _realize(self, form: Formulation, answer: Answer) -> None:
        """Offers the answer's point, and mends it if the solver's tolerances made it look better than it is."""
        if (point := answer.point) is None:
            return
        self.offer_columns(point)
        promised = answer.bound if answer.status == "optimal" or form.curves else form.objective.at(point)[0]
        if form.curves and answer.status != "optimal":
            return
        fixed = _with_whole_numbers_of(form, point)
        tries = [fixed] if form.whole.any() else []
        for edge in (Edge.OPEN, Edge.SHARP):
            tries += [_with_margin(fixed, point, margin, edge) for margin in _MARGINS if (form.edges == edge).any()]
        for narrowed in tries:
            if self.proved or self._value - promised <= self.brief.gap_tolerance / 2 * abs(promised) < math.inf:
                return
            self.offer_columns(self.solve(narrowed, careful=True).point)

    def _split(self, first: Answer) -> None:
        """Branches on whole numbers that are whole only within the solver's tolerance, which a big M magnifies."""
        pending, bounds = [first], []
        for _ in range(_MOST_SPLITS):
            if not pending:
                break
            answer = pending.pop()
            halves = _halves(answer)
            if not halves or answer.bound >= self._value - self.brief.gap_tolerance / 2 * abs(self._value):
                bounds.append(answer.bound)
                continue
            for form in halves:
                half = self.solve(form, careful=True)
                self._realize(form, half)
                pending += [] if half.status == "infeasible" else [replace(half, bound=max(half.bound, answer.bound))]
        self._claim(first.form, first.scaled, min([*bounds, *(each.bound for each in pending)], default=-math.inf))


def _halves(answer: Answer) -> list[Formulation]:
    form, task, point = answer.form, answer.scaled.task, answer.outcome.point
    if point is None or answer.status != "optimal":
        return []
    weights = np.zeros(len(point))
    np.maximum.at(weights, task.rows.columns, np.abs(task.rows.values))
    effects = np.where(task.whole, np.abs(point - np.rint(point)) * weights, 0)
    column = int(np.argmax(effects))
    if effects[column] < 1e-9:
        return []
    below = min(max(math.floor(point[column]), task.lower[column]), task.upper[column] - 1)
    last = answer.scaled.shift[column] + form.step[column] * below
    lower, upper = form.lower.copy(), form.upper.copy()
    lower[column], upper[column] = last + form.step[column], last
    return [replace(form, upper=upper), replace(form, lower=lower)]


def _with_whole_numbers_of(form: Formulation, point: Floats) -> Formulation:
    whole, nearest = form.whole, form.base + form.step * np.rint((point - form.base) / form.step)
    return replace(form, lower=np.where(whole, nearest, form.lower), upper=np.where(whole, nearest, form.upper))


def _with_margin(form: Formulation, point: Floats | None, share: float, edge: Edge) -> Formulation:
    """Rows with this edge, or a harder one, must be met with a little to spare, if the bounds leave room for it."""
    assert point is not None
    rows, real = form.rows, np.where(form.step > 0, 0, np.nan_to_num(point))
    reach = np.where(form.step > 0, 0, np.minimum(form.upper - form.lower, 1))
    margins = share * rows.by_row(np.abs(rows.values) * (np.abs(real) + reach)[rows.columns])
    roomy = rows.span(form.lower, form.upper)[0] < -2 * margins
    return replace(form, rows=rows + margins * ((form.edges == Edge.OPEN) | ((form.edges >= edge) & roomy)))
