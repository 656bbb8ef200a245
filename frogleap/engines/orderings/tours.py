"""Shortens a tour or a path, from the one that always goes on to the nearest city."""

from typing import Any

import numpy as np

from frogleap.common.arrays import Floats, Integers, record
from frogleap.engines.orderings import chains
from frogleap.engines.orderings.chains import BEST, Candidates, Chain, Rings
from frogleap.engines.orderings.legs import NEAREST, Atlas
from frogleap.engines.orderings.method import Method
from frogleap.engines.routine import Routine
from frogleap.structure.orderings.forms import Tour


class TourSearch(Method):
    pace = 200_000

    def __init__(self, host: Routine, state: dict[str, Any], tour: Tour, start: Integers | None) -> None:
        super().__init__(host, state)
        self.tour, self.atlas = tour, Atlas(tour)
        size, is_new = self.atlas.size, not state
        if is_new:
            sides = [self.atlas.candidates(inward, host.pause) for inward in (True, False)[: 2 - self.atlas.symmetric]]
            state["others"] = np.array([others for others, _ in sides], np.int32)
            state["costs"] = np.array([costs for _, costs in sides])
        self.rings = self.kept(
            Rings(
                np.zeros((3, size), np.int32),
                np.zeros((3, size), np.int32),
                np.zeros(3, chains.RING),
                host.random("queue").permutation(size).astype(np.int32),
                np.ones(size, np.bool_),
                record(first=int, waiting=int, idle=int, spread=float),
                self.generator(),
            )
        )
        if is_new:
            self._begin(self._nearest_first() if start is None else start[tour.path])
        steps = np.zeros((chains.DEPTH, chains.BREADTH + 1), chains.STEP)
        chain = Chain(steps, np.zeros(chains.DEPTH + 1, chains.LEVEL), np.zeros(3 * chains.DEPTH, np.int64))
        legs = self.atlas.legs(0 if len(self.atlas.table) else self.interpreter())
        self._improve = self.compiled(
            chains.improve, legs, Candidates(state["others"], state["costs"]), self.rings, chain
        )

    @staticmethod
    def usual_budget(tour: Tour) -> int:
        return min(400_000 * tour.places.size, 100_000_000)

    def _nearest_first(self) -> Integers:
        atlas = self.atlas
        others = self.state["others"][-1, :, :NEAREST].tolist()
        left = np.arange(atlas.size) < atlas.cities
        order = [int(atlas.ends[0].argmin())]
        while len(order) < atlas.cities:
            left[order[-1]] = False
            near = next((other for other in others[order[-1]] if left[other]), None)
            if near is None:
                unvisited = np.flatnonzero(left)
                near = int(unvisited[atlas.between(np.array(order[-1]), unvisited, inward=False).argmin()])
                self.host.pause()
            order.append(near)
        return np.array(order)

    def _begin(self, order: Integers) -> None:
        rings, atlas = self.rings, self.atlas
        rings.cities[:] = order if self.tour.closed else [atlas.cities, *order, atlas.cities + 1]
        rings.positions[:] = rings.cities[0].argsort()
        rings.rings["sense"], rings.counts["waiting"] = 1, atlas.size
        costs = self.state["costs"][0, : atlas.cities]
        rings.counts["spread"] = np.median(np.ptp(np.where(costs < np.inf, costs, costs[:, :1])[:, :NEAREST], axis=1))

    def step(self, quota: int) -> int:
        return self._improve(quota)

    @property
    def rank(self) -> list[float]:
        return [float(self.rings.rings["length"][BEST])]

    @property
    def best(self) -> Floats:
        tour, cities = self.tour, self.atlas.cities
        ring = self.rings.cities[BEST, :: self.rings.rings["sense"][BEST]].astype(np.int64)
        if tour.closed:
            order = self._best_turned(ring)
        else:
            ring = np.roll(ring, -int((ring == cities).argmax()))
            order = ring[1:-1] if ring[-1] > cities else ring[:1:-1]
        return tour.places.point(order[tour.path.argsort()])

    def _best_turned(self, ring: Integers) -> Integers:
        """A ring is as long from any start, so the costs of single places choose that."""
        ring = np.roll(ring, -int(ring.argmin()))
        ways = [ring, ring[::-1]][: 1 + self.atlas.symmetric]
        costs = np.zeros((len(ways), len(ring)))
        for step, singles in self.tour.singles.items():
            costs += [np.roll(np.where(np.isfinite(singles), singles, np.inf)[way], -step) for way in ways]
        way, start = divmod(int(costs.argmin()), len(ring))
        return np.roll(ways[way], -start)
