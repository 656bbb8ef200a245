"""How well the data fix a fit: standard errors, intervals, correlations, and parameters that cannot be told apart."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from frogleap.common.arrays import Flags, Floats
from frogleap.common.wording import printable
from frogleap.formula.graph import TooLarge
from frogleap.formula.graph.operations import Smoothness
from frogleap.problems.model import Model
from frogleap.structure.derivatives import Slopes, smoothness
from frogleap.structure.residuals import sum_of_squares
from frogleap.structure.residuals_rows import rows_of, triangles

_MOST_PARAMETERS, _MOST_SLOPES, _MOST_CORRELATED = 1000, 2 * 10**7, 100
_QUICK_WORK = 10**9
_RANK_TOLERANCE = 1e-12
_NEAR_OPTIMUM = 0.1  # standard errors. Farther from it, the curvature says nothing of the data
_NAMED = 8


class FitStatistics(NamedTuple):
    standard_errors: list[float | None]  # for each variable
    block: dict[str, Any]  # the report's `fit`
    warnings: dict[str, str]  # code -> message


class _Spread(NamedTuple):
    """What the slopes say, for residuals of variance 1."""

    roots: Floats  # roots @ roots.T is the covariance of the variables
    known: Flags  # the variables that it holds for
    confounded: Flags
    rank: int
    promise: float  # the fall in the sum of squares that a further step would bring


def fit_warnings(model: Model, x: ArrayLike) -> dict[str, str]:
    """Those of `fit_statistics`, sooner. A run waits for this, so it is left to the report where it takes seconds."""
    squares = sum_of_squares(model)
    if not squares or model.dimension**2 * (squares.residuals.length + 10 * model.dimension) > _QUICK_WORK:
        return {}
    found = _analysed(model, np.asarray(x, dtype=np.float64))
    return _warnings(model, found[1]) if found else {}


def fit_statistics(model: Model, x: ArrayLike) -> FitStatistics | None:
    """None unless the objective is a sum of squares with a value here. What cannot be trusted is None."""
    point = np.asarray(x, dtype=np.float64)
    if not (found := _analysed(model, point)):
        return None
    residuals, spread = found
    cost, fit = float(residuals @ residuals), model.fit
    freedom = len(residuals) - (spread.rank if spread else int((~model.domains.fixed).sum()))
    is_absolute = bool(fit and fit.absolute_sigma)
    variance = 1.0 if is_absolute else cost / freedom if freedom > 0 else math.nan
    errors, correlation = np.full(model.dimension, np.nan), None
    with np.errstate(all="ignore"):
        if spread and spread.promise <= _NEAR_OPTIMUM**2 * variance:
            sizes = np.where(spread.known, np.hypot.reduce(spread.roots, axis=1, initial=0), np.nan)
            errors = sizes * variance**0.5
            if model.dimension <= _MOST_CORRELATED:
                unit = spread.roots / sizes[:, None]
                correlation = _listed(np.clip(unit @ unit.T, -1, 1)) if spread.known.any() else None
        reach = _quantile(math.inf if is_absolute else freedom) * errors
        block = {
            "count": len(residuals),
            "degrees_of_freedom": max(freedom, 0),
            "sum_of_squares": cost,
            "reduced_chi_squared": cost / freedom if freedom > 0 else None,
            "intervals": [
                None if None in ends else ends for ends in _listed(np.column_stack([point - reach, point + reach]))
            ],
            "correlation": correlation,
            **_curve(model, point, residuals),
        }
    return FitStatistics(_listed(errors), block, _warnings(model, spread))


def _analysed(model: Model, x: Floats) -> tuple[Floats, _Spread | None] | None:
    if not (squares := sum_of_squares(model)):
        return None
    domains, count = model.domains, model.dimension
    free = ~(domains.discrete | (x <= domains.lower) | (x >= domains.upper))
    is_small = count <= _MOST_PARAMETERS and count * squares.residuals.length <= _MOST_SLOPES
    with np.errstate(all="ignore"):
        try:
            lines = rows_of(model).slopes(x[None], tuple(np.flatnonzero(free & is_small).tolist()))
            if not np.isfinite(lines[0, -1] @ lines[0, -1]):
                return None
            usable = is_small and free.any() and np.isfinite(lines).all()
            return lines[0, -1], _spread(model, x, free, triangles(lines)[0]) if usable else None
        except TooLarge:
            return None


def _spread(model: Model, x: Floats, free: Flags, factor: Floats) -> _Spread | None:
    """Along the directions that bounds and binding constraints leave open. Columns are scaled, for their precision."""
    slopes, residuals = factor[:, :-1], factor[:, -1]
    sizes = np.hypot.reduce(slopes, axis=0)
    is_idle = sizes < 1e-300
    sizes[is_idle] = 1
    normals = _binding_normals(model, x)[:, free] / sizes
    if not (np.isfinite(normals).all() and np.isfinite(factor).all()):
        return None
    directions = np.eye(len(sizes))
    if len(normals := normals[normals.any(axis=1)]):
        _, singular, right = np.linalg.svd(
            normals / np.abs(normals).max(axis=1, keepdims=True), len(normals) < len(sizes)
        )
        directions = right[(singular > 1e-10 * singular[0]).sum() :].T
    left, singular, right = np.linalg.svd((slopes / sizes) @ directions, full_matrices=False)
    rank = int((singular > _RANK_TOLERANCE).sum())
    axes = directions @ right.T
    roots, known, confounded = np.zeros((len(x), rank)), np.zeros(len(x), np.bool_), np.zeros(len(x), np.bool_)
    roots[free] = axes[:, :rank] / singular[:rank] / sizes[:, None]
    confounded[free] = np.linalg.norm(axes[:, rank:], axis=1) > 1e-3
    known[free] = ~confounded[free] & (np.linalg.norm(directions, axis=1) > 1e-8)
    rounding = 1e-14 * (sizes * ~is_idle) @ np.abs(x[free])
    promise = max(float(np.linalg.norm(residuals @ left[:, :rank]) - rounding), 0) ** 2
    return _Spread(roots, known, confounded, rank, promise)


def _binding_normals(model: Model, x: Floats) -> Floats:
    if not model.comparisons:
        return np.zeros((0, len(x)))
    slopes = Slopes(model, [each.residual for each in model.comparisons])
    is_equality = np.concatenate([np.full(each.residual.length, each.relation == "==") for each in model.comparisons])
    normals = slopes.jacobian(x)
    return normals[is_equality | (slopes.values(x) >= -1e-7 * np.abs(normals) @ np.abs(x) - 1e-12)]  # type: ignore[no-any-return]


def _quantile(freedom: float) -> float:
    """For two-sided intervals of 95%."""
    from scipy.special import stdtrit  # slow to import

    return float(stdtrit(min(freedom, 1e12), 0.975))


def _curve(model: Model, x: Floats, scaled: Floats) -> dict[str, Any]:
    """Only a `fit` says what was measured. Its residuals are given in the units of that, not divided by sigma."""
    if not (fit := model.fit):
        unknown = dict.fromkeys(
            ("r_squared", "response", "predictors", "inputs", "rows", "observed", "fitted", "sigma")
        )
        return {**unknown, "rmse": math.sqrt(scaled @ scaled / len(scaled)), "residuals": _listed(scaled)}
    observed, fitted, sigma = (
        np.broadcast_to(Slopes(model, [node]).values(x) if node.constant is None else node.constant, scaled.shape)
        for node in (fit.observed, fit.predicted, fit.sigma or model.graph.constant(1))
    )
    residuals, weights = observed - fitted, (sigma.min() / sigma) ** 2
    repeats = len(scaled) // len(fit.rows)  # a row of a matrix has several residuals
    total = weights @ (observed - weights @ observed / weights.sum()) ** 2
    return {
        "rmse": _listed(np.sqrt(np.mean(residuals**2))),
        "r_squared": _listed(1 - weights @ residuals**2 / total) if np.ptp(observed) else None,
        "response": fit.response,
        "predictors": list(fit.predictors),
        "inputs": {name: each.repeat(repeats).tolist() for name, each in fit.predictors.items() if each.ndim == 1},
        "rows": fit.rows.repeat(repeats).tolist(),
        "observed": _listed(observed),
        "fitted": _listed(fitted),
        "residuals": _listed(residuals),
        "sigma": _listed(sigma) if fit.sigma else None,
    }


def _warnings(model: Model, spread: _Spread | None) -> dict[str, str]:
    squares = sum_of_squares(model)
    if not (squares and spread and spread.confounded.any()):
        return {}
    if not model.fit and (squares.residuals.length <= model.dimension):
        return {}  # equations to solve, not data to fit
    flagged = np.flatnonzero(spread.confounded)[: _NAMED + 1].tolist()
    # Where a variable acts only through a jump, a slope of 0 does not mean that it has no effect.
    alone = (np.arange(model.dimension) == position for position in flagged)
    is_smooth = [smoothness(model, [squares.residuals], flags) < Smoothness.JUMPING for flags in alone]
    names = [f"`{printable(model.names[at])}`" for at, smooth in zip(flagged, is_smooth, strict=True) if smooth]
    if len(names) == 1:
        message = f"The data do not fix {names[0]}: other values fit as well. Give it a value, or remove it."
    else:
        listed = " and ".join([", ".join(names[:-1]), "others" if len(names) > _NAMED else "".join(names[-1:])])
        message = f"The data cannot tell {listed} apart: other values fit as well. Fix one of them, or merge them."
    return {"not_identifiable": message} if names else {}


def _listed(values: Any) -> Any:
    """For JSON, which has no NaN."""
    finite = np.isfinite(values)
    return np.asarray(values if finite.all() else np.where(finite, values, np.array(None))).tolist()
