"""Solvers' tolerances are absolute, so columns, rows and the objective go to them in units that suit those.

Units are powers of two, which change no digits. A model of ordinary sizes is left as it is.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines.solvers.tasks import Curve, Task
from frogleap.structure.affine import Affine
from frogleap.structure.formulation import Formulation

_LARGEST = 1e15  # a solver takes larger numbers for infinite, or refuses them
_SMALLEST = 1e-8  # and drops coefficients that are much smaller than this


@dataclass(frozen=True, eq=False)
class Scaled:
    """A formulation's column is `shift + units * column`; rows and the objective are multiplied by their factors."""

    task: Task
    shift: Floats
    units: Floats
    row_factors: Floats
    factor: float
    typical: float  # the size of the objective's coefficients, in its own units
    faithful: bool  # no number that matters is too small or too large for a solver to keep

    def columns(self, point: Floats) -> Floats:
        return self.shift + self.units * point

    def start(self, x: Floats) -> Floats:
        return (x - self.shift[: len(x)]) / self.units[: len(x)]


def scaled(
    form: Formulation, hessian: Any = None, near: Floats | None = None, value: float = np.inf, strictness: float = 0
) -> Scaled:
    """`near` is a good point's first columns, and `value` its value.

    A `strictness` is for SCIP, whose tolerance on rows is 1e-6: it makes that so many times tighter.
    """
    whole, curved = form.whole, form.curved
    units = np.where(whole, form.step, np.where(curved, 1.0, _column_units(form)))
    shift = np.where(whole & ((form.step != 1) | (form.base % 1 != 0)), form.base, 0.0)
    ends = [(end - shift) / units for end in (form.lower, form.upper)]
    lower, upper = (np.where(whole, np.rint(end), end) for end in ends)
    reach = np.maximum(*(np.abs((end - shift) / units) for end in form.known))

    def converted(rows: Affine) -> Affine:
        return Affine(rows.rows, rows.columns, rows.values * units[rows.columns], rows.at(shift))

    curves = [Curve(c.operation, c.columns, tuple(map(converted, c.operands)), c.owners) for c in form.curves]
    sizes = _sizes(curves, len(units))
    rows, objective = converted(form.rows), converted(form.objective)
    row_factors = _factors(rows, sizes, reach)
    if near is not None and curves:  # an absolute tolerance is out of reach for a curve with large values
        magnitudes = np.nan_to_num(form.rows.sizes_at(np.pad(near, (0, len(units) - len(near)))), posinf=0)
        smallest, _ = _extremes(rows, sizes, reach)
        eased = _power_of_two(np.clip(np.maximum(1e2 / magnitudes, 1e-3 / smallest), 1e-12, row_factors))
        row_factors = np.where(rows.by_row(curved[rows.columns]) > 0, eased, row_factors)
    if strictness:
        row_factors *= _power_of_two(np.clip(1e5 / (_extremes(rows, sizes, reach)[1] * row_factors), 1, strictness))

    measured, squares = objective, None
    if hessian is not None:
        entries = hessian.tocoo()
        entries.sum_duplicates()
        at, to = entries.row.astype(np.int64), entries.col.astype(np.int64)
        squares = Affine(at, to, entries.data * units[at] * units[to], np.zeros(len(units)))
        diagonal = squares.only(at == to)
        measured = Affine(objective.rows, objective.columns, np.abs(objective.values), objective.offset)
        measured += diagonal.summed(np.zeros(len(units), np.int64), 1)
    factor = float(_factors(measured, sizes, reach)[0])
    typical, (least, most) = 1 / factor, (float(end[0]) for end in _extremes(measured, sizes, reach))
    if strictness:
        wanted = (
            np.clip(factor, 2 * strictness / abs(value), 1e4 / abs(value)) if 0 < abs(value) < np.inf else 16 * factor
        )
        factor = float(_power_of_two(np.clip(wanted, min(factor, 1e-3 / least), 1e3 * factor)))
    elif whole.any():  # nodes within an absolute 1e-6 of the best are pruned
        factor = float(_power_of_two(max(factor, min(max(1e2 / most, 1e-2 / least), 1e9 / most))))

    rows, objective = rows * row_factors, objective * factor
    squares = None if squares is None else squares * factor
    task = Task(lower, upper, whole, objective, rows, form.equal, curves, form.exclusions, squares)
    inner = [operand for curve in curves if curve.operation not in _HOMOGENEOUS for operand in curve.operands]
    faithful = all(_kept(each, sizes, reach) for each in (objective, rows, *inner))
    faithful &= all(_kept(each, sizes, reach, relative=True) for curve in curves for each in curve.operands)
    faithful &= not ((np.abs(ends) > 1e19) & np.isfinite(ends) & (np.sign(ends) == [[1], [-1]])).any()
    return Scaled(task, shift, units, row_factors, factor, typical, faithful)


