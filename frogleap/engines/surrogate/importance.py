"""Which variables matter, by a model of the observations."""

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines.surrogate.space import Space
from frogleap.problems.domains import Domains


def importances(domains: Domains, points: Floats, values: Floats) -> Floats | None:
    """Each variable's share of the objective's variation. None if the observations cannot say. NaN is a failure."""
    space, valid = Space(domains), np.isfinite(values)
    if valid.sum() < 2 * space.size + 2 or not np.ptp(values[valid]):
        return None
    rows = space.coordinates(points[valid])
    weights = np.linalg.lstsq(np.c_[rows, rows**2, np.ones(len(rows))], values[valid])[0]
    shares = np.zeros(len(domains))
    shares[space.free] = (rows * weights[: space.size] + rows**2 * weights[space.size : -1]).var(axis=0)
    return shares / shares.sum()  # type: ignore[no-any-return]
