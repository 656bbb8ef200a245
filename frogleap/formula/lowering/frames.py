"""Values inside loops. All passes of a loop are computed at once, as the rows of one long vector.

So `sum(x[i]*x[j] for i in range(n) for j in range(i))` is two gathers, a product and a sum, whatever n is.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Flags, Integers
from frogleap.formula.graph import Graph, Node


class Misfit(ValueError):
    """Values that don't suit an operation. The caller knows where in the text that is."""


class Value(NamedTuple):
    """A number or a vector in each row of a frame."""

    node: Node
    edges: Integers | None = None  # row k's vector is node[edges[k]:edges[k + 1]]; None for numbers
    varies: bool = False  # False: the node holds one row, which all rows share
    boolean: bool = False  # the outcome of a comparison

    @property
    def shape(self) -> tuple[int, ...]:
        """Of a value that does not vary."""
        return () if self.edges is None else (self.node.length,)


def shared_vector(node: Node) -> Value:
    return Value(node, np.array([0, node.length]))


def edges_of(lengths: Integers) -> Integers:
    edges = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=edges[1:])
    return edges


class Frame:
    """The passes of the enclosing loops, a row each. Outside all loops there is one row."""

    def __init__(self, graph: Graph, parent: "Frame | None" = None, parent_rows: Integers | None = None) -> None:
        self.graph = graph
        self.parent = parent
        self.parent_rows = np.zeros(1, np.int64) if parent_rows is None else parent_rows
        self.count = len(self.parent_rows)
        self.depth: int = parent.depth + 1 if parent else 0
        self.loop_names: frozenset[str] = parent.loop_names if parent else frozenset()
        self._loop_values: dict[str, Node] = {}

    def repeated(self, counts: Integers) -> "Frame":
        """The frame of an inner loop that makes this many passes in each row."""
        self.graph.reserve(counts.sum(dtype=float))
        return Frame(self.graph, self, np.repeat(np.arange(self.count), counts))

    def filtered(self, kept: Flags) -> "Frame":
        self.graph.reserve(self.count)
        return Frame(self.graph, self, np.flatnonzero(np.broadcast_to(kept, self.count)))

    def bind(self, name: str, node: Node) -> None:
        self.loop_names |= {name}
        self._loop_values[name] = node

    def loop_value(self, name: str) -> Value:
        inner_frames = []
        frame = self
        while name not in frame._loop_values:
            assert frame.parent
            inner_frames.append(frame)
            frame = frame.parent
        node = frame._loop_values[name]
        for frame in reversed(inner_frames):
            node = frame._loop_values[name] = self.graph.gather(node, frame.parent_rows)
        return Value(node, varies=True)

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
        """Positions that go from each start in these steps, one run after another."""
        self.graph.reserve(lengths.sum(dtype=float))
        if len(starts) == 1:
            return np.arange(lengths[0]) * steps + starts[0]  # type: ignore[no-any-return]
        edges = edges_of(lengths)
        counted = np.arange(edges[-1])
        counted *= steps if isinstance(steps, int) else np.repeat(steps, lengths)
        counted += np.repeat(starts - edges[:-1] * steps, lengths)
        return counted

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
        return Value(self.stretched(value, lengths), edges, True, value.boolean)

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
        """An elementwise operation, with numbers stretched over vectors as in NumPy."""
        varies = False
        longest = None
        for value in values:
            varies |= value.varies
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
        f"vectors must be equally long to be combined, but these have {first:,} and {second:,} values; "
        "check the data, or slice the longer one"
    )
