"""The search space: how an algorithm's coordinates become the user's variables.

A real variable is its own coordinate. Rescaling it to the unit cube would lose everything below 1e-16 of the
box. A log-scale variable is searched by its logarithm, a discrete one by its index, and a fixed one not at all.
One with no useful bounds is searched by its inverse sinh, and a permutation by keys whose ranks it is.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.arrays import Floats, Integers, Records
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import LANES, any_lane, bits_of, first_lanes, load, load_masked
from frogleap.compiled.maths import clip
from frogleap.compiled.rows import copy_row

REAL, WIDE, LOG, WHOLE_LOG, STEPPED, LISTED = range(6)
# Stepped: value = (first + index*stride)/divisor. Listed: value = Space.choices[first + index].
# Wide: value = first + stride*sinh(coordinate).
AXIS = np.dtype(
    [("variable", np.int64), ("kind", np.int64)]
    + [(name, np.float64) for name in ("smallest", "largest", "first", "stride", "divisor")]
)


class Space(NamedTuple):
    lower: Floats  # of each coordinate
    upper: Floats
    axes: Records  # empty where the coordinates are the variables as they stand
    choices: Floats
    template: Floats  # a point with the fixed variables filled in
    orders: Integers  # for each permutation, its first variable and the one past its last
    places: Integers  # room to sort the longest


@inline
def value_at(space: Space, index: int, coordinate: float) -> float:
    axis = space.axes[index]
    if axis.kind == REAL:
        return coordinate
    if axis.kind == LISTED:
        level = min(math.floor(coordinate + 0.5), space.upper[index] - 0.5)
        return float(space.choices[int(axis.first + max(level, 0.0))])
    if coordinate >= space.upper[index]:  # a bound is reached exactly, whatever exp(log(bound)) is
        return float(axis.largest)
    if coordinate <= space.lower[index]:
        return float(axis.smallest)
    if axis.kind == STEPPED:
        value = (axis.first + math.floor(coordinate + 0.5) * axis.stride) / axis.divisor
    elif axis.kind == WIDE:
        value = axis.first + axis.stride * math.sinh(coordinate)
    else:
        value = math.exp(coordinate) if axis.kind == LOG else np.floor(math.exp(coordinate) + 0.5)
    return float(min(max(value, axis.smallest), axis.largest))


@kernel
def coordinate_of(space: Space, index: int, value: float) -> float:
    """The inverse of value_at. A value between two levels gives a coordinate between theirs."""
    axis = space.axes[index]
    coordinate = value
    if axis.kind == STEPPED:
        coordinate = (value * axis.divisor - axis.first) / axis.stride
    elif axis.kind == LISTED:
        coordinate = _place_among_choices(space, axis, int(space.upper[index] - 0.5), value)
    elif axis.kind == WIDE:
        coordinate = math.asinh((value - axis.first) / axis.stride)
    elif axis.kind != REAL:
        coordinate = math.log(value)
    return float(min(max(coordinate, space.lower[index]), space.upper[index]))


@inline
def _place_among_choices(space: Space, axis: Any, high: int, value: float) -> float:
    first, low = int(axis.first), 0
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if space.choices[first + middle] <= value else (low, middle)
    return float(
        low + (value - space.choices[first + low]) / (space.choices[first + high] - space.choices[first + low])
    )


@kernel
def locate(space: Space, point: Floats, coordinates: Floats) -> None:
    for index in range(len(coordinates)):
        coordinates[index] = coordinate_of(space, index, point[space.axes[index].variable])


@kernel
def place(space: Space, coordinates: Floats, first: int, last: int, points: Floats) -> None:
    """Bring these rows of coordinates inside the bounds, and fill the same rows of `points` with their variables.

    Where the space has no axes and nothing is fixed, the two arrays are one.
    """
    width = coordinates.shape[1]
    if _any_outside(space, coordinates, first, last):
        for row in range(first, last):
            for index in range(width):
                x, lower = coordinates[row, index], space.lower[index]
                coordinates[row, index] = min(x, space.upper[index]) if x >= lower else lower
    if len(space.axes) == 0 and width == points.shape[1]:
        return
    for row in range(first, last):
        if width < points.shape[1]:
            copy_row(points, row, space.template, 0, points.shape[1])
        for index in range(len(space.axes)):
            points[row, space.axes[index].variable] = value_at(space, index, coordinates[row, index])


@kernel
def place_in_order(space: Space, coordinates: Floats, first: int, last: int, points: Floats) -> None:
    """As `place`, for a space with permutations."""
    place(space, coordinates, first, last, points)
    for order in range(len(space.orders)):
        start, stop = space.orders[order, 0], space.orders[order, 1]
        for row in range(first, last):
            _rank(points, row, start, stop, space.places)


@inline
def _rank(points: Floats, row: int, start: int, stop: int, places: Integers) -> None:
    """Replace keys by their ranks; the earlier of two equal keys comes first. A Shell sort, with Knuth's gaps."""
    count, gap = stop - start, 1
    for at in range(count):
        places[at] = start + at
    while 3 * gap + 1 < count:
        gap = 3 * gap + 1
    while gap:
        for at in range(gap, count):
            moved, to = places[at], at
            while to >= gap and (points[row, places[to - gap]], places[to - gap]) > (points[row, moved], moved):
                places[to] = places[to - gap]
                to -= gap
            places[to] = moved
        gap //= 3
    for rank in range(count):
        points[row, places[rank]] = rank


@inline
def _any_outside(space: Space, coordinates: Floats, first: int, last: int) -> bool:
    width = coordinates.shape[1]
    for at in range(0, width, LANES):
        present, moved = first_lanes(width - at), bits_of(0.0)
        lower, upper = load_masked(space.lower, at, present), load_masked(space.upper, at, present)
        for row in range(first, last):
            x = load(coordinates, row * width + at)
            moved = moved | (bits_of(x) ^ bits_of(clip(x, lower, upper)))
        if any_lane(present & (moved != 0)):
            return True
    return False
