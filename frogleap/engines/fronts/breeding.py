"""Makes new points from an archive's. Which of three ways works best differs by problem, so each has a share.

They are simulated binary crossover (Deb and Agrawal 1995), differential evolution (Storn and Price 1997), and
mutation alone. Permutations are crossed by order, and changed by a reversal, a shift or a swap.
"""

import math
from typing import NamedTuple

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.compiled import inline, kernel
from frogleap.compiled.random import Generator, below, normal, uniform
from frogleap.compiled.rows import copy_row
from frogleap.engines.fronts.archive import RANGE, Archive
from frogleap.engines.placing.space import LISTED, REAL, STEPPED, Space, coordinate_of

CROSSOVER, DIFFERENCE, MUTATION = range(3)
WAYS = 3
_LEAST_SHARE = 0.1
_MEMORY = 0.995  # of a way's successes, for each point that it makes
_NEIGHBOURS = 8  # a near mate is the nearest of this many
_CROSSOVER_ROOTS = 4  # the spread is a 16th root, for Deb's distribution index of 15
_MUTATION_POWER = 1 / 21  # for an index of 20


class Brood(NamedTuple):
    generator: Generator
    successes: Floats  # of each way, lately
    coordinates: Floats  # a row for each new point
    ways: Integers  # that made each
    parents: Floats  # three rows of coordinates
    keys: Flags  # the coordinates that belong to a permutation
    places: Floats  # room for the longest one


@kernel
def breed(brood: Brood, archive: Archive, space: Space, count: int) -> None:
    generator, width = brood.generator, len(space.axes)
    for row in range(count):
        way = brood.ways[row] = _way(brood)
        first = _parent(generator, archive)
        near = uniform(generator) < 0.5
        _locate(archive, space, first, brood.parents, 0)
        copy_row(brood.coordinates, row, brood.parents, 0, width)
        if way != MUTATION:
            _locate(archive, space, _mate(generator, archive, first, near), brood.parents, 1)
        if way == CROSSOVER:
            _cross(brood, space, row)
        elif way == DIFFERENCE:
            _locate(archive, space, _mate(generator, archive, first, near), brood.parents, 2)
            _add_difference(brood, row)
        for _ in range(_mutations(generator, way)):
            _mutate(brood, space, row, below(generator, width))
        for _ in range(width):  # a copy would waste an evaluation
            if _differs(brood, space, row):
                break
            _mutate(brood, space, row, below(generator, width))


@kernel
def learn(brood: Brood, kept: Flags, count: int) -> None:
    for row in range(count):
        way = brood.ways[row]
        brood.successes[way] = _MEMORY * brood.successes[way] + (1 - _MEMORY) * kept[row]


@inline
def _way(brood: Brood) -> int:
    total = 1e-300
    for way in range(WAYS):
        total += brood.successes[way]
    left = uniform(brood.generator)
    for way in range(WAYS - 1, 0, -1):
        left -= _LEAST_SHARE + (1 - WAYS * _LEAST_SHARE) * brood.successes[way] / total
        if left < 0:
            return way
    return CROSSOVER


@inline
def _mutations(generator: Generator, way: int) -> int:
    count = int(way == MUTATION)
    while uniform(generator) < (0.2 if way == DIFFERENCE else 0.4):
        count += 1
    return count


@kernel
def _member(generator: Generator, archive: Archive) -> int:
    while True:
        slot = below(generator, len(archive.points))
        if archive.violations[slot] < math.inf:
            return slot


@kernel
def _parent(generator: Generator, archive: Archive) -> int:
    one, other = _member(generator, archive), _member(generator, archive)
    if archive.violations[one] != archive.violations[other]:
        return one if archive.violations[one] < archive.violations[other] else other
    return one if archive.beaten[one] <= archive.beaten[other] else other


@kernel
def _mate(generator: Generator, archive: Archive, first: int, near: bool) -> int:
    mate, least = _parent(generator, archive), math.inf
    for _ in range(_NEIGHBOURS if near and archive.frame[RANGE, 0] > 0 else 0):
        slot, distance = _member(generator, archive), 0.0
        for objective in range(len(archive.values)):
            apart = archive.values[objective, slot] - archive.values[objective, first]
            distance += abs(apart) / archive.frame[RANGE, objective]
        if 0 < distance < least:
            mate, least = slot, distance
    return mate


@kernel
def _locate(archive: Archive, space: Space, slot: int, parents: Floats, row: int) -> None:
    for index in range(len(space.axes)):
        value = archive.points[slot, space.axes[index].variable]
        parents[row, index] = value if space.axes[index].kind == REAL else coordinate_of(space, index, value)


