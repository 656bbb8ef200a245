"""A symmetric matrix C and its Cholesky factor U, with C = U'U, each kept as an upper triangle of padded rows.

CMA-ES needs some square root of C, and this one costs a small part of an eigendecomposition
(Krause, Arbonès, Igel 2016).
"""

import math

from frogleap.common.arrays import Floats
from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import LANES, first_lanes, fma, load, spread, store, where

# Added to the diagonal of a correlation matrix, so that rounding cannot make it indefinite.
RIDGE = 2e-15


@inline
def first_vector(row: int) -> int:
    """Where the vector that holds a row's diagonal starts."""
    return row - row % LANES


@kernel
def factorize(matrix: Floats, factor: Floats) -> None:
    """A direction with no variance left gets a trace of it, and no correlation."""
    count, width = matrix.shape
    for row in range(count):
        for at in range(first_vector(row), width, LANES):
            rest = load(matrix, row * width + at)
            for above in range(row):
                rest = fma(-factor[above, row], load(factor, above * width + at), rest)
            store(factor, row * width + at, rest)
        pivot = factor[row, row]
        root = math.sqrt(pivot if pivot > RIDGE else RIDGE)
        inverse = 1 / root if pivot > RIDGE else 0.0
        for at in range(first_vector(row), width, LANES):
            scaled = inverse * load(factor, row * width + at)
            store(factor, row * width + at, where(first_lanes(row - at), 0.0, scaled))
        factor[row, row] = root


@inline
def correlate(factor: Floats, normals: Floats, steps: Floats, row: int) -> None:
    """y = U'z."""
    count, width = factor.shape
    for at in range(0, width, LANES):
        step = spread(0.0)
        for column in range(min(at + LANES, count)):
            step = fma(normals[row, column], load(factor, column * width + at), step)
        store(steps, row * width + at, step)


@kernel
def decorrelate(factor: Floats, normals: Floats, row: int) -> None:
    """The row holds y, and is left holding the z for which y = U'z."""
    count, width = factor.shape
    for column in range(count):
        normal = normals[row, column] / factor[column, column]
        for at in range(first_vector(column), width, LANES):
            to = row * width + at
            store(normals, to, fma(-normal, load(factor, column * width + at), load(normals, to)))
        normals[row, column] = normal


@kernel
def add_outer_products(matrix: Floats, kept: float, steps: Floats, weights: Floats, count: int) -> None:
    """C = kept * C + the sum of weight * y y' over the first `count` rows y."""
    size, width = matrix.shape
    for row in range(0, size, 2):  # two rows at a time: they share the loads, and their sums overlap in time
        other = min(row + 1, size - 1)
        for at in range(first_vector(row), width, LANES):
            first, second = kept * load(matrix, row * width + at), kept * load(matrix, other * width + at)
            for index in range(count):
                weighted = weights[index] * load(steps, index * width + at)
                first, second = fma(steps[index, row], weighted, first), fma(steps[index, other], weighted, second)
            store(matrix, row * width + at, first)
            store(matrix, other * width + at, second)
