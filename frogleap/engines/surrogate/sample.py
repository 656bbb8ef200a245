"""The observations that the models work from: a bounded number, as coordinates."""

from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Flags, Floats, Integers

_MOST_TOLD = 12  # further violations are folded into these, by their largest


class Sample(NamedTuple):
    rows: Floats
    values: Floats  # lower is better; NaN for a failure
    told: Floats  # a column for each told violation
    outside: Floats  # the violation of the formula constraints
    counts: Floats  # of the evaluations that a row is the mean of
    numbers: Floats  # of their proposals

    @classmethod
    def empty(cls, size: int) -> "Sample":
        return cls(np.zeros((0, size)), np.zeros(0), np.zeros((0, 0)), np.zeros(0), np.zeros(0), np.zeros(0))

    @property
    def valid(self) -> Flags:
        return ~np.isnan(self.values)

    @property
    def violations(self) -> Floats:
        with np.errstate(over="ignore"):
            return np.where(self.valid, self.outside + np.maximum(self.told, 0).sum(axis=1), np.inf)

    def ranking(self) -> Integers:
        """The best first."""
        return np.lexsort((self.values, self.violations))

    def at(self, chosen: Integers | Flags) -> "Sample":
        return Sample(*(column[chosen] for column in self))

    def joined(self, other: "Sample") -> "Sample":
        width = max(self.told.shape[1], other.told.shape[1])
        both = (each._replace(told=_widened(each.told, width)) for each in (self, other))
        return Sample(*map(np.concatenate, zip(*both, strict=True)))


def folded(told: Floats) -> Floats:
    told = np.maximum(told, -1e300)
    if told.shape[1] <= _MOST_TOLD:
        return told
    return np.maximum.reduceat(told, np.arange(_MOST_TOLD) * told.shape[1] // _MOST_TOLD, axis=1)


def _widened(told: Floats, width: int) -> Floats:
    return told if told.shape[1] == width else np.hstack([told, np.zeros((len(told), width - told.shape[1]))])
