"""Linear systems that may be singular, solved dense or sparse as their size demands, and never for long."""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph, linalg

from frogleap.common.arrays import Floats

_MOST_DENSE_WORK = 2e7
_MOST_FACTOR_WORK = 3e9
_MOST_ITERATED_ENTRIES = 1e8
_DAMPING = 1e-9  # on a matrix whose entries are near 1; refinement takes its effect away


def scaled(matrix: Any, rows: Floats, columns: Floats) -> Any:
    """diag(rows) @ matrix @ diag(columns), for a dense or CSR matrix."""
    if isinstance(matrix, np.ndarray):
        return rows[:, None] * matrix * columns
    entries = matrix.data * rows.repeat(np.diff(matrix.indptr)) * columns[matrix.indices]
    return sparse.csr_array((entries, matrix.indices, matrix.indptr), shape=matrix.shape)


def inverse_or_one(sizes: Floats) -> Floats:
    return 1 / np.where((sizes > 1e-300) & (sizes < np.inf), sizes, 1)


def dense(matrix: Any) -> Floats:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()


def is_small(rows: int, columns: int) -> bool:
    return rows * columns * max(min(rows, columns), 20) <= _MOST_DENSE_WORK


def can_factor(symmetric: Any) -> bool:
    """By the envelope of a banded ordering, with full rows put last. It bounds the work of a factorization."""
    matrix = sparse.csr_array(symmetric)
    size = matrix.shape[0]
    if size**3 <= 3 * _MOST_FACTOR_WORK:
        return True
    thin = np.flatnonzero(np.diff(matrix.indptr) <= 10 * size**0.5)
    matrix = matrix[thin][:, thin]
    places = np.argsort(csgraph.reverse_cuthill_mckee(matrix, symmetric_mode=True)) if len(thin) else thin
    rows, columns = matrix.nonzero()
    widths = np.zeros(len(thin))
    np.maximum.at(widths, rows, places[rows] - places[columns])
    return float(((widths + size - len(thin)) ** 2).sum()) + (size - len(thin)) ** 3 / 3 <= _MOST_FACTOR_WORK  # type: ignore[no-any-return]


def saddle_solution(corner: Any, side: Any, top: Floats, bottom: Floats) -> tuple[Floats, Floats] | None:
    """Solves [[corner, side'], [side, 0]] [u, v] = [top, bottom]. Rows may repeat. None if it is too large."""
    rows, columns = side.shape
    right, damping = np.append(top, bottom), np.append(np.full(columns, _DAMPING), np.full(rows, -_DAMPING))
    if is_small(rows + columns, rows + columns):
        side = dense(side)
        system = np.block([[dense(corner), side.T], [side, np.zeros((rows, rows))]])
        solution = np.linalg.lstsq(system, right, rcond=1e-14)[0]
        return solution[:columns], solution[columns:]
    side = sparse.csr_array(side)
    system = sparse.block_array([[sparse.csr_array(corner), side.T], [side, None]], format="csc")
    if not can_factor(system):
        return None
    try:
        factors = linalg.splu(sparse.csc_array(system + sparse.diags_array(damping)))
    except RuntimeError:
        return None
    solution = factors.solve(right)
    for _ in range(3):
        solution += factors.solve(right - system @ solution)
    return solution[:columns], solution[columns:]


def least_squares(matrix: Any, right: Floats) -> Floats:
    """The shortest of the vectors that come nearest to matrix @ vector = right."""
    rows, columns = matrix.shape
    if not (rows and columns and right.any()):
        return np.zeros(columns)
    if is_small(rows, columns):
        return np.linalg.lstsq(dense(matrix), right, rcond=1e-12)[0].astype(np.float64)
    matrix = sparse.csr_array(matrix)
    if solved := saddle_solution(sparse.eye_array(columns), matrix, np.zeros(columns), right):
        return solved[0]
    steps = int(_MOST_ITERATED_ENTRIES // (matrix.nnz + 5 * (rows + columns))) + 1
    return linalg.lsmr(matrix, right, atol=1e-14, btol=1e-14, conlim=1e12, maxiter=steps)[0]  # type: ignore[no-any-return]
