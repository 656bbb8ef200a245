"""Brings a point that all but meets the constraints inside them."""

from frogleap.common.arrays import Floats
from frogleap.problems.model import Model


def brought_inside(model: Model, x: Floats) -> Floats | None:
    """A point nearby that meets every constraint, or None."""
    return None
