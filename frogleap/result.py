"""What `minimize` answers, with the fields that SciPy's users expect. Loads no Numba."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.endings import Ending, ending_of
from frogleap.history import HistoryPoint

VERDICTS = {
    "optimal": "This is proved to be the best point.",
    "locally_optimal": "No point nearby is better. One further away may be.",
    "feasible": "This is the best point found. There is no proof that none is better.",
    "infeasible": "It is proved that no point meets the constraints.",
    "no_feasible_point": "No point met the constraints; this one misses them least.",
    "unbounded": "The value improves without end, so there is no best point. A constraint or a bound is missing.",
}
_MESSAGES = {
    None: "Still running.",
    "budget": "The budget of evaluations is used.",
    "target": "The target was reached.",
    "time_limit": "The time limit was reached.",
    "exhausted": "There was nothing more to gain by going on.",
    "cancelled": "The run was cancelled.",
}


@dataclass(frozen=True, eq=False)
class OptimizeResult:
    x: Floats  # NaN, like `fun`, if no point had a value
    fun: float
    nfev: int
    success: bool  # the run ended by itself, with a feasible point of a problem that is not unbounded
    status: int  # 0 success, 1 not finished, 2 nothing feasible, 3 no finite value, 4 unbounded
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
    verdict: str | None = None  # a key of VERDICTS
    bound: float | None = None  # a proved limit on the best possible value
    gap: float | None = None  # the relative distance to it
    warnings: list[dict[str, str]] = field(default_factory=list)  # each with a code and a message
    solution: dict[str, Any] = field(default_factory=dict, repr=False)  # each declared variable, in its shape
    standard_error: float | None = None  # of `fun`, which for a noisy objective is an estimate
    # With several objectives: the `values`, `x` and `solution` of each best trade-off, and one that is good in all.
    front: list[dict[str, Any]] = field(default_factory=list, repr=False)
    balanced: dict[str, Any] | None = field(default=None, repr=False)
    hypervolume: float | None = None
    observations: list[dict[str, Any]] = field(default_factory=list, repr=False)  # of a costly callable: every point
    _reporter: Callable[[], dict[str, Any]] | None = field(default=None, repr=False)

    def report(self) -> dict[str, Any]:
        """What explains the point: binding constraints, shadow prices, a conflict, a fit's errors and residuals."""
        if self._reporter is None or (self.status == 3 and self.verdict is None):
            raise ValueError("This result has no point to report on.")
        return self._reporter()

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def keys(self) -> list[str]:
        return [name for name in vars(self) if not name.startswith("_")]


def result_of(
    spec: dict[str, Any],
    best: dict[str, Any] | None,
    evaluations: int,
    invalid_evaluations: int,
    stop_reason: str | None,
    history: list[HistoryPoint],
    job_id: str | None = None,
    conclusion: Mapping[str, Any] | None = None,
    reporter: Callable[[], dict[str, Any]] | None = None,
    front: Mapping[str, Any] | None = None,
    observations: Sequence[dict[str, Any]] = (),
) -> OptimizeResult:
    """From the fields of a job, as the API names them."""
    conclusion, front = conclusion or {}, front or {}
    status, message = _outcome(stop_reason, best, conclusion.get("verdict"))
    best = best or {"value": math.nan, "x": [math.nan] * spec["dimension"], "variables": {}, "feasible": False}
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
        verdict=conclusion.get("verdict"),
        bound=conclusion.get("bound"),
        gap=conclusion.get("gap"),
        warnings=list(conclusion.get("warnings") or ()),
        solution=best.get("solution") or best["variables"],
        standard_error=best.get("standard_error"),
        front=front.get("points", []),
        balanced=None if front.get("balanced") is None else front["points"][front["balanced"]],
        hypervolume=front.get("hypervolume"),
        observations=list(observations),
        _reporter=reporter,
    )


def _outcome(stop_reason: str | None, best: dict[str, Any] | None, verdict: str | None) -> tuple[int, str]:
    stop = _MESSAGES.get(stop_reason, f"Stopped: {stop_reason}.")
    if verdict in ("infeasible", "unbounded"):
        return 2 if verdict == "infeasible" else 4, VERDICTS[verdict]
    if best is None:
        return 3, f"{stop} No point had a finite value."
    if not best["feasible"]:
        return 2, f"{stop} {VERDICTS['no_feasible_point']}"
    status = int(ending_of(stop_reason, True) is not Ending.SUCCEEDED)
    if stop_reason == "exhausted" and verdict in VERDICTS:
        return status, VERDICTS[verdict]
    return status, f"{stop} {VERDICTS[verdict]}" if verdict in ("optimal", "locally_optimal") else stop
