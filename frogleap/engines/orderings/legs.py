"""The costs of a tour's legs for compiled code, and the few legs of each city that are worth trying.

A path becomes a ring through two more cities, the one before its start and the one after its end.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Floats, Integers
from frogleap.compiled import inline, kernel
from frogleap.compiled.calls import call
from frogleap.formula.bytecode.execution import point_rows
from frogleap.formula.bytecode.instructions import Program
from frogleap.structure.orderings.forms import LARGEST_TABLE, Tour
from frogleap.structure.orderings.sums import PairCost

_REMEMBERED = 2**18  # legs, where there is no table
NEAREST, _SPREAD = 5, 5  # a city's candidates: its nearest, and more that lie in other directions
_POOL = 24
_BLOCK = 2**19  # numbers that are worked on between two pauses
# Costs are cut off at 2**30 usual legs and rounded to 2**-16 of one. Their sums are then exact, so no gain is false.
_HIGHEST, _FINEST = 2.0**46, 2.0**-16


class Formula(NamedTuple):
    evaluate: int  # the interpreter's address
    program: Program
    pair: Floats
    result: Floats


class Legs(NamedTuple):
    table: Floats  # of all pairs; empty for many cities
    remembered: Floats  # a row holds a pair's number and its cost
    ends: Floats  # of a path: the cost of starting at each city, and that of ending there
    formula: Formula
    unit: float
    cities: int  # without the two of a path
    symmetric: bool


@inline
def leg(legs: Legs, start: int, end: int) -> float:
    if len(legs.table):
        return float(legs.table[np.uint64(start), np.uint64(end)])
    return _recalled(legs, start, end)


@kernel
def _recalled(legs: Legs, start: int, end: int) -> float:
    if legs.symmetric and start > end:
        start, end = end, start
    if max(start, end) >= legs.cities:
        return _end_leg(legs.ends, legs.cities, legs.symmetric, start, end)
    number = start * legs.cities + end
    row = (number * 0x9E3779B1 >> 14) & (_REMEMBERED - 1)
    if legs.remembered[row, 0] != number:
        legs.remembered[row, 0] = number
        legs.remembered[row, 1] = _worked_out(legs.formula, legs.unit, start, end)
    return float(legs.remembered[row, 1])


@kernel
def _end_leg(ends: Floats, cities: int, symmetric: bool, start: int, end: int) -> float:
    if min(start, end) >= cities:
        return 0.0
    if start == cities:
        return float(ends[0, end])
    return float(ends[end - cities, start]) if end == cities + 1 or (symmetric and end == cities) else _HIGHEST


@kernel
def _worked_out(formula: Formula, unit: float, start: int, end: int) -> float:
    formula.pair[0, 0], formula.pair[0, 1] = start, end
    call(formula.evaluate, (formula.program, formula.pair, 0, 1, formula.result))
    cost = formula.result[0, 0]
    return float(min(max(np.rint(cost / unit), -_HIGHEST), _HIGHEST)) if math.isfinite(cost) else _HIGHEST


def in_units(costs: Floats, unit: float) -> Floats:
    """As `_worked_out` rounds them."""
    return np.where(np.isfinite(costs), np.clip(np.rint(costs / unit), -_HIGHEST, _HIGHEST), _HIGHEST)


class Atlas:
    """The same costs for Python."""

    def __init__(self, tour: Tour) -> None:
        self.tour, self.cities, self.symmetric = tour, tour.places.size, tour.symmetric
        self.size = self.cities + (0 if tour.closed else 2)
        small = self.cities <= LARGEST_TABLE
        rows = tour.cost.rows(np.arange(0, self.cities, 1 if small else 1 + self.cities // 64))
        ends = np.array([np.zeros(self.cities) + tour.singles.get(step, 0) for step in (0, self.cities - 1)])
        if small and not self.symmetric and (heights := _heights(rows)) is not None:
            rows, ends, self.symmetric = (rows + rows.T) / 2, ends + np.outer([-1, 1], heights), True
        shortest = np.where((rows != 0) & np.isfinite(rows), np.abs(rows), np.inf).min(axis=1)
        usual = np.median(shortest[shortest < np.inf]) if (shortest < np.inf).any() else 1.0
        self.unit = _FINEST * 2.0 ** math.frexp(usual)[1]
        self.ends = in_units(ends, self.unit)
        self.table = self._with_ends(in_units(rows, self.unit)) if small else np.zeros((0, 0))

    def _with_ends(self, costs: Floats) -> Floats:
        if self.tour.closed:
            return costs
        table, before, after = np.pad(costs, (0, 2), constant_values=_HIGHEST), self.cities, self.cities + 1
        table[before, :before], table[:before, after], table[before:, before:] = *self.ends, 0
        if self.symmetric:
            table[:before, before], table[after, :before] = self.ends
        return table

    def legs(self, evaluate: int) -> Legs:
        formula = Formula(evaluate, self.tour.cost.program, point_rows(1, 2), np.zeros((1, 1)))
        remembered = np.full((0 if len(self.table) else _REMEMBERED, 2), -1.0)
        return Legs(self.table, remembered, self.ends, formula, self.unit, self.cities, self.symmetric)

    def _cost(self, inward: bool) -> PairCost:
        return self.tour.cost.reversed if inward else self.tour.cost

    def rows(self, cities: Integers, inward: bool = False) -> Floats:
        """For ranking: with no table, they are not rounded."""
        if len(self.table):
            return (self.table.T if inward else self.table)[cities, : self.cities]
        return self._cost(inward).rows(cities)

    def between(self, starts: Integers, ends: Integers, inward: bool) -> Floats:
        if len(self.table):
            return (self.table.T if inward else self.table)[starts, ends]
        return in_units(self._cost(inward).between(starts, ends), self.unit)

    def candidates(self, inward: bool, pause: Callable[[], None]) -> tuple[Integers, Floats]:
        """For each city, those to go to (or, inward, to come from) and the costs of those legs, cheapest first."""
        lists = []
        for block in np.array_split(np.arange(self.cities), -(-(self.cities**2) // _BLOCK)):
            lists.append(self._chosen(block, inward))
            pause()
        others, costs = (np.concatenate(each) for each in zip(*lists, strict=True))
        if not self.tour.closed:
            others, costs = self._with_end_candidates(others, costs, inward)
        ranks = costs.argsort(axis=1, kind="stable")
        return np.take_along_axis(others, ranks, 1), np.take_along_axis(costs, ranks, 1)

    def _chosen(self, cities: Integers, inward: bool) -> tuple[Integers, Floats]:
        """The nearest alone would never leave a cluster. So the others are those that no earlier one shadows."""
        rows, each = self.rows(cities, inward), np.arange(len(cities))
        rows[each, cities] = np.inf
        # The nearest of ever fewer cities lie ever further away.
        strides = [stride for stride in (1, 6, 36, 216) if stride == 1 or self.cities > stride * _POOL // 3]
        pool = np.hstack([stride * _least(rows[:, ::stride], _POOL) for stride in strides])
        costs = np.where(pool == cities[:, None], np.inf, self.between(cities[:, None], pool, inward))
        free, lit, others, chosen_costs = costs < np.inf, costs < np.inf, [], []
        for number in range(NEAREST + _SPREAD):
            wanted = free & lit if number >= NEAREST else free
            wanted = np.where(wanted.any(axis=1, keepdims=True), wanted, free)
            column = np.where(wanted, costs, np.inf).argmin(axis=1)
            other = pool[each, column][:, None]
            others.append(other)
            chosen_costs.append(np.where(free[each, column], costs[each, column], np.inf))
            free &= pool != other
            lit &= self.between(other, pool, inward) >= costs
        return np.hstack(others), np.column_stack(chosen_costs)

    def _with_end_candidates(self, others: Integers, costs: Floats, inward: bool) -> tuple[Integers, Floats]:
        usable = np.array([[self.symmetric or inward], [self.symmetric or not inward]])
        others = np.hstack([others, np.tile([self.cities, self.cities + 1], (self.cities, 1))])
        costs = np.hstack([costs, np.where(usable, self.ends, np.inf).T])
        cheapest = self.ends.argsort(axis=1, kind="stable")[:, np.arange(others.shape[1]) % self.cities]
        own = np.where(usable[::-1], np.take_along_axis(self.ends, cheapest, 1), np.inf)
        return np.vstack([others, cheapest]), np.vstack([costs, own])


def _least(rows: Floats, count: int) -> Integers:
    """The columns of each row's smallest entries, in rising order of column."""
    count = min(count, rows.shape[1])
    return np.sort(rows.argpartition(count - 1, axis=1)[:, :count], axis=1)


def _heights(costs: Floats) -> Floats | None:
    """If the two ways of every leg differ only as a climb does from a descent: the height of each city."""
    skew = (costs - costs.T) / 2
    level = np.abs(skew - (skew[0] - skew[0][:, None])) <= 1e-12 * np.median(np.abs(costs))
    return skew[0] if level.all() else None
