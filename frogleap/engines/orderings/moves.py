"""Random changes to a point, which keep every variable on its domain."""

import math
from typing import Any

import numpy as np

from frogleap.common.arrays import Floats, Integers
from frogleap.compiled import inline, kernel
from frogleap.compiled.random import Generator, below, uniform
from frogleap.engines.orderings.axes import LOGARITHMIC, REAL, STEPPED, UNORDERED, Axes, level_of, value_at

# Each of the first five is between any two places. With NEAR added, it is mostly between close ones.
SWAP, INSERT, REVERSE, MOVE_BLOCK, RENUMBER = range(5)
NEAR = 5
CHANGE, EXCHANGE, TRANSFER, TWO_MOVES = range(2 * NEAR, 2 * NEAR + 4)
KINDS = TWO_MOVES + 1
_DECADES = 7.0  # between the longest step of a real variable and its shortest


def kinds_for(axes: Axes) -> Integers:
    kinds = [*range(2 * NEAR)] if len(axes.permutations) else []
    return np.array([*kinds, *(CHANGE, EXCHANGE, TRANSFER)[: 3 if len(axes.axes) > 1 else len(axes.axes)], TWO_MOVES])


@kernel
def move(axes: Axes, kind: int, x: Floats, generator: Generator) -> bool:
    """Any kind but TWO_MOVES. Returns whether it changed a real variable."""
    if kind < CHANGE:
        row = below(generator, len(axes.permutations))
        start = axes.permutations[row, 0]
        _reorder(kind, x[start : start + axes.permutations[row, 1]], generator)
        return False
    count = len(axes.axes)
    index = below(generator, count)
    axis = axes.axes[index]
    old = x[axis.variable]
    if kind == CHANGE:
        _change(axes, axis, x, generator)
        return bool(axis.kind < STEPPED)
    other = axes.axes[(index + 1 + below(generator, count - 1)) % count]
    for _ in range(4):  # equal values would stay as they are
        if kind == EXCHANGE and x[other.variable] == old:
            other = axes.axes[below(generator, count)]
    if kind == EXCHANGE:
        _set(axes, axis, x, x[other.variable])
        _set(axes, other, x, old)
    else:  # keeps their sum
        _change(axes, axis, x, generator)
        _set(axes, other, x, x[other.variable] - (x[axis.variable] - old))
    return bool(min(axis.kind, other.kind) < STEPPED)


@inline
def _mostly_small(generator: Generator, largest: int) -> int:
    """From 1 to `largest`."""
    share = uniform(generator)
    return 1 + int(largest * share * share * share)


@inline
def _reorder(kind: int, order: Floats, generator: Generator) -> None:
    size = len(order)
    if kind >= NEAR:
        distance = _mostly_small(generator, min(size - 1, 40))
        low = below(generator, size - distance)
        high = low + distance
    else:
        one, other = below(generator, size), below(generator, size - 1)
        low, high = min(one, other), max(one, other + (other >= one))
    kind, rising = kind % NEAR, uniform(generator) < 0.5
    if kind == SWAP:
        order[low], order[high] = order[high], order[low]
    elif kind == REVERSE:
        _reverse(order, low, high)
    elif kind == RENUMBER:  # an insertion, where the permutation gives each item's place
        source, target, shift = (low, high, -1.0) if rising else (high, low, 1.0)
        for place in range(size):
            item = order[place]
            order[place] = target if item == source else item + shift if low <= item <= high else item
    else:
        length = 1 if kind == INSERT else min(1 + _mostly_small(generator, high - low), high - low)
        turned = kind == MOVE_BLOCK and uniform(generator) < 0.3
        split = low + length if rising else high + 1 - length
        if not (turned and rising):
            _reverse(order, low, split - 1)
        if not (turned and not rising):
            _reverse(order, split, high)
        _reverse(order, low, high)


@inline
def _reverse(order: Floats, low: int, high: int) -> None:
    for offset in range((high - low + 1) // 2):
        one, other = np.uint64(low + offset), np.uint64(high - offset)
        order[one], order[other] = order[other], order[one]


@kernel
def _change(axes: Axes, axis: Any, x: Floats, generator: Generator) -> None:
    level, span = level_of(axes, axis, x[axis.variable]), axis.high - axis.low
    sign, share = 1.0 if uniform(generator) < 0.5 else -1.0, uniform(generator)
    if axis.kind == UNORDERED:
        level = (level + 1 + math.floor(share * span)) % (span + 1)
    elif axis.kind == LOGARITHMIC:
        level *= math.exp(sign * min(math.log(axis.high / axis.low), 30.0) * 10 ** (-_DECADES * share * share))
    else:
        # Wide bounds say little about the size of a step, so half of all steps go by the value itself.
        reach = span if span < math.inf and uniform(generator) < 0.5 else min(span, 10 * max(abs(level), 1.0))
        if axis.kind == REAL:
            level += sign * reach * 10 ** (-_DECADES * share * share)
        else:
            sign = 1.0 if level == axis.low else -1.0 if level == axis.high else sign
            level += sign * np.floor((reach + 1) ** share)
    x[axis.variable] = value_at(axes, axis, min(max(level, axis.low, -1e300), axis.high, 1e300))


@kernel
def _set(axes: Axes, axis: Any, x: Floats, value: float) -> None:
    x[axis.variable] = value_at(axes, axis, min(max(level_of(axes, axis, value), axis.low), axis.high))
