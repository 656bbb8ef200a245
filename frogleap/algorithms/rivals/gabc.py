"""The gbest-guided artificial bee colony (Zhu, Kwong 2010).

A cycle is a trial on every source, as many again on sources that onlookers draw by merit, and at most one scout.
A batch of onlookers ends before a source comes up again, so that its second trial builds on its first.
"""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from frogleap.algorithms.machine import Algorithm, Batch, Task
from frogleap.algorithms.rivals.bees import GUIDED, Colony, ColonyParameters, judge, new_colony, propose
from frogleap.algorithms.rivals.population import REIMPLEMENTED, offer_all, replace, replace_if_better
from frogleap.common.arrays import Floats, Integers, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.random import below, uniform
from frogleap.spec.field_types import WholeNumber

_SCATTERING, _EMPLOYED, _ONLOOKING, _SCOUTING = range(4)  # what the next batch is


class GabcParameters(ColonyParameters):
    sources: WholeNumber = Field(40, ge=2, le=10_000, description="Food sources: half the size of the colony")


class Hive(NamedTuple):
    scalars: Records  # `served` counts the visits of this phase that are done
    colony: Colony
    failures: Integers  # of each source, since it last improved
    visits: Integers  # the sources that this phase tries, in order
    cumulative_merit: Floats


def start(task: Task, parameters: GabcParameters) -> tuple[Hive, int]:
    count = parameters.sources
    colony = new_colony(task, count, parameters.best_pull)
    scalars = record(phase=int, served=int)
    return Hive(scalars, colony, np.zeros(count, np.int64), np.arange(count, dtype=np.int64), np.zeros(count)), count


@kernel
def ask(hive: Hive, batch: Batch) -> int:
    scalars, colony = hive.scalars[0], hive.colony
    if scalars.phase == _SCATTERING:
        return offer_all(colony.sources, batch)
    if scalars.phase == _SCOUTING:
        for j in range(len(colony.lower)):
            lower, upper = colony.lower[j], colony.upper[j]
            batch.points[0, j] = min(lower + uniform(colony.generator) * (upper - lower), upper)
        return 1
    count = len(hive.visits) if scalars.phase == _EMPLOYED else _distinct_visits(hive.visits, scalars.served)
    for row in range(count):
        propose(colony, hive.visits[scalars.served + row], GUIDED, batch.points, row)
    return count


@kernel
def tell(hive: Hive, batch: Batch, count: int) -> None:
    scalars, colony = hive.scalars[0], hive.colony
    if scalars.phase == _SCATTERING or scalars.phase == _SCOUTING:
        for row in range(count):
            source = _most_failed(hive.failures) if scalars.phase == _SCOUTING else row
            replace(colony.sources, source, batch, row)
            replace_if_better(colony.best, 0, batch, row)
            hive.failures[source] = 0
        scalars.phase = _EMPLOYED
        return
    for row in range(count):
        source = hive.visits[scalars.served + row]
        hive.failures[source] = 0 if judge(colony, source, batch, row) else hive.failures[source] + 1
    scalars.served += count
    if scalars.served < len(hive.visits):
        return
    scalars.served = 0
    if scalars.phase == _EMPLOYED:
        _draw_onlookers(hive)
        scalars.phase = _ONLOOKING
        return
    for source in range(len(hive.visits)):
        hive.visits[source] = source
    exhausted = hive.failures[_most_failed(hive.failures)] >= len(hive.visits) * len(colony.lower)
    scalars.phase = _SCOUTING if exhausted else _EMPLOYED


@inline
def _distinct_visits(visits: Integers, first: int) -> int:
    for end in range(first + 1, len(visits)):
        for earlier in range(first, end):
            if visits[earlier] == visits[end]:
                return end - first
    return len(visits) - first


@inline
def _most_failed(failures: Integers) -> int:
    most = 0
    for source in range(len(failures)):
        if failures[source] > failures[most]:
            most = source
    return most


@inline
def _merit(value: float) -> float:
    return 1.0 / (1.0 + value) if value >= 0 else 1.0 - value


@inline
def _draw_onlookers(hive: Hive) -> None:
    """The paper has no constraints. Here an infeasible source has at most half the merit of any feasible one."""
    values, violations, count = hive.colony.sources.values, hive.colony.sources.violations, len(hive.visits)
    least_feasible, total = 1.0, 0.0
    for source in range(count):
        if violations[source] == 0:
            least_feasible = min(least_feasible, _merit(values[source]))
    for source in range(count):
        merit = _merit(values[source]) if violations[source] == 0 else least_feasible / (2.0 + violations[source])
        total += merit / (2 * count)  # so that the sum cannot overflow
        hive.cumulative_merit[source] = total
    for visit in range(count):
        if total == 0:  # no source has a value
            hive.visits[visit] = below(hive.colony.generator, count)
            continue
        mark, source = uniform(hive.colony.generator) * total, 0
        for earlier in range(count - 1):
            source += hive.cumulative_merit[earlier] <= mark
        hive.visits[visit] = source


GABC = Algorithm(
    "gabc",
    "A bee colony whose one-coordinate trials are drawn toward the best point",
    f"Zhu, Kwong (2010). {REIMPLEMENTED}",
    GabcParameters,
    start,
    ask,
    tell,
    lambda dimension, parameters: 2 * parameters.sources * dimension,
)
