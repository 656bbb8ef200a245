"""Improves a layout by short tabu walks, each from a cross of two good layouts (after Benlic and Hao 2015)."""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.arrays import Fields, Floats, Integers, record
from frogleap.compiled.lanes import aligned_zeros, padded
from frogleap.engines.orderings.method import Method
from frogleap.engines.orderings.tabu import Matrices, Walk, walk_on
from frogleap.engines.routine import Routine
from frogleap.structure.orderings.forms import Layout

_MEMBERS = 16
_SWAPS_PER_PLACE = 10  # in one walk
_TENURES = (0.1, 1.0)  # times the places. Random matrices want short ones and real ones long, so each walk draws one
_PATIENCE = 60  # walks without a better member, before all are shaken
_LEAST_SHAKEN = 0.3  # of a member's places


class Population(NamedTuple):
    members: Integers
    member_costs: Floats
    champion: Integers
    tally: Any  # `walks` begun; `fresh` members that await their first walk; `idle` walks; the champion's `cost`


class LayoutSearch(Method):
    def __init__(self, host: Routine, state: dict[str, Any], layout: Layout, start: Integers | None) -> None:
        super().__init__(host, state)
        self.layout, self.size, is_new = layout, layout.places.size, not state
        size, width = self.size, padded(self.size)
        self.pace = max(10_000_000, 50 * size * size)
        # No swap gains as much as this, so a barred item leaves its place at once.
        finite = np.isfinite(layout.singles)
        flows = np.abs(layout.flows)
        swing = 4 * (flows.sum(0) + flows.sum(1)).max() * np.abs(layout.distances).max()
        self.singles = np.where(finite, layout.singles, 4 * (swing + np.abs(layout.singles[finite]).max(initial=0)) + 1)
        costs, differences, barred, swaps_barred = aligned_zeros(4, size, width)
        differences[:] = np.inf
        counts = record(cost=float, best=float, rounding=float, swaps=int, length=int, tenure=float)
        self.walk = self.kept(
            Walk(np.arange(size), np.arange(size), costs, differences, barred, swaps_barred, counts, self.generator())
        )
        members = host.random("members").permuted(np.tile(np.arange(size), (_MEMBERS, 1)), axis=1)
        members[0] = members[0] if start is None else start
        tally = record(walks=int, fresh=int, idle=int, cost=float)
        self.population = self.kept(Population(members, np.full(_MEMBERS, np.inf), members[0].copy(), tally))
        self.counts, self.tally = Fields(self.walk.counts), Fields(tally)
        if is_new:
            self.tally["fresh"], self.tally["cost"] = _MEMBERS, np.inf
            self._begin_walk()
        self._walk_on = self.compiled(walk_on, self._matrices(), self.walk, aligned_zeros(3 * width))

    @staticmethod
    def usual_budget(layout: Layout) -> int:
        return min(1500 * layout.places.size**4, 4_000_000_000)

    def _matrices(self) -> Matrices:
        flows, distances = self.layout.flows, self.layout.distances
        if np.array_equal(distances, distances.T):
            layers = [flows + flows.T], [distances]
        elif np.array_equal(flows, flows.T):
            layers = [flows], [distances + distances.T]
        else:
            layers = [flows.T, flows], [distances.T, distances]
        return Matrices(*map(_padded, (*layers, flows + flows.T, distances + distances.T, self.singles)))

    def _cost(self, items: Integers) -> float:
        pairs = (self.layout.flows * self.layout.distances[items][:, items]).sum()
        return float(pairs + self.singles[np.arange(self.size), items].sum())

    def step(self, quota: int) -> int:
        spent = 0
        while spent < quota:
            spent += self._walk_on(quota - spent)
            items = self.walk.best_items
            cost = self._cost(items)
            if cost < self.tally["cost"]:
                self.population.champion[:], self.tally["cost"] = items, cost
            if self.counts["swaps"] == self.counts["length"]:
                self._admit(items, cost)
                self._begin_walk()
        return spent

    def _admit(self, items: Integers, cost: float) -> None:
        """A layout competes with the member that it is close to, if there is one, so that they stay unlike."""
        members, costs = self.population.members, self.population.member_costs
        self.tally["idle"] = 0 if cost < costs.min() else self.tally["idle"] + 1
        if fresh := self.tally["fresh"]:
            rival, self.tally["fresh"] = _MEMBERS - fresh, fresh - 1
        else:
            unlike = (members != items).sum(axis=1)
            rival = int(unlike.argmin() if unlike.min() <= self.size // 10 else costs.argmax())
        if cost < costs[rival]:
            members[rival], costs[rival] = items, cost

    def _begin_walk(self) -> None:
        self.tally["walks"] += 1
        random, members = self.host.random("walk", self.tally["walks"]), self.population.members
        if self.tally["idle"] > _PATIENCE:  # the members have become alike, or crossing them has stopped paying
            for member in members:
                shaken = random.permutation(self.size)[: max(3, int(self.size * random.uniform(_LEAST_SHAKEN, 1)))]
                member[shaken] = member[np.roll(shaken, 1)]
            self.population.member_costs[:], self.tally["fresh"], self.tally["idle"] = np.inf, _MEMBERS, 0
        fresh = self.tally["fresh"]
        mother, father = members[random.permutation(_MEMBERS)[:2]]
        items = members[_MEMBERS - fresh] if fresh else _crossed(mother, father, random)
        self.walk.items[:] = items
        self.walk.counts[:] = 0
        self.counts["length"], self.counts["rounding"] = (
            int(_SWAPS_PER_PLACE * self.size),
            1e-12 * abs(self._cost(items)),
        )
        self.counts["tenure"] = 4 + self.size * np.exp(random.uniform(*np.log(_TENURES)))

    @property
    def rank(self) -> list[float]:
        return [self.tally["cost"]]

    @property
    def best(self) -> Floats:
        return self.layout.places.point(self.population.champion)


class Assignment(Method):
    """With no pairs, the best layout is found outright."""

    pace = 1

    def __init__(self, host: Routine, state: dict[str, Any], layout: Layout, start: Integers | None) -> None:
        super().__init__(host, state)
        self.layout, self.items = layout, np.arange(layout.places.size)

    @staticmethod
    def usual_budget(layout: Layout) -> int:
        return 1_000_000  # for constraints that the layout leaves out

    def step(self, quota: int) -> int:
        from scipy.optimize import linear_sum_assignment

        self.finished = True
        with suppress(ValueError):  # every assignment has a barred item
            self.items = linear_sum_assignment(self.layout.singles)[1]
        return 1

    @property
    def rank(self) -> list[float]:
        return [0.0]

    @property
    def best(self) -> Floats:
        return self.layout.places.point(self.items)

    @property
    def excess(self) -> float:
        return 0.0 if np.isfinite(self.layout.singles[np.arange(len(self.items)), self.items]).all() else np.inf


def _crossed(mother: Integers, father: Integers, random: np.random.Generator) -> Integers:
    """Each place takes the item that one of them has there, while that is free. The rest are dealt at random."""
    child = np.where(random.random(len(mother)) < 0.5, mother, -1)
    used = np.zeros(len(mother), np.bool_)
    used[child[child >= 0]] = True
    for parent in (father, mother):
        taken = (child < 0) & ~used[parent]
        child[taken], used[parent[taken]] = parent[taken], True
    child[child < 0] = random.permutation(np.flatnonzero(~used))
    return child


def _padded(rows: Any) -> Floats:
    *leading, size = np.shape(rows)
    array = aligned_zeros(*leading, padded(size))
    array[..., :size] = rows
    return array
