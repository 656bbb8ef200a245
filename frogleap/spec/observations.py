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
REMARKS = ("number", "batch", "source", "feasible", "standard_error", "proved", "balanced")


def _failed_as_null(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


Outcome = Annotated[Number | None, BeforeValidator(_failed_as_null)]


class Observation(Document):
    """A point and its value.

    Also taken: `[x, value]`, a row of numbers that ends in the value, or the variables by name beside `value`.
    """

    x: Point = Field(description="As a list or by name")
    value: Outcome = Field(default=None, description="Null for a failed evaluation")
    values: list[Outcome] | None = Field(default=None, exclude_if=unused, description="One for each of `objectives`")
    violations: list[Outcome] | None = Field(
        default=None, exclude_if=unused, description="Of the constraints that only you can evaluate, as in a tell"
    )


def _observation(raw: Any) -> Any:
    if isinstance(raw, list | tuple) and len(raw) > 1:
        is_flat = not (is_list(raw[0]) or isinstance(raw[0], dict))
        raw = dict(zip(("x", "value", "violations"), [raw[:-1], raw[-1]] if is_flat else raw, strict=False))
    if not isinstance(raw, dict):
        return raw
    rest, fields = dict(raw), {}
    if named := [name for name in _VALUE_NAMES if name in rest]:
        if "value" in rest and rest.get("values") is None:
            named = ["value"]
        value = rest.pop(named[0])
        # A null would count as left out.
        fields["values" if is_list(value) else "value"] = math.nan if value is None else value
    if (violations := rest.pop("violations", None)) is not None:
        fields["violations"] = violations if is_list(violations) else [violations]
    rest = {name: item for name, item in rest.items() if name not in ("value", "values")}
    whole = [name for name in _POINT_NAMES if is_list(rest.get(name)) or isinstance(rest.get(name), dict)]
    return {"x": rest[whole[0]] if whole and rest.keys() <= {*_POINT_NAMES, *REMARKS} else rest, **fields}


def _rows(raw: Any) -> Any:
    """Takes a listing as it came, and columns as in an ask and its tell."""
    if not isinstance(raw, dict):
        return raw
    points = next((raw[name] for name in ("points", "observations", "x") if name in raw), raw)
    values = next((raw[name] for name in _VALUE_NAMES if name in raw), None)
    if not (is_list(points) and is_list(values)):
        return points
    columns: list[Any] = [points, values, *([raw["violations"]] if is_list(raw.get("violations")) else [])]
    if len(set(map(len, columns))) > 1:
        counts = " and ".join(f"{len(column):,}" for column in columns)
        raise ValueError(f"Needs as many values as points; received lists of {counts}. Make them match.")
    return list(zip(*columns, strict=True))


Observations = Annotated[
    list[Annotated[Observation, BeforeValidator(_observation)]], Field(fail_fast=True), BeforeValidator(_rows)
]
