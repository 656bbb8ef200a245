"""The search distribution of CMA-ES, with the active update. Equation numbers are those of Hansen's tutorial (2016).

The step size and the diagonal of C are held together, as one standard deviation for each coordinate, so C itself is
a correlation matrix. Variables may then differ by any factor, and the diagonal model is the case C = I.
"""

import math
from typing import NamedTuple

import numpy as np

from frogleap.algorithms.machine import Batch, Task
from frogleap.algorithms.parts.box import DISCRETE, LOWER, UPPER, WIDTH, Box, blend, clear_row, dot, total
from frogleap.algorithms.parts.ranking import beats, rank
from frogleap.algorithms.parts.triangles import (
    RIDGE,
    add_outer_products,
    correlate,
    decorrelate,
    factorize,
    first_vector,
)
from frogleap.common.arrays import Floats, Integers, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import (
    LANES,
    absolute,
    aligned_zeros,
    any_lane,
    first_lanes,
    fma,
    load,
    load_masked,
    padded,
    spread,
    sqrt,
    store,
    store_masked,
    where,
)
from frogleap.compiled.maths import COS, LOG, clip, of_one
from frogleap.compiled.random import Generator, as_two_uniforms, next_words
from frogleap.compiled.rows import copy_row

MEAN, DEVIATION, _STEP_PATH, _SHAPE_PATH, _SHIFT, _NORMAL_SHIFT, _STRETCH = range(7)  # rows of Gaussian.vectors
FULL_MODEL_LIMIT = 200
_MOST_NUMBERS = 500_000  # in one generation
_LEAST_DEVIATION = 1e-320
_FARTHEST_OUT = 3.0  # deviations by which the mean may leave the box


class Gaussian(NamedTuple):
    scalars: Records
    vectors: Floats
    normals: Floats  # z, a row for each point
    steps: Floats  # y, in standard deviations; one more row, for the rank-one update
    correlations: Floats  # C; no rows in the diagonal model
    factor: Floats
    weights: Floats  # by rank
    row_weights: Floats  # what each row of `steps` adds to C
    handicaps: Floats  # for points that were drawn outside the box
    order: Integers  # the last generation's rows, best first
    selection: Integers  # the same, after handicaps
    scratch: Integers


def usual_size(dimension: int) -> int:
    return 4 + int(3 * math.log(dimension))  # (48)


