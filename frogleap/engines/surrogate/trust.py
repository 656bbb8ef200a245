"""Chooses points for an exact objective: descents in a trust region, and a model of the whole box between them."""

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from frogleap.common.arrays import Floats, Integers
from frogleap.engines.surrogate.design import axis_metric, axis_rows, opening_rows
from frogleap.engines.surrogate.landscape import Landscape, Memory
from frogleap.engines.surrogate.region import Region
from frogleap.engines.surrogate.sample import Sample
from frogleap.engines.surrogate.steps import promising, scattered

_MOST_KEPT, _MOST_FITTED = 320, 120  # points, so that a step's work is bounded
_FIRST_RADIUS = 0.2  # of half the box's diagonal
_BOLDNESS, _WIDE_BOLDNESS = 1.0, 2.0  # deviations by which a prediction is lowered
_SHRINK, _GROW = 0.8, 2.0  # the radius, after the root of n failures; and a step that gained, to give the next radius
_MOST_SHRINK_ON_GAIN = 0.7
_FEWEST_FOR_AXES = 10  # evaluations for each variable, to spend two of them on its scale
_STEPS = 7  # of a model's fit, for each point
_FIT, _FAR = 2.0, 50.0  # a near model has at most this many points for each term of a quadratic, within this many radii
_PATIENCE = 10  # evaluations without gain, for each variable
_APART = 0.2  # of the radius: a point nearer to an open one would tell the same


@dataclass
class _Descent:
    radius: float
    first: int = 0  # the number of its first proposal; its center is the best point since
    idle: int = 0  # evaluations since it gained
    ended: bool = False
    lengths: dict[str, float] = field(default_factory=dict)  # of its open steps, by their number


class TrustRegions:
    def __init__(self, region: Region, seed: int, budget: int) -> None:
        self._region, self._space = region, region.space
        self._sample = Sample.empty(self._space.size)
        self._near = self._wide = Memory.usual(self._space.width)
        self._widest = 2 * math.sqrt(self._space.size)
        self._descent = _Descent(_FIRST_RADIUS * self._widest / 2)
        space, random = self._space, np.random.default_rng(seed)
        self._has_axes = bool(space.real.all()) and region.is_whole and budget >= _FEWEST_FOR_AXES * space.size > 0
        self._opening = axis_rows(space.size, random) if self._has_axes else opening_rows(space, random)

    def suggest(self, number: int, pending: Floats, random: np.random.Generator) -> Iterator[Floats]:
        """Rows for this proposal, the best first."""
        sample, descent = self._sample, self._descent
        yield from self._opening[len(sample.values) + len(pending) :]
        if np.count_nonzero(sample.valid) < 2:
            return
        with np.errstate(all="ignore"):
            if descent.ended:
                self._descent = _Descent(_FIRST_RADIUS * self._widest / 4, number)
                self._near = self._wide
            center = self._center()
            if center is not None and (self._space.real.all() or number % 3):
                rows = self._near_step(center, number, pending, random)
            else:
                rows = self._wide_step(pending, random)
        yield from rows

    def learn(self, told: Sample) -> None:
        descent, before = self._descent, self._center()
        self._sample = sample = self._sample.joined(told)
        is_opening = self._has_axes and 0 < told.numbers[0] <= len(self._opening)
        if is_opening and (metric := axis_metric(self._opening, sample.rows, sample.values)) is not None:
            self._near = self._near._replace(objective=self._near.objective._replace(metric=metric))
        length = descent.lengths.pop(str(int(told.numbers[0])), None)
        if before is not None and len(told.values) == 1:
            after = self._center()
            if after != before:
                if length is not None:
                    descent.radius = min(
                        max(descent.radius * _MOST_SHRINK_ON_GAIN, _GROW * length), self._widest, 10 * length
                    )
                elif told.numbers[0] > len(self._opening):
                    descent.radius = max(descent.radius, float(self._distances(before)[after]) / 2)
                descent.idle = 0
            elif length is not None:
                descent.radius *= _SHRINK ** (1 / math.sqrt(self._space.size))
                descent.idle += 1
            if descent.idle > _PATIENCE * self._space.size + 10 or descent.radius < 1e-9:
                descent.ended = True
        if len(sample.values) > _MOST_KEPT:
            center = self._center()
            near = self._distances(sample.ranking()[0] if center is None else center).argsort()[:_MOST_FITTED]
            self._sample = sample.at(np.union1d(near, self._spread_out()))

    def state(self) -> dict[str, Any]:
        return {"sample": self._sample, "memories": (self._near, self._wide), "descent": asdict(self._descent)}

    def restore(self, state: dict[str, Any]) -> None:
        self._sample, self._descent = Sample(*state["sample"]), _Descent(**state["descent"])
        self._near, self._wide = map(Memory.of, state["memories"])

    def _center(self) -> int | None:
        sample = self._sample
        order = sample.ranking()
        own = order[((sample.numbers >= self._descent.first) & sample.valid)[order]]
        return int(own[0]) if len(own) else None

    def _distances(self, center: int) -> Floats:
        features = self._space.features(self._sample.rows)
        return np.linalg.norm((features - features[center]) @ self._near.objective.metric, axis=1)  # type: ignore[no-any-return]

    def _near_step(self, center: int, number: int, pending: Floats, random: np.random.Generator) -> Floats:
        sample, descent, size = self._sample, self._descent, self._space.size
        distances = self._distances(center)
        most = min(int(_FIT * (size + 1) * (size + 2) / 2) + 8, _MOST_FITTED)
        count = min(max(np.count_nonzero(distances < _FAR * descent.radius), 3 * size + 2), most)
        near = sample.at(distances.argsort(kind="stable")[:count])
        land = Landscape(self._space, near, sample.rows[center], self._near, _STEPS, False)
        self._near = land.memory
        land.expect(pending)
        tries = np.vstack([land.center, scattered(land, descent.radius, 40, 1, random)])
        rows, _ = promising(land, self._region, tries, descent.radius, _BOLDNESS)
        lengths = land.distances(rows)
        apart = lengths > 1e-4 * descent.radius
        if len(pending):
            waiting, offered = (land.offsets(each) @ land.objective.shape.metric for each in (pending, rows))
            apart &= cdist(offered, waiting).min(axis=1) > _APART * descent.radius
        rows, lengths = rows[apart], lengths[apart]
        descent.lengths[str(number)] = float(lengths[0]) if len(rows) else 0.0
        return rows

    def _wide_step(self, pending: Floats, random: np.random.Generator) -> Floats:
        sample = self._sample.at(self._spread_out())
        land = Landscape(self._space, sample, sample.rows[0], self._wide, 3 * _STEPS, False)
        self._wide = land.memory
        land.expect(pending)
        tries = self._space.rounded(random.uniform(-1, 1, (300, self._space.size)))
        gaps = cdist(tries, sample.rows).min(axis=1)
        return promising(land, self._region, tries[gaps >= np.median(gaps)], self._widest, _WIDE_BOLDNESS)[0]

    def _spread_out(self) -> Integers:
        """The best point first, and of each crowd only its best."""
        order = self._sample.ranking()
        features = self._space.features(self._sample.rows[order])
        crowded = np.where(np.tri(len(order), k=-1, dtype=bool), cdist(features, features), np.inf).min(axis=1)
        kept = np.sort(np.argsort(-crowded, kind="stable")[:_MOST_FITTED])
        return order[kept[crowded[kept] > 0.01 * self._widest]]  # type: ignore[no-any-return]
