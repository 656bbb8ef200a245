"""What each point alone adds to a front's hypervolume, in any number of objectives.

Rays leave the reference point in evenly spread directions. A point that reaches t along a ray covers t^m there
(Shang, Ishibuchi and Ni 2020), and its share is what it covers beyond the runner-up. Covers are whole numbers, so the
sums are exact: tables that were kept up to date equal tables that are built afresh, and no checkpoint needs them.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Floats, Integers
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import (
    LANES,
    Reals,
    aligned_zeros,
    any_lane,
    lane,
    lane_positions,
    load,
    padded,
    rint,
    spread,
    store,
    where,
)
from frogleap.compiled.rows import copy_row

_RAYS_PER_POINT, _FEWEST_RAYS = 16, 256
_UNIT = 2.0**36  # of a cover, which is at most about 1
_NOBODY = -1.0


class Shares(NamedTuple):
    gains: Floats  # a row for each objective: how far each slot lies inside the reference; 0 for an empty one
    slownesses: Floats  # a row for each objective: 1 over each ray's part along it
    reaches: Floats  # along each ray: the longest and the second longest
    owners: Floats  # their slots
    shares: Floats  # of each slot
    room: Floats  # a number for each slot
    touched: Integers  # the first rays of the vectors that a newcomer changes, and then -1


@lru_cache(8)
def directions(count: int, objectives: int) -> Floats:
    """Evenly over the simplex, a row each: the gaps between the sorted coordinates of a lattice."""
    root = 2.0
    for _ in range(60):  # of x^(m-1) = x + 1, whose powers are far from rational
        root = (1 + root) ** (1 / max(objectives - 1, 2))
    steps = np.cumprod([1 / count, *[1 / root] * (objectives - 2)])
    steps[1:] *= count
    cuts = np.sort((np.arange(count)[:, None] + 0.5) * steps % 1, axis=1)
    return np.maximum(np.diff(cuts, prepend=0, append=1), 1e-9)[_by_nearness(cuts)]


def _by_nearness(points: Floats) -> Integers:
    """An order in which each vector's rays are neighbours, so that a point touches few vectors."""
    if len(points) <= LANES:
        return np.arange(len(points))
    order, half = np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable"), padded(len(points) // 2)
    return np.concatenate([part[_by_nearness(points[part])] for part in (order[:half], order[half:])])


