"""The values that each variable may take, as arrays."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.spec.models import ProblemSpec, Variable


@dataclass(frozen=True, eq=False)
class Domains:
    """A variable is real, or goes from `lower` in steps, or takes listed values. Equal bounds fix it."""

    lower: Floats  # the smallest value allowed
    upper: Floats  # the largest
    step: Floats  # 1 for an integer with no step of its own; 0 for a real or listed variable
    steps: Floats  # how many of them lead from `lower` to `upper`
    logarithmic: Flags
    listed: Mapping[int, Floats]  # by the variable's position: its values, rising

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


def domains_of(spec: ProblemSpec) -> Domains:
    if spec.variables is None:
        lower, upper = np.broadcast_to(np.array(spec.bounds, dtype=np.float64), (spec.dimension, 2)).T.copy()
        return Domains(lower, upper, np.zeros(len(lower)), np.zeros(len(lower)), np.zeros(len(lower), np.bool_), {})
    lower, upper, step, steps = np.array(list(map(_range, spec.variables)), dtype=np.float64).T.copy()
    logarithmic = np.array([variable.scale == "log" for variable in spec.variables])
    listed = {position: np.unique(each.values) for position, each in enumerate(spec.variables) if each.values}
    return Domains(lower, upper, step, steps, logarithmic, listed)


def _range(variable: Variable) -> tuple[float, float, float, float]:
    if variable.values is not None:
        return min(variable.values), max(variable.values), 0, 0
    lower, upper, step = variable.lower or 0.0, variable.upper or 0.0, variable.step
    if variable.type == "integer":
        lower, upper, step = math.ceil(lower), math.floor(upper), step or 1
    if step is None:
        return lower, upper, 0, 0
    first, last, stride = map(as_typed, (lower, upper, step))
    steps = math.floor((last - first) / stride + Fraction(1, 10**9))
    return lower, min(float(first + steps * stride), upper), step, steps


def as_typed(number: float) -> Fraction:
    """Steps are counted in the decimals that were typed, so that three of 0.1 are 0.3, and reach a bound of 0.3."""
    return Fraction(repr(float(number)))
