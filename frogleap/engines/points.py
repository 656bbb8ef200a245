"""Points of a model's domains: the nearest allowed one, a first guess, and random starts."""

import math
from dataclasses import replace

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.problems.domains import Domains, as_typed

_VAGUE_WIDTH = 1e4  # times the size of a variable's value: bounds this far apart say "no idea"
_ROUNDING = 1e-13
_NEAR = 10.0  # times that size: how far a search around a point reaches


def snapped(domains: Domains, x: Floats) -> Floats:
    """The nearest point that the domains allow. A permutation takes the ranks of its numbers."""
    point = np.clip(x, domains.lower, domains.upper) + 0.0  # no negative zero
    whole = (domains.step == 1) & (np.floor(domains.lower) == domains.lower)
    point[whole] = np.rint(point[whole]) + 0.0
    for position in np.flatnonzero((domains.step > 0) & ~whole).tolist():
        first, stride = as_typed(domains.lower[position]), as_typed(domains.step[position])
        level = round((as_typed(point[position]) - first) / stride)
        point[position] = min(float(first + level * stride), domains.upper[position])
    for position, values in domains.listed.items():
        point[position] = values[np.abs(values - point[position]).argmin()]
    for places in domains.permutations:
        point[places.start : places.stop] = x[places.start : places.stop].argsort(kind="stable").argsort()
    return point


def tidied(domains: Domains, x: Floats) -> Floats:
    """With each number that is a short decimal but for rounding made that decimal: 3, not 2.9999999999999996."""
    with np.errstate(all="ignore"):
        unit = 10.0 ** np.clip(7 - np.floor(np.log10(np.abs(x))), 0, 22)  # these powers of ten are exact
        short = np.rint(x * unit) / unit
    tidy = np.where((np.abs(short - x) <= _ROUNDING * np.abs(x)) & ~domains.discrete, short, x)
    return np.clip(tidy, domains.lower, domains.upper)


def vague(domains: Domains, x: Floats | None = None) -> Flags:
    """The variables whose bounds say little about where the answer lies, as seen from this point."""
    at = np.clip(0.0, domains.lower, domains.upper) if x is None else x
    flags: Flags = (domains.upper - domains.lower > _VAGUE_WIDTH * np.maximum(np.abs(at), 1)) & ~domains.logarithmic
    flags[list(domains.listed)] = False
    for places in domains.permutations:
        flags[places.start : places.stop] = False
    return flags


def first_guess(domains: Domains) -> Floats:
    """The middle of the box. Where that means nothing, 1 or just inside the bound nearest to it."""
    lower, upper = domains.lower, domains.upper
    with np.errstate(all="ignore"):
        margin = np.maximum(1, 0.01 * np.abs(np.clip(0.0, lower, upper)))
        guess = np.where(vague(domains), np.clip(1.0, lower + margin, upper - margin), lower / 2 + upper / 2)
        by_decades = np.where(upper < math.inf, np.sqrt(lower) * np.sqrt(upper), np.maximum(1, _NEAR * lower))
    return snapped(domains, np.where(domains.logarithmic, by_decades, guess))


def around(domains: Domains, x: Floats, narrowed: Flags) -> Domains:
    """The domains with these variables held near the point. Such a box is for searching, never for a proof."""
    reach = _NEAR * np.maximum(np.maximum(np.abs(x), 1), domains.step)
    stride = np.where(domains.step > 0, domains.step, 1)
    reach = np.where(domains.step > 0, np.ceil(reach / stride) * stride, reach)
    with np.errstate(over="ignore"):
        lower = np.where(narrowed, np.maximum(domains.lower, np.maximum(x - reach, -1e307)), domains.lower)
        upper = np.where(narrowed, np.minimum(domains.upper, np.minimum(x + reach, 1e307)), domains.upper)
    lower = np.where((domains.step > 0) & (domains.step != 1), domains.lower, lower)  # steps count from there
    steps = np.where(narrowed & (domains.step > 0), np.rint((upper - lower) / stride), domains.steps)
    return replace(domains, lower=np.minimum(lower, x), upper=np.maximum(upper, x), steps=steps)


def scattered(domains: Domains, random: np.random.Generator, count: int, x: Floats) -> Floats:
    """Random points, a row each, with discrete variables not rounded. Vague ones are drawn by order of magnitude."""
    loose = vague(domains) | domains.open
    box = around(domains, x, domains.open)
    shares = random.random((count, len(x)))
    with np.errstate(all="ignore"):
        by_decades = box.lower * (box.upper / box.lower) ** shares
        points = np.where(domains.logarithmic, by_decades, box.lower + shares * (box.upper - box.lower))
    if loose.any():
        # A row's variables are of like size, as in most models, give or take a decade.
        decades = random.normal(0, 1, (count, 1)) * random.choice([0.5, 1, 3], (count, 1))
        sizes = np.where(random.random((count, 1)) < 0.5, 1, np.clip(np.abs(x), 1e-12, 1e100))
        steps = sizes * 10 ** (decades + random.normal(0, 0.3, shares.shape)) * random.normal(0, 1, shares.shape)
        origin = np.clip(0.0, domains.lower, domains.upper)
        drawn = origin + steps
        drawn = np.where((drawn < domains.lower) | (drawn > domains.upper), origin - steps, drawn)
        evenly = (random.random((count, 1)) < 0.25) & ~domains.open
        points = np.where(loose & ~evenly & ~domains.logarithmic, drawn, points)
    return np.clip(points, domains.lower, domains.upper)
