"""Quantities that move in steps. For those, `a < b` is the same as `a <= b - step`, and needs no tolerance."""

import numpy as np

from frogleap.common.arrays import Floats, Integers
from frogleap.structure.affine import Affine, totals

_DENOMINATORS = (1.0, 63e6)  # whole numbers; then six decimals, thirds and sevenths
_ROUNDING = 1e-12


def common_grain(owners: Integers, numbers: Floats, count: int) -> Floats:
    """For each owner, the largest amount of which all its numbers are multiples: NaN if none, 0 if all are 0."""
    grains = np.full(count, np.nan)
    for denominator in _DENOMINATORS:
        scaled = np.abs(numbers) * denominator
        whole = (np.abs(scaled - np.rint(scaled)) <= 1e-15 * scaled) & (scaled < 2.0**46)
        divisors = np.zeros(count, np.int64)
        np.gcd.at(divisors, owners[whole], np.rint(scaled[whole]).astype(np.int64))
        grains = np.where(np.isnan(grains) & (totals(owners, ~whole, count) == 0), divisors / denominator, grains)
    return grains


def lattice_of(rows: Affine, grain: Floats, base: Floats) -> tuple[Floats, Floats]:
    """Each row is its base plus a multiple of its grain, given the same of the columns. A real column's is NaN."""
    return common_grain(rows.rows, rows.values * grain[rows.columns], len(rows)), rows.at(base)


def highest_below_zero(grain: Floats, base: Floats, strictly: bool) -> Floats:
    steps = -base / grain
    slack = _ROUNDING * (1 + np.abs(steps))
    return base + grain * (np.ceil(steps - slack) - 1 if strictly else np.floor(steps + slack))  # type: ignore[no-any-return]


def inward(lower: Floats, upper: Floats, grain: Floats, base: Floats) -> tuple[Floats, Floats]:
    """The first and the last value of the lattice within these bounds, if there is a lattice."""
    low, high = (lower - base) / grain, (upper - base) / grain
    first, last = np.ceil(low - 1e-9 * (1 + np.abs(low))), np.floor(high + 1e-9 * (1 + np.abs(high)))
    on = (grain > 0) & (first <= last)
    return np.where(on & (first > low), base + grain * first, lower), np.where(
        on & (last < high), base + grain * last, upper
    )
