"""Whether a row is the sum or a statistic of others, and how likely that is to be mere chance."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from frogleap.tables.words import Family

Floats = NDArray[np.float64]

_MOST_DECIMALS = 9


class Match(NamedTuple):
    share: float  # of the row's filled cells that agree
    chance: float  # that unrelated numbers would agree as well


NO_MATCH = Match(0.0, 1.0)


def last_places(values: Floats) -> Floats:
    """What one in the last written place is worth: 0.01 for 2.33, and 1 for whole numbers."""
    values = np.nan_to_num(values)
    places: Floats = 10.0**-_MOST_DECIMALS * np.maximum(np.abs(values), 1e-300)
    for decimals in range(_MOST_DECIMALS, -1, -1):
        scaled = values * 10.0**decimals
        places[np.abs(scaled - np.round(scaled)) <= 1e-13 * np.abs(scaled)] = 10.0**-decimals
    return places


def sum_match(row: Floats, sums: Floats, count: int, places: Floats, rounded: bool) -> Match:
    """With `rounded`, the terms may have had more digits when they were added than they are shown with."""
    error = np.abs(row - sums)
    slack = 1e-11 * np.abs(sums) + 1e-3 * places
    if rounded:
        drift = np.maximum(places * (1 + count**0.5) / 2, last_places(row) / 2)
        slack = np.maximum(slack, np.minimum(drift, 0.02 * np.abs(sums)))
    agree = error <= slack
    telling = agree & (sums != 0)
    if not telling.any():
        return NO_MATCH
    chances = np.minimum(np.maximum(places, 2 * error)[telling] / np.abs(sums[telling]), 1)
    return Match(float(agree.sum() / np.isfinite(row).sum()), float(chances.prod()))


def chance_of_sum(row: Floats, terms: Floats, places: Floats) -> float:
    """A stricter count, for a row with nothing but its sums to give it away."""
    terms = np.nan_to_num(terms)
    chance = 1.0
    seen: list[Floats] = []
    repeats = (np.abs(terms - row) <= 1e-4 * np.abs(row)).any(
        axis=0
    )  # the other terms cancel, or are too small to tell
    for column in np.flatnonzero((np.nan_to_num(row) != 0) & ~repeats):
        shares = terms[:, column] / row[column]
        # A column that is a multiple of another adds up whenever that one does.
        if not any(np.allclose(shares, other, atol=0.002) for other in seen):
            steps = _common_step(terms[:, column], float(places[column]))
            dwarfs = len(terms) > 3 and np.abs(shares).max() < 0.45
            chance *= min(steps / abs(row[column]), 1) * (0.1 ** min(len(terms) - 3, 4) if dwarfs else 1)
        seen.append(shares)
    return chance


def _common_step(terms: Floats, place: float) -> float:
    """Round numbers, such as 100, 200 and 300, add up more easily than their digits suggest."""
    counts = np.round(terms / place)
    return place * float(np.gcd.reduce(counts.astype(np.int64))) if np.abs(counts).max() < 2**53 else place


def statistic_match(row: Floats, terms: Floats, families: Iterable[Family]) -> Match:
    """The statistic that agrees in most columns."""
    places = last_places(row)
    best = NO_MATCH
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # a column may have no numbers in these rows
        scale = np.nanmax(terms, axis=0) - np.nanmin(terms, axis=0)
        for family in families:
            for statistic in _statistics(terms, family):
                agree = np.abs(row - statistic) <= np.minimum(0.51 * places, 0.05 * np.abs(statistic)) + 1e-12 * scale
                chances = np.minimum(places / scale, 1)[agree & (scale > 0)]
                match = Match(float(agree.sum() / np.isfinite(row).sum()), float(chances.prod()))
                best = max(best, match, key=lambda each: (each.share, -each.chance))
    return best


def _statistics(terms: Floats, family: Family) -> list[Floats]:
    count = np.isfinite(terms).sum(axis=0).astype(float)
    if family == "count":
        return [count]
    if family == "order":
        return [np.nanmin(terms, axis=0), np.nanmax(terms, axis=0), np.nanmedian(terms, axis=0)]
    mean = np.nanmean(terms, axis=0)
    if family != "spread":
        return [mean]
    deviations = [np.nanstd(terms, axis=0, ddof=lost) for lost in (0, 1)]
    relative = deviations[1] / mean
    span = np.nanmax(terms, axis=0) - np.nanmin(terms, axis=0)
    return [*deviations, *np.square(deviations), deviations[1] / np.sqrt(count), relative, 100 * relative, span]
