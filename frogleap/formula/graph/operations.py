"""One row for each operation of the graph. tests/formula/test_operations.py holds every pass to every row."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.arrays import Floats, Integers
from frogleap.formula.graph.selection_slopes import LookedUp, Scheduled, Sorted
from frogleap.formula.graph.slopes import (
    Accumulated,
    Joined,
    Partials,
    Picked,
    Reduced,
    Rule,
    all_alike,
    bell,
    extremes,
    lesser,
    other_factors,
    tetragamma,
)


class Form(Enum):
    SOURCE = auto()  # has no operands
    ELEMENTWISE = auto()
    REDUCTION = auto()  # of the whole vector, or of each segment whose edges are in `detail`
    ARRANGEMENT = auto()  # moves or adds up elements, so it is linear
    SELECTION = auto()  # picks elements by the values of its operands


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
    slopes: Rule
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


def _looked_up(table: Floats, index: Floats) -> Floats:
    found = (index >= 0) & (index < len(table)) & (index == np.floor(index))
    values = np.full(len(index), np.nan)
    values[found] = table[index[found].astype(np.int64)]
    return values


def _ordered(function: Callable[..., Any], values: Floats, edges: Integers) -> Floats:
    return np.concatenate([function(part, kind="stable") for part in np.split(values, edges[1:-1])])


def _completion_times(durations: Floats, shape: tuple[int, int]) -> Floats:
    jobs, machines = shape
    shops = durations.reshape(-1, jobs, machines)
    times = np.zeros((len(shops), jobs + 1, machines + 1))
    for diagonal in range(jobs + machines - 1):  # its cells need only the diagonal before
        job = np.arange(max(0, diagonal - machines + 1), min(jobs, diagonal + 1))
        machine = diagonal - job
        ready = np.maximum(times[:, job, machine + 1], times[:, job + 1, machine])
        times[:, job + 1, machine + 1] = ready + shops[:, job, machine]
    return times[:, 1:, 1:].ravel()


@dataclass(frozen=True)
class _Function:
    """Like a ufunc, it tells its number of operands."""

    compute: Callable[..., Any]
    nin: int = 1

    def __call__(self, *operands: Floats) -> Any:
        return self.compute(*operands)


def _special(name: str, *leading: int) -> _Function:
    """SciPy takes a tenth of a second to import, so that waits for the first use."""
    return _Function(lambda values: getattr(import_module("scipy.special"), name)(*leading, values))


def _trigamma(values: Floats) -> Any:
    direct = _special("polygamma", 1)(np.where(values < 0, 1 - values, values))  # SciPy's is slow below 0
    return np.where(values < 0, (np.pi / np.sin(np.pi * (values - np.rint(values)))) ** 2 - direct, direct)


_each = partial(Operation, Form.ELEMENTWISE)
_FLAT, _PRODUCT = Rule(), Partials(lambda a, b, _: b, lambda a, b, _: a)
_KINKED, _JUMPING = Smoothness.KINKED, Smoothness.JUMPING

OPERATIONS = {
    "variables": Operation(Form.SOURCE, np.asarray, 1, _FLAT),
    "constant": Operation(Form.SOURCE, np.asarray, 0, _FLAT),
    "slice": Operation(Form.ARRANGEMENT, _sliced, 0, Picked()),
    "gather": Operation(Form.ARRANGEMENT, np.take, 1, Picked()),
    "concatenate": Operation(Form.ARRANGEMENT, lambda *parts: np.concatenate([(), *parts]), 1, Joined()),
    "cumsum": Operation(Form.ARRANGEMENT, _accumulated, 1, Accumulated()),
    "lookup": Operation(Form.SELECTION, _looked_up, 4, LookedUp(), _JUMPING),  # of a table and an index
    # Its work is for each round of comparisons.
    "sort": Operation(Form.SELECTION, partial(_ordered, np.sort), 1, Sorted(), _KINKED),
    "argsort": Operation(Form.SELECTION, partial(_ordered, np.argsort), 1, _FLAT, _JUMPING),
    # `detail` is (jobs, machines).
    "completion_times": Operation(Form.SELECTION, _completion_times, 3, Scheduled(), _KINKED),
    "sum": Operation(Form.REDUCTION, partial(_reduced, np.add, 0.0), 1, Reduced(all_alike)),
    "prod": Operation(Form.REDUCTION, partial(_reduced, np.multiply, 1.0), 1, Reduced(other_factors)),
    "min": Operation(Form.REDUCTION, partial(_reduced, np.minimum, np.nan), 1, Reduced(extremes), _KINKED),
    "max": Operation(Form.REDUCTION, partial(_reduced, np.maximum, np.nan), 1, Reduced(extremes), _KINKED),
    "add": _each(np.add, 1, Partials(1, 1)),
    "subtract": _each(np.subtract, 1, Partials(1, -1)),
    "multiply": _each(np.multiply, 1, _PRODUCT),
    # A product that is 0 where either factor is, even beside inf or NaN. Derivatives need it.
    "scale": _each(_Function(lambda a, b: np.where((a == 0) | (b == 0), 0.0, a * b), 2), 2, _PRODUCT),
    "divide": _each(np.divide, 2, Partials(lambda a, b, _: 1 / b, lambda a, b, value: -value / b)),
    "mod": _each(np.mod, 30, Partials(1, lambda a, b, value: ((value - a) / b).then("round")), _JUMPING),
    "power": _each(np.power, 30, Partials(lambda a, b, _: b * a ** (b - 1), lambda a, b, value: value * a.then("log"))),
    # `detail` is the exponent.
    "whole_power": _each(
        lambda base, exponent: base ** float(exponent), 10, Partials(lambda a, _, power: power * a ** (power - 1))
    ),
    "atan2": _each(np.arctan2, 30, Partials(lambda y, x, _: x / (x**2 + y**2), lambda y, x, _: -y / (x**2 + y**2))),
    "minimum": _each(np.minimum, 1, Partials(lambda a, b, _: lesser(a, b), lambda a, b, _: lesser(b, a)), _KINKED),
    "maximum": _each(np.maximum, 1, Partials(lambda a, b, _: lesser(b, a), lambda a, b, _: lesser(a, b)), _KINKED),
    # Comparisons give 1 or 0, and `where` takes anything but 0 as true.
    "less": _each(np.less, 1, _FLAT, _JUMPING),
    "less_equal": _each(np.less_equal, 1, _FLAT, _JUMPING),
    "equal": _each(np.equal, 1, _FLAT, _JUMPING),
    "not_equal": _each(np.not_equal, 1, _FLAT, _JUMPING),
    # Any jump is its condition's.
    "where": _each(np.where, 1, Partials(None, lambda c, *_: c.then("not_equal", 0), lambda c, *_: c.then("equal", 0))),
    "negative": _each(np.negative, 1, Partials(-1)),
    "abs": _each(np.abs, 1, Partials(lambda a, _: a.then("sign")), _KINKED),
    "sign": _each(np.sign, 1, _FLAT, _JUMPING),
    "floor": _each(np.floor, 1, _FLAT, _JUMPING),
    "ceil": _each(np.ceil, 1, _FLAT, _JUMPING),
    "round": _each(np.rint, 1, _FLAT, _JUMPING),
    "sqrt": _each(np.sqrt, 2, Partials(lambda _, value: 0.5 / value)),
    "sin": _each(np.sin, 5, Partials(lambda a, _: a.then("cos"))),
    "cos": _each(np.cos, 5, Partials(lambda a, _: -a.then("sin"))),
    "exp": _each(np.exp, 5, Partials(lambda _, value: value)),
    "log": _each(np.log, 5, Partials(lambda a, _: 1 / a)),
    "log10": _each(np.log10, 30, Partials(lambda a, _: 1 / math.log(10) / a)),
    "log2": _each(np.log2, 30, Partials(lambda a, _: 1 / math.log(2) / a)),
    "tan": _each(np.tan, 30, Partials(lambda _, value: 1 + value**2)),
    "asin": _each(np.arcsin, 30, Partials(lambda a, _: 1 / ((1 - a) * (1 + a)) ** 0.5)),
    "acos": _each(np.arccos, 30, Partials(lambda a, _: -1 / ((1 - a) * (1 + a)) ** 0.5)),
    "atan": _each(np.arctan, 30, Partials(lambda a, _: 1 / (1 + a**2))),
    "sinh": _each(np.sinh, 30, Partials(lambda a, _: a.then("cosh"))),
    "cosh": _each(np.cosh, 30, Partials(lambda a, _: a.then("sinh"))),
    "tanh": _each(np.tanh, 30, Partials(lambda a, _: (1 / a.then("cosh")) ** 2)),
    "erf": _each(_special("erf"), 30, Partials(lambda a, _: bell(a))),
    "erfc": _each(_special("erfc"), 30, Partials(lambda a, _: -bell(a))),
    "gamma": _each(_special("gamma"), 60, Partials(lambda a, value: value * a.then("digamma"))),
    "gammaln": _each(_special("gammaln"), 60, Partials(lambda a, _: a.then("digamma"))),
    "digamma": _each(_special("digamma"), 60, Partials(lambda a, _: a.then("trigamma"))),
    "trigamma": _each(_Function(_trigamma), 60, Partials(tetragamma)),
    # These are evaluated by their EXPANSIONS.
    "cbrt": _each(np.cbrt, 33, Partials(lambda _, value: 1 / (3 * value**2))),
    "expm1": _each(np.expm1, 48, Partials(lambda a, _: a.then("exp"))),
    "log1p": _each(np.log1p, 14, Partials(lambda a, _: 1 / (1 + a))),
    "asinh": _each(np.arcsinh, 33, Partials(lambda _, value: 1 / value.then("cosh"))),
    "acosh": _each(np.arccosh, 31, Partials(lambda _, value: 1 / value.then("sinh"))),
    "atanh": _each(np.arctanh, 32, Partials(lambda a, _: 1 / ((1 - a) * (1 + a)))),
    "expit": _each(_special("expit"), 9, Partials(lambda a, value: value * (-a).then("expit"))),
}
ELEMENTWISE = {name: row for name, row in OPERATIONS.items() if row.form is Form.ELEMENTWISE}
REDUCTIONS = {name: row for name, row in OPERATIONS.items() if row.form is Form.REDUCTION}
