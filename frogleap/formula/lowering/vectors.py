"""Making vectors and taking them apart. Positions must be known before the run, so they cost nothing during it."""

from collections.abc import Sequence

import numpy as np

from frogleap.common.arrays import Floats, Integers
from frogleap.formula.lowering.frames import Frame, Misfit, Value, edges_of, shared_vector

_FAR = 2**40  # beyond the end of any vector, and safe to multiply by a length


def single_numbers(frame: Frame, value: Value, role: str) -> Value:
    """The value as one number a row. A vector of one element counts as a number."""
    if value.edges is None:
        return value
    lengths = frame.extents(value, frame.row_count(value))[1]
    if (lengths != 1).any():
        raise Misfit(f"{role} must be one number, but it is a vector of {lengths[(lengths != 1).argmax()]:,}")
    return value._replace(edges=None)


def fixed(value: Value, role: str) -> Floats:
    if value.node.constant is None:
        raise Misfit(
            f"{role} must not depend on the variables; to choose by a variable k, "
            "write sum(where(arange(len(v)) == k, v, 0))"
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
        raise Misfit("only a vector can be indexed, and this is one number; for a product, write a*(b)")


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
    numbers = fixed(chosen, "an index")
    positions = whole(numbers, "an index")
    outside = (positions >= lengths) | (positions < -lengths)
    if outside.any():
        wrong, length = numbers[outside.argmax()], lengths[outside.argmax()]
        valid = f"indices count from 0, so the last is {length - 1}" if length else "there is nothing to index"
        raise Misfit(f"index {wrong:.15g} is outside a vector of length {length}; {valid}")
    positions += starts + lengths * (positions < 0)
    return Value(frame.graph.gather(source.node, positions), chosen.edges, varies, source.boolean)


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
    counts = np.maximum(-((firsts - ends) // steps), 0)
    node = frame.graph.gather(source.node, frame.runs(offsets + firsts, counts, steps))
    return Value(node, edges_of(counts), any(value.varies for value in given), source.boolean)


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
    are_numbers = all(value.edges is None for branch, value in branches if branch.count)
    node = frame.graph.gather(joined, frame.runs(starts, lengths))
    return Value(node, None if are_numbers else edges_of(lengths), frame.depth > 0)


def passes_per_row(frame: Frame, inner: Frame) -> Integers:
    return np.bincount(inner.rows_in(frame), minlength=frame.count)


def collected(frame: Frame, inner: Frame, body: Value) -> Value:
    """The numbers of an inner loop's passes, as a vector in each row."""
    node = inner.in_every_row(body).node
    return Value(node, edges_of(passes_per_row(frame, inner)), frame.depth > 0, body.boolean)


def reduced_over_passes(frame: Frame, inner: Frame, operation: str, body: Value) -> Value:
    """Combine an inner loop's passes. Vectors are combined element by element, as Python's `sum` does."""
    if body.edges is None:
        return frame.reduce(operation, collected(frame, inner, body))
    passes = passes_per_row(frame, inner)
    body = inner.in_every_row(body)
    starts, lengths = inner.extents(body, inner.count)
    firsts = edges_of(passes)[:-1][passes > 0]
    widths, row_starts = np.ones(frame.count, np.int64), np.zeros(frame.count, np.int64)
    widths[passes > 0], row_starts[passes > 0] = lengths[firsts], starts[firsts]
    if not np.array_equal(np.repeat(widths, passes), lengths):
        raise Misfit("the passes of this loop give vectors of different lengths; reduce each one, as with sum(…)")
    # Transpose each row's block, so that the passes of one element lie side by side.
    counts = np.repeat(passes, widths)
    positions = frame.runs(frame.runs(row_starts, widths), counts, np.repeat(widths, widths))
    by_element = Value(frame.graph.gather(body.node, positions), edges_of(counts), True)
    if operation in ("min", "max"):
        frame.check_filled(operation, Value(body.node, edges_of(passes), True))
    node = frame.graph.reduce(operation, by_element.node, by_element.edges) if len(counts) else by_element.node
    return Value(node, edges_of(widths), frame.depth > 0)
