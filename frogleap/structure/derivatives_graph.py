"""Forward and reverse differentiation, from graph to graph, so that the interpreter runs derivatives too."""

from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from frogleap.common.arrays import Flags, Integers
from frogleap.formula.graph import OPERATIONS, Graph, Node, needed_by
from frogleap.formula.graph.slopes import Share, positions_of
from frogleap.formula.graph.terms import added, spread
from frogleap.limits import Limits


class Widened:
    """Copies of some nodes in a graph of their own, whose inputs are theirs and then `extra` more."""

    def __init__(self, nodes: Sequence[Node], inputs: int, extra: int, limits: Limits) -> None:
        self.graph = graph = Graph(inputs + max(extra, 1), limits)  # with one more, the inputs are only ever sliced
        self.extra = graph.gather(graph.variables, np.arange(inputs, inputs + extra))
        copies: dict[Node, Node] = {}
        for node in needed_by(nodes):
            if node.operation == "variables":
                copies[node] = graph.gather(graph.variables, np.arange(inputs))
            elif node.constant is not None:
                copies[node] = node
            elif reads_inputs(node):
                copies[node] = graph.gather(graph.variables, positions_of(node))
            else:
                operands = tuple(copies[operand] for operand in node.operands)
                copies[node] = Node(node.number, node.operation, node.length, operands, node.detail)
        self.nodes = [copies[node] for node in nodes]


def reads_inputs(node: Node) -> bool:
    return node.operation in ("slice", "gather") and node.operands[0].operation == "variables"


def moved_by(nodes: Sequence[Node], inputs: Flags, through_jumps: bool = False) -> dict[Node, None]:
    """Of these nodes and all that they need, those with a slope in a flagged input. Operands come first."""
    moved: dict[Node, None] = {}
    for node in needed_by(nodes):
        if node.operation == "variables":
            moves = bool(inputs.any())
        elif reads_inputs(node):
            moves = bool(inputs[positions_of(node)].any())
        else:
            carriers = node.operands if through_jumps else OPERATIONS[node.operation].slopes.carriers(node)
            moves = any(operand in moved for operand in carriers)
        if moves:
            moved[node] = None
    return moved


def forward(graph: Graph, nodes: Sequence[Node], seeds_at: Callable[[Integers], Node | None]) -> list[Node | None]:
    """The tangents of a Widened's nodes, given those of the inputs at any positions. Length 1 means all alike."""
    tangents: dict[Node, Node] = {}
    for node in needed_by(nodes):
        rule = OPERATIONS[node.operation].slopes
        if reads_inputs(node):
            if seeds := seeds_at(positions_of(node)):
                tangents[node] = seeds
        elif any(operand in tangents for operand in rule.carriers(node)):
            tangents[node] = rule.forward(graph, node, tangents)
    return [tangents.get(node) for node in nodes]


def backward(graph: Graph, nodes: Sequence[Node], weights: Node, count: int) -> Node:
    """The gradient of weights @ nodes in the first `count` inputs, for a Widened's nodes."""
    moved = moved_by(nodes, np.arange(graph.variables.length) < count)
    shares: dict[Node, list[Share]] = defaultdict(list)
    end = 0
    for node in nodes:
        start, end = end, end + node.length
        shares[node].append(Share(node, graph.gather(weights, np.arange(start, end))))
    for node in reversed(moved):
        if node is not graph.variables and node in shares:
            adjoint = _collected(graph, shares.pop(node), node.length)
            for share in OPERATIONS[node.operation].slopes.backward(graph, node, adjoint, moved.__contains__):
                shares[share.operand].append(share)
    return spread(graph, _collected(graph, shares[graph.variables], count), count)


def _collected(graph: Graph, shares: list[Share], length: int) -> Node:
    """The adjoint of gathers is one gather, which puts their shares in order, and a sum for each position."""
    whole = [share.values for share in shares if share.positions is None]
    if scattered := [share for share in shares if share.positions is not None]:
        positions = np.concatenate([share.positions for share in scattered])
        order = np.argsort(positions, kind="stable")
        values = graph.gather(graph.concatenate([share.values for share in scattered]), order)
        whole.append(graph.reduce("sum", values, np.searchsorted(positions[order], np.arange(length + 1))))
    return added(graph, whole or [graph.constant(0)])
