"""Rising maps of the values, so that a cone or a steep wall looks more like a quadratic."""

import numpy as np

from frogleap.common.arrays import Floats

_KNEES = (3.0, 1.0, 0.3, 0.1, 0.03)  # where a map bends, in medians of the values above the least
_POWERS, _SHIFTS = np.array([(1.0, 1.0), *((power, knee) for power in (2.0, 0.5, 1e-6) for knee in _KNEES)]).T
_MOST_RISE = 1e12


def rises_of(values: Floats) -> Floats:
    """Above the least value, in medians of that."""
    rises = values / 2 - values.min() / 2
    with np.errstate(over="ignore"):
        return np.minimum(rises / np.median(rises[rises > 0]), _MOST_RISE) if rises.any() else rises  # type: ignore[no-any-return]


def warped(rises: Floats) -> tuple[Floats, Floats]:
    """A column for each of Box and Cox's maps, at most 1; and what each adds to minus the log likelihood."""
    logs = np.log1p(rises[:, None] / _SHIFTS)
    columns = np.expm1(_POWERS * logs) * (_SHIFTS / _POWERS)
    sizes = np.maximum(columns.max(axis=0), 1e-300)
    return columns / sizes, len(rises) * np.log(sizes) - (_POWERS - 1) * logs[rises > 0].sum(axis=0)
