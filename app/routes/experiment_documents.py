"""Experiments as the API shows them."""

from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any

from pydantic import BaseModel, Field
from pydantic_core import to_json

from app.store.experiments import ExperimentRow, Standing
from app.store.tables import UNFINISHED, Status
from frogleap.common.arrays import Floats, Records
from frogleap.comparison.curves import Curve, curve_of, trace
from frogleap.comparison.experiment import ExperimentSpec
from frogleap.comparison.report import Report


class ExperimentProgress(BaseModel):
    """The experiment's runs, by the status of their jobs."""

    total: int
    finished: int = Field(description="All but the queued and the running")
    queued: int = 0
    running: int = 0
    succeeded: int = 0
    failed: int = 0
    cancelled: int = 0
    deleted: int = Field(description="Runs whose job was deleted. They no longer count in the results")


class ExperimentSummary(BaseModel):
    """An experiment without its spec and results."""

    id: str
    status: Status = Field(description="It has `failed` only if none of its runs succeeded")
    name: str | None
    progress: ExperimentProgress
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class Experiment(Report, ExperimentSummary):
    spec: dict[str, Any] = Field(description="With every default filled in. Posting it again gives the same runs")


class ExperimentPage(BaseModel):
    items: list[ExperimentSummary]
    next: str | None = Field(description="The `cursor` of the next page")


class Curves(BaseModel):
    curves: list[Curve] = Field(description="By problem, then by algorithm")


def summary_of(experiment: ExperimentRow, standing: Standing) -> ExperimentSummary:
    counts = standing.counts
    unfinished = sum(counts[status] for status in UNFINISHED)
    if unfinished:
        status = Status.RUNNING if standing.started_at else Status.QUEUED
    elif experiment.cancelled_at or not counts[Status.SUCCEEDED] + counts[Status.FAILED]:
        status = Status.CANCELLED
    else:
        status = Status.SUCCEEDED if counts[Status.SUCCEEDED] else Status.FAILED
    total = experiment.total
    return ExperimentSummary(
        id=experiment.id,
        status=status,
        name=experiment.name,
        progress=ExperimentProgress(total=total, finished=total - unfinished, deleted=total - counts.total(), **counts),
        created_at=experiment.created_at,
        started_at=standing.started_at,
        finished_at=None if unfinished else standing.last_finished_at or experiment.created_at,
    )


def experiment_json(experiment: ExperimentRow, summary: ExperimentSummary, report: Report) -> str:
    """An `Experiment`. The stored spec goes in as it is, since it may hold millions of numbers."""
    return f'{to_json(dict(summary) | dict(report)).decode()[:-1]},"spec":{experiment.spec}}}'


def curves_of(spec: ExperimentSpec, cells: Sequence[int], histories: Iterable[tuple[int, Records]]) -> Curves:
    traces: dict[int, list[Floats]] = {cell: [] for cell in cells}
    for cell, points in histories:
        problem = spec.problems[cell // len(spec.algorithms)]
        traces[cell].append(trace(problem, points["evaluations"], points["best_value"], points["feasible"]))
    return Curves(curves=[curve_of(spec, cell, traces[cell]) for cell in cells])
