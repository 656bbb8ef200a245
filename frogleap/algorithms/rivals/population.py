"""Points with their values: what the swarms and colonies of the paper's rivals are made of."""

from typing import NamedTuple

import numpy as np

from frogleap.algorithms.machine import Batch, Task
from frogleap.algorithms.parts.ranking import beats
from frogleap.common.arrays import Floats
from frogleap.compiled import inline
from frogleap.compiled.random import Generator, uniform_array
from frogleap.compiled.rows import copy_row

REIMPLEMENTED = "Reimplemented, and not checked against the original text"


class Population(NamedTuple):
    points: Floats
    values: Floats
    violations: Floats


def unevaluated(points: Floats) -> Population:
    return Population(points.copy(), np.full(len(points), np.inf), np.full(len(points), np.inf))


def scattered(task: Task, generator: Generator, count: int) -> Floats:
    """Points drawn uniformly in the box. The user's starting point, if there is one, replaces the first."""
    shares = uniform_array(generator, count * task.dimension).reshape(count, task.dimension)
    points = np.minimum(task.lower + shares * (task.upper - task.lower), task.upper)
    if task.start is not None:
        points[0] = task.start
    return points


@inline
def offer_all(population: Population, batch: Batch) -> int:
    for member in range(len(population.values)):
        copy_row(batch.points, member, population.points, member, batch.points.shape[1])
    return len(population.values)


@inline
def replace(population: Population, member: int, batch: Batch, row: int) -> None:
    copy_row(population.points, member, batch.points, row, batch.points.shape[1])
    population.values[member], population.violations[member] = batch.values[row], batch.violations[row]


@inline
def replace_if_better(population: Population, member: int, batch: Batch, row: int) -> bool:
    better = beats(batch.values[row], batch.violations[row], population.values[member], population.violations[member])
    if better:
        replace(population, member, batch, row)
    return better


@inline
def member_beats(population: Population, member: int, other: int) -> bool:
    values, violations = population.values, population.violations
    return beats(values[member], violations[member], values[other], violations[other])
