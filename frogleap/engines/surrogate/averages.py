"""Chooses points for a noisy objective, and recommends by a model of its mean instead of by the luckiest value.

The next point is the one with the largest knowledge gradient (Frazier, Powell and Dayanik 2009): what its value is
expected to take off the model's least mean.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from frogleap.common.arrays import Floats
from frogleap.engines.surrogate.design import opening_rows
from frogleap.engines.surrogate.landscape import Landscape, Memory
from frogleap.engines.surrogate.region import Region
from frogleap.engines.surrogate.sample import Sample
from frogleap.engines.surrogate.steps import promising, scattered

_MOST_KEPT = 160  # beyond this, the two nearest rows become their mean
_STEPS = 3
_CONFIRMING = 3  # one proposal in this many is the model's best point, so that an estimate rests on values from there
_RADII = (0.01, 0.03, 0.1, 0.3, 1.0)  # shares of the box's diagonal
_NORMAL, _WEIGHTS = np.polynomial.hermite_e.hermegauss(15)


class Estimate(NamedTuple):
    """Of the objective's mean at a point, lower being better."""

    row: Floats
    value: float
    standard_error: float | None  # None until the noise can be told from the objective
    told: Floats


class Averages:
    def __init__(self, region: Region, seed: int, budget: int) -> None:
        self._region, self._space, self._budget = region, region.space, budget
        self._sample = Sample.empty(self._space.size)
        self._memory = Memory.usual(self._space.width)
        self._widest = 2 * np.sqrt(self._space.size)
        self._opening = opening_rows(self._space, np.random.default_rng(seed))
        self._center = np.zeros(self._space.size)

    def suggest(self, number: int, pending: Floats, random: np.random.Generator) -> Iterator[Floats]:
        """Rows for this proposal, the best first."""
        sample = self._sample
        yield from self._opening[int(sample.counts.sum()) + len(pending) :]
        if np.count_nonzero(sample.valid) < 2:
            return
        with np.errstate(all="ignore"):
            land = self._landscape(0)
            near = [scattered(land, radius * self._widest, 24, 1, random) for radius in _RADII]
            rivals = promising(land, self._region, np.vstack([land.center, *near]), self._widest / 4, 0.0)[0][:1]
            if number % _CONFIRMING and number <= self._budget - 2:
                land.expect(pending)
                anywhere = self._space.rounded(random.uniform(-1.2, 1.2, (60, self._space.size)))
                tries = self._allowed(land, np.vstack([*near, anywhere]))
                rivals = np.vstack([rivals, tries])
                rivals = rivals[np.argsort(-_knowledge_gradients(land, rivals), kind="stable")]
        yield from rivals

    def learn(self, told: Sample) -> None:
        self._sample = self._sample.joined(told)
        for _ in told.values:
            self._merge_nearest()

    def recommend(self) -> Estimate | None:
        """Of the points evaluated, the one that is least even when the model's doubt is held against it."""
        sample = self._sample.at(self._sample.valid)
        if len(sample.values) < len(self._opening) + 2 or not np.ptp(sample.values):
            best = sample.at(sample.ranking()[:1])
            return Estimate(best.rows[0], best.values[0], None, best.told[0]) if len(best.values) else None
        with np.errstate(all="ignore"):
            land = self._landscape(_STEPS)
            means, deviations = land.estimates(sample.rows)
        best = np.lexsort((means + deviations, sample.violations))[0]
        self._memory, self._center = land.memory, sample.rows[best]
        is_known = self._sample.counts.sum() >= 3 * len(self._opening)
        return Estimate(self._center, means[best], float(deviations[best]) if is_known else None, sample.told[best])

    def state(self) -> dict[str, Any]:
        return {"sample": self._sample, "memory": self._memory, "center": self._center}

    def restore(self, state: dict[str, Any]) -> None:
        self._sample, self._memory, self._center = Sample(*state["sample"]), Memory.of(state["memory"]), state["center"]

    def _landscape(self, steps: int) -> Landscape:
        return Landscape(self._space, self._sample, self._center, self._memory, steps, noisy=True)

    def _allowed(self, land: Landscape, rows: Floats) -> Floats:
        outside = np.flatnonzero(self._region.violations_at(rows))
        for index in outside[:: len(outside) // 12 + 1]:
            rows[index] = self._region.repaired(rows[index])
        return rows[(self._region.violations_at(rows) == 0) & (land.misses(rows) == 0)]  # type: ignore[no-any-return]

    def _merge_nearest(self) -> None:
        """Repeats of a point always. The row that stays is one that was evaluated, and never loses to the center."""
        sample = self._sample
        features, kinds = self._space.features(sample.rows), 2 * sample.valid + (sample.violations == 0)
        alike = np.tri(len(kinds), k=-1, dtype=bool) & (kinds[:, None] == kinds)
        gaps = np.where(alike, cdist(features, features), np.inf)
        pair = list(np.unravel_index(gaps.argmin(), gaps.shape))
        if gaps.min() > 0 and len(kinds) <= _MOST_KEPT:
            return
        kept, gone = sorted(pair, key=lambda at: ((sample.rows[at] != self._center).any(), -sample.counts[at]))
        shares = sample.counts[pair] / sample.counts[pair].sum()
        for column in (sample.values, sample.told):
            column[kept] = shares @ column[pair]
        sample.counts[kept] += sample.counts[gone]
        self._sample = sample.at(np.arange(len(kinds)) != gone)


def _knowledge_gradients(land: Landscape, rows: Floats) -> Floats:
    """Of evaluating each row, if the answer is to be one of them."""
    process, offsets = land.objective, land.offsets(rows)
    means, covariances = process.predict(offsets)[0], process.joint(offsets, offsets)
    shifts = covariances / np.sqrt(np.maximum(covariances.diagonal(), 0) + land.noise_at(means[:, 0]) ** 2 + 1e-300)
    least = (means[:, :, None] + shifts[:, :, None] * _NORMAL).min(axis=0)
    return means.min() - least @ _WEIGHTS / _WEIGHTS.sum()  # type: ignore[no-any-return]