def new_shares(slots: int, objectives: int) -> Shares:
    rays = padded(max(_RAYS_PER_POINT * slots, _FEWEST_RAYS))
    slownesses = aligned_zeros(objectives, rays)
    slownesses[:] = 1 / (objectives * directions(rays, objectives).T)
    tables = aligned_zeros(2, rays), aligned_zeros(2, rays), aligned_zeros(padded(slots)), aligned_zeros(padded(slots))
    return Shares(aligned_zeros(objectives, padded(slots)), slownesses, *tables, np.zeros(rays // LANES + 1, np.int64))


@inline
def _cover(table: Shares, reach: Reals) -> Reals:
    cover = reach * _UNIT
    for _ in range(len(table.gains) - 1):
        cover = cover * reach
    return rint(cover)


@inline
def _reach(table: Shares, slot: int, first: int) -> Reals:
    """Of one point, along a vector of rays."""
    objectives, rays = table.slownesses.shape
    reach = load(table.slownesses, first) * table.gains[0, slot]
    for objective in range(1, objectives):
        reach = _lesser(reach, load(table.slownesses, objective * rays + first) * table.gains[objective, slot])
    return reach


@inline
def _lesser(a: Reals, b: Reals) -> Reals:
    return where(a < b, a, b)


@inline
def _greater(a: Reals, b: Reals) -> Reals:
    return where(a > b, a, b)


@kernel
def clear(table: Shares) -> None:
    for ray in range(table.reaches.shape[1]):
        table.reaches[0, ray] = table.reaches[1, ray] = 0.0
        table.owners[0, ray] = table.owners[1, ray] = _NOBODY
    for slot in range(len(table.shares)):
        table.shares[slot] = 0.0


@kernel
def foresee(table: Shares, slot: int) -> None:
    """Fills `room` with the shares as they would be with this point, whose gains are filled in."""
    rays, count = table.slownesses.shape[1], 0
    for first in range(0, rays, LANES):
        table.touched[count] = first
        count += any_lane(_reach(table, slot, first) > load(table.reaches, rays + first))
    table.touched[count] = -1
    copy_row(table.room, 0, table.shares, 0, len(table.shares))
    gained = spread(0.0)
    for index in range(count):
        first = table.touched[index]
        own, best = _cover(table, _reach(table, slot, first)), _cover(table, load(table.reaches, first))
        lost = _greater(_lesser(own, best) - _cover(table, load(table.reaches, rays + first)), spread(0.0))
        gained = gained + _greater(own - best, spread(0.0))
        for at in range(LANES):
            table.room[max(int(table.owners[0, first + at]), 0)] -= lane(lost, at)
    for at in range(LANES):
        table.room[slot] += lane(gained, at)


@kernel
def enter(table: Shares, slot: int) -> None:
    """Makes true what was just foreseen."""
    rays, own = table.slownesses.shape[1], spread(float(slot))
    copy_row(table.shares, 0, table.room, 0, len(table.shares))
    for first in table.touched:
        if first < 0:
            break
        reach, best, second = _reach(table, slot, first), load(table.reaches, first), load(table.reaches, rays + first)
        owner, runner_up = load(table.owners, first), load(table.owners, rays + first)
        store(table.owners, rays + first, where(reach > best, owner, where(reach > second, own, runner_up)))
        store(table.owners, first, where(reach > best, own, owner))
        store(table.reaches, rays + first, _greater(second, _lesser(reach, best)))
        store(table.reaches, first, _greater(reach, best))


@kernel
def leave(table: Shares, slot: int) -> None:
    objectives, rays = table.slownesses.shape
    for objective in range(objectives):
        table.gains[objective, slot] = 0.0
    own = spread(float(slot))
    for first in range(0, rays, LANES):
        if any_lane((load(table.owners, first) == own) | (load(table.owners, rays + first) == own)):
            _credit(table, first, -1.0)
            for ray in range(first, first + LANES):
                if table.owners[0, ray] == slot:
                    table.reaches[0, ray], table.owners[0, ray] = table.reaches[1, ray], table.owners[1, ray]
                elif table.owners[1, ray] != slot:
                    continue
                _find_runner_up(table, ray)
            _credit(table, first, 1.0)


@inline
def _credit(table: Shares, first: int, sign: float) -> None:
    second = load(table.reaches, table.reaches.shape[1] + first)
    alone = (_cover(table, load(table.reaches, first)) - _cover(table, second)) * sign
    for at in range(LANES):
        table.shares[max(int(table.owners[0, first + at]), 0)] += lane(alone, at)


@inline
def _find_runner_up(table: Shares, ray: int) -> None:
    objectives, slots = table.gains.shape
    longest, whose, numbers = spread(0.0), spread(_NOBODY), lane_positions()
    for first in range(0, slots, LANES):
        reach = load(table.gains, first) * table.slownesses[0, ray]
        for objective in range(1, objectives):
            reach = _lesser(reach, load(table.gains, objective * slots + first) * table.slownesses[objective, ray])
        is_longer = (reach > longest) & (numbers != table.owners[0, ray])
        longest, whose, numbers = (
            where(is_longer, reach, longest),
            where(is_longer, numbers, whose),
            numbers + float(LANES),
        )
    best, owner = 0.0, _NOBODY
    for at in range(LANES):
        is_best = lane(longest, at) > best
        best, owner = lane(longest, at) if is_best else best, lane(whose, at) if is_best else owner
    table.reaches[1, ray], table.owners[1, ray] = best, owner
