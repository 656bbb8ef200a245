"""Arrays as strides over a flat node, as in NumPy. Transposing, slicing and broadcasting all end in one gather.

Each length, stride and start is an array with an entry for each row of the frame, so passes may differ in shape.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Integers
from frogleap.formula.graph import Graph, Node


def edges_of(lengths: Integers) -> Integers:
    edges = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=edges[1:])
    return edges


def sizes_of(dims: Sequence[Integers], rows: int) -> Integers:
    sizes = np.ones(rows, np.int64)
    for lengths in dims:
        sizes = sizes * lengths
    return sizes


def strides_of(dims: Sequence[Integers], rows: int) -> list[Integers]:
    """Of an array that is stored row by row."""
    return [sizes_of(dims[axis + 1 :], rows) for axis in range(len(dims))]


def runs(graph: Graph, starts: Integers, lengths: Integers, steps: Integers | int = 1) -> Integers:
    """Positions that go from each start in these steps, one run after another."""
    graph.reserve(lengths.sum(dtype=float))
    if len(starts) == 1:
        return np.arange(lengths[0]) * steps + starts[0]  # type: ignore[no-any-return]
    edges = edges_of(lengths)
    counted = np.arange(edges[-1])
    counted *= steps if isinstance(steps, int) else np.repeat(steps, lengths)
    counted += np.repeat(starts - edges[:-1] * steps, lengths)
    return counted


def reserve(graph: Graph, dims: Sequence[Integers]) -> None:
    """In floats, since a product of lengths may overflow."""
    graph.reserve(float(np.prod(np.array(dims, dtype=np.float64), axis=0).sum()))


def laid_out(graph: Graph, starts: Integers, dims: Sequence[Integers], strides: Sequence[Integers]) -> Integers:
    """The position of each element, with the last axis running fastest."""
    positions, counts = starts, np.ones(len(starts), np.int64)
    if len(starts) == 1:
        reserve(graph, [np.maximum(lengths, 1) for lengths in dims])
        for lengths, steps in zip(dims, strides, strict=True):
            positions = (positions[:, None] + steps[0] * np.arange(lengths[0])).ravel()
        return positions
    for lengths, steps in zip(dims, strides, strict=True):
        positions = runs(graph, positions, np.repeat(lengths, counts), np.repeat(steps, counts))
        counts = counts * lengths
    return positions


def shape_text(dims: Sequence[Integers], row: int = 0) -> str:
    return str(tuple(int(lengths[row]) for lengths in dims))


class View(NamedTuple):
    node: Node
    starts: Integers
    dims: Sequence[Integers]
    strides: Sequence[Integers]

    def arranged(self, order: Sequence[int | None]) -> "View":
        """With its axes in this order. None is a new axis of length 1."""
        ones = np.ones(len(self.starts), np.int64)
        dims = [ones if axis is None else self.dims[axis] for axis in order]
        return self._replace(dims=dims, strides=[0 * ones if axis is None else self.strides[axis] for axis in order])

    def stretched(self, dims: Sequence[Integers]) -> "View":
        """Broadcast to these lengths."""
        view = self.arranged([*[None] * (len(dims) - len(self.dims)), *range(len(self.dims))])
        strides = [steps * (lengths != 1) for lengths, steps in zip(view.dims, view.strides, strict=True)]
        return view._replace(dims=dims, strides=strides)

    def positions(self, graph: Graph) -> Integers:
        return laid_out(graph, self.starts, self.dims, self.strides)

    def gathered(self, graph: Graph) -> Node:
        return self.node if self._is_whole_node() else graph.gather(self.node, self.positions(graph))

    def _is_whole_node(self) -> bool:
        rows = len(self.starts)
        edges = edges_of(sizes_of(self.dims, rows))
        if edges[-1] != self.node.length or not np.array_equal(edges[:-1], self.starts):
            return False
        axes = zip(self.dims, self.strides, strides_of(self.dims, rows), strict=True)
        return all(((steps == stored) | (lengths == 1)).all() for lengths, steps, stored in axes)


def broadcast(first: Sequence[Integers], second: Sequence[Integers]) -> tuple[list[Integers], int | None]:
    """NumPy's common shape, and the first row in which there is none."""
    shorter, longer = sorted((first, second), key=len)
    extra = len(longer) - len(shorter)
    common = list(longer[:extra])
    for one, other in zip(longer[extra:], shorter, strict=True):
        if (clashes := (one != other) & (one != 1) & (other != 1)).any():
            return common, int(clashes.argmax())
        common.append(np.where(one == 1, other, one))
    return common, None
