"""Which stage of `search` runs next, and for how long. The shares were chosen on BBOB's instances 1 to 3."""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from frogleap.algorithms.machine import Task
from frogleap.common.arrays import Records, record
from frogleap.compiled import kernel
from frogleap.spec.parameters import Parameters

# The stages before OPENING take turns by their shares. The others come when they are due.
SWEEP, STARTS, WIDE, NARROW, EVOLVE, OPENING, POLISH, FINISH = range(8)
_STAGE = np.dtype([("share", np.float64), ("spent", np.int64), ("turns", np.int64)])
_HOLDERS_BONUS = 3.0  # on the share of the stage that found the best point


class AutoParameters(Parameters):
    """Nothing needs tuning. Each switch leaves a stage out, to see what it contributes."""

    coordinate_search: bool = Field(True, description="Search along one variable after another")
    local_starts: bool = Field(True, description="Quasi-Newton descents from random points")
    wide_search: bool = Field(True, description="CMA-ES with ever larger populations")
    narrow_search: bool = Field(True, description="CMA-ES with a small population, around the best point")
    evolution: bool = Field(True, description="L-SHADE")
    polish: bool = Field(True, description="A quasi-Newton descent from each new best point")


class Schedule(NamedTuple):
    scalars: Records
    stages: Records


def new_schedule(task: Task, parameters: AutoParameters) -> Schedule:
    scalars = record(budget=int, spent=int, until=int, stage=int, holder=int, polishes=bool, polished=bool)
    has_slopes = not task.discrete.all()
    scalars["budget"], scalars["holder"], scalars["polishes"] = task.budget, -1, parameters.polish and has_slopes
    # Slopes say little at a constraint's edge or between levels, where differential evolution is at its best.
    tilt = 4 if task.constrained or task.discrete.any() else 1
    stages = np.zeros(FINISH + 1, _STAGE)
    stages["share"][SWEEP] = 0.06 * parameters.coordinate_search
    stages["share"][STARTS] = 0.10 / tilt * (parameters.local_starts and has_slopes)
    stages["share"][WIDE] = 0.50 * parameters.wide_search
    stages["share"][NARROW] = 0.14 * parameters.narrow_search
    stages["share"][EVOLVE] = 0.15 * tilt * parameters.evolution
    return Schedule(scalars, stages)


@kernel
def begin_turn(schedule: Schedule, n: int, usual_size: int, has_value: bool) -> int:
    """Choose the stage. Returns the most evaluations that it may use."""
    scalars, stages = schedule.scalars[0], schedule.stages
    budget, left = scalars.budget, scalars.budget - scalars.spent
    reserve = min(budget // 50, 300 * n)
    if stages[OPENING].turns == 0:  # a few generations, to give the first polish a fair start
        stage, allowance = OPENING, min(4 * usual_size, left // 10)
    elif scalars.polishes and not scalars.polished and has_value:
        stage, allowance = POLISH, min(max((10 * n + 100) * (n + 3), budget // 5), max(left * 3 // 4, 1))
    elif stages[OPENING].turns == 1:
        stage, allowance = OPENING, max(budget // 5, min(left, 1000 * n))
    elif left <= reserve:
        stage, allowance = FINISH, left
    else:
        stage, allowance = _furthest_behind(schedule), left - reserve
        if stage == STARTS:
            allowance = min(allowance, 100 * (n + 3), budget // 20)
        elif stage == NARROW:
            allowance = min(allowance, budget // 5)
    scalars.stage, scalars.until = stage, scalars.spent + allowance
    stages[stage].turns += 1
    return int(allowance)


@kernel
def _furthest_behind(schedule: Schedule) -> int:
    chosen, lowest = WIDE, math.inf
    for index in range(OPENING):
        stage = schedule.stages[index]
        share = stage.share * (_HOLDERS_BONUS if index == schedule.scalars[0].holder else 1.0)
        if share > 0 and stage.spent / share < lowest:
            chosen, lowest = index, stage.spent / share
    return chosen


@kernel
def spend(schedule: Schedule, count: int) -> bool:
    """True once the turn's allowance is used."""
    scalars = schedule.scalars[0]
    scalars.spent += count
    schedule.stages[scalars.stage].spent += count
    return bool(scalars.spent >= scalars.until)


@kernel
def end_turn(schedule: Schedule, gained: bool) -> None:
    scalars = schedule.scalars[0]
    if scalars.stage == POLISH:
        scalars.polished = True
    elif gained:
        scalars.holder, scalars.polished = scalars.stage, False
