"""Jobs as the API shows them."""

from datetime import datetime
from typing import Any, Literal

from fastapi import Response
from pydantic import BaseModel, Field
from pydantic_core import from_json, to_json

from app.store.jobs import JobRow, with_seed
from app.store.listing import summary
from app.store.tables import Status
from frogleap.common.endings import StopReason, Verdict


class JobError(BaseModel):
    code: str = Field(description="`no_finite_value`, `worker_lost`, `out_of_memory` or `internal_error`")
    message: str


class JobWarning(BaseModel):
    code: str = Field(description="A stable name, such as `at_bound`, `rows_left_out` or `solver_failed`")
    message: str


class JobSummary(BaseModel):
    """A job without its bulky fields."""

    id: str
    status: Status
    name: str | None
    algorithm: str
    function: str | None
    external: bool
    dimension: int
    budget: int
    seed: int
    goal: Literal["minimize", "maximize"]
    objectives: int = Field(description="How many it has. With several, `goal` and `best` follow the first")
    experiment: str | None = Field(description="The id of the experiment that this job is a run of")
    parent: str | None = Field(description="The id of the job that this one continues")
    evaluations: int
    invalid_evaluations: int = Field(description="Evaluations that gave NaN or an infinity")
    elapsed_seconds: float = Field(description="Time spent running")
    best_value: float | None
    feasible: bool | None
    verdict: Verdict | None = Field(description="How sure the answer is. `optimal` and `infeasible` are proved")
    bound: float | None = Field(description="A proved limit on the best possible value")
    gap: float | None = Field(description="The relative distance from `best_value` to `bound`")
    warnings: list[JobWarning]
    stop_reason: StopReason | None
    error: JobError | None
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class BestPoint(BaseModel):
    """The best point ever evaluated. A feasible point beats any infeasible one."""

    value: float
    x: list[float]
    variables: dict[str, float]
    solution: dict[str, Any] = Field(description="Each declared variable: a number, nested lists, or a choice's text")
    feasible: bool
    violations: list[float | None] = Field(description="By how much each constraint is missed")
    values: list[float] | None = Field(None, description="Only with `objectives`: each one's value here")
    standard_error: float | None = Field(None, description="Only in a `noisy` job, whose `value` is an estimate")


class Job(JobSummary):
    best: BestPoint | None
    spec: dict[str, Any] = Field(description="With every default filled in. Posting it again gives the same run")


class JobPage(BaseModel):
    items: list[JobSummary]
    next: str | None = Field(description="The `cursor` of the next page")


class Point(BaseModel):
    """The best so far, after this many evaluations."""

    evaluations: int
    best_value: float
    feasible: bool
    elapsed_seconds: float
    solver: str = Field(description="What found it: the algorithm, one of its solvers, or `initial`")
    hypervolume: float | None = Field(None, description="Only with `objectives`: that of the front so far")


class History(BaseModel):
    points: list[Point]


def _best_json(job: JobRow) -> str:
    if job.best_document is None:
        return "null"
    # The first format knew no arrays and no choices, so its variables are its solution.
    solution = job.solution_document or to_json(from_json(job.best_document)["variables"]).decode()
    return f'{job.best_document[:-1]},"solution":{solution}}}'


def job_json(job: JobRow) -> str:
    """A `Job`. The stored JSON goes in as it is, since a spec may hold millions of numbers."""
    best, spec = _best_json(job), with_seed(job.spec_document, job.seed)
    return f'{to_json(summary(job)).decode()[:-1]},"best":{best},"spec":{spec}}}'


class JsonResponse(Response):
    """Takes JSON text, or data to write as JSON without checking it against the route's model."""

    media_type = "application/json"

    def render(self, content: Any) -> bytes:
        return content.encode() if isinstance(content, str) else to_json(content, inf_nan_mode="null")
