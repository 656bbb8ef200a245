"""CMA-ES with BIPOP restarts (Hansen 2009): ever larger populations take turns with small, local ones."""

import math
from typing import NamedTuple

from pydantic import Field

from frogleap.algorithms.machine import Algorithm, Batch, Task
from frogleap.algorithms.parts.box import Box, new_box, scatter
from frogleap.algorithms.parts.convergence import has_converged, new_watch, start_watch
from frogleap.algorithms.parts.gaussian import (
    FULL_MODEL_LIMIT,
    MEAN,
    Gaussian,
    largest_size,
    new_gaussian,
    restart,
    sample,
    update,
    usual_size,
)
from frogleap.common.arrays import Records, record
from frogleap.compiled import kernel
from frogleap.compiled.lanes import padded
from frogleap.compiled.random import Generator, new_generator, uniform
from frogleap.spec.field_types import Number, WholeNumber
from frogleap.spec.parameters import Parameters


class CmaEsParameters(Parameters):
    population: WholeNumber | None = Field(
        None, ge=4, le=2000, description="λ: the points in a generation before any restart. Left out: 4 + 3 ln n"
    )
    initial_step: Number = Field(
        0.2, ge=1e-12, le=1, description="σ: the first standard deviation, as a share of each variable's range"
    )
    full_model_limit: WholeNumber = Field(
        FULL_MODEL_LIMIT, ge=0, le=1000, description="With more variables than this, correlations are not learnt"
    )


class Strategy(NamedTuple):
    scalars: Records
    generator: Generator
    box: Box
    gaussian: Gaussian
    watch: Records


def start(task: Task, parameters: CmaEsParameters) -> tuple[Strategy, int]:
    size = parameters.population or usual_size(task.dimension)
    capacity = largest_size(task, size)
    scalars = record(
        first_size=int,
        first_reach=float,
        given_start=bool,
        descents=int,
        descending=bool,
        large=bool,
        large_size=int,
        lead=int,  # how many more evaluations the large populations have had than the small
    )
    scalars["first_size"] = scalars["large_size"] = size
    scalars["first_reach"], scalars["given_start"] = parameters.initial_step, task.start is not None
    gaussian = new_gaussian(task, capacity, parameters.full_model_limit)
    if task.start is not None:
        gaussian.vectors[MEAN, : task.dimension] = task.start
    return Strategy(scalars, new_generator(task.seed), new_box(task), gaussian, new_watch()), capacity


@kernel
def ask(strategy: Strategy, batch: Batch) -> int:
    scalars, generator, gaussian, n = strategy.scalars[0], strategy.generator, strategy.gaussian, batch.points.shape[1]
    if not scalars.descending:
        size, reach = scalars.first_size, scalars.first_reach
        scalars.large = scalars.descents > 0 and scalars.lead <= 0
        if scalars.large:
            size = scalars.large_size = min(2 * scalars.large_size, len(gaussian.order))
        elif scalars.descents > 0:
            share = uniform(generator)
            size = max(size, int(size * math.pow(scalars.large_size / (2 * size), share * share)))
            reach *= math.pow(10.0, -2 * uniform(generator))
        if scalars.descents > 0 or not scalars.given_start:
            scatter(strategy.box, generator, gaussian.vectors, MEAN, n)
        restart(gaussian, strategy.box, size, reach)
        start_watch(strategy.watch, 10 + 30 * n // size, 60 + 60 * n // size)
        scalars.descents, scalars.descending = scalars.descents + 1, True
    return sample(gaussian, strategy.box, generator, batch)


@kernel
def tell(strategy: Strategy, batch: Batch, count: int) -> None:
    scalars = strategy.scalars[0]
    update(strategy.gaussian, strategy.box, batch)
    scalars.lead += count if scalars.large else -count
    scalars.descending = not has_converged(strategy.watch, batch, strategy.gaussian.order, count)


CMA_ES = Algorithm(
    "cma-es",
    "Covariance matrix adaptation: learns the shape of the landscape, and restarts with larger and smaller populations",
    "Hansen (2016), The CMA Evolution Strategy: A Tutorial, arXiv:1604.00772; BIPOP restarts from Hansen (2009)",
    CmaEsParameters,
    start,
    ask,
    tell,
    lambda dimension, parameters: 3 * (parameters.population or 0) * padded(dimension),
)
