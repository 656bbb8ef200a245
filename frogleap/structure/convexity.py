"""Whether a model is surely convex, so that a point that meets the first-order conditions is the best of all.

A term that is pushed down must be convex in its operands, and one that is pushed up concave: the composition rule of
disciplined convex programming. Quadratic rows and Euclidean norms, which that rule misses, are tested whole.
"""

import numpy as np

from frogleap.common.arrays import Flags
from frogleap.problems.model import Model, once
from frogleap.structure.affine import Affine
from frogleap.structure.intervals import Span, column_spans
from frogleap.structure.lifting import Terms, lifted
from frogleap.structure.pressure import pressure_on
from frogleap.structure.quadratic import Products, is_semidefinite

_CONVEX = {"sum", "cumsum", "abs", "max", "exp", "expm1", "cosh"}
_CONCAVE = {"sum", "cumsum", "min", "log", "log2", "log10", "log1p"}
_MOST_TESTED_ROWS = 200


@once
def is_convex(model: Model) -> bool:
    form, domains = lifted(model), model.domains
    if form is None or (domains.discrete & ~domains.fixed).any():
        return False
    products = Products(form.terms, np.arange(form.width) < model.dimension)
    squares = np.zeros(form.width, np.bool_)
    for terms in form.terms:
        squares[terms.columns] = (terms.operation == "power") & (products.place[terms.columns] >= 0)
    rows = Affine.stacked([form.objective, form.residuals, -form.residuals[form.equal]])
    quadratic = products.place[rows.columns] >= 0
    doubtful = np.flatnonzero(rows.by_row(quadratic & ~(squares[rows.columns] & (rows.values > 0))))
    if len(doubtful) > _MOST_TESTED_ROWS or not np.isfinite(rows.values).all():
        return False
    bounds = column_spans(form, domains)
    norms = np.zeros(form.width, np.bool_)
    for terms in form.terms:
        norms[terms.columns] = _is_norm(terms, squares)
    pressure = pressure_on(form.terms, rows.only(~quadratic), bounds)
    for terms in form.terms:
        with np.errstate(all="ignore"):
            convex, concave = _curvature(terms, bounds)
        down, up, norm = pressure.down[terms.columns], pressure.up[terms.columns], norms[terms.columns]
        if (down & ~convex & ~norm).any() or (up & ~concave).any():
            return False
    expansions = (products.expanded(rows[row : row + 1]) for row in doubtful)
    return all(expanded is not None and is_semidefinite(expanded[0]) for expanded in expansions)


def _is_norm(terms: Terms, squares: Flags) -> Flags | bool:
    if terms.operation != "power":
        return False
    base, exponent = terms.operands
    of_squares: Flags = (base.by_row(~squares[base.columns] | (base.values < 0)) == 0) & (base.offset >= 0)
    return of_squares & exponent.constant & (exponent.offset >= 0.5)


def _curvature(terms: Terms, bounds: Span) -> tuple[Flags | np.bool_, Flags | np.bool_]:
    """Whether each term is convex, and whether concave, over the range of its operands."""
    if terms.operation not in ("power", "divide"):
        return np.bool_(terms.operation in _CONVEX), np.bool_(terms.operation in _CONCAVE)
    first, second = terms.operands
    if terms.operation == "divide":
        side = np.sign(first.offset) * (first.constant & (second.span(*bounds)[0] >= 0))
        return side > 0, side < 0
    positive, exponent = first.span(*bounds)[0] >= 0, second.offset
    convex = np.where(exponent >= 1, positive | (exponent % 2 != 1), positive & (exponent < 0))
    exponential = first.constant & (first.offset > 0)
    return (second.constant & convex) | exponential, second.constant & (exponent > 0) & (exponent <= 1)
