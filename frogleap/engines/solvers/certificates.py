"""Our own checks of what a solver says about a continuous linear or convex quadratic task."""

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines.solvers.tasks import Task
from frogleap.structure.affine import Affine, totals
from frogleap.structure.algebra import dense

_MOST_FREE = 1_000  # variables, for a dense solve
_NOISE = 1e-9  # of the terms that make up a reduced cost


def reduced_costs(task: Task, point: Floats, multipliers: Floats) -> Floats:
    """The slopes of the Lagrangian, with those that are only rounding errors set to 0."""
    rows, width = task.rows, len(point)
    costs = task.objective.weighted(np.ones(1), width)
    sizes = np.abs(costs) + totals(rows.columns, np.abs(rows.values * multipliers[rows.rows]), width)
    # Multipliers that should be 0 come with the rounding errors of the others.
    blur = totals(rows.columns, np.abs(rows.values), width) * 1e-5 * np.abs(multipliers).max(initial=0)
    if task.hessian is not None:
        costs, sizes = costs + task.hessian.at(point), sizes + 100 * task.hessian.sizes_at(point)
    reduced = costs + rows.weighted(multipliers, width)
    return np.where(np.abs(reduced) <= _NOISE * (sizes + blur), 0.0, reduced)


def dual_bound(task: Task, point: Floats, multipliers: Floats, lower: Floats, upper: Floats) -> float:
    """The least that the Lagrangian's tangent at `point` can be within bounds that every feasible point keeps.

    By weak duality this is a bound whatever the multipliers are. It is -inf if they prove nothing.
    """
    multipliers = np.where(task.equal, multipliers, np.maximum(multipliers, 0))
    bound = _tangent_bound(task, point, multipliers, lower, upper)
    if task.hessian is None:
        return bound
    slopes, value = reduced_costs(task, point, multipliers), _tangent_bound(task, point, multipliers, point, point)
    free = np.flatnonzero(((point > lower) | (slopes < 0)) & ((point < upper) | (slopes > 0)))
    if value - bound <= _NOISE * abs(value) or not 0 < len(free) <= _MOST_FREE:
        return bound
    # HiGHS leaves a slight slope, which a wide range magnifies. Any tangent will do, so try the level one.
    level = point.copy()
    level[free] -= np.linalg.lstsq(dense(task.hessian.matrix(len(point))[free][:, free]), slopes[free])[0]
    return float(np.fmax(bound, _tangent_bound(task, level, multipliers, lower, upper)))


def _tangent_bound(task: Task, point: Floats, multipliers: Floats, lower: Floats, upper: Floats) -> float:
    value = task.objective.at(point)[0] + multipliers @ task.rows.at(point)
    if task.hessian is not None:
        value += point @ task.hessian.at(point) / 2
    slopes = reduced_costs(task, point, multipliers)
    moving = slopes != 0
    return float(value + slopes[moving] @ (np.where(slopes > 0, lower, upper) - point)[moving])


def recession(task: Task) -> Task:
    """Asks for the shortest direction that lowers the objective for ever, and that no curve feels."""
    width = len(task.lower)
    lower, upper = np.where(np.isinf(task.lower), -np.inf, 0), np.where(np.isinf(task.upper), np.inf, 0)
    for held in (task.exclusions.ravel(), *(curve.columns for curve in task.curves)):
        lower[held] = upper[held] = 0
    still = [operand for curve in task.curves for operand in curve.operands]
    still += [] if task.hessian is None else [task.hessian]
    kept = Affine.stacked([task.rows, *still])
    moves, lengths = Affine.of_columns(np.arange(width)), Affine.of_columns(width + np.arange(width))
    descent = task.objective - task.objective.offset + 1.0
    rows = Affine.stacked([kept - kept.offset, descent, moves - lengths, -moves - lengths])
    equal = np.concatenate(
        [task.equal, np.ones(len(kept) - len(task.rows), np.bool_), np.zeros(2 * width + 1, np.bool_)]
    )
    return Task(
        np.concatenate([lower, np.zeros(width)]),
        np.concatenate([upper, np.full(width, np.inf)]),
        np.zeros(2 * width, np.bool_),
        lengths.summed(np.zeros(width, np.int64), 1),
        rows,
        equal,
        [],
        task.exclusions[:0],
    )


def checked_ray(asked: Task, answer: Floats) -> Floats | None:
    """The direction in an answer to `recession`, if it misses no row by more than rounding."""
    width = len(answer) // 2
    ray = np.clip(answer, asked.lower, asked.upper)[:width]
    ray[np.abs(ray) < 1e-14 * np.abs(ray).max()] = 0
    count = len(asked.rows) - 2 * width
    rows = asked.rows[:count]
    slopes, sizes = rows.at(ray), rows.sizes_at(ray)
    misses = np.where(asked.equal[:count], np.abs(slopes), slopes)
    return ray if (misses[:-1] <= 1e-13 * sizes[:-1]).all() and slopes[-1] < 0.5 else None
