"""The report on a job's best point."""

from typing import Any, Literal

from fastapi import APIRouter, Response
from pydantic_core import from_json, to_json

from app.routes.caller import Owner
from app.routes.parameters import Id
from app.routes.report_documents import Report
from app.service import TheService
from app.store.jobs import find_job_with_findings, with_seed
from app.store.listing import summary
from app.web.errors import ApiError, not_found, problems
from frogleap.run.admission import stored_spec

router = APIRouter(tags=["jobs"])

Format = Literal["json", "csv", "xlsx", "markdown"]
# A download's file extension and media type.
_DOWNLOADS = {
    "csv": ("csv", "text/csv"),
    "xlsx": ("xlsx", "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
    "markdown": ("md", "text/markdown"),
}


def _written(spec: str, best: str | None, findings: str | None, job: dict[str, Any], format: Format) -> bytes:
    from frogleap.report import report_of  # with SciPy, which the API need not load to start

    conclusion = job | {"findings": from_json(findings or "{}")}
    report = report_of(stored_spec(from_json(spec)), from_json(best)["x"] if best else None, conclusion)
    if format == "json":
        return to_json(report, inf_nan_mode="null")
    from frogleap.report.exports import export

    return export(report, format)


@router.get(
    "/jobs/{id}/report",
    response_model=Report,
    responses={200: {"content": {media_type: {} for _, media_type in _DOWNLOADS.values()}}, **problems(404, 409)},
)
async def get_report(id: Id, service: TheService, owner: Owner, format: Format = "json") -> Response:
    """Explains the best point so far: what binds and at what price, what conflicts, and how well data fix a fit."""
    job = await service.store.read(find_job_with_findings, owner, id)
    if job is None:
        raise not_found("job")
    if job.best_document is None and job.verdict != "infeasible":
        remedy = "It ended without one" if job.finished_at else "Ask again once it has a `best`"
        raise ApiError(409, "no_point", f"A report explains a job's best point, and this job has none. {remedy}.")
    stored = (with_seed(job.spec_document, job.seed), job.best_document, job.findings_document)
    size = sum(len(document or "") for document in stored)
    content = await service.offload.run_by_size(size, _written, *stored, summary(job), format)
    if format == "json":
        return Response(content, media_type="application/json")
    extension, media_type = _DOWNLOADS[format]
    headers = {"Content-Disposition": f'attachment; filename="report-{job.id}.{extension}"'}
    return Response(content, media_type=media_type, headers=headers)
