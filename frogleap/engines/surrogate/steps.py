"""Where a landscape promises most, within a radius of its center: random tries, then a descent from the best."""

from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import minimize

from frogleap.common.arrays import Flags, Floats
from frogleap.engines.surrogate.landscape import Landscape
from frogleap.engines.surrogate.moves import with_discrete_moves
from frogleap.engines.surrogate.region import Region

_ITERATIONS = 20


def scattered(land: Landscape, radius: float, count: int, moves: float, random: np.random.Generator) -> Floats:
    """Rows within the radius. Half of them also get this many discrete moves, however far those lead."""
    space = land.space
    rows = np.tile(land.center, (count, 1))
    if space.ordered.any():
        steps = random.standard_normal((count, np.count_nonzero(space.ordered)))
        steps *= radius * random.random((count, 1)) ** 0.5 / np.linalg.norm(steps, axis=1, keepdims=True)
        rows[:, space.ordered] += steps @ _unit_ball(land, space.ordered)
    if moves:
        rows[::2] = with_discrete_moves(space, rows[::2], random, moves)
    return space.rounded(rows)


def promising(land: Landscape, region: Region, tries: Floats, radius: float, boldness: float) -> tuple[Floats, Floats]:
    """The tries and what descents make of them, the best first, with their lower confidence bounds."""
    space = land.space
    rows, bounds = ranked(land, region, tries, boldness)
    found, spread = [rows[0]], float(np.median(np.abs(bounds - bounds[0]))) or 1.0
    for moving in (space.ordered, space.real) if (space.ordered != space.real).any() else (space.real,):
        if moving.any():
            end = _descent(land, region, found[-1], moving, radius, boldness, spread)
            found.append(region.repaired(space.rounded(end[None])[0]))
    return ranked(land, region, np.vstack([*found[:0:-1], rows[:40]]), boldness)


def ranked(land: Landscape, region: Region, rows: Floats, boldness: float) -> tuple[Floats, Floats]:
    means, deviations = land.objective.predict(land.offsets(rows))
    bounds = (means - boldness * deviations)[:, 0]
    order = np.lexsort((bounds, land.misses(rows), region.violations_at(rows)))
    return rows[order], bounds[order]


def _unit_ball(land: Landscape, moving: Flags) -> Floats:
    """Maps a step of length 1 to a change of these coordinates that has length 1 in the metric."""
    axes, lengths, _ = np.linalg.svd(land.objective.shape.metric[land.space.feature_of[moving]], full_matrices=False)
    return (axes / lengths).T  # type: ignore[no-any-return]


def _descent(
    land: Landscape, region: Region, start: Floats, moving: Flags, radius: float, boldness: float, spread: float
) -> Floats:
    basis = radius * _unit_ball(land, moving)
    to_row, to_offset = np.zeros((len(basis), len(start))), np.zeros((len(basis), land.space.width))
    to_row[:, moving] = to_offset[:, land.space.feature_of[moving]] = basis
    row = np.where(moving, land.center, start)
    offset, first = land.offsets(row[None])[0], np.linalg.solve(basis.T, (start - row)[moving])
    reach = np.linalg.norm(to_row, axis=0)
    above, below = row + reach > 1, row - reach < -1
    walls = np.vstack([-to_row.T[above] / reach[above, None], to_row.T[below] / reach[below, None]])
    room = np.append((1 - row[above]) / reach[above], (1 + row[below]) / reach[below])

    def objective(step: Floats) -> tuple[float, Floats]:
        values, slopes = land.objective.bound(offset + step @ to_offset, -boldness)
        return values[0] / spread, to_offset @ slopes[0] / spread

    @lru_cache(1)
    def limits(key: bytes) -> tuple[Floats, Floats, Floats, Floats]:
        step = np.frombuffer(key)
        values, slopes = [[1 - step @ step], room + walls @ step], [-2 * step[None], walls]
        for process, caution in land.limits:
            bounds, gradients = process.bound(offset + step @ to_offset, caution)
            values.append(-bounds - 1e-9)
            slopes.append(-gradients @ to_offset.T)
        equalities = np.zeros(0), np.zeros((0, len(step)))
        if region.has_slopes:
            residuals, jacobian, equal = region.linearized(row + step @ to_row)
            jacobian = jacobian @ to_row.T
            moved = jacobian.any(axis=1)
            values.append(-residuals[moved & ~equal])
            slopes.append(-jacobian[moved & ~equal])
            equalities = residuals[moved & equal], jacobian[moved & equal]
        return np.concatenate(values), np.concatenate(slopes), *equalities

    def part(index: int) -> Any:
        return lambda step: limits(step.tobytes())[index]

    constraints = [{"type": "ineq", "fun": part(0), "jac": part(1)}]
    if len(part(2)(first)):
        constraints.append({"type": "eq", "fun": part(2), "jac": part(3)})
    options = {"maxiter": _ITERATIONS, "ftol": 1e-7}
    try:
        step = minimize(objective, first, method="SLSQP", jac=True, constraints=constraints, options=options).x
    except (ValueError, RuntimeError):  # a formula whose slopes vanish midway changes the number of rows
        return start
    if not np.isfinite(step).all():
        return start
    end = row + step @ to_row / max(float(np.linalg.norm(step)), 1)
    return np.where(1 - np.abs(end) < 1e-7 * reach, np.sign(end), end)  # type: ignore[no-any-return]
