"""The shuffled frog-leaping algorithm, with and without the general center.

Equation numbers are those of Zhao, Lyu and Fan (2015). The memeplexes advance side by side, each at its own
stage, so a batch holds one point for each memeplex that has local steps left.
"""

from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from frogleap.algorithms.machine import Algorithm, Batch, Parameters, Task
from frogleap.algorithms.ranking import beats, rank
from frogleap.arrays import Floats, Integers, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import LANES, aligned_zeros, first_lanes, load, padded, spread, store, store_masked
from frogleap.compiled.maths import clip
from frogleap.compiled.random import Generator, as_two_uniforms, as_uniform, new_generator, next_words, uniform
from frogleap.compiled.rows import copy_row
from frogleap.fields import Number, WholeNumber


class SflaParameters(Parameters):
    memeplexes: WholeNumber = Field(20, ge=1, le=1000, description="m: the groups that search side by side")
    frogs_per_memeplex: WholeNumber = Field(10, ge=2, le=1000, description="n: the frogs in each group")
    local_steps: WholeNumber = Field(10, ge=1, le=100_000, description="L: a group's leaps between shuffles")
    max_step: Number = Field(0.4, gt=0, le=1, description="Dmax: the longest leap, as a share of a variable's range")
    random_weights: Literal["per-coordinate", "per-leap"] = Field(
        "per-coordinate", description="Whether a leap draws its random weights for each coordinate, or once"
    )
    reset: Literal["diagonal", "box"] = Field(
        "diagonal",
        description="Where a failed frog restarts: on the box's diagonal, as equation (3) is printed, or anywhere",
    )


class GcSflaParameters(SflaParameters):
    center_update: Literal["step", "shuffle"] = Field(
        "step", description="Whether the center follows the memeplex bests at every step, or only at a shuffle"
    )


_SCATTERING, _CENTERING, _LEAPING = range(3)  # phases of the pond
_TO_MEMEPLEX_BEST, _TO_GLOBAL_BEST, _RESET = range(3)  # stages of one local step
_LOWER, _UPPER, _LONGEST_LEAP, _CENTER = range(4)  # rows of Pond.guides
# `best` and `worst` are rows of Pond.frogs.
_MEMEPLEX = np.dtype([(name, np.int64) for name in ("best", "worst", "stage", "steps")])


class Pond(NamedTuple):
    scalars: Records
    generator: Generator
    guides: Floats
    frogs: Floats  # one more row than there are frogs: the last is Pg, the best point so far
    values: Floats
    violations: Floats
    order: Integers  # the frogs by rank at the last shuffle; memeplex k holds order[k::m]
    scratch: Integers
    memeplexes: Records
    active: Integers  # the memeplexes with steps left, in the order of the batch's rows


def start(task: Task, parameters: SflaParameters, *, centered: bool) -> tuple[Pond, int]:
    count = parameters.memeplexes * parameters.frogs_per_memeplex
    settings = {
        "local_steps": parameters.local_steps,
        "centered": centered,
        "center_follows": isinstance(parameters, GcSflaParameters) and parameters.center_update == "step",
        "weights_per_coordinate": parameters.random_weights == "per-coordinate",
        "diagonal_reset": parameters.reset == "diagonal",
        "given_start": task.start is not None,
    }
    scalars = record(phase=int, active=int, **{name: type(value) for name, value in settings.items()})
    for name, value in settings.items():
        scalars[name] = value
    guides = aligned_zeros(4, padded(task.dimension))
    guides[:_CENTER, : task.dimension] = task.lower, task.upper, parameters.max_step * (task.upper - task.lower)
    frogs = aligned_zeros(count + 1, padded(task.dimension))
    frogs[count, : task.dimension] = task.lower if task.start is None else task.start
    pond = Pond(
        scalars,
        new_generator(task.seed),
        guides,
        frogs,
        values=np.full(count + 1, np.inf),
        violations=np.full(count + 1, np.inf),
        order=np.zeros(count, np.int64),
        scratch=np.zeros(count, np.int64),
        memeplexes=np.zeros(parameters.memeplexes, _MEMEPLEX),
        active=np.zeros(parameters.memeplexes, np.int64),
    )
    return pond, count


@kernel
def ask(pond: Pond, batch: Batch) -> int:
    scalars, points, global_best = pond.scalars[0], batch.points, len(pond.order)
    if scalars.phase == _SCATTERING:
        for row in range(len(pond.order)):
            _scatter(pond, points, row, False)
        if scalars.given_start:
            copy_row(points, 0, pond.frogs, global_best, points.shape[1])
        return len(pond.order)
    if scalars.phase == _CENTERING or scalars.center_follows:
        _find_center(pond)
    if scalars.phase == _CENTERING:
        copy_row(points, 0, pond.guides, _CENTER, points.shape[1])
        return 1
    for row in range(scalars.active):
        memeplex = pond.memeplexes[pond.active[row]]
        if memeplex.stage == _RESET:
            _scatter(pond, points, row, scalars.diagonal_reset)
        else:
            _leap(pond, points, row, memeplex.worst, global_best if memeplex.stage else memeplex.best)
    return int(scalars.active)


@kernel
def tell(pond: Pond, batch: Batch, count: int) -> None:
    scalars, global_best = pond.scalars[0], len(pond.order)
    for row in range(count):
        if _row_beats(batch, row, pond, global_best):  # for the center, (8)
            _replace(pond, global_best, batch, row)
    if scalars.phase == _CENTERING:
        scalars.phase = _LEAPING
        return
    if scalars.phase == _SCATTERING:
        for row in range(count):
            _replace(pond, row, batch, row)
    else:
        _land(pond, batch, count)
    if scalars.active == 0:
        _shuffle(pond)


