"""A report as titled tables, which every format of export then writes in its own way."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.endings import FRONT_VERDICTS
from frogleap.common.solutions import front_table

Json = Mapping[str, Any]
Cell = str | float | None

_WIDEST_GRID = 1_000
_VERDICTS = {
    "optimal": "Proved to be the best possible.",
    "locally_optimal": "No small change improves it. A better point may lie further off.",
    "feasible": "The best point found, with no proof that it is the best possible.",
    "infeasible": "Proved: no point meets all constraints. This one misses them least.",
    "no_feasible_point": "No point was found that meets all constraints. This one misses them least.",
    "unbounded": "The value can be improved without end.",
}
_FIT_FIGURES = {
    "count": "Rows",
    "degrees_of_freedom": "Degrees of freedom",
    "sum_of_squares": "Sum of squares",
    "rmse": "RMSE",
    "r_squared": "R squared",
    "reduced_chi_squared": "Reduced chi squared",
}


class Section(NamedTuple):
    sheet: str  # sections of one name share a sheet of a workbook
    title: str
    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def sections_of(report: Json) -> Iterator[Section]:
    """The answer first. A column that is empty in every row is left out."""
    yield _answer(report)
    if warnings := report.get("warnings"):
        yield _table("Answer", "Warnings", {"Code": _each(warnings, "code"), "Message": _each(warnings, "message")})
    if front := report.get("front"):
        header, rows = front_table(front)
        yield Section("Front", "Front", header, ([*row[:-2], *map(_yes_or_no, row[-2:])] for row in rows))
    yield _variables(report)
    for name, values in (report.get("solution") or {}).items():
        if isinstance(values, list):
            yield _array("Arrays", name, values, (report.get("labels") or {}).get(name))
    if report.get("constraints"):
        yield _constraints(report)
    yield from _definitions(report.get("definitions") or {})
    if fit := report.get("fit"):
        yield from _fit(fit, _each(report["variables"], "name"))


def _each(rows: Sequence[Json], key: str) -> list[Any]:
    return [row.get(key) for row in rows]


def _table(sheet: str, title: str, columns: Mapping[str, Sequence[Cell] | None]) -> Section:
    filled = {name: cells for name, cells in columns.items() if cells and any(cell is not None for cell in cells)}
    return Section(sheet, title, list(filled), zip(*filled.values(), strict=True))


def _ends(title: str, ranges: Sequence[Sequence[float | None] | None]) -> dict[str, list[Cell]]:
    return {
        f"{title} {word}": [None if ends is None else "no limit" if ends[end] is None else ends[end] for ends in ranges]
        for end, word in enumerate(("from", "to"))
    }


def _answer(report: Json) -> Section:
    verdict, fit, front = report.get("verdict"), report.get("fit") or {}, report.get("front")
    figures = {
        "Verdict": verdict or "none yet",
        "Meaning": (_VERDICTS | FRONT_VERDICTS if front else _VERDICTS).get(verdict or ""),
        "The point shown": front and f"The best in {front['objectives'][0]['name']}. The others are under Front.",
        "Value": report.get("value"),
        "Bound": report.get("bound"),
        "Gap": report.get("gap"),
        **{title: fit.get(key) for key, title in _FIT_FIGURES.items()},
    }
    return Section("Answer", "Answer", ["Item", "Value"], [item for item in figures.items() if item[1] is not None])


def _variables(report: Json) -> Section:
    rows, solution = report["variables"], report.get("solution") or {}
    texts = [solution.get(row["name"]) for row in rows]
    runs = {each["variable"]: "up" if each["direction"] > 0 else "down" for each in report.get("runaway") or ()}
    columns = {
        "Name": _each(rows, "name"),
        "Value": [text if isinstance(text, str) else row["value"] for text, row in zip(texts, rows, strict=True)],
        "Standard error": _each(rows, "standard_error"),
        **_ends("95% interval", (report.get("fit") or {}).get("intervals") or []),
        "At bound": _each(rows, "at_bound"),
        "Reduced cost": _each(rows, "reduced_cost"),
        **_ends("Cost holds", _each(rows, "cost_range")),
        "Runs away": [runs.get(position) for position in range(len(rows))],
    }
    return _table("Answer", "Variables", columns)


def _constraints(report: Json) -> Section:
    rows = report["constraints"]
    places = [(row["constraint"], row.get("element")) for row in rows]
    changes = {(each["constraint"], each["element"]): each["change"] for each in report.get("mend") or ()}
    conflict = {(each["constraint"], each["element"]) for each in report.get("conflict_rows") or ()}
    whole = set() if conflict else set(report.get("conflict") or ())
    columns: dict[str, Sequence[Cell]] = {
        "Constraint": [constraint + 1 for constraint, _ in places],  # as a person counts them
        "Element": _each(rows, "element") if any(element for _, element in places) else [],
        **{key.capitalize(): _each(rows, key) for key in ("name", "left", "sense", "right", "slack")},
        **{key.capitalize(): [_yes_or_no(flag) for flag in _each(rows, key)] for key in ("met", "binding")},
        "Shadow price": _each(rows, "shadow_price"),
        **_ends("Price holds", _each(rows, "range")),
        "In conflict": ["yes" if place in conflict or place[0] in whole else None for place in places],
        "Add to the right side to mend": [changes.get(place) for place in places],
    }
    # In words, since a spreadsheet would take `==` for a formula.
    senses = {"<=": "at most", "<": "below", ">=": "at least", ">": "above", "==": "equals", "=": "equals"}
    columns["Sense"] = [senses.get(sense, sense) for sense in _each(rows, "sense")]
    return _table("Constraints", "Constraints", columns)


def _yes_or_no(flag: bool | None) -> str | None:
    return None if flag is None else "yes" if flag else "no"


def _definitions(definitions: Json) -> Iterator[Section]:
    if numbers := [(name, value) for name, value in definitions.items() if not isinstance(value, list)]:
        yield Section("Definitions", "Definitions", ["Name", "Value"], numbers)
    for name, values in definitions.items():
        if isinstance(values, list):
            yield _array("Definitions", name, values, None)


def _array(sheet: str, name: str, values: list[Any], labels: Sequence[Sequence[str] | None] | None) -> Section:
    """The last axis runs across, unless it is the only one or very long. The others run down."""
    array = np.array(values, dtype=object)
    axes: list[Sequence[Any]] = [
        own or range(length) for own, length in zip(labels or [None] * array.ndim, array.shape, strict=True)
    ]
    across = (
        [str(label) for label in axes.pop()] if array.ndim > 1 and 0 < array.shape[-1] <= _WIDEST_GRID else ["Value"]
    )
    lines = array.reshape(-1, len(across)).tolist()
    rows = ([*place, *line] for place, line in zip(product(*axes), lines, strict=True))
    return Section(sheet, name, [name, *[""] * (len(axes) - 1), *across], rows)


def _fit(fit: Json, names: Sequence[str]) -> Iterator[Section]:
    residuals, response = fit.get("residuals") or [], fit.get("response")
    columns = [
        ("Row", [index + 1 for index in fit.get("rows") or range(len(residuals))]),
        *(fit.get("inputs") or {}).items(),
        (response or "Observed", fit.get("observed")),
        ("Fitted", fit.get("fitted")),
        ("Residual", residuals),
        ("Sigma", fit.get("sigma")),
    ]
    header, cells = zip(*(column for column in columns if column[1] or column[0] == "Row"), strict=True)
    yield Section("Fit", "Fit", header, zip(*cells, strict=True))
    if fit.get("correlation") and len(names) > 1:
        yield _array("Correlation", "Correlation", fit["correlation"], [names, names])
