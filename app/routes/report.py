"""The report on a job's best point."""

from typing import Any, Literal

from fastapi import APIRouter, Response
from pydantic_core import from_json

from app.routes.caller import Owner
from app.routes.documents import JsonResponse
from app.routes.parameters import Id
from app.routes.report_documents import Report
from app.service import TheService
from app.store.jobs import find_job_with_findings, with_seed
from app.store.listing import summary
from app.web.errors import ApiError, not_found, problems
from frogleap.run.admission import stored_spec

router = APIRouter(tags=["jobs"])

Format = Literal["json", "csv", "xlsx", "markdown"]
_DOWNLOADS = ("text/csv", "text/markdown", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")


def _answer(
    spec: str, best: str | None, findings: str | None, front: str | None, job: dict[str, Any], format: Format
) -> Response:
    # These load SciPy's optimizers, which would add a fifth to the time that the API takes to start.
    from frogleap.report import report_of
    from frogleap.report.exports import FORMATS, export

    conclusion = job | {"findings": from_json(findings or "{}"), "front": from_json(front or "null")}
    report = report_of(stored_spec(from_json(spec)), from_json(best)["x"] if best else None, conclusion)
    if format == "json":
        return JsonResponse(report)
    headers = {"Content-Disposition": f'attachment; filename="report-{job["id"]}.{FORMATS[format].extension}"'}
    return Response(export(report, format), headers=headers, media_type=FORMATS[format].media_type)


@router.get(
    "/jobs/{id}/report",
    response_model=Report,
    responses={200: {"content": {media_type: {} for media_type in _DOWNLOADS}}, **problems(404, 409)},
)
async def get_report(id: Id, service: TheService, owner: Owner, format: Format = "json") -> Response:
    """Explains the best point so far: what binds and at what price, what conflicts, and how well data fix a fit."""
    job = await service.store.read(find_job_with_findings, owner, id)
    if job is None:
        raise not_found("job")
    if job.best_document is None and job.verdict != "infeasible":
        remedy = "It ended without one" if job.finished_at else "Ask again once it has a `best`"
        raise ApiError(409, "no_point", f"A report explains a job's best point, and this job has none. {remedy}.")
    stored = (with_seed(job.spec_document, job.seed), job.best_document, job.findings_document, job.front_document)
    size = sum(len(document or "") for document in stored)
    return await service.offload.run_by_size(size, _answer, *stored, summary(job), format)
