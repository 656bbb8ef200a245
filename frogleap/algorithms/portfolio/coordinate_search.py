"""A global search along one coordinate after another. One sweep solves a separable problem, however rugged.

A line is sampled on a grid. Each later round refines its lowest dips by parabolas, and splits the gaps where a lower
point is most easily hidden (STEP: Swarzberg, Seront, Bersini 1994).
"""

import math
from typing import NamedTuple

import numpy as np

from frogleap.algorithms.machine import Batch, Task
from frogleap.algorithms.parts.box import DISCRETE, LOWER, UPPER, WIDTH, Box, inside, level_of
from frogleap.algorithms.parts.ranking import beats
from frogleap.common.arrays import Floats, Integers, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import aligned_zeros, padded
from frogleap.compiled.random import Generator, below, uniform
from frogleap.compiled.rows import copy_row

BASE, _FOUND = range(2)  # rows of Sweep.vectors
_POSITION, _MERIT, _SCORE, _PROPOSED = range(4)  # rows of Sweep.line, whose samples are sorted by position
WIDEST_ROUND = 24
_MOST_ROUNDS = 8


class Sweep(NamedTuple):
    scalars: Records
    vectors: Floats
    line: Floats
    columns: Integers  # in the order of this sweep


def new_sweep(task: Task) -> Sweep:
    counts = dict.fromkeys(("grid", "rounds", "place", "round", "samples", "proposed", "slack", "good_slack"), int)
    standings = dict.fromkeys(("value", "violation", "found_value", "found_violation"), float)
    scalars = record(**counts, **standings, has_equalities=bool)
    scalars["has_equalities"], scalars["good_slack"] = task.equalities > 0, -1
    line = np.zeros((4, WIDEST_ROUND * (_MOST_ROUNDS + 1)))
    return Sweep(scalars, aligned_zeros(2, padded(task.dimension)), line, np.arange(task.dimension))


