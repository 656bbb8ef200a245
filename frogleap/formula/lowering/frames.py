"""Values inside loops. All passes of a loop are computed at once, as the rows of one long vector.

So `sum(x[i]*x[j] for i in range(n) for j in range(i))` is two gathers, a product and a sum, whatever n is.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.formula.graph import Graph, Node
from frogleap.formula.lowering.views import View, broadcast, edges_of, runs, shape_text, sizes_of, strides_of

_MOST_AXES = 8


class Misfit(ValueError):
    """Values that don't suit an operation. The caller knows where in the text that is."""


class Value(NamedTuple):
    """A number, a vector or an array in each row of a frame."""

    node: Node
    edges: Integers | None = None  # row k's elements are node[edges[k]:edges[k + 1]]; None for numbers
    varies: bool = False  # False: the node holds one row, which all rows share
    boolean: bool = False  # the outcome of a comparison
    dims: tuple[Integers, ...] = ()  # with two axes or more: the length of each, in each row

    @property
    def ndim(self) -> int:
        return len(self.dims) or int(self.edges is not None)

    @property
    def shape(self) -> tuple[int, ...]:
        """Of a value that does not vary."""
        if self.dims:
            return tuple(int(lengths[0]) for lengths in self.dims)
        return () if self.edges is None else (self.node.length,)


def shared_vector(node: Node) -> Value:
    return Value(node, np.array([0, node.length]))


