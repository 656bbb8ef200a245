"""The feasibility rule (Deb 2000), by which every algorithm and the run itself compare points."""

import math

import numpy as np

from frogleap.common.arrays import Floats, Integers
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import (
    LANES,
    Mask,
    Reals,
    Words,
    any_lane,
    bits_of,
    count_lanes,
    first_lanes,
    from_bits,
    lane,
    load,
    load_masked,
    spread,
    where,
)

# A merge's branches can't be predicted, so up to these sizes, comparisons in vector lanes are quicker.
_MOST_TO_RANK_BY_COUNTING, _MOST_TO_RANK_BY_BUCKETS = 256, 2048
_POINTS_TO_A_BUCKET = 5


@inline
def beats(value: float, violation: float, other_value: float, other_violation: float) -> bool:
    """The smaller violation wins, and between equal violations the smaller value."""
    return (violation < other_violation) | ((violation == other_violation) & (value < other_value))


@kernel
def rank(values: Floats, violations: Floats, count: int, order: Integers, scratch: Integers) -> None:
    """Fill order[:count] with the indices of the first `count` points, best first. Ties keep their order."""
    if count > _MOST_TO_RANK_BY_BUCKETS or not are_equal(violations, count):
        _rank_by_merging(values, violations, count, order, scratch)
    elif count > _MOST_TO_RANK_BY_COUNTING:
        _rank_by_buckets(values, count, order, scratch)
    else:
        _rank_by_counting(values, count, order, scratch)


@inline
def are_equal(numbers: Floats, count: int) -> bool:
    whole, first = count - count % LANES, bits_of(spread(numbers[0]))
    rest = first_lanes(count - whole)
    apart = bits_of(where(rest, load_masked(numbers, whole, rest), numbers[0])) ^ first
    for start in range(0, whole, LANES):
        apart = apart | (bits_of(load(numbers, start)) ^ first)
    return not any_lane(apart != 0)


@inline
def _ones(mask: Mask) -> Words:
    """Counting in whole numbers saves an instruction, since a comparison gives -1 as it is."""
    return bits_of(where(mask, from_bits(1), 0.0))


@inline
def _as_reals(counts: Words) -> Reals:
    return from_bits(counts | bits_of(2.0**52)) - 2.0**52


@inline
def _rank_by_counting(values: Floats, count: int, order: Integers, ties: Integers) -> None:
    """A point's place is the number of its betters, plus the number of its equals that were placed before it."""
    whole = count - count % LANES
    rest = where(first_lanes(count - whole), load_masked(values, whole, first_lanes(count - whole)), math.inf)
    for place in range(count):
        ties[place] = 0
    for index in range(count):
        own = values[index]
        betters = count_lanes(rest < own)
        for start in range(0, whole, LANES):
            betters += count_lanes(load(values, start) < own)
        order[np.uint64(betters + ties[np.uint64(betters)])] = index
        ties[np.uint64(betters)] += 1


@inline
def _rank_by_buckets(values: Floats, count: int, order: Integers, places: Integers) -> None:
    """Count a point's betters among a sample only. That sorts the points into buckets, and insertion does the rest."""
    firsts, buckets = order, count // _POINTS_TO_A_BUCKET + 1
    for bucket in range(buckets + 1):
        firsts[bucket] = 0
    for start in range(0, count, LANES):
        own, betters = load_masked(values, start, first_lanes(count - start)), bits_of(0.0)
        for sample in range(np.uint64(buckets - 1)):
            betters = betters + _ones(values[sample * np.uint64(_POINTS_TO_A_BUCKET)] < own)
        found = _as_reals(betters)
        for index in range(start, min(start + LANES, count)):
            places[index] = int(lane(found, index - start))
    for index in range(count):
        firsts[np.uint64(places[index] + 1)] += 1
    for bucket in range(buckets):
        firsts[bucket + 1] += firsts[bucket]
    for index in range(count):
        own_bucket = np.uint64(places[index])
        places[index] = firsts[own_bucket]
        firsts[own_bucket] += 1
    for index in range(count):
        order[np.uint64(places[index])] = index
    for place in range(1, count):
        index, free = order[place], place
        while free > 0 and values[np.uint64(index)] < values[np.uint64(order[free - 1])]:
            order[free], free = order[free - 1], free - 1
        order[free] = index


@kernel
def _rank_by_merging(values: Floats, violations: Floats, count: int, order: Integers, scratch: Integers) -> None:
    for index in range(count):
        order[index] = index
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            left, right = start, middle
            for place in range(start, end):
                first, second = order[min(left, middle - 1)], order[min(right, end - 1)]
                second_is_better = beats(values[second], violations[second], values[first], violations[first])
                from_right = (left == middle) | ((right < end) & second_is_better)
                scratch[place] = second if from_right else first
                right += from_right
                left += not from_right
        for index in range(count):
            order[index] = scratch[index]
        width *= 2
