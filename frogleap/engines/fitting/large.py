"""A sum of squares in too many parameters for dense steps: one descent, by SciPy's sparse trust region."""

from typing import Any

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.engines.routine import Routine
from frogleap.formula.graph import Node
from frogleap.structure.derivatives import Slopes

_STEPS = 300
_PRODUCTS = 1e8  # of entries in one step, which cannot pause


def descend_sparsely(routine: Routine, residuals: Node, start: Floats, free: Flags) -> None:
    from scipy.optimize import least_squares  # slow to import, and few fits need it

    slopes, domains = Slopes(routine.model, [residuals]), routine.model.domains

    def whole(part: Floats) -> Floats:
        point = start.copy()
        point[free] = part
        return point

    def values(part: Floats) -> Floats:
        routine.offer(whole(part))
        return slopes.values(whole(part))

    def jacobian(part: Floats) -> Any:
        routine.spend()
        matrix = slopes.sparse_jacobian(whole(part))[:, np.flatnonzero(free)]
        np.nan_to_num(matrix.data, copy=False, posinf=0, neginf=0)
        return matrix

    if np.isfinite(slopes.values(start)).all():
        iterations = int(np.clip(_PRODUCTS / (slopes.pattern.nnz + 1), 10, 2000))
        least_squares(
            values,
            start[free],
            jacobian,
            (domains.lower[free], domains.upper[free]),
            ftol=1e-14,
            xtol=1e-14,
            gtol=1e-14,
            x_scale="jac",
            tr_options={"atol": 1e-12, "btol": 1e-12, "maxiter": iterations},
            max_nfev=_STEPS,
        )
