"""Reads a job's earlier observations against its model, and lists evaluated points."""

import re
from collections.abc import Iterable
from typing import Any, NoReturn

import numpy as np

from frogleap.common.wording import shown
from frogleap.errors import FieldError, SpecError
from frogleap.problems.model import Model
from frogleap.problems.points import read_point
from frogleap.problems.told import Told
from frogleap.spec.jobs import JobSpec
from frogleap.spec.messages import validated
from frogleap.spec.observations import REMARKS, Observation

_VIOLATION_COLUMN = re.compile(r"violations\[\d+\]")  # as in a listing's CSV


def read_observations(spec: JobSpec, model: Model) -> list[Observation] | None:
    """Each with a flat point within the domains, and a value for each objective. Raises SpecError."""
    objectives = [each.name or "" for each in spec.objectives or ()]
    variables = {*model.names, *(block.name for block in model.variables)} if spec.observations else set()
    read = []
    for index, observation in enumerate(spec.observations or ()):
        field = f"observations[{index}]"
        if isinstance(observation.x, dict):
            observation = _sorted_out(observation, dict(observation.x), variables, objectives, field)
        x = read_point(observation.x, model, f"{field}.x")
        read.append(observation.model_copy(update={"x": x, **_values(observation, len(objectives) or 1, field)}))
    return read or None


def _sorted_out(given: Observation, row: dict[str, Any], variables: set[str], names: list[str], at: str) -> Observation:
    """A row of a table holds values and remarks beside the variables."""
    others = {name: row.pop(name) for name in list(row) if name not in variables and _is_column(name, names)}
    fields = {field: getattr(given, field) for field in given.model_fields_set}
    if names and all(name in others for name in names):
        fields["values"] = [others[name] for name in names]
    if violations := [value for name, value in others.items() if _VIOLATION_COLUMN.fullmatch(name)]:
        fields["violations"] = violations
    is_unnamed = row.keys() == {"x"} and not isinstance(row["x"], list) and len(variables) <= 2 and "x1" in variables
    return validated(Observation, fields | {"x": [row["x"]] if is_unnamed else row}, at)


def _is_column(name: str, objectives: list[str]) -> bool:
    return name in REMARKS or name in objectives or bool(_VIOLATION_COLUMN.fullmatch(name))


def _values(observation: Observation, count: int, field: str) -> dict[str, Any]:
    values = observation.values
    if values is None and "value" not in observation.model_fields_set:
        _refuse(field, 'An observation needs its `value`, as in {"x": [0.5, 2], "value": 1.25}. Null is a failure.')
    if values is None:
        values = [None] * count if observation.value is None else [observation.value]
    if len(values) != count:
        wanted = f"a value for each of the {count} objectives" if count > 1 else "one value"
        _refuse(field, f"Needs {wanted}; received {shown(values)}. Make them match.")
    return {"value": values[0], "values": values if count > 1 else None, "violations": observation.violations or None}


def _refuse(field: str, message: str) -> NoReturn:
    raise SpecError(FieldError(field, message))


def given_points(spec: JobSpec) -> list[Told]:
    return list(map(Told.of, spec.observations or ()))


def listed(model: Model, tells: Iterable[Told], source: str, first_number: int) -> list[dict[str, Any]]:
    """The points as the API lists them."""
    rows: list[dict[str, Any]] = []
    for told in tells:
        feasible = np.asarray(np.isfinite(told.values).all(axis=1) & (told.violations <= 0).all(axis=1))
        if model.constraints:
            feasible &= model.evaluate(told.x).feasible
        for x, observation, is_met in zip(told.x, told.observations(), feasible.tolist(), strict=True):
            number = first_number + len(rows)
            rows.append(
                {"number": number, "source": source, **observation, "solution": model.solution(x), "feasible": is_met}
            )
    return rows
