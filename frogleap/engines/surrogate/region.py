"""The formula constraints, which cost nothing to evaluate: a point is brought inside them before it is asked for."""

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines.surrogate.space import Space
from frogleap.formula.bytecode.execution import run_program
from frogleap.problems.model import Model


class Region:
    def __init__(self, model: Model, space: Space) -> None:
        self.model, self.space = model, space
        self.is_whole = not model.constraints

    def violations(self, points: Floats) -> Floats:
        """As the scorer counts them. Infinite where a constraint has no value."""
        if self.is_whole:
            return np.zeros(len(points))
        return np.nan_to_num(run_program(self.model.scoring, points)[:, 1], nan=np.inf, posinf=np.inf)
