"""What a search costs, worked out from the model. A plan that measured it would not repeat."""

from frogleap.engines.placing.equalities import equality_residuals
from frogleap.problems.model import Model


def affordable(model: Model, seconds: float) -> int:
    """About how many evaluations a search makes in this time, on a core of today."""
    n, rows = model.dimension, sum(node.length for node in equality_residuals(model))
    nanoseconds = 150 + 20 * n + 0.3 * model.work
    if rows:  # each point is repaired
        nanoseconds += 1000 + 30 * model.work + 600 * n * rows
    return max(int(1e9 * seconds / nanoseconds), 1)
