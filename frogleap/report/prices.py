"""What a unit more of each limit is worth, in the user's sign. NaN stands for what cannot be trusted."""

from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines.solvers.sensitivity import linear_sensitivity
from frogleap.problems.model import Model
from frogleap.structure.linear import is_linear
from frogleap.structure.optimality import FirstOrder


class Prices(NamedTuple):
    shadow_prices: Floats  # for each row
    right_lower: Floats  # the range of its right side over which that holds
    right_upper: Floats
    reduced_costs: Floats  # for each variable
    cost_lower: Floats  # the range of its cost over which the point stays best
    cost_upper: Floats

    @classmethod
    def unknown(cls, model: Model) -> "Prices":
        rows = np.full(sum(each.residual.length for each in model.comparisons), np.nan)
        columns = np.full(model.dimension, np.nan)
        return cls(rows, rows, rows, columns, columns, columns)


def prices_at(model: Model, conditions: FirstOrder) -> Prices:
    """Of a feasible point. There are none with discrete variables, where the best value moves in jumps."""
    unknown, domains = Prices.unknown(model), model.domains
    if model.noisy or (domains.discrete & ~domains.fixed).any():
        return unknown
    if not model.fit and is_linear(model) and (linear := linear_sensitivity(model, conditions.x)):
        return Prices(**{field: getattr(linear, field) for field in Prices._fields})
    if not conditions.hold:
        return unknown
    of_rows, of_variables = conditions.unique()
    directions = np.repeat(
        [each.direction for each in model.comparisons], [each.residual.length for each in model.comparisons]
    )
    costs = np.where(conditions.free, 0.0, np.where(of_variables, conditions.left_over, np.nan))
    return unknown._replace(
        shadow_prices=np.where(of_rows, -model.sign * directions * conditions.multipliers, np.nan),
        reduced_costs=model.sign * costs,
    )
