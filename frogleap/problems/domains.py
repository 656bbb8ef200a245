"""The values that each variable may take, as arrays."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.formula.lowering.ranges import Range
from frogleap.spec.models import ProblemSpec, Variable
from frogleap.spec.variables import ends_of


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
    unordered: Flags = field(default=None)  # type: ignore[assignment]  # it stands for one of its `choices`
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
        return np.isinf(self.lower) | np.isinf(self.upper)  # type: ignore[no-any-return]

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
    lower, upper, step, steps = np.zeros((4, spec.dimension))
    logarithmic, unordered = np.zeros((2, spec.dimension), np.bool_)
    listed: dict[int, Floats] = {}
    permutations = []
    if spec.variables is None:
        ends = np.array(spec.bounds or [None, None], dtype=np.float64)
        lower[:], upper[:] = np.where(np.isnan(ends), [-np.inf, np.inf], ends).T
    start = 0
    for variable in spec.variables or ():
        part = slice(start, start := start + variable.size)
        lower[part], upper[part], step[part], steps[part] = _range(variable)
        logarithmic[part], unordered[part] = variable.scale == "log", variable.choices is not None
        if variable.values:
            listed |= dict.fromkeys(range(part.start, part.stop), np.unique(variable.values))
        elif variable.type == "permutation":
            permutations.append(range(part.start, part.stop))
    return Domains(lower, upper, step, steps, logarithmic, listed, unordered, permutations)


def _range(variable: Variable) -> tuple[Floats | float, Floats | float, float, Floats | float]:
    if variable.values is not None:
        return min(variable.values), max(variable.values), 0, 0
    if variable.choices is not None or variable.type == "permutation":
        last = (len(variable.choices) if variable.choices else variable.size) - 1
        return 0, last, 1, last
    lower, upper = ends_of(variable)
    if variable.type != "real":
        lower, upper = np.ceil(lower) + 0.0, np.floor(upper) + 0.0  # never -0
    if variable.step is None:
        return (lower, upper, 0, 0) if variable.type == "real" else (lower, upper, 1, upper - lower)
    pairs = list(zip(lower.tolist(), upper.tolist(), strict=True))
    grids = {pair: _grid(*pair, variable.step) for pair in set(pairs)}
    upper, steps = np.array([grids[pair] for pair in pairs]).T
    return lower, upper, variable.step, steps


def _grid(lower: float, upper: float, step: float) -> tuple[float, float]:
    """The last value within the bounds, and the steps that lead to it."""
    if math.isinf(upper):
        return upper, math.inf
    first, last, stride = map(as_typed, (lower, upper, step))
    steps = math.floor((last - first) / stride + Fraction(1, 10**9))
    return min(float(first + steps * stride), upper), float(steps)


def as_typed(number: float) -> Fraction:
    """Steps are counted in the decimals that were typed, so that three of 0.1 are 0.3, and reach a bound of 0.3."""
    return Fraction(repr(float(number)))
