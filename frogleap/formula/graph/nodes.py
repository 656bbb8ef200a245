"""The nodes of a graph, and the order in which they are evaluated."""

from collections.abc import Container, Sequence
from typing import Any

from frogleap.common.arrays import Floats


class Node:
    """One operation. `detail` holds values, a slice's (start, step, count), indices, segments or an exponent.

    It is never changed once made.
    """

    __slots__ = ("constant", "detail", "length", "number", "operands", "operation")

    def __init__(
        self, number: int, operation: str, length: int, operands: tuple["Node", ...] = (), detail: Any = None
    ) -> None:
        self.number = number  # operands have lower numbers, so this is an order of evaluation
        self.operation = operation
        self.length = length
        self.operands = operands
        self.detail = detail
        # The values, if they don't depend on the variables.
        self.constant: Floats | None = detail if operation == "constant" else None

    def __repr__(self) -> str:
        return f"<{self.operation} #{self.number} of length {self.length}>"


def needed_by(outputs: Sequence[Node], known: Container[Node] = ()) -> list[Node]:
    """The outputs and all that they depend on, operands first. Depth first, so that few values are held at once.

    It goes no further than the `known` nodes, and leaves those out.
    """
    ordered: dict[Node, None] = {}
    pending = [(node, False) for node in reversed(outputs)]
    while pending:
        node, operands_done = pending.pop()
        if operands_done:
            ordered[node] = None
        elif node not in ordered and node not in known:
            pending.append((node, True))
            for operand in node.operands[::-1]:
                pending.append((operand, False))
    return list(ordered)
