"""What each point alone adds to a front's hypervolume, in any number of objectives.

Rays leave the reference point in evenly spread directions. A point that reaches t along a ray covers t^m there
(Shang, Ishibuchi and Ni 2020), and its share is what it covers beyond the runner-up. Covers are whole numbers, so the
sums are exact: tables that were kept up to date equal tables that are built afresh, and no checkpoint needs them.
"""

from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import LANES, aligned_zeros, any_lane, lane, load, padded, rint, spread, store
from frogleap.compiled.maths import maximum, minimum

_RAYS_PER_POINT, _FEWEST_RAYS = 16, 256
_UNIT = 2.0**36  # of a cover, which is at most about 1
_NOBODY = -1.0


class Shares(NamedTuple):
    gains: Floats  # a row for each objective: how far each slot lies inside the reference; 0 for an empty one
    slownesses: Floats  # a row for each objective: 1 over each ray's part along it
    covers: Floats  # along each ray: the best and the second best
    owners: Floats  # their slots
    shares: Floats  # of each slot
    room: Floats


def directions(count: int, objectives: int) -> Floats:
    """Evenly over the simplex, a row each: the gaps between the sorted coordinates of a lattice."""
    root = 2.0
    for _ in range(60):  # of x^(m-1) = x + 1, whose powers are far from rational
        root = (1 + root) ** (1 / max(objectives - 1, 2))
    steps = np.cumprod([1 / count, *[1 / root] * (objectives - 2)])
    steps[1:] *= count
    cuts = np.sort((np.arange(count)[:, None] + 0.5) * steps % 1, axis=1)
    return np.maximum(np.diff(cuts, prepend=0, append=1), 1e-9)


def new_shares(slots: int, objectives: int) -> Shares:
    rays = padded(max(_RAYS_PER_POINT * slots, _FEWEST_RAYS))
    slownesses = aligned_zeros(objectives, rays)
    slownesses[:] = 1 / (objectives * directions(rays, objectives).T)
    tables = aligned_zeros(2, rays), aligned_zeros(2, rays), aligned_zeros(padded(slots)), aligned_zeros(padded(slots))
    return Shares(aligned_zeros(objectives, padded(slots)), slownesses, *tables)


@inline
def _cover(reach: Floats, objectives: int) -> Floats:
    cover = reach * _UNIT
    for _ in range(objectives - 1):
        cover = cover * reach
    return rint(cover)  # type: ignore[no-any-return]


@kernel
def clear(table: Shares) -> None:
    for ray in range(table.covers.shape[1]):
        table.covers[0, ray] = table.covers[1, ray] = 0.0
        table.owners[0, ray] = table.owners[1, ray] = _NOBODY
    for slot in range(len(table.shares)):
        table.shares[slot] = 0.0


@kernel
def enter(table: Shares, slot: int) -> None:
    """Its gains are filled in."""
    objectives, rays = table.slownesses.shape
    for first in range(0, rays, LANES):
        reach = load(table.slownesses, first) * table.gains[0, slot]
        for objective in range(1, objectives):
            reach = minimum(reach, load(table.slownesses, objective * rays + first) * table.gains[objective, slot])
        covers = _cover(reach, objectives)
        if any_lane(covers > load(table.covers, rays + first)):
            for at in range(LANES):
                if lane(covers, at) > table.covers[1, first + at]:
                    _credit(table, first + at, -1.0)
                    _rank(table, first + at, lane(covers, at), slot)
                    _credit(table, first + at, 1.0)


@kernel
def leave(table: Shares, slot: int) -> None:
    objectives, rays = table.slownesses.shape
    for objective in range(objectives):
        table.gains[objective, slot] = 0.0
    own = spread(float(slot))
    for first in range(0, rays, LANES):
        if any_lane((load(table.owners, first) == own) | (load(table.owners, rays + first) == own)):
            for ray in range(first, first + LANES):
                if table.owners[0, ray] == slot or table.owners[1, ray] == slot:
                    _credit(table, ray, -1.0)
                    _rank_anew(table, ray)
                    _credit(table, ray, 1.0)


@inline
def _credit(table: Shares, ray: int, sign: float) -> None:
    if table.owners[0, ray] != _NOBODY:
        table.shares[int(table.owners[0, ray])] += sign * (table.covers[0, ray] - table.covers[1, ray])


@inline
def _rank(table: Shares, ray: int, cover: float, slot: int) -> None:
    if cover > table.covers[0, ray]:
        table.covers[1, ray], table.owners[1, ray] = table.covers[0, ray], table.owners[0, ray]
        table.covers[0, ray], table.owners[0, ray] = cover, slot
    elif cover > table.covers[1, ray]:
        table.covers[1, ray], table.owners[1, ray] = cover, slot


@inline
def _rank_anew(table: Shares, ray: int) -> None:
    objectives, slots = table.gains.shape
    best = second = spread(0.0)  # in each lane
    for first in range(0, slots, LANES):
        reach = load(table.gains, first) * table.slownesses[0, ray]
        for objective in range(1, objectives):
            reach = minimum(reach, load(table.gains, objective * slots + first) * table.slownesses[objective, ray])
        covers = _cover(reach, objectives)
        store(table.room, first, covers)
        best, second = maximum(best, covers), maximum(second, minimum(best, covers))
    largest, runner_up = 0.0, 1.0
    for at in range(LANES):
        runner_up = max(runner_up, lane(second, at), min(largest, lane(best, at)))
        largest = max(largest, lane(best, at))
    table.covers[0, ray] = table.covers[1, ray] = 0.0
    table.owners[0, ray] = table.owners[1, ray] = _NOBODY
    for first in range(0, slots, LANES):
        if any_lane(load(table.room, first) >= runner_up):
            for slot in range(first, first + LANES):
                _rank(table, ray, table.room[slot], slot)
