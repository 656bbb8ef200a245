"""L-SHADE (Tanabe, Fukunaga 2014): differential evolution that learns its two rates as its population shrinks."""

import math
from typing import NamedTuple

import numpy as np
from pydantic import Field

from frogleap.algorithms.machine import Algorithm, Batch, Task
from frogleap.algorithms.parts.box import LOWER, UPPER, WIDTH, Box, change_level, level_of, new_box, scatter
from frogleap.algorithms.parts.convergence import RESOLUTION
from frogleap.algorithms.parts.ranking import beats, rank
from frogleap.common.arrays import Floats, Integers, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import (
    LANES,
    absolute,
    aligned_zeros,
    first_lanes,
    lane_numbers,
    load,
    padded,
    store_masked,
    where,
)
from frogleap.compiled.maths import clip
from frogleap.compiled.random import Generator, as_uniform, below, new_generator, next_words, normal, uniform
from frogleap.compiled.rows import copy_row
from frogleap.spec.field_types import Number, WholeNumber
from frogleap.spec.parameters import Parameters

SMALLEST_SIZE = 4
_MOST_NUMBERS = 1_000_000  # in a population whose size the user left open
_NO_CROSSOVER = -1.0  # the paper's terminal value
_TRIAL = np.dtype([("scale", np.float64), ("crossover", np.float64), ("gain", np.float64)])


class LShadeParameters(Parameters):
    population: WholeNumber | None = Field(
        None,
        ge=SMALLEST_SIZE,
        le=100_000,
        description="The first generation's size. Left out: 18 n, or less where the budget is small or n is large",
    )
    best_share: Number = Field(0.11, gt=0, le=1, description="p: the best share of the population, which leads")
    archive_ratio: Number = Field(2.6, ge=0, le=10, description="Replaced parents that are kept, for each member")
    memory_slots: WholeNumber = Field(6, ge=1, le=1000, description="H: the successful pairs of rates remembered")


class Population(NamedTuple):
    scalars: Records
    members: Floats  # the population, and from row len(values) on, the archive
    values: Floats
    violations: Floats
    slack: Integers  # the coordinate that absorbed the equalities when each member was made
    order: Integers  # the members, best first
    scratch: Integers
    trials: Records
    memory: Floats  # for each slot, a scale factor F and a crossover rate CR


class Evolution(NamedTuple):
    generator: Generator
    box: Box
    population: Population


def size_for(dimension: int, budget: int) -> int:
    """The paper's 18 n is for 10,000 n evaluations. Fewer need a smaller population, to leave enough generations."""
    wanted = min(18 * dimension, 18 * math.sqrt(dimension * budget / 10_000), _MOST_NUMBERS / padded(dimension))
    return max(round(wanted), 2 * SMALLEST_SIZE)


def new_population(task: Task, capacity: int, parameters: LShadeParameters) -> Population:
    counts = dict.fromkeys(("size", "first_size", "archived", "slot", "spent", "budget", "given"), int)
    scalars = record(**counts, best_share=float, archive_ratio=float, has_equalities=bool)
    scalars["best_share"], scalars["archive_ratio"] = parameters.best_share, parameters.archive_ratio
    scalars["has_equalities"] = task.equalities > 0
    return Population(
        scalars,
        members=aligned_zeros(capacity + int(parameters.archive_ratio * capacity), padded(task.dimension)),
        values=np.zeros(capacity),
        violations=np.zeros(capacity),
        slack=np.zeros(capacity, np.int64),
        order=np.zeros(capacity, np.int64),
        scratch=np.zeros(capacity, np.int64),
        trials=np.zeros(capacity, _TRIAL),
        memory=np.zeros((parameters.memory_slots, 2)),
    )


@kernel
def refound(population: Population, size: int, budget: int) -> None:
    """Start again, with a population that shrinks from `size` over `budget` evaluations."""
    scalars = population.scalars[0]
    scalars.size = scalars.first_size = size
    scalars.budget, scalars.spent, scalars.archived, scalars.slot = budget, 0, 0, 0
    for slot in range(len(population.memory)):
        population.memory[slot, 0] = population.memory[slot, 1] = 0.5


