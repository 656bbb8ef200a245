"""What `minimize` answers, with the fields that SciPy's users expect. Loads no Numba."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.endings import Ending, ending_of
from frogleap.history import HistoryPoint

_MESSAGES = {
    None: "Still running.",
    "budget": "The budget of evaluations is used.",
    "target": "The target was reached.",
    "time_limit": "The time limit was reached.",
    "exhausted": "Every variable is fixed, so there was one point to evaluate.",
    "cancelled": "The run was cancelled.",
}


@dataclass(frozen=True, eq=False)
class OptimizeResult:
    x: Floats  # NaN, like `fun`, if no point had a value
    fun: float
    nfev: int
    success: bool  # the run ended by itself, with a feasible point
    status: int  # 0 success, 1 not finished, 2 nothing feasible, 3 no finite value
    message: str
    maxcv: float  # the largest violation
    feasible: bool
    violations: list[float]
    variables: dict[str, float]
    stop_reason: str | None
    invalid_evaluations: int
    history: list[HistoryPoint] = field(repr=False)
    spec: dict[str, Any] = field(repr=False)  # with every default filled in, so that it repeats the run
    job_id: str | None = None  # where a server ran it

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def keys(self) -> list[str]:
        return list(vars(self))


def result_of(
    spec: dict[str, Any],
    best: dict[str, Any] | None,
    evaluations: int,
    invalid_evaluations: int,
    stop_reason: str | None,
    history: list[HistoryPoint],
    job_id: str | None = None,
) -> OptimizeResult:
    """From the fields of a job, as the API names them."""
    ending = ending_of(stop_reason, best is not None)
    status, message = int(ending is not Ending.SUCCEEDED), _MESSAGES.get(stop_reason, f"Stopped: {stop_reason}.")
    if best is None:
        status, message = 3, f"{message} No point had a finite value."
        best = {"value": math.nan, "x": [math.nan] * spec["dimension"], "variables": {}, "feasible": False}
    elif not best["feasible"]:
        status, message = 2, f"{message} No point met the constraints; this one misses them least."
    violations = best.get("violations", [])
    return OptimizeResult(
        x=np.array(best["x"], dtype=np.float64),
        fun=best["value"],
        nfev=evaluations,
        success=status == 0,
        status=status,
        message=message,
        maxcv=max(violations, default=0.0),
        feasible=best["feasible"],
        violations=violations,
        variables=best["variables"],
        stop_reason=stop_reason,
        invalid_evaluations=invalid_evaluations,
        history=history,
        spec=spec,
        job_id=job_id,
    )
