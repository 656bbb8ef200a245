"""Which entries of a Jacobian can be nonzero, and how few sweeps can find them all."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from frogleap.common.arrays import Flags, Integers
from frogleap.compiled.lanes import LANES
from frogleap.formula.graph import ELEMENTWISE, OPERATIONS, REDUCTIONS, Graph, Node, needed_by
from frogleap.formula.graph.slopes import edges_of, owners, positions_of
from frogleap.structure.derivatives_graph import reads_inputs

_ENTRY_BYTES = 48  # with the temporary arrays
_NONE = np.zeros(0, np.int64)


class _Reach(NamedTuple):
    """The columns that the elements of a node depend on. It may say too many, never too few."""

    common: Integers = _NONE  # to all elements
    keys: Integers = _NONE  # element * columns + column, rising


def pattern_of(graph: Graph, nodes: Sequence[Node], columns: int) -> sparse.csr_array:
    """Flags, a row for each element of the nodes. `graph` sets the limit on memory."""
    tracer = _Tracer(columns, graph.limits.max_memory_bytes // _ENTRY_BYTES)
    ordered = needed_by(nodes)
    last_reader = {operand: node for node in ordered for operand in node.operands} | dict.fromkeys(nodes)
    for node in ordered:
        tracer.reaches[node] = tracer.reach(node)
        for operand in node.operands:
            if last_reader[operand] is node:
                tracer.reaches.pop(operand, None)
    graph.check_memory(_ENTRY_BYTES * tracer.size(nodes))
    rows, indices = np.divmod(tracer.joined(nodes), columns)
    count = sum(node.length for node in nodes)
    starts = np.searchsorted(rows, np.arange(count + 1))
    return sparse.csr_array((np.ones(len(indices), np.bool_), indices, starts), shape=(count, columns))


def _union(parts: Sequence[Integers]) -> Integers:
    filled = [part for part in parts if len(part)]
    if len(filled) < 2:
        return filled[0] if filled else _NONE
    return _distinct(np.concatenate(filled))


def _distinct(keys: Integers) -> Integers:
    keys = np.sort(keys, kind="stable")  # which merges runs that are in order already
    return keys[np.concatenate([[True], keys[1:] != keys[:-1]])] if len(keys) else keys


class _Tracer:
    def __init__(self, columns: int, most_keys: int) -> None:
        self.columns, self.most_keys = columns, most_keys
        self.reaches: dict[Node, _Reach] = {}

    def reach(self, node: Node) -> _Reach:
        if node.operation == "variables" or reads_inputs(node):
            positions = positions_of(node) if node.operands else np.arange(node.length)
            keys = (np.arange(node.length) * self.columns + positions)[positions < self.columns]
            return _Reach(keys) if node.length == 1 else _Reach(keys=keys)
        carriers = OPERATIONS[node.operation].slopes.carriers(node)
        reaches = [self.reaches[operand] for operand in carriers]
        exact = self._exact(node, reaches) if reaches and node.length > 1 else None
        if exact is not None and len(exact.keys) <= self.most_keys:
            return exact
        return _Reach(_union([_union([each.common, _distinct(each.keys % self.columns)]) for each in reaches]))

    def _exact(self, node: Node, reaches: list[_Reach]) -> _Reach | None:
        """None where any element may depend on all that the operands do."""
        common, keys = reaches[0]
        if node.operation in ELEMENTWISE:
            return _Reach(*map(_union, zip(*reaches, strict=True)))
        if node.operation == "concatenate":
            return _Reach(keys=self.joined(node.operands)) if self.size(node.operands) <= self.most_keys else None
        elements, columns = np.divmod(keys, self.columns)
        if node.operation in REDUCTIONS:
            return _Reach(common, _distinct(owners(edges_of(node))[elements] * self.columns + columns))
        if node.operation in ("slice", "gather"):
            first = last = positions_of(node)
        elif node.operation == "cumsum":
            first, last = node.detail[owners(node.detail)], np.arange(node.length)
        else:
            return None
        starts = np.searchsorted(elements, first)
        counts = np.searchsorted(elements, last, side="right") - starts
        if counts.sum() > self.most_keys:
            return None
        taken = np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
        return _Reach(common, _distinct(np.repeat(np.arange(node.length), counts) * self.columns + columns[taken]))

    def size(self, nodes: Sequence[Node]) -> int:
        return sum(node.length * len(self.reaches[node].common) + len(self.reaches[node].keys) for node in nodes)

    def joined(self, nodes: Sequence[Node]) -> Integers:
        parts, first = [_NONE], 0
        for node in nodes:
            common, keys = self.reaches[node]
            everywhere = (np.arange(node.length)[:, None] * self.columns + common).ravel()
            parts.append(first * self.columns + _union([everywhere, keys]))
            first += node.length
        return np.concatenate(parts)


def dense_rows(pattern: sparse.csr_array) -> Flags:
    """The rows that are cheaper swept backward, one each, than given a colour for each of their entries."""
    counts = np.diff(pattern.indptr)
    order = np.argsort(-counts, kind="stable")
    # A backward sweep costs about two forward ones, and either does a lane's worth at once.
    passes = 2 * np.ceil(np.arange(len(counts) + 1) / LANES) + np.ceil(np.append(counts[order], 0) / LANES)
    flags = np.zeros(len(counts), np.bool_)
    flags[order[: np.argmin(passes)]] = True
    return flags


def colours_of(pattern: sparse.csr_array) -> Integers:
    """A colour for each column, so that no row has two entries of one colour. Greedy (Curtis, Powell and Reid)."""
    rows, columns = pattern.shape
    if columns <= max(LANES, 2 * np.diff(pattern.indptr).max(initial=0)):
        return np.arange(columns)
    by_column = pattern.tocsc()
    colours, taken = np.zeros(columns, np.int64), np.zeros((rows, LANES), np.bool_)
    for column in np.flatnonzero(np.diff(by_column.indptr)):
        touched = by_column.indices[by_column.indptr[column] : by_column.indptr[column + 1]]
        colours[column] = colour = taken[touched].any(axis=0).argmin()
        taken[touched, colour] = True
        if colour == taken.shape[1] - 1:  # always keep one that no row has
            taken = np.hstack([taken, np.zeros_like(taken)])
    return colours
