"""The volume that a front dominates, up to a reference point. Lower values are better."""

import math
from functools import cache

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines.fronts.shares import directions

_RAYS = 1024


def hypervolume(values: Floats, reference: Floats) -> float:
    """A row for each point. Exact for two and three objectives; beyond that, an estimate within a few percent."""
    gains = reference - values
    gains = gains[(gains > 0).all(axis=1)]
    if not len(gains):
        return 0.0
    objectives = gains.shape[1]
    with np.errstate(all="ignore"):
        if objectives > 3:
            return _along_rays(gains)
        gains = gains[np.argsort(-gains[:, 0], kind="stable")]
        widths = gains[:, 0] - np.append(gains[1:, 0], 0)
        if objectives == 2:
            return float((widths * np.maximum.accumulate(gains[:, 1])).sum())
        levels = np.sort(gains[:, 2])
        heights = np.maximum.accumulate(np.where(gains[:, 2] >= levels[:, None], gains[:, 1], 0), axis=1)
        return float(((heights * widths).sum(axis=1) * np.diff(levels, prepend=0)).sum())


def _along_rays(gains: Floats) -> float:
    objectives, sizes = gains.shape[1], gains.max(axis=0)
    slownesses, scaled = _slownesses(objectives), (gains / sizes).T.astype(np.float32)
    reach = scaled[0][:, None] * slownesses[0]
    for objective in range(1, objectives):
        np.minimum(reach, scaled[objective][:, None] * slownesses[objective], out=reach)
    covers = reach.max(axis=0).astype(np.float64) ** objectives
    return float(covers.mean() / math.factorial(objectives) * sizes.prod())


@cache
def _slownesses(objectives: int) -> Floats:
    return np.ascontiguousarray(1 / directions(_RAYS, objectives).T, np.float32)
