"""The report as the API describes it. What doesn't apply, or cannot be trusted at this point, is null."""

from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from app.routes.documents import JobWarning
from frogleap.common.endings import Verdict

Range = tuple[float | None, float | None]


class VariableRow(BaseModel):
    name: str
    value: float | None
    at_bound: Literal["lower", "upper"] | None
    reduced_cost: float | None = Field(description="The change in the best value for each unit that its bound rises")
    cost_range: Range | None = Field(description="For a linear problem: the costs at which this point stays best")
    standard_error: float | None


class ConstraintRow(BaseModel):
    constraint: int = Field(description="Its index in the spec")
    element: int = Field(description="Which of that constraint's rows")
    name: str | None
    left: float | None
    sense: str
    right: float | None
    slack: float | None = Field(description="Below 0 where it is missed")
    met: bool
    binding: bool
    shadow_price: float | None = Field(description="The change in the best value for each unit added to `right`")
    range: Range | None = Field(description="For a linear problem: the right sides over which the price holds")


class FitStatistics(BaseModel):
    model_config = ConfigDict(extra="allow")

    degrees_of_freedom: int
    rmse: float | None
    r_squared: float | None
    intervals: list[Range | None] = Field(description="Of 95%, for each variable")
    correlation: list[list[float | None]] | None
    fitted: list[float | None] | None
    residuals: list[float | None]


class Report(BaseModel):
    model_config = ConfigDict(extra="allow")

    verdict: Verdict | None
    value: float | None
    bound: float | None
    gap: float | None
    warnings: list[JobWarning]
    variables: list[VariableRow]
    constraints: list[ConstraintRow] = Field(description="A row for each comparison and element")
    definitions: dict[str, Any]
    conflict: list[int] | None = Field(description="For `infeasible`: constraints that cannot hold together")
    conflict_rows: list[Any] | None = Field(description="The same, row by row")
    mend: list[Any] | None = Field(description="Small changes that would make it feasible")
    runaway: list[Any] | None = Field(description="For `unbounded`: the variables that grow without end")
    fit: FitStatistics | None = Field(description="For a `fit`, or any sum of squares")
    front: dict[str, Any] | None = Field(description="With `objectives`, the front. The rest is then about `best`")
