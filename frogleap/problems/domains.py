"""The values that each variable may take, as arrays."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, partial
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frogleap.common.arrays import Flags, Floats
from frogleap.formula.lowering.ranges import Range
from frogleap.spec.models import ProblemSpec, Variable
from frogleap.spec.variables import ends_of, single_ends


@dataclass(frozen=True, eq=False)
class Domains:
    """A variable is real, or goes from `lower` in steps, or takes listed values. Equal bounds fix it."""

    lower: Floats  # the smallest value allowed, or -inf
    upper: Floats  # the largest, or inf
    step: Floats  # 1 for an integer with no step of its own; 0 for a real or listed variable
    steps: Floats  # how many of them lead from `lower` to `upper`
    logarithmic: Flags
    listed: Mapping[int, Floats]  # by the variable's position: its values, rising
    # Both of these go from 0 in steps of 1.
    unordered: Flags = field(default=None)  # type: ignore[arg-type]  # it stands for one of its `choices`
    permutations: list[range] = field(default_factory=list)  # the positions of each

    def __post_init__(self) -> None:
        if self.unordered is None:
            object.__setattr__(self, "unordered", np.zeros(len(self), np.bool_))

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def discrete(self) -> Flags:
        flags: Flags = self.step > 0
        flags[list(self.listed)] = True
        return flags

    @property
    def fixed(self) -> Flags:
        return self.lower == self.upper  # type: ignore[no-any-return]

    @property
    def open(self) -> Flags:
        """Where a bound is missing."""
        return np.isinf(self.lower) | np.isinf(self.upper)

    def ranges(self) -> Range:
        """What an index made of these variables can be."""
        whole = (self.step > 0) & (self.step % 1 == 0) & (np.floor(self.lower) == self.lower)
        whole |= self.fixed & (np.floor(self.lower) == self.lower)
        for position, values in self.listed.items():
            whole[position] = not (values % 1).any()
        unordered = self.unordered.copy()
        for positions in self.permutations:
            unordered[positions.start : positions.stop] = True
        return Range(self.lower, self.upper, whole, np.ones(len(self), np.bool_), unordered)


def domains_of(spec: ProblemSpec) -> Domains:
    if spec.variables is None:
        ends = np.array(spec.bounds or [None, None], dtype=np.float64)
        ends = np.where(np.isnan(ends), [-np.inf, np.inf], ends)
        lower, upper = np.broadcast_to(ends, (spec.dimension, 2)).T.copy()
        return Domains(lower, upper, np.zeros(len(lower)), np.zeros(len(lower)), np.zeros(len(lower), np.bool_), {})
    sizes = [variable.size for variable in spec.variables]
    ranges = np.zeros((spec.dimension, 4))
    listed: dict[int, Floats] = {}
    permutations = []
    for variable, size, stop in zip(spec.variables, sizes, accumulate(sizes), strict=True):
        positions = range(stop - size, stop)
        ranges[positions.start : stop] = _ranges(variable)
        if variable.values:
            listed |= dict.fromkeys(positions, np.unique(variable.values))
        elif variable.type == "permutation":
            permutations.append(positions)
    lower, upper, step, steps = ranges.T.copy()
    logarithmic = np.repeat([variable.scale == "log" for variable in spec.variables], sizes)
    unordered = np.repeat([variable.choices is not None for variable in spec.variables], sizes)
    return Domains(lower, upper, step, steps, logarithmic, listed, unordered, permutations)


def _ranges(variable: Variable) -> ArrayLike:
    """Lower, upper, step and steps: once for all its elements, or a row for each."""
    if variable.values is not None:
        return min(variable.values), max(variable.values), 0, 0
    if variable.choices is not None or variable.type == "permutation":
        last = (len(variable.choices) if variable.choices else variable.size) - 1
        return 0, last, 1, last
    lower: Any
    upper: Any
    if isinstance(variable.lower, list) or isinstance(variable.upper, list):
        lower, upper = ends_of(variable)
    else:
        lower, upper = single_ends(variable.lower, variable.upper, variable.type)
    step, steps = variable.step or 0.0, 0.0
    if variable.type != "real":
        lower, upper = np.ceil(lower) + 0.0, np.floor(upper) + 0.0  # never -0
        step, steps = step or 1.0, upper - lower
    if variable.step is not None and np.ndim(lower):
        upper, steps = np.array(list(map(cache(partial(_grid, step)), lower.tolist(), upper.tolist()))).T
    elif variable.step is not None:
        upper, steps = _grid(step, lower, upper)
    columns = (lower, upper, step, steps)
    return np.column_stack(np.broadcast_arrays(*columns)) if isinstance(lower, np.ndarray) else columns


def _grid(step: float, lower: float, upper: float) -> tuple[float, float]:
    """The last value within the bounds, and the steps that lead to it."""
    if math.isinf(upper):
        return upper, math.inf
    first, last, stride = map(as_typed, (lower, upper, step))
    steps = math.floor((last - first) / stride + Fraction(1, 10**9))
    return min(float(first + steps * stride), upper), float(steps)


def as_typed(number: float) -> Fraction:
    """Steps are counted in the decimals that were typed, so that three of 0.1 are 0.3, and reach a bound of 0.3."""
    return Fraction(repr(float(number)))
