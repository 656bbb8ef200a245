"""Scores every point of a small space, which proves the best one."""

import math
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.arrays import Floats, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.calls import call
from frogleap.compiled.lanes import LANES
from frogleap.compiled.rows import copy_row
from frogleap.engines.orderings.axes import STRICT_MISS, Axes, Bench, axes_of, bench_of, value_at
from frogleap.engines.orderings.method import Method, evaluations_in
from frogleap.engines.routine import Routine
from frogleap.problems.domains import Domains

_LONGEST_PERMUTATION = 20  # of more, the count is past any budget


class Odometer(NamedTuple):
    point: Floats  # the next to be scored
    levels: Floats  # of each axis
    found: Floats
    batch: Floats  # its rows from `row` up to `rows` have results that are yet to be looked at
    results: Floats
    counts: Records  # points `left`; `finds` so far; the `violation` and `value` to beat; whether a find is `doubtful`


def point_count(domains: Domains) -> float:
    """inf if the points cannot be counted off."""
    free = ~domains.fixed
    if (free & (domains.open | ~domains.discrete)).any() or free.sum() > 64:
        return math.inf
    axes = axes_of(domains)
    orders = [math.factorial(size) if size <= _LONGEST_PERMUTATION else math.inf for size in axes.permutations[:, 1]]
    return float(math.prod([*orders, *(axes.axes["high"] - axes.axes["low"] + 1).tolist()]))


@kernel
def score_next(bench: Bench, axes: Axes, odometer: Odometer, quota: int) -> int:
    """Returns early at a point that would be the best if its miss is only rounding, for the scorer to decide."""
    spent, counts, dimension = 0, odometer.counts[0], len(odometer.point)
    counts.doubtful = False
    while not counts.doubtful and (counts.row < counts.rows or (counts.left and spent < quota)):
        if counts.row == counts.rows:
            counts.row, counts.rows = 0, min(LANES, counts.left, quota - spent)
            for row in range(counts.rows):
                copy_row(odometer.batch, row, odometer.point, 0, dimension)
                _advance(axes, odometer)
            call(bench.evaluate, (bench.program, odometer.batch, 0, counts.rows, odometer.results))
            spent, counts.left = spent + counts.rows, counts.left - counts.rows
        value, violation = bench.sign * odometer.results[counts.row, 0], odometer.results[counts.row, 1]
        counts.row += 1
        if math.isfinite(value) and violation < math.inf:
            better = violation < counts.violation or (violation == counts.violation and value < counts.value)
            near = STRICT_MISS < violation <= bench.rounding and (counts.violation > 0 or value < counts.value)
            if near:  # after any find that has not been offered yet
                counts.doubtful, counts.row = True, counts.row - counts.unoffered
            if (near and not counts.unoffered) or (better and not near):
                copy_row(odometer.found, 0, odometer.batch, counts.row - 1, dimension)
                counts.finds, counts.unoffered = counts.finds + 1, 1
            if better and not near:
                counts.violation, counts.value = violation, value
    return spent


@inline
def _advance(axes: Axes, odometer: Odometer) -> None:
    for row in range(len(axes.permutations)):
        if _next_order(odometer.point, axes.permutations[row, 0], axes.permutations[row, 1]):
            return
    for index in range(len(axes.axes)):
        axis = axes.axes[index]
        carries = odometer.levels[index] == axis.high
        odometer.levels[index] = axis.low if carries else odometer.levels[index] + 1
        odometer.point[axis.variable] = value_at(axes, axis, odometer.levels[index])
        if not carries:
            return


@inline
def _next_order(x: Floats, start: int, size: int) -> bool:
    """The next in dictionary order. After the last comes the first, and False."""
    last = start + size - 1
    pivot = last - 1
    while pivot >= start and x[pivot] > x[pivot + 1]:
        pivot -= 1
    if pivot >= start:
        other = last
        while x[other] < x[pivot]:
            other -= 1
        x[pivot], x[other] = x[other], x[pivot]
    for offset in range((last - pivot) // 2):
        x[pivot + 1 + offset], x[last - offset] = x[last - offset], x[pivot + 1 + offset]
    return pivot >= start


class Enumeration(Method):
    def __init__(self, host: Routine, state: dict[str, Any]) -> None:
        super().__init__(host, state)
        domains, axes = self.model.domains, axes_of(self.model.domains)
        self.pace = evaluations_in(0.01, self.model)
        point = domains.lower.copy()
        for start, size in axes.permutations:
            point[start : start + size] = range(size)
        whole = dict.fromkeys(("left", "row", "rows", "finds", "unoffered"), int)
        counts = record(**whole, violation=float, value=float, doubtful=bool)
        counts["left"], counts["violation"] = int(point_count(domains)), np.inf
        bench = bench_of(self.model, self.interpreter(), host.scorer.program, 1e-7)
        levels = axes.axes["low"].copy()
        self.odometer = self.kept(Odometer(point, levels, point.copy(), bench.points, bench.results, counts))
        self._score_next = self.compiled(score_next, bench, axes, self.odometer)

    def step(self, quota: int) -> int:
        counts = self.odometer.counts[0]
        counts["unoffered"] = 0
        if best := self.host.scorer.best:
            counts["violation"], counts["value"] = best.violation, best.value
        spent = self._score_next(quota)
        self.finished = bool(counts["left"] == 0 and counts["row"] == counts["rows"])
        return spent

    @property
    def rank(self) -> list[float]:
        return [-float(self.odometer.counts["finds"][0])]

    @property
    def best(self) -> Floats:
        return self.odometer.found
