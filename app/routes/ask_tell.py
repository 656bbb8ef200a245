"""Ask and tell: the client evaluates, and the service searches."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel, ConfigDict, Discriminator, Field, Tag

from app.routes.caller import Owner
from app.routes.documents import JsonResponse
from app.routes.parameters import Id, IdempotencyKey
from app.service import TheService
from app.store.tables import Status
from app.web.bodies import json_body, json_bytes, parse_json
from app.web.errors import problems
from frogleap.spec import validated
from frogleap.spec.arrays import MANY, ONE

router = APIRouter(tags=["ask and tell"], responses=problems(404, 409))

_OneOrSeveral = Annotated[
    Annotated[float | None, Tag(ONE)] | Annotated[list[float | None], Tag(MANY)],
    Discriminator(lambda entry: MANY if isinstance(entry, list) else ONE),
]


class OpenBatch(BaseModel):
    batch: int = Field(description="Send this number back with the values")
    points: list[list[float]] = Field(description="The points to evaluate; none once the job has ended")
    repeat: bool = Field(description="With `parallel`: it was handed out before, and another may still tell it")
    status: Status
    evaluations: int
    best_value: float | None


class Told(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)

    batch: int = Field(ge=0, lt=2**63)
    values: list[_OneOrSeveral] = Field(
        description="One for each point, in order, or with `objectives` a list for each; null for a failed evaluation"
    )
    violations: list[_OneOrSeveral] | None = Field(
        None, description="For each point, one number or one for each constraint; 0 or less means that it is met"
    )


@router.post("/jobs/{id}/ask", response_model=OpenBatch)
async def ask(id: Id, service: TheService, owner: Owner, key: IdempotencyKey = None) -> Response:
    """The open batch of an `external` job. It stays the same until its values are told.

    With `parallel`, each ask gets a point of its own. While no more may be opened, an untold one is offered again.
    """
    runs = service.external_runs
    return JsonResponse(await runs.in_turn(owner, id, partial(runs.ask, owner, id, key)))


@router.post(
    "/jobs/{id}/tell",
    response_model=OpenBatch,
    openapi_extra=json_body(Told, {"Three values, one failed": {"batch": 1, "values": [0.5, None, 2.25]}}),
)
async def tell(id: Id, request: Request, service: TheService, owner: Owner) -> Response:
    """Give an open batch's values, and get the next. Repeating the latest tell, or with `parallel` any, is safe."""

    def step(body: bytes) -> Response:
        # Python's json module writes a failed evaluation as NaN, and that is what it means here.
        told = validated(Told, parse_json(body, allow_non_finite=True))
        return JsonResponse(service.external_runs.tell(owner, id, told.batch, told.values, told.violations))

    return await service.external_runs.in_turn(owner, id, partial(step, await json_bytes(request)))
