"""The nearest point inside a box that meets linear equalities.

That point is clip(x + W A' y) for some multipliers y, which Newton's method finds on the dual problem. Conjugate
gradients solve each step, so a sparse matrix stays sparse and repeated equalities do no harm.
"""

import math
from typing import NamedTuple

from frogleap.common.arrays import Floats, Integers
from frogleap.compiled import inline, kernel

_NEWTON_STEPS = 25
_MOST_ENTRIES_VISITED = 50_000_000  # in one projection, so that a run can always pause soon

# Rows of `by_column`. The caller fills the first four.
LOWER, UPPER, WEIGHTS, TRIAL, _SHADOW, _PULL, _FREE = range(7)
COLUMN_ROWS = 7
# Rows of `by_row`. The caller fills GAP with the change that each equality needs.
GAP, _SCALE, _DIAGONAL, _STEP, _REST, _DIRECTION = range(6)
ROW_ROWS = 6


class Matrix(NamedTuple):
    """Compressed sparse rows."""

    starts: Integers
    columns: Integers
    entries: Floats


@kernel
def project(matrix: Matrix, by_column: Floats, by_row: Floats) -> None:
    """Move by_column[TRIAL] to close by_row[GAP], as far as the bounds allow. A column of weight 0 stays put."""
    rows, columns = by_row.shape[1], by_column.shape[1]
    for column in range(columns):
        by_column[_SHADOW, column] = by_column[TRIAL, column]  # where the point would be without the bounds
    for row in range(rows):
        by_row[_SCALE, row] = _weighted_square(matrix, by_column, WEIGHTS, row)
    first_gap = _scaled_gap(by_row)
    products = max(_MOST_ENTRIES_VISITED // (2 * len(matrix.entries) + columns), 1)
    for _ in range(_NEWTON_STEPS):
        if products <= 0 or not _scaled_gap(by_row) > 1e-24 * first_gap:
            return
        for column in range(columns):
            inside = by_column[LOWER, column] <= by_column[_SHADOW, column] <= by_column[UPPER, column]
            by_column[_FREE, column] = by_column[WEIGHTS, column] * (1.0 if inside else 1e-6)
        products -= _solve(matrix, by_column, by_row, min(products, 2 * rows + 2))
        _multiply_transposed(matrix, by_row, _STEP, by_column)
        wanted = 0.0
        for row in range(rows):
            wanted += by_row[_STEP, row] * by_row[GAP, row]
        length, moved = _search_line(by_column, wanted), False
        for column in range(columns):
            by_column[_SHADOW, column] += length * by_column[WEIGHTS, column] * by_column[_PULL, column]
            reached = min(max(by_column[_SHADOW, column], by_column[LOWER, column]), by_column[UPPER, column])
            by_column[_PULL, column] = reached - by_column[TRIAL, column]
            moved |= reached != by_column[TRIAL, column]
            by_column[TRIAL, column] = reached
        if not moved:
            return
        for row in range(rows):
            by_row[GAP, row] -= row_times(matrix, row, by_column, _PULL)


@inline
def row_times(matrix: Matrix, row: int, by_column: Floats, vector: int) -> float:
    total = 0.0
    for entry in range(matrix.starts[row], matrix.starts[row + 1]):
        total += matrix.entries[entry] * by_column[vector, matrix.columns[entry]]
    return total


@inline
def _weighted_square(matrix: Matrix, by_column: Floats, weights: int, row: int) -> float:
    total = 0.0
    for entry in range(matrix.starts[row], matrix.starts[row + 1]):
        total += matrix.entries[entry] * matrix.entries[entry] * by_column[weights, matrix.columns[entry]]
    return total


@inline
def _scaled_gap(by_row: Floats) -> float:
    total = 0.0
    for row in range(by_row.shape[1]):
        if by_row[_SCALE, row] > 0:
            total += by_row[GAP, row] * by_row[GAP, row] / by_row[_SCALE, row]
    return total


@kernel
def _multiply_transposed(matrix: Matrix, by_row: Floats, vector: int, by_column: Floats) -> None:
    for column in range(by_column.shape[1]):
        by_column[_PULL, column] = 0.0
    for row in range(by_row.shape[1]):
        for entry in range(matrix.starts[row], matrix.starts[row + 1]):
            by_column[_PULL, matrix.columns[entry]] += matrix.entries[entry] * by_row[vector, row]


@inline
def _solve(matrix: Matrix, by_column: Floats, by_row: Floats, most_steps: int) -> int:
    """(A F A') step = gap, by conjugate gradients with the diagonal as preconditioner. Returns the steps taken."""
    rows, size = by_row.shape[1], 0.0
    for row in range(rows):
        diagonal = _weighted_square(matrix, by_column, _FREE, row)
        by_row[_DIAGONAL, row] = 1.0 / diagonal if diagonal > 0 else 0.0
        by_row[_STEP, row], by_row[_REST, row] = 0.0, by_row[GAP, row]
        by_row[_DIRECTION, row] = by_row[_DIAGONAL, row] * by_row[GAP, row]
        size += by_row[_DIRECTION, row] * by_row[GAP, row]
    if rows == 1:
        by_row[_STEP, 0] = by_row[_DIRECTION, 0]
        return 1
    first_size = size
    for taken in range(1, most_steps + 1):
        _multiply_transposed(matrix, by_row, _DIRECTION, by_column)
        curvature = 0.0
        for column in range(by_column.shape[1]):
            curvature += by_column[_FREE, column] * by_column[_PULL, column] * by_column[_PULL, column]
            by_column[_PULL, column] *= by_column[_FREE, column]
        if not curvature > 1e-14 * size:  # what is left of the gap is a contradiction between equalities
            return taken
        length, next_size = size / curvature, 0.0
        for row in range(rows):
            by_row[_STEP, row] += length * by_row[_DIRECTION, row]
            by_row[_REST, row] -= length * row_times(matrix, row, by_column, _PULL)
            next_size += by_row[_DIAGONAL, row] * by_row[_REST, row] * by_row[_REST, row]
        if next_size <= 1e-26 * first_size:
            return taken
        for row in range(rows):
            turn = next_size / size * by_row[_DIRECTION, row]
            by_row[_DIRECTION, row] = by_row[_DIAGONAL, row] * by_row[_REST, row] + turn
        size = next_size
    return most_steps


@inline
def _search_line(by_column: Floats, wanted: float) -> float:
    """How far to go along the pull. What that achieves is piecewise linear and rising, so bracket and use Newton."""
    low, high, length = 0.0, math.inf, 1.0
    if not 0 < wanted < math.inf:
        return 0.0
    for _ in range(60):
        achieved, slope, can_move = 0.0, 0.0, False
        for column in range(by_column.shape[1]):
            pull, lower, upper = by_column[_PULL, column], by_column[LOWER, column], by_column[UPPER, column]
            speed = by_column[WEIGHTS, column] * pull
            shadow = by_column[_SHADOW, column] + length * speed
            achieved += pull * (min(max(shadow, lower), upper) - by_column[TRIAL, column])
            slope += pull * speed if lower < shadow < upper else 0.0
            can_move |= (speed > 0 and shadow < upper) or (speed < 0 and shadow > lower)
        short = wanted - achieved
        if abs(short) <= 1e-9 * wanted or (short > 0 and not can_move) or high - low < 1e-9 * length:
            break
        low, high = (length, high) if short > 0 else (low, length)
        length = length + short / slope if slope > 0 else math.inf
        if not low < length < high:
            length = 4 * low if high == math.inf else (low + high) / 2
    return length
