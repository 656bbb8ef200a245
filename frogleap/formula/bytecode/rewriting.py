"""Rewrites the nodes that have no instruction of their own."""

from collections.abc import Container, Sequence

from frogleap.formula.graph import Graph, Node, needed_by
from frogleap.formula.graph.expansions import EXPANSIONS
from frogleap.limits import NO_LIMITS


def rewrite(outputs: Sequence[Node], summed_in_order: Container[Node] = ()) -> list[Node]:
    """Nodes with the same values as these."""
    scratch = Graph(0, NO_LIMITS)  # the work was counted when the graph was built
    rewritten: dict[Node, Node] = {}
    for node in needed_by(outputs):
        operands = tuple(rewritten.get(each, each) for each in node.operands) if rewritten else node.operands
        if node.operation in EXPANSIONS:
            rewritten[node] = scratch.expansion(node.operation, operands[0])
        elif node.operation == "lookup" and operands[0].constant is not None:
            # As a detail the table is stored once, where an operand would be copied into every lane.
            rewritten[node] = Node(node.number, "lookup_constant", node.length, operands[1:], operands[0])
        elif node in summed_in_order:
            rewritten[node] = scratch.element(scratch.cumsum(operands[0]), operands[0].length - 1)
        elif operands != node.operands:
            rewritten[node] = Node(node.number, node.operation, node.length, operands, node.detail)
    return [rewritten.get(node, node) for node in outputs]
