"""Brings a point that all but meets the constraints inside them, since a solver's tolerance is not ours.

An inequality is met exactly wherever there is room. Only where none is found does a miss of rounding size count as met.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from frogleap.common.arrays import Flags, Floats
from frogleap.engines.points import tidied
from frogleap.formula.graph import TooLarge
from frogleap.problems.model import Model
from frogleap.structure.algebra import inverse_or_one, least_squares, scaled
from frogleap.structure.smooth import finite, smooth_form

_NEAR_MISS = 1e-4  # of a row's terms; a point that misses by more is left to the engine
ROUNDING_MISS = 1e-9
_DISCRETE_ROUNDING_MISS = 1e-14  # for a row with no real variable: a miss of 1 in 10^9 is no rounding there
_ULP = float(np.finfo(float).eps)
_MARGINS = (1, 2, 4, 16, 64, 1024)  # in rounding errors of a row, for one step after another
_MOST_LP_ENTRIES = 20_000
_NEWTON_STEPS = 40  # where a row only touches its limit, each step halves the distance


def brought_inside(model: Model, x: Floats) -> Floats | None:
    """A point nearby that counts as meeting every constraint, or None."""
    try:
        with np.errstate(all="ignore"):
            start = _Point(model, x)
            if not start.is_near:
                return None
            least = start
            for point in _attempts(start) if start.form.real.any() else ():
                if not point.misses.any():
                    return point.x
                least = min(least, point, key=lambda each: max(each.excess, 1e-5))  # the earlier of two good ones
            return least.x if least.excess <= 1 else None
    except TooLarge:
        return None


class _Point:
    def __init__(self, model: Model, x: Floats) -> None:
        self.model, self.x = model, x
        self.form = form = smooth_form(model)
        self.residuals = form.values(x)[1]
        self.misses = form.misses(self.residuals)
        self.jacobian = finite(form.jacobian(x))
        self.sizes = form.sizes(x) * form.real
        self.terms = form.terms(x, self.jacobian)
        self.leverage = abs(self.jacobian) @ self.sizes

    @property
    def is_near(self) -> bool:
        # A solver's tolerance is absolute, so a row of tiny terms may miss by all of them.
        return bool((self.misses <= _NEAR_MISS * (self.terms + 100 * self.leverage)).all())

    @property
    def excess(self) -> float:
        """The worst miss, as a multiple of what rounding excuses."""
        excused = np.where(self.leverage > 0, ROUNDING_MISS, _DISCRETE_ROUNDING_MISS) * self.terms * ~self.form.strict
        ratios = np.where(self.misses == 0, 0, self.misses / excused)
        return float(np.nan_to_num(ratios, nan=np.inf, posinf=np.inf).max())

    @property
    def off_bounds(self) -> Flags:
        domains = self.model.domains
        return self.form.real & (self.x > domains.lower) & (self.x < domains.upper)

    def margins(self, errors: float) -> Floats:
        room = errors * _ULP * np.where(self.form.strict, np.maximum(self.terms, self.leverage), self.terms)
        return np.where(self.form.lower == self.form.upper, 0, room)

    def moved(self, step: Floats) -> "_Point":
        x = self.x + step
        x[np.abs(x) <= 8 * _ULP * np.abs(step)] = 0  # all that is left is rounding
        return _Point(self.model, np.clip(x, self.model.domains.lower, self.model.domains.upper))

    def projected(self, rows: Flags, moving: Flags, errors: float) -> "_Point":
        """A Gauss-Newton step that puts these rows inside their limits, by this many rounding errors."""
        margins, chosen, columns = self.margins(errors), np.flatnonzero(rows), np.flatnonzero(moving)
        changes = np.clip(self.residuals, self.form.lower + margins, self.form.upper - margins) - self.residuals
        weights = inverse_or_one(self.leverage[chosen])
        matrix, step = scaled(self.jacobian[chosen], weights, self.sizes)[:, columns], np.zeros(len(self.x))
        step[columns] = self.sizes[columns] * least_squares(matrix, finite(weights * changes[chosen]))
        return self.moved(step)


def _attempts(start: _Point) -> Iterator[_Point]:
    """First with the variables on their bounds left there, so that a zero stays a zero."""
    form = start.form
    if ((tidy := tidied(start.model.domains, start.x)) != start.x).any():
        yield _Point(start.model, tidy)
    point, rows = start, form.equal | (start.residuals > -start.margins(_MARGINS[2]))
    for errors in _MARGINS[: 6 if form.is_small else 4]:
        rows = rows | (point.misses > 0)
        yield (point := point.projected(rows, point.off_bounds, errors))
    point, rows, moving = start, form.equal.copy(), form.real.copy()
    for _ in range(_NEWTON_STEPS if form.is_small else 5):
        if point.excess <= 1e-5 or not np.isfinite(point.residuals).all():
            break
        rows |= point.misses > 0
        yield (point := point.projected(rows, moving, 0))
        moving &= point.off_bounds
    for errors in (16, 1024) if point.excess <= 1 else ():
        if (step := _step_into_room(point, errors)) is not None:
            yield point.moved(step)


def _step_into_room(point: _Point, errors: float) -> Floats | None:
    """Where more rows meet than there are variables, a linear program finds which way there is room."""
    form, domains, unit, reach = point.form, point.model.domains, errors * _ULP, 1e4
    scale = np.maximum(point.terms, point.leverage)
    rows = np.flatnonzero((form.equal | (point.residuals > -reach * unit * scale)) & (point.leverage > 0))
    matrix: Any = sparse.csr_array(scaled(point.jacobian[rows], 1 / scale[rows], point.sizes))
    if not 0 < matrix.nnz + len(point.x) <= _MOST_LP_ENTRIES or not len(rows):
        return None
    # The unknowns are each variable's step up and down, and the room that each row gains, all in `unit`s.
    residuals, equal = point.residuals[rows] / (unit * scale[rows]), form.equal[rows]
    spans = np.append(domains.upper - point.x, point.x - domains.lower) / (unit * np.tile(point.sizes, 2))
    upper = np.append(np.minimum(np.nan_to_num(spans), reach) * np.tile(form.real, 2), np.ones(len(rows)))
    costs = np.append(np.full(len(spans), 1e-6), -1.0 * ~equal)
    limits = LinearConstraint(
        sparse.hstack([matrix, -matrix, sparse.eye_array(len(rows))]),
        np.where(equal, 0, -np.inf),
        np.where(equal, 0, -residuals),
    )
    lower = np.append(np.zeros(len(spans)), np.where(equal, -1, np.minimum(-residuals, 0) - 1))
    found = milp(costs, constraints=limits, bounds=Bounds(lower, upper)).x
    if found is None:
        return None
    up, down = np.split(found[: len(spans)], 2)
    return unit * point.sizes * (up - down)  # type: ignore[no-any-return]
