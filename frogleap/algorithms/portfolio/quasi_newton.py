"""A local descent: limited-memory BFGS (Nocedal 1980) on finite differences, held inside the box.

Lengths are in widths of the box. It descends on the violation until it finds a feasible point, and then on the
value. Discrete coordinates stay as they are.
"""

import math
from typing import NamedTuple

from frogleap.algorithms.machine import Batch
from frogleap.algorithms.parts.box import DISCRETE, LOWER, UPPER, WIDTH, Box, blend, dot, inside
from frogleap.algorithms.parts.convergence import RESOLUTION
from frogleap.algorithms.parts.ranking import beats
from frogleap.common.arrays import Floats, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import aligned_zeros, padded
from frogleap.compiled.rows import copy_row

POINT, _FOUND, _SLOPES, _OLD_SLOPES, _STEP, _DIRECTION = range(6)  # rows of Descent.vectors
_STARTING, _MEASURING, _STEPPING, _ENDED = range(4)
_MOST_PAIRS, _FEWEST_PAIRS = 100, 10
_FIRST_STEP = 0.1
_MOST_TRIALS = 10  # along one line


class Descent(NamedTuple):
    scalars: Records
    vectors: Floats
    pairs: Floats  # a ring of steps s (even rows) and the changes of slope y that they brought (odd rows)
    products: Floats  # for each pair, s.y and a number that the two-loop recursion carries over


