"""The variables that are free, each as a coordinate from -1 to 1."""

import math

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.problems.domains import Domains, as_typed

_FLAG = 0.7


class Space:
    """Every level of a discrete variable has an equal share of its coordinate. Listed values go by their rank."""

    def __init__(self, domains: Domains) -> None:
        self.domains = domains
        self.free = free = np.flatnonzero(~domains.fixed)
        self.size = len(free)
        columns = np.cumsum(~domains.fixed) - 1
        self._listed = {int(columns[at]): values for at, values in domains.listed.items() if len(values) > 1}
        self.orders = [slice(columns[each[0]], columns[each[-1]] + 1) for each in domains.permutations if len(each) > 1]
        self._lower, self._upper, self._step = domains.lower[free], domains.upper[free], domains.step[free]
        self.levels = np.where(self._step > 0, domains.steps[free] + 1, math.inf)
        self._logarithmic = domains.logarithmic[free]
        for column, values in self._listed.items():
            self._lower[column], self._upper[column], self._step[column] = 0, len(values) - 1, 1
            self.levels[column], self._logarithmic[column] = len(values), False
        self.real: Flags = self._step == 0
        self.choices: Flags = domains.unordered[free]
        self.ordered = ~self.choices  # where a small change of the coordinate is a small change of the point
        for order in self.orders:
            self.ordered[order] = False
        low, high = self._lower - self._step / 2, self._upper + self._step / 2
        low, high = self._warped(np.where(self._logarithmic, np.maximum(low, self._lower / 2), low)), self._warped(high)
        self._middle, self._half = low / 2 + high / 2, np.maximum(high / 2 - low / 2, 5e-324)
        widths = np.where(self.choices, self.levels, 1).astype(np.int64)
        self.feature_of, self.width = np.cumsum(widths) - widths, int(widths.sum())
        self._stepped = np.flatnonzero(~self.real)
        self._decimals = _decimals(self._lower[self._stepped], self._step[self._stepped], self._upper[self._stepped])

    def coordinates(self, points: Floats) -> Floats:
        values = points[:, self.free]
        for column, listed in self._listed.items():
            values[:, column] = np.interp(values[:, column], listed, np.arange(len(listed)))
        return (self._warped(values) - self._middle) / self._half

    def points(self, coordinates: Floats, rounded: bool = True) -> Floats:
        """The nearest that the domains allow; or, if not `rounded`, with discrete variables between their levels."""
        with np.errstate(over="ignore"):
            values = self._middle + coordinates * self._half
            if self._logarithmic.any():
                values[:, self._logarithmic] = np.exp(values[:, self._logarithmic])
        values = np.where(coordinates <= -1, self._lower, np.where(coordinates >= 1, self._upper, values))
        values = values.clip(self._lower, self._upper)
        if rounded and len(stepped := self._stepped):
            levels = np.rint((values[:, stepped] - self._lower[stepped]) / self._step[stepped])
            values[:, stepped] = self._at_levels(levels)
            for order in self.orders:
                values[:, order] = coordinates[:, order].argsort(kind="stable").argsort()
        return self._whole(values)

    def points_at(self, levels: Floats) -> Floats:
        """In a space with no real variable."""
        return self._whole(self._at_levels(levels))

    def rounded(self, coordinates: Floats) -> Floats:
        inside = coordinates.clip(-1, 1)
        return inside if self.real.all() else np.where(self.real, inside, self.coordinates(self.points(coordinates)))

    def features(self, coordinates: Floats) -> Floats:
        """What a model sees: the coordinates, but for each choice a flag of its own, so that none lies between two."""
        if not self.choices.any():
            return coordinates
        features, levels = np.zeros((len(coordinates), self.width)), self.levels[self.choices]
        features[:, self.feature_of[~self.choices]] = coordinates[:, ~self.choices]
        chosen = ((coordinates[:, self.choices] + 1) / 2 * levels).clip(0, levels - 1).astype(np.int64)
        np.put_along_axis(features, self.feature_of[self.choices] + chosen, _FLAG, axis=1)
        return features

    def stretch(self, x: Floats) -> Floats:
        """How fast each free variable changes with its coordinate, at this point."""
        stretch = self._half * np.where(self._logarithmic, x[self.free], 1)
        for column, listed in self._listed.items():
            stretch[column] *= np.interp(x[self.free[column]], listed, np.gradient(listed))
        return stretch

    def spacing(self, coordinates: Floats) -> Floats:
        """From one level to the next, near this point. 0 for a real variable."""
        x = self.points(coordinates[None])[0, self.free]
        return self._step / self._half / np.where(self._logarithmic, x, 1)

    def _warped(self, values: Floats) -> Floats:
        if not self._logarithmic.any():
            return values
        return np.where(self._logarithmic, np.log(np.maximum(values, 5e-324)), values)

    def _at_levels(self, levels: Floats) -> Floats:
        first, stride, denominator = self._decimals
        return np.minimum((first + levels * stride) / denominator, self._upper[self._stepped])  # type: ignore[no-any-return]

    def _whole(self, values: Floats) -> Floats:
        for column, listed in self._listed.items():
            values[:, column] = np.interp(values[:, column], np.arange(len(listed)), listed)
        points = np.tile(self.domains.lower, (len(values), 1))
        points[:, self.free] = values
        return points + 0.0  # no negative zero


def _decimals(lower: Floats, step: Floats, upper: Floats) -> Floats:
    """The first value and the step as whole numbers over one denominator, so that three steps of 0.1 are 0.3."""
    rows = np.array([lower, step, np.ones(len(step))])
    for column in np.flatnonzero((lower % 1 != 0) | (step % 1 != 0)).tolist():
        first, stride = as_typed(lower[column]), as_typed(step[column])
        denominator = math.lcm(first.denominator, stride.denominator)
        if denominator < 2**53 / max(abs(lower[column]), abs(upper[column]), 1):
            rows[:, column] = float(first * denominator), float(stride * denominator), denominator
    return rows