def largest_size(task: Task, first_size: int) -> int:
    """The most points that restarts may put in a generation."""
    return max(first_size, min(2**8 * first_size, _MOST_NUMBERS // padded(task.dimension), task.budget // 50))


def new_gaussian(task: Task, capacity: int, full_model_limit: int = FULL_MODEL_LIMIT) -> Gaussian:
    dimension, width = task.dimension, padded(task.dimension)
    counts = dict.fromkeys(("dimension", "freedom", "size", "generation", "factor_period"), int)
    rates = dict.fromkeys(("mu_eff", "c_sigma", "d_sigma", "c_c", "c_1", "c_mu", "weight_sum", "level_floor"), float)
    scalars = record(**counts, **rates)
    scalars["dimension"], scalars["freedom"] = dimension, max(dimension - task.equalities, 1)
    # At this deviation, a point leaves its level in about one of every few discrete coordinates.
    scalars["level_floor"] = 0.5 / math.sqrt(2 * math.log(4 + 2 * task.discrete.sum()))
    rows = dimension if dimension <= full_model_limit else 0
    return Gaussian(
        scalars,
        vectors=aligned_zeros(7, width),
        normals=aligned_zeros(capacity, width),
        steps=aligned_zeros(capacity + 1, width),
        correlations=aligned_zeros(rows, width),
        factor=aligned_zeros(rows, width),
        weights=np.zeros(capacity),
        row_weights=np.zeros(capacity + 1),
        handicaps=np.zeros(capacity),
        order=np.zeros(capacity, np.int64),
        selection=np.zeros(capacity, np.int64),
        scratch=np.zeros(capacity, np.int64),
    )


@kernel
def restart(gaussian: Gaussian, box: Box, size: int, reach: float) -> None:
    """Forget all but the mean. The standard deviations become `reach` times the box's widths."""
    vectors = gaussian.vectors
    for column in range(gaussian.scalars[0].dimension):
        least = max(box.rows[DISCRETE, column] * gaussian.scalars[0].level_floor, _LEAST_DEVIATION)
        vectors[DEVIATION, column] = max(reach * box.rows[WIDTH, column], least)
    for row in range(len(gaussian.factor)):
        clear_row(gaussian.correlations, row)
        clear_row(gaussian.factor, row)
        gaussian.correlations[row, row] = gaussian.factor[row, row] = 1.0
    forget_samples(gaussian)
    _set_rates(gaussian, size)


@kernel
def forget_samples(gaussian: Gaussian) -> None:
    """Once they have been learnt from. It changes no result, but zeros take no room in a checkpoint."""
    for row in range(gaussian.scalars[0].size):
        clear_row(gaussian.normals, row)
        clear_row(gaussian.steps, row + 1)


@kernel
def _set_rates(gaussian: Gaussian, size: int) -> None:
    """Set the weights and learning rates for generations of this size, and start the paths afresh."""
    scalars, weights, n = gaussian.scalars[0], gaussian.weights, gaussian.scalars[0].dimension
    good = good_squares = bad = bad_squares = 0.0
    for place in range(size):
        weight = weights[place] = math.log((size + 1) / (2 * place + 2))  # (49)
        if weight > 0:
            good, good_squares = good + weight, good_squares + weight * weight
        else:
            bad, bad_squares = bad - weight, bad_squares + weight * weight
    mu_eff = good * good / good_squares
    faster = 1.0 if len(gaussian.factor) else (n + 2) / 3  # Ros and Hansen (2008)
    c_1 = faster * 2 / ((n + 1.3) * (n + 1.3) + mu_eff)  # (57)
    c_mu = min(1 - c_1, faster * 2 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) * (n + 2) + mu_eff))  # (58)
    negative = min(1 + c_1 / c_mu, 1 + 2 * bad * bad / bad_squares / (mu_eff + 2), (1 - c_1 - c_mu) / (n * c_mu))
    for place in range(size):
        weights[place] *= 1 / good if weights[place] > 0 else negative / bad  # (50) to (53)
    scalars.size, scalars.generation, scalars.weight_sum = size, 0, 1 - negative
    scalars.mu_eff, scalars.c_1, scalars.c_mu = mu_eff, c_1, c_mu
    scalars.c_sigma = (mu_eff + 2) / (n + mu_eff + 5)  # (55)
    scalars.d_sigma = 1 + 2 * max(0.0, math.sqrt((mu_eff - 1) / (n + 1)) - 1) + scalars.c_sigma
    scalars.c_c = (4 + mu_eff / n) / (n + 4 + 2 * mu_eff / n)  # (56)
    scalars.factor_period = max(1, int(0.5 / (n * (c_1 + c_mu))))
    clear_row(gaussian.vectors, _STEP_PATH)
    clear_row(gaussian.vectors, _SHAPE_PATH)


@kernel
def sample(gaussian: Gaussian, box: Box, generator: Generator, batch: Batch) -> int:
    vectors, normals, steps, size = gaussian.vectors, gaussian.normals, gaussian.steps, gaussian.scalars[0].size
    dimension, width = batch.points.shape[1], vectors.shape[1]
    for row in range(size):
        for at in range(0, width, LANES):
            radial, angular = as_two_uniforms(next_words(generator, LANES))
            radius = sqrt(-2.0 * of_one(LOG, 1.0 - radial))
            normal = radius * of_one(COS, 2 * math.pi * angular)  # (38), by Box and Muller
            store(normals, row * width + at, where(first_lanes(dimension - at), normal, 0.0))
    for row in range(size):
        if len(gaussian.factor):
            correlate(gaussian.factor, normals, steps, row)  # (39)
        else:
            copy_row(steps, row, normals, row, width)
        for at in range(0, width, LANES):
            mean, deviation = load(vectors, MEAN * width + at), load(vectors, DEVIATION * width + at)
            point = fma(deviation, load(steps, row * width + at), mean)  # (40)
            point = clip(point, load(box.rows, LOWER * width + at), load(box.rows, UPPER * width + at))
            store_masked(batch.points, row * dimension + at, point, first_lanes(dimension - at))
        batch.slack[row] = -1
    return int(size)


