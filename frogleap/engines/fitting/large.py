"""A sum of squares in too many parameters for dense steps: one descent, by SciPy's sparse trust region."""

from typing import Any

import numpy as np
from scipy.optimize import least_squares

from frogleap.common.arrays import Flags, Floats
from frogleap.engines.routine import Routine
from frogleap.structure.residuals import Squares
from frogleap.structure.residuals_rows import Whole

_STEPS = 300
_PRODUCTS = 1e8  # of entries in one step, which cannot pause


def descend_sparsely(routine: Routine, squares: Squares, start: Floats, free: Flags) -> None:
    model, scorer = routine.model, routine.scorer
    rows = Whole(model, squares.residuals)

    def whole(part: Floats) -> Floats:
        point = start.copy()
        point[free] = part
        return point

    def residuals(part: Floats) -> Floats:
        routine.offer(whole(part))
        return rows.slopes(whole(part)[None], ())[0, 0]  # type: ignore[no-any-return]

    def jacobian(part: Floats) -> Any:
        routine.spend()
        matrix = rows.sparse_jacobian(whole(part))[:, np.flatnonzero(free)]
        np.nan_to_num(matrix.data, copy=False, posinf=0, neginf=0)
        return matrix

    if not np.isfinite(residuals(start[free])).all():
        return
    iterations = int(np.clip(_PRODUCTS / (jacobian(start[free]).nnz + 1), 10, 2000))
    found = least_squares(
        residuals,
        start[free],
        jacobian,
        (model.domains.lower[free], model.domains.upper[free]),
        ftol=1e-15,
        xtol=1e-15,
        gtol=1e-15,
        x_scale="jac",
        tr_options={"atol": 1e-14, "btol": 1e-14, "maxiter": iterations, "regularize": False},
        max_nfev=_STEPS,
    )
    is_plain = not (model.constraints or model.domains.discrete.any())
    if scorer.standing.value <= squares.floor:
        scorer.claim_bound(squares.floor)
    elif is_plain and found.success and rows.coefficients is not None:  # a linear fit has no other valley
        scorer.claim_settled()
