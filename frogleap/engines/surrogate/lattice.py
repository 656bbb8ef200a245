"""Walks through every point of a small discrete space, to find those that are still to be asked for."""

import math

import numpy as np

from frogleap.common.arrays import Floats, Integers
from frogleap.engines.scorer import Scorer
from frogleap.engines.surrogate.region import Region
from frogleap.engines.surrogate.seen import Seen
from frogleap.engines.surrogate.space import Space

_MOST_POINTS, _MOST_WORK = 2**20, 2**28
_CHUNK = 1024
_STRIDE = 2_654_435_761  # a prime above any size, so that its multiples reach every point, far from the one before


def lattice_size(region: Region) -> int | None:
    """The number of points, if that is small enough to walk through."""
    if region.space.real.any() or region.space.size > math.log2(_MOST_POINTS):
        return None
    size = math.prod(_radices(region.space))
    work = 0 if region.is_whole else region.model.work
    return size if size <= _MOST_POINTS and size * (work + region.model.dimension) <= _MOST_WORK else None


class Lattice:
    _rows: Integers
    _points: Floats

    def __init__(self, region: Region, seen: Seen, size: int) -> None:
        self._region, self._seen, self.size = region, seen, size
        self.cursor = 0  # the points before it were seen, or miss a formula constraint
        self._chunk = -1

    def unseen(self, count: int) -> Floats:
        """Up to this many points that meet the formula constraints. None at all only if none is left."""
        while self.cursor < self.size:
            self._load(self.cursor // _CHUNK)
            if not (self._rows.size and count == 1 and not self._seen.has(self._keys[self._rows[:1]])[0]):
                self._rows = self._rows[~self._seen.has(self._keys[self._rows])]
            if self._rows.size:
                return self._points[self._rows[:count]]
            self.cursor += _CHUNK
        return np.zeros((0, self._region.model.dimension))

    def _load(self, chunk: int) -> None:
        if chunk == self._chunk:
            return
        space = self._region.space
        indices = np.arange(chunk * _CHUNK, min((chunk + 1) * _CHUNK, self.size)) * _STRIDE % self.size
        levels = np.zeros((len(indices), space.size))
        for column, radix in enumerate(_radices(space)):
            indices, levels[:, column] = np.divmod(indices, radix)
        for order in space.orders:  # from Lehmer's code
            for column in reversed(range(order.start, order.stop - 1)):
                later = levels[:, column + 1 : order.stop]
                later += later >= levels[:, column, None]
        self._chunk, self._points = chunk, space.points_at(levels)
        self._keys = self._seen.keys(self._points)
        self._rows = np.flatnonzero(self._region.violations(self._points) == 0)


def claim_enumerated(scorer: Scorer) -> None:
    """Every point that could be feasible has been told. One that failed might have been the best."""
    if scorer.standing.invalid:
        message = "Every point was tried, but some had no value, so the best of the others is not proved optimal."
        scorer.warn("failed_points", message)
    elif scorer.standing.value < math.inf:
        scorer.claim_bound(scorer.standing.value)
    else:
        scorer.claim_infeasible()


def _radices(space: Space) -> list[int]:
    radices = [int(min(levels, 2 * _MOST_POINTS)) for levels in space.levels.tolist()]
    for order in space.orders:
        radices[order] = range(order.stop - order.start, 0, -1)
    return radices