@kernel
def update(gaussian: Gaussian, box: Box, batch: Batch) -> None:
    scalars, vectors, steps = gaussian.scalars[0], gaussian.vectors, gaussian.steps
    size, n, c_sigma, c_c = scalars.size, scalars.freedom, scalars.c_sigma, scalars.c_c
    _follow_moved_points(gaussian, box, batch.points)
    _select(gaussian, batch)
    clear_row(vectors, _SHIFT)
    clear_row(vectors, _NORMAL_SHIFT)
    for place in range(size):
        row, weight = gaussian.selection[place], gaussian.weights[place]
        if weight > 0:
            blend(vectors, _SHIFT, 1.0, steps, row, weight)  # (41)
            blend(vectors, _NORMAL_SHIFT, 1.0, gaussian.normals, row, weight)
        else:
            weight *= scalars.dimension / max(dot(gaussian.normals, row, gaussian.normals, row), 1e-10)  # (46)
        gaussian.row_weights[row] = scalars.c_mu * weight
    scalars.generation += 1

    gain = math.sqrt(c_sigma * (2 - c_sigma) * scalars.mu_eff)
    blend(vectors, _STEP_PATH, 1 - c_sigma, vectors, _NORMAL_SHIFT, gain)  # (43)
    length = math.sqrt(dot(vectors, _STEP_PATH, vectors, _STEP_PATH) / n) / (1 - 1 / (4 * n) + 1 / (21 * n * n))
    growth = math.exp(min(1.0, c_sigma / scalars.d_sigma * (length - 1)))  # (44)
    steady = length < (1.4 + 2 / (n + 1)) * math.sqrt(1 - math.pow(1 - c_sigma, 2.0 * scalars.generation))
    gain = math.sqrt(c_c * (2 - c_c) * scalars.mu_eff) if steady else 0.0
    blend(vectors, _SHAPE_PATH, 1 - c_c, vectors, _SHIFT, gain)  # (45)

    copy_row(steps, size, vectors, _SHAPE_PATH, steps.shape[1])
    gaussian.row_weights[size] = scalars.c_1
    kept = 1 - scalars.c_1 * (1.0 if steady else 1 - c_c * (2 - c_c)) - scalars.c_mu * scalars.weight_sum
    _learn_shape(gaussian, kept)  # (47)
    _move(gaussian, box, growth)


@kernel
def _select(gaussian: Gaussian, batch: Batch) -> None:
    """A point outside the box was evaluated at the wall. It drops in the ranking the farther out it was drawn.

    Learning from the clipped point instead would shrink the steps whenever a bound is active.
    """
    size, order, handicaps = gaussian.scalars[0].size, gaussian.order, gaussian.handicaps
    rank(batch.values, batch.violations, size, order, gaussian.scratch)
    standing, outside = 0.0, False
    for place in range(size):
        row, above = order[place], order[max(place - 1, 0)]
        if beats(batch.values[above], batch.violations[above], batch.values[row], batch.violations[row]):
            standing = place / size
        outside |= handicaps[row] > 0
        handicaps[row] += standing
        gaussian.selection[place] = row
    if outside:
        rank(handicaps, handicaps, size, gaussian.selection, gaussian.scratch)


