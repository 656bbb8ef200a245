"""One row for each operation of the graph. tests/formula/test_operations.py holds every pass to every row."""

from collections.abc import Callable
from enum import Enum, IntEnum, auto
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.arrays import Floats, Integers


class Form(Enum):
    SOURCE = auto()  # has no operands
    ELEMENTWISE = auto()
    REDUCTION = auto()  # of the whole vector, or of each segment whose edges are in `detail`
    ARRANGEMENT = auto()  # moves or adds up elements, so it is linear


class Smoothness(IntEnum):
    """Where the operation is defined. A formula is as rough as its roughest operation."""

    SMOOTH = 0
    KINKED = 1
    JUMPING = 2


class Operation(NamedTuple):
    form: Form
    # NumPy's values, from those of the operands. A node's `detail`, if it has one, is the last argument.
    reference: Callable[..., Any]
    work: int  # for each element, in additions
    smoothness: Smoothness = Smoothness.SMOOTH


def _reduced(function: np.ufunc, empty: float, values: Floats, edges: Integers | None = None) -> Floats:
    edges = np.array([0, len(values)]) if edges is None else edges
    results, filled = np.full(len(edges) - 1, empty), np.diff(edges) > 0
    results[filled] = function.reduceat(values, edges[:-1][filled])
    return results


def _accumulated(values: Floats, edges: Integers) -> Floats:
    return np.concatenate([np.cumsum(part) for part in np.split(values, edges[1:-1])])


def _sliced(values: Floats, run: tuple[int, int, int]) -> Floats:
    start, step, count = run
    return values[start + step * np.arange(count)]


_each = partial(Operation, Form.ELEMENTWISE)
_KINKED, _JUMPING = Smoothness.KINKED, Smoothness.JUMPING

OPERATIONS = {
    "variables": Operation(Form.SOURCE, np.asarray, 1),
    "constant": Operation(Form.SOURCE, np.asarray, 0),
    "slice": Operation(Form.ARRANGEMENT, _sliced, 0),
    "gather": Operation(Form.ARRANGEMENT, np.take, 1),
    "concatenate": Operation(Form.ARRANGEMENT, lambda *parts: np.concatenate([(), *parts]), 1),
    "cumsum": Operation(Form.ARRANGEMENT, _accumulated, 1),
    "sum": Operation(Form.REDUCTION, partial(_reduced, np.add, 0.0), 1),
    "prod": Operation(Form.REDUCTION, partial(_reduced, np.multiply, 1.0), 1),
    "min": Operation(Form.REDUCTION, partial(_reduced, np.minimum, np.nan), 1, _KINKED),
    "max": Operation(Form.REDUCTION, partial(_reduced, np.maximum, np.nan), 1, _KINKED),
    "add": _each(np.add, 1),
    "subtract": _each(np.subtract, 1),
    "multiply": _each(np.multiply, 1),
    "divide": _each(np.divide, 2),
    "mod": _each(np.mod, 30, _JUMPING),
    "power": _each(np.power, 30),
    "whole_power": _each(lambda base, exponent: base ** float(exponent), 10),  # `detail` is the exponent
    "atan2": _each(np.arctan2, 30),
    "minimum": _each(np.minimum, 1, _KINKED),
    "maximum": _each(np.maximum, 1, _KINKED),
    # Comparisons give 1 or 0, and `where` takes anything but 0 as true.
    "less": _each(np.less, 1, _JUMPING),
    "less_equal": _each(np.less_equal, 1, _JUMPING),
    "equal": _each(np.equal, 1, _JUMPING),
    "not_equal": _each(np.not_equal, 1, _JUMPING),
    "where": _each(np.where, 1),  # any jump is its condition's
    "negative": _each(np.negative, 1),
    "abs": _each(np.abs, 1, _KINKED),
    "sign": _each(np.sign, 1, _JUMPING),
    "floor": _each(np.floor, 1, _JUMPING),
    "ceil": _each(np.ceil, 1, _JUMPING),
    "round": _each(np.rint, 1, _JUMPING),
    "sqrt": _each(np.sqrt, 2),
    "sin": _each(np.sin, 5),
    "cos": _each(np.cos, 5),
    "exp": _each(np.exp, 5),
    "log": _each(np.log, 5),
    "log10": _each(np.log10, 30),
    "log2": _each(np.log2, 30),
    "tan": _each(np.tan, 30),
    "asin": _each(np.arcsin, 30),
    "acos": _each(np.arccos, 30),
    "atan": _each(np.arctan, 30),
    "sinh": _each(np.sinh, 30),
    "cosh": _each(np.cosh, 30),
    "tanh": _each(np.tanh, 30),
}
ELEMENTWISE = {name: row for name, row in OPERATIONS.items() if row.form is Form.ELEMENTWISE}
REDUCTIONS = {name: row for name, row in OPERATIONS.items() if row.form is Form.REDUCTION}
