"""Why a run stops, and whether it has then succeeded."""

from enum import Enum, auto
from typing import Literal, TypeAlias, get_args

# The order is stored data: a checkpoint holds a reason's position, from 1.
StopReason: TypeAlias = Literal["budget", "target", "exhausted", "time_limit", "cancelled"]
STOP_REASONS: tuple[StopReason, ...] = get_args(StopReason)
Verdict: TypeAlias = Literal["optimal", "locally_optimal", "feasible", "infeasible", "no_feasible_point", "unbounded"]


class Ending(Enum):
    UNFINISHED = auto()
    CANCELLED = auto()
    SUCCEEDED = auto()  # with a point, which may still miss the constraints, or a proof that all points do
    NO_FINITE_VALUE = auto()


def ending_of(stop_reason: str | None, has_point: bool, verdict: str | None = None) -> Ending:
    if stop_reason is None:
        return Ending.UNFINISHED
    if stop_reason == "cancelled":
        return Ending.CANCELLED
    return Ending.SUCCEEDED if has_point or verdict == "infeasible" else Ending.NO_FINITE_VALUE


# What these verdicts say of a job with several objectives.
FRONT_VERDICTS = {
    "optimal": "Proved: no point of the front can be improved in one objective without loss in another.",
    "feasible": "The best trade-offs found, with no proof that none is better.",
    "unbounded": "One objective improves without end, so the front has no end there. Give it a limit.",
}
