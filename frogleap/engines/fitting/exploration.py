"""One round of the search for a better fit: fresh starts, and the best so far with one of its terms drawn again."""

from dataclasses import replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.engines.fitting.descent import Descent
from frogleap.engines.fitting.starts import Starts
from frogleap.structure.residuals import mask_of, members
from frogleap.structure.residuals_rows import Table

SAME_COST = 1e-7
_SAMPLE_ROWS, _ROWS_FOR_EACH_PARAMETER = 256, 32
_DESCENTS = 12  # of each kind
_ROUND_WORK = 3e8


class Found(NamedTuple):
    better: Floats  # points that beat the best on the round's rows, most promising first
    agreeing: int  # fresh starts that ended as low as any
    returning: int  # and redrawn ones


class Exploration:
    def __init__(self, descent: Descent, starts: Starts) -> None:
        self.descent, self.starts = descent, starts
        self._size = _SAMPLE_ROWS + _ROWS_FOR_EACH_PARAMETER * len(descent.linear + descent.curved)
        self.samples = isinstance(descent.rows, Table) and descent.rows.count > 2 * self._size
        curved = mask_of(np.array(descent.curved, dtype=np.int64))
        terms = {mask & curved for mask in starts.masks.values()} | {1 << each for each in descent.curved}
        # The parameters of one term, such as a peak's centre and width. Larger sets come up more often.
        small = [mask for mask in sorted(terms) if 0 < mask.bit_count() <= 4]
        self._terms = [list(members(mask)) for mask in small for _ in range(mask.bit_count() ** 2)]

    def sampled(self, random: np.random.Generator, residuals: Floats | None) -> tuple[Descent, Integers]:
        """A descent over few rows, and those rows. Half are taken where the fit is poor, and weigh less for it."""
        rows = self.descent.rows
        shares = np.full(rows.count, 1 / rows.count)
        if residuals is not None and 0 < (cost := residuals @ residuals) < np.inf:
            shares = (shares + residuals**2 / cost) / 2
        marks = (np.arange(self._size) + random.random(self._size)) / self._size
        chosen = np.minimum(np.searchsorted(np.cumsum(shares), marks), rows.count - 1)
        if not (self.samples and isinstance(rows, Table)):
            return self.descent, chosen
        return replace(self.descent, rows=rows.sample(chosen, (self._size * shares[chosen]) ** -0.5)), chosen

    def round(self, random: np.random.Generator, at: Floats, residuals: Floats | None, noise: float) -> Found:
        """`at` is the best point where it has `residuals`. Costs below `noise` are rounding errors."""
        descent, rows = self.sampled(random, residuals)
        affordable = min(_ROUND_WORK / descent.rows.work, descent.account.remaining) / 160
        count = int(np.clip(affordable, 1, _DESCENTS))
        fresh = [self.starts.free] * count
        redrawn = [self._term(random) for _ in range(count if residuals is not None and len(descent.curved) > 1 else 0)]
        starts = self._winners(descent, random, at, np.array(fresh + redrawn), rows)
        checks_best = self.samples and residuals is not None
        to_beat = np.inf if residuals is None or checks_best else float(residuals @ residuals)
        ends = descent.descend(np.vstack([starts, at]) if checks_best else starts, 100, SAME_COST / 10, 1e-2, to_beat)
        costs = ends.costs[: len(starts)]
        to_beat = ends.costs[-1] if checks_best else to_beat
        # On a sample, a slightly better point is more likely fitted to that sample's noise.
        margin = 1e-3 if self.samples else SAME_COST
        order = np.argsort(costs, kind="stable")
        distinct = order[np.diff(costs[order], prepend=-np.inf) > 1e-3 * costs[order]]
        better = distinct[costs[distinct] < (1 - margin) * to_beat - noise][: 3 if self.samples else 1]
        agrees = costs <= (1 + 10 * SAME_COST) * min(costs.min(), to_beat) + noise
        agrees &= np.isfinite(costs)
        return Found(ends.points[better], int(agrees[:count].sum()), int(agrees[count:].sum()))

    def tidied(self, point: Floats, random: np.random.Generator) -> Floats:
        """Of the points that give the same curve, one with positive widths and amplitudes, and phases within ±π."""
        descent, phases = self.sampled(random, None)[0], self.starts.phases()
        signed = [each for each in descent.curved if each not in phases]

        def untidiness(points: Floats) -> Floats:
            negative = 2 * (points[:, signed] < 0).sum(axis=1) + (points[:, list(descent.linear)] < 0).sum(axis=1)
            return negative + (np.abs(points[:, phases]) > np.pi).sum(axis=1) / 2  # type: ignore[no-any-return]

        for _ in descent.curved:
            variants = np.clip([point, *_variants(point, signed, phases)], descent.lower, descent.upper)
            if len(variants) == 1 or descent.account.remaining < 4 * len(variants):
                break
            variants, costs = descent.screened(variants)
            scores = np.where(np.isclose(costs, costs[0], rtol=1e-6, atol=0), untidiness(variants), np.inf)
            if not scores.argmin():
                break
            point = variants[scores.argmin()]
        return point

    def _term(self, random: np.random.Generator) -> Flags:
        flags = np.zeros(len(self.starts.free), np.bool_)
        for index in random.integers(len(self._terms), size=random.choice([1, 1, 2])):
            flags[self._terms[index]] = True
        return flags

    def _winners(
        self, descent: Descent, random: np.random.Generator, at: Floats, sets: Flags, rows: Integers
    ) -> Floats:
        """For each set of parameters, the best of several draws. Few draws keep variety, and many find narrow dips."""
        draws = np.resize([24, 2, 8, 24] if len(descent.curved) > 1 or self.starts.waves else [12, 1, 3], len(sets))
        draws = np.minimum(draws, max(descent.account.remaining // (8 * len(sets)), 1))
        points = self.starts.drawn(random, np.tile(at, (draws.sum(), 1)), np.repeat(sets, draws, axis=0), rows)
        points, costs = descent.screened(points)
        return points[[heat[costs[heat].argmin()] for heat in np.split(np.arange(len(points)), np.cumsum(draws)[:-1])]]


def _variants(point: Floats, signed: list[int], phases: list[int]) -> list[Floats]:
    negative = [each for each in signed if point[each] < 0]
    flips = [[each] for each in negative] + [[each, phase] for each in negative for phase in phases]
    variants = []
    for flipped in [*flips, *map(list, combinations(negative[:6], 2))]:
        variants.append(point.copy())
        variants[-1][flipped] *= -1
    for phase in phases:
        for turn in (0, np.pi):
            variants.append(point.copy())
            variants[-1][phase] = (point[phase] + turn + np.pi) % (2 * np.pi) - np.pi
    return variants
