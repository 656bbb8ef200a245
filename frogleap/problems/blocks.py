"""Where each declared variable lies in a point, and what the answer calls variables and rows."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.wording import printable, shown, unknown
from frogleap.errors import FieldError, SpecError
from frogleap.spec.models import ProblemSpec
from frogleap.spec.variables import repeated


class Block(NamedTuple):
    """A declared variable: one number, or an array that lies in the point row by row."""

    name: str
    start: int
    shape: tuple[int, ...] = ()
    choices: Sequence[str] | None = None
    labels: Sequence[Sequence[str] | None] | None = None
    names: Sequence[str] | None = None  # its elements' own
    whole: bool = False

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def positions(self) -> slice:
        return slice(self.start, self.start + self.size)

    def element_names(self) -> Sequence[str]:
        if self.names or not self.shape:
            return self.names or [self.name]
        names = [f"{self.name}["]
        for length, mark in zip(self.shape, "," * (len(self.shape) - 1) + "]", strict=True):
            indices = [f"{index}{mark}" for index in range(length)]
            names = [start + index for start in names for index in indices]
        return names

    def entries(self, point: Floats) -> Iterable[tuple[str, Any]]:
        """Its part of a solution."""
        values: Any = point[self.positions]
        if self.choices:
            values = np.array(self.choices, dtype=object)[np.rint(values).astype(np.int64)]
        elif self.whole and np.abs(values).max() <= 2**53:
            values = np.rint(values).astype(np.int64)
        if self.names:
            return zip(self.names, values.tolist(), strict=True)
        return [(self.name, values.reshape(self.shape).tolist())]


def blocks_of(spec: ProblemSpec, adopted: Sequence[str] = (), first_number: int = 1) -> tuple[Block, ...]:
    """Without `variables`, they take the names that a heading such as `f(a, b) =` gave, or else numbers."""
    if spec.variables is None:
        if adopted:
            return tuple(map(Block, adopted, range(spec.dimension)))
        names = [f"x{first_number + position}" for position in range(spec.dimension)]
        return (Block("x", 0, (spec.dimension,), names=names),)
    blocks, start = [], 0
    for variable in spec.variables:
        own = _own_names(spec, variable.name, variable.size)
        shape, whole = tuple(variable.shape or ()), variable.type != "real"
        blocks.append(Block(variable.name, start, shape, variable.choices, variable.labels, own, whole))
        start += variable.size
    if spec.names or not all(block.name.isidentifier() for block in blocks):
        _check_distinct(blocks, "names" if spec.names else "variables")
    return tuple(blocks)


def _check_distinct(blocks: Sequence[Block], field: str) -> None:
    names = [name for block in blocks for name in block.element_names()]
    names += [block.name for block in blocks if block.shape and not block.names]
    if (twice := repeated(names)) is not None:
        raise SpecError(
            FieldError(field, f"Each variable needs a name of its own; two have {shown(twice)}. Rename one.")
        )


def named_rows(spec: ProblemSpec, label: str | None, lengths: Sequence[int]) -> tuple[str, ...] | None:
    """The names of a constraint's rows, which all its comparisons share."""
    names = None
    for length in lengths:
        names = _own_names(spec, label, length)
    return names


def _own_names(spec: ProblemSpec, key: str | None, count: int) -> tuple[str, ...] | None:
    if key is None or key not in spec.names:
        return None
    if len(spec.names[key]) != count:
        message = f"Needs a name for each of the {count:,} elements of {shown(key)}; received {len(spec.names[key]):,}."
        raise SpecError(FieldError(f"names.{printable(key)}", f"{message} Make them match."))
    return tuple(spec.names[key])


def check_named(spec: ProblemSpec, labels: Iterable[str | None]) -> None:
    known = dict.fromkeys([*(variable.name for variable in spec.variables or ()), *filter(None, labels)])
    for key in spec.names:
        if key not in known:
            raise SpecError(FieldError(f"names.{printable(key)}", unknown("variable or constraint", key, known)))
