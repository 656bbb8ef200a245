"""Merges pairs of arithmetic operations, so that the first one's result is never stored.

Each step is still rounded on its own, so no result changes.
"""

from collections import Counter
from collections.abc import Sequence

from frogleap.formula.graph import Node, needed_by

FUSED = ("plus_product", "minus_product", "product_minus", "squared_difference")


def fuse(outputs: Sequence[Node]) -> list[Node]:
    """Nodes with the same values as these."""
    nodes = needed_by(outputs)
    readers = Counter([*outputs, *(operand for node in nodes for operand in set(node.operands))])
    rewritten: dict[Node, Node] = {}
    for node in nodes:
        operation, operands = _fused(node, readers) or (node.operation, node.operands)
        operands = tuple(map(rewritten.__getitem__, operands))
        is_same = operation == node.operation and operands == node.operands
        rewritten[node] = node if is_same else Node(node.number, operation, node.length, operands, node.detail)
    return [rewritten[node] for node in outputs]


def _fused(node: Node, readers: Counter[Node]) -> tuple[str, tuple[Node, ...]] | None:
    if node.operation not in ("add", "subtract", "multiply"):
        return None
    left, right = node.operands

    def is_own(operand: Node, operation: str) -> bool:
        return operand.operation == operation and operand.length == node.length and readers[operand] == 1

    if node.operation == "multiply":
        return ("squared_difference", left.operands) if left is right and is_own(left, "subtract") else None
    # The other term comes first: in a long sum it is the total so far, and nothing need be held while it is found.
    if is_own(right, "multiply"):
        return "plus_product" if node.operation == "add" else "minus_product", (left, *right.operands)
    if is_own(left, "multiply"):
        return "plus_product" if node.operation == "add" else "product_minus", (right, *left.operands)
    return None
