"""Which variables matter: total effects (Jansen 1999) on a model of the observations."""

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines.surrogate.process import Process, Shape
from frogleap.engines.surrogate.space import Space
from frogleap.engines.surrogate.warps import rises_of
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
    rows, rises = space.coordinates(points[chosen]), rises_of(values[chosen])
    if not rises.any():
        return None
    column, center = rises / rises.max(), space.features(rows[[rises.argmin()]])
    drawn = np.random.default_rng(0).uniform(rows.min(axis=0), rows.max(axis=0), (2, _PROBES, space.size))
    (probes, others), shares = map(space.rounded, drawn), np.zeros(len(domains))
    with np.errstate(all="ignore"):
        model = Process(space.features(rows) - center, Shape.usual(space.width), np.ones(len(rows)), column)
        for _ in range(_FITS):
            model.fit(column[:, None], _STEPS)
        usual = model.predict(space.features(probes) - center)[0]
        for index, variable in enumerate(space.free):
            changed = np.where(np.arange(space.size) == index, others, probes)
            shares[variable] = np.square(model.predict(space.features(changed) - center)[0] - usual).mean()
    return shares / shares.sum() if 0 < shares.sum() < np.inf else None
