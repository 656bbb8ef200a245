"""Lin and Kernighan's chains of exchanges, restarted by double bridges (Applegate, Cook and Rohe 2003).

A chain cuts the ring after an anchor city. That leaves a path from a loose head round to the anchor. Each step joins
the head to a candidate and cuts elsewhere, which only turns over some beginnings of the path. These turns are noted,
and carried out only if the chain gains. One kind of step swaps two stretches, so it also suits one-way costs.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from frogleap.common.arrays import Flags, Floats, Integers, Records
from frogleap.compiled import inline, kernel
from frogleap.compiled.random import Generator, below, uniform
from frogleap.engines.orderings.legs import Legs, leg

DEPTH, BREADTH = 12, 5
_BREADTHS = (BREADTH, 3, 2)  # steps that are tried at the first levels of a chain; deeper, only the best
_WALK = 20  # at most, from candidate to candidate, between the cuts of a double bridge
_FAR = 0.15  # the share of its cuts that are found along the ring instead
_SLACKENINGS = 20  # of the rule for going on from a worse ring, before it is strict again
NOW, ACCEPTED, BEST = range(3)
_wide = cast(Callable[[Any], int], np.int64)  # in a kernel, int() would leave 32 bits

STEP = np.dtype([("gain", float), *((name, int) for name in ("head", "joined", "cut", "rejoined", "far", "near"))])
LEVEL = np.dtype([(name, int) for name in ("steps", "tried", "turns")])
RING = np.dtype([("length", float), ("sense", int)])  # the length is counted from that of the first ring


class Rings(NamedTuple):
    """The rows of the first three are NOW, ACCEPTED and BEST."""

    cities: NDArray[np.int32]  # travelled in rising order if the ring's sense is 1, and in falling order if it is -1
    positions: NDArray[np.int32]  # of each city
    rings: Records
    queue: NDArray[np.int32]  # cities from which a chain may gain
    queued: Flags
    counts: Records  # `first` and `waiting` in the queue; `idle` kicks since the best ring; the usual `spread` of legs
    generator: Generator


class Candidates(NamedTuple):
    """[0] is for a path that runs with the tour, and [-1] for one that runs against it."""

    others: NDArray[np.int32]
    costs: Floats


class Chain(NamedTuple):
    steps: Records  # for each level, its best steps
    levels: Records
    turns: Integers  # the lengths of the beginnings that were turned over


@kernel
def improve(legs: Legs, candidates: Candidates, rings: Rings, chain: Chain, quota: int) -> int:
    spent, counts, size = 0, rings.counts[0], len(rings.queue)
    while spent < quota:
        if counts.waiting == 0:
            _judge(rings)
            _kick(legs, candidates, rings)
            spent += 1
            continue
        anchor = rings.queue[counts.first]
        counts.first, counts.waiting = (counts.first + 1) % size, counts.waiting - 1
        rings.queued[anchor] = False
        for way in (1, -1):
            spent += _search(legs, candidates, rings, chain, anchor, way)
    if rings.rings[NOW].length < rings.rings[BEST].length:
        _copy(rings, NOW, BEST)
        counts.idle = 0
    return spent


@kernel
def _judge(rings: Rings) -> None:
    """The longer the best ring stands, the worse a ring may be and still be gone on from."""
    counts, length, best = rings.counts[0], rings.rings[NOW].length, rings.rings[BEST].length
    counts.idle += 1
    if length < best:
        _copy(rings, NOW, BEST)
        counts.idle = 0
    allowance = counts.spread * (counts.idle // len(rings.queue) % _SLACKENINGS) / 2
    if length <= max(rings.rings[ACCEPTED].length, best + allowance):
        _copy(rings, NOW, ACCEPTED)
    else:
        _copy(rings, ACCEPTED, NOW)


@kernel
def _copy(rings: Rings, source: int, target: int) -> None:
    for array in (rings.cities, rings.positions):
        given, taken = array[source], array[target]
        for index in range(len(given)):
            taken[index] = given[index]
    rings.rings[target].length, rings.rings[target].sense = rings.rings[source].length, rings.rings[source].sense


@inline
def _wake(rings: Rings, city: int) -> None:
    counts = rings.counts[0]
    if not rings.queued[city]:
        rings.queued[city] = True
        rings.queue[_wrapped(counts.first + counts.waiting, len(rings.queue))] = city
        counts.waiting += 1


@inline
def _wrapped(position: int, size: int) -> int:
    return position + size if position < 0 else position - size if position >= size else position


class _Path(NamedTuple):
    origin: int  # the anchor's position
    way: int  # the path runs through rising positions, or falling ones
    turns: int


@inline
def _rank(rings: Rings, turns: Integers, path: _Path, city: int) -> int:
    """How far along the path the city is."""
    rank = _wrapped((rings.positions[NOW, np.uint64(city)] - path.origin) * path.way - 1, len(rings.queue))
    for turn in range(path.turns):
        length = turns[np.uint64(turn)]
        rank = length - 1 - rank if rank < length else rank
    return rank


@inline
def _city(rings: Rings, turns: Integers, path: _Path, rank: int) -> int:
    for turn in range(path.turns - 1, -1, -1):
        length = turns[np.uint64(turn)]
        rank = length - 1 - rank if rank < length else rank
    return _at(rings, path, rank)


@inline
def _in_ring(legs: Legs, rings: Rings, way: int, start: int, end: int) -> bool:
    gap, size = (rings.positions[NOW, end] - rings.positions[NOW, start]) * way, len(rings.queue)
    gap = abs(gap) if legs.symmetric else gap + size if gap < 0 else gap
    return bool(gap == 1 or (legs.symmetric and gap == size - 1))


@inline
def _may_cut(legs: Legs, rings: Rings, way: int, start: int, end: int) -> bool:
    """Neither a leg that this chain added, nor the one that closes a path."""
    return min(start, end) < legs.cities and _in_ring(legs, rings, way, start, end)


@inline
def _along(legs: Legs, forward: bool, start: int, end: int) -> float:
    return leg(legs, start if forward else end, end if forward else start)


@inline
def _search(legs: Legs, candidates: Candidates, rings: Rings, chain: Chain, anchor: int, way: int) -> int:
    """Follows chains until one gains, and carries out its best beginning. Returns the steps that it scored."""
    origin, forward = _wide(rings.positions[NOW, anchor]), way == rings.rings[NOW].sense
    head = _city(rings, chain.turns, _Path(origin, way, 0), 0)
    if min(anchor, head) >= legs.cities:
        return 1
    gain, best_gain, best_depth, depth, turns, scored = _along(legs, forward, anchor, head), 0.0, 0, 0, 0, 1
    first_head = head
    while True:
        level = chain.levels[depth]
        level.steps, level.tried, level.turns = 0, 0, turns
        if depth < DEPTH:
            path = _Path(origin, way, turns)
            scored += _list_steps(legs, candidates, rings, chain, path, forward, depth, head, gain, best_gain)
        if level.steps == 0 and best_depth:
            break
        while depth >= 0 and chain.levels[depth].tried == chain.levels[depth].steps:
            depth -= 1
        if depth < 0:
            return scored
        level = chain.levels[depth]
        step, turns = chain.steps[depth, level.tried], level.turns
        level.tried += 1
        if step.near:
            chain.turns[turns], chain.turns[turns + 1], chain.turns[turns + 2] = (
                step.near,
                step.far,
                step.far - step.near,
            )
        else:
            chain.turns[turns] = step.far
        head, gain, depth, turns = step.head, step.gain, depth + 1, turns + (3 if step.near else 1)
        closed = gain - _along(legs, forward, anchor, head)
        if closed > best_gain:
            best_gain, best_depth = closed, depth
    for turn in range(chain.levels[best_depth].turns):
        way = _turn_over(rings, anchor, way, 0, chain.turns[turn])
    rings.rings[NOW].length -= best_gain
    for depth in range(best_depth):
        step = chain.steps[depth, chain.levels[depth].tried - 1]
        for city in (step.head, step.joined, step.cut, step.rejoined, first_head, _wide(anchor)):
            _wake(rings, city)
    return scored


@inline
def _list_steps(
    legs: Legs,
    candidates: Candidates,
    rings: Rings,
    chain: Chain,
    path: _Path,
    forward: bool,
    depth: int,
    head: int,
    gain: float,
    least: float,
) -> int:
    side, scored, last = 0 if forward else len(candidates.others) - 1, 0, len(rings.queue) - 1
    for column in range(candidates.others.shape[2]):
        joined, left = _wide(candidates.others[side, head, column]), gain - candidates.costs[side, head, column]
        if left <= least:
            break
        rank = _rank(rings, chain.turns, path, joined)
        if rank == last or _in_ring(legs, rings, path.way, joined, head):
            continue
        scored += 1
        if legs.symmetric and rank > 1:
            cut = _city(rings, chain.turns, path, rank - 1)
            if _may_cut(legs, rings, path.way, cut, joined):
                _note(chain, depth, left + leg(legs, cut, joined), (cut, joined, cut, cut, rank, 0))
        if legs.symmetric and depth > 0:
            continue
        # Cutting after `joined` closes the path's beginning into a loop, which a second exchange opens elsewhere.
        cut = _city(rings, chain.turns, path, rank + 1)
        if not _may_cut(legs, rings, path.way, joined, cut):
            continue
        left += _along(legs, forward, joined, cut)
        for inner in range(candidates.others.shape[2]):
            rejoined, rest = _wide(candidates.others[side, cut, inner]), left - candidates.costs[side, cut, inner]
            if rest <= least:
                break
            scored += 1
            near = _rank(rings, chain.turns, path, rejoined)
            if near < rank:
                new_head = _city(rings, chain.turns, path, near + 1)
                if _may_cut(legs, rings, path.way, rejoined, new_head):
                    rest += _along(legs, forward, rejoined, new_head)
                    _note(chain, depth, rest, (new_head, joined, cut, rejoined, rank + 1, near + 1))
    return scored


@inline
def _note(chain: Chain, depth: int, gain: float, details: tuple[int, int, int, int, int, int]) -> None:
    """Keeps the level's best steps, in falling order of gain."""
    level, breadth = chain.levels[depth], _BREADTHS[depth] if depth < len(_BREADTHS) else 1
    slot = level.steps
    while slot > 0 and chain.steps[depth, slot - 1].gain < gain:
        chain.steps[depth, slot] = chain.steps[depth, slot - 1]
        slot -= 1
    step = chain.steps[depth, slot]
    step.gain = gain
    step.head, step.joined, step.cut, step.rejoined, step.far, step.near = details
    level.steps = min(level.steps + 1, breadth)


