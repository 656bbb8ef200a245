"""Tries a problem at given points, without running it: what POST /evaluate does."""

from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from frogleap.common.arrays import Floats
from frogleap.common.wording import shown, unknown
from frogleap.errors import FieldError, SpecError
from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.limits import Limits
from frogleap.problems.fields import excess, read_problem_fields, refuse
from frogleap.problems.formulas import read_model
from frogleap.problems.model import Definition, Evaluation, Model
from frogleap.problems.points import flattened
from frogleap.spec.field_types import Label
from frogleap.spec.jobs import JobSpec
from frogleap.spec.models import Point, ProblemSpec

_RUN_FIELDS = JobSpec.model_fields.keys() - ProblemSpec.model_fields.keys()
# A check without points then needs no compiled code.
_NO_RESULTS = Evaluation(np.zeros(0), np.zeros(0), np.zeros(0, bool))


class TrialSpec(ProblemSpec):
    """A problem, and points to try it at. Bounds may be left out, and a job's other fields are ignored."""

    points: list[Point] = Field(
        default_factory=list,
        fail_fast=True,
        description="Each a list of numbers, or numbers by name. They are used as given, even outside the bounds",
    )
    report: list[Label] = Field(default_factory=list, fail_fast=True, description="Definitions to give the values of")


class TriedObjective(BaseModel):
    name: str
    expression: str | None = Field(description="As it was read")
    values: list[float | None]


class Trial(BaseModel):
    """Each list of results has an entry for each point. `null` stands for NaN or an infinity."""

    values: list[float | None]
    feasible: list[bool]
    violations: list[list[float | None]] = Field(description="By how much each constraint is missed")
    reported: dict[str, list[list[float | None]]] = Field(description="The elements of each definition in `report`")
    expression: str | None = Field(description="The objective as it was read")
    constraints: list[str] = Field(description="Each as it was read")
    definitions: dict[str, str] = Field(description="Each as it was read")
    variables: list[str] = Field(description="The names of a point's numbers, in order")
    work: int = Field(description="What one evaluation costs, in additions or their equivalent")
    warnings: list[dict[str, str]] = Field(default_factory=list, description="A `code` and a `message` each")
    objectives: list[TriedObjective] = Field(
        default_factory=list, description="If there are several. `values` and `expression` are the first one's"
    )


def try_problem(raw: Any, limits: Limits, max_work: int) -> Trial:
    """Raises SpecError, also if all the points together cost more than `max_work`."""
    spec = read_problem_fields(TrialSpec, _completed(raw), limits)
    model = read_model(spec, limits)
    definitions = _reported(spec.report, model)
    if len(spec.points) * model.work > max_work:
        message = (
            f"One request may cost {max_work:,} operations (the setting max_evaluate_work); received "
            f"{len(spec.points):,} points at {model.work:,} each. Send at most {max_work // model.work:,}."
        )
        raise SpecError(FieldError("points", message))
    results = (
        1 + len(model.objectives) + len(spec.constraints) + sum(definition.value.length for definition in definitions)
    )
    refuse(excess("points", "results", len(spec.points) * results, limits, "max_data_values"))
    points = _rows(spec.points, model)
    values, violations, feasible = model.evaluate(points) if len(points) else _NO_RESULTS
    # Validating a million numbers again would take longer than computing them.
    return Trial.model_construct(
        values=values.tolist(),
        feasible=feasible.tolist(),
        violations=violations.tolist(),
        reported=_values_of(definitions, model, points),
        expression=model.reading,
        constraints=[constraint.reading for constraint in model.constraints],
        definitions={definition.name: definition.reading for definition in model.definitions},
        variables=list(model.names),
        work=model.work,
        warnings=[{"code": code, "message": message} for code, message in model.warnings],
        objectives=_tried_objectives(model, points),
    )


def _tried_objectives(model: Model, points: Floats) -> list[TriedObjective]:
    columns = [Definition(each.name, "", each.value) for each in model.objectives]
    values = _values_of(columns, model, points)
    return [
        TriedObjective.model_construct(
            name=each.name, expression=each.reading, values=[row[0] for row in values[each.name]]
        )
        for each in model.objectives
    ]


def _completed(raw: Any) -> Any:
    """Nothing is searched here, so what only a search needs is dropped or made up."""
    if not isinstance(raw, dict):
        return raw
    fields = {field: value for field, value in raw.items() if field not in _RUN_FIELDS}
    if all(fields.get(field) is None for field in ("variables", "bounds", "fit")):
        points = fields.get("points")
        first = points[0] if isinstance(points, list) and points else None
        if fields.get("dimension") is None and isinstance(first, list) and first:
            fields["dimension"] = len(first)
        if fields.get("external"):
            fields["bounds"] = [0, 1]
    return fields


def _reported(names: list[str], model: Model) -> list[Definition]:
    known = {definition.name: definition for definition in model.definitions}
    for index, name in enumerate(names):
        if name not in known:
            raise SpecError(FieldError(f"report[{index}]", unknown("definition", name, known)))
    return [known[name] for name in dict.fromkeys(names)]


def _rows(points: list[Point], model: Model) -> Floats:
    rows = []
    for index, point in enumerate(points):
        if isinstance(point, dict):
            try:
                point = flattened(point, model, f"points[{index}]")
            except SpecError as error:
                raise SpecError(FieldError(f"points[{index}]", error.errors[0].message)) from None
        if len(point) != model.dimension:
            message = (
                f"A point has a number for each of the {model.dimension:,} variables {shown(model.names)}; "
                f"received {len(point)}."
            )
            raise SpecError(FieldError(f"points[{index}]", f"{message} Make them match."))
        rows.append(point)
    return np.array(rows, dtype=np.float64).reshape(-1, model.dimension)


def _values_of(definitions: list[Definition], model: Model, points: Floats) -> dict[str, Any]:
    if not definitions or not len(points):
        return {definition.name: [] for definition in definitions}
    nodes = [definition.value for definition in definitions]
    results = run_program(assemble(model.graph, [node for node in nodes if node.length]), points)
    parts = np.split(results, np.cumsum([node.length for node in nodes[:-1]], dtype=np.int64), axis=1)
    return {definition.name: part.tolist() for definition, part in zip(definitions, parts, strict=True)}
