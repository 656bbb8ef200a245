"""What a run may say of its answer."""

import math
from typing import Any

from frogleap.common.arrays import Flags
from frogleap.common.endings import Verdict
from frogleap.engines.standing import Standing


def verdict_of(standing: Standing, gap_tolerance: float) -> Verdict | None:
    if standing.infeasible:
        return "infeasible"
    if standing.best is None:
        return None
    if standing.best.violation:
        return "no_feasible_point"
    if standing.unbounded:
        return "unbounded"
    if standing.gap <= gap_tolerance:
        return "optimal"
    return "locally_optimal" if standing.stationary else "feasible"


def conclusion_of(standing: Standing, sign: float, gap_tolerance: float) -> dict[str, Any]:
    """A job's fields, and the findings that its report needs."""
    bounded = math.isfinite(standing.bound) and not (standing.infeasible or standing.unbounded)
    return {
        "verdict": verdict_of(standing, gap_tolerance),
        "bound": sign * min(standing.bound, standing.value) + 0.0 if bounded else None,
        "gap": standing.gap if bounded and standing.gap < math.inf else None,
        "warnings": [{"code": code, "message": message} for code, message in standing.warnings.items()],
        "findings": dict(standing.findings),
    }


def front_conclusion(standing: Standing, proved: Flags) -> dict[str, Any]:
    """A front has no one bound. It is `optimal` when each of its points is proved to be dominated by none."""
    conclusion = conclusion_of(standing._replace(bound=-math.inf), 1.0, 0.0)
    return conclusion | {"verdict": "optimal"} if conclusion["verdict"] == "feasible" and proved.all() else conclusion