def new_descent(dimension: int) -> Descent:
    pairs = max(_FEWEST_PAIRS, min(_MOST_PAIRS, 20_000 // dimension))
    scalars = record(
        phase=int,
        value=float,
        violation=float,
        rival=float,  # the value to beat
        hopeless=int,  # steps in a row that gained little of the way to the rival
        central=bool,
        measured=int,  # coordinates whose slope is known
        unit=float,  # slopes are divided by it, so that their squares neither overflow nor vanish
        stepped=bool,
        pairs=int,
        # The line search.
        slope=float,
        length=float,
        trials=int,
        found_value=float,
        found_violation=float,
        found=bool,
    )
    width = padded(dimension)
    return Descent(scalars, aligned_zeros(6, width), aligned_zeros(2 * pairs, width), aligned_zeros(pairs, 2))


@kernel
def begin_descent(descent: Descent, rival: float) -> None:
    """From the row POINT."""
    scalars = descent.scalars[0]
    scalars.phase, scalars.rival, scalars.hopeless, scalars.central = _STARTING, rival, 0, False


@kernel
def ask_descent(descent: Descent, box: Box, batch: Batch) -> int:
    scalars, vectors, points, dimension = descent.scalars[0], descent.vectors, batch.points, batch.points.shape[1]
    count = 1
    if scalars.phase == _MEASURING:
        count, sides = 0, 2 if scalars.central else 1
        for column in range(scalars.measured, dimension):
            if count + sides <= len(points) and not box.rows[DISCRETE, column]:
                for side in range(sides):
                    copy_row(points, count, vectors, POINT, dimension)
                    points[count, column] = _probe(box, column, vectors[POINT, column], scalars.central, side)
                    count += 1
    elif scalars.phase == _STEPPING:
        for column in range(dimension):
            step = scalars.length * vectors[_DIRECTION, column] * box.rows[WIDTH, column]
            points[0, column] = inside(box, column, vectors[POINT, column] + step)
    else:
        copy_row(points, 0, vectors, POINT, dimension)
    for row in range(count):
        batch.slack[row] = -1
    return count


@inline
def _probe(box: Box, column: int, position: float, central: bool, side: int) -> float:
    width, size = box.rows[WIDTH, column], abs(position)
    step = 1e-6 * max(size, 1e-4 * width) if central else 1e-8 * max(size, 1e-2 * width)
    step = max(min(step, 1e-5 * width), 1e-15 * size)
    backward = side == 1 if central else position + step > box.rows[UPPER, column]
    return inside(box, column, position - step if backward else position + step)


@kernel
def tell_descent(descent: Descent, box: Box, batch: Batch, count: int) -> bool:
    """True once it can get no further."""
    scalars = descent.scalars[0]
    if scalars.phase == _STARTING:
        copy_row(descent.vectors, POINT, batch.points, 0, batch.points.shape[1])
        scalars.value, scalars.violation = batch.values[0], batch.violations[0]
        scalars.phase = _MEASURING if scalars.value < math.inf else _ENDED
        scalars.measured, scalars.pairs, scalars.stepped = 0, 0, False
    elif scalars.phase == _MEASURING:
        if _read_slopes(descent, box, batch, count):
            _learn_curvature(descent)
            _aim(descent, box, batch.points.shape[1])
    elif _search_line(descent, batch):
        _take_step(descent, box, batch.points.shape[1])
    return bool(scalars.phase == _ENDED)


@inline
def _rise(descent: Descent, batch: Batch, row: int) -> float:
    scalars = descent.scalars[0]
    if scalars.violation > 0:
        return float(batch.violations[row] - scalars.violation)
    return float(batch.values[row] - scalars.value)


@kernel
def _read_slopes(descent: Descent, box: Box, batch: Batch, count: int) -> bool:
    """True once all are known. A slope that leads out of the box counts as level."""
    scalars, vectors, dimension, row = descent.scalars[0], descent.vectors, batch.points.shape[1], 0
    for column in range(scalars.measured, dimension):
        position, slope = vectors[POINT, column], 0.0
        if not box.rows[DISCRETE, column]:
            if row == count:
                scalars.measured = column
                return False
            rise, run = _rise(descent, batch, row), _probe(box, column, position, scalars.central, 0)
            if scalars.central:
                rise, run = rise - _rise(descent, batch, row + 1), run - _probe(box, column, position, True, 1)
            else:
                run -= position
            slope, row = rise / (run / box.rows[WIDTH, column]), row + (2 if scalars.central else 1)
        blocked = position == box.rows[LOWER if slope > 0 else UPPER, column]
        vectors[_SLOPES, column] = slope if abs(slope) < math.inf and not blocked else 0.0
    if scalars.pairs == 0 and not scalars.stepped:
        scalars.unit = 1e-300
        for column in range(dimension):
            scalars.unit = max(scalars.unit, abs(vectors[_SLOPES, column]))
    blend(vectors, _SLOPES, 0.0, vectors, _SLOPES, 1 / scalars.unit)
    scalars.measured = 0
    return True


@kernel
def _learn_curvature(descent: Descent) -> None:
    scalars, vectors, pairs, width = descent.scalars[0], descent.vectors, descent.pairs, descent.vectors.shape[1]
    if scalars.stepped:
        for column in range(width):
            change = vectors[_SLOPES, column] - vectors[_OLD_SLOPES, column]
            vectors[_OLD_SLOPES, column] = change if vectors[_STEP, column] else 0.0
        curvature, slot = dot(vectors, _STEP, vectors, _OLD_SLOPES), scalars.pairs % len(descent.products)
        if 1e-290 < curvature < math.inf:
            copy_row(pairs, 2 * slot, vectors, _STEP, width)
            copy_row(pairs, 2 * slot + 1, vectors, _OLD_SLOPES, width)
            descent.products[slot, 0] = curvature
            scalars.pairs += 1
    copy_row(vectors, _OLD_SLOPES, vectors, _SLOPES, width)
    scalars.stepped = False


@kernel
def _aim(descent: Descent, box: Box, dimension: int) -> None:
    """The two-loop recursion."""
    scalars, vectors, pairs, products = descent.scalars[0], descent.vectors, descent.pairs, descent.products
    for column in range(dimension):
        vectors[_DIRECTION, column] = -vectors[_SLOPES, column]
    oldest, scale = max(scalars.pairs - len(products), 0), 0.0
    for pair in range(scalars.pairs - 1, oldest - 1, -1):
        slot = pair % len(products)
        products[slot, 1] = dot(pairs, 2 * slot, vectors, _DIRECTION) / products[slot, 0]
        blend(vectors, _DIRECTION, 1.0, pairs, 2 * slot + 1, -products[slot, 1])
        if scale == 0 or oldest == 0:  # while no pair is forgotten, the longest scale seen suits the unseen directions
            scale = max(scale, products[slot, 0] / dot(pairs, 2 * slot + 1, pairs, 2 * slot + 1))
    blend(vectors, _DIRECTION, 0.0, vectors, _DIRECTION, scale if scalars.pairs else 1.0)
    for pair in range(oldest, scalars.pairs):
        slot = pair % len(products)
        correction = products[slot, 1] - dot(pairs, 2 * slot + 1, vectors, _DIRECTION) / products[slot, 0]
        blend(vectors, _DIRECTION, 1.0, pairs, 2 * slot, correction)
    longest = 0.0
    for column in range(dimension):
        way, position = vectors[_DIRECTION, column], vectors[POINT, column]
        at_wall = position == box.rows[LOWER, column] or position == box.rows[UPPER, column]
        if at_wall and way * vectors[_SLOPES, column] >= 0:
            vectors[_DIRECTION, column] = 0.0
        longest = max(longest, abs(vectors[_DIRECTION, column]))
    scalars.slope = dot(vectors, _DIRECTION, vectors, _SLOPES) * scalars.unit
    scalars.length = min(1.0, 1 / longest) if scalars.pairs else _FIRST_STEP / longest
    scalars.phase, scalars.trials, scalars.found = _STEPPING, 0, False
    scalars.found_value, scalars.found_violation = scalars.value, scalars.violation
    if not scalars.slope < 0:
        _recover(descent)


@kernel
def _search_line(descent: Descent, batch: Batch) -> bool:
    """Try the lowest point of the parabola through the start and the last trial. True once that is not worth it."""
    scalars = descent.scalars[0]
    scalars.trials += 1
    lost_feasibility = scalars.violation == 0 and batch.violations[0] > 0
    expected = -scalars.slope * scalars.length
    bend = _rise(descent, batch, 0) + expected
    factor = 0.2 if lost_feasibility else expected / (2 * bend) if bend > 0 else math.inf
    if beats(batch.values[0], batch.violations[0], scalars.found_value, scalars.found_violation):
        copy_row(descent.vectors, _FOUND, batch.points, 0, batch.points.shape[1])
        scalars.found, scalars.found_value, scalars.found_violation = True, batch.values[0], batch.violations[0]
        scalars.length *= min(factor, 10.0)
        return bool(0.8 < factor < 1.25 or scalars.trials >= _MOST_TRIALS)
    scalars.length *= min(factor, 0.5) if factor > 0.02 else 0.02
    merit = scalars.violation if scalars.violation > 0 else scalars.value
    return bool(scalars.found or scalars.trials >= _MOST_TRIALS or expected < RESOLUTION * abs(merit))


@kernel
def _take_step(descent: Descent, box: Box, dimension: int) -> None:
    scalars, vectors = descent.scalars[0], descent.vectors
    if not scalars.found:
        _recover(descent)
        return
    longest = 0.0
    for column in range(dimension):
        vectors[_STEP, column] = (vectors[_FOUND, column] - vectors[POINT, column]) / box.rows[WIDTH, column]
        vectors[POINT, column] = vectors[_FOUND, column]
        longest = max(longest, abs(vectors[_STEP, column]))
    feasible = scalars.violation == 0
    gain = scalars.value - scalars.found_value if feasible else scalars.violation - scalars.found_violation
    scalars.value, scalars.violation = scalars.found_value, scalars.found_violation
    scalars.phase, scalars.stepped = _MEASURING, True
    scalars.hopeless = scalars.hopeless + 1 if feasible and gain < 0.01 * (scalars.value - scalars.rival) else 0
    if scalars.hopeless >= 3:
        scalars.phase = _ENDED
    elif scalars.violation == 0 and not feasible:
        scalars.pairs, scalars.stepped = 0, False
    elif gain <= RESOLUTION * abs(scalars.value if feasible else scalars.violation):
        scalars.pairs *= not scalars.central
        _recover(descent)
    elif longest < 1e-7 and not scalars.central:  # forward differences are now mostly error
        _recover(descent)


@inline
def _recover(descent: Descent) -> None:
    """After a failed step: measure more finely, then forget the curvature, then give up."""
    scalars = descent.scalars[0]
    beaten = scalars.violation == 0 and scalars.value > scalars.rival
    scalars.phase = _ENDED if beaten or (scalars.central and scalars.pairs == 0) else _MEASURING
    if scalars.central:
        scalars.pairs = 0
    scalars.central, scalars.stepped = True, False
