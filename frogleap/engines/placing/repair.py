"""Moves each candidate onto the equalities before it is evaluated, since a search would hardly ever land on them.

Linear equalities take one projection. Curved ones take Newton's method: their slopes are updated by Broyden's rule
from step to step and from point to point, and measured afresh when they stop working. Only the constraints'
formulas are evaluated here, never the objective.
"""

import math
from typing import NamedTuple

from frogleap.algorithms.machine import Batch
from frogleap.common.arrays import Floats, Records
from frogleap.compiled import inline, kernel
from frogleap.compiled.calls import call
from frogleap.compiled.lanes import LANES
from frogleap.compiled.rows import copy_row
from frogleap.engines.placing.projection import (
    COLUMN_ROWS,
    GAP,
    LOWER,
    TRIAL,
    UPPER,
    WEIGHTS,
    Matrix,
    project,
    row_times,
)
from frogleap.engines.placing.space import LOG, WHOLE_LOG, WIDE, Space, coordinate_of, value_at
from frogleap.formula.bytecode.instructions import Program

_NEWTON_STEPS = 30
MOST_MEASUREMENTS = 4  # of the slopes, for one point
_MOST_LEVEL_CHANGES = 100
# More rows of `by_column`.
_CURRENT, _RELAXED, _SPAN, _GRADIENT, _CURVATURE, _KEPT = range(COLUMN_ROWS, COLUMN_ROWS + 6)
ALL_COLUMN_ROWS = COLUMN_ROWS + 6


class Repair(NamedTuple):
    settings: Records
    program: Program  # gives the residuals, of the linear equalities first
    matrix: Matrix  # their slopes along each coordinate's variable; the curved rows are dense
    residuals: Floats  # at the current point
    probes: Floats  # points to evaluate
    probed: Floats  # their residuals
    by_column: Floats
    by_row: Floats


@kernel
def repair_rows(
    evaluate: int, repair: Repair, space: Space, batch: Batch, first: int, last: int, points: Floats
) -> None:
    settings, work, columns = repair.settings[0], repair.by_column, len(space.axes)
    for row in range(first, last):
        copy_row(repair.probes, 0, points, row, points.shape[1])
        for column in range(columns):
            axis = space.axes[column]
            value = work[_CURRENT, column] = work[TRIAL, column] = points[row, axis.variable]
            span = space.upper[column] - space.lower[column]
            work[_SPAN, column] = value * span if axis.kind == LOG else work[UPPER, column] - work[LOWER, column]
            if axis.kind == WIDE:
                work[_SPAN, column] = (abs(value - axis.first) + axis.stride) * span
        _probe(evaluate, repair, space)
        _accept(repair)
        if not settings.left_alone < _largest(repair.residuals) < math.inf:
            continue
        if batch.slack[row] >= 0 and space.axes[batch.slack[row]].kind <= LOG:
            _move_one(evaluate, repair, space, batch.slack[row])
        _settle(evaluate, repair, space, False)
        if settings.has_discrete and _largest(repair.residuals) > settings.tolerance:
            _round_from_relaxed(evaluate, repair, space, batch.points, row)
            _change_levels(evaluate, repair, space)
            _settle(evaluate, repair, space, False)
            if _largest(repair.residuals) > settings.tolerance:
                _overshoot(evaluate, repair, space)
        for column in range(columns):
            variable, value = space.axes[column].variable, work[_CURRENT, column]
            if value != points[row, variable]:
                points[row, variable], batch.points[row, column] = value, coordinate_of(space, column, value)


@inline
def _largest(residuals: Floats) -> float:
    largest = 0.0
    for residual in residuals:
        largest = max(largest, abs(residual)) if residual == residual else math.inf
    return largest


@kernel
def _probe(evaluate: int, repair: Repair, space: Space) -> float:
    """Evaluate the trial point. Returns its squared miss as a share of the current point's."""
    for column in range(len(space.axes)):
        repair.probes[0, space.axes[column].variable] = repair.by_column[TRIAL, column]
    call(evaluate, (repair.program, repair.probes, 0, 1, repair.probed))
    miss = current_miss = 0.0
    for row in range(len(repair.residuals)):
        miss += repair.probed[0, row] * repair.probed[0, row]
        current_miss += repair.residuals[row] * repair.residuals[row]
    return miss / current_miss


