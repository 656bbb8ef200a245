"""How slopes pass through the operations that pick elements by their values."""

import numpy as np

from frogleap.common.arrays import Integers
from frogleap.formula.graph.nodes import Node
from frogleap.formula.graph.slopes import OfFirst, edges_of, lesser, owners
from frogleap.formula.graph.terms import Builder, Term, added, scaled, spread


class LookedUp(OfFirst):
    def push(self, graph: Builder, node: Node, tangent: Node) -> Node:
        return tangent if tangent.length == 1 else graph.lookup(tangent, node.operands[1])

    def pull(self, graph: Builder, node: Node, adjoint: Node) -> Node:
        """Where an index points is known only at the point, so each is compared with every position."""
        table, index = node.operands
        graph.reserve(table.length * index.length)
        positions, readers = np.divmod(np.arange(table.length * index.length), index.length)
        hits = graph.apply("equal", graph.gather(index, readers), graph.constant(positions))
        shares = scaled(graph, hits, graph.gather(spread(graph, adjoint, index.length), readers))
        return graph.reduce("sum", shares, np.arange(table.length + 1) * index.length)


class Sorted(OfFirst):
    def push(self, graph: Builder, node: Node, tangent: Node) -> Node:
        return tangent if tangent.length == 1 else graph.lookup(tangent, _order(graph, node, node.operands[0]))

    def pull(self, graph: Builder, node: Node, adjoint: Node) -> Node:
        ranks = _order(graph, node, _order(graph, node, node.operands[0]))
        return adjoint if adjoint.length == 1 else graph.lookup(adjoint, ranks)


def _order(graph: Builder, node: Node, values: Node) -> Node:
    """The positions that sort each segment, counted from the start of the whole vector."""
    edges = edges_of(node)
    return graph.apply("add", graph.argsort(values, edges), graph.constant(edges[owners(edges)]))


class Scheduled(OfFirst):
    """A completion time moves with its own duration, and with the later of the two times that it waits for."""

    def push(self, graph: Builder, node: Node, tangent: Node) -> Node:
        cells = np.arange(node.length).reshape(-1, *node.detail)
        return _along_diagonals(graph, cells, spread(graph, tangent, node.length), _waits(graph, node, cells))

    def pull(self, graph: Builder, node: Node, adjoint: Node) -> Node:
        cells = np.arange(node.length).reshape(-1, *node.detail)
        waits = _waits(graph, node, cells)
        awaited = [_shifted(graph, waits[axis - 1], cells, -1, axis).node for axis in (1, 2)]
        return _along_diagonals(graph, cells[:, ::-1, ::-1], spread(graph, adjoint, node.length), awaited)


def _shifted(graph: Builder, values: Node, cells: Integers, shift: int, axis: int) -> Term:
    """Each cell's neighbour, or 0 at the edge."""
    neighbours = np.roll(cells, shift, axis)
    np.moveaxis(neighbours, axis, 0)[0 if shift > 0 else -1] = cells.size
    return Term(graph, graph.gather(graph.concatenate([values, graph.constant(0)]), neighbours.ravel()))


def _waits(graph: Builder, node: Node, cells: Integers) -> list[Node]:
    """The shares in each cell's start of the job before, and of the machine before."""
    job, machine = (_shifted(graph, node, cells, 1, axis) for axis in (1, 2))
    _, is_later_job, is_later_machine = (graph.constant(index.ravel() > 0) for index in np.indices(cells.shape))
    return [
        scaled(graph, lesser(machine, job).node, is_later_job),
        scaled(graph, lesser(job, machine).node, is_later_machine),
    ]


def _along_diagonals(graph: Builder, cells: Integers, own: Node, weights: list[Node]) -> Node:
    """Each cell's own value, plus the weighted results of the cells above it and to its left."""
    shops, jobs, machines = cells.shape
    results: list[Node] = []
    places = []
    for diagonal in range(jobs + machines - 1):
        job = np.arange(max(0, diagonal - machines + 1), min(jobs, diagonal + 1))
        places.append(cells[:, job, diagonal - job].ravel())
        terms = [graph.gather(own, places[-1])]
        if results:
            first, width = max(0, diagonal - machines), results[-1].length // shops
            for weight, source in zip(weights, (job - 1, job), strict=True):
                before = width * np.arange(shops)[:, None] + np.clip(source - first, 0, width - 1)
                terms.append(scaled(graph, graph.gather(weight, places[-1]), graph.gather(results[-1], before.ravel())))
        results.append(added(graph, terms))
    return graph.gather(graph.concatenate(results), np.argsort(np.concatenate(places)))
