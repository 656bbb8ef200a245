"""The points that an external job was given and told."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field
from pydantic_core import from_json

from app.jobs.external import require_external
from app.routes.caller import Owner
from app.routes.documents import JsonResponse
from app.routes.jobs import whole_job
from app.routes.parameters import Id
from app.routes.point_tables import CSV_ANSWER, csv_file
from app.service import TheService
from app.store.jobs import with_seed
from app.store.observations import Packed, read_packed, unpack
from app.web.errors import problems
from frogleap.common.solutions import elements
from frogleap.problems.observations import given_points, listed
from frogleap.run.admission import stored_spec, take_model
from frogleap.run.importances import importances_of

router = APIRouter(tags=["ask and tell"])


class EvaluatedPoint(BaseModel):
    number: int = Field(description="From 1, in the order of arrival")
    source: Literal["given", "told"] = Field(description="`given` in the spec's `observations`, or `told` since")
    x: list[float]
    solution: dict[str, Any]
    value: float | None = Field(description="Of the first objective. Null for a failed evaluation")
    values: list[float | None] | None = Field(None, description="Only with `objectives`")
    violations: list[float | None] = Field(description="As they were told")
    feasible: bool


class EvaluatedPoints(BaseModel):
    """It can be posted as another job's `observations`."""

    points: list[EvaluatedPoint]
    importances: dict[str, float] | None = Field(description="Each variable's share in what moves the value")
    complete: bool = Field(description="False if the job was told more points than are kept")


def _answer(
    job_id: str, document: str, evaluations: int, packed: list[Packed], after: int, weigh: bool, format: str
) -> Response:
    spec = stored_spec(from_json(document))
    model, given = take_model(spec), given_points(spec)
    objectives = [each.name for each in spec.objectives or ()] or ["value"]
    told = unpack(packed, spec.dimension, len(objectives))
    points = listed(model, given, "given", 1) + listed(model, told, "told", len(given) + 1)
    if format == "json":
        importances = importances_of(model, points) if weigh else None
        complete = len(points) - len(given) >= evaluations
        return JsonResponse({"points": points[after:], "importances": importances, "complete": complete})
    width = max((len(point["violations"]) for point in points), default=0)
    header = ["number", "source", *model.names, *objectives, *(f"violations[{k}]" for k in range(width)), "feasible"]
    return csv_file(f"observations-{job_id}.csv", [header, *(_row(point, width) for point in points[after:])])


def _row(point: dict[str, Any], width: int) -> list[Any]:
    variables = (value for _, value in elements(point["solution"]))
    values, violations = point.get("values", [point["value"]]), (point["violations"] + [0.0] * width)[:width]
    return [point["number"], point["source"], *variables, *values, *violations, point["feasible"]]


@router.get("/jobs/{id}/observations", response_model=EvaluatedPoints, responses={**CSV_ANSWER, **problems(404, 409)})
async def get_observations(
    id: Id,
    service: TheService,
    owner: Owner,
    after: Annotated[int, Query(ge=0, lt=2**63, description="Only the points beyond this `number`")] = 0,
    importances: Annotated[bool, Query(description="False spares the work of weighing the variables")] = True,
    format: Literal["json", "csv"] = "json",
) -> Response:
    """Every evaluated point of an `external` job, and which variables matter."""
    job = await whole_job(service, owner, id)
    require_external(job)
    packed = await service.store.read(read_packed, job.number)
    spec = with_seed(job.spec_document, job.seed)
    size = len(spec) + sum(len(numbers) for _, numbers in packed)
    arguments = (job.id, spec, job.evaluations, packed, after, importances, format)
    return await service.offload.run_by_size(size, _answer, *arguments)
