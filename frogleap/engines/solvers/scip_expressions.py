"""A task's columns and curves as SCIP's variables and expressions. This runs in a child process.

A curve is written out where it is used, since SCIP finds convexity and cones only in whole expressions.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from pyscipopt import cos, exp, log, quicksum, sin
from pyscipopt.scip import Constant, PowExpr, ProdExpr, SumExpr, VarExpr

from frogleap.engines.solvers.tasks import Curve, Task
from frogleap.structure.affine import Affine

_MOST_COPIED_NODES = 200  # a larger expression that is used twice gets a variable, or copies could double at each level
_MOST_DEPTH = 60


def _product(factors: list[Any], constant: float = 1.0) -> Any:
    product = ProdExpr()
    product.children, product.constant = factors, constant
    return product


def _sum(parts: list[Any], constant: float = 0.0) -> Any:
    total = SumExpr()
    total.children, total.constant = parts, constant
    return total


def _power(base: Any, exponent: float) -> Any:
    power = PowExpr()
    power.children, power.expo = [base], exponent
    return power


def _logistic(a: Any) -> Any:
    return _power(1 + exp(-a), -1)


_WRITTEN: dict[str, Callable[..., Any]] = {
    "multiply": lambda a, b: _product([a, b]),
    "divide": lambda a, b: _product([a, _power(b, -1)]),
    "power": lambda a, b: _power(a, b.number) if isinstance(b, Constant) else exp(_product([b, log(a)])),
    "prod": lambda *factors: _product(list(factors)) if factors else Constant(1.0),
    "abs": abs,
    "exp": exp,
    "expm1": lambda a: exp(a) - 1,
    "expit": _logistic,
    "log": log,
    "log2": lambda a: log(a) * (1 / math.log(2)),
    "log10": lambda a: log(a) * (1 / math.log(10)),
    "log1p": lambda a: log(a + 1),
    "sin": sin,
    "cos": cos,
    "tan": lambda a: _product([sin(a), _power(cos(a), -1)]),
    "sinh": lambda a: (exp(a) - exp(-a)) * 0.5,
    "cosh": lambda a: (exp(a) + exp(-a)) * 0.5,
    "tanh": lambda a: 2 * _logistic(2 * a) - 1,
    "atanh": lambda a: (log(1 + a) - log(1 - a)) * 0.5,
}
# These are 0 where `t` is the function of `a`, given that the column's bounds keep it to the principal branch.
_IMPLIED: dict[str, Callable[[Any, Any], Any]] = {
    "cbrt": lambda t, a: _power(t, 3) - a,
    "asin": lambda t, a: sin(t) - a,
    "acos": lambda t, a: cos(t) - a,
    "atan": lambda t, a: sin(t) - _product([a, cos(t)]),
    "asinh": lambda t, a: _WRITTEN["sinh"](t) - a,
    "acosh": lambda t, a: _WRITTEN["cosh"](t) - a,
}


class Expressions:
    def __init__(self, scip: Any, task: Task) -> None:
        self._scip, self._task = scip, task
        width = len(task.lower)
        self.variables: dict[int, Any] = {}
        self._written: dict[int, Any] = {}
        self._nodes, self._depth = np.ones(width), np.zeros(width)
        used = [task.objective, task.rows, *(operand for curve in task.curves for operand in curve.operands)]
        self._uses = np.bincount(np.concatenate([each.columns for each in used]), minlength=width)
        curved = {column for curve in task.curves for column in curve.columns.tolist()}
        for column in range(width):
            if column not in curved:
                self._declare(column)
        for curve in task.curves:
            self._write(curve)

    def rows(self, rows: Affine, general: bool = False) -> Iterator[Any]:
        """A linear row comes as the polynomial that SCIP takes for a linear constraint, unless `general` is set."""
        columns, values, starts = rows.columns.tolist(), rows.values.tolist(), rows.starts.tolist()
        for start, stop, offset in zip(starts, starts[1:], rows.offset.tolist(), strict=False):
            entries = list(zip(columns[start:stop], values[start:stop], strict=True))
            if not general and all(column in self.variables for column, _ in entries):
                yield quicksum(value * self.variables[column] for column, value in entries) + offset
                continue
            parts = [self._written[at] if value == 1 else _product([self._written[at]], value) for at, value in entries]
            yield Constant(offset) if not parts else parts[0] if len(parts) == 1 and not offset else _sum(parts, offset)

    def _declare(self, column: int) -> Any:
        lower, upper, whole = self._task.lower[column], self._task.upper[column], self._task.whole[column]
        kind = "C" if not whole else "B" if (lower, upper) == (0, 1) else "I"
        self.variables[column] = self._scip.addVar(vtype=kind, lb=max(lower, -1e20), ub=min(upper, 1e20))
        self._written[column] = VarExpr(self.variables[column])
        self._nodes[column], self._depth[column] = 1, 0
        return self._written[column]

    def _write(self, curve: Curve) -> None:
        arguments: list[list[Any]] = [[] for _ in curve.columns]
        owners = curve.columns[curve.owners]
        for operand in curve.operands:
            for owner, argument in zip(curve.owners.tolist(), self.rows(operand, general=True), strict=True):
                arguments[owner].append(argument)
            np.add.at(self._nodes, owners, 2 * operand.by_row(self._nodes[operand.columns]))
            np.maximum.at(self._depth, owners, 1 + operand.largest(self._depth[operand.columns]))
        for column, given in zip(curve.columns.tolist(), arguments, strict=True):
            if curve.operation in _IMPLIED:
                self._scip.addCons(_IMPLIED[curve.operation](self._declare(column), *given) == 0)
                continue
            written = self._written[column] = _WRITTEN[curve.operation](*given)
            copied = self._nodes[column] > _MOST_COPIED_NODES and self._uses[column] > 1
            if copied or self._depth[column] > _MOST_DEPTH:
                self._scip.addCons(written - self._declare(column) == 0)
