"""A draft as a spec: formulas that a person can read and edit while it is small, and sparse matrices beyond that."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from frogleap.common.names import distinct
from frogleap.common.wording import shown
from frogleap.problems.files.draft import (
    OBJECTIVE,
    Draft,
    Misread,
    Terms,
    finite,
    listed,
    spelled,
    too_many,
    unreadable,
)
from frogleap.problems.files.naming import identifiers, one_line
from frogleap.spec.variables import MAX_LEVELS

# Up to these, each variable and row is written out.
PLAIN_SIZE = 500
PLAIN_COEFFICIENTS = 3_000
_WIDEST = 1e307  # the distance between two bounds must be a number too
_TYPES = ("real", "whole")
# The constraints of a large model, and the names in `data` of their two sides.
_KINDS = {
    "equal": ("equal_to", "equal_to"),
    "at_most": (None, "most"),
    "at_least": ("least", None),
    "between": ("between_least", "between_most"),
}

Json = dict[str, Any]


def spec_of(draft: Draft) -> Json:
    try:
        if not draft.names:
            raise Misread("The model has no variables. Check that the whole of it was written.")
        _move_awkward_bounds(draft)
        writer = _Writer(draft)
        spec = writer.spec()
        _check_limits(spec, draft)
    except Misread as error:
        raise unreadable(str(error)) from None
    return spec


def _move_awkward_bounds(draft: Draft) -> None:
    """Bounds that a variable cannot have become a row. Those that leave no value then give the verdict `infeasible`."""
    for kind, names, *sides in (
        ("variable", draft.names, draft.lower, draft.upper),
        ("row", draft.row_names, draft.row_lower, draft.row_upper),
    ):
        for side, impossible in zip(sides, (math.inf, -math.inf), strict=True):
            if impossible in side:
                name = shown(names[side.index(impossible)])
                raise Misread(f"The {kind} {name} would have to be infinite. Give it a bound below 1e20 in size.")
    lower, upper, whole = np.array(draft.lower), np.array(draft.upper), np.array(draft.whole)
    is_empty = np.where(whole, np.ceil(lower), lower) > upper
    reach = np.abs(np.nan_to_num([lower, upper], posinf=0, neginf=0)).max(axis=0)
    for column in np.flatnonzero(is_empty | (reach > np.where(whole, MAX_LEVELS, _WIDEST))).tolist():
        row = draft.add_row(f"bounds of {draft.names[column]}", draft.lower[column], draft.upper[column])
        draft.add_term(row, column, 1.0)
        draft.lower[column], draft.upper[column] = -math.inf, math.inf
    if empty := [draft.names[column] for column in np.flatnonzero(is_empty)]:
        draft.notes.append(f"No value lies within the bounds of {listed(empty)}, so they are stated as constraints.")


def _check_limits(spec: Json, draft: Draft) -> None:
    constraints = spec.get("constraints", [])
    formulas = [spec["expression"], *constraints, *spec.get("definitions", {}).values()]
    for count, what, setting in (
        (len(constraints), "nonlinear constraints", "max_constraints"),
        (sum(map(len, formulas)), "characters of formulas", "max_formula_characters"),
    ):
        if count > (limit := getattr(draft.limits, setting)):
            raise too_many(what, setting, limit)


class _Rows:
    """Terms sorted by row, with those of one place added up, and zeros left out."""

    def __init__(self, terms: Terms, position: NDArray[np.intp]) -> None:
        keys = [np.array(terms.rows), position[np.array(terms.columns)]]
        if terms.partners:
            pair = keys[1], position[np.array(terms.partners)]
            keys[1:] = np.minimum(*pair), np.maximum(*pair)
        order = np.lexsort(keys[::-1])
        places, values = np.array(keys)[:, order], np.array(terms.values)[order]
        if len(values):
            starts = np.flatnonzero(np.r_[True, (places[:, 1:] != places[:, :-1]).any(axis=0)])
            with np.errstate(all="ignore"):
                places, values = places[:, starts], np.add.reduceat(values, starts)
            finite(float(np.abs(values).max()))
        self.rows, self.columns, self.values = places[0, values != 0], places[1:, values != 0], values[values != 0]

    def span(self, row: int) -> slice:
        return slice(*np.searchsorted(self.rows, [row, row + 1]))

    def written(self, row: int, symbols: list[str]) -> list[str]:
        span, terms = self.span(row), []
        for columns, value in zip(self.columns[:, span].T.tolist(), self.values[span].tolist(), strict=True):
            is_square = columns[1:] == columns[:1]
            factors = f"{symbols[columns[0]]}^2" if is_square else "*".join(symbols[column] for column in columns)
            terms.append(factors if value == 1 else f"{spelled(value)}*{factors}".replace("-1*", "-", value == -1))
        return terms


def _sum(terms: list[str]) -> str:
    return " + ".join(terms).replace(" + -", " - ")


def _comparison(body: str, lower: str | None, upper: str | None) -> str:
    if lower is not None and upper is not None:
        return f"{body} == {upper}" if lower == upper else f"{lower} <= {body} <= {upper}"
    return f"{body} >= {lower}" if upper is None else f"{body} <= {upper}"


def _bound(values: NDArray[np.float64]) -> Any:
    """One number where all agree, and null for no bound."""
    given = [value if math.isfinite(value) else None for value in values.tolist()]
    return given[0] if (values == values[0]).all() else given


def _sparse(shape: tuple[int, int], rows: NDArray[Any], columns: NDArray[Any], values: NDArray[Any]) -> Json:
    return {"shape": list(shape), "rows": rows.tolist(), "columns": columns.tolist(), "values": values.tolist()}


class _Writer:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._size = len(draft.names)
        self._is_plain = bool(
            max(self._size, len(draft.row_names)) <= min(PLAIN_SIZE, draft.limits.max_constraints)
            and np.count_nonzero(draft.linear.values) + len(draft.products.values) <= PLAIN_COEFFICIENTS
        )
        self._whole = np.array(draft.whole)
        # An array has one type, so there the real variables come first.
        self._order = np.arange(self._size) if self._is_plain else np.argsort(self._whole, kind="stable")
        self._position = np.argsort(self._order)
        self._linear, self._products = _Rows(draft.linear, self._position), _Rows(draft.products, self._position)
        self._own_names = distinct(map(one_line, draft.names))
        self._row_names = distinct(map(one_line, draft.row_names))
        self._names: dict[str, list[str]] = {}
        self._data: Json = {}
        self._choose_symbols()

    def _choose_symbols(self) -> None:
        draft = self._draft
        limiting = np.isfinite(draft.row_lower) | np.isfinite(draft.row_upper)
        if free := [self._row_names[row] for row in np.flatnonzero(~limiting)]:
            draft.notes.append(f"Rows with no bound limit nothing, and were left out: {listed(free)}.")
        is_written = np.full(len(limiting), self._is_plain)
        is_written[[row for row in {*draft.formulas, *np.unique(self._products.rows)} if row != OBJECTIVE]] = True
        self._in_matrices = limiting & ~is_written
        written = np.flatnonzero(limiting & is_written).tolist()
        declared = self._own_names if self._is_plain else [*_KINDS, *_TYPES]
        wanted = [*declared, *(f"d{index}" for index in draft.definitions), *(self._row_names[row] for row in written)]
        chosen = iter(identifiers(wanted))
        self._symbols = [next(chosen) for _ in declared]
        if not self._is_plain:
            self._symbols = [f"x[{position}]" for position in range(self._size)]
        self._defined = {index: next(chosen) for index in draft.definitions}
        self._labels = {row: next(chosen) for row in written}

    def spec(self) -> Json:
        draft = self._draft
        spec = {
            "name": one_line(draft.title).strip(),
            "goal": "maximize" if draft.maximize else "minimize",
            "expression": self._objective(),
            "variables": self._scalars() if self._is_plain else self._arrays(),
            "constraints": [*self._matrix_constraints(), *map(self._constraint, self._labels)],
            "definitions": {self._defined[index]: self._filled(text) for index, text in draft.definitions.items()},
            "data": self._data,
            "names": self._names,
            "initial": self._initial(),
        }
        return {field: value for field, value in spec.items() if value}

    def _filled(self, formula: str) -> str:
        def symbol(match: re.Match[str]) -> str:
            index = int(match[1])
            return self._symbols[self._position[index]] if index < self._size else self._defined[index]

        return re.sub("#([0-9]+)", symbol, formula)

    def _terms(self, row: int, with_coefficients: bool = True) -> list[str]:
        terms = [self._filled(self._draft.formulas[row])] if row in self._draft.formulas else []
        if with_coefficients:
            terms += self._products.written(row, self._symbols) + self._linear.written(row, self._symbols)
        return terms

    def _objective(self) -> str:
        terms = self._terms(OBJECTIVE, with_coefficients=self._is_plain)
        if not self._is_plain:
            linear, products = self._linear.span(OBJECTIVE), self._products.span(OBJECTIVE)
            if len(values := self._products.values[products]):
                first, second = self._products.columns[:, products]
                self._data["Q"] = _sparse((self._size, self._size), first, second, values)
                terms.append("x @ (Q @ x)")
            if len(values := self._linear.values[linear]):
                self._data["cost"] = np.bincount(self._linear.columns[0, linear], values, self._size).tolist()
                terms.append("cost @ x")
        constant = [spelled(self._draft.constant)] if self._draft.constant else []
        return _sum(self._with_a_variable(terms) + constant)

    def _with_a_variable(self, terms: list[str]) -> list[str]:
        return terms or [f"0*{self._symbols[0]}"]

    def _constraint(self, row: int) -> str:
        label, sides = self._labels[row], (self._draft.row_lower[row], self._draft.row_upper[row])
        if label != self._row_names[row]:
            self._names[label] = [self._row_names[row]]
        lower, upper = (spelled(side) if math.isfinite(side) else None for side in sides)
        return f"{label}: {_comparison(_sum(self._with_a_variable(self._terms(row))), lower, upper)}"

    def _matrix_constraints(self) -> list[str]:
        lower, upper = np.array(self._draft.row_lower), np.array(self._draft.row_upper)
        is_range = np.isfinite(lower) & np.isfinite(upper) & (lower != upper)
        constraints, linear = [], self._linear
        for kind, fits in zip(_KINDS, (lower == upper, np.isinf(lower), np.isinf(upper), is_range), strict=True):
            chosen = fits & self._in_matrices
            if not chosen.any():
                continue
            inside = np.r_[chosen, False][linear.rows]  # the objective's index, -1, finds the False
            rows = (np.cumsum(chosen) - 1)[linear.rows[inside]]
            shape = int(chosen.sum()), self._size
            self._data[f"{kind}_rows"] = _sparse(shape, rows, linear.columns[0, inside], linear.values[inside])
            sides = _KINDS[kind]
            self._data |= {
                name: side[chosen].tolist() for name, side in zip(sides, (lower, upper), strict=True) if name
            }
            self._names[kind] = [self._row_names[row] for row in np.flatnonzero(chosen).tolist()]
            constraints.append(f"{kind}: {_comparison(f'{kind}_rows @ x', *sides)}")
        return constraints

    def _variable(self, name: str, columns: NDArray[np.intp], lower: NDArray[Any], upper: NDArray[Any]) -> Json:
        if (own := [self._own_names[column] for column in columns.tolist()]) != [name] or not self._is_plain:
            self._names[name] = own
        variable = {
            "name": name,
            "shape": None if self._is_plain else [len(columns)],
            "type": "integer" if self._whole[columns[0]] else None,
            "lower": _bound(lower[columns]),
            "upper": _bound(upper[columns]),
        }
        return {field: value for field, value in variable.items() if value is not None}

    def _scalars(self) -> list[Json]:
        bounds = np.array(self._draft.lower), np.array(self._draft.upper)
        return [self._variable(name, np.array([column]), *bounds) for column, name in enumerate(self._symbols)]

    def _arrays(self) -> list[Json]:
        if (np.diff(self._order) < 0).any():
            self._draft.notes.append("The real variables come before the whole-number ones. Each keeps its name.")
        bounds = np.array(self._draft.lower), np.array(self._draft.upper)
        groups = zip(_TYPES, (np.flatnonzero(~self._whole), np.flatnonzero(self._whole)), strict=True)
        return [self._variable(name, columns, *bounds) for name, columns in groups if len(columns)]

    def _initial(self) -> list[float] | None:
        """As in AMPL, a variable with no start begins at 0, or at the bound nearest to that."""
        if not self._draft.start:
            return None
        point, lower, upper = np.zeros(self._size), np.array(self._draft.lower), np.array(self._draft.upper)
        point[list(self._draft.start)] = list(self._draft.start.values())
        whole = np.clip(np.round(point), np.ceil(lower), np.floor(upper)).clip(-MAX_LEVELS, MAX_LEVELS)
        return list(np.where(self._whole, whole, np.clip(point, lower, upper))[self._order].tolist())