@inline
def _accept(repair: Repair) -> None:
    copy_row(repair.residuals, 0, repair.probed, 0, len(repair.residuals))
    copy_row(repair.by_column, _CURRENT, repair.by_column, TRIAL, repair.by_column.shape[1])


@kernel
def _find_gradients(repair: Repair) -> None:
    """Moving one variable by d changes the squared miss by 2 d gradient + d^2 curvature."""
    matrix, work = repair.matrix, repair.by_column
    for column in range(work.shape[1]):
        work[_GRADIENT, column] = work[_CURVATURE, column] = 0.0
        work[TRIAL, column] = work[_CURRENT, column]
    for row in range(len(repair.residuals)):
        for entry in range(matrix.starts[row], matrix.starts[row + 1]):
            work[_GRADIENT, matrix.columns[entry]] += matrix.entries[entry] * repair.residuals[row]
            work[_CURVATURE, matrix.columns[entry]] += matrix.entries[entry] * matrix.entries[entry]


@inline
def _move_one(evaluate: int, repair: Repair, space: Space, column: int) -> None:
    work = repair.by_column
    _find_gradients(repair)
    if work[_CURVATURE, column] > 0:
        wanted = work[_CURRENT, column] - work[_GRADIENT, column] / work[_CURVATURE, column]
        work[TRIAL, column] = min(max(wanted, work[LOWER, column]), work[UPPER, column])
        if _probe(evaluate, repair, space) < 1:
            _accept(repair)


@kernel
def _settle(evaluate: int, repair: Repair, space: Space, discrete_too: bool) -> None:
    settings, work = repair.settings[0], repair.by_column
    widest = 0.0
    for column in range(len(space.axes)):
        work[WEIGHTS, column] = work[_SPAN, column] if discrete_too or space.axes[column].kind <= LOG else 0.0
        widest = max(widest, work[WEIGHTS, column])
    if widest == 0:
        return
    for column in range(len(space.axes)):  # a variable moves in proportion to its range
        work[WEIGHTS, column] = (work[WEIGHTS, column] / widest) * (work[WEIGHTS, column] / widest)
    curved, measurements, just_measured, damping = settings.linear < len(repair.residuals), 0, False, 1.0
    for _ in range(_NEWTON_STEPS):
        if _largest(repair.residuals) <= settings.aim:
            return
        copy_row(work, TRIAL, work, _CURRENT, work.shape[1])
        for row in range(len(repair.residuals)):
            repair.by_row[GAP, row] = -damping * repair.residuals[row]
        project(repair.matrix, work, repair.by_row)
        share_left = _probe(evaluate, repair, space)
        if share_left < 1:
            if curved and _largest(repair.residuals) > 1e3 * settings.aim:  # below that, a step is mostly rounding
                _update_slopes(repair)
            _accept(repair)
            damping, just_measured = min(2 * damping, 1.0), False
        met = _largest(repair.residuals) <= 1e3 * settings.aim  # near enough to blame rounding for a poor step
        if not curved and (met or not share_left < 0.5):
            return
        if share_left < 0.5:
            continue
        if met or damping < 0.01 or (measurements == MOST_MEASUREMENTS and not just_measured and not share_left < 1):
            return
        if just_measured:
            damping /= 4
        elif measurements < MOST_MEASUREMENTS:
            _measure_slopes(evaluate, repair, space)
            measurements, just_measured = measurements + 1, True


@inline
def _update_slopes(repair: Repair) -> None:
    matrix, work, length = repair.matrix, repair.by_column, 0.0
    for column in range(work.shape[1]):
        step = work[_GRADIENT, column] = work[TRIAL, column] - work[_CURRENT, column]
        work[_CURVATURE, column] = step / work[WEIGHTS, column] if work[WEIGHTS, column] > 0 else 0.0
        length += step * work[_CURVATURE, column]
    for row in range(repair.settings[0].linear, len(repair.residuals)):
        surprise = (repair.probed[0, row] - repair.residuals[row] - row_times(matrix, row, work, _GRADIENT)) / length
        if abs(surprise) < math.inf:
            for column in range(work.shape[1]):
                matrix.entries[matrix.starts[row] + column] += surprise * work[_CURVATURE, column]


