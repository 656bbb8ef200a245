"""A server's answers. They keep the fields and accept the states that a newer server may add."""

from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, WrapValidator

from frogleap.common.arrays import Floats
from frogleap.history import FrontHistoryPoint, HistoryPoint


def _history_point(point: Any, validate: Callable[[Any], HistoryPoint]) -> HistoryPoint:
    if not isinstance(point, dict):
        return validate(point)
    plain = validate([point.get(name) for name in HistoryPoint._fields])
    return FrontHistoryPoint(*plain, point["hypervolume"]) if "hypervolume" in point else plain


_Point = Annotated[HistoryPoint, WrapValidator(_history_point), PlainSerializer(lambda point: point._asdict())]
_Rows = Annotated[
    Floats, PlainValidator(lambda rows: np.array(rows, dtype=np.float64)), PlainSerializer(lambda rows: rows.tolist())
]


class Answer(BaseModel):
    model_config = ConfigDict(extra="allow", frozen=True, defer_build=True)

    def document(self) -> dict[str, Any]:
        """The JSON form, as the server sent it."""
        return self.model_dump(mode="json", exclude_unset=True)


class Stored(Answer):
    """A job or an experiment."""

    id: str
    status: str  # queued, running, succeeded, failed or cancelled
    name: str | None = None
    created_at: datetime
    finished_at: datetime | None = None

    @property
    def finished(self) -> bool:
        return self.finished_at is not None


class JobError(Answer):
    code: str
    message: str


class JobWarning(Answer):
    code: str
    message: str


class JobSummary(Stored):
    """A job as it is listed, without its spec and best point."""

    algorithm: str
    function: str | None
    external: bool
    dimension: int
    budget: int
    seed: int
    goal: str
    experiment: str | None
    evaluations: int
    invalid_evaluations: int
    elapsed_seconds: float
    best_value: float | None
    feasible: bool | None
    stop_reason: str | None
    error: JobError | None
    started_at: datetime | None
    verdict: str | None = None  # optimal, locally_optimal, feasible, infeasible, no_feasible_point or unbounded
    bound: float | None = None
    gap: float | None = None
    warnings: list[JobWarning] = []
    parent: str | None = None
    objectives: int = 1


class Best(Answer):
    value: float
    x: list[float]
    variables: dict[str, float]
    feasible: bool
    violations: list[float | None]  # None where a constraint has no finite value
    solution: dict[str, Any] = Field(default={}, repr=False)  # each declared variable, in its shape
    values: list[float] | None = None  # of several objectives
    standard_error: float | None = None  # of a noisy job's `value`


class Job(JobSummary):
    best: Best | None
    spec: dict[str, Any] = Field(repr=False)


class History(Answer):
    points: list[_Point] = Field(repr=False)


class Progress(JobSummary, History):
    """A job's state, with the history `points` that are new since the previous one."""


class Batch(Answer):
    """The points that an external job wants evaluated: an array with a row for each, and none once it has ended."""

    batch: int
    points: _Rows
    status: str
    evaluations: int
    best_value: float | None
    repeat: bool = False  # with `parallel`: it was handed out before, and another may still tell it


class FrontPoint(Answer):
    values: list[float]
    x: list[float]
    solution: dict[str, Any] = Field(repr=False)
    proved: bool


class Front(Answer):
    """The best trade-offs between a job's objectives."""

    objectives: list[dict[str, str]]  # each with a name and a goal
    points: list[FrontPoint] = Field(repr=False)
    balanced: int | None  # the index of a point that is good in all objectives
    hypervolume: float | None
    reference: list[float] | None


class Observation(Answer):
    number: int
    source: str  # given or told
    x: list[float]
    solution: dict[str, Any] = Field(repr=False)
    value: float | None
    values: list[float | None] | None = None  # of several objectives
    violations: list[float | None]
    feasible: bool


class Observations(Answer):
    """An external job's evaluated points. It can be another job's `observations`."""

    points: list[Observation] = Field(repr=False)
    importances: dict[str, float] | None
    complete: bool


class Evaluation(Answer):
    """A problem at given points. None stands for NaN or an infinity."""

    values: list[float | None]
    feasible: list[bool]
    violations: list[list[float | None]]
    expression: str | None  # as it was read
    warnings: list[JobWarning] = []


class Column(Answer):
    header: str  # as in the file
    name: str  # as in formulas


class SkippedColumn(Answer):
    header: str
    reason: str


class Table(Answer):
    """What was read from a CSV file or a workbook."""

    data: dict[str, list[Any]] = Field(repr=False)  # columns with None for a gap, or one matrix
    columns: list[Column]
    skipped: list[SkippedColumn]
    notes: list[str]  # whatever was assumed or left out
    labels: dict[str, list[str]] = Field(default={}, repr=False)  # the columns of text
    origins: dict[str, str] = {}  # what 0 stands for in a column of dates or times
    sheets: list[str] = []
    sheet: str | None = None


class ModelFile(Answer):
    """What was read from an MPS, LP or .nl file."""

    spec: dict[str, Any] = Field(repr=False)
    notes: list[str]


class Delivery(Answer):
    """How a job's webhook stands."""

    url: str
    status: str  # waiting, pending, delivered or abandoned
    attempts: int
    last_error: str | None = None


class Secret(Answer):
    secret: str


class Page(Answer):
    items: list[dict[str, Any]]
    next: str | None = None


class Result(Answer):
    """One algorithm on one problem."""

    problem: str
    algorithm: str
    runs: int
    mean: float | None
    std: float | None
    median: float | None
    best: float | None
    worst: float | None
    success_rate: float | None
    values: list[float | None] = Field(repr=False)


class Comparison(Answer):
    """The first algorithm against this one."""

    algorithm: str
    wins: int
    ties: int
    losses: int


class Rank(Answer):
    algorithm: str
    rank: float


class Curve(Answer):
    """The best value so far, over the runs of one algorithm on one problem."""

    problem: str
    algorithm: str
    evaluations: list[int]
    lower_quartile: list[float | None]
    median: list[float | None]
    upper_quartile: list[float | None]


class Curves(Answer):
    curves: list[Curve]


class RunCounts(Answer):
    total: int
    finished: int
    failed: int


class ExperimentSummary(Stored):
    """An experiment as it is listed."""

    progress: RunCounts


class Experiment(ExperimentSummary):
    spec: dict[str, Any] = Field(repr=False)
    results: list[Result]
    comparisons: list[Comparison]
    ranks: list[Rank]
