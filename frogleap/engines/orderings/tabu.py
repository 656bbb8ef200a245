"""Taillard's robust tabu search (1991) for a sum over pairs, with a table of the difference that each swap makes.

A swap changes the cost of every item at every place by one outer product. The table follows from those costs.
"""

import math
from typing import NamedTuple

from frogleap.common.arrays import Floats, Integers, Records
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import LANES, lane, lane_positions, load, spread, store, where
from frogleap.compiled.random import Generator, uniform


class Matrices(NamedTuple):
    """Rows are padded to whole vectors. Unless a matrix is symmetric there are two layers: from a place, and to it."""

    flows: Floats  # [layer, k, i]: between the place i and the place k
    distances: Floats  # [layer, v, u]: between the item u and the item v
    both_flows: Floats  # the sum of both directions
    both_distances: Floats
    singles: Floats


class Walk(NamedTuple):
    items: Integers
    best_items: Integers
    costs: Floats  # [i, u]: what the item u would cost at the place i, with all the others where they are
    differences: Floats  # [i, j] for j < i: of swapping the items at these places. The rest is inf
    barred_until: Floats  # [i, u]: the item may not go back to the place before this swap
    swap_barred_until: Floats  # like `differences`
    counts: Records  # `cost` and `best` are counted from the start; `swaps` made, of `length`; the longest `tenure`
    generator: Generator


@kernel
def walk_on(matrices: Matrices, walk: Walk, changes: Floats, quota: int) -> int:
    """Until the walk has its length. `changes` is working space, as long as three rows."""
    counts, size = walk.counts[0], len(walk.items)
    spent, moves = 0, size * (size - 1) // 2
    if counts.swaps == 0:
        _begin(matrices, walk)
    while spent < quota and counts.swaps < counts.length:
        first, second = _choose(walk)
        counts.swaps += 1
        spent += moves
        if first == second:  # every swap is barred
            continue
        counts.cost += walk.differences[first, second]
        _swap(matrices, walk, changes, first, second)
        if counts.cost < counts.best:
            counts.best = counts.cost
            for place in range(size):
                walk.best_items[place] = walk.items[place]
    return spent


@inline
def _begin(matrices: Matrices, walk: Walk) -> None:
    size, width = walk.costs.shape
    for place in range(size):
        walk.best_items[place] = walk.items[place]
        for item in range(width):
            walk.costs[place, item], walk.barred_until[place, item] = matrices.singles[place, item], 0.0
        for layer in range(len(matrices.flows)):
            for other in range(size):
                row = (layer * size + walk.items[other]) * width
                _add_multiple(walk.costs, place * width, matrices.flows[layer, other, place], matrices.distances, row)
    for place in range(size):
        _score_swaps(matrices, walk, place)


@inline
def _add_multiple(target: Floats, at: int, factor: float, source: Floats, start: int) -> None:
    if factor != 0:
        for column in range(0, target.shape[1], LANES):
            store(target, at + column, load(target, at + column) + factor * load(source, start + column))


@kernel
def _score_swaps(matrices: Matrices, walk: Walk, place: int) -> None:
    """Those of this place with every other."""
    costs, item = walk.costs, walk.items[place]
    for other in range(len(walk.items)):
        its = walk.items[other]
        if other != place:
            alone = (costs[place, its] - costs[place, item]) + (costs[other, item] - costs[other, its])
            high, low = max(place, other), min(place, other)
            walk.differences[high, low] = alone + matrices.both_flows[place, other] * matrices.both_distances[item, its]
            walk.swap_barred_until[high, low] = min(walk.barred_until[place, its], walk.barred_until[other, item])


@inline
def _choose(walk: Walk) -> tuple[int, int]:
    """The best swap that is not barred, or that beats the best layout."""
    counts, (size, width) = walk.counts[0], walk.costs.shape
    now, record = float(counts.swaps), counts.best - counts.cost - counts.rounding
    least, found = spread(math.inf), spread(0.0)
    for place in range(1, size):
        lowest, at_lowest = spread(math.inf), spread(0.0)  # apart from the rest, so that rows overlap in the processor
        for at in range(place * width, place * width + place, LANES):
            difference = load(walk.differences, at)
            allowed = where((load(walk.swap_barred_until, at) <= now) | (difference < record), difference, math.inf)
            at_lowest = where(allowed < lowest, float(at), at_lowest)
            lowest = where(allowed < lowest, allowed, lowest)
        found = where(lowest < least, at_lowest + lane_positions(), found)
        least = where(lowest < least, lowest, least)
    best = 0
    for index in range(1, LANES):
        best = index if lane(least, index) < lane(least, best) else best
    at = int(lane(found, best))
    return at // width, at % width


@inline
def _swap(matrices: Matrices, walk: Walk, changes: Floats, first: int, second: int) -> None:
    counts, items, (size, width) = walk.counts[0], walk.items, walk.costs.shape
    for place in (first, second):
        walk.barred_until[place, items[place]] = counts.swaps + 1 + int(counts.tenure * uniform(walk.generator))
    items[first], items[second] = items[second], items[first]
    by_place, by_item, by_held = 0, width, 2 * width
    for layer in range(len(matrices.flows)):
        flows, distances = matrices.flows[layer], matrices.distances[layer]
        for at in range(0, width, LANES):
            store(changes, by_place + at, load(flows, first * width + at) - load(flows, second * width + at))
            moved = load(distances, items[first] * width + at) - load(distances, items[second] * width + at)
            store(changes, by_item + at, moved)
        for place in range(size):
            changes[by_held + place] = changes[by_item + items[place]]
        for place in range(size):
            flow, distance, row = changes[by_place + place], changes[by_held + place], place * width
            _add_multiple(walk.costs, row, flow, changes, by_item)
            for at in range(0, place, LANES):
                change = (flow - load(changes, by_place + at)) * (load(changes, by_held + at) - distance)
                store(walk.differences, row + at, load(walk.differences, row + at) + change)
    for place in (first, second):
        _score_swaps(matrices, walk, place)
