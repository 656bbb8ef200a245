"""The first points of a run, before there is anything to model."""

import numpy as np
from scipy.spatial.distance import cdist

from frogleap.common.arrays import Floats
from frogleap.engines.surrogate.space import Space

_REACH, _AXIS_REACH = 0.5, 0.4
_USUAL_STRETCH = 0.8  # a logarithm: scales that differ by less may well come of a turned or a rugged objective


def opening_rows(space: Space, random: np.random.Generator) -> Floats:
    """The middle, then a Latin hypercube that keeps off the walls, and tries each choice about equally often."""
    count = space.size + 2
    strata = random.permuted(np.tile(np.arange(count), (space.size, 1)), axis=1).T
    rows = ((strata + random.random(strata.shape)) * 2 / count - 1) * np.where(space.real, _REACH, 1)
    return space.rounded(np.vstack([np.zeros(space.size), rows]))


def axis_rows(size: int, random: np.random.Generator) -> Floats:
    """The middle, a step up each axis, and the same steps down."""
    steps = np.diag(_AXIS_REACH * random.uniform(0.7, 1, size))
    return np.vstack([np.zeros(size), steps, -steps])


def axis_metric(axes: Floats, rows: Floats, values: Floats) -> Floats | None:
    """From the curvature along each axis. None until all of `axis_rows` have values."""
    apart = cdist(axes, rows)
    middle, (up, down) = (found := values[apart.argmin(axis=1)])[0], found[1:].reshape(2, -1)
    if apart.min(axis=1).max() > 1e-9 or not 0 < (span := np.ptp(found)) < 1e300:
        return None
    logs = np.log(np.abs(up + down - 2 * middle) + 1e-9 * span) / 2
    logs -= np.median(logs)
    logs -= np.clip(logs, -_USUAL_STRETCH, _USUAL_STRETCH)
    return np.diag(np.exp(logs - logs.mean()))
