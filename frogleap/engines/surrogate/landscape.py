"""Models of the objective, the told violations and the failures, fitted around one center."""

from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from frogleap.common.arrays import Floats
from frogleap.engines.surrogate.process import Process, Shape
from frogleap.engines.surrogate.sample import Sample
from frogleap.engines.surrogate.space import Space
from frogleap.engines.surrogate.warps import rises_of, warped

_CAUTION = 0.3  # deviations by which a told constraint is expected to be met
_PLAIN_NOISES = 60.0  # a noisy value this many deviations above the least is squeezed: it only says "not here"


class Memory(NamedTuple):
    """What one fit hands to the next."""

    objective: Shape
    told: Shape
    failures: Shape
    warp: int = 0
    noise: float = 0.0  # the deviation of one evaluation of a noisy objective

    @classmethod
    def usual(cls, size: int) -> "Memory":
        return cls(Shape.usual(size), Shape.usual(size), Shape.usual(size))

    @classmethod
    def of(cls, state: list[Any]) -> "Memory":
        objective, told, failures = (Shape(*each) for each in state[:3])
        return cls(objective, told, failures, *state[3:])


class Landscape:
    def __init__(self, space: Space, sample: Sample, center: Floats, memory: Memory, steps: int, noisy: bool) -> None:
        self.space, self.center, self._origin = space, center, space.features(center[None])
        offsets, valid = self.offsets(sample.rows), sample.valid
        known, counts, values = offsets[valid], sample.counts[valid], sample.values[valid]
        if noisy:
            column = self._squeezed(values, memory.noise)[:, None]
            self.objective = Process(known, memory.objective, counts, self._excess(column[:, 0]))
        else:
            columns, costs = warped(rises_of(values))
            self.objective = Process(known, memory.objective, counts, columns[:, memory.warp])
            warp = int((self.objective.misfits(columns) + costs).argmin()) if len(known) > space.size + 3 else 0
            memory, column = memory._replace(warp=warp), columns[:, [warp]]
        self.objective.fit(column, steps)
        noise = float(self.objective.noise[0]) * self._unit if noisy else 0.0
        memory = memory._replace(objective=self.objective.shape, noise=noise)
        self.limits: list[tuple[Process, float]] = []  # each with its caution
        if (told := sample.told[valid][:, (sample.told[valid] > 0).any(axis=0) | sample.told[valid].all(axis=0)]).size:
            memory = memory._replace(told=self._limit(known, told, counts, memory.told, steps, _CAUTION))
        if not valid.all():
            shape = self._limit(
                offsets, (~valid[:, None]).astype(np.float64), sample.counts, memory.failures, steps, 0.0
            )
            memory = memory._replace(failures=shape)
        self.memory = memory

    def offsets(self, rows: Floats) -> Floats:
        return self.space.features(rows) - self._origin

    def distances(self, rows: Floats) -> Floats:
        return np.linalg.norm(self.offsets(rows) @ self.objective.shape.metric, axis=1)  # type: ignore[no-any-return]

    def expect(self, pending: Floats) -> None:
        if len(pending):
            self.objective.expect(self.offsets(pending))

    def estimates(self, rows: Floats) -> tuple[Floats, Floats]:
        """A noisy objective's means and their standard errors, in its own unit."""
        means, deviations = (each[:, 0] for each in self.objective.predict(self.offsets(rows)))
        stretch = np.exp(self._excess(means))
        return self._level + self._unit * np.where(stretch > 1, stretch, means), self._unit * stretch * deviations

    def noise_at(self, means: Floats) -> Floats:
        return self.objective.noise_of(self._excess(means))

    def misses(self, rows: Floats) -> Floats:
        """By how much each row is expected to miss the told constraints, or to fail."""
        total = np.zeros(len(rows))
        for process, caution in self.limits:
            means, deviations = process.predict(self.offsets(rows))
            total += np.maximum(means + caution * deviations - 1e-9, 0).sum(axis=1)
        return total

    def _squeezed(self, values: Floats, noise: float) -> Floats:
        """From 0 to 1 as they are, and by their logarithm above that."""
        self._level = float(values.min())
        rises = values - self._level
        self._unit = min(max(_PLAIN_NOISES * noise, float(np.median(rises))), float(rises.max())) or 1.0
        return np.minimum(rises / self._unit, 1) + np.log(np.maximum(rises / self._unit, 1))

    @staticmethod
    def _excess(squeezed: Floats) -> Floats:
        return np.maximum(squeezed - 1, 0)

    def _limit(self, offsets: Floats, told: Floats, counts: Floats, shape: Shape, steps: int, caution: float) -> Shape:
        told = told / np.abs(told).max(axis=0)
        for column in told.T:
            # A plain 0 says nothing of the room that is left. So the edge is put halfway to the nearest miss.
            if column.min() == 0:
                met, missed = column == 0, column > 0
                column[met] = -column[missed][cdist(offsets[met], offsets[missed]).argmin(axis=1)]
        process = Process(offsets, shape, counts, np.abs(told).min(axis=1))
        process.fit(told, steps)
        self.limits.append((process, caution))
        return process.shape