@inline
def _measure_slopes(evaluate: int, repair: Repair, space: Space) -> None:
    """By forward differences, eight variables at a time, stepping inward."""
    matrix, work, columns = repair.matrix, repair.by_column, len(space.axes)
    for column in range(columns):
        repair.probes[0, space.axes[column].variable] = work[_CURRENT, column]
    for lane in range(1, LANES):
        copy_row(repair.probes, lane, repair.probes, 0, repair.probes.shape[1])
    for first in range(0, columns, LANES):
        count = min(LANES, columns - first)
        for column in range(first, first + count):
            value = work[_CURRENT, column]
            step = 1e-8 * max(abs(value), 1e-2 * work[_SPAN, column])
            inward = value + step if value + step <= work[UPPER, column] else value - step
            repair.probes[column - first, space.axes[column].variable] = inward
        call(evaluate, (repair.program, repair.probes, 0, count, repair.probed))
        for column in range(first, first + count):
            lane, variable = column - first, space.axes[column].variable
            step = repair.probes[lane, variable] - work[_CURRENT, column]
            repair.probes[lane, variable] = work[_CURRENT, column]
            for row in range(repair.settings[0].linear, len(repair.residuals)):
                slope = (repair.probed[lane, row] - repair.residuals[row]) / step
                matrix.entries[matrix.starts[row] + column] = slope if abs(slope) < math.inf else 0.0


@kernel
def _round_from_relaxed(evaluate: int, repair: Repair, space: Space, coordinates: Floats, row: int) -> None:
    """Settle as if the discrete variables were real, then round them, leaning the way that the algorithm did."""
    work = repair.by_column
    _settle(evaluate, repair, space, True)
    for column in range(len(space.axes)):
        kind, value, asked = space.axes[column].kind, work[_CURRENT, column], coordinates[row, column]
        if kind > LOG:
            leaning = 0.0 if kind == WHOLE_LOG else asked - math.floor(asked + 0.5)
            work[_RELAXED, column] = coordinate_of(space, column, value) + leaning
            value = value_at(space, column, work[_RELAXED, column])
        work[TRIAL, column] = value
    _probe(evaluate, repair, space)
    _accept(repair)


@inline
def _change_levels(evaluate: int, repair: Repair, space: Space) -> None:
    for _ in range(_MOST_LEVEL_CHANGES):
        met = _largest(repair.residuals) <= repair.settings[0].tolerance
        if met or not _try_next_level(repair, space, False) or not _probe(evaluate, repair, space) < 1:
            return
        _accept(repair)


@inline
def _overshoot(evaluate: int, repair: Repair, space: Space) -> None:
    """The real variables are at their bounds: go a level too far, and let them come back."""
    work = repair.by_column
    copy_row(work, _KEPT, work, _CURRENT, work.shape[1])
    if _try_next_level(repair, space, True):
        _probe(evaluate, repair, space)
        _accept(repair)
        _settle(evaluate, repair, space, False)
        if _largest(repair.residuals) > repair.settings[0].tolerance:
            copy_row(work, _CURRENT, work, _KEPT, work.shape[1])


@kernel
def _try_next_level(repair: Repair, space: Space, overshoot: bool) -> bool:
    """Make a trial that moves one discrete variable a level toward the equalities, if any can.

    It is the one nearest to that level among those that miss less there or, to overshoot, the one that misses least.
    """
    work, chosen, chosen_value, least = repair.by_column, -1, 0.0, math.inf
    _find_gradients(repair)
    for column in range(len(space.axes)):
        kind, value, gradient = space.axes[column].kind, work[_CURRENT, column], work[_GRADIENT, column]
        if kind <= LOG or gradient == 0:
            continue
        way = -1.0 if gradient > 0 else 1.0
        level = coordinate_of(space, column, value + way if kind == WHOLE_LOG else value)
        level += 0.0 if kind == WHOLE_LOG else way
        next_value = value_at(space, column, level)
        added_miss = (next_value - value) * (2 * gradient + (next_value - value) * work[_CURVATURE, column])
        cost = added_miss if overshoot else abs(level - work[_RELAXED, column])
        if next_value != value and (overshoot or added_miss < 0) and cost < least:
            chosen, chosen_value, least = column, next_value, cost
    if chosen >= 0:
        work[TRIAL, chosen] = chosen_value
    return chosen >= 0
