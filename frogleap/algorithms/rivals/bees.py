"""What the two bee colonies share: food sources, and trials that change one coordinate of one."""

from typing import NamedTuple

from pydantic import Field

from frogleap.algorithms.machine import Batch, Task
from frogleap.algorithms.rivals.population import Population, replace_if_better, scattered, unevaluated
from frogleap.common.arrays import Floats, Records, record
from frogleap.compiled import inline
from frogleap.compiled.random import Generator, below, new_generator, uniform
from frogleap.compiled.rows import copy_row
from frogleap.spec.field_types import Number
from frogleap.spec.parameters import Parameters

PLAIN, GUIDED, AROUND_BEST = RULES = (0, 1, 2)


class ColonyParameters(Parameters):
    best_pull: Number = Field(
        1.5, ge=0, le=10, description="C: a guided trial goes up to this many times the way to the best point"
    )


class Colony(NamedTuple):
    settings: Records
    generator: Generator
    lower: Floats
    upper: Floats
    sources: Population
    best: Population  # of one


def new_colony(task: Task, count: int, best_pull: float) -> Colony:
    settings = record(best_pull=float)
    settings["best_pull"] = best_pull
    generator = new_generator(task.seed)
    points = scattered(task, generator, count)
    return Colony(
        settings, generator, task.lower.copy(), task.upper.copy(), unevaluated(points), unevaluated(points[:1])
    )


@inline
def propose(colony: Colony, source: int, rule: int, points: Floats, row: int) -> None:
    generator, sources = colony.generator, colony.sources.points
    j = below(generator, points.shape[1])
    other = below(generator, len(sources) - 1)
    other += other >= source
    own, neighbour, best = sources[source, j], sources[other, j], colony.best.points[0, j]
    base = best if rule == AROUND_BEST else own
    step = (2.0 * uniform(generator) - 1.0) * (base - neighbour)
    if rule == GUIDED:
        step += colony.settings[0].best_pull * uniform(generator) * (best - own)
    copy_row(points, row, sources, source, points.shape[1])
    points[row, j] = min(max(base + step, colony.lower[j]), colony.upper[j])


@inline
def judge(colony: Colony, source: int, batch: Batch, row: int) -> bool:
    """Keeps the trial if it beats its source."""
    improved = replace_if_better(colony.sources, source, batch, row)
    if improved:
        replace_if_better(colony.best, 0, batch, row)
    return improved
