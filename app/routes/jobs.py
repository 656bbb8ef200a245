"""Posting, reading, listing, cancelling and deleting jobs."""

import logging
from contextlib import aclosing
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.jobs.webhooks import require_deliverable
from app.routes.caller import Owner
from app.routes.documents import Job, JobPage, JsonResponse, job_json
from app.routes.parameters import Cursor, Id, IdempotencyKey, IdPrefix, Limit, Moment, Text, Wait
from app.service import Service, TheService
from app.store import jobs as store
from app.store.endings import cancel_jobs, end_cancelled
from app.store.idempotency import Idempotency
from app.store.listing import summary
from app.store.tables import Status, jobs
from app.web.bodies import json_body, json_bytes, parse_json
from app.web.errors import not_found, problems
from frogleap.algorithms import find_algorithm
from frogleap.common.endings import Verdict
from frogleap.limits import Limits
from frogleap.problems.functions import find_function
from frogleap.spec import JobSpec, read_spec

log = logging.getLogger(__name__)
router = APIRouter(tags=["jobs"])

# How long a worker gets to store its best before a cancelled job is ended at its last checkpoint.
CANCEL_GRACE_SECONDS = 1.2

_EXAMPLES = {
    "A benchmark function": {"algorithm": "gc-sfla", "function": "rastrigin", "dimension": 30, "budget": 500000},
    "A formula": {"expression": "sum((x - 1)^2) + sin(5*x[0])", "dimension": 5, "bounds": [-5, 5]},
    "Named variables and a constraint": {
        "name": "The can that holds a litre with the least metal",
        "expression": "2*pi*radius*(radius + height)",
        "variables": [{"name": "radius", "lower": 1, "upper": 20}, {"name": "height", "lower": 1, "upper": 40}],
        "constraints": ["pi*radius^2*height >= 1000"],
    },
    "Your own objective, by ask and tell": {"external": True, "dimension": 3, "bounds": [0, 1], "budget": 1000},
    "A costly one, with four evaluators": {"external": True, "bounds": [[0, 1], [0, 1]], "budget": 60, "parallel": 4},
    "Two objectives": {"objectives": [{"expression": "x1^2"}, {"expression": "(x1 - 2)^2"}], "bounds": [[-5, 5]]},
}


async def owned_job(service: Service, owner: str, job_id: str) -> store.JobRow:
    if job := await service.store.read(store.find_job, owner, job_id):
        return job
    raise not_found("job")


async def whole_job(service: Service, owner: str, job_id: str, wait: float = 0) -> store.JobRow:
    """The job with its spec and best point, once it has ended or `wait` seconds have passed."""
    if wait:
        async with aclosing(service.changes.moments(job_id, wait)) as moments:
            async for _ in moments:
                job = await service.awaited_jobs.ask((owner, job_id))
                if job is None:
                    raise not_found("job")
                if job.finished_at:
                    return job
    if job := await service.whole_jobs.ask((owner, job_id)):
        return job
    raise not_found("job")


def _read_job(body: bytes, key: str | None, limits: Limits) -> tuple[Idempotency, store.StoredSpec]:
    raw = parse_json(body)
    return Idempotency.of(key, raw), store.StoredSpec.of(read_spec(raw, limits))


@router.post(
    "/jobs",
    status_code=202,
    response_model=Job,
    responses={200: {"model": Job, "description": "The job ended within `wait`"}},
    openapi_extra=json_body(JobSpec, _EXAMPLES),
)
async def submit_job(
    request: Request, service: TheService, owner: Owner, wait: Wait = 0, key: IdempotencyKey = None
) -> Response:
    """Store a job and queue it. Once this has answered 202, the job will end, whatever fails in between."""
    idempotency, spec = await service.offload.run(_read_job, await json_bytes(request), key, service.settings.limits)
    return await accept_job(request, service, owner, spec, idempotency, wait)


async def accept_job(
    request: Request, service: Service, owner: str, spec: store.StoredSpec, idempotency: Idempotency, wait: float
) -> Response:
    if (webhook := spec.columns["webhook"]) is not None:
        require_deliverable(webhook, owner, service.settings)
    admit = partial(service.waiting_jobs.refusal_of_one, owner)
    job_id = await service.new_jobs.ask(store.NewJob(owner, spec, idempotency, admit))
    if isinstance(job_id, Exception):
        raise job_id
    if not spec.columns["external"]:
        service.wake_workers()
    log.info("The job was accepted", extra={"job": job_id, "owner": owner})
    job = await whole_job(service, owner, job_id, wait)
    location = f"{request.scope.get('root_path', '')}/jobs/{job_id}"
    return JsonResponse(job_json(job), 200 if wait and job.finished_at else 202, {"Location": location})


@router.get("/jobs", response_model=JobPage)
async def list_jobs(
    service: TheService,
    owner: Owner,
    status: Status | None = None,
    verdict: Verdict | None = None,
    algorithm: Text | None = None,
    function: Text | None = None,
    name: Annotated[Text | None, Query(description="The whole label")] = None,
    experiment: Annotated[Text | None, Query(description="An experiment's id")] = None,
    parent: Annotated[Text | None, Query(description="The id of the job that they continue")] = None,
    standalone: Annotated[bool, Query(description="Leave out the runs of experiments")] = False,
    created_after: Annotated[Moment | None, Query(description="In UTC, unless it names a zone")] = None,
    id_prefix: IdPrefix = None,
    limit: Limit = 50,
    cursor: Cursor = None,
) -> Response:
    """Your jobs, newest first, without their specs and best points."""
    known_algorithm = find_algorithm(algorithm) if algorithm else None
    known_function = find_function(function) if function else None
    rows, following = await service.store.read(
        store.list_jobs,
        owner,
        limit=limit,
        cursor=cursor,
        created_after=created_after,
        status=status and status.value,
        algorithm=known_algorithm.name if known_algorithm else algorithm,
        function=known_function.name if known_function else function,
        name=name,
        experiment=experiment,
        verdict=verdict,
        parent=parent,
        id_prefix=id_prefix,
        standalone=standalone,
    )
    return JsonResponse({"items": list(map(summary, rows)), "next": following})


@router.get("/jobs/{id}", response_model=Job, responses=problems(404))
async def get_job(id: Id, service: TheService, owner: Owner, wait: Wait = 0) -> Response:
    """The job, with its best point so far."""
    return JsonResponse(job_json(await whole_job(service, owner, id, wait)))


@router.post("/jobs/{id}/cancel", response_model=Job, responses=problems(404))
async def cancel_job(id: Id, service: TheService, owner: Owner) -> Response:
    """Stop the job and keep its best point so far. A job that has ended already is left as it is."""
    this_job = (jobs.c.id == id, jobs.c.owner == owner)
    await service.store.write(cancel_jobs, *this_job)
    job = await whole_job(service, owner, id, CANCEL_GRACE_SECONDS)
    if not job.finished_at:
        await service.store.write(end_cancelled, *this_job)
        job = await whole_job(service, owner, id)
    return JsonResponse(job_json(job))


@router.delete("/jobs/{id}", status_code=204, responses=problems(404))
async def delete_job(id: Id, service: TheService, owner: Owner) -> None:
    """Remove the job and its history, stopping it if it runs."""
    if not await service.store.write(store.delete_jobs, jobs.c.id == id, jobs.c.owner == owner):
        raise not_found("job")