@kernel
def _turn_over(rings: Rings, anchor: int, way: int, first: int, last: int) -> int:
    """Reverses these ranks of the path, or all the others if they are fewer. Returns the way in which it now runs."""
    cities, positions, size = rings.cities[NOW], rings.positions[NOW], len(rings.queue)
    low, count = positions[anchor] + (first + 1 if way > 0 else -last), last - first
    if 2 * count > size:
        low, count, way = low + count, size - count, -way
        rings.rings[NOW].sense = -rings.rings[NOW].sense
    low, high, swaps = low % size, (low + count - 1) % size, count // 2
    while swaps:
        run = min(swaps, size - low, high + 1)
        for offset in range(run):
            one, other = np.uint64(low + offset), np.uint64(high - offset)
            cities[one], cities[other] = cities[other], cities[one]
            positions[np.uint32(cities[one])], positions[np.uint32(cities[other])] = one, other
        low, high, swaps = _wrapped(low + run, size), _wrapped(high - run, size), swaps - run
    return way


@kernel
def _kick(legs: Legs, candidates: Candidates, rings: Rings) -> None:
    """Cuts after four cities that lie near each other, and puts the three stretches between them in reverse order."""
    anchor, way = below(rings.generator, len(rings.queue)), rings.rings[NOW].sense
    path = _Path(_wide(rings.positions[NOW, anchor]), way, 0)
    a, b = _wander(candidates, rings, path, anchor), _wander(candidates, rings, path, anchor)
    c = _wander(candidates, rings, path, anchor)
    low, high = min(a, b, c), max(a, b, c)
    middle = a + b + c - low - high
    if not low < middle < high < len(rings.queue):
        return
    cuts, change = (0, low, middle, high), 0.0
    for index in range(4):
        if min(_at(rings, path, cuts[index] - 1), _at(rings, path, cuts[index])) >= legs.cities:
            return
    for index in range(4):
        start, end = _at(rings, path, cuts[index] - 1), _at(rings, path, cuts[index])
        change += leg(legs, start, _at(rings, path, cuts[(index + 2) % 4])) - leg(legs, start, end)
        _wake(rings, start)
        _wake(rings, end)
    rings.rings[NOW].length += change
    for index in range(4):
        way = _turn_over(rings, anchor, way, cuts[index % 3], cuts[min(index + 1, 3)])


@inline
def _wander(candidates: Candidates, rings: Rings, path: _Path, city: int) -> int:
    """The rank that follows that of a city near this one."""
    if uniform(rings.generator) < _FAR:  # candidates seldom lead out of a cluster
        return int(len(rings.queue) ** uniform(rings.generator))
    for _ in range(1 + below(rings.generator, _WALK)):
        city = candidates.others[0, city, below(rings.generator, candidates.others.shape[2])]
    return _wrapped((rings.positions[NOW, city] - path.origin) * path.way - 1, len(rings.queue)) + 1


@inline
def _at(rings: Rings, path: _Path, rank: int) -> int:
    """The city of this rank, before any turn."""
    return _wide(rings.cities[NOW, np.uint64(_wrapped(path.origin + (rank + 1) * path.way, len(rings.queue)))])
