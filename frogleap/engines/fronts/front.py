"""A front as it stood at one time, and as the API gives it."""

import math
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.engines.fronts.archive import EVER_BEST, EVER_WORST, MARGIN
from frogleap.engines.fronts.hypervolume import hypervolume
from frogleap.engines.standing import Standing
from frogleap.problems.model import Model


class Front(NamedTuple):
    """Feasible points that none dominates, best in the first objective first."""

    points: Floats
    values: Floats  # times each objective's sign, so lower is better
    proved: Flags
    reference: Floats | None  # just beyond the worst values that the front has ever held

    @classmethod
    def of(cls, standing: Standing, model: Model) -> "Front":
        if standing.archives is None:
            return cls(np.zeros((0, model.dimension)), np.zeros((0, len(model.objectives))), np.zeros(0, bool), None)
        _, points, values, violations, _, beaten, labels, frame = standing.archives[0]
        slots = np.flatnonzero((violations == 0) & (beaten == 0))
        slots = slots[np.lexsort(values[::-1, slots])]
        reference = None
        if len(slots):
            with np.errstate(over="ignore"):
                reference = frame[EVER_WORST] + MARGIN * ranges_of(frame[[EVER_BEST, EVER_WORST]])
        return cls(points[slots], values.T[slots], labels[slots] > 0, reference)

    @property
    def hypervolume(self) -> float | None:
        volume = math.nan if self.reference is None else hypervolume(self.values, self.reference)
        return volume if math.isfinite(volume) else None

    @property
    def balanced(self) -> int | None:
        """The point nearest to the best of every objective, with each measured by its range on the front."""
        if not len(self.values):
            return None
        with np.errstate(all="ignore"):
            return int((((self.values - self.values.min(axis=0)) / ranges_of(self.values)) ** 2).sum(axis=1).argmin())

    def document(self, model: Model) -> dict[str, Any]:
        signs = signs_of(model)
        rows = zip((signs * self.values + 0.0).tolist(), self.points, self.proved.tolist(), strict=True)
        reference = signs * (np.nan if self.reference is None else self.reference)
        return {
            "objectives": [
                {"name": each.name, "goal": "minimize" if each.sign > 0 else "maximize"} for each in model.objectives
            ],
            "points": [
                {"values": values, "x": x.tolist(), "solution": model.solution(x), "proved": proved}
                for values, x, proved in rows
            ],
            "balanced": self.balanced,
            "hypervolume": self.hypervolume,
            "reference": reference.tolist() if np.isfinite(reference).all() else None,
        }


def signs_of(model: Model) -> Floats:
    return np.array([each.sign for each in model.objectives])


def ranges_of(values: Floats) -> Floats:
    """Of each column. Where there is none to speak of, the size of its values."""
    sizes = np.abs(values).max(axis=0)
    spans = values.max(axis=0) - values.min(axis=0)
    return np.where(spans > 1e-12 * sizes, spans, np.where(sizes > 0, sizes, 1.0))