@kernel
def adopt(population: Population, points: Floats, row: int, value: float, violation: float) -> None:
    """Put a point found elsewhere in the worst member's place, if it is better. Its row is padded like theirs."""
    worst = population.order[population.scalars[0].size - 1]
    if beats(value, violation, population.values[worst], population.violations[worst]):
        copy_row(population.members, worst, points, row, points.shape[1])
        population.values[worst], population.violations[worst] = value, violation


@kernel
def breed(population: Population, box: Box, generator: Generator, batch: Batch) -> int:
    """A trial for each member."""
    scalars, dimension = population.scalars[0], batch.points.shape[1]
    for row in range(scalars.size):
        batch.slack[row] = -1
        if scalars.spent == 0:
            scatter(box, generator, batch.points, row, dimension)
            continue
        _draw_rates(population, generator, row)
        _cross(population, box, generator, batch.points, row)
        stays = len(box.discrete) > 0 and _keeps_levels(population.members, box, batch.points, row)
        if stays and (len(box.discrete) == dimension or uniform(generator) < 0.1):
            change_level(box, generator, batch.points, row)
        if scalars.has_equalities:  # mostly inherited, so that selection finds which coordinate should give way
            inherits = uniform(generator) < 0.7
            batch.slack[row] = population.slack[row] if inherits else below(generator, dimension + 1) - 1
    if scalars.given:
        copy_row(batch.points, 0, population.members, 0, dimension)
        scalars.given = 0
    return int(scalars.size)


@inline
def _draw_rates(population: Population, generator: Generator, row: int) -> None:
    trial, slot = population.trials[row], below(generator, len(population.memory))
    scale, crossover = 0.0, population.memory[slot, 1]
    trial.crossover = 0.0 if crossover == _NO_CROSSOVER else min(max(crossover + 0.1 * normal(generator), 0.0), 1.0)
    while scale <= 0:
        scale = population.memory[slot, 0] + 0.1 * math.tan(math.pi * (uniform(generator) - 0.5))
    trial.scale = min(scale, 1.0)


@inline
def _cross(population: Population, box: Box, generator: Generator, points: Floats, row: int) -> None:
    """current-to-pbest/1 with an archive, then binomial crossover."""
    scalars, members, trial = population.scalars[0], population.members, population.trials[row]
    size, dimension, width = scalars.size, points.shape[1], members.shape[1]
    leader = population.order[below(generator, max(2, int(scalars.best_share * size + 0.5)))]
    first = second = row
    while first == row:
        first = below(generator, size)
    while second in (row, first):
        second = below(generator, size + scalars.archived)
    if second >= size:
        second += len(population.values) - size
    forced = below(generator, dimension)
    for at in range(0, dimension, LANES):
        parent = load(members, row * width + at)
        mutant = parent + trial.scale * (load(members, leader * width + at) - parent)
        mutant = mutant + trial.scale * (load(members, first * width + at) - load(members, second * width + at))
        bounded = clip(mutant, load(box.rows, LOWER * width + at), load(box.rows, UPPER * width + at))
        # Past a bound, go halfway to it. Halving alone would never arrive, so the last billionth is taken whole.
        near = absolute(bounded - parent) < 1e-9 * load(box.rows, WIDTH * width + at)
        mutant = where((bounded == mutant) | near, bounded, parent + 0.5 * (bounded - parent))
        crossed = as_uniform(next_words(generator, min(LANES, dimension - at))) < trial.crossover
        point = where(crossed | (lane_numbers() + at == forced), mutant, parent)
        store_masked(points, row * dimension + at, point, first_lanes(dimension - at))


@inline
def _keeps_levels(members: Floats, box: Box, points: Floats, row: int) -> bool:
    changes = 0
    for column in box.discrete:
        changes += level_of(points[row, column]) != level_of(members[row, column])
    return changes == 0


@kernel
def select(population: Population, generator: Generator, batch: Batch) -> bool:
    """Learn from the trials. True once the budget is spent, or all members are as good as each other."""
    scalars, values, violations = population.scalars[0], population.values, population.violations
    dimension, largest_gain = batch.points.shape[1], 0.0
    for row in range(scalars.size):
        value, violation, gain = batch.values[row], batch.violations[row], 0.0
        if scalars.spent > 0 and beats(value, violation, values[row], violations[row]):
            gain = min(values[row] - value if violation == violations[row] else violations[row] - violation, 1e300)
            _archive(population, generator, row)
        if scalars.spent == 0 or not beats(values[row], violations[row], value, violation):
            copy_row(population.members, row, batch.points, row, dimension)
            values[row], violations[row], population.slack[row] = value, violation, batch.slack[row]
        population.trials[row].gain, largest_gain = gain, max(gain, largest_gain)
    if largest_gain > 0:
        _remember_rates(population, largest_gain)
    scalars.spent += scalars.size
    _shrink(population)
    best, worst = population.order[0], population.order[scalars.size - 1]
    level = violations[worst] <= violations[best] and not values[worst] - values[best] > RESOLUTION * abs(values[best])
    return bool(level or scalars.spent >= scalars.budget)


