"""What can be checked of a fit: that it leaves no residual, no way down, or no pattern."""

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines.fitting.descent import Descent, Ends
from frogleap.formula.graph import Node, needed_by

_ROUNDINGS = 8 * float(np.finfo(float).eps)
_NEGLIGIBLE = 1e-12  # of the data
_LARGEST_CONDITION = 1e10


def _last_digits(descent: Descent, ends: Ends) -> float:
    """How far the residuals move with the last digits of the parameters."""
    sizes = np.hypot.reduce(ends.factors[0, :, :-1], axis=0)
    return _ROUNDINGS * float(sizes @ np.abs(ends.points[0, descent.moved]))


def rounding_cost(descent: Descent, ends: Ends, residuals: Node) -> float:
    """A sum of squares that cannot be told from 0. Huge terms that cancel excuse no misfit that the data would show."""
    largest = max(
        (np.abs(node.detail).max() for node in needed_by([residuals]) if node.constant is not None), default=0
    )
    norm = min(_last_digits(descent, ends), _NEGLIGIBLE * largest * residuals.length**0.5)
    if descent.linear and ends.costs[0] <= 1e6 * norm * norm:
        norm = np.fmin(norm, _NEGLIGIBLE * np.linalg.norm(descent.residuals(descent.bare(ends.points[0]))))
    return float(norm * norm) if ends.costs[0] <= 1e6 * norm * norm else 0.0


def is_stationary(descent: Descent, ends: Ends) -> bool:
    """No direction that the bounds allow leads down, and rounding cannot hide one."""
    slopes, residuals, cost = ends.factors[0, :, :-1], ends.factors[0, :, -1], ends.costs[0]
    at, downhill = ends.points[0, descent.moved], -residuals @ slopes
    lower, upper = descent.lower[descent.moved], descent.upper[descent.moved]
    columns = slopes[:, ~(((at <= lower) & (downhill < 0)) | ((at >= upper) & (downhill > 0))) & slopes.any(axis=0)]
    if descent.curved and not slopes.any(axis=0).all():  # a plateau, or a slope that was infinite
        return False
    if not columns.size:
        return True
    left, singular, _ = np.linalg.svd(columns / np.abs(columns).max(axis=0), full_matrices=False)
    is_precise = singular[0] <= _LARGEST_CONDITION * singular[-1] and _last_digits(descent, ends) <= 1e-6 * cost**0.5
    return bool(is_precise and np.square(residuals @ left).sum() <= 1e-10 * cost)


def has_pattern(residuals: Floats) -> bool:
    """Neighbouring rows are more alike than noise would make them, so the data hold something that the fit lacks."""
    return bool(residuals[1:] @ residuals[:-1] > 3 * (residuals @ residuals) / len(residuals) ** 0.5)
