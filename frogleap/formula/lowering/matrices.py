"""Making arrays of several axes, rearranging them and multiplying them."""

from collections.abc import Sequence

import numpy as np

from frogleap.common.arrays import Integers
from frogleap.formula.lowering import vectors
from frogleap.formula.lowering.axes import axes_in
from frogleap.formula.lowering.frames import Frame, Misfit, Value
from frogleap.formula.lowering.views import View, broadcast, edges_of, laid_out, reserve, shape_text, sizes_of


def transposed(frame: Frame, value: Value) -> Value:
    return frame.arranged(value, range(value.ndim)[::-1]) if value.dims else value


def check_inner_lengths(left: Sequence[Integers], right: Sequence[Integers]) -> None:
    row = broadcast(left[:-2], right[:-2])[1]
    if (clashes := left[-1] != right[max(len(right) - 2, 0)]).any():
        row = int(clashes.argmax())
    if row is not None:
        raise Misfit(
            "in a matrix product the left side's last axis must be as long as the right side's rows, but the shapes "
            f"are {shape_text(left, row)} and {shape_text(right, row)}; check the data, or transpose one with .T"
        )


def product(frame: Frame, left: Value, right: Value) -> Value:
    """`left @ right`."""
    if not left.ndim or not right.ndim:
        return frame.apply("multiply", left, right)
    if not left.dims and not right.dims:
        frame.common_lengths([left, right], stretch=False)
        return frame.reduce("sum", frame.apply("multiply", left, right))
    graph, rows, varies = frame.graph, frame.row_count(left, right), left.varies or right.varies
    first, second = frame.view(left, rows), frame.view(right, rows)
    check_inner_lengths(first.dims, second.dims)
    if not varies and (folded := _folded_product(frame, left, right)):
        return folded
    # Both get the axes (…, row, column, inner), where a vector lacks its row or column.
    row, column = left.ndim - 2, right.ndim - 1
    first = first.arranged([*range(row + 1), *[None] * (column > 0), row + 1])
    second = second.arranged([*range(column - 1), *[None] * (row >= 0), column, column - 1] if column else [0])
    dims = broadcast(first.dims, second.dims)[0]
    terms = graph.apply("multiply", *(view.stretched(dims).gathered(graph) for view in (first, second)))
    reserve(graph, dims[:-1])
    lengths = np.repeat(dims[-1], sizes_of(dims[:-1], rows))
    node = graph.reduce("sum", terms, edges_of(lengths)) if len(lengths) else terms
    return frame.shaped(node, dims[:-1], varies, rows)


def _folded_product(frame: Frame, left: Value, right: Value) -> Value | None:
    """Of two matrices of data, without room for every term."""
    first, second = left.node.constant, right.node.constant
    if first is None or second is None or not left.ndim == right.ndim == 2:
        return None
    shape = (left.shape[0], right.shape[1])
    frame.graph.reserve(shape[0] * shape[1])
    frame.graph.charge_folding(len(first) * shape[1])
    with np.errstate(all="ignore"):  # einsum, since BLAS's bits depend on its threads
        values = np.einsum("ik,kj->ij", first.reshape(left.shape), second.reshape(right.shape))
    return frame.array(frame.graph.constant(values.ravel()), shape)


def dot(frame: Frame, left: Value, right: Value) -> Value:
    if right.ndim > 2 and left.ndim > 1:
        raise Misfit("dot takes vectors and matrices; for stacks of matrices, write a @ b")
    return product(frame, left, right)


def outer(frame: Frame, left: Value, right: Value) -> Value:
    return frame.apply("multiply", frame.arranged(flat(frame, left), [0, None]), flat(frame, right))


def flat(frame: Frame, value: Value) -> Value:
    return Value(*frame.as_vector(value), value.varies, value.boolean)


def lengths_in(frame: Frame, arguments: Sequence[Value], rows: int) -> list[Integers]:
    """A shape, given as `(2, 3)` or as `2, 3`."""
    lengths: list[Integers] = []
    for value in arguments:
        starts, counts = frame.extents(value, rows)
        if rows and not 0 < counts.min() == counts.max() <= 8:
            raise Misfit("a shape is a few lengths, such as (2, 3)")
        numbers = vectors.whole(vectors.fixed(value, "a shape"), "a shape's length")
        lengths += [numbers[starts + axis] for axis in range(counts[0] if rows else 1)]
    return lengths


def filled(number: float, frame: Frame, shape: Value) -> Value:
    rows = frame.row_count(shape)
    dims = [np.maximum(lengths, 0) for lengths in lengths_in(frame, [shape], rows)]
    reserve(frame.graph, dims)
    return frame.shaped(frame.graph.constant(np.full(sizes_of(dims, rows).sum(), number)), dims, shape.varies, rows)