@inline
def _archive(population: Population, generator: Generator, row: int) -> None:
    scalars, members = population.scalars[0], population.members
    room, place = int(scalars.archive_ratio * scalars.size), scalars.archived
    if place < room:
        scalars.archived += 1
    elif room > 0:
        place = below(generator, room)
    else:
        return
    copy_row(members, len(population.values) + place, members, row, members.shape[1])


@inline
def _remember_rates(population: Population, largest_gain: float) -> None:
    """Lehmer means of the rates that succeeded, weighted by what each gained."""
    scalars, memory = population.scalars[0], population.memory
    scales = scale_squares = crossovers = crossover_squares = 0.0
    for row in range(scalars.size):
        trial = population.trials[row]
        weight = trial.gain / largest_gain
        scales, crossovers = scales + weight * trial.scale, crossovers + weight * trial.crossover
        scale_squares += weight * trial.scale * trial.scale
        crossover_squares += weight * trial.crossover * trial.crossover
    memory[scalars.slot, 0] = scale_squares / scales
    ended = crossovers == 0 or memory[scalars.slot, 1] == _NO_CROSSOVER
    memory[scalars.slot, 1] = _NO_CROSSOVER if ended else crossover_squares / crossovers
    scalars.slot = (scalars.slot + 1) % len(memory)


@kernel
def _shrink(population: Population) -> None:
    """Rank the members, and drop the worst as the budget is spent."""
    scalars, values, violations, order = (
        population.scalars[0],
        population.values,
        population.violations,
        population.order,
    )
    rank(values, violations, scalars.size, order, population.scratch)
    share_left = max(1 - scalars.spent / scalars.budget, 0.0)
    size = int(SMALLEST_SIZE + (scalars.first_size - SMALLEST_SIZE) * share_left + 0.5)
    dropped = size  # a place in the ranking, whose member's row a survivor may take over
    for place in range(size):
        if order[place] >= size:
            while order[dropped] >= size:
                dropped += 1
            row, free = order[place], order[dropped]
            copy_row(population.members, free, population.members, row, population.members.shape[1])
            values[free], violations[free], population.slack[free] = values[row], violations[row], population.slack[row]
            order[place], dropped = free, dropped + 1
    scalars.size, scalars.archived = size, min(scalars.archived, int(scalars.archive_ratio * size))


def start(task: Task, parameters: LShadeParameters) -> tuple[Evolution, int]:
    size = parameters.population or size_for(task.dimension, task.budget)
    population = new_population(task, size, parameters)
    population.scalars["budget"] = task.budget
    if task.start is not None:
        population.scalars["given"], population.members[0, : task.dimension] = 1, task.start
    return Evolution(new_generator(task.seed), new_box(task), population), size


@kernel
def ask(evolution: Evolution, batch: Batch) -> int:
    population, scalars = evolution.population, evolution.population.scalars[0]
    if scalars.size == 0:  # at first, and after converging early: what is left of the budget goes to a new population
        refound(population, len(population.values), max(scalars.budget - scalars.spent, 1))
    return breed(population, evolution.box, evolution.generator, batch)


@kernel
def tell(evolution: Evolution, batch: Batch, count: int) -> None:
    if select(evolution.population, evolution.generator, batch):
        evolution.population.scalars[0].size = 0


L_SHADE = Algorithm(
    "l-shade",
    "Differential evolution that learns its rates from past successes, with a population that shrinks to four",
    "Tanabe, Fukunaga (2014), IEEE Congress on Evolutionary Computation, doi:10.1109/CEC.2014.6900380",
    LShadeParameters,
    start,
    ask,
    tell,
    lambda dimension, parameters: (
        int((2 + parameters.archive_ratio) * (parameters.population or 0)) * padded(dimension)
    ),
)
