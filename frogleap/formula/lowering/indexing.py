"""NumPy's indexing. Fixed positions cost one gather, and those that depend on the variables one look-up."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from frogleap.common.arrays import Integers
from frogleap.formula.graph import Node
from frogleap.formula.lowering import vectors
from frogleap.formula.lowering.frames import Frame, Misfit, Value
from frogleap.formula.lowering.ranges import Ranges
from frogleap.formula.lowering.views import View, laid_out, shape_text, sizes_of
from frogleap.formula.syntax.tree import NEW_AXIS, OTHER_AXES


class Span(NamedTuple):
    start: Value | None = None
    stop: Value | None = None
    step: Value | None = None


class Pick(NamedTuple):
    value: Value
    earlier: bool = False  # a number from an earlier pair of brackets, as i is in A[i][:, p]


Entry: TypeAlias = Span | Pick | str
ALL = Span()


def _is_all(entry: Entry) -> bool:
    return isinstance(entry, Span) and not any(entry)


def values_in(entries: Sequence[Entry]) -> list[Value]:
    return [value for entry in entries if isinstance(entry, tuple) for value in entry if isinstance(value, Value)]


def joined(frame: Frame, first: Sequence[Entry], second: Sequence[Entry]) -> list[Entry] | None:
    """One index for `A[first][second]`, where that spares making all of `A[first]`."""
    if all(isinstance(entry, Pick) and entry.value.ndim == 0 for entry in first):
        return [*(Pick(value, True) for value in values_in(first)), *second]
    picked = {}
    for entries in (first, second):
        others = [(axis, entry) for axis, entry in enumerate(entries) if not _is_all(entry)]
        axis, entry = others[0] if len(others) == 1 else (0, None)
        if not isinstance(entry, Pick) or entry.value.ndim != 1 or entry.value.boolean:
            return None
        picked[axis] = entry.value
    if max(picked) - min(picked) != 1:
        return None
    crossed = crossing(frame, [picked[axis] for axis in sorted(picked)])
    return [*[ALL] * min(picked), *crossed, *[ALL] * (max(len(first), len(second)) - max(picked) - 1)]


def crossing(frame: Frame, axes: Sequence[Value]) -> list[Entry]:
    """NumPy's `ix_`."""
    if any(value.ndim != 1 for value in axes):
        raise Misfit("ix_ takes a vector for each axis, as in A[ix_(p, q)]")
    axes = [_true_positions(frame, value) if value.boolean else value for value in axes]
    return [Pick(frame.arranged(value, [0, *[None] * (len(axes) - 1 - axis)])) for axis, value in enumerate(axes)]


def indexed(frame: Frame, source: Value, entries: Sequence[Entry], ranges: Ranges) -> Value:
    first = entries[0]
    if len(entries) == 1 and source.ndim <= 1:
        if isinstance(first, Span):
            return vectors.sliced(frame, source, *first)
        if isinstance(first, Pick) and first.value.ndim <= 1:
            chosen = first.value
            if chosen.node.constant is not None or not source.ndim or (chosen.boolean and chosen.ndim):
                return vectors.index(frame, source, chosen)
    if (position := _one_position(source, entries)) is not None:
        return Value(frame.graph.element(source.node, position), boolean=source.boolean)
    if len(entries) == 1 and isinstance(first, Pick) and first.value.boolean and first.value.ndim > 1:
        frame.check_same_shape("a selection needs the shape of its array", source, first.value)
        return vectors.index(frame, source._replace(dims=()), first.value._replace(dims=()))
    return _selected(frame, source, completed(frame, source.ndim, entries), ranges)


def _one_position(source: Value, entries: Sequence[Entry]) -> int | None:
    """Of `A[3, 4]`, which a long formula has thousands of."""
    if source.varies or len(entries) != len(source.dims):
        return None
    position = 0
    for entry, length in zip(entries, source.shape, strict=True):
        value = entry.value if isinstance(entry, Pick) else None
        if not value or value.varies or value.ndim or value.node.constant is None:
            return None
        number = float(value.node.constant[0])
        if not (number.is_integer() and -length <= number < length):
            return None
        position = position * length + int(number) % length
    return position


def completed(frame: Frame, ndim: int, entries: Sequence[Entry]) -> list[Entry]:
    """With an entry for each axis. The mark of a `...` stays, since it parts the picks on either side of it."""
    given = sum(isinstance(entry, tuple) for entry in entries)
    if given > ndim:
        kind = ("one number", "a vector", "a matrix", "an array")[min(ndim, 3)]
        remedy = "for several elements, write x[[0, 2]]" if ndim == 1 else "remove some"
        raise Misfit(f"this is {kind}, with {ndim} ax{'i' if ndim == 1 else 'e'}s, but has {given} indices; {remedy}")
    marks = [place for place, entry in enumerate(entries) if entry is OTHER_AXES]
    if len(marks) > 1:
        raise Misfit("an index can have one `...`; write `:` for each axis")
    place = marks[0] if marks else len(entries)
    return [*entries[:place], *[ALL] * (ndim - given), *entries[place:]]


def _true_positions(frame: Frame, mask: Value) -> Value:
    size = Value(frame.graph.constant(frame.extents(mask, frame.row_count(mask))[1]), None, mask.varies)
    return vectors.index(frame, vectors.counted(frame, [size], whole_only=True), mask)


