"""The shuffled frog-leaping algorithm, with and without the general center.

Equation numbers are those of Zhao, Lyu and Fan (2015). The memeplexes advance side by side, each at its own
stage, so a batch holds one point for each memeplex that has local steps left.
"""

from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from pydantic import Field

from frogleap.algorithms.machine import Algorithm, Batch, Task
from frogleap.algorithms.parts.ranking import are_equal, beats, rank
from frogleap.common.arrays import Floats, Integers, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import (
    LANES,
    aligned_zeros,
    bits_of,
    lane_positions,
    load,
    padded,
    spread,
    store,
    where,
)
from frogleap.compiled.maths import clip
from frogleap.compiled.random import (
    Generator,
    as_two_uniforms,
    as_uniform,
    draw_words,
    new_generator,
    next_words,
    uniform,
)
from frogleap.compiled.rows import copy_row
from frogleap.spec.field_types import Number, WholeNumber
from frogleap.spec.parameters import Parameters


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
_LOWER, _UPPER, _LONGEST_LEAP, _CENTER, _WORDS = range(5)  # rows of Pond.guides
_BEST, _WORST = range(2)  # rows of Pond.extremes
_MEMEPLEX = np.dtype([("stage", np.int64), ("steps", np.int64)])


class Pond(NamedTuple):
    """A shuffle ranks the frogs and gives each the seat of its rank. Memeplex k is the seats k, k + m, k + 2m...

    One more seat, the last, holds Pg, the best point so far. Rows are moved in whole vectors, so what follows a
    frog's last coordinate means nothing, and a batch is written from its first row to its last.
    """

    scalars: Records
    generator: Generator
    guides: Floats
    frogs: Floats
    rows: Integers  # for each seat, its frog's row in `frogs`
    values: Floats  # for each seat
    violations: Floats
    extremes: Floats  # for each memeplex, the seats of its best and its worst frog
    memeplexes: Records
    active: Integers  # the memeplexes with steps left, in the order of the batch's rows
    order: Integers  # this and the next two are scratch space
    spare_integers: Integers
    spare_floats: Floats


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
    guides = aligned_zeros(5, padded(task.dimension))
    guides[:_CENTER, : task.dimension] = task.lower, task.upper, parameters.max_step * (task.upper - task.lower)
    frogs = aligned_zeros(count + 1, padded(task.dimension))
    frogs[count, : task.dimension] = task.lower if task.start is None else task.start
    pond = Pond(
        scalars,
        new_generator(task.seed),
        guides,
        frogs,
        rows=np.arange(count + 1),
        values=np.full(count + LANES, np.inf),
        violations=np.full(count + LANES, np.inf),
        extremes=aligned_zeros(2, padded(parameters.memeplexes)),
        memeplexes=np.zeros(parameters.memeplexes, _MEMEPLEX),
        active=np.zeros(parameters.memeplexes, np.int64),
        order=np.zeros(count, np.int64),
        spare_integers=np.zeros(count, np.int64),
        spare_floats=np.zeros((2, count)),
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
        memeplex = pond.active[row]
        stage = pond.memeplexes[memeplex].stage
        if stage == _RESET:
            _scatter(pond, points, row, scalars.diagonal_reset)
        else:
            best, worst = _seat(pond, _BEST, memeplex), _seat(pond, _WORST, memeplex)
            _leap(pond, points, row, pond.rows[worst], pond.rows[best + stage * (global_best - best)])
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
    _find_extremes(pond)


@inline
def _seat(pond: Pond, extreme: int, memeplex: int) -> int:
    return int(pond.extremes[extreme, np.uint64(memeplex)])


@inline
def _scatter(pond: Pond, points: Floats, row: int, diagonal: bool) -> None:
    dimension, width = points.shape[1], pond.guides.shape[1]
    r = spread(uniform(pond.generator) if diagonal else 0.0)
    for at in range(0, dimension, LANES):
        if not diagonal:
            r = as_uniform(next_words(pond.generator, min(LANES, dimension - at)))
        lower, upper = load(pond.guides, _LOWER * width + at), load(pond.guides, _UPPER * width + at)
        store(points, row * dimension + at, clip(lower + r * (upper - lower), lower, upper))  # (3)


@inline
def _find_center(pond: Pond) -> None:
    """Four frogs at a time, in their order, so that each is read from end to end."""
    guides, frogs, count = pond.guides, pond.frogs, len(pond.memeplexes)
    width = guides.shape[1]
    for at in range(_CENTER * width, (_CENTER + 1) * width, LANES):
        store(guides, at, 0.0)
    for index in range(0, count - 3, 4):
        a, b = _best_row(pond, index) * width, _best_row(pond, index + 1) * width
        c, d = _best_row(pond, index + 2) * width, _best_row(pond, index + 3) * width
        for at in range(0, width, LANES):
            total = load(guides, _CENTER * width + at) + load(frogs, a + at) + load(frogs, b + at)
            store(guides, _CENTER * width + at, total + load(frogs, c + at) + load(frogs, d + at))
    for at in range(0, width, LANES):
        total = load(guides, _CENTER * width + at)
        for index in range(count - count % 4, count):
            total = total + load(frogs, _best_row(pond, index) * width + at)
        center = clip(total / count, load(guides, _LOWER * width + at), load(guides, _UPPER * width + at))  # (6), (7)
        store(guides, _CENTER * width + at, center)


@inline
def _best_row(pond: Pond, memeplex: int) -> int:
    return int(pond.rows[_seat(pond, _BEST, memeplex)])


@inline
def _leap(pond: Pond, points: Floats, row: int, worst: int, leader: int) -> None:
    scalars, guides = pond.scalars[0], pond.guides
    dimension, width = points.shape[1], guides.shape[1]
    centered, per_coordinate = scalars.centered, scalars.weights_per_coordinate
    r1 = spread(0.0 if per_coordinate else uniform(pond.generator))
    r2 = spread(0.0 if per_coordinate else uniform(pond.generator))
    if per_coordinate:  # in a loop of their own, where one vector's long chain of steps overlaps the next one's
        draw_words(pond.generator, dimension, guides, _WORDS * width)
    for at in range(0, dimension, LANES):
        if per_coordinate:
            r1, r2 = as_two_uniforms(bits_of(load(guides, _WORDS * width + at)))
        frog = load(pond.frogs, worst * width + at)
        step = r1 * (load(pond.frogs, leader * width + at) - frog)  # (1)
        if centered:
            step = step + r2 * (load(guides, _CENTER * width + at) - frog)  # (9), and (10) with Pg as the leader
        longest = load(guides, _LONGEST_LEAP * width + at)
        point = frog + clip(step, -longest, longest)  # (2)
        point = clip(point, load(guides, _LOWER * width + at), load(guides, _UPPER * width + at))
        store(points, row * dimension + at, point)


@inline
def _land(pond: Pond, batch: Batch, count: int) -> None:
    """Whether a leap succeeds is a coin toss, so this counts with the outcome instead of branching on it."""
    scalars, landed, landings, still_active = pond.scalars[0], pond.spare_integers, 0, 0
    for row in range(count):
        index = pond.active[row]
        memeplex, worst = pond.memeplexes[index], _seat(pond, _WORST, index)
        lands = int((memeplex.stage == _RESET) | _row_beats(batch, row, pond, worst))
        landed[landings], pond.order[landings] = row, worst
        landings += lands
        memeplex.stage = (memeplex.stage + 1) & (lands - 1)
        memeplex.steps += lands
        pond.active[still_active] = index
        still_active += memeplex.steps < scalars.local_steps
    for landing in range(landings):
        _replace(pond, pond.order[landing], batch, landed[landing])
    scalars.active = still_active


@kernel
def _shuffle(pond: Pond) -> None:
    scalars, order, ranked = pond.scalars[0], pond.order, pond.spare_floats
    rank(pond.values, pond.violations, len(order), order, pond.spare_integers)
    for seat in range(len(order)):
        ranked[0, seat], ranked[1, seat] = pond.values[order[seat]], pond.violations[order[seat]]
        order[seat] = pond.rows[order[seat]]
    for seat in range(len(order)):
        pond.values[seat], pond.violations[seat], pond.rows[seat] = ranked[0, seat], ranked[1, seat], order[seat]
    for index in range(len(pond.memeplexes)):
        pond.memeplexes[index].steps = 0
        pond.active[index] = index
    scalars.active = len(pond.memeplexes)
    scalars.phase = _CENTERING if scalars.centered else _LEAPING


@inline
def _find_extremes(pond: Pond) -> None:
    """For eight memeplexes at a time. Among equals, the best has the first seat and the worst has the last."""
    if are_equal(pond.violations, len(pond.order)):
        _find_extremes_by(pond, False)
    else:
        _find_extremes_by(pond, True)


@inline
def _find_extremes_by(pond: Pond, violations: bool) -> None:
    count = len(pond.memeplexes)
    for first in range(0, count, LANES):
        seat = best = worst = lane_positions() + first
        best_value = worst_value = load(pond.values, first)
        best_violation = worst_violation = load(pond.violations, first)
        for at in range(first + count, len(pond.order), count):
            seat, value, violation = seat + count, load(pond.values, at), load(pond.violations, at)
            wins = beats(value, violation, best_value, best_violation) if violations else value < best_value
            best, best_value = where(wins, seat, best), where(wins, value, best_value)
            best_violation = where(wins, violation, best_violation)
            wins = beats(value, violation, worst_value, worst_violation) if violations else value < worst_value
            worst, worst_value = where(wins, worst, seat), where(wins, worst_value, value)
            worst_violation = where(wins, worst_violation, violation)
        store(pond.extremes, _BEST * pond.extremes.shape[1] + first, best)
        store(pond.extremes, _WORST * pond.extremes.shape[1] + first, worst)


@inline
def _row_beats(batch: Batch, row: int, pond: Pond, seat: int) -> bool:
    return beats(batch.values[row], batch.violations[row], pond.values[seat], pond.violations[seat])


@inline
def _replace(pond: Pond, seat: int, batch: Batch, row: int) -> None:
    dimension, to = batch.points.shape[1], pond.rows[seat] * pond.frogs.shape[1]
    for at in range(0, dimension, LANES):
        store(pond.frogs, to + at, load(batch.points, row * dimension + at))
    pond.values[seat], pond.violations[seat] = batch.values[row], batch.violations[row]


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
    stays_inside=True,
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
    stays_inside=True,
)