@inline
def _cross(brood: Brood, space: Space, row: int) -> None:
    generator = brood.generator
    for index in range(len(space.axes)):
        own, other, draw = brood.parents[0, index], brood.parents[1, index], 4 * uniform(generator)
        if brood.keys[index] or draw >= 2 or own == other:
            continue
        if space.axes[index].kind == LISTED:  # choices have nothing between them
            brood.coordinates[row, index] = other if draw < 1 else own
            continue
        spread = 2 * (draw - math.floor(draw))
        spread = spread if spread <= 1 else 1 / (2 - spread)
        for _ in range(_CROSSOVER_ROOTS):
            spread = math.sqrt(spread)
        brood.coordinates[row, index] = own + (other - own) * (1 + (spread if draw < 1 else -spread)) / 2
    for order in range(len(space.orders)):
        _cross_order(brood, space, row, order)


@inline
def _cross_order(brood: Brood, space: Space, row: int, order: int) -> None:
    """A stretch keeps its items, in the order that they have in the mate."""
    start, length = _keys_of(space, order)
    one, other = start + below(brood.generator, length), start + below(brood.generator, length)
    for index in range(start, start + length):
        brood.places[index - start] = 0.0
    for index in range(min(one, other), max(one, other) + 1):
        brood.places[int(brood.parents[0, index])] = 1.0
    to = min(one, other)
    for index in range(start, start + length):
        if brood.places[int(brood.parents[1, index])]:
            brood.coordinates[row, to] = brood.parents[1, index]
            to += 1


@kernel
def _keys_of(space: Space, order: int) -> tuple[int, int]:
    """A permutation's first coordinate, and its length."""
    length = space.orders[order, 1] - space.orders[order, 0]
    for index in range(len(space.axes)):
        if space.axes[index].variable == space.orders[order, 0]:
            return index, length
    return 0, 1  # it has one item, and so no coordinate


@inline
def _add_difference(brood: Brood, row: int) -> None:
    generator, width = brood.generator, len(brood.keys)
    scale, rate = 0.2 + 0.8 * uniform(generator), 1.0 if uniform(generator) < 0.5 else 0.1
    forced = below(generator, width)
    for index in range(width):
        if not brood.keys[index] and (rate == 1 or index == forced or uniform(generator) < rate):
            brood.coordinates[row, index] += scale * (brood.parents[1, index] - brood.parents[2, index])


@kernel
def _mutate(brood: Brood, space: Space, row: int, index: int) -> None:
    generator, lower, upper = brood.generator, space.lower[index], space.upper[index]
    if brood.keys[index]:
        return _reorder(brood, space, row, index)
    x, kind = min(max(brood.coordinates[row, index], lower), upper), space.axes[index].kind
    if kind == LISTED:
        step = float(1 + below(generator, int(upper - lower) - 1))
        brood.coordinates[row, index] = (math.floor(x + 0.5) + step) % (upper - lower)
        return None
    draw = uniform(generator)
    if draw < 0.7:
        step = (1 - uniform(generator) ** _MUTATION_POWER) * (1 if draw < 0.35 else -1) * (upper - lower)
    elif draw < 0.8:
        step = lower + uniform(generator) * (upper - lower) - x
    else:  # of any order of magnitude, to leave a basin or to settle in one
        step = normal(generator) * 10.0 ** (-4 * uniform(generator)) * (upper - lower)
    if kind == STEPPED:
        x, step = math.floor(x + 0.5), math.copysign(max(abs(step), 1.0), step)
        step = step if lower < x + math.copysign(1.0, step) < upper else -step
    brood.coordinates[row, index] = x + step
    return None


@inline
def _reorder(brood: Brood, space: Space, row: int, index: int) -> None:
    keys, variable = brood.coordinates, space.axes[index].variable
    for order in range(len(space.orders)):
        first, stop = space.orders[order, 0], space.orders[order, 1]
        if first <= variable < stop:
            other = index - (variable - first) + below(brood.generator, stop - first)
            move, way = below(brood.generator, 3), 1 if other > index else -1
            for _ in range((abs(other - index) + 1) // 2 if move == 0 else abs(other - index) if move == 1 else 1):
                partner = index + way if move == 1 else other
                keys[row, index], keys[row, partner] = keys[row, partner], keys[row, index]
                index, other = index + way, other - way


@inline
def _differs(brood: Brood, space: Space, row: int) -> bool:
    for index in range(len(space.axes)):
        x = min(max(brood.coordinates[row, index], space.lower[index]), space.upper[index])
        if abs(x - brood.parents[0, index]) > (0.5 if space.axes[index].kind >= STEPPED else 0.0):
            return True
    return False
