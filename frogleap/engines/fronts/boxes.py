"""Where points that no known one dominates may still lie: below one of some corners (Klamroth et al. 2015)."""

import numpy as np

from frogleap.common.arrays import Flags, Floats


def split(corners: Floats, point: Floats) -> tuple[Flags, Floats]:
    """Which corners outlast a new point, and the corners that take the others' place."""
    covering = np.asarray((point < corners).all(axis=1))
    objectives = len(point)
    new = np.where(np.eye(objectives, dtype=bool), point, corners[covering][:, None, :]).reshape(-1, objectives)
    new = np.unique(new, axis=0)
    touching = corners[~covering & (point <= corners).all(axis=1)]
    within = (new[:, None, :] <= np.concatenate([new, touching])).all(axis=2)
    return ~covering, new[within.sum(axis=1) == 1]


def shaping(corner: Floats, points: Floats) -> Flags:
    """The known points on the box's faces."""
    return np.asarray((points <= corner).all(axis=1))


def width(corner: Floats, points: Floats, ranges: Floats) -> float:
    """How far the middle of those points lies from the nearest of them: the hole that a new point would fill."""
    around = points[shaping(corner, points)] / ranges
    return float(np.linalg.norm(around - around.mean(axis=0), axis=1).min()) if len(around) else 0.0