def _selected(frame: Frame, source: Value, entries: Sequence[Entry], ranges: Ranges) -> Value:
    graph = frame.graph
    given = [source, *values_in(entries)]
    rows = frame.row_count(*given)
    whole = frame.view(source, rows)
    starts, zeros = whole.starts, np.zeros(rows, np.int64)
    dims: list[Integers] = []
    strides: list[Integers] = []
    picks: list[tuple[Value, int]] = []
    places = []  # of the picks: among the entries, and among the result's axes
    axis = 0
    for place, entry in enumerate(entries):
        if entry is NEW_AXIS:
            dims.append(zeros + 1)
            strides.append(zeros)
        elif isinstance(entry, Span):
            firsts, counts, steps = vectors.slice_bounds(frame, whole.dims[axis], *entry)
            starts = starts + firsts * whole.strides[axis]
            dims.append(counts)
            strides.append(steps * whole.strides[axis])
        elif isinstance(entry, Pick):
            picks.append((_positions_in(frame, entry.value, whole.dims[axis]), axis))
            places += [] if entry.earlier else [(place, len(dims))]
        axis += isinstance(entry, tuple)

    # As in NumPy, picks go together. Their common shape takes their place, or comes first if they are apart.
    picked = frame.common_dims([value for value, _ in picks], rows)
    at = places[0][1] if places and places[-1][0] - places[0][0] == len(places) - 1 else 0
    fixed, moving = _offsets(frame, whole, picks, picked, ranges, source.varies)
    result_dims = [*dims[:at], *picked, *dims[at:]]
    positions = laid_out(graph, starts, result_dims, [*strides[:at], *[zeros] * len(picked), *strides[at:]])
    if picks:
        order = [*[None] * at, *range(len(picked)), *[None] * (len(dims) - at)]
        offsets = frame.view(frame.shaped(source.node, picked, True, rows), rows)
        which = offsets.arranged(order).stretched(result_dims).positions(graph)
        positions = positions + fixed[which]
    if moving and len(positions):
        index = graph.gather(moving, which)
        index = graph.apply("add", index, graph.constant(positions)) if positions.any() else index
        node = graph.lookup(source.node, index)
    else:
        node = graph.gather(source.node, positions)
    return frame.shaped(node, result_dims, any(value.varies for value in given), rows)._replace(boolean=source.boolean)


def _positions_in(frame: Frame, pick: Value, lengths: Integers) -> Value:
    if not (pick.boolean and pick.ndim):
        return pick
    if pick.ndim > 1:
        raise Misfit("beside other indices, a selection must be a vector; write A[mask] alone")
    own = frame.extents(pick, len(lengths))[1]
    if (own != lengths).any():
        row = (own != lengths).argmax()
        raise Misfit(
            f"a selection must be as long as its axis, but these have {own[row]:,} and {lengths[row]:,} values"
        )
    return _true_positions(frame, pick)


def _offsets(
    frame: Frame,
    whole: View,
    picks: Sequence[tuple[Value, int]],
    dims: Sequence[Integers],
    ranges: Ranges,
    source_varies: bool,
) -> tuple[Integers, Node | None]:
    """How far the picks lead into the flat array: the part that is fixed, and the part that moves."""
    graph, rows = frame.graph, len(whole.starts)
    sizes = sizes_of(dims, rows)
    views = [frame.view(value, rows).stretched(dims) for value, _ in picks]
    chosen = [view.positions(graph) for view in views]
    fixed, moving = np.zeros(len(chosen[0]) if chosen else 0, np.int64), None
    for (value, axis), positions in zip(picks, chosen, strict=True):
        lengths, strides = np.repeat(whole.dims[axis], sizes), np.repeat(whole.strides[axis], sizes)
        if value.node.constant is not None:
            where = f"axis {axis}," if len(whole.dims) > 1 else "a vector"
            fixed += strides * vectors.inside(value.node.constant[positions], lengths, where)
        elif len(positions):
            # Only there does leaving the axis mean leaving the table, which a look-up notices by itself.
            spans_table = axis == 0 and not source_varies
            index = _checked(frame, graph.gather(value.node, positions), lengths, ranges, spans_table, whole)
            term = index if (strides == 1).all() else graph.apply("multiply", index, _constant(frame, strides))
            moving = graph.apply("add", moving, term) if moving else term
    return fixed, moving


def _constant(frame: Frame, numbers: Integers) -> Node:
    return frame.graph.constant(numbers[:1] if (numbers == numbers[0]).all() else numbers)


def _checked(frame: Frame, index: Node, lengths: Integers, ranges: Ranges, spans_table: bool, whole: View) -> Node:
    """A negative index counts from the back, and one outside its axis gives NaN. What cannot happen costs nothing."""
    graph, reach = frame.graph, ranges.of(index)
    if not reach.whole.all():
        raise Misfit(
            "an index that depends on the variables must be a whole number; "
            'give the variable "type": "integer" or `choices`, or write round(…)'
        )
    outside = (reach.high >= lengths) | (reach.low < -lengths)
    if (surely := outside & reach.tight).any():
        k = int(np.argmax(surely * (1 + reach.unordered)))
        table = f"an axis of length {lengths[k]:,} in an array of shape {shape_text(whole.dims)}"
        clash = f"a variable from {reach.low[k]:.15g} to {reach.high[k]:.15g} indexes {table}"
        if reach.unordered[k]:
            raise Misfit(f"{clash}; give the array an entry for each choice or item")
        ranges.warnings[f"{clash.capitalize()}. Indices count from 0; one outside gives NaN, which ranks last."] = None
    zero = graph.constant(0)
    if (reach.low < 0).any():
        from_back = graph.apply("add", index, _constant(frame, lengths))
        index = graph.apply("where", graph.apply("less", index, zero), from_back, index)
    if outside.any() and not spans_table:
        below_end = graph.apply("less", index, _constant(frame, lengths))
        inside = graph.apply("minimum", graph.apply("less_equal", zero, index), below_end)
        index = graph.apply("where", inside, index, graph.constant(np.nan))
    return index
