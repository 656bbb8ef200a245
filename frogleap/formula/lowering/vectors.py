"""Making vectors and taking them apart. These positions are known before the run, so they cost nothing during it."""

from collections.abc import Sequence

import numpy as np

from frogleap.common.arrays import Floats, Integers
from frogleap.formula.lowering.frames import Frame, Misfit, Value, shared_vector
from frogleap.formula.lowering.views import edges_of, sizes_of

_FAR = 2**40  # beyond the end of any vector, and safe to multiply by a length


def single_numbers(frame: Frame, value: Value, role: str) -> Value:
    """The value as one number a row. A vector of one element counts as a number."""
    if value.edges is None:
        return value
    lengths = frame.extents(value, frame.row_count(value))[1]
    if (lengths != 1).any():
        raise Misfit(f"{role} must be one number, but it is a vector of {lengths[(lengths != 1).argmax()]:,}")
    return value._replace(edges=None, dims=())


def are_numbers(frame: Frame, value: Value) -> bool:
    return value.edges is None or bool((frame.extents(value, frame.row_count(value))[1] == 1).all() and not value.dims)


def fixed(value: Value, role: str) -> Floats:
    if value.node.constant is None:
        raise Misfit(
            f"{role} must not depend on the variables; for the first k elements, write where(arange(len(v)) < k, v, 0)"
        )
    return value.node.constant


def whole(numbers: Floats, role: str) -> Integers:
    broken = ~np.isfinite(numbers) | (numbers != np.floor(numbers))
    if broken.any():
        raise Misfit(f"{role} must be a whole number, but it is {numbers[broken.argmax()]:g}; use // or floor(…)")
    return np.clip(numbers, -_FAR, _FAR).astype(np.int64)


def _fixed_in_rows(frame: Frame, value: Value, rows: int, role: str) -> Floats:
    numbers = fixed(single_numbers(frame, value, role), role)
    return numbers if len(numbers) == rows else np.full(rows, numbers[0])


def _require_vector(source: Value) -> None:
    if source.edges is None:
        raise Misfit("only a vector or a matrix can be indexed, and this is one number; for a product, write a*(b)")


def index(frame: Frame, source: Value, chosen: Value) -> Value:
    if frame.count == 0:
        return Value(frame.graph.constant(()), None if chosen.edges is None else np.zeros(1, np.int64), True)
    _require_vector(source)
    varies = source.varies or chosen.varies
    if chosen.boolean and chosen.edges is not None:
        return _masked(frame, source, chosen)
    numbers = fixed(chosen, "an index")
    if not varies and chosen.edges is None:  # x[3], which a long formula has thousands of
        number = float(numbers[0])
        if number.is_integer() and -source.node.length <= number < source.node.length:
            return Value(frame.graph.element(source.node, int(number) % source.node.length))
    if varies:
        chosen = frame.in_every_row(chosen)
    rows = frame.row_count(source, chosen)
    starts, lengths = frame.extents(source, rows)
    frame.graph.reserve(chosen.node.length)
    if chosen.edges is not None:
        counts = frame.extents(chosen, rows)[1]
        starts, lengths = np.repeat(starts, counts), np.repeat(lengths, counts)
    positions = starts + inside(fixed(chosen, "an index"), lengths, "a vector")
    return Value(frame.graph.gather(source.node, positions), chosen.edges, varies, source.boolean)


def inside(numbers: Floats, lengths: Integers, axis: str) -> Integers:
    """Indices as positions from the front."""
    positions = whole(numbers, "an index")
    outside = (positions >= lengths) | (positions < -lengths)
    if outside.any():
        wrong, length = numbers[outside.argmax()], lengths[outside.argmax()]
        valid = f"indices count from 0, so the last is {length - 1}" if length else "there is nothing to index"
        raise Misfit(f"index {wrong:.15g} is outside {axis} of length {length}; {valid}")
    return positions + lengths * (positions < 0)