class Frame:
    """The passes of the enclosing loops, a row each. Outside all loops there is one row."""

    def __init__(self, graph: Graph, parent: "Frame | None" = None, parent_rows: Integers | None = None) -> None:
        self.graph = graph
        self.parent = parent
        self.parent_rows = np.zeros(1, np.int64) if parent_rows is None else parent_rows
        self.count = len(self.parent_rows)
        self.depth: int = parent.depth + 1 if parent else 0
        self.loop_names: frozenset[str] = parent.loop_names if parent else frozenset()
        self.pass_labels: Floats | None = None  # in a loop's own frame: what tells each pass from its siblings
        self._loop_values: dict[str, Value] = {}

    def repeated(self, counts: Integers) -> "Frame":
        """The frame of an inner loop that makes this many passes in each row."""
        self.graph.reserve(counts.sum(dtype=float))
        return Frame(self.graph, self, np.repeat(np.arange(self.count), counts))

    def filtered(self, kept: Flags) -> "Frame":
        self.graph.reserve(self.count)
        return Frame(self.graph, self, np.flatnonzero(np.broadcast_to(kept, self.count)))

    def bind(self, name: str, value: Value) -> None:
        self.loop_names |= {name}
        self._loop_values[name] = value

    def loop_value(self, name: str) -> Value:
        inner_frames = []
        frame = self
        while name not in frame._loop_values:
            assert frame.parent
            inner_frames.append(frame)
            frame = frame.parent
        value = frame._loop_values[name]
        for frame in reversed(inner_frames):
            value = frame._loop_values[name] = frame.inherited(value)
        return value

    def inherited(self, value: Value) -> Value:
        """A value of the parent frame, in this frame's rows."""
        if not value.varies:
            return value
        if value.edges is None:
            return value._replace(node=self.graph.gather(value.node, self.parent_rows))
        lengths = np.diff(value.edges)[self.parent_rows]
        node = self.graph.gather(value.node, self.runs(value.edges[self.parent_rows], lengths))
        return Value(node, edges_of(lengths), True, value.boolean, tuple(each[self.parent_rows] for each in value.dims))

    def rows_in(self, outer: "Frame") -> Integers:
        """For each row, the row of an enclosing frame that it belongs to."""
        rows = self.parent_rows
        frame = self.parent
        while frame and frame is not outer:
            self.graph.reserve(self.count)
            rows, frame = frame.parent_rows[rows], frame.parent
        return rows

    def row_count(self, *values: Value) -> int:
        """How many rows a result of these values has."""
        return self.count if any(value.varies for value in values) else 1

    def extents(self, value: Value, rows: int) -> tuple[Integers, Integers]:
        """Where each row starts in the value's node, and its length."""
        self.graph.reserve(rows)
        if not value.varies:
            return np.zeros(rows, np.int64), np.full(rows, value.node.length)
        if value.edges is None:
            return np.arange(rows), np.ones(rows, np.int64)
        return value.edges[:-1], value.edges[1:] - value.edges[:-1]

    def runs(self, starts: Integers, lengths: Integers, steps: Integers | int = 1) -> Integers:
        return runs(self.graph, starts, lengths, steps)

    def view(self, value: Value, rows: int) -> View:
        starts, sizes = self.extents(value, rows)
        dims = [np.broadcast_to(lengths, rows) for lengths in value.dims] or [sizes] * value.ndim
        return View(value.node, starts, dims, strides_of(dims, rows))

    def shaped(self, node: Node, dims: Sequence[Integers], varies: bool, rows: int) -> Value:
        if len(dims) > _MOST_AXES:
            raise Misfit(f"an array can have {_MOST_AXES} axes, and this would have {len(dims)}; remove some")
        edges = edges_of(sizes_of(dims, rows)) if dims else None
        return Value(node, edges, varies, False, tuple(dims) if len(dims) > 1 else ())

    def array(self, node: Node, shape: Sequence[int]) -> Value:
        return self.shaped(node, [np.array([length]) for length in shape], False, 1)

    def arranged(self, value: Value, order: Sequence[int | None]) -> Value:
        """With its axes in this order. None is a new axis of length 1."""
        rows = self.row_count(value)
        view = self.view(value, rows).arranged(order)
        return self.shaped(view.gathered(self.graph), view.dims, value.varies, rows)._replace(boolean=value.boolean)

    def common_dims(self, values: Sequence[Value], rows: int) -> list[Integers]:
        """The shape that NumPy broadcasts these to."""
        common: list[Integers] = []
        for value in values:
            own = self.view(value, rows).dims
            wider, row = broadcast(common, own)
            if row is not None:
                raise Misfit(
                    f"the shapes {shape_text(common, row)} and {shape_text(own, row)} cannot be combined: from the "
                    "last axis back, lengths must be equal or 1; check the data, or make a column with v[:, None]"
                )
            common = wider
        return common

    def check_same_shape(self, rule: str, first: Value, second: Value) -> None:
        rows = self.row_count(first, second)
        one, other = (self.view(value, rows).dims for value in (first, second))
        clashes = np.full(rows, len(one) != len(other))
        for lengths, others in zip(one, other, strict=False):
            clashes |= lengths != others
        if clashes.any():
            row = int(clashes.argmax())
            raise Misfit(f"{rule}, but these are {shape_text(one, row)} and {shape_text(other, row)}; make them match")

    def spread(self, value: Value, like: Value) -> Node:
        """The node of an operand as it went into the elementwise result `like`."""
        if like.edges is None or (value.node.length == 1 and not value.varies):
            return value.node
        rows = self.row_count(like)
        return self.view(value, rows).stretched(self.view(like, rows).dims).gathered(self.graph)

    def stretched(self, value: Value, lengths: Integers) -> Node:
        """The value with rows of these lengths: its own, or any where it has one element."""
        starts, own_lengths = self.extents(value, len(lengths))
        if (value.varies or len(lengths) == 1) and np.array_equal(own_lengths, lengths):
            return value.node
        return self.graph.gather(value.node, self.runs(starts, lengths, (own_lengths != 1).astype(np.int64)))

    def in_every_row(self, value: Value) -> Value:
        if value.varies:
            return value
        lengths = self.extents(value, self.count)[1]
        edges = None if value.edges is None else edges_of(lengths)
        dims = tuple(each.repeat(self.count) for each in value.dims)
        return Value(self.stretched(value, lengths), edges, True, value.boolean, dims)

    def as_vector(self, value: Value) -> tuple[Node, Integers]:
        return value.node, np.arange(value.node.length + 1) if value.edges is None else value.edges

    def common_lengths(self, values: Sequence[Value], stretch: bool = True) -> Integers:
        """The length of each row once the values are matched element by element."""
        rows = self.row_count(*values)
        common = self.extents(values[0], rows)[1]
        for value in values[1:]:
            lengths = self.extents(value, rows)[1]
            clashes = lengths != common
            if stretch:
                clashes &= (lengths != 1) & (common != 1)
            if clashes.any():
                row = clashes.argmax()
                raise _unequal(common[row], lengths[row])
            common = np.where(common == 1, lengths, common)
        return common

    def apply(self, operation: str, *values: Value) -> Value:
        """An elementwise operation, with NumPy's broadcasting."""
        varies = False
        longest = None
        for value in values:
            varies |= value.varies
            if value.dims:
                return self._apply_to_arrays(operation, values)
            if value.edges is not None and (longest is None or longest.node.length == 1):
                longest = value
        nodes = [value.node for value in values]
        if longest is None:
            return Value(self.graph.apply(operation, *nodes), None, varies)
        if not varies:
            for node in nodes:
                if node.length not in (1, longest.node.length):
                    raise _unequal(longest.node.length, node.length)
            return Value(self.graph.apply(operation, *nodes), longest.edges)
        single = [not value.varies and value.node.length == 1 for value in values]
        if all(
            alone or (value.varies and value.edges is longest.edges)
            for value, alone in zip(values, single, strict=True)
        ):
            return Value(self.graph.apply(operation, *nodes), longest.edges, True)
        lengths = self.common_lengths(values)
        nodes = [v.node if alone else self.stretched(v, lengths) for v, alone in zip(values, single, strict=True)]
        return Value(self.graph.apply(operation, *nodes), edges_of(lengths), True)

    def _apply_to_arrays(self, operation: str, values: Sequence[Value]) -> Value:
        rows = self.row_count(*values)
        dims = self.common_dims(values, rows)
        like = self.shaped(values[0].node, dims, any(value.varies for value in values), rows)
        return like._replace(node=self.graph.apply(operation, *(self.spread(value, like) for value in values)))

    def number(self, value: float) -> Value:
        return Value(self.graph.constant(value))

    def reduce(self, operation: str, value: Value) -> Value:
        if value.edges is None:
            return value._replace(boolean=False)
        if operation in ("min", "max"):
            self.check_filled(operation, value)
        if len(value.edges) == 1:
            return Value(value.node, None, True)
        return Value(self.graph.reduce(operation, value.node, value.edges), None, value.varies)

    def check_filled(self, function: str, value: Value) -> None:
        if self.count and not self.extents(value, self.row_count(value))[1].all():
            raise Misfit(f"the {function} of no values is undefined; check the slice or range")


def _unequal(first: int, second: int) -> Misfit:
    return Misfit(
        f"vectors must be equally long to be combined, but these have {first:,} and {second:,} values, "
        f"so the shapes ({first},) and ({second},); check the data, or slice the longer one"
    )
