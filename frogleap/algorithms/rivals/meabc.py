"""The multi-strategy ensemble artificial bee colony (Wang, Wu, Rahnamayan, Sun, Liu, Pan 2014).

Each source holds one of three rules for its trials. It keeps the rule while it succeeds, and else takes another.
"""

from typing import NamedTuple

import numpy as np
from pydantic import Field

from frogleap.algorithms.machine import Algorithm, Batch, Task
from frogleap.algorithms.rivals.bees import RULES, Colony, ColonyParameters, judge, new_colony, propose
from frogleap.algorithms.rivals.population import REIMPLEMENTED, offer_all
from frogleap.common.arrays import Integers, Records, record
from frogleap.compiled import kernel
from frogleap.compiled.random import below, uniform_array
from frogleap.spec.field_types import WholeNumber


class MeabcParameters(ColonyParameters):
    sources: WholeNumber = Field(50, ge=2, le=10_000, description="Food sources, each with one trial in a cycle")


class Hive(NamedTuple):
    scalars: Records
    colony: Colony
    rules: Integers


def start(task: Task, parameters: MeabcParameters) -> tuple[Hive, int]:
    colony = new_colony(task, parameters.sources, parameters.best_pull)
    rules = (uniform_array(colony.generator, parameters.sources) * len(RULES)).astype(np.int64)
    return Hive(record(scattered=bool), colony, rules), parameters.sources


@kernel
def ask(hive: Hive, batch: Batch) -> int:
    if not hive.scalars[0].scattered:
        return offer_all(hive.colony.sources, batch)
    for source in range(len(hive.rules)):
        propose(hive.colony, source, hive.rules[source], batch.points, source)
    return len(hive.rules)


@kernel
def tell(hive: Hive, batch: Batch, count: int) -> None:
    for source in range(count):
        if not judge(hive.colony, source, batch, source) and hive.scalars[0].scattered:
            hive.rules[source] = (hive.rules[source] + 1 + below(hive.colony.generator, len(RULES) - 1)) % len(RULES)
    hive.scalars[0].scattered = True


MEABC = Algorithm(
    "meabc",
    "A bee colony in which each source switches between three one-coordinate rules",
    f"Wang, Wu, Rahnamayan, Sun, Liu, Pan (2014). {REIMPLEMENTED}",
    MeabcParameters,
    start,
    ask,
    tell,
    lambda dimension, parameters: 2 * parameters.sources * dimension,
)
