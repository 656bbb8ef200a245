"""Lays out the search space of a model's variables."""

import math
from fractions import Fraction

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.engines.placing.space import AXIS, LISTED, LOG, REAL, STEPPED, WHOLE_LOG, WIDE, Space
from frogleap.problems.domains import Domains, as_typed

# An axis's kind, first, stride and divisor, and the range of its coordinate.
_Axis = tuple[tuple[float, ...], tuple[float, float]]
_PLAIN: tuple[float, ...] = (REAL, 0, 0, 0)
_WIDE_REACH = 1e9  # from the nearest point to 0, where there is no bound; or a thousand times the start's distance
_WIDE_UNIT = 1e-2  # nearer than this, a wide axis is linear


def build_space(
    domains: Domains, *, with_axes: bool = False, wide: Flags | None = None, start: Floats | None = None
) -> Space:
    """The variables in `wide` are searched by order of magnitude, on a scale that shows the start."""
    lower, upper = domains.lower.copy(), domains.upper.copy()
    orders = np.array([(each.start, each.stop) for each in domains.permutations], np.int64).reshape(-1, 2)
    places = np.zeros(max(map(len, domains.permutations), default=0), np.int64)
    if not (with_axes or wide is not None or (domains.discrete | domains.logarithmic | domains.fixed).any()):
        return Space(lower, upper, np.zeros(0, AXIS), np.zeros(0), lower, orders, places)
    keys = {position for first, stop in orders.tolist() for position in range(first, stop)}
    choices: list[float] = []
    axes, ranges = [], []
    for position in np.flatnonzero(~domains.fixed).tolist():
        if position in keys:
            (kind, *details), (low, high) = _PLAIN, (lower[position] - 0.5, upper[position] + 0.5)
        elif wide is not None and start is not None and wide[position]:
            (kind, *details), (low, high) = _wide_axis(lower, upper, position, float(start[position]))
        else:
            (kind, *details), (low, high) = _axis(domains, position, choices)
        if low < high:
            axes.append((position, kind, lower[position], upper[position], *details))
            ranges.append((low, high))
    lowest, highest = np.array(ranges, dtype=np.float64).reshape(-1, 2).T.copy()
    return Space(lowest, highest, np.array(axes, AXIS), np.array(choices, np.float64), lower, orders, places)


def _wide_axis(lower: Floats, upper: Floats, position: int, start: float) -> _Axis:
    """Also closes the variable's open sides."""
    center = min(max(0.0, lower[position]), upper[position])
    distance = abs(start - center)
    unit = max(min(_WIDE_UNIT, distance / 100 or 1), 1e-200, 1e-8 * abs(center))
    reach = min(max(_WIDE_REACH, 1e3 * distance, abs(center)), 1e306)
    lower[position] = min(center - reach, start) if math.isinf(lower[position]) else lower[position]
    upper[position] = max(center + reach, start) if math.isinf(upper[position]) else upper[position]
    unit = max(unit, 1e-300 * (upper[position] - lower[position]))
    low, high = (math.asinh((bound - center) / unit) for bound in (lower[position], upper[position]))
    return (WIDE, center, unit, 0), (low, high)


def _axis(domains: Domains, position: int, choices: list[float]) -> _Axis:
    if (values := domains.listed.get(position)) is not None:
        choices += values.tolist()
        return (LISTED, len(choices) - len(values), 0, 0), (-0.5, len(values) - 0.5)
    lower, upper, step = (float(column[position]) for column in (domains.lower, domains.upper, domains.step))
    if domains.logarithmic[position] and step:
        return (WHOLE_LOG, 0, 0, 0), (math.log(lower - 0.5), math.log(upper + 0.5))
    if domains.logarithmic[position]:
        return (LOG, 0, 0, 0), (math.log(lower), math.log(upper))
    if not step:
        return _PLAIN, (lower, upper)
    first, last, stride = map(as_typed, (lower, upper, step))
    divisor = math.lcm(first.denominator, stride.denominator)
    if max(abs(first), abs(last), stride, Fraction(1)) * divisor > 2**52:
        divisor = 1
    return (STEPPED, float(first * divisor), float(stride * divisor), divisor), (-0.5, domains.steps[position] + 0.5)


def discrete_coordinates(space: Space) -> Flags:
    return space.axes["kind"] >= STEPPED if len(space.axes) else np.zeros(len(space.lower), np.bool_)
