"""The one loop: ask, place, repair, evaluate, account, tell. Where it pauses has no effect on the result."""

import math
from typing import Any, NamedTuple

import numpy as np

from frogleap.algorithms.machine import Batch
from frogleap.algorithms.parts.ranking import beats
from frogleap.common.arrays import Floats, Integers, Records, record
from frogleap.common.endings import STOP_REASONS
from frogleap.compiled import inline, kernel
from frogleap.compiled.calls import call, call_for_count
from frogleap.compiled.random import Generator, new_generator, uniform
from frogleap.compiled.rows import copy_row

_RUNNING = 0
_BUDGET, _TARGET, _EXHAUSTED = (STOP_REASONS.index(reason) + 1 for reason in ("budget", "target", "exhausted"))
INITIAL_SOLVER, EARLIER_SOLVER = -1, -2  # the start, and an engine that ran before this one
_MILESTONE = np.dtype(
    [("evaluations", np.int64), ("value", np.float64), ("violation", np.float64), ("solver", np.int64)]
)


class Kernels(NamedTuple):
    """Addresses. `place` and `repair` are 0 where they would have nothing to do."""

    ask: int
    tell: int
    place: int
    repair: int
    evaluate: int
    account: int


class Tally(NamedTuple):
    progress: Records
    points: Floats  # the batch, in the user's variables
    results: Floats  # for each point, its value in the user's sign and its total violation
    best: Floats
    milestones: Records  # the history; a last, unreachable row ends the list
    noise: Generator


def new_tally(points: Floats, budget: int, grid: Integers, seed: int, **settings: Any) -> Tally:
    progress = record(
        # Fixed for the run. Values here and in `milestones` are multiplied by `sign`, so that lower is better.
        budget=int,
        sign=float,
        target=float,
        noisy=bool,
        external=bool,
        single_point=bool,
        # The open batch.
        batch=int,
        asked=int,
        placed=int,
        evaluated=int,
        counted=int,
        told=bool,
        unasked=bool,  # it did not come from the algorithm
        # So far.
        stop=int,
        evaluations=int,
        invalid=int,
        best_value=float,
        best_violation=float,
        best_solver=int,
        best_evaluation=int,
        milestones=int,
    )
    for name, value in {"budget": budget, "best_value": math.inf, "best_violation": math.inf, **settings}.items():
        progress[name] = value
    milestones = np.zeros(len(grid) + 1, _MILESTONE)
    milestones["evaluations"][:-1] = grid
    results, best = np.zeros((len(points), 2)), np.zeros(points.shape[1])
    return Tally(progress, points, results, best, milestones, new_generator(seed, "noise"))


@kernel
def drive(
    kernels: Kernels, state: Any, batch: Batch, space: Any, repair: Any, program: Any, tally: Tally, quota: int
) -> None:
    """Go on for `quota` evaluations, until the run stops, or until an external batch awaits its values."""
    progress = tally.progress[0]
    while progress.stop == _RUNNING and quota > 0:
        if progress.counted == progress.asked:
            progress.asked = min(call_for_count(kernels.ask, (state, batch)), progress.budget - progress.evaluations)
            progress.placed = progress.evaluated = progress.counted = 0
            progress.told = progress.unasked = False
            progress.batch += 1
        last = progress.asked if progress.external else min(progress.asked, progress.counted + quota)
        if progress.placed < last:
            if kernels.place:
                call(kernels.place, (space, batch.points, progress.placed, last, tally.points))
            if kernels.repair:
                call(kernels.repair, (kernels.evaluate, repair, space, batch, progress.placed, last, tally.points))
            progress.placed = last
        if progress.evaluated < last:
            call(kernels.evaluate, (program, tally.points, progress.evaluated, last, tally.results))
            progress.evaluated = last
        if progress.external and not progress.told:
            return
        quota -= last - progress.counted
        call(kernels.account, (tally, batch, last))
        if last == progress.asked and progress.stop == _RUNNING and not progress.unasked:
            call(kernels.tell, (state, batch, last))


@kernel
def account(tally: Tally, batch: Batch, last: int) -> None:
    """Apply the NaN rule to the open batch up to `last`, and keep the best, the history and the stop rules."""
    progress, best_row = tally.progress[0], -1
    for row in range(progress.counted, last):
        value, violation = tally.results[row, 0], tally.results[row, 1]
        if progress.noisy:
            value += uniform(tally.noise)
        value *= progress.sign
        if not (abs(value) < math.inf and violation < math.inf):
            value = violation = math.inf
            progress.invalid += 1
        batch.values[row], batch.violations[row] = value, violation
        progress.evaluations += 1
        if beats(value, violation, progress.best_value, progress.best_violation):
            progress.best_value, progress.best_violation, best_row = value, violation, row
            progress.best_solver = INITIAL_SOLVER if progress.unasked else batch.solvers[row]
            progress.best_evaluation = progress.evaluations
        if progress.evaluations == tally.milestones[progress.milestones].evaluations:
            _pass_milestone(tally)
    if best_row >= 0:
        copy_row(tally.best, 0, tally.points, best_row, len(tally.best))
    progress.counted = last
    if last < progress.asked:
        return  # a callable has evaluated the whole batch by now, so a formula does too
    if progress.best_violation == 0 and progress.best_value <= progress.target:
        progress.stop = _TARGET
    elif progress.evaluations == progress.budget:
        progress.stop = _BUDGET
    elif progress.single_point:
        progress.stop = _EXHAUSTED


@inline
def _pass_milestone(tally: Tally) -> None:
    progress = tally.progress[0]
    milestone = tally.milestones[progress.milestones]
    milestone.value, milestone.violation = progress.best_value, progress.best_violation
    milestone.solver = progress.best_solver
    progress.milestones += 1
