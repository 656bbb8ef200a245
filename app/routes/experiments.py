"""Posting, reading, listing, cancelling and deleting experiments."""

import asyncio
import logging
from contextlib import aclosing
from functools import partial
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool

from app.routes.caller import Owner
from app.routes.documents import JsonResponse
from app.routes.experiment_documents import Curves, Experiment, ExperimentPage, curves_of, experiment_json, summary_of
from app.routes.jobs import CANCEL_GRACE_SECONDS
from app.routes.parameters import Cursor, Id, IdempotencyKey, IdPrefix, Limit, Text, Wait
from app.service import Service, TheService
from app.store import experiments as store
from app.store.idempotency import Idempotency
from app.web.bodies import json_body, json_bytes, parse_json
from app.web.errors import invalid, not_found, problems
from frogleap.common.wording import unknown
from frogleap.comparison.experiment import ExperimentSpec, read_experiment
from frogleap.comparison.report import report_of
from frogleap.comparison.tables import TABLE_FORMATS
from frogleap.errors import FieldError
from frogleap.limits import Limits

log = logging.getLogger(__name__)
router = APIRouter(tags=["experiments"])

# Each history is about 25 kB, and all that one request needs are in memory at once.
MOST_HISTORIES_PER_REQUEST = 2500
# Short runs end hundreds of times a second, and looking after each would take a core from them.
_PAUSE_BETWEEN_LOOKS_SECONDS = 0.05

_TABLE_FILES = {"csv": ("text/csv", "csv"), "markdown": ("text/markdown", "md"), "latex": ("text/x-tex", "tex")}
_TABLES = {"content": {media_type: {"schema": {"type": "string"}} for media_type, _ in _TABLE_FILES.values()}}
Format = Annotated[
    Literal["json", "csv", "markdown", "latex"], Query(description="The results as a table, or all as JSON")
]

_EXAMPLES = {
    "Two algorithms and a variant": {
        "algorithms": ["gc-sfla", "sfla", {"name": "gc-sfla", "label": "box reset", "parameters": {"reset": "box"}}],
        "problems": [
            {"function": "rastrigin", "dimension": 10},
            {"function": "rastrigin", "dimension": 10, "instance": 1},
        ],
        "runs": 10,
        "budget": 50000,
        "seed": 1,
    }
}


async def _wait_for_end(service: Service, owner: str, experiment_id: str, seconds: float) -> None:
    if seconds:
        async with aclosing(service.changes.moments(experiment_id, seconds)) as moments:
            async for _ in moments:
                if not await service.store.read(store.is_going, owner, experiment_id):
                    return
                await asyncio.sleep(_PAUSE_BETWEEN_LOOKS_SECONDS)


async def _owned_experiment(service: Service, owner: str, experiment_id: str) -> store.ExperimentRow:
    if experiment := await service.store.read(store.find_experiment, owner, experiment_id, with_spec=True):
        return experiment
    raise not_found("experiment")


async def _answer(service: Service, owner: str, experiment_id: str, form: str, until_ended: int = 200) -> Response:
    """The experiment as it stands. `until_ended` is the HTTP status for one that is still going."""
    experiment = await _owned_experiment(service, owner, experiment_id)
    # In this order, an experiment that is seen to have ended has all its results.
    standings = await service.store.read(store.read_standings, [experiment_id])
    outcomes = await service.store.read(store.read_outcomes, experiment_id)
    summary = summary_of(experiment, standings[experiment_id])
    status = 200 if summary.finished_at else until_ended

    def render() -> Response:
        report = report_of(ExperimentSpec.model_validate_json(experiment.spec), outcomes)
        if form == "json":
            return JsonResponse(experiment_json(experiment, summary, report), status)
        media_type, suffix = _TABLE_FILES[form]
        headers = {"Content-Disposition": f'attachment; filename="experiment-{experiment_id}.{suffix}"'}
        return Response(TABLE_FORMATS[form](report), status, headers, media_type)

    return await run_in_threadpool(render)


def _read_experiment(body: bytes, key: str | None, limits: Limits) -> tuple[Idempotency, store.StoredExperiment]:
    raw = parse_json(body)
    return Idempotency.of(key, raw), store.StoredExperiment.of(read_experiment(raw, limits))


