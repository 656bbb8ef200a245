"""Looks over a run's answer: checks that it is a local optimum, and warns of what a user might miss."""

from contextlib import suppress

import numpy as np

from frogleap.common.arrays import Flags
from frogleap.engines.scorer import Scorer
from frogleap.formula.graph import TooLarge
from frogleap.problems.model import Model
from frogleap.report.fit import fit_warnings
from frogleap.structure.linear import is_linear
from frogleap.structure.optimality import NEAR, FirstOrder
from frogleap.structure.residuals import sum_of_squares
from frogleap.structure.smooth import smooth_form

_FAR = 1e9  # as far as a search goes where there is no bound
_MOST_NAMED = 5


def review(scorer: Scorer, gap_tolerance: float) -> None:
    model, best = scorer.model, scorer.best
    if best is None or best.violation or scorer.standing.unbounded:
        return
    domains, x, proved = model.domains, best.x, scorer.standing.proved(gap_tolerance)
    real = ~domains.discrete & ~domains.fixed
    with suppress(TooLarge), np.errstate(all="ignore"):
        unchecked = not (proved or scorer.standing.stationary) and real.any() and (real | domains.fixed).all()
        if unchecked and FirstOrder(model, x).hold:
            scorer.claim_stationary()
        if proved and not sum_of_squares(model) and is_linear(model):  # its optimum always rests on bounds
            return
        for code, message in fit_warnings(model, x).items():
            scorer.warn(code, message)
        near = NEAR * smooth_form(model).sizes(x)
        resting = real & (np.minimum(x - domains.lower, domains.upper - x) <= near)
        if not (model.fit or (not model.constraints and sum_of_squares(model))):
            resting &= np.abs(x) > near  # a bound of 0 is seldom a guess
        if resting.any():
            message = f"The answer rests on a bound of {_named(model, resting)}. If that is no true limit, widen it."
            scorer.warn("at_bound", message)
    far = np.isinf(np.where(x > 0, domains.upper, domains.lower)) & (np.abs(x) >= _FAR)
    if far.any() and not (proved or scorer.standing.stationary or scorer.standing.settled):
        message = f"The value may improve without end: {_named(model, far)} went very far. A bound may be missing."
        scorer.warn("may_be_unbounded", message)


def _named(model: Model, flags: Flags) -> str:
    positions = np.flatnonzero(flags).tolist()
    names = ", ".join(model.names[position] for position in positions[:_MOST_NAMED])
    return names if len(positions) <= _MOST_NAMED else f"{names} and {len(positions) - _MOST_NAMED:,} more"
