"""A bounded set of points that keeps those best worth keeping, as SMS-EMOA does (Beume, Naujoks and Emmerich 2007).

One too many, it drops the worst violation, else the point that most others dominate, else the least share of the
hypervolume. The best point of each objective stays. Lower is better throughout.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.arrays import Flags, Floats, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import (
    LANES,
    aligned_zeros,
    any_lane,
    count_lanes,
    first_lanes,
    load,
    padded,
    spread,
    store,
    where,
)
from frogleap.compiled.rows import copy_row
from frogleap.engines.fronts.shares import Shares, clear, enter, foresee, leave, new_shares

MARGIN = 0.1  # the reference point lies this part of each range beyond the front's worst values
_REFRAMING = 0.02  # a smaller move of the frame is not worth new tables
# A point that gains less than this part of what it loses against another does not stretch the frame. With three or
# more objectives, such points can lie very far from the front and still be dominated by none.
_LEAST_TRADE = 1e-3
_PROTECTED = 2.0**52  # more than any share, and exact when added to one
LOW, RANGE, EVER_BEST, EVER_WORST, _NEW_LOW, _NEW_HIGH = range(6)


class Archive(NamedTuple):
    state: Records
    points: Floats  # a row for each slot: there is one more slot than it may keep
    values: Floats  # a row for each objective; NaN unless the slot holds a feasible point
    violations: Floats  # infinite in an empty slot
    firsts: Floats  # the first objective's value, of an infeasible point too
    beaten: Floats  # by how many points
    labels: Floats  # the caller's
    frame: Floats  # see the row names above
    table: Shares


def new_archive(size: int, objectives: int, dimension: int) -> Archive:
    slots = padded(size + 1)
    state = record(members=np.int64, spare=np.int64, best=np.int64, has_table=np.bool_, is_framed=np.bool_)
    violations, firsts, beaten, labels = aligned_zeros(4, slots)
    points, values, frame = np.zeros((size + 1, dimension)), aligned_zeros(objectives, slots), np.zeros((6, objectives))
    archive = Archive(
        state, points, values, violations, firsts, beaten, labels, frame, new_shares(size + 1, objectives)
    )
    archive.values[:], archive.violations[:], frame[EVER_BEST], frame[EVER_WORST] = np.nan, np.inf, np.inf, -np.inf
    return archive


def saved(archive: Archive) -> list[Any]:
    state = archive.state.item()
    return [list(state[:3]), *(array.copy() for array in archive[1:-1])]


def restore(archive: Archive, arrays: list[Any]) -> None:
    archive.state[0] = (*arrays[0], False, False)
    for array, kept in zip(archive[1:-1], arrays[1:], strict=True):
        array[:] = kept


@kernel
def take(archive: Archive, points: Floats, results: Floats, count: int, label: float, strict: bool, kept: Flags) -> int:
    """Each row of `results` has the values and then the violation. Returns how many rows have no valid ones.

    If `strict`, a full archive takes only a point that dominates one of its own.
    """
    state, objectives, invalid = archive.state[0], len(archive.values), 0
    state.is_framed = False
    for row in range(count):
        valid = results[row, objectives] < math.inf
        for objective in range(objectives):
            valid &= abs(results[row, objective]) < math.inf
        invalid += not valid
        slot = state.spare
        kept[row] = valid and _admit(archive, results, row, strict)
        if kept[row]:
            copy_row(archive.points, slot, points, row, points.shape[1])
            archive.labels[slot] = label
    _survey(archive)
    return invalid


@kernel
def drop(archive: Archive, slot: int) -> None:
    if archive.violations[slot] == 0 and archive.state[0].has_table:
        leave(archive.table, slot)
    _release(archive, slot)


@kernel
def _release(archive: Archive, slot: int) -> None:
    if archive.violations[slot] == 0:
        _compare(archive, slot, -1.0)
    _empty(archive, slot)
    archive.state[0].members -= 1
    archive.state[0].spare = slot


@inline
def _empty(archive: Archive, slot: int) -> None:
    archive.violations[slot], archive.beaten[slot] = math.inf, 0.0
    for objective in range(len(archive.values)):
        archive.values[objective, slot], archive.table.gains[objective, slot] = math.nan, 0.0


@inline
def _admit(archive: Archive, results: Floats, row: int, strict: bool) -> bool:
    state, objectives = archive.state[0], len(archive.values)
    slot, is_full = state.spare, state.members == len(archive.points) - 1
    archive.violations[slot], archive.firsts[slot] = results[row, objectives], results[row, 0]
    if results[row, objectives] == 0:
        for objective in range(objectives):
            archive.values[objective, slot] = results[row, objective]
        equals, better, worse = _compare(archive, slot, 0.0)
        if equals > 1 or (is_full and (better > 0 or worse == 0) and (strict or _is_hopeless(archive, slot, better))):
            _empty(archive, slot)
            return False
        _compare(archive, slot, 1.0)
        archive.beaten[slot] = better
    state.members += 1
    if archive.violations[slot] == 0 and state.has_table:
        _foresee(archive, slot)
    worst = _least_worth(archive, slot) if is_full else -1
    if worst == slot:  # as most often, so it never enters the table
        _release(archive, slot)
        return False
    if archive.violations[slot] == 0 and state.has_table:
        enter(archive.table, slot)
    if is_full:
        drop(archive, worst)
    else:
        while archive.violations[state.spare] < math.inf:
            state.spare = (state.spare + 1) % len(archive.points)
    return True


@kernel
def _compare(archive: Archive, slot: int, change: float) -> tuple[int, int, int]:
    """How many points equal this one, itself too, dominate it, and are dominated by it. Those get the `change`."""
    objectives, slots = archive.values.shape
    equals = better = worse = 0
    for first in range(0, slots, LANES):
        theirs, own = load(archive.values, first), spread(archive.values[0, slot])
        as_good, as_bad = theirs <= own, theirs >= own
        for objective in range(1, objectives):
            theirs, own = load(archive.values, objective * slots + first), spread(archive.values[objective, slot])
            as_good, as_bad = as_good & (theirs <= own), as_bad & (theirs >= own)
        equals += count_lanes(as_good & as_bad)
        better += count_lanes(as_good & ~as_bad)
        worse += count_lanes(as_bad & ~as_good)
        store(archive.beaten, first, load(archive.beaten, first) + where(as_bad & ~as_good, change, 0.0))
    return equals, better, worse


@kernel
def _is_hopeless(archive: Archive, slot: int, better: int) -> bool:
    """A quick answer for the dominated points that `_least_worth` would choose."""
    if better == 0 or archive.violations[_largest(archive.violations, len(archive.points), 1.0, slot)] > 0:
        return False
    return bool(better >= archive.beaten[_largest(archive.beaten, len(archive.points), 1.0, slot)])


@kernel
def _largest(numbers: Floats, slots: int, sign: float, preferred: int) -> int:
    """The first slot with the largest number times `sign`, unless the preferred one is level with it."""
    largest, slot = sign * numbers[preferred], preferred
    for first in range(0, slots, LANES):
        if any_lane((load(numbers, first) * sign > largest) & first_lanes(slots - first)):
            for other in range(first, min(first + LANES, slots)):
                if sign * numbers[other] > largest:
                    largest, slot = sign * numbers[other], other
    return slot


@kernel
def _least_worth(archive: Archive, newcomer: int) -> int:
    """Every slot is taken. In a tie, the newcomer goes."""
    slots, worths = len(archive.points), archive.table.room
    worst = _largest(archive.violations, slots, 1.0, newcomer)
    if archive.violations[worst] == 0:
        worst = _largest(archive.beaten, slots, 1.0, newcomer)
    if archive.violations[worst] > 0 or archive.beaten[worst] > 0:
        return worst
    if not archive.state[0].is_framed:
        _reframe(archive, newcomer)
    champions, worst = 0, _largest(worths, slots, -1.0, newcomer)
    while champions < slots - 1 and _is_champion(archive, worst, slots - 1):
        worths[worst] += _PROTECTED
        champions, worst = champions + 1, _largest(worths, slots, -1.0, newcomer)
    for slot in range(slots if champions else 0):
        worths[slot] -= _PROTECTED * (worths[slot] >= _PROTECTED)
    return worst


@kernel
def _is_champion(archive: Archive, slot: int, most: int) -> bool:
    for objective in range(min(len(archive.values), most)):
        slots, own = archive.values.shape[1], archive.values[objective, slot]
        for first in range(0, slots, LANES):
            if any_lane(load(archive.values, objective * slots + first) < own):
                break
        else:
            if _champion(archive, objective) == slot:
                return True
    return False


@kernel
def _champion(archive: Archive, leading: int) -> int:
    """The best feasible point in this objective, with ties settled by those after it. -1 if there is none."""
    objectives, champion, least = len(archive.values), -1, math.inf
    for first in range(0, archive.values.shape[1], LANES):
        if any_lane(load(archive.values, leading * archive.values.shape[1] + first) <= least):
            for slot in range(first, first + LANES):
                wins = archive.values[leading, slot] < least
                if archive.values[leading, slot] == least:
                    at = leading
                    for _ in range(objectives):  # no two points are equal
                        at = (at + 1) % objectives if archive.values[at, slot] == archive.values[at, champion] else at
                    wins = archive.values[at, slot] < archive.values[at, champion]
                if wins:
                    champion, least = slot, archive.values[leading, slot]
    return champion


@kernel
def _survey(archive: Archive) -> None:
    best, frame = _champion(archive, 0), archive.frame
    for slot in range(len(archive.points)):
        if archive.violations[slot] == 0 and archive.beaten[slot] == 0:
            for objective in range(len(archive.values)):
                frame[EVER_BEST, objective] = min(frame[EVER_BEST, objective], archive.values[objective, slot])
                frame[EVER_WORST, objective] = max(frame[EVER_WORST, objective], archive.values[objective, slot])
        elif best < 0 or archive.violations[slot] < archive.violations[best]:
            best = slot
    archive.state[0].best = best


@kernel
def _reframe(archive: Archive, newcomer: int) -> None:
    """Every slot holds a feasible point that none dominates."""
    state, frame, objectives = archive.state[0], archive.frame, len(archive.values)
    for objective in range(objectives):
        frame[_NEW_LOW, objective], frame[_NEW_HIGH, objective] = math.inf, -math.inf
    for slot in range(len(archive.points)):
        inside = True
        for objective in range(objectives):
            frame[_NEW_LOW, objective] = min(frame[_NEW_LOW, objective], archive.values[objective, slot])
            inside &= archive.values[objective, slot] <= frame[_NEW_HIGH, objective]
        if not inside and not (objectives > 2 and frame[RANGE, 0] > 0 and _is_poor_trade(archive, slot)):
            for objective in range(objectives):
                frame[_NEW_HIGH, objective] = max(frame[_NEW_HIGH, objective], archive.values[objective, slot])
    moved = False
    for objective in range(objectives):
        low, span = frame[_NEW_LOW, objective], frame[_NEW_HIGH, objective] - frame[_NEW_LOW, objective]
        span = frame[_NEW_HIGH, objective] = min(span, 1e300) if span > 0 else max(abs(low), 1.0)
        moved |= not abs(low - frame[LOW, objective]) + abs(span - frame[RANGE, objective]) <= _REFRAMING * span
    if moved:
        copy_row(frame, LOW, frame, _NEW_LOW, objectives)
        copy_row(frame, RANGE, frame, _NEW_HIGH, objectives)
    if moved or not state.has_table:
        clear(archive.table)
        for slot in range(len(archive.points)):
            if slot != newcomer:
                _foresee(archive, slot)
                enter(archive.table, slot)
        _foresee(archive, newcomer)
    state.is_framed = state.has_table = True


@inline
def _is_poor_trade(archive: Archive, slot: int) -> bool:
    objectives, slots = archive.values.shape
    for first in range(0, slots, LANES):
        gain = loss = spread(0.0)
        for objective in range(objectives):
            lead = load(archive.values, objective * slots + first) - archive.values[objective, slot]
            lead = lead * (1 / archive.frame[RANGE, objective])
            gain, loss = gain + where(lead > 0.0, lead, 0.0), loss - where(lead < 0.0, lead, 0.0)
        if any_lane(gain < loss * _LEAST_TRADE):
            return True
    return False


@kernel
def _foresee(archive: Archive, slot: int) -> None:
    for objective in range(len(archive.values)):
        inside = (archive.values[objective, slot] - archive.frame[LOW, objective]) / archive.frame[RANGE, objective]
        archive.table.gains[objective, slot] = min(max(1 - inside / (1 + MARGIN), 0.0), 1 + MARGIN)
    foresee(archive.table, slot)