@router.post(
    "/experiments",
    status_code=202,
    response_model=Experiment,
    responses={200: {"model": Experiment, "description": "It ended within `wait`", **_TABLES}, 202: _TABLES},
    openapi_extra=json_body(ExperimentSpec, _EXAMPLES),
)
async def submit_experiment(
    request: Request,
    service: TheService,
    owner: Owner,
    wait: Wait = 0,
    format: Format = "json",
    key: IdempotencyKey = None,
) -> Response:
    """Queue a job for every run of every algorithm on every problem. They take turns with other people's jobs."""
    body = await json_bytes(request)
    idempotency, experiment = await service.offload.run(_read_experiment, body, key, service.settings.limits)
    admit = partial(service.waiting_jobs.admit, owner, len(experiment.runs))
    experiment_id = await service.store.call(
        store.add_experiment, service.database, owner, experiment, idempotency, admit
    )
    service.wake_workers(len(experiment.runs))
    log.info("The experiment was accepted", extra={"experiment": experiment_id, "owner": owner})
    await _wait_for_end(service, owner, experiment_id, wait)
    answer = await _answer(service, owner, experiment_id, format, until_ended=202)
    if not wait:
        answer.status_code = 202
    answer.headers["Location"] = f"{request.scope.get('root_path', '')}/experiments/{experiment_id}"
    return answer


@router.get("/experiments")
async def list_experiments(
    service: TheService,
    owner: Owner,
    name: Annotated[Text | None, Query(description="The whole label")] = None,
    id_prefix: IdPrefix = None,
    limit: Limit = 50,
    cursor: Cursor = None,
) -> ExperimentPage:
    """Your experiments, newest first, without their specs and results."""
    rows, following = await service.store.read(
        store.list_experiments, owner, limit=limit, cursor=cursor, name=name, id_prefix=id_prefix
    )
    standings = await service.store.read(store.read_standings, [row.id for row in rows])
    return ExperimentPage(items=[summary_of(row, standings[row.id]) for row in rows], next=following)


@router.get("/experiments/{id}", response_model=Experiment, responses={200: _TABLES, **problems(404)})
async def get_experiment(
    id: Id, service: TheService, owner: Owner, wait: Wait = 0, format: Format = "json"
) -> Response:
    """Its progress, and the statistics of the runs that have ended so far."""
    await _wait_for_end(service, owner, id, wait)
    return await _answer(service, owner, id, format)


@router.get("/experiments/{id}/curves", response_model=Curves, responses=problems(404))
async def get_curves(
    id: Id,
    service: TheService,
    owner: Owner,
    problem: Annotated[Text | None, Query(description="A problem's label. Left out: all problems")] = None,
) -> Response:
    """The median and quartiles of the best value so far, over the runs that have ended.

    One request reads up to 2,500 runs, the first of each cell. Ask for one problem to draw its curves from more.
    """
    experiment = await _owned_experiment(service, owner, id)
    spec = await run_in_threadpool(ExperimentSpec.model_validate_json, experiment.spec)
    cells = range(spec.cells)
    if problem is not None:
        labels = [entry.label for entry in spec.problems]
        if problem not in labels:
            raise invalid(FieldError("problem", unknown("problem", problem, labels)))
        cells = cells[labels.index(problem) * len(spec.algorithms) :][: len(spec.algorithms)]
    histories = await service.store.read(
        store.read_histories, id, cells, max(1, MOST_HISTORIES_PER_REQUEST // len(cells))
    )
    return JsonResponse(await run_in_threadpool(curves_of, spec, cells, histories))


@router.post("/experiments/{id}/cancel", response_model=Experiment, responses=problems(404))
async def cancel_experiment(id: Id, service: TheService, owner: Owner) -> Response:
    """Stop its runs, and keep the results of those that had ended. An experiment that has ended is left as it is."""
    await service.store.write(store.cancel_experiment, owner, id)
    await _wait_for_end(service, owner, id, CANCEL_GRACE_SECONDS)
    await service.store.write(store.end_experiment, owner, id)
    return await _answer(service, owner, id, "json")


@router.delete("/experiments/{id}", status_code=204, responses=problems(404))
async def delete_experiment(id: Id, service: TheService, owner: Owner) -> None:
    """Remove the experiment with all its jobs, stopping those that run."""
    if not await service.store.write(store.delete_experiment, owner, id):
        raise not_found("experiment")
