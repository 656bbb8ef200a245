"""What a Python program has in hand, as the JSON values of a spec: arrays, sparse matrices, data frames."""

import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from frogleap.common.wording import shown
from frogleap.errors import FieldError, SpecError
from frogleap.problems.column_names import column_names

_FORMULA_FIELDS = ("expression", "fit", "sigma", "objectives", "constraints", "definitions")
_PLAIN_TYPES = {float, int, str, type(None)}
_SECONDS_IN_A_DAY = 86_400


def plain_fields(fields: Mapping[str, Any]) -> dict[str, Any]:
    """In `data`, NaN is a gap. An infinite bound is an open one. JSON has only null for these."""
    spec = {field: plain(value) for field, value in fields.items() if field not in ("data", "observations")}
    if "observations" in fields:
        spec["observations"] = _failures_as_null(_records(fields["observations"]))
    if "data" in fields:
        spec["data"] = _data(fields["data"], [spec.get(field) for field in _FORMULA_FIELDS])
    if isinstance(bounds := spec.get("bounds"), list):
        spec["bounds"] = _open_pairs(bounds)
    for variable in spec["variables"] if isinstance(spec.get("variables"), list) else ():
        for side, infinity in (("lower", -math.inf), ("upper", math.inf)):
            if isinstance(variable, dict) and side in variable:
                variable[side] = _without(variable[side], infinity)
    return spec


def plain(value: Any) -> Any:
    if isinstance(value, str | float | int) and not isinstance(value, np.generic):
        return value
    if hasattr(value, "document"):  # a client's answer
        return value.document()
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "items"):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list) and set(map(type, value)) <= _PLAIN_TYPES:  # a model's lists may hold millions
        return value
    return [plain(item) for item in value] if isinstance(value, list | tuple | range | zip) else value


def _records(table: Any) -> Any:
    """A data frame as an object for each row."""
    if (columns := _columns(table)) is None:
        return plain(table)
    columns = _without_index(table, columns)
    rows = zip(*(np.asarray(column).tolist() for _, column in columns), strict=True)
    return [dict(zip((str(header) for header, _ in columns), row, strict=True)) for row in rows]


def _failures_as_null(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _failures_as_null(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_failures_as_null, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _without(value: Any, infinity: float) -> Any:
    if isinstance(value, list):
        return [_without(item, infinity) for item in value]
    return None if value == infinity else value


def _open_pairs(bounds: list[Any]) -> list[Any]:
    if len(bounds) == 2 and not any(isinstance(side, list) for side in bounds):
        return [_without(bounds[0], -math.inf), _without(bounds[1], math.inf)]
    return [_open_pairs(pair) if isinstance(pair, list) else pair for pair in bounds]


def _data(data: Any, formulas: list[Any]) -> Any:
    if (columns := _columns(data)) is not None:
        return _frame(columns, formulas)
    return {name: _datum(value) for name, value in data.items()} if hasattr(data, "items") else plain(data)


def _datum(value: Any) -> Any:
    if hasattr(value, "tocoo"):
        matrix = value.tocoo()
        return plain({"shape": matrix.shape, "rows": matrix.row, "columns": matrix.col, "values": matrix.data})
    if (columns := _columns(value)) is not None:  # a frame under one name is a matrix
        return [
            list(row) for row in zip(*(_datum(column) for _, column in _without_index(value, columns)), strict=True)
        ]
    if hasattr(value, "__array__") and np.ndim(value) and (numbers := _numbers(value)) is not None:
        gaps = np.isnan(numbers)
        return (np.where(gaps, np.array(None), numbers) if gaps.any() else numbers).tolist()
    return _with_gaps(plain(value))


def _with_gaps(value: Any) -> Any:
    if isinstance(value, list):
        return [_with_gaps(item) if isinstance(item, list) else None if item != item else item for item in value]
    return value


def _columns(frame: Any) -> list[tuple[Any, Any]] | None:
    """The header and the values of each column of a pandas, Polars or Arrow table, or of an array of records."""
    if hasattr(frame, "reset_index") and hasattr(frame, "columns"):
        index = [(name, frame.index.get_level_values(name)) for name in frame.index.names if name is not None]
        return [*frame.items(), *((name, values) for name, values in index if name not in frame.columns)]
    names = getattr(getattr(frame, "dtype", None), "names", None) or getattr(frame, "column_names", None)
    names = names or getattr(frame, "columns", None)
    return None if names is None else [(name, frame[name]) for name in names]


def _without_index(frame: Any, columns: list[tuple[Any, Any]]) -> list[tuple[Any, Any]]:
    return columns[: frame.shape[1]] if hasattr(frame, "reset_index") else columns


def _frame(columns: list[tuple[Any, Any]], formulas: list[Any]) -> dict[str, Any]:
    headers = [str(header) for header, _ in columns]
    used = set(re.findall(r"\w+", " ".join(map(_text_of, formulas))))
    data = {}
    for header, name, (_, column) in zip(headers, column_names(headers), columns, strict=True):
        name = header if header.isidentifier() and headers.count(header) == 1 and name != f"{header}_" else name
        if (numbers := _numbers(column)) is not None:
            data[name] = _datum(numbers)
        elif name in used:  # left out, it would pass for a parameter of a fit
            message = f"The column {shown(header)} holds more than numbers. Convert it, as with pandas.to_numeric."
            raise SpecError(FieldError(f"data.{name}", message))
    return data


def _text_of(formulas: Any) -> str:
    if isinstance(formulas, dict | list):
        return " ".join(map(_text_of, formulas.values() if isinstance(formulas, dict) else formulas))
    return formulas if isinstance(formulas, str) else ""


def _numbers(column: Any) -> Any:
    """None for text. As in a file, dates count days from the earliest, and durations count seconds."""
    if getattr(getattr(column, "dtype", None), "tz", None):
        column = np.asarray(column, dtype="datetime64[ns]")
    values = np.asarray(column)
    if values.dtype.kind in "mM":
        known = values[~np.isnat(values)]
        since = values - known.min() if values.dtype.kind == "M" and known.size else values.astype("m8[us]")
        return since / np.timedelta64(_SECONDS_IN_A_DAY if values.dtype.kind == "M" else 1, "s")
    if values.dtype.kind == "O" and hasattr(column, "isna"):
        values = np.where(column.isna(), np.nan, values)
    if values.dtype.kind not in "biufO" or (values.dtype.kind == "O" and any(isinstance(v, str) for v in values.flat)):
        return None
    try:
        return np.where(np.ma.getmask(column), np.nan, values.astype(np.float64))
    except (TypeError, ValueError, OverflowError):
        return None
