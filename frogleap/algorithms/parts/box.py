"""The search box as kernels read it, and the row operations that the strong solvers share."""

import math
from typing import NamedTuple

import numpy as np

from frogleap.algorithms.machine import Task
from frogleap.common.arrays import Floats, Integers
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import LANES, Reals, aligned_zeros, fma, lane, load, padded, spread, store
from frogleap.compiled.random import Generator, below, uniform

LOWER, UPPER, WIDTH, DISCRETE = range(4)  # rows of Box.rows


class Box(NamedTuple):
    rows: Floats  # padded with zeros to whole vectors; DISCRETE is 0 or 1
    discrete: Integers  # the discrete coordinates


def new_box(task: Task) -> Box:
    rows = aligned_zeros(4, padded(task.dimension))
    rows[:, : task.dimension] = task.lower, task.upper, task.upper - task.lower, task.discrete
    return Box(rows, np.flatnonzero(task.discrete).astype(np.int64))


@inline
def inside(box: Box, column: int, position: float) -> float:
    """The nearest position in the box. NaN becomes the lower bound."""
    lower = box.rows[LOWER, column]
    return float(min(position, box.rows[UPPER, column]) if position > lower else lower)


@inline
def anywhere(box: Box, generator: Generator, column: int) -> float:
    return inside(box, column, box.rows[LOWER, column] + uniform(generator) * box.rows[WIDTH, column])


@kernel
def scatter(box: Box, generator: Generator, points: Floats, row: int, dimension: int) -> None:
    for column in range(dimension):
        points[row, column] = anywhere(box, generator, column)


@inline
def level_of(position: float) -> float:
    return float(np.floor(position + 0.5))


@kernel
def change_level(box: Box, generator: Generator, points: Floats, row: int) -> None:
    """Move one discrete coordinate of a point to a neighbouring level."""
    column = box.discrete[below(generator, len(box.discrete))]
    position, way = points[row, column], math.copysign(1.0, uniform(generator) - 0.5)
    if not box.rows[LOWER, column] < position + way < box.rows[UPPER, column]:
        way = -way
    points[row, column] = inside(box, column, position + way)


@inline
def total(lanes: Reals) -> float:
    low = (lane(lanes, 0) + lane(lanes, 1)) + (lane(lanes, 2) + lane(lanes, 3))
    return float(low + ((lane(lanes, 4) + lane(lanes, 5)) + (lane(lanes, 6) + lane(lanes, 7))))


@inline
def dot(first: Floats, first_row: int, second: Floats, second_row: int) -> float:
    """Of two rows that are padded alike."""
    width, products = first.shape[1], spread(0.0)
    for at in range(0, width, LANES):
        products = fma(load(first, first_row * width + at), load(second, second_row * width + at), products)
    return total(products)


@inline
def blend(target: Floats, target_row: int, kept: float, source: Floats, source_row: int, added: float) -> None:
    """target = kept * target + added * source, for two rows that are padded alike."""
    width = target.shape[1]
    for at in range(0, width, LANES):
        to = target_row * width + at
        store(target, to, fma(added, load(source, source_row * width + at), kept * load(target, to)))


@inline
def clear_row(target: Floats, row: int) -> None:
    for at in range(0, target.shape[1], LANES):
        store(target, row * target.shape[1] + at, 0.0)
