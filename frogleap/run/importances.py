"""Which variables matter, going by a job's evaluated points."""

from typing import Any

import numpy as np

from frogleap.problems.model import Model


def importances_of(model: Model, points: list[dict[str, Any]]) -> dict[str, float] | None:
    """Each variable's share, by name, for points as they are listed. None if they are too few to say."""
    if not points:
        return None
    from frogleap.engines.surrogate.importance import importances  # with SciPy

    x, values = (np.array([point[field] for point in points], dtype=np.float64) for field in ("x", "value"))
    shares = importances(model.domains, x, values)
    return None if shares is None else dict(zip(model.names, shares.tolist(), strict=True))
