"""Points that were evaluated before, in the shapes in which people have them."""

import math
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from frogleap.spec.arrays import is_list
from frogleap.spec.field_types import Number
from frogleap.spec.models import Document, Point, unused

# Our own answers, then other libraries'. Of several names for the point, the first is read.
_POINT_NAMES = ("x", "solution", "variables", "point", "params", "parameters")
_VALUE_NAMES = ("values", "value", "fun", "y")
# What a listing of told points, a front or a job's `best` says beside those.
_REMARKS = ("number", "batch", "source", "feasible", "standard_error", "proved", "verdict")


def _failed_as_null(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


Outcome = Annotated[Number | None, BeforeValidator(_failed_as_null)]


class Observation(Document):
    """A point and its value. Also taken: `[x, value]`, or the variables by name beside `value`."""

    x: Point = Field(description="As a list or by name")
    value: Outcome = Field(default=None, description="Null for a failed evaluation")
    values: list[Outcome] | None = Field(default=None, exclude_if=unused, description="One for each of `objectives`")
    violations: list[Outcome] | None = Field(
        default=None, exclude_if=unused, description="Of the constraints that only you can evaluate, as in a tell"
    )


def _observation(raw: Any) -> Any:
    if isinstance(raw, list | tuple) and len(raw) in (2, 3):
        raw = dict(zip(("x", "value", "violations"), raw, strict=False))
    if not isinstance(raw, dict):
        return raw
    rest = dict(raw)
    named = [name for name in _VALUE_NAMES if name in rest]
    if not named:
        raise ValueError('An observation needs its `value`, as in {"x": [0.5, 2], "value": 1.25}. Null is a failure.')
    value = rest.pop(next((name for name in named[:2] if rest[name] is not None), named[0]))
    violations = rest.pop("violations", None)
    rest = {name: item for name, item in rest.items() if name not in ("value", "values")}
    whole = [name for name in _POINT_NAMES if is_list(rest.get(name)) or isinstance(rest.get(name), dict)]
    point = rest[whole[0]] if whole and rest.keys() <= {*_POINT_NAMES, *_REMARKS} else rest
    return {
        "x": point,
        "values" if is_list(value) else "value": value,
        "violations": violations if violations is None or is_list(violations) else [violations],
    }


def _rows(raw: Any) -> Any:
    """Takes a listing as it came, and columns as in an ask and its tell."""
    if not isinstance(raw, dict):
        return raw
    points = next((raw[name] for name in ("points", "observations", "x") if name in raw), raw)
    values = next((raw[name] for name in _VALUE_NAMES if name in raw), None)
    if not (is_list(points) and is_list(values)):
        return points
    columns = [points, values, *([raw["violations"]] if is_list(raw.get("violations")) else [])]
    if len(set(map(len, columns))) > 1:
        counts = " and ".join(f"{len(column):,}" for column in columns)
        raise ValueError(f"Needs as many values as points; received lists of {counts}. Make them match.")
    return list(zip(*columns, strict=True))


Observations = Annotated[
    list[Annotated[Observation, BeforeValidator(_observation)]], Field(fail_fast=True), BeforeValidator(_rows)
]
