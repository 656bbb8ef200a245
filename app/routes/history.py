"""A job's convergence history."""

from typing import Literal

from fastapi import APIRouter, Response
from sqlalchemy import Connection

from app.routes.caller import Owner
from app.routes.documents import History
from app.routes.parameters import After, Id
from app.routes.point_tables import CSV_ANSWER, csv_file
from app.service import TheService
from app.store.history import read_history, read_history_as_json
from app.store.jobs import JobRow, find_job
from app.web.errors import not_found, problems
from frogleap.history import HistoryPoint

router = APIRouter(tags=["jobs"])


def _owned(connection: Connection, owner: str, job_id: str) -> JobRow:
    job = find_job(connection, owner, job_id)
    if job is None:
        raise not_found("job")
    return job


def job_and_history(connection: Connection, owner: str, job_id: str, after: int) -> tuple[JobRow, list[HistoryPoint]]:
    # The job is read first: if it has ended, the history that follows is whole.
    job = _owned(connection, owner, job_id)
    return job, read_history(connection, job.number, after)


def _as_json(connection: Connection, owner: str, job_id: str, after: int) -> bytes:
    return b'{"points":%b}' % read_history_as_json(connection, _owned(connection, owner, job_id).number, after)


@router.get(
    "/jobs/{id}/history",
    response_model=History,
    responses={**CSV_ANSWER, **problems(404)},
)
async def get_history(
    id: Id, service: TheService, owner: Owner, after: After = 0, format: Literal["json", "csv"] = "json"
) -> Response:
    """The best so far at up to about 1,000 evaluation counts. It grows while the job runs, and ends on its result."""
    if format == "json":
        return Response(await service.store.read(_as_json, owner, id, after), media_type="application/json")
    job, points = await service.store.read(job_and_history, owner, id, after)
    fields = [*HistoryPoint._fields, *(["hypervolume"] if job.objectives > 1 else [])]
    rows = ([getattr(point, field, None) for field in fields] for point in points)
    return csv_file(f"history-{job.id}.csv", [fields, *rows])
