"""The first points of a run, before there is anything to model."""

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines.surrogate.space import Space

_REACH = 0.5


def opening_rows(space: Space, random: np.random.Generator) -> Floats:
    """The middle, then a Latin hypercube that keeps off the walls, and tries each choice about equally often."""
    count = space.size + 2
    strata = random.permuted(np.tile(np.arange(count), (space.size, 1)), axis=1).T
    rows = ((strata + random.random(strata.shape)) * 2 / count - 1) * np.where(space.real, _REACH, 1)
    return space.rounded(np.vstack([np.zeros(space.size), rows]))