def _masked(frame: Frame, source: Value, mask: Value) -> Value:
    if mask.node.constant is None:
        raise Misfit("a selection must not depend on the variables; write where(x > 0, x, 0) in place of x[x > 0]")
    lengths = frame.common_lengths([source, mask], stretch=False)
    kept = np.flatnonzero(fixed(Value(frame.stretched(mask, lengths)), "a selection"))
    node = frame.graph.gather(frame.stretched(source, lengths), kept)
    return Value(node, np.searchsorted(kept, edges_of(lengths)), source.varies or mask.varies)


def sliced(frame: Frame, source: Value, start: Value | None, stop: Value | None, step: Value | None) -> Value:
    """`source[start:stop:step]`, by Python's rules."""
    _require_vector(source)
    given = [source, *(value for value in (start, stop, step) if value)]
    rows = frame.row_count(*given)
    offsets, lengths = frame.extents(source, rows)
    firsts, counts, steps = slice_bounds(frame, lengths, start, stop, step)
    node = frame.graph.gather(source.node, frame.runs(offsets + firsts, counts, steps))
    return Value(node, edges_of(counts), any(value.varies for value in given), source.boolean)


def slice_bounds(
    frame: Frame, lengths: Integers, start: Value | None, stop: Value | None, step: Value | None
) -> tuple[Integers, Integers, Integers]:
    """In each row: the first position, how many there are, and the step."""
    rows = len(lengths)

    def bound(value: Value) -> Integers:
        return whole(_fixed_in_rows(frame, value, rows, "a slice's bound"), "a slice's bound")

    steps = bound(step) if step else np.ones(rows, np.int64)
    if not steps.all():
        raise Misfit("a slice's step must not be 0")
    backward = steps < 0
    lowest, highest = -backward.astype(np.int64), lengths - backward

    def clamped(value: Value) -> Integers:
        positions = bound(value)
        positions += lengths * (positions < 0)
        return np.clip(positions, lowest, highest, out=positions)

    firsts = clamped(start) if start else np.where(backward, highest, lowest)
    ends = clamped(stop) if stop else np.where(backward, lowest, highest)
    return firsts, np.maximum(-((firsts - ends) // steps), 0), steps


def counted(frame: Frame, arguments: Sequence[Value], whole_only: bool) -> Value:
    """`arange` and `range`."""
    rows = frame.row_count(*arguments)
    bounds = [_fixed_in_rows(frame, value, rows, "a range's bound") for value in arguments]
    for numbers in bounds:
        if whole_only:
            whole(numbers, "a range's bound")
        elif not np.isfinite(numbers).all():
            raise Misfit("a range's bounds must be finite numbers")
    starts, stops = bounds[:2] if len(bounds) > 1 else (np.zeros(rows), bounds[0])
    steps = bounds[2] if len(bounds) > 2 else np.ones(rows)
    if not steps.all():
        raise Misfit("a range's step must not be 0")
    with np.errstate(over="ignore"):
        sizes = np.maximum(np.ceil((stops - starts) / steps), 0)
        frame.graph.reserve(sizes.sum())
        counts = sizes.astype(np.int64)
        passes = frame.runs(np.zeros(rows, np.int64), counts)
        values = np.repeat(starts, counts) + passes * np.repeat(steps, counts)
    return Value(frame.graph.constant(values), edges_of(counts), any(value.varies for value in arguments))


def listed(frame: Frame, items: Sequence[Value]) -> Value:
    """`[a, b, c]`."""
    items = [single_numbers(frame, item, "each item of a list") for item in items]
    if not any(item.varies for item in items):
        return shared_vector(frame.graph.concatenate([item.node for item in items]))
    rows = frame.count
    joined = frame.graph.concatenate([frame.in_every_row(item).node for item in items])
    counts = np.full(rows, len(items))
    return Value(frame.graph.gather(joined, frame.runs(np.arange(rows), counts, rows)), edges_of(counts), True)


def rolled(frame: Frame, source: Value, shift: Value) -> Value:
    rows = frame.row_count(source, shift)
    starts, lengths = frame.extents(source, rows)
    shifts = whole(_fixed_in_rows(frame, shift, rows, "the shift"), "the shift")
    positions = frame.runs(-shifts, lengths) % np.repeat(lengths, lengths) + np.repeat(starts, lengths)
    return Value(frame.graph.gather(source.node, positions), edges_of(lengths), source.varies or shift.varies)


def merged(frame: Frame, branches: Sequence[tuple[Frame, Value]]) -> Value:
    """One value from those of frames that divide this frame's rows among them."""
    starts, lengths = np.zeros((2, frame.count), np.int64)
    offset = 0
    for branch, value in branches:
        own_starts, lengths[branch.parent_rows] = branch.extents(value, branch.count)
        starts[branch.parent_rows] = offset + own_starts
        offset += value.node.length
    joined = frame.graph.concatenate([value.node for _, value in branches])
    taken = [(branch, value) for branch, value in branches if branch.count] or branches
    node = frame.graph.gather(joined, frame.runs(starts, lengths))
    if len({len(value.dims) for _, value in taken}) > 1:
        raise Misfit("both sides of this choice must have the same number of axes; use where(…), which broadcasts")
    dims = np.zeros((len(taken[0][1].dims), frame.count), np.int64)
    for branch, value in taken:
        for axis, own in enumerate(value.dims):
            dims[axis, branch.parent_rows] = own
    numbers = not len(dims) and all(value.edges is None for branch, value in taken if branch.count)
    edges = None if numbers else edges_of(lengths)
    return Value(node, edges, frame.depth > 0, False, tuple(dims))


def passes_per_row(frame: Frame, inner: Frame) -> Integers:
    return np.bincount(inner.rows_in(frame), minlength=frame.count)


def collected(frame: Frame, inner: Frame, body: Value) -> Value:
    """The numbers of an inner loop's passes, as a vector in each row."""
    node = inner.in_every_row(body).node
    return Value(node, edges_of(passes_per_row(frame, inner)), frame.depth > 0, body.boolean)


def shared_dims(inner: Frame, body: Value, passes: Integers) -> list[Integers]:
    """For each row of the outer frame, the shape that all its passes give. With no passes, lengths are 1."""
    firsts = edges_of(passes)[:-1][passes > 0]
    dims = []
    for lengths in inner.view(body, inner.count).dims:
        shared = np.ones(len(passes), np.int64)
        shared[passes > 0] = lengths[firsts]
        if not np.array_equal(np.repeat(shared, passes), lengths):
            raise Misfit("the passes of this loop give vectors of different lengths; reduce each one, as with sum(…)")
        dims.append(shared)
    return dims


def reduced_over_passes(frame: Frame, inner: Frame, operation: str, body: Value) -> Value:
    """Combine an inner loop's passes. Vectors are combined element by element, as Python's `sum` does."""
    if body.edges is None:
        return frame.reduce(operation, collected(frame, inner, body))
    passes = passes_per_row(frame, inner)
    body = inner.in_every_row(body)
    dims = shared_dims(inner, body, passes)
    widths = sizes_of(dims, frame.count)
    row_starts = edges_of(widths * passes)[:-1]
    # Transpose each row's block, so that the passes of one element lie side by side.
    counts = np.repeat(passes, widths)
    positions = frame.runs(frame.runs(row_starts, widths), counts, np.repeat(widths, widths))
    by_element = Value(frame.graph.gather(body.node, positions), edges_of(counts), True)
    if operation in ("min", "max"):
        frame.check_filled(operation, Value(body.node, edges_of(passes), True))
    node = frame.graph.reduce(operation, by_element.node, by_element.edges) if len(counts) else by_element.node
    return frame.shaped(node, dims, frame.depth > 0, frame.count)
