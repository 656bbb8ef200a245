"""Which variables matter: total effects (Jansen 1999) on a model of the observations."""

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines.surrogate.landscape import Landscape, Memory
from frogleap.engines.surrogate.sample import Sample
from frogleap.engines.surrogate.space import Space
from frogleap.problems.domains import Domains

_MOST_POINTS, _MOST_VARIABLES = 150, 60
_FITS, _STEPS, _PROBES = 4, 10, 256


def importances(domains: Domains, points: Floats, values: Floats) -> Floats | None:
    """Each variable's share of the objective's variation. None if the observations cannot say. NaN is a failure."""
    space, valid = Space(domains), np.flatnonzero(np.isfinite(values))
    if not 0 < space.size <= _MOST_VARIABLES or len(valid) < 2 * space.size + 2:
        return None
    chosen = valid[np.unique(np.rint(np.geomspace(1, len(valid), _MOST_POINTS)).astype(np.int64)) - 1]
    chosen = valid if len(valid) <= _MOST_POINTS else chosen  # mostly early points, which are the most spread
    rows, count = space.coordinates(points[chosen]), len(chosen)
    sample = Sample(rows, values[chosen], np.zeros((count, 0)), np.zeros(count), np.ones(count), np.zeros(count))
    memory, random = Memory.usual(space.width), np.random.default_rng(0)
    drawn = random.uniform(rows.min(axis=0), rows.max(axis=0), (2, _PROBES, space.size))
    probes, others = map(space.rounded, drawn)
    with np.errstate(all="ignore"):
        for _ in range(_FITS):
            land = Landscape(space, sample, rows[sample.ranking()[0]], memory, _STEPS, noisy=False)
            memory = land.memory
        usual, shares = land.objective.predict(land.offsets(probes))[0], np.zeros(len(domains))
        for column, variable in enumerate(space.free):
            changed = np.where(np.arange(space.size) == column, others, probes)
            shares[variable] = np.square(land.objective.predict(land.offsets(changed))[0] - usual).mean()
    return shares / shares.sum() if 0 < shares.sum() < np.inf else None
