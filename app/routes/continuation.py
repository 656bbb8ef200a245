"""Going on from a job's best point, with more budget, new data or another constraint."""

from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic_core import from_json

from app.jobs.continuation import continued_spec
from app.routes.caller import Owner
from app.routes.documents import Job
from app.routes.jobs import accept_job, whole_job
from app.routes.parameters import Id, IdempotencyKey, Wait
from app.service import TheService
from app.store.idempotency import Idempotency
from app.store.jobs import StoredSpec, with_seed
from app.store.observations import Packed, read_packed, unpack
from app.web.bodies import json_body, json_bytes, parse_json
from app.web.errors import problems
from frogleap.limits import Limits
from frogleap.spec import JobSpec

router = APIRouter(tags=["jobs"])

_EXAMPLES: dict[str, Any] = {
    "More budget": {"budget": 2000000},
    "Another constraint": {"constraints": ["pi*radius^2*height >= 1500"]},
}


def _read_changes(
    body: bytes, key: str | None, parent_id: str, spec: str, best: str | None, packed: list[Packed], limits: Limits
) -> tuple[Idempotency, StoredSpec]:
    changes, parent = parse_json(body), from_json(spec)
    told = unpack(packed, parent["dimension"], len(parent.get("objectives", ())) or 1)
    continued = continued_spec(parent, from_json(best)["x"] if best else None, changes, limits, told)
    return Idempotency.of(key, [parent_id, changes]), StoredSpec.of(continued, parent_id)


@router.post(
    "/jobs/{id}/continue",
    status_code=202,
    response_model=Job,
    responses={200: {"model": Job, "description": "The job ended within `wait`"}, **problems(404)},
    openapi_extra=json_body(JobSpec, _EXAMPLES),
)
async def continue_job(
    id: Id, request: Request, service: TheService, owner: Owner, wait: Wait = 0, key: IdempotencyKey = None
) -> Response:
    """A new job with this one's spec, but for the fields that you send. It starts from this one's best point."""
    body = await json_bytes(request)
    parent = await whole_job(service, owner, id)
    spec, best = with_seed(parent.spec_document, parent.seed), parent.best_document
    packed = await service.store.read(read_packed, parent.number) if parent.external else []
    size = len(body) + len(spec) + len(best or "") + sum(len(numbers) for _, numbers in packed)
    arguments = (body, key, parent.id, spec, best, packed, service.settings.limits)
    idempotency, stored = await service.offload.run_by_size(size, _read_changes, *arguments)
    return await accept_job(request, service, owner, stored, idempotency, wait)