@inline
def _scatter(pond: Pond, points: Floats, row: int, diagonal: bool) -> None:
    dimension, width = points.shape[1], pond.guides.shape[1]
    r = spread(uniform(pond.generator) if diagonal else 0.0)
    for at in range(0, dimension, LANES):
        if not diagonal:
            r = as_uniform(next_words(pond.generator, min(LANES, dimension - at)))
        lower, upper = load(pond.guides, _LOWER * width + at), load(pond.guides, _UPPER * width + at)
        point = clip(lower + r * (upper - lower), lower, upper)  # (3)
        store_masked(points, row * dimension + at, point, first_lanes(dimension - at))


@inline
def _find_center(pond: Pond) -> None:
    width = pond.guides.shape[1]
    for at in range(0, width, LANES):
        total = spread(0.0)
        for index in range(len(pond.memeplexes)):
            total = total + load(pond.frogs, pond.memeplexes[index].best * width + at)
        center = total / len(pond.memeplexes)  # (6)
        center = clip(center, load(pond.guides, _LOWER * width + at), load(pond.guides, _UPPER * width + at))  # (7)
        store(pond.guides, _CENTER * width + at, center)


@inline
def _leap(pond: Pond, points: Floats, row: int, worst: int, leader: int) -> None:
    scalars, guides = pond.scalars[0], pond.guides
    dimension, width = points.shape[1], guides.shape[1]
    centered, per_coordinate = scalars.centered, scalars.weights_per_coordinate
    r1 = spread(0.0 if per_coordinate else uniform(pond.generator))
    r2 = spread(0.0 if per_coordinate else uniform(pond.generator))
    for at in range(0, dimension, LANES):
        if per_coordinate:
            r1, r2 = as_two_uniforms(next_words(pond.generator, min(LANES, dimension - at)))
        frog = load(pond.frogs, worst * width + at)
        step = r1 * (load(pond.frogs, leader * width + at) - frog)  # (1)
        if centered:
            step = step + r2 * (load(guides, _CENTER * width + at) - frog)  # (9), and (10) with Pg as the leader
        longest = load(guides, _LONGEST_LEAP * width + at)
        point = frog + clip(step, -longest, longest)  # (2)
        point = clip(point, load(guides, _LOWER * width + at), load(guides, _UPPER * width + at))
        store_masked(points, row * dimension + at, point, first_lanes(dimension - at))


@inline
def _land(pond: Pond, batch: Batch, count: int) -> None:
    scalars, still_active = pond.scalars[0], 0
    for row in range(count):
        index = pond.active[row]
        memeplex = pond.memeplexes[index]
        if (memeplex.stage == _RESET) | _row_beats(batch, row, pond, memeplex.worst):
            _replace(pond, memeplex.worst, batch, row)
            _find_extremes(pond, index)
            memeplex.stage = _TO_MEMEPLEX_BEST
            memeplex.steps += 1
        else:
            memeplex.stage += 1
        pond.active[still_active] = index
        still_active += memeplex.steps < scalars.local_steps
    scalars.active = still_active


@inline
def _shuffle(pond: Pond) -> None:
    scalars, memeplex_count, frog_count = pond.scalars[0], len(pond.memeplexes), len(pond.order)
    rank(pond.values, pond.violations, frog_count, pond.order, pond.scratch)
    for index in range(memeplex_count):
        memeplex = pond.memeplexes[index]
        memeplex.best, memeplex.worst = pond.order[index], pond.order[frog_count - memeplex_count + index]
        memeplex.steps = 0
        pond.active[index] = index
    scalars.active = memeplex_count
    scalars.phase = _CENTERING if scalars.centered else _LEAPING


@inline
def _find_extremes(pond: Pond, index: int) -> None:
    """Among equals, the best is the first that was dealt, and the worst is the last."""
    best = worst = pond.order[index]
    best_value = worst_value = pond.values[best]
    best_violation = worst_violation = pond.violations[best]
    for place in range(index + len(pond.memeplexes), len(pond.order), len(pond.memeplexes)):
        frog = pond.order[place]
        value, violation = pond.values[frog], pond.violations[frog]
        if beats(value, violation, best_value, best_violation):
            best, best_value, best_violation = frog, value, violation
        if not beats(value, violation, worst_value, worst_violation):
            worst, worst_value, worst_violation = frog, value, violation
    pond.memeplexes[index].best, pond.memeplexes[index].worst = best, worst


@inline
def _row_beats(batch: Batch, row: int, pond: Pond, frog: int) -> bool:
    return beats(batch.values[row], batch.violations[row], pond.values[frog], pond.violations[frog])


@inline
def _replace(pond: Pond, frog: int, batch: Batch, row: int) -> None:
    copy_row(pond.frogs, frog, batch.points, row, batch.points.shape[1])
    pond.values[frog], pond.violations[frog] = batch.values[row], batch.violations[row]


def _state_size(dimension: int, parameters: SflaParameters) -> int:
    return 2 * parameters.memeplexes * parameters.frogs_per_memeplex * padded(dimension)


_PAPER = "Zhao, Lyu, Fan (2015), CAAI Transactions on Intelligent Systems 10(3), doi:10.3969/j.issn.1673-4785.201405070"
GC_SFLA = Algorithm(
    "gc-sfla",
    "Shuffled frog leaping, with each leap also drawn to the mean of the memeplex bests",
    _PAPER,
    GcSflaParameters,
    partial(start, centered=True),
    ask,
    tell,
    _state_size,
)
SFLA = Algorithm(
    "sfla",
    "Shuffled frog leaping: in each group, the worst frog leaps toward the best",
    f"As described in {_PAPER}",
    SflaParameters,
    partial(start, centered=False),
    ask,
    tell,
    _state_size,
)
