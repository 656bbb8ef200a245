"""Numbers, lists and matrices as they are sent: their types, and their reading into arrays."""

import math
from collections.abc import Sized
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag

from frogleap.common.arrays import Floats
from frogleap.spec.field_types import Number, WholeNumber

MAX_AXES = 4
# The branches of a union. Choosing one by the input's shape gives one error where trying each would give several.
ONE, MANY, _MATRIX, _THREE_AXES, _FOUR_AXES, _SPARSE = BRANCH_TAGS = (
    "<one>",
    "<many>",
    "<matrix>",
    "<three axes>",
    "<four axes>",
    "<sparse>",
)


def is_list(value: Any) -> bool:
    if isinstance(value, float | int):
        return False
    return isinstance(value, Sized) and not isinstance(value, str | bytes | dict) and getattr(value, "ndim", 1) > 0


def shape_of(value: Any) -> tuple[int, ...]:
    """Going by the first item at each depth."""
    shape: list[int] = []
    while is_list(value) and len(shape) < MAX_AXES:
        shape.append(len(value))
        value = next(iter(value), None)
    return tuple(shape)


def _branch(value: Any) -> str:
    return _SPARSE if isinstance(value, dict | BaseModel) else BRANCH_TAGS[len(shape_of(value))]


def _dense_branch(value: Any) -> str:
    return BRANCH_TAGS[len(shape_of(value))]


def opened(bound: Any, infinity: float, depth: int = 0) -> Any:
    """Python's callers write an open bound as an infinity, which JSON cannot store."""
    if isinstance(bound, float):
        return None if bound == infinity else bound
    if isinstance(bound, np.ndarray):
        return opened(bound.tolist(), infinity, depth)
    if isinstance(bound, list | tuple) and depth < MAX_AXES:
        return [opened(item, infinity, depth + 1) for item in bound]
    return bound


_FILLED = Field(min_length=1, fail_fast=True)
_Row = Annotated[list[Number | None], _FILLED]
_Rows = Annotated[list[_Row], _FILLED]
_Layers = Annotated[list[_Rows], _FILLED]
_Dense = (
    Annotated[Number, Tag(ONE)]
    | Annotated[_Row, Tag(MANY)]
    | Annotated[_Rows, Tag(_MATRIX)]
    | Annotated[_Layers, Tag(_THREE_AXES)]
    | Annotated[list[_Layers], _FILLED, Tag(_FOUR_AXES)]
)
Dense = Annotated[_Dense, Discriminator(_dense_branch)]
LowerBound = Annotated[Dense | None, BeforeValidator(lambda bound: opened(bound, -math.inf))]
UpperBound = Annotated[Dense | None, BeforeValidator(lambda bound: opened(bound, math.inf))]

Extent = Annotated[WholeNumber, Field(ge=1, le=10**9)]
# With no validator of ours for each item, since there may be millions.
_Positions = Annotated[list[Annotated[int, Field(strict=True, ge=0, le=10**9)]], Field(fail_fast=True)]


class SparseMatrix(BaseModel):
    """A matrix of zeros, but for `values[k]` at row `rows[k]` and column `columns[k]`. Repeats add up."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    shape: list[Extent] = Field(min_length=2, max_length=2, description="The numbers of rows and of columns")
    rows: _Positions = Field(description="Counted from 0")
    columns: _Positions = Field(description="Counted from 0")
    values: list[Number] = Field(fail_fast=True)


Datum = Annotated[_Dense | Annotated[SparseMatrix, Tag(_SPARSE)], Discriminator(_branch)]


def count_of(datum: Any) -> int:
    """How many numbers a datum holds."""
    return len(datum.values) if isinstance(datum, SparseMatrix) else math.prod(shape_of(datum))


def ragged_row(value: Any) -> tuple[str, int, int] | None:
    """The indices of the first row that is not as long as its like, its length and theirs."""
    level = [("", value)]
    for wanted in shape_of(value)[1:]:
        level = [(f"{path}[{index}]", row) for path, rows in level for index, row in enumerate(rows)]
        for path, row in level:
            if len(row) != wanted:
                return path, len(row), wanted
    return None


def array_of(value: Any, gap: float = math.nan) -> Floats:
    array = np.array(value, dtype=np.float64)
    if not math.isnan(gap):
        array[np.isnan(array)] = gap
    return array
