"""Checking a problem's formulas without running a job."""

from fastapi import APIRouter, Request, Response
from pydantic_core import to_json

from app.routes.caller import Owner
from app.routes.documents import JsonResponse
from app.service import TheService
from app.web.bodies import json_body, json_bytes, parse_json
from frogleap.limits import Limits
from frogleap.problems.preview import Trial, TrialSpec, try_problem

router = APIRouter(tags=["problems"])

_EXAMPLES = {
    "Values at two points": {"expression": "(x₁ − 3)² + 2x₂", "points": [[3, 1], [0, 0.5]]},
    "Only the reading": {"expression": "-x1^2 + 3(x2 + 1)", "dimension": 2, "constraints": ["0 ≤ x1 + x2 ≤ 1"]},
}


def _answer(body: bytes, limits: Limits, max_work: int) -> bytes:
    return to_json(dict(try_problem(parse_json(body), limits, max_work)), inf_nan_mode="null")


@router.post("/evaluate", response_model=Trial, openapi_extra=json_body(TrialSpec, _EXAMPLES))
async def evaluate(request: Request, service: TheService, owner: Owner) -> Response:
    """Show how a problem's formulas are read, and their values at any points given. Nothing is stored."""
    limits, max_work = service.settings.limits, service.settings.max_evaluate_work
    answer = await service.offload.run(_answer, await json_bytes(request), limits, max_work)
    return Response(answer, media_type=JsonResponse.media_type)
