"""Turning a CSV file or a workbook into the `data` of a spec."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.routes.caller import Owner
from app.routes.documents import JsonResponse
from app.service import TheService
from frogleap.tables import Options, Table
from frogleap.tables.table import table_json

router = APIRouter(tags=["problems"])

_FILE = {"type": "string", "format": "binary"}  # bytes, in whatever encoding they were saved
_CSV = {"schema": _FILE, "example": "Time (s);Level\n0;1,5\n10;2,25\n"}
_BODY = {"required": True, "content": {"text/csv": _CSV, "application/octet-stream": {"schema": _FILE}}}


@router.post("/data", response_model=Table, openapi_extra={"requestBody": _BODY})
async def read_data(
    request: Request, service: TheService, owner: Owner, options: Annotated[Options, Query()]
) -> Response:
    """Read the table in a CSV file or a workbook, sent as it was saved. Nothing is stored."""
    limits, most_bytes = service.settings.limits, service.settings.max_body_bytes
    answer = await service.offload.run(table_json, await request.body(), options, limits, most_bytes)
    return Response(answer, media_type=JsonResponse.media_type)
