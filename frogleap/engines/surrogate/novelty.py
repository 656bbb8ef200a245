"""Keeps a run from asking for a point twice, and finds a new one when its method has none."""

from typing import Any

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines.surrogate.lattice import Lattice, lattice_size
from frogleap.engines.surrogate.moves import with_discrete_moves
from frogleap.engines.surrogate.region import Region
from frogleap.engines.surrogate.seen import Seen

_REACHES = (0.0, 0.01, 0.1, 0.3, 1.0, 1.0, 1.0, 1.0)
_MOST_NUMBERS = 2**18


class Novelty:
    def __init__(self, region: Region) -> None:
        self._region, size = region, lattice_size(region)
        self.seen = Seen(region.model.dimension, exact=size is not None)
        self.lattice = None if size is None else Lattice(region, self.seen, size)

    @property
    def enumerated(self) -> bool:
        """Every point that meets the formula constraints has been seen."""
        return self.lattice is not None and not len(self.lattice.unseen(1))

    def unseen(self, points: Floats) -> Floats:
        """In their order, each once."""
        keys = self.seen.keys(points)
        first = np.sort(np.unique(keys, return_index=True)[1])
        return points[first[~self.seen.has(keys[first])]]

    def fresh(self, near: Floats | None, count: int, random: np.random.Generator) -> Floats:
        """Up to this many new points: near this one if there are any, and inside the formula constraints if found."""
        space, outside = self._region.space, []
        center = np.zeros(space.size) if near is None else space.coordinates(near[None])[0]
        tries = max(min(4 * count + 60, _MOST_NUMBERS // self._region.model.dimension), 2)
        for reach in _REACHES[:2] if self.lattice else _REACHES:
            shifts = reach * random.uniform(-1, 1, (tries, space.size))
            rows = shifts if reach == 1 else center + shifts * space.ordered
            points = self.unseen(space.points(with_discrete_moves(space, rows, random, 2 if reach else 1)))
            violations = self._region.violations(points)
            if (violations == 0).any():
                return points[violations == 0][:count]  # type: ignore[no-any-return]
            outside.append(points[violations.argsort(kind="stable")[:count]])
        if self.lattice:
            return self.lattice.unseen(count)
        points = self.unseen(np.concatenate(outside))
        return points[self._region.violations(points).argsort(kind="stable")[:count]]

    def state(self) -> dict[str, Any]:
        return {"seen": self.seen.state(), "cursor": self.lattice.cursor if self.lattice else 0}

    def restore(self, state: dict[str, Any]) -> None:
        self.seen.restore(state["seen"])
        if self.lattice:
            self.lattice.cursor = state["cursor"]
