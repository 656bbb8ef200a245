"""A model as a solver takes it: columns with bounds and steps, linear rows, and the curves that no rewrite removes."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.problems.model import Model
from frogleap.structure.affine import Affine
from frogleap.structure.draft import Draft, Edge, Untranslatable
from frogleap.structure.intervals import Span, column_spans, may_be_undefined
from frogleap.structure.lattice import inward
from frogleap.structure.lifting import Lifted, Terms, lifted
from frogleap.structure.pressure import Pressure, pressure_on
from frogleap.structure.rewrites import encode_domains, note_grain, rewritable, rewrite

CURVES = {
    *("multiply", "divide", "power", "prod", "abs", "exp", "expm1", "expit", "log", "log2", "log10", "log1p", "cbrt"),
    *("sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"),
}
_LARGEST_TERM_BOUND = 1e9


class Question(NamedTuple):
    """What to ask about a model."""

    goal: Literal["best", "any point", "least violation"] = "best"
    kept: Flags | None = None  # the elements of the comparisons that count, if not all
    band: float = 0.0  # by how much an equality may miss
    ceiling: float = np.inf  # points with a higher value may be left out


@dataclass(frozen=True, eq=False)
class Formulation:
    """Minimize `objective`, with each of `rows` at most 0, or 0 where `equal`. The variables are the first columns."""

    lower: Floats
    upper: Floats
    known: Span  # tighter bounds, which the rows imply
    step: Floats  # where this is not 0, the column is `base` plus a multiple of it
    base: Floats
    objective: Affine
    objective_lattice: tuple[float, float]  # its grain, which may be NaN, and its base
    rows: Affine
    equal: Flags
    edges: Integers  # an Edge for each row
    origins: Integers  # the element of the comparisons that each row states, or -1
    curves: list[Terms]
    exclusions: Integers  # pairs of columns, of which one must be 0

    @property
    def curved(self) -> Flags:
        flags = np.zeros(len(self.lower), np.bool_)
        for terms in self.curves:
            flags[terms.columns] = True
        return flags

    @property
    def whole(self) -> Flags:
        return (self.step > 0) & (self.lower < self.upper)


def formulate(model: Model, question: Question, curves_welcome: bool) -> Formulation:
    """Raises Untranslatable. Where curves are not welcome, some may remain all the same."""
    form = lifted(model)
    if form is None:
        too_large = not model.noisy and model.objective.constant is None
        raise Untranslatable("it has too many coefficients" if too_large else "its objective is not an exact formula")
    with np.errstate(all="ignore"):
        return _formulate(model, form, question, curves_welcome)


def _formulate(model: Model, form: Lifted, question: Question, curves_welcome: bool) -> Formulation:
    domains, elastic = model.domains, question.goal == "least violation"
    kept = form.equal | (form.residuals.offset != -np.inf)
    kept &= True if question.kept is None else question.kept
    objective = form.objective if question.goal == "best" else Affine.of_numbers(0)
    equalities = form.residuals[kept & form.equal]
    limits = [form.residuals[kept & ~form.equal], equalities - question.band, -equalities - question.band]
    ceiling = [objective - question.ceiling] if question.ceiling < np.inf else []
    tighten = not elastic and (not form.linear or domains.discrete.any())
    bounds = column_spans(form, domains, Affine.stacked(limits + ceiling) if tighten else None)
    # An implied bound says nothing of a trend: it holds only while the rows that the trend would loosen do.
    pressure = pressure_on(form.terms, Affine.stacked([objective, *limits]), column_spans(form, domains))
    draft = Draft(domains, bounds, with_exclusions=curves_welcome)
    encode_domains(draft, domains)
    curves = [left for terms in form.terms if (left := _translate(draft, terms, pressure, curves_welcome))]
    slacks = _state_comparisons(draft, form, kept, question)
    if elastic:
        objective = slacks.summed(np.zeros(len(slacks), np.int64), 1)

    lower, upper, terms = draft.lower.copy(), draft.upper.copy(), slice(model.dimension, form.width)
    lower[: model.dimension], upper[: model.dimension] = domains.lower, domains.upper
    for ends, endless in ((lower[terms], -np.inf), (upper[terms], np.inf)):
        ends[form.linear | (np.abs(ends) > _LARGEST_TERM_BOUND)] = endless
        ends[~(pressure.down | pressure.up)[terms] & (not form.linear)] = 0
    grain, base = draft.lattice(objective)
    blocks, equal, edges, origins = zip(*draft.rows, strict=True)
    formulation = Formulation(
        lower,
        upper,
        (draft.lower, draft.upper),
        draft.step,
        draft.base,
        objective,
        (float(grain[0]), float(base[0])),
        Affine.stacked(blocks),
        np.repeat(equal, [len(block) for block in blocks]),
        np.concatenate(edges),
        np.concatenate(origins),
        curves,
        np.concatenate([np.zeros((0, 2), np.int64), *draft.exclusions]),
    )
    for rows in (objective, formulation.rows, *(operand for terms in curves for operand in terms.operands)):
        if not (np.isfinite(rows.values).all() and np.isfinite(rows.offset).all()):
            raise Untranslatable("it holds a number that is infinite or undefined")
    return _with_smaller_ms(formulation) if tighten else formulation


def _translate(draft: Draft, terms: Terms, pressure: Pressure, curves_welcome: bool) -> Terms | None:
    """Rewrites what can be, and returns the rest."""
    used = (pressure.down | pressure.up)[terms.columns]
    if not used.any():
        return None
    terms, draft.operation = terms[used], terms.operation
    spans = [draft.span(operand) for operand in terms.operands]
    if terms.operands and (may_be_undefined(terms, spans) & pressure.guarded[terms.columns]).any():
        # A solver would keep out of where it is undefined, even while the condition makes that harmless.
        raise Untranslatable(f"`{_spelling(terms)}` under a condition is not defined for all values within the bounds")
    note_grain(draft, terms)
    columns = terms.columns
    ends = inward(draft.lower[columns], draft.upper[columns], draft.grain[columns], draft.base[columns])
    draft.lower[columns], draft.upper[columns] = ends
    taken = rewritable(draft, terms, pressure, curves_welcome)
    if taken.any():
        rewrite(draft, terms[taken], pressure)
    if taken.all():
        return None
    if terms.operation not in CURVES:
        divisor = " by a variable" if terms.operation == "mod" else ""
        raise Untranslatable(f"`{terms.operation}`{divisor} has no exact translation")
    if terms.operation == "power" and (~terms.operands[1].constant & (spans[0][0] <= 0)).any():
        raise Untranslatable("`^` with a variable exponent has no exact translation unless its base is above 0")
    return terms[~taken]


def _spelling(terms: Terms) -> str:
    if terms.operation == "power":
        return "sqrt" if (terms.operands[1].offset == 0.5).all() else "^"
    return "/" if terms.operation == "divide" else terms.operation


def _state_comparisons(draft: Draft, form: Lifted, kept: Flags, question: Question) -> Affine:
    """Returns the columns by which rows may be missed."""
    slacks = []

    def eased(rows: Affine) -> Affine:
        if question.goal != "least violation":
            return rows
        slacks.append(draft.columns(np.zeros(len(rows)), np.full(len(rows), np.inf)))
        return rows - slacks[-1]

    loose, strict, equal = (
        np.flatnonzero(kept & flags) for flags in (~form.equal & ~form.strict, form.strict, form.equal)
    )
    draft.require(eased(form.residuals[loose]), origins=loose)
    rows, edges = draft.stepped(form.residuals[strict], Edge.OPEN)
    draft.require(eased(rows), edges, strict)
    if question.band:
        for sign in (1.0, -1.0):
            draft.require(eased(form.residuals[equal] * sign - question.band), Edge.SHARP, equal)
    else:
        draft.equate(-eased(-eased(form.residuals[equal])), equal)
    return Affine.stacked(slacks)


def _with_smaller_ms(formulation: Formulation) -> Formulation:
    """In `q <= 1e9*open`, the binary need only release the row by as much as `q` can be."""
    rows, step = formulation.rows, formulation.step
    low, high = formulation.known
    room = np.where(step > 0, 0, 1e-3 * np.nan_to_num(np.maximum(np.abs(low), np.abs(high)), posinf=0))
    lower, upper = np.maximum(formulation.lower, low - room), np.minimum(formulation.upper, high + room)
    # Binaries keep both values here, or a row that forces one would look as if it could not be missed.
    binary = (step == 1) & (formulation.lower == 0) & (formulation.upper == 1)
    lower[binary], upper[binary] = 0, 1
    excess = rows.span(lower, upper)[1] + 1e-15 * rows.largest(np.abs(rows.values))
    plain = ~formulation.equal & (formulation.edges == Edge.SOFT) & (rows.by_row(formulation.curved[rows.columns]) == 0)
    shrunk = (plain & (excess > 0))[rows.rows] & binary[rows.columns] & (np.abs(rows.values) > 100 * excess[rows.rows])
    if not shrunk.any():
        return formulation
    values = np.where(shrunk, np.sign(rows.values) * excess[rows.rows], rows.values)
    offset = rows.offset + rows.by_row(np.maximum(rows.values - values, 0))
    touched = np.zeros(len(step), np.bool_)
    touched[rows.columns[rows.by_row(shrunk)[rows.rows] > 0]] = True
    return replace(
        formulation,
        rows=Affine(rows.rows, rows.columns, values, offset),
        lower=np.where(touched, lower, formulation.lower),
        upper=np.where(touched, upper, formulation.upper),
    )
