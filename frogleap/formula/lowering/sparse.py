"""Sparse matrices. Products, transposes, sums, rows and slices cost only the entries; all else sees the zeros too."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.arrays import Integers
from frogleap.formula.graph import Node
from frogleap.formula.lowering import matrices, vectors
from frogleap.formula.lowering.axes import axes_in
from frogleap.formula.lowering.frames import Frame, Value
from frogleap.formula.lowering.indexing import Entry, Pick, Span, completed, values_in
from frogleap.formula.lowering.views import View, edges_of, reserve, sizes_of, strides_of


class Sparse(NamedTuple):
    node: Node  # the entries, no two in one place
    rows: Integers  # the frame's row of each
    places: Sequence[Integers]  # for each axis, the index of each
    dims: Sequence[Integers]
    varies: bool = False

    @property
    def ndim(self) -> int:
        return len(self.dims)

    @property
    def row_count(self) -> int:
        return len(self.dims[0])


def sparse_datum(frame: Frame, matrix: Any) -> Sparse:
    """From one of SciPy's."""
    entries = matrix.tocoo(copy=True)
    keys = entries.row.astype(np.int64) * matrix.shape[1] + entries.col
    values = entries.data
    if (np.diff(keys) <= 0).any():
        keys, repeats = np.unique(keys, return_inverse=True)
        values = np.bincount(repeats, values)
    dims = [np.array([length]) for length in matrix.shape]
    return Sparse(frame.graph.constant(values), np.zeros(len(keys), np.int64), np.divmod(keys, matrix.shape[1]), dims)


def _positions(matrix: Sparse, starts: Integers, strides: Sequence[Integers]) -> Integers:
    """Where each entry lies in a dense array."""
    rows = matrix.rows if matrix.row_count > 1 else slice(0, 1)
    return starts[rows] + sum(steps[rows] * places for steps, places in zip(strides, matrix.places, strict=True))


def _flat_positions(frame: Frame, matrix: Sparse, dims: Sequence[Integers], rows: int) -> tuple[Integers, int]:
    """The same, where the array is stored row by row, and its size."""
    reserve(frame.graph, dims)
    edges = edges_of(sizes_of(dims, rows))
    if not dims:
        return matrix.rows, rows
    return _positions(matrix._replace(dims=dims), edges[:-1], strides_of(dims, rows)), int(edges[-1])


def dense(frame: Frame, matrix: Sparse | Value) -> Value:
    if isinstance(matrix, Value):
        return matrix
    graph, count = frame.graph, matrix.node.length
    positions, size = _flat_positions(frame, matrix, matrix.dims, matrix.row_count)
    sources = np.full(size, count)
    sources[positions] = np.arange(count)
    node = graph.gather(graph.concatenate([matrix.node, graph.constant(0)]), sources)
    return frame.shaped(node, matrix.dims, matrix.varies, matrix.row_count)


def transposed(matrix: Sparse) -> Sparse:
    return matrix._replace(places=matrix.places[::-1], dims=matrix.dims[::-1])


def _taken(frame: Frame, matrix: Sparse, entries: Integers) -> Sparse:
    node = frame.graph.gather(matrix.node, entries)
    return matrix._replace(node=node, rows=matrix.rows[entries], places=[each[entries] for each in matrix.places])


def _in_every_row(frame: Frame, matrix: Sparse, wanted: bool) -> Sparse:
    if matrix.varies or not wanted:
        return matrix
    counts = np.full(frame.count, matrix.node.length)
    copies = _taken(frame, matrix, frame.runs(0 * counts, counts))
    dims = [lengths.repeat(frame.count) for lengths in matrix.dims]
    return copies._replace(rows=np.repeat(np.arange(frame.count), counts), dims=dims, varies=True)


def summed(frame: Frame, matrix: Sparse, axis: int | tuple[int, ...] | None) -> Value:
    gone = range(matrix.ndim) if axis is None else axes_in(axis, matrix.ndim)
    kept = [axis for axis in range(matrix.ndim) if axis not in gone]
    dims, rows = [matrix.dims[axis] for axis in kept], matrix.row_count
    targets, size = _flat_positions(frame, matrix._replace(places=[matrix.places[axis] for axis in kept]), dims, rows)
    node = matrix.node
    if (np.diff(targets) < 0).any():
        node = frame.graph.gather(node, np.argsort(targets, kind="stable"))
    if size:
        node = frame.graph.reduce("sum", node, edges_of(np.bincount(targets, minlength=size)))
    return frame.shaped(node, dims, matrix.varies, rows)


def _beside(frame: Frame, matrix: Sparse, view: View) -> Node:
    """A dense array's element for each entry."""
    view = view.stretched(matrix.dims)
    return frame.graph.gather(view.node, _positions(matrix, view.starts, view.strides))


def _scaled(frame: Frame, operation: str, matrix: Sparse, factor: Value) -> Sparse | None:
    if factor.ndim > matrix.ndim:
        return None
    matrix = _in_every_row(frame, matrix, factor.varies)
    view = frame.view(factor, matrix.row_count)
    if any(
        ((own != 1) & (own != lengths)).any() for own, lengths in zip(view.dims[::-1], matrix.dims[::-1], strict=False)
    ):
        return None
    factors = factor.node if factor.node.length == 1 else _beside(frame, matrix, view)
    return matrix._replace(node=frame.graph.apply(operation, matrix.node, factors))


