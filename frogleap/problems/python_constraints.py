"""Constraints as SciPy takes them: callables, dicts, LinearConstraint, NonlinearConstraint and Bounds."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.wording import shown
from frogleap.errors import FieldError, SpecError
from frogleap.problems.tracing import traced


@dataclass(frozen=True)
class WithArguments:
    """SciPy's `args`. A class, so that a process pool can pickle it."""

    function: Callable[..., Any]
    arguments: Any

    def __call__(self, x: Any) -> Any:
        return self.function(x, *(self.arguments if isinstance(self.arguments, tuple) else (self.arguments,)))


@dataclass(frozen=True)
class PythonConstraint:
    """lower <= function(x) <= upper, for each value that the function returns."""

    field: str
    function: Callable[[Any], Any]
    lower: Any
    upper: Any
    matrix: Any = None  # where the function is this times x

    @property
    def has_equality(self) -> bool:
        return bool(np.any(np.equal(self.lower, self.upper)))

    def refuse(self, message: str) -> NoReturn:
        raise SpecError(FieldError(self.field, message))

    def _sides(self, count: int) -> Iterator[Floats]:
        try:
            yield from (np.broadcast_to(np.asarray(side, dtype=np.float64), count) for side in (self.lower, self.upper))
        except (TypeError, ValueError):
            self.refuse(f"The constraint has {count} values. Give one bound for all of them, or one for each.")

    def misses(self, x: Floats, tolerance: float) -> Floats:
        """Above 0 where it is missed, and NaN where it has no value."""
        returned = self.function(x.copy())
        try:
            values = np.ravel(returned)
            if values.dtype.kind == "b":  # a comparison, where SciPy would take False for 0, and so for met
                return (~values).astype(np.float64)
            values = values.astype(np.float64, casting="unsafe" if values.dtype.kind == "O" else "same_kind")
        except (TypeError, ValueError):
            self.refuse(f"The callable must return real numbers; it returned {shown(returned)}.")
        lower, upper = self._sides(len(values))
        with np.errstate(invalid="ignore"):
            beyond = np.fmax(lower - values, values - upper)
        return np.where((lower == upper) & (beyond <= tolerance), 0.0, beyond)

    def linear_formulas(self, name: str, vector: str) -> tuple[list[str], dict[str, Any]]:
        """The comparisons of a matrix, and their data."""
        matrix = self.matrix.tocsr() if hasattr(self.matrix, "tocsr") else np.atleast_2d(self.matrix)
        lower, upper = self._sides(matrix.shape[0])
        formulas, data = [], dict[str, Any]()
        for kind, sign, side, rows in (
            ("equal", "==", lower, lower == upper),
            ("least", ">=", lower, (lower != upper) & (lower != -math.inf)),
            ("most", "<=", upper, (lower != upper) & (upper != math.inf)),
        ):
            if rows.any():
                formulas.append(f"{name}_{kind}_rows @ {vector} {sign} {name}_{kind}")
                data |= {f"{name}_{kind}_rows": matrix[rows], f"{name}_{kind}": side[rows]}
        return formulas, data

    def traced_formulas(self, symbols: list[str]) -> list[str] | None:
        if (bodies := traced(self.function, symbols)) is None:
            return None
        formulas = []
        for body, lower, upper in zip(bodies, *(side.tolist() for side in self._sides(len(bodies))), strict=True):
            if lower == upper:
                formulas.append(f"{body} == {lower!r}")
            else:
                formulas += [f"{body} >= {lower!r}"] * (lower != -math.inf)
                formulas += [f"{body} <= {upper!r}"] * (upper != math.inf)
        return formulas


def is_python_constraint(given: Any) -> bool:
    return callable(given) or hasattr(given, "lb") or (isinstance(given, Mapping) and "fun" in given)


def python_constraint(given: Any, field: str) -> PythonConstraint:
    if isinstance(given, Mapping):
        kind = str(given.get("type")).lower()
        if kind not in ("eq", "ineq") or not callable(given["fun"]):
            message = (
                f'A constraint as a dict has a callable "fun", and the "type" "eq" or "ineq"; received {shown(given)}.'
            )
            raise SpecError(FieldError(field, message))
        function = WithArguments(given["fun"], tuple(given.get("args", ())))
        return PythonConstraint(field, function, 0.0, 0.0 if kind == "eq" else math.inf)
    if hasattr(given, "A"):
        return PythonConstraint(field, lambda x: given.A @ x, given.lb, given.ub, given.A)
    if hasattr(given, "lb"):
        return PythonConstraint(field, getattr(given, "fun", lambda x: x), given.lb, given.ub)
    return PythonConstraint(field, given, 0.0, math.inf)


def symbols_of(spec: Mapping[str, Any]) -> list[str] | None:
    """What formulas call each element of a point. None where the spec does not say, or is faulty."""
    try:
        if variables := spec.get("variables"):
            if not all(variable["name"].isidentifier() for variable in variables):
                return None
            return [
                variable["name"] + (str(list(index)) if index else "")
                for variable in variables
                for index in np.ndindex(tuple(variable.get("shape") or ()))
            ]
        if "fit" in spec or "x" in (*spec.get("data", ()), *spec.get("definitions", ())):
            return None
        return [f"x[{index}]" for index in range(int(spec.get("dimension") or len(spec["bounds"])))]
    except (AttributeError, KeyError, TypeError, ValueError):
        return None
