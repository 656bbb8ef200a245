"""Takes a descent's end to full precision: Newton's method on the first-order conditions, with an active set."""

from collections.abc import Callable

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.problems.model import Model
from frogleap.structure.algebra import inverse_or_one, saddle_solution, scaled
from frogleap.structure.optimality import FirstOrder
from frogleap.structure.smooth import finite

_STEPS = 15
_NEAR = 1e-5  # an interior-point method stops about this far from the limits that bind
_FURTHEST = 0.1  # of a variable's size, or 1: a longer step means that the point was near no optimum


def refined(model: Model, x: Floats, spend: Callable[[], None]) -> Floats | None:
    """None if the steps do not settle. They may settle on a saddle, so the caller compares values."""
    spend()
    first, domains = FirstOrder(model, x, _NEAR), model.domains
    form, multipliers = first.form, first.multipliers
    pinned = form.lower == form.upper
    side = np.where(pinned, 1, np.sign(multipliers))  # of each row: 1 on its upper limit, -1 on its lower, or 0
    pushed = first.left_over
    wall = np.where(first.at_lower & (pushed > 0), -1, np.where(first.at_upper & (pushed < 0), 1, 0)) * form.real
    last_length = np.inf
    for _ in range(_STEPS):
        spend()
        x = np.where(wall < 0, domains.lower, np.where(wall > 0, domains.upper, x))
        rows, columns = np.flatnonzero(side), np.flatnonzero(form.real & (wall == 0))
        residuals, jacobian = form.values(x)[1], finite(form.jacobian(x))
        hessian = finite(form.hessian(x, multipliers))
        hessian = (hessian.toarray() if len(x) <= 100 else hessian)[columns][:, columns]
        slopes, sizes = form.gradient(x, multipliers)[columns], form.sizes(x)
        # Scaled to a unit diagonal, or by its size where a variable has little curvature.
        units, curvature = sizes[columns], np.abs(hessian.diagonal()) * sizes[columns] ** 2
        top = float(curvature.max(initial=0)) or float(np.abs(slopes * units).max(initial=0)) or 1.0
        units = units / np.sqrt(np.maximum(curvature, (1e-6 if len(rows) else 1e-200) * top))
        active = jacobian[rows][:, columns]
        weights = inverse_or_one(abs(active) @ units)
        misses = (np.where(side > 0, form.upper, form.lower) - residuals)[rows]
        if not np.isfinite(slopes.sum() + misses.sum() + units.sum()):
            return None
        system = scaled(hessian, units, units), scaled(active, weights, units)
        if (solved := saddle_solution(*system, -slopes * units, weights * misses)) is None:
            return None
        step = np.zeros(len(x))
        step[columns] = solved[0] * units
        if not (np.abs(step) <= _FURTHEST * np.maximum(sizes, 1)).all():
            return None
        multipliers = multipliers.copy()
        multipliers[rows] += weights * solved[1]
        x = np.where(np.abs(x + step) <= 1e-12 * np.abs(step), 0.0, x + step)  # all that is left is rounding
        new_wall = np.where(x < domains.lower, -1, np.where(x > domains.upper, 1, wall))
        x = np.clip(x, domains.lower, domains.upper)
        new_wall[(wall * form.gradient(x, multipliers) > 0) & (wall != 0)] = 0
        residuals, reach = form.values(x)[1], 1e-13 * (abs(jacobian) @ sizes)
        new_side = np.where(~pinned & (side * multipliers < 0), 0, side)
        new_side[(side == 0) & (residuals > form.upper + reach)] = 1
        new_side[(side == 0) & (residuals < form.lower - reach)] = -1
        multipliers[new_side == 0] = 0
        length = float((np.abs(step) / sizes).max())
        same_set = (new_side == side).all() and (new_wall == wall).all()
        if same_set and (length <= 1e-13 or last_length / 2 <= length <= 1e-9):
            return x
        side, wall, last_length = new_side, new_wall, length
    return x if last_length <= 1e-6 else None
