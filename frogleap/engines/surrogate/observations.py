"""Points with what was told of them."""

from typing import NamedTuple

from frogleap.common.arrays import Floats


class Observation(NamedTuple):
    number: int  # that of its proposal; 0 for one that was made before the run
    x: Floats
    value: float | None  # as told; None if the evaluation failed
    violations: list[float]  # as told, so below 0 where there is room; none if the evaluation failed
    feasible: bool  # by those and the formula constraints


class Estimate(NamedTuple):
    """Of a noisy objective's mean at a point."""

    value: float
    standard_error: float | None  # None until the noise can be told from the objective
