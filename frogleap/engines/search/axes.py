"""Lays out the search space of a model's variables."""

import math
from fractions import Fraction

import numpy as np

from frogleap.common.arrays import Flags
from frogleap.engines.search.space import AXIS, LISTED, LOG, REAL, STEPPED, WHOLE_LOG, Space
from frogleap.problems.domains import Domains, as_typed


def build_space(domains: Domains, *, with_axes: bool = False) -> Space:
    lower, upper = domains.lower.copy(), domains.upper.copy()
    if not (with_axes or (domains.discrete | domains.logarithmic | domains.fixed).any()):
        return Space(lower, upper, np.zeros(0, AXIS), np.zeros(0), lower)
    choices: list[float] = []
    axes, ranges = [], []
    for position in np.flatnonzero(~domains.fixed).tolist():
        (kind, *details), (low, high) = _axis(domains, position, choices)
        if low < high:
            axes.append((position, kind, lower[position], upper[position], *details))
            ranges.append((low, high))
    lowest, highest = np.array(ranges, dtype=np.float64).reshape(-1, 2).T.copy()
    return Space(lowest, highest, np.array(axes, AXIS), np.array(choices, np.float64), lower)


def _axis(domains: Domains, position: int, choices: list[float]) -> tuple[tuple[float, ...], tuple[float, float]]:
    """The axis's kind, first, stride and divisor, and the range of its coordinate."""
    if (values := domains.listed.get(position)) is not None:
        choices += values.tolist()
        return (LISTED, len(choices) - len(values), 0, 0), (-0.5, len(values) - 0.5)
    lower, upper, step = (float(column[position]) for column in (domains.lower, domains.upper, domains.step))
    if domains.logarithmic[position] and step:
        return (WHOLE_LOG, 0, 0, 0), (math.log(lower - 0.5), math.log(upper + 0.5))
    if domains.logarithmic[position]:
        return (LOG, 0, 0, 0), (math.log(lower), math.log(upper))
    if not step:
        return (REAL, 0, 0, 0), (lower, upper)
    first, last, stride = map(as_typed, (lower, upper, step))
    divisor = math.lcm(first.denominator, stride.denominator)
    if max(abs(first), abs(last), stride, Fraction(1)) * divisor > 2**52:
        divisor = 1
    return (STEPPED, float(first * divisor), float(stride * divisor), divisor), (-0.5, domains.steps[position] + 0.5)


def discrete_coordinates(space: Space) -> Flags:
    return space.axes["kind"] >= STEPPED if len(space.axes) else np.zeros(len(space.lower), np.bool_)