_HOMOGENEOUS = ("multiply", "divide", "power", "prod", "abs")


def _power_of_two(numbers: Any) -> Floats:
    return np.exp2(np.rint(np.log2(numbers)))  # type: ignore[no-any-return]


def _column_units(form: Formulation) -> Floats:
    """From the bounds, or else from the rows: a column is hardly larger than would outweigh the rest of all of them."""
    low, high = form.known
    reach, rows = np.maximum(np.abs(low), np.abs(high)), form.rows
    guess = np.where(np.isfinite(reach), reach, 0.0)
    for _ in range(3 if np.isinf(reach).any() else 0):
        weights = np.abs(rows.values)
        rest = np.maximum(np.abs(rows.offset), rows.largest(weights * guess[rows.columns]))
        found = np.zeros(len(reach))
        np.maximum.at(found, rows.columns, rest[rows.rows] / weights)
        guess = np.where(np.isinf(reach) & (guess == 0), found, guess)
    least = np.maximum(np.maximum(low, -high), 0)
    guess = np.maximum(guess, least)
    return _power_of_two(np.where(least > 1e2, least, np.where((guess > 1e-100) & (guess < 0.05), guess, 1.0)))


def _sizes(curves: list[Curve], width: int) -> Floats:
    """The constant factor that a solver finds in each curve when it multiplies it out."""
    sizes = np.ones(width)
    for operation, columns, operands, owners in curves:
        parts = [
            np.where(each.constant, np.abs(each.offset), each.largest(np.abs(each.values) * sizes[each.columns]))
            for each in operands
        ]
        if operation == "power":
            sizes[columns] = np.where(operands[1].constant, parts[0] ** operands[1].offset, 1)
        elif operation == "divide":
            sizes[columns] = parts[0] / parts[1]
        elif operation in _HOMOGENEOUS:
            sizes[columns] = np.exp(sum(np.bincount(owners, np.log(part), len(columns)) for part in parts))
        sizes[columns] = np.where((sizes[columns] > 0) & np.isfinite(sizes[columns]), sizes[columns], 1)
    return sizes


def _extremes(rows: Affine, sizes: Floats, reach: Floats) -> tuple[Floats, Floats]:
    """Each row's smallest coefficient that matters, and its largest. Both are 1 for a row with none."""
    weights = np.abs(rows.values) * sizes[rows.columns]
    largest = rows.largest(weights)
    matters = ~(np.abs(rows.values) * reach[rows.columns] < 1e-12 * largest[rows.rows]) | (
        weights == largest[rows.rows]
    )
    smallest = 1 / rows.largest(np.where(matters, 1 / weights, 0))
    return np.where(largest > 0, smallest, 1), np.where(largest > 0, largest, 1)


def _factors(rows: Affine, sizes: Floats, reach: Floats) -> Floats:
    smallest, largest = _extremes(rows, sizes, reach)
    factors = np.where(largest < 0.5, 1 / largest, np.where(smallest > 1e3, 1 / smallest, 1.0))
    return _power_of_two(np.maximum(factors, np.minimum(1e-5 / smallest, 1e7 / largest)))


def _kept(rows: Affine, sizes: Floats, reach: Floats, relative: bool = False) -> bool:
    weights = np.abs(rows.values) * sizes[rows.columns]
    unit = rows.largest(weights)[rows.rows] if relative else 1.0
    lost = (weights < _SMALLEST * unit) & (np.abs(rows.values) * reach[rows.columns] > _SMALLEST * unit)
    return not (lost.any() or (weights > _LARGEST).any() or (np.abs(rows.offset) > 1e3 * _LARGEST).any())
