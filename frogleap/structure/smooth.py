"""A model as local methods see it: minimize a value, with each residual between two limits, and their slopes."""

from functools import cached_property
from typing import Any

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.formula.graph import Node
from frogleap.formula.graph.terms import spread
from frogleap.problems.model import Model, once
from frogleap.structure.algebra import is_small
from frogleap.structure.derivatives import Slopes
from frogleap.structure.linear import affine_form

# With a tolerance above this, the user means an equality's band to be used.
_ROUNDING_TOLERANCE = 1e-6
_TINY = 1e-4


class SmoothForm:
    """It has a row for each element of each comparison. Its matrices are dense if small, and otherwise CSR."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self._residuals = [each.residual for each in model.comparisons]
        self._all = Slopes(model, [model.objective, *self._residuals])
        lengths = [node.length for node in self._residuals]
        relations = np.repeat(np.array([each.relation for each in model.comparisons], dtype="U2"), lengths)
        self.equal: Flags = relations == "=="
        self.strict: Flags = relations == "<"
        band = model.tolerance * (1 - 1e-9) if model.tolerance > _ROUNDING_TOLERANCE else 0.0
        self.lower: Floats = np.where(self.equal, -band, -np.inf)
        self.upper: Floats = np.where(self.equal, band, 0.0)
        self.real: Flags = ~model.domains.discrete & ~model.domains.fixed
        self.is_small = is_small(len(self.equal) + 1, model.dimension)

    def values(self, x: Floats) -> tuple[float, Floats]:
        """The value, lower being better, and the residuals."""
        values = self._all.values(x)
        return self.model.sign * float(values[0]), values[1:]

    def misses(self, residuals: Floats) -> Floats:
        """As the scorer counts them."""
        sizes = np.where(self.equal, np.abs(residuals), residuals)
        met = np.where(self.strict, sizes < 0, sizes <= self.equal * self.model.tolerance)
        return np.where(met, 0.0, np.maximum(sizes, 1e-300))

    def slopes(self, x: Floats) -> tuple[Floats, Any]:
        """The value's gradient, and the residuals' Jacobian."""
        if self.is_small:
            both = self._all.jacobian(x)
            return self.model.sign * both[0], both[1:]
        return self.gradient(x), self.jacobian(x)

    def jacobian(self, x: Floats) -> Any:
        if self.is_small:
            return self._all.jacobian(x)[1:]
        return self._of_rows.sparse_jacobian(x) if self._coefficients is None else self._coefficients

    def gradient(self, x: Floats, multipliers: Floats | None = None) -> Floats:
        """Of the value, plus the residuals times their multipliers."""
        if multipliers is None:
            return self._of_objective.gradient(x, self.model.sign)
        return self._all.gradient(x, np.append(self.model.sign, multipliers))

    def hessian(self, x: Floats, multipliers: Floats, of_value: bool = True) -> Any:
        return self._all.hessian(x, np.append(self.model.sign * of_value, multipliers))

    @property
    def hessian_pattern(self) -> Any:
        return self._all.hessian_pattern

    def sides(self, x: Floats) -> tuple[Floats, Floats]:
        """Each row's left and right side, as they were written."""
        left, right = np.split(self._sides.values(x), 2) if len(self.equal) else (np.zeros(0), np.zeros(0))
        return left, right

    def terms(self, x: Floats, jacobian: Any) -> Floats:
        """About the size of what is added up in each row, which its rounding error is a share of."""
        left, right = self.sides(x)
        return np.maximum(np.abs(left) + np.abs(right), abs(jacobian) @ np.abs(x))  # type: ignore[no-any-return]

    def sizes(self, x: Floats) -> Floats:
        """What a change in each variable is measured against. It is not 0 for a variable that happens to be."""
        domains = self.model.domains
        usual = np.minimum(domains.upper - domains.lower, min(1.0, float(np.abs(x[self.real]).max(initial=0)) or 1))
        sizes: Floats = np.maximum(np.abs(x), np.maximum(0.01 * usual * ~domains.logarithmic, 1e-300))
        tiny = self.real & (x != 0) & (np.abs(x) < _TINY * sizes)
        if tiny.any():  # either rounding noise, or tiny by nature, as the factor of exp(0.2*year) is
            value, nudged = (self.values(point)[0] for point in (x, x + tiny * np.sign(x) * _TINY * sizes))
            if abs(nudged - value) > 0.01 * max(abs(value), 1) or np.isnan(nudged) > np.isnan(value):
                sizes[tiny] = np.abs(x[tiny])
        return sizes

    @cached_property
    def _of_objective(self) -> Slopes:
        return Slopes(self.model, [self.model.objective])

    @cached_property
    def _of_rows(self) -> Slopes:
        return Slopes(self.model, self._residuals)

    @cached_property
    def _coefficients(self) -> Any:
        form = affine_form(self.model, self._residuals) if self._residuals else None
        return None if form is None else form.matrix(self.model.dimension)

    @cached_property
    def _sides(self) -> Slopes:
        def whole(side: Node, residual: Node) -> Node:
            return spread(self.model.graph, side, residual.length)

        comparisons = self.model.comparisons
        lefts = [whole(each.left, each.residual) for each in comparisons]
        return Slopes(self.model, lefts + [whole(each.right, each.residual) for each in comparisons])


@once
def smooth_form(model: Model) -> SmoothForm:
    return SmoothForm(model)


def finite(matrix: Any) -> Any:
    """With 0 for each slope that is infinite or undefined."""
    if isinstance(matrix, np.ndarray):
        return np.where(np.isfinite(matrix), matrix, 0.0)
    if not np.isfinite(matrix.data).all():
        matrix = matrix.copy()
        matrix.data[~np.isfinite(matrix.data)] = 0
    return matrix
