"""The feasibility rule (Deb 2000), by which every algorithm and the run itself compare points."""

import numpy as np

from frogleap.arrays import Floats, Integers
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import (
    LANES,
    Mask,
    Words,
    any_lane,
    bits_of,
    first_lanes,
    from_bits,
    lane,
    load_masked,
    where,
)

# Up to here, counting each point's betters in vector lanes beats a merge, whose branches can't be predicted.
_MOST_TO_RANK_BY_COUNTING = 512


@inline
def beats(value: float, violation: float, other_value: float, other_violation: float) -> bool:
    """The smaller violation wins, and between equal violations the smaller value."""
    return (violation < other_violation) | ((violation == other_violation) & (value < other_value))


@kernel
def rank(values: Floats, violations: Floats, count: int, order: Integers, scratch: Integers) -> None:
    """Fill order[:count] with the indices of the first `count` points, best first. Ties keep their order."""
    if count <= _MOST_TO_RANK_BY_COUNTING and _are_equal(violations, count):
        _rank_by_counting(values, count, order)
    else:
        _rank_by_merging(values, violations, count, order, scratch)


@inline
def _are_equal(numbers: Floats, count: int) -> bool:
    for start in range(0, count, LANES):
        present = first_lanes(count - start)
        if any_lane(present & (load_masked(numbers, start, present) != numbers[0])):
            return False
    return True


@inline
def _ones(mask: Mask) -> Words:
    """Counting in whole numbers saves an instruction, since a comparison gives -1 as it is."""
    return bits_of(where(mask, from_bits(1), 0.0))


@inline
def _rank_by_counting(values: Floats, count: int, order: Integers) -> None:
    for start in range(0, count, LANES):
        end = min(start + LANES, count)
        own, betters = load_masked(values, start, first_lanes(count - start)), bits_of(0.0)
        for other in range(start):
            betters = betters + _ones(values[other] <= own)
        for other in range(start, end):
            wins_tie = (values[other] == own) & ~first_lanes(other - start + 1)
            betters = betters + _ones((values[other] < own) | wins_tie)
        for other in range(np.uint64(end), np.uint64(count)):
            betters = betters + _ones(values[other] < own)
        places = from_bits(betters | bits_of(2.0**52)) - 2.0**52
        for index in range(start, end):
            order[int(lane(places, index - start))] = index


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
