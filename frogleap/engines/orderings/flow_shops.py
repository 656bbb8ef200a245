"""Shortens a flow shop's makespan by iterated greedy search (Ruiz and Stützle 2007).

A few jobs are taken out, the rest are improved, and each is put back where it does least harm. Taillard's heads and
tails (1990) score all places for a job in the time of three evaluations. Each of the eight lanes moves another job.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.arrays import Floats, Integers, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import LANES, Reals, aligned_zeros, lane, lane_positions, load, spread, store, where
from frogleap.compiled.random import Generator, below, uniform
from frogleap.engines.orderings.method import Method
from frogleap.engines.routine import Routine
from frogleap.structure.orderings.forms import FlowShop

_TAKEN_OUT = 2  # or up to two more
_TEMPERATURE = 0.06  # in mean durations
NOW, ACCEPTED, BEST = range(3)


class Orders(NamedTuple):
    jobs: Integers  # rows: NOW, ACCEPTED and BEST
    spans: Floats  # the makespan of each row
    counts: Records  # jobs `placed`; `idle` rounds of moves; the `cursor` among them; `temperature`
    generator: Generator


class Times(NamedTuple):
    """Working space, with eight lanes for each machine."""

    tails: Floats  # for each place: from the start of its job on a machine to the end
    heads: Floats  # when each machine has done the jobs so far
    moved: Floats  # the durations of the job that is being moved


@kernel
def improve(durations: Floats, orders: Orders, times: Times, quota: int) -> int:
    spent, counts, jobs = 0, orders.counts[0], orders.jobs[NOW]
    while spent < quota:
        rounds = (counts.placed + LANES - 1) // LANES  # in which every job is moved once
        improving = counts.idle < rounds
        if not improving and counts.placed == len(jobs):
            _judge(orders)
            _take_out(orders)
            continue
        counts.placed += not improving
        counts.cursor += 1
        last = float(counts.placed - 1)
        origins = lane_positions() * float(rounds) + float(counts.cursor % rounds) if improving else spread(last)
        span, origin, target = best_move(durations, jobs, counts.placed, where(origins < last, origins, last), times)
        spent += counts.placed * (min(LANES, counts.placed) if improving else 1)
        gains = span < orders.spans[NOW] * (1 - 1e-12)
        _move(jobs, origin, target)
        orders.spans[NOW] = span
        if improving:
            counts.idle = 0 if gains else counts.idle + 1
        else:
            counts.idle = 0 if counts.placed == len(jobs) else len(jobs)
        if counts.placed == len(jobs) and span < orders.spans[BEST] * (1 - 1e-12):
            _copy(orders, NOW, BEST)
    return spent


@inline
def _later(a: Reals, b: Reals) -> Reals:
    return where(a > b, a, b)


@kernel
def best_move(durations: Floats, jobs: Integers, count: int, origins: Reals, times: Times) -> tuple[float, int, int]:
    """The least makespan of the first `count` jobs if one at these origins moves; that origin; and where to."""
    machines = durations.shape[1]
    row = machines * LANES
    for machine in range(machines):
        store(times.heads, machine * LANES, 0.0)
        store(times.tails, (count - 1) * row + machine * LANES, 0.0)
    for index in range(LANES):
        for machine in range(machines):
            times.moved[machine * LANES + index] = durations[jobs[int(lane(origins, index))], machine]
    for place in range(count - 2, -1, -1):
        before, own, following, tail = origins > float(place), jobs[place], jobs[place + 1], spread(0.0)
        for machine in range(machines - 1, -1, -1):
            at = place * row + machine * LANES
            duration = where(before, _duration(durations, own, machine), _duration(durations, following, machine))
            tail = _later(tail, load(times.tails, at + row)) + duration
            store(times.tails, at, tail)
    least, tightest, targets = spread(math.inf), spread(math.inf), spread(0.0)
    for place in range(count):
        before, own, following = origins > float(place), jobs[place], jobs[min(place + 1, count - 1)]
        head, done, span, paths = spread(0.0), spread(0.0), spread(0.0), spread(0.0)
        for machine in range(machines):
            free = load(times.heads, machine * LANES)
            done = _later(done, free) + load(times.moved, machine * LANES)
            path = done + load(times.tails, place * row + machine * LANES)
            span, paths = _later(span, path), paths + path
            duration = where(before, _duration(durations, own, machine), _duration(durations, following, machine))
            head = _later(head, free) + duration
            store(times.heads, machine * LANES, head)
        # Of equal makespans, the one whose other paths are shortest leaves most room for the next move.
        better = (span < least) | ((span == least) & (paths < tightest))
        least, tightest = where(better, span, least), where(better, paths, tightest)
        targets = where(better, float(place), targets)
    best = 0
    for index in range(1, LANES):
        stays = lane(targets, best) == lane(origins, best)
        if lane(least, index) < lane(least, best) or (stays and lane(least, index) == lane(least, best)):
            best = index
    return lane(least, best), int(lane(origins, best)), int(lane(targets, best))


@inline
def _duration(durations: Floats, job: int, machine: int) -> float:
    return float(durations[np.uint64(job), np.uint64(machine)])  # unsigned, so that nothing checks for a negative


@inline
def _move(jobs: Integers, origin: int, target: int) -> None:
    job, way = jobs[origin], 1 if target > origin else -1
    for place in range(origin, target, way):
        jobs[place] = jobs[place + way]
    jobs[target] = job


@inline
def _copy(orders: Orders, source: int, target: int) -> None:
    for place in range(orders.jobs.shape[1]):
        orders.jobs[target, place] = orders.jobs[source, place]
    orders.spans[target] = orders.spans[source]


@inline
def _judge(orders: Orders) -> None:
    allowance = -orders.counts[0].temperature * math.log(1 - uniform(orders.generator))
    accepted = orders.spans[NOW] <= orders.spans[ACCEPTED] + allowance
    _copy(orders, NOW if accepted else ACCEPTED, ACCEPTED if accepted else NOW)


@inline
def _take_out(orders: Orders) -> None:
    counts = orders.counts[0]
    for _ in range(min(_TAKEN_OUT + below(orders.generator, 3), counts.placed - 2)):
        _move(orders.jobs[NOW], below(orders.generator, counts.placed), counts.placed - 1)
        counts.placed -= 1
    counts.idle, counts.cursor, orders.spans[NOW] = 0, below(orders.generator, counts.placed), math.inf


class FlowShopSearch(Method):
    def __init__(self, host: Routine, state: dict[str, Any], shop: FlowShop, start: Integers | None) -> None:
        super().__init__(host, state)
        self.shop, (count, machines) = shop, shop.durations.shape
        self.pace = 30_000_000 // (machines + 4)
        # Putting each job in its best place, longest first, is the start of Nawaz, Enscore and Ham (1983).
        first = (-shop.durations.sum(axis=1)).argsort(kind="stable") if start is None else start[shop.path]
        counts = record(placed=int, idle=int, cursor=int, temperature=float)
        counts[0] = (1, count, 0, _TEMPERATURE * shop.durations.mean())
        if start is not None:
            counts["placed"], counts["idle"] = count, 0
        self.orders = self.kept(Orders(np.tile(first, (3, 1)), np.full(3, np.inf), counts, self.generator()))
        row = machines * LANES
        times = Times(aligned_zeros(count * row), aligned_zeros(row), aligned_zeros(row))
        self._improve = self.compiled(improve, shop.durations, self.orders, times)

    @staticmethod
    def usual_budget(shop: FlowShop) -> int:
        count, machines = shop.durations.shape
        return int(min(20_000 * count**3, 6_000_000_000 // (machines + 4)))

    def step(self, quota: int) -> int:
        return self._improve(quota)

    @property
    def rank(self) -> list[float]:
        return [float(self.orders.spans[BEST])]

    @property
    def best(self) -> Floats:
        return self.shop.places.point(self.orders.jobs[BEST][self.shop.path.argsort()])

    @property
    def excess(self) -> float:
        return self.shop.weight * (float(self.orders.spans[BEST]) - shortest_makespan(self.shop.durations))


def shortest_makespan(durations: Floats) -> float:
    """A bound: each machine waits for a first job and does all its work, and then another job has yet to finish."""
    through = durations.cumsum(axis=1)
    before, after = through - durations, through[:, -1:] - through
    machines = np.arange(durations.shape[1])
    first, last = before.argsort(axis=0)[:2], after.argsort(axis=0)[:2]
    waits = [
        np.where(first[i] == last[j], np.inf, before[first[i], machines] + after[last[j], machines])
        for i, j in np.ndindex(2, 2)
    ]
    return float(max((np.min(waits, axis=0) + durations.sum(axis=0)).max(), through[:, -1].max()))
