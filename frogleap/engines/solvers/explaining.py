"""Why a model is infeasible or unbounded, and what would mend it. Nothing is claimed on a solver's first word."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from frogleap.common.arrays import Flags, Integers
from frogleap.engines.solvers.certificates import checked_ray, recession
from frogleap.engines.solvers.outside import HIGHS, Answer, Outside
from frogleap.engines.solvers.tasks import Effort, Orders
from frogleap.structure.draft import Untranslatable
from frogleap.structure.formulation import Question
from frogleap.structure.lifting import lifted

_TEST = Effort(nodes=2_000)
_MOST_TESTED_ENTRIES = 20_000_000  # over all tests of subsets, each of which counts for at least the next figure
_LEAST_ENTRIES = 10_000
_MOST_LISTED = 1_000
_ROUNDING = 1e-9  # of a row's terms: a miss that the scorer lets pass


def explain_unbounded(engine: Outside, answer: Answer) -> bool:
    """Claims it on finding a feasible point, and a direction from it that we have checked."""
    task = answer.scaled.task
    if np.isfinite(answer.form.lower[: engine.model.dimension] + answer.form.upper[: engine.model.dimension]).all():
        return False
    asked = recession(task)
    found = engine.call(HIGHS, asked, Orders(engine.effort, careful=True)).point
    if found is None or (ray := checked_ray(asked, found)) is None:
        return False
    if engine.scorer.standing.value == math.inf:
        question = Question("any point", band=engine.band)
        engine.offer_columns(engine.solve(engine.formulated(engine.model, question)).point)
    if engine.scorer.standing.value == math.inf:
        return False
    moving = np.flatnonzero(ray[: engine.model.dimension])[:_MOST_LISTED].tolist()
    engine.scorer.find("runaway", [{"variable": each, "direction": int(np.sign(ray[each]))} for each in moving])
    engine.scorer.claim_unbounded()
    return True


def explain_infeasible(engine: Outside) -> bool:
    """Offers the least violating point. Claims infeasibility if a second, different solve bears it out."""
    model, form = engine.model, lifted(engine.model)
    assert form
    effort = engine.effort._replace(nodes=min(engine.effort.nodes, _TEST.nodes))
    suspects, certified = np.ones(len(form.residuals), np.bool_), False
    try:
        least = engine.solve(engine.formulated(model, Question("least violation", band=engine.band)), effort=effort)
    except Untranslatable:  # only the constraints gave the bounds that a rewrite needs
        pass
    else:
        engine.offer_columns(least.point)
        if engine.scorer.standing.value < math.inf:
            return False
        if least.outcome.multipliers is not None:
            suspects, certified = _farkas(engine, least)
            if not certified:
                return False
    if not certified:
        confirming = engine.solve(engine.formulated(model, Question("any point", band=model.tolerance)))
        engine.offer_columns(confirming.point)
        if confirming.status != "infeasible":
            return False
    engine.scorer.claim_infeasible()

    counts = [sum(each.residual.length for each in constraint.comparisons) for constraint in model.constraints]
    owners = np.repeat(np.arange(len(counts)), counts)
    elements = np.arange(len(owners)) - np.searchsorted(owners, owners)

    def named(rows: Integers) -> list[dict[str, int]]:
        return [{"constraint": int(owners[row]), "element": int(elements[row])} for row in rows]

    if best := engine.scorer.best:
        columns = form.columns_at(best.x)
        misses, noise = form.residuals.at(columns), _ROUNDING * form.residuals.sizes_at(columns)
        missed = np.where(form.equal, np.abs(misses) > noise + model.tolerance, misses > noise)
        missed |= form.strict & (misses >= 0)
        misses += form.strict * np.maximum(noise, _ROUNDING)
        lengths = [each.residual.length for each in model.comparisons]
        changes = misses * np.repeat([each.direction for each in model.comparisons], lengths)
        if 0 < len(rows := np.flatnonzero(missed)) <= _MOST_LISTED:
            mend = [{**name, "change": float(changes[row])} for name, row in zip(named(rows), rows, strict=True)]
            engine.scorer.find("mend", mend)

    tester = _Tester(engine, effort, max(form.size, _LEAST_ENTRIES))
    chosen = minimal(np.unique(owners[suspects]).tolist(), lambda some: tester.conflicts(np.isin(owners, some)))
    engine.scorer.find("conflict", chosen)
    if not tester.sure:
        message = "The constraints of the conflict cannot hold together, but some of them may be spare."
        engine.scorer.warn("conflict_not_minimal", message)
        return True
    within = np.isin(owners, chosen)
    if (within & ~suspects).any() and tester.conflicts(within & suspects):
        within &= suspects
    rows, everything = np.flatnonzero(within), np.arange(len(owners))
    if len(rows) > len(chosen):
        rows = np.array(minimal(rows.tolist(), lambda some: tester.conflicts(np.isin(everything, some))))
    if tester.sure and len(rows) <= _MOST_LISTED:
        engine.scorer.find("conflict_rows", named(rows))
    return True


def _farkas(engine: Outside, least: Answer) -> tuple[Flags, bool]:
    """The comparisons that have a price in the least violation, and whether that is more than tolerances excuse."""
    form, prices, lifting = least.form, least.outcome.multipliers, lifted(engine.model)
    assert prices is not None and least.point is not None and lifting
    prices = np.abs(prices) * least.scaled.row_factors / least.scaled.factor * (form.origins >= 0)
    excused = prices @ (_ROUNDING * form.rows.sizes_at(least.point) + engine.model.tolerance * form.equal)
    suspects = np.zeros(len(lifting.residuals), np.bool_)
    suspects[form.origins[prices > 0]] = True
    return suspects, bool(least.bound > excused)


class _Tester:
    def __init__(self, engine: Outside, effort: Effort, entries: int) -> None:
        self._engine, self._effort = engine, effort
        self._tests_left = max(_MOST_TESTED_ENTRIES // entries, 20) // (20 if effort.brief else 1)
        self.sure = True  # that every subset that was not shown to conflict has a feasible point

    def conflicts(self, kept: Flags) -> bool:
        engine, status = self._engine, "stopped"
        if self._tests_left > 0 and engine.remaining > 1:
            self._tests_left -= 1
            try:
                form = engine.formulated(engine.model, Question("any point", kept, engine.band))
                status = engine.solve(form, effort=self._effort).status
            except Untranslatable:
                pass
        self.sure &= status in ("optimal", "infeasible")
        return status == "infeasible"


def minimal(members: Sequence[int], conflicts: Callable[[list[int]], bool]) -> list[int]:
    """A part of `members`, which conflict, that has none to spare. Spare ones are dropped in growing strides."""
    needed, rest, stride = list[int](), list(members), max(len(members) // 4, 1)
    while rest:
        if conflicts(needed + rest[stride:]):
            rest, stride = rest[stride:], min(2 * stride, max(len(rest) // 2, 1))
        elif stride > 1:
            stride = min(stride, len(rest)) // 2 or 1
        else:
            needed.append(rest.pop(0))
    return needed
