"""Turning a model file into a spec."""

from anyio import CapacityLimiter, to_thread
from fastapi import APIRouter, Request, Response

from app.routes.caller import Owner
from app.routes.documents import JsonResponse
from app.service import TheService
from frogleap.problems.files import ModelFile, contained_model_json, unreadable

router = APIRouter(tags=["problems"])

_READERS = CapacityLimiter(2)
_EXAMPLE = "Maximize\n 3 a + 2 b\nSubject To\n wood: a + b <= 4\n time: 3 a + b <= 6\nEnd\n"
_FILE = {"schema": {"type": "string", "format": "binary"}, "example": _EXAMPLE}
_BODY = {"required": True, "content": {"application/octet-stream": _FILE}}


@router.post("/models", response_model=ModelFile, openapi_extra={"requestBody": _BODY})
async def read_model_file(request: Request, service: TheService, owner: Owner) -> Response:
    """Read an MPS, LP or .nl file, sent as it was saved, gzipped or not. Nothing is stored."""
    settings = service.settings
    answer = await to_thread.run_sync(contained_model_json, await request.body(), settings.limits, limiter=_READERS)
    if len(answer) > settings.max_body_bytes:
        raise unreadable(
            f"As a spec this model takes {len(answer):,} bytes, and a request may have {settings.max_body_bytes:,}. "
            "Raise the setting max_body_bytes."
        )
    return Response(answer, media_type=JsonResponse.media_type)
