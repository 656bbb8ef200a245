"""Shadow prices, reduced costs and their ranges, for a linear model at an optimal point."""

from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.child import ChildFailed, call
from frogleap.engines.solvers.certificates import dual_bound, reduced_costs
from frogleap.engines.solvers.outside import HIGHS, MEMORY_FACTOR
from frogleap.engines.solvers.scaling import scaled
from frogleap.engines.solvers.tasks import Effort, Orders, Outcome
from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.limits import DEFAULT_LIMITS
from frogleap.problems.model import Model
from frogleap.structure.draft import Untranslatable
from frogleap.structure.formulation import Question, formulate
from frogleap.structure.lifting import lifted

_MOST_SECONDS = 20


class Sensitivity(NamedTuple):
    """In the user's sign. Infinite means no limit, and NaN that the figure does not apply or cannot be trusted."""

    shadow_prices: (
        Floats  # for each element of the comparisons: the change of the best value for a unit more on the right
    )
    right_lower: Floats  # the values of the right side between which that price holds
    right_upper: Floats
    reduced_costs: Floats  # for each variable: the change of the value for a unit more of it
    cost_lower: Floats  # its coefficients in the objective between which the point stays optimal
    cost_upper: Floats


def linear_sensitivity(model: Model, x: Floats) -> Sensitivity | None:
    """None unless `x` is an optimum of a model that is, or rewrites to, a linear one with no whole numbers."""
    lifting, x = lifted(model), np.asarray(x, dtype=np.float64)
    if lifting is None or (model.domains.discrete & ~model.domains.fixed).any():
        return None
    try:
        with np.errstate(all="ignore"):
            form = formulate(model, Question(), curves_welcome=False)
            if form.curves or form.whole.any():
                return None
            units = scaled(form)
        orders, memory = Orders(Effort(), ranging=True), MEMORY_FACTOR * DEFAULT_LIMITS.max_memory_bytes
        outcome: Outcome = call(HIGHS, units.task, orders, memory_bytes=memory, seconds=_MOST_SECONDS)
    except (Untranslatable, ChildFailed):
        return None
    task, point, multipliers, ranging = units.task, outcome.point, outcome.multipliers, outcome.ranging
    if point is None or multipliers is None:
        return None
    columns = lifting.columns_at(x)
    residuals, sizes = lifting.residuals.at(columns), lifting.residuals.sizes_at(columns)
    misses = np.where(lifting.equal, np.abs(residuals) - model.tolerance, residuals)
    bound = dual_bound(task, point, multipliers, task.lower, task.upper) / units.factor
    allowed = 1e-5 * abs(bound) + 1e-9 * (lifting.objective.sizes_at(columns)[0] + units.typical)
    if (
        not (np.isfinite(bound) and lifting.objective.at(columns)[0] - bound <= allowed)
        or (misses > 1e-8 * sizes).any()
    ):
        return None

    lengths = [each.residual.length for each in model.comparisons]
    directions = np.repeat([each.direction for each in model.comparisons], lengths)
    stated, own = form.origins >= 0, slice(model.dimension)
    prices, (less, more) = np.zeros(len(residuals)), np.full((2, len(residuals)), np.nan)
    prices[form.origins[stated]] = -(multipliers * units.row_factors)[stated] / units.factor
    reduced = (reduced_costs(task, point, multipliers) / units.units / units.factor)[own]
    costs = np.full((2, model.dimension), np.nan)
    if ranging and lifting.linear:
        # A row that does not bind keeps its price of 0 until its limit meets it.
        limits, level = -task.rows.offset, task.rows.at(point)
        low = np.where(ranging.basic_rows, np.minimum(level, 0), ranging.limit_lower - limits)
        high = np.where(ranging.basic_rows, np.where(task.equal, 0, np.inf), ranging.limit_upper - limits)
        less[form.origins[stated]], more[form.origins[stated]] = (np.array([low, high]) / units.row_factors)[:, stated]
        if np.allclose(units.start(x), point[own], rtol=1e-6, atol=1e-6):  # of several optima, each has its own ranges
            costs = (np.array([ranging.cost_lower, ranging.cost_upper]) / units.units / units.factor)[:, own]
    if not lifting.linear:
        reduced[:] = np.nan
    sides = [each.right for each in model.comparisons]
    values = run_program(assemble(model.graph, sides), x[None])[0] if sides else np.zeros(0)
    rights = np.split(values, np.cumsum([side.length for side in sides]))
    right = np.concatenate([np.zeros(0), *map(np.broadcast_to, rights, lengths)])
    ends = right + np.sort([less * directions, more * directions], axis=0)
    cost_lower, cost_upper = np.sort(model.sign * costs, axis=0) + 0.0
    return Sensitivity(
        model.sign * directions * prices + 0.0, ends[0], ends[1], model.sign * reduced + 0.0, cost_lower, cost_upper
    )