def reshaped(frame: Frame, value: Value, *shape: Value) -> Value:
    if any(each.varies for each in shape):
        value = frame.in_every_row(value)
    rows = frame.row_count(value)
    asked = lengths_in(frame, shape, rows)
    sizes = frame.extents(value, rows)[1]
    known = np.prod(np.abs(np.array(asked, dtype=np.float64)), axis=0)
    rest = (sizes // np.maximum(known, 1)).astype(np.int64)
    dims = [np.where(lengths == -1, rest, lengths) for lengths in asked]
    wrong = (np.prod(np.array(dims, dtype=np.float64), axis=0) != sizes) | (np.min(dims, axis=0) < 0)
    if (wrong := wrong | ((np.array(asked) == -1).sum(axis=0) > 1)).any():
        row = int(wrong.argmax())
        own = shape_text(frame.view(value, rows).dims, row)
        raise Misfit(f"the shape {own} cannot become {shape_text(asked, row)}; keep the number of elements")
    return frame.shaped(value.node, dims, value.varies, rows)._replace(boolean=value.boolean)


def shape_of(frame: Frame, dims: Sequence[Integers], varies: bool) -> Value:
    rows = frame.count if varies else 1
    lengths = np.array(dims, dtype=np.float64).reshape(len(dims), rows).T.ravel()
    return Value(frame.graph.constant(lengths), np.arange(rows + 1) * len(dims), varies)


def _indices(frame: Frame, lengths: Integers, varies: bool) -> Value:
    return vectors.counted(frame, [Value(frame.graph.constant(lengths), None, varies)], whole_only=True)


def _matrix_view(frame: Frame, function: str, value: Value) -> View:
    view = frame.view(value, frame.row_count(value))
    if value.ndim != 2:
        has = f"the shape {shape_text(view.dims)}" if len(view.starts) else f"{value.ndim} axes"
        raise Misfit(f"{function} takes a matrix, but this has {has}; give it rows and columns, as reshape does")
    return view


def eye(frame: Frame, size: Value) -> Value:
    counted = vectors.counted(frame, [size], whole_only=True)
    return frame.apply("equal", frame.arranged(counted, [0, None]), counted)


def diagonal(frame: Frame, value: Value) -> Value:
    """Of a matrix. A vector becomes the diagonal of one."""
    rows = frame.row_count(value)
    if value.ndim == 1:
        size = Value(frame.graph.constant(frame.extents(value, rows)[1]), None, value.varies)
        return frame.apply("where", eye(frame, size), value, frame.number(0))
    view = _matrix_view(frame, "diag", value)
    lengths = np.minimum(*view.dims)
    positions = laid_out(frame.graph, view.starts, [lengths], [view.strides[0] + 1])
    return frame.shaped(frame.graph.gather(value.node, positions), [lengths], value.varies, rows)


def trace(frame: Frame, value: Value) -> Value:
    _matrix_view(frame, "trace", value)
    return frame.reduce("sum", diagonal(frame, value))


def triangle(upper: bool, frame: Frame, value: Value, offset: Value | None = None) -> Value:
    view = _matrix_view(frame, "triu" if upper else "tril", value)
    row, column = (_indices(frame, lengths, value.varies) for lengths in view.dims)
    row = frame.apply("add", frame.arranged(row, [0, None]), offset or frame.number(0))
    kept = frame.apply("less_equal", *((row, column) if upper else (column, row)))
    return frame.apply("where", kept, value, frame.number(0))


def completion_times(frame: Frame, durations: Value) -> Value:
    if durations.ndim == 1:  # one machine
        return durations._replace(node=completion_times(frame, frame.arranged(durations, [0, None])).node)
    jobs, machines = _matrix_view(frame, "completion_times", durations).dims
    if not durations.node.length:
        return durations
    if np.ptp(jobs) or np.ptp(machines):
        raise Misfit("completion_times needs one shape in all the passes of a loop; write each shop by itself")
    node = frame.graph.completion_times(durations.node, int(jobs[0]), int(machines[0]))
    return durations._replace(node=node, boolean=False)


def concatenated(frame: Frame, parts: Sequence[Value], axis: int | tuple[int, ...] | None) -> Value:
    parts = [flat(frame, part) if axis is None or not part.ndim else part for part in parts]
    graph, rows, ndim = frame.graph, frame.row_count(*parts), parts[0].ndim
    lead = axes_in(axis or 0, ndim)[0]
    order = [lead, *(axis for axis in range(ndim) if axis != lead)]
    views = [frame.view(part, rows) for part in parts]
    for view in views[1:]:
        if len(view.dims) != ndim or any((view.dims[axis] != views[0].dims[axis]).any() for axis in order[1:]):
            shapes = f", but the shapes are {shape_text(views[0].dims)} and {shape_text(view.dims)}" if rows else ""
            raise Misfit(f"arrays that are joined may differ only along axis {lead}{shapes}; check the data")
    # With that axis first, each row's parts follow one another.
    joined = graph.concatenate([view.arranged(order).gathered(graph) for view in views])
    sizes = np.array([sizes_of(view.dims, rows) for view in views])
    starts = edges_of(sizes.ravel())[:-1].reshape(sizes.shape)
    node = graph.gather(joined, frame.runs(starts.T.ravel(), sizes.T.ravel()))
    dims = [np.sum([view.dims[lead] for view in views], axis=0), *(views[0].dims[axis] for axis in order[1:])]
    result = frame.shaped(node, dims, any(part.varies for part in parts), rows)
    return frame.arranged(result, np.argsort(order).tolist())


def stacked(frame: Frame, parts: Sequence[Value], axis: int | tuple[int, ...] | None = 0) -> Value:
    """Along a new axis."""
    for part in parts[1:]:
        frame.check_same_shape("the items of a list must have one shape", parts[0], part)
    ndim = parts[0].ndim
    new = axes_in(axis or 0, ndim + 1)[0]
    return concatenated(frame, [frame.arranged(part, [*range(new), None, *range(new, ndim)]) for part in parts], new)


def stacked_passes(frame: Frame, inner: Frame, body: Value) -> Value:
    """The arrays of an inner loop's passes, along a new first axis."""
    body = inner.in_every_row(body)
    passes = vectors.passes_per_row(frame, inner)
    dims = vectors.shared_dims(inner, body, passes)
    return frame.shaped(body.node, [passes, *dims], frame.depth > 0, frame.count)._replace(boolean=body.boolean)