@kernel
def _follow_moved_points(gaussian: Gaussian, box: Box, points: Floats) -> None:
    """A point that the run repaired counts where it landed, with its length capped (Hansen 2011)."""
    vectors, normals, steps = gaussian.vectors, gaussian.normals, gaussian.steps
    dimension, width = points.shape[1], vectors.shape[1]
    longest = math.sqrt(dimension) + 2 * dimension / (dimension + 2)
    for row in range(gaussian.scalars[0].size):
        moved, overshoot = first_lanes(0), spread(0.0)
        for at in range(0, width, LANES):
            mean, deviation = load(vectors, MEAN * width + at), load(vectors, DEVIATION * width + at)
            point = load_masked(points, row * dimension + at, first_lanes(dimension - at))
            step = load(steps, row * width + at)
            drawn = fma(deviation, step, mean)
            differs = point != clip(drawn, load(box.rows, LOWER * width + at), load(box.rows, UPPER * width + at))
            landed = clip((point - mean) / deviation, -1e30, 1e30)
            store(steps, row * width + at, where(differs, landed, step))
            beyond = where(differs | (point == drawn), 0.0, step - landed)
            moved, overshoot = moved | differs, fma(beyond, beyond, overshoot)
        gaussian.handicaps[row] = total(overshoot) / dimension
        if not any_lane(moved):
            continue
        copy_row(normals, row, steps, row, width)
        decorrelate(gaussian.factor, normals, row)
        length = math.sqrt(dot(normals, row, normals, row))
        if not length < math.inf:
            clear_row(normals, row)
            clear_row(steps, row)
        elif length > longest:
            blend(normals, row, 0.0, normals, row, longest / length)
            blend(steps, row, 0.0, steps, row, longest / length)


@kernel
def _learn_shape(gaussian: Gaussian, kept: float) -> None:
    """Update C. When it is due to be factorized, hand its diagonal over to the standard deviations."""
    scalars, vectors, matrix, steps = gaussian.scalars[0], gaussian.vectors, gaussian.correlations, gaussian.steps
    width = vectors.shape[1]
    for at in range(0, width, LANES):
        store(vectors, _STRETCH * width + at, 1.0 if len(matrix) else kept)
    if len(matrix) == 0:
        for row in range(scalars.size + 1):
            for at in range(0, width, LANES):
                step, to = load(steps, row * width + at), _STRETCH * width + at
                store(vectors, to, fma(gaussian.row_weights[row] * step, step, load(vectors, to)))
        for at in range(0, width, LANES):
            store(vectors, _STRETCH * width + at, sqrt(clip(load(vectors, _STRETCH * width + at), RIDGE, math.inf)))
        return
    add_outer_products(matrix, kept, steps, gaussian.row_weights, scalars.size + 1)
    if scalars.generation % scalars.factor_period:
        return
    for row in range(len(matrix)):
        vectors[_STRETCH, row] = math.sqrt(max(matrix[row, row], RIDGE))
    for row in range(len(matrix)):
        for at in range(first_vector(row), width, LANES):
            stretch = vectors[_STRETCH, row] * load(vectors, _STRETCH * width + at)
            store(matrix, row * width + at, clip(load(matrix, row * width + at) / stretch, -1.0, 1.0))
        matrix[row, row] = 1 + RIDGE
    factorize(matrix, gaussian.factor)


@inline
def _move(gaussian: Gaussian, box: Box, growth: float) -> None:
    vectors, width = gaussian.vectors, gaussian.vectors.shape[1]
    for at in range(0, width, LANES):
        deviation, stretch = load(vectors, DEVIATION * width + at), load(vectors, _STRETCH * width + at)
        mean = fma(deviation, load(vectors, _SHIFT * width + at), load(vectors, MEAN * width + at))  # (42)
        least = where(load(box.rows, DISCRETE * width + at) > 0.0, gaussian.scalars[0].level_floor, _LEAST_DEVIATION)
        deviation = clip(deviation * (stretch * growth), least, 0.5 * load(box.rows, WIDTH * width + at))
        store(vectors, DEVIATION * width + at, deviation)
        wall = clip(mean, load(box.rows, LOWER * width + at), load(box.rows, UPPER * width + at))
        mean = clip(mean, wall - _FARTHEST_OUT * deviation, wall + _FARTHEST_OUT * deviation)
        store(vectors, MEAN * width + at, where(absolute(mean) < math.inf, mean, wall))
        store(vectors, _SHAPE_PATH * width + at, load(vectors, _SHAPE_PATH * width + at) / stretch)
