"""Ask and tell: the client evaluates, and the service searches."""

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, ConfigDict, Field
from starlette.concurrency import run_in_threadpool

from app.routes.caller import Owner
from app.routes.documents import JsonResponse
from app.routes.parameters import Id
from app.service import TheService
from app.store.tables import Status
from app.web.bodies import json_body, json_bytes, parse_json
from app.web.errors import problems
from frogleap.spec import validated

router = APIRouter(tags=["ask and tell"], responses=problems(404, 409))


class OpenBatch(BaseModel):
    batch: int = Field(description="Send this number back with the values")
    points: list[list[float]] = Field(description="The points to evaluate; none once the job has ended")
    status: Status
    evaluations: int
    best_value: float | None


class Told(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    batch: int = Field(ge=0, lt=2**63)
    values: list[float | None] = Field(description="One for each point, in order; null for a failed evaluation")
    violations: list[float | list[float | None] | None] | None = Field(
        None, description="For each point, one number or one for each constraint; 0 or less means that it is met"
    )


@router.post("/jobs/{id}/ask", response_model=OpenBatch)
async def ask(id: Id, service: TheService, owner: Owner) -> Response:
    """The open batch of an `external` job. It stays the same until its values are told."""
    return JsonResponse(await run_in_threadpool(service.external_runs.ask, owner, id))


@router.post(
    "/jobs/{id}/tell",
    response_model=OpenBatch,
    openapi_extra=json_body(Told, {"Three values, one failed": {"batch": 1, "values": [0.5, None, 2.25]}}),
)
async def tell(id: Id, request: Request, service: TheService, owner: Owner) -> Response:
    """Give the open batch's values, and get the next batch. Repeating the latest tell is harmless."""

    def step(body: bytes) -> Response:
        # Python's json module writes a failed evaluation as NaN, and that is what it means here.
        told = validated(Told, parse_json(body, allow_non_finite=True))
        return JsonResponse(service.external_runs.tell(owner, id, told.batch, told.values, told.violations))

    return await run_in_threadpool(step, await json_bytes(request))