@kernel
def begin_sweep(sweep: Sweep, generator: Generator, allowance: int) -> None:
    """From the row BASE, with lines about as thorough as `allowance` evaluations permit."""
    scalars, columns = sweep.scalars[0], sweep.columns
    for place in range(len(columns)):
        other = below(generator, place + 1)
        columns[place], columns[other] = columns[other], columns[place]
    scalars.grid = max(6, min(allowance // (4 * len(columns)), WIDEST_ROUND))
    scalars.rounds, scalars.place = min(3 + scalars.grid // 4, _MOST_ROUNDS), -1


@kernel
def ask_sweep(sweep: Sweep, batch: Batch) -> int:
    scalars = sweep.scalars[0]
    count = 1 if scalars.place < 0 else scalars.proposed
    for row in range(count):
        copy_row(batch.points, row, sweep.vectors, BASE, batch.points.shape[1])
        batch.slack[row] = -1
        if scalars.place >= 0:
            batch.points[row, sweep.columns[scalars.place]] = sweep.line[_PROPOSED, row]
            batch.slack[row] = scalars.slack
    return int(count)


@kernel
def tell_sweep(sweep: Sweep, box: Box, generator: Generator, batch: Batch, count: int) -> bool:
    """True once every coordinate has had its turn."""
    scalars = sweep.scalars[0]
    for row in range(count):
        value, violation = batch.values[row], batch.violations[row]
        if scalars.place < 0 or beats(value, violation, scalars.found_value, scalars.found_violation):
            copy_row(sweep.vectors, _FOUND, batch.points, row, batch.points.shape[1])
            scalars.found_value, scalars.found_violation = value, violation
        if scalars.place >= 0:
            merit = violation if scalars.violation > 0 else value if violation == 0 else math.inf
            _insert(sweep, sweep.line[_PROPOSED, row], merit)
    scalars.round, scalars.proposed = scalars.round + 1, 0
    if scalars.place >= 0 and scalars.round < scalars.rounds:
        _refine_dips(sweep, box)
        _split_gaps(sweep, box)
    while scalars.proposed == 0:
        if scalars.place >= 0 and scalars.found_value < scalars.value:
            scalars.good_slack = scalars.slack if uniform(generator) < 0.5 else sweep.columns[scalars.place]
        copy_row(sweep.vectors, BASE, sweep.vectors, _FOUND, sweep.vectors.shape[1])
        scalars.value, scalars.violation = scalars.found_value, scalars.found_violation
        scalars.place += 1
        if scalars.place == len(sweep.columns):
            return True
        _open_line(sweep, box, generator)
    return False


@kernel
def _open_line(sweep: Sweep, box: Box, generator: Generator) -> None:
    scalars, column = sweep.scalars[0], sweep.columns[sweep.scalars[0].place]
    position, lower, width = sweep.vectors[BASE, column], box.rows[LOWER, column], box.rows[WIDTH, column]
    scalars.round, scalars.samples, scalars.slack = 0, 0, -1
    if scalars.has_equalities and len(sweep.columns) > 1:
        scalars.slack = scalars.good_slack
        if scalars.slack in (-1, column) or uniform(generator) < 0.5:
            scalars.slack = (column + 1 + below(generator, len(sweep.columns) - 1)) % len(sweep.columns)
    merit = scalars.violation if scalars.violation > 0 else scalars.value
    _insert(sweep, level_of(position) if box.rows[DISCRETE, column] else position, merit)
    near = 1.0 if box.rows[DISCRETE, column] else width * math.pow(10.0, -2 - 3 * uniform(generator))
    _propose(sweep, box, position - near)
    _propose(sweep, box, position + near)
    _propose(sweep, box, lower)
    _propose(sweep, box, box.rows[UPPER, column])
    for cell in range(scalars.grid - 4):
        _propose(sweep, box, lower + (cell + uniform(generator)) / (scalars.grid - 4) * width)


@kernel
def _propose(sweep: Sweep, box: Box, position: float) -> None:
    """Unless it has been tried."""
    scalars, line, column = sweep.scalars[0], sweep.line, sweep.columns[sweep.scalars[0].place]
    position = inside(box, column, position)
    if box.rows[DISCRETE, column]:
        position = min(level_of(position), box.rows[UPPER, column] - 0.5)
    repeats = 0
    for index in range(scalars.samples):
        repeats += line[_POSITION, index] == position
    for index in range(scalars.proposed):
        repeats += line[_PROPOSED, index] == position
    if repeats == 0:
        line[_PROPOSED, scalars.proposed] = position
        scalars.proposed += 1


@kernel
def _insert(sweep: Sweep, position: float, merit: float) -> None:
    line, index = sweep.line, sweep.scalars[0].samples
    while index > 0 and line[_POSITION, index - 1] > position:
        line[_POSITION, index], line[_MERIT, index] = line[_POSITION, index - 1], line[_MERIT, index - 1]
        index -= 1
    line[_POSITION, index], line[_MERIT, index] = position, merit
    sweep.scalars[0].samples += 1


@inline
def _take_lowest_score(line: Floats, count: int) -> int:
    """-1 if none is left."""
    chosen, lowest = -1, math.inf
    for index in range(count):
        if line[_SCORE, index] < lowest:
            chosen, lowest = index, line[_SCORE, index]
    if chosen >= 0:
        line[_SCORE, chosen] = math.inf
    return chosen


@kernel
def _refine_dips(sweep: Sweep, box: Box) -> None:
    scalars, line = sweep.scalars[0], sweep.line
    line[_SCORE, 0] = math.inf
    for index in range(1, scalars.samples - 1):
        merit = line[_MERIT, index]
        dips = merit < line[_MERIT, index - 1] and merit <= line[_MERIT, index + 1]
        line[_SCORE, index] = merit if dips else math.inf
    for _ in range(1 + scalars.grid // 8):
        index = _take_lowest_score(line, scalars.samples - 1)
        if index < 0:
            return
        position, span = line[_POSITION, index], line[_POSITION, index + 1] - line[_POSITION, index - 1]
        left = (position - line[_POSITION, index - 1]) / span
        fall = (line[_MERIT, index - 1] - line[_MERIT, index]) / left
        climb = (line[_MERIT, index + 1] - line[_MERIT, index]) / (1 - left)
        shift = 0.5 * (fall / (fall + climb) - left)
        if not (fall + climb < math.inf and abs(shift) > 1e-9):
            shift = -0.5 * left if left > 0.5 else 0.5 * (1 - left)
        _propose(sweep, box, position + shift * span)


@kernel
def _split_gaps(sweep: Sweep, box: Box) -> None:
    """A gap's score is the least curvature with which a parabola inside it could reach the lowest merit."""
    scalars, line, lowest = sweep.scalars[0], sweep.line, math.inf
    column = sweep.columns[scalars.place]
    for index in range(scalars.samples):
        lowest = min(lowest, line[_MERIT, index])
    for index in range(scalars.samples - 1):
        left, right = line[_MERIT, index] - lowest, line[_MERIT, index + 1] - lowest
        if max(left, right) == math.inf:  # the edge of a forbidden stretch is judged by its other side
            left = right = min(left, right)
        gap = line[_POSITION, index + 1] - line[_POSITION, index]
        score = (math.sqrt(left) + math.sqrt(right)) / (gap / box.rows[WIDTH, column])
        line[_SCORE, index] = score if gap > box.rows[DISCRETE, column] else math.inf
    for _ in range(scalars.grid // 4):
        index = _take_lowest_score(line, scalars.samples - 1)
        if index >= 0:
            _propose(sweep, box, line[_POSITION, index] + 0.5 * (line[_POSITION, index + 1] - line[_POSITION, index]))
