"""HiGHS: linear models, those that rewrite to linear ones, and convex quadratic objectives under linear constraints."""

from dataclasses import replace
from typing import Any

import numpy as np

from frogleap.engines.solvers.outside import HIGHS
from frogleap.engines.solvers.proving import Prover
from frogleap.engines.solvers.scaling import Scaled, scaled
from frogleap.engines.solvers.tasks import Effort
from frogleap.formula.graph.nodes import needed_by
from frogleap.problems.model import Model, once
from frogleap.structure.affine import Affine
from frogleap.structure.draft import Untranslatable
from frogleap.structure.formulation import CURVES, Formulation, Question, formulate
from frogleap.structure.linear import is_linear
from frogleap.structure.quadratic import Products, is_semidefinite

_NEVER_LINEAR = CURVES - {"multiply", "divide", "power", "abs"}
_MOST_QUADRATIC_COLUMNS = 2_000  # its active-set method is dense
_MOST_TRIED_BINARIES, _MOST_TRIED_ENTRIES = 2_000, 40_000


class Highs(Prover):
    name = "highs"
    title = "HiGHS"
    function = HIGHS

    @classmethod
    def formulated(cls, model: Model, question: Question) -> Formulation:
        if question.kept is None and question == Question():
            found = _whole(model)
            if isinstance(found, str):
                raise Untranslatable(found)
            return found
        return _formulated(model, question)

    def prepared(self, form: Formulation, careful: bool) -> Scaled:
        if not form.curves:
            return scaled(form)
        hessian, rest = _quadratic(form)
        return scaled(replace(form, objective=rest, curves=[]), hessian)

    def chosen_effort(self) -> Effort | None:
        """A search may do better on a model that is linear only after rewriting, so that gets a short try."""
        model, form = self.model, self.formulated(self.model, Question())
        if self.brief.alone:
            return Effort()
        if model.domains.permutations:
            return None
        if form.curves:  # without constraints, a local solver is as sure and much quicker
            return Effort() if model.constraints and model.dimension <= _MOST_QUADRATIC_COLUMNS else None
        added = form.whole[model.dimension :].sum()
        if is_linear(model) or not form.whole.any():
            return Effort()
        if added > _MOST_TRIED_BINARIES or len(form.rows.values) > _MOST_TRIED_ENTRIES:
            return None
        return Effort(nodes=20 + 500_000 // (len(form.rows.values) + 250), iterations=100_000, seconds=5.0)


@once
def _whole(model: Model) -> Formulation | str:
    """Every `auto` job asks, so the usual reason to refuse is found without reading the whole model."""
    nodes = needed_by([model.objective, *(each.residual for each in model.comparisons)])
    try:
        if bent := next((node for node in nodes if node.operation in _NEVER_LINEAR), None):
            raise Untranslatable(f"`{bent.operation}` is not linear")
        return _formulated(model, Question())
    except Untranslatable as reason:
        return str(reason)


def _formulated(model: Model, question: Question) -> Formulation:
    form = formulate(model, question, curves_welcome=False)
    if form.curves and not is_semidefinite(_quadratic(form)[0]):
        raise Untranslatable("its objective is quadratic, but not convex")
    return form


def _quadratic(form: Formulation) -> tuple[Any, Affine]:
    curved = form.curved
    if curved[form.rows.columns].any():
        raise Untranslatable("its constraints are not linear")
    products = Products(form.curves, ~curved)
    if (products.place[curved] < 0).any():
        raise Untranslatable("its objective is neither linear nor quadratic")
    if form.whole.any():
        raise Untranslatable("it has both a quadratic objective and whole numbers or conditions")
    with np.errstate(all="ignore"):
        expanded = products.expanded(form.objective)
    if expanded is None:
        raise Untranslatable("its quadratic objective is too dense")
    return expanded
