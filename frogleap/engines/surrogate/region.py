"""The formula constraints, which cost nothing to evaluate: a point is brought inside them before it is asked for."""

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.engines.surrogate.space import Space
from frogleap.formula.bytecode.execution import run_program
from frogleap.problems.model import Model
from frogleap.structure.algebra import is_small

_MOST_STEPS, _LONGEST_STEP = 30, 0.5
_MARGIN = 1e-11  # in coordinates, by which a step aims inside an inequality: more than rounding takes back


class Region:
    def __init__(self, model: Model, space: Space) -> None:
        self.model, self.space = model, space
        self.is_whole = not model.constraints
        rows = sum(each.residual.length for each in model.comparisons)
        self.has_slopes = rows > 0 and is_small(rows + 1, model.dimension)

    def violations(self, points: Floats) -> Floats:
        """As the scorer counts them. Infinite where a constraint has no value."""
        if self.is_whole:
            return np.zeros(len(points))
        return np.nan_to_num(run_program(self.model.scoring, points)[:, 1], nan=np.inf, posinf=np.inf)

    def violations_at(self, rows: Floats) -> Floats:
        return np.zeros(len(rows)) if self.is_whole else self.violations(self.space.points(rows))

    def linearized(self, row: Floats) -> tuple[Floats, Floats, Flags]:
        """The residuals, their slopes by the coordinates, and which of them are equalities'."""
        from frogleap.structure.smooth import finite, smooth_form  # with SciPy, which a search never waits for

        form, x = smooth_form(self.model), self.space.points(row[None], rounded=False)[0]
        slopes = finite(form.jacobian(x)[:, self.space.free] * self.space.stretch(x))
        return finite(form.values(x)[1]), slopes, form.equal

    def repaired(self, row: Floats) -> Floats:
        """Inside, if Newton's shortest steps in the real variables lead there. A row once missed stays held."""
        if not (self.has_slopes and self.space.real.any()):
            return row
        moved, held = row, False
        for _ in range(_MOST_STEPS):
            if not self.violations_at(moved[None])[0]:
                return moved
            residuals, slopes, equal = self.linearized(moved)
            lengths = np.linalg.norm(slopes[:, self.space.real], axis=1)
            misses = residuals + _MARGIN * lengths * ~equal
            held = (held | equal | (misses > 0)) & (lengths > 0)
            misses = np.where(equal, misses, np.maximum(misses, 0))[held] / lengths[held]
            step = self._shortest_step(moved, slopes[held] / lengths[held, None], misses)
            moved = (moved + step * _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)).clip(-1, 1)
        return row

    def _shortest_step(self, row: Floats, slopes: Floats, misses: Floats) -> Floats:
        free = self.space.real
        while True:
            step = -np.linalg.lstsq(slopes * free, misses)[0] * free
            if not (blocked := (np.abs(row) >= 1) & (step * row > 0)).any():
                return step
            free = free & ~blocked
