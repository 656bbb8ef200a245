"""The trade-off between a job's objectives."""

from typing import Any, Literal

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field
from pydantic_core import from_json

from app.routes.caller import Owner
from app.routes.documents import JsonResponse
from app.routes.parameters import Id
from app.routes.point_tables import CSV_ANSWER, csv_file
from app.service import TheService
from app.store.jobs import find_job_with_front
from app.web.errors import ApiError, not_found, problems
from frogleap.common.solutions import front_table

router = APIRouter(tags=["jobs"])


class NamedGoal(BaseModel):
    name: str
    goal: Literal["minimize", "maximize"]


class FrontPoint(BaseModel):
    values: list[float] = Field(description="One for each objective, in your sign")
    x: list[float]
    solution: dict[str, Any]
    proved: bool = Field(description="Whether a solver has proved that no point dominates it")


class Front(BaseModel):
    objectives: list[NamedGoal]
    points: list[FrontPoint] = Field(description="Feasible, none dominated, and best in the first objective first")
    balanced: int | None = Field(description="The index of a point that is good in all objectives")
    hypervolume: float | None = Field(description="The volume between the points and `reference`")
    reference: list[float] | None


def _answer(job_id: str, stored: str | None, spec: str | None, format: str) -> Response:
    if stored:
        front = from_json(stored)
    else:
        objectives = [{"name": each["name"], "goal": each["goal"]} for each in from_json(spec or "")["objectives"]]
        front = {"objectives": objectives, "points": [], "balanced": None, "hypervolume": None, "reference": None}
    if format == "json":
        return JsonResponse(front)
    header, rows = front_table(front)
    return csv_file(f"front-{job_id}.csv", [header, *rows])


@router.get("/jobs/{id}/front", response_model=Front, responses={**CSV_ANSWER, **problems(404, 409)})
async def get_front(id: Id, service: TheService, owner: Owner, format: Literal["json", "csv"] = "json") -> Response:
    """The best trade-offs between the job's `objectives`, as of its latest checkpoint."""
    job = await service.store.read(find_job_with_front, owner, id)
    if job is None:
        raise not_found("job")
    if job.objectives == 1:
        detail = "This job has one objective, so its answer is `best`. For a front, post one with `objectives`."
        raise ApiError(409, "no_front", detail)
    if job.front_document and format == "json":
        return JsonResponse(job.front_document)
    stored = (job.front_document, job.spec_document)
    return await service.offload.run_by_size(len(stored[0] or stored[1]), _answer, job.id, *stored, format)
