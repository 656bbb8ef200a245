"""Sparse affine functions of numbered columns. Lighter than SciPy's matrices, and their width may grow."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from frogleap.common.arrays import Flags, Floats, Integers

Entries: TypeAlias = tuple[Integers, Integers, Floats]  # rows, columns, values
_CANCELLED = 4e-16  # of the terms' sizes: what is left of 0.1 + 0.2 - 0.3


def merged(rows: Integers, columns: Integers, values: Floats) -> Entries:
    """In order, with repeats added up and zeros left out."""
    keys = rows * (int(columns.max(initial=0)) + 1) + columns
    if (keys[1:] <= keys[:-1]).any():
        order = np.argsort(keys, kind="stable")
        keys, values = keys[order], values[order]
        if (keys[1:] == keys[:-1]).any():
            firsts = np.flatnonzero(np.diff(keys, prepend=-1))
            sums, sizes = np.add.reduceat(values, firsts), np.add.reduceat(np.abs(values), firsts)
            order, values = order[firsts], np.where(np.abs(sums) < _CANCELLED * sizes, 0.0, sums)
        rows, columns = rows[order], columns[order]
    kept = values != 0
    return (rows, columns, values) if kept.all() else (rows[kept], columns[kept], values[kept])


def runs(starts: Integers, counts: Integers) -> tuple[Integers, Integers]:
    """Each range(start, start + count) end to end, after the number of the range that each element is from."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (starts - np.cumsum(counts) + counts)[owners]


@dataclass(frozen=True, eq=False)
class Affine:
    """A vector whose element `r` is `offset[r]` plus `value * z[column]` for each entry of that row, as `merged`."""

    rows: Integers
    columns: Integers
    values: Floats
    offset: Floats

    __array_ufunc__ = None  # so that `array * affine` comes here

    @classmethod
    def of_columns(cls, columns: Integers) -> "Affine":
        return cls(np.arange(len(columns)), columns, np.ones(len(columns)), np.zeros(len(columns)))

    @classmethod
    def of_numbers(cls, numbers: ArrayLike) -> "Affine":
        nothing = np.zeros(0, np.int64)
        return cls(nothing, nothing, np.zeros(0), np.array(numbers, dtype=np.float64, ndmin=1))

    @classmethod
    def stacked(cls, parts: Sequence["Affine"]) -> "Affine":
        parts = [cls.of_numbers(()), *parts]
        firsts = np.cumsum([len(part) for part in parts])
        return cls(
            np.concatenate([part.rows + first - len(part) for part, first in zip(parts, firsts, strict=True)]),
            np.concatenate([part.columns for part in parts]),
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.offset for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.offset)

    @cached_property
    def starts(self) -> Integers:
        return np.searchsorted(self.rows, np.arange(len(self) + 1))

    @property
    def constant(self) -> Flags:
        return np.diff(self.starts) == 0  # type: ignore[no-any-return]

    def __getitem__(self, which: Integers | Flags | slice) -> "Affine":
        firsts = self.starts[:-1][which]
        rows, entries = runs(firsts, self.starts[1:][which] - firsts)
        return Affine(rows, self.columns[entries], self.values[entries], self.offset[which])

    def __add__(self, other: "Affine | Floats | float") -> "Affine":
        if not isinstance(other, Affine):
            return Affine(self.rows, self.columns, self.values, self.offset + other)
        rows, columns = np.concatenate([self.rows, other.rows]), np.concatenate([self.columns, other.columns])
        values = np.concatenate([self.values, other.values])
        return Affine(*merged(rows, columns, values), self.offset + other.offset)

    def __mul__(self, factors: Floats | float) -> "Affine":
        values = self.values * (factors[self.rows] if isinstance(factors, np.ndarray) else factors)
        kept = values != 0
        return Affine(self.rows[kept], self.columns[kept], values[kept], self.offset * factors)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Affine":
        return self * -1.0

    def __sub__(self, other: "Affine | Floats | float") -> "Affine":
        return self + -other

    def __rsub__(self, other: Floats | float) -> "Affine":
        return -self + other

    def summed(self, owners: Integers, count: int) -> "Affine":
        """Row `r` is added into row `owners[r]`, of `count`."""
        return Affine(*merged(owners[self.rows], self.columns, self.values), totals(owners, self.offset, count))

    def only(self, entries: Flags) -> "Affine":
        return Affine(self.rows[entries], self.columns[entries], self.values[entries], self.offset)

    def by_row(self, entries: Floats | Flags) -> Floats:
        return totals(self.rows, entries, len(self))

    def largest(self, entries: Floats, least: float = 0.0) -> Floats:
        """Of each row."""
        found = np.full(len(self), least)
        np.maximum.at(found, self.rows, entries)
        return found

    def at(self, point: Floats) -> Floats:
        return self.by_row(self.values * point[self.columns]) + self.offset

    def sizes_at(self, point: Floats) -> Floats:
        """The sum of each row's terms without their signs, which its rounding errors are relative to."""
        return self.by_row(np.abs(self.values * point[self.columns])) + np.abs(self.offset)

    def weighted(self, weights: Floats, width: int) -> Floats:
        """`weights @ matrix`."""
        return totals(self.columns, self.values * weights[self.rows], width)

    def span(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The least and the most that each element can be within these bounds of the columns."""
        ends = self.values * lower[self.columns], self.values * upper[self.columns]
        return self.by_row(np.minimum(*ends)) + self.offset, self.by_row(np.maximum(*ends)) + self.offset

    def matrix(self, width: int) -> Any:
        from scipy.sparse import csr_array  # a solver's process has no need of it

        return csr_array((self.values, self.columns, self.starts), shape=(len(self), width))


def totals(owners: Integers, amounts: Floats | Flags, count: int) -> Floats:
    return np.bincount(owners, amounts, count).astype(np.float64, copy=False)