def _product(frame: Frame, matrix: Sparse, other: Value) -> Value:
    """`matrix @ other`, for a vector or a matrix."""
    matrix = _in_every_row(frame, matrix, other.varies)
    view, inner = frame.view(other, matrix.row_count), matrix.ndim - 1
    if other.ndim == 2:  # each entry meets a whole row
        counts = view.dims[1][matrix.rows]
        copies = _taken(frame, matrix, frame.runs(np.arange(len(counts)), counts, 0))
        places = [*copies.places, frame.runs(0 * counts, counts)]
        matrix = copies._replace(places=places, dims=[*matrix.dims, view.dims[1]])
    terms = frame.graph.apply("multiply", matrix.node, _beside(frame, matrix, view))
    return summed(frame, matrix._replace(node=terms), inner)


def operated(frame: Frame, operator: str, left: Sparse | Value, right: Sparse | Value) -> Sparse | Value | None:
    """`*`, `/` or `@` with a sparse side. None where the zeros are needed too."""
    if isinstance(left, Sparse):
        matrix, other = left, dense(frame, right)
    else:
        assert isinstance(right, Sparse)
        matrix, other = right, left
    if operator == "/":
        divides_zero_plainly = other.node.constant is not None and (np.abs(other.node.constant) > 0).all()
        return _scaled(frame, "divide", matrix, other) if matrix is left and divides_zero_plainly else None
    if operator == "*" or (operator == "@" and not other.ndim):
        return _scaled(frame, "multiply", matrix, other)
    if operator != "@" or other.ndim > 2:
        return None
    rows = frame.count if matrix.varies or other.varies else 1
    shapes = [[np.broadcast_to(lengths, rows) for lengths in matrix.dims], frame.view(other, rows).dims]
    matrices.check_inner_lengths(*(shapes if matrix is left else shapes[::-1]))
    if matrix is left:
        return _product(frame, matrix, other)
    return matrices.transposed(frame, _product(frame, transposed(matrix), matrices.transposed(frame, other)))


def indexed(frame: Frame, matrix: Sparse, entries: Sequence[Entry]) -> Sparse | Value | None:
    """Fixed elements, a row, a column or slices. None for any other index."""
    entries = completed(frame, matrix.ndim, entries)
    picks = {axis: entry.value for axis, entry in enumerate(entries) if isinstance(entry, Pick)}
    if any(isinstance(entry, str) for entry in entries) or (picks and matrix.varies):
        return None
    if any(value.node.constant is None or value.boolean for value in picks.values()):
        return None
    if len(picks) == matrix.ndim:
        return _elements(frame, matrix, list(picks.values()))
    spans = [entry for entry in entries if isinstance(entry, Span)]
    varies = any(value.varies for value in values_in(entries))
    for axis, value in picks.items():
        if value.ndim:
            return None
        matrix = _line(
            frame, transposed(matrix) if axis else matrix, frame.in_every_row(value) if varies else value, axis
        )
    matrix = _in_every_row(frame, matrix, varies)
    for axis, span in enumerate(spans):
        matrix = _sliced(frame, matrix, axis, span) if any(span) else matrix
    return matrix


def _elements(frame: Frame, matrix: Sparse, picks: Sequence[Value]) -> Value:
    graph, rows = frame.graph, frame.row_count(*picks)
    dims = frame.common_dims(picks, rows)
    wanted, keys = np.zeros(1, np.int64), np.zeros(1, np.int64)
    for axis, pick in enumerate(picks):
        numbers = pick.node.detail[frame.view(pick, rows).stretched(dims).positions(graph)]
        lengths = matrix.dims[axis]
        wanted = wanted * lengths + vectors.inside(numbers, lengths.repeat(len(numbers)), f"axis {axis},")
        keys = keys * lengths + matrix.places[axis]
    graph.reserve(len(keys))
    order = np.append(np.argsort(keys, kind="stable"), len(keys))
    found = order[np.searchsorted(keys[order[:-1]], wanted)]
    found[np.append(keys, -1)[found] != wanted] = len(keys)
    node = graph.gather(graph.concatenate([matrix.node, graph.constant(0)]), found)
    return frame.shaped(node, dims, any(pick.varies for pick in picks), rows)


def _line(frame: Frame, matrix: Sparse, pick: Value, axis: int) -> Sparse:
    """The row that is picked in each pass."""
    numbers = pick.node.detail
    chosen = vectors.inside(numbers, matrix.dims[0].repeat(len(numbers)), f"axis {axis},")
    frame.graph.reserve(matrix.node.length)
    order = np.argsort(matrix.places[0], kind="stable")
    starts, stops = np.searchsorted(matrix.places[0][order], [chosen, chosen + 1])
    line = _taken(frame, matrix, order[frame.runs(starts, stops - starts)])
    rows = np.repeat(np.arange(len(chosen)), stops - starts)
    return Sparse(line.node, rows, line.places[1:], [matrix.dims[1].repeat(len(chosen))], pick.varies)


def _sliced(frame: Frame, matrix: Sparse, axis: int, span: Span) -> Sparse:
    firsts, counts, steps = vectors.slice_bounds(frame, matrix.dims[axis], *span)
    frame.graph.reserve(matrix.node.length)
    places, rest = np.divmod(matrix.places[axis] - firsts[matrix.rows], steps[matrix.rows])
    moved = matrix._replace(
        places=[*matrix.places[:axis], places, *matrix.places[axis + 1 :]],
        dims=[*matrix.dims[:axis], counts, *matrix.dims[axis + 1 :]],
    )
    return _taken(frame, moved, np.flatnonzero((rest == 0) & (places >= 0) & (places < counts[matrix.rows])))
