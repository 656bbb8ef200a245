"""The nodes of a graph, and the order in which they are evaluated."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import Any

from frogleap.common.arrays import Floats


@dataclass(frozen=True, eq=False, slots=True)
class Node:
    """One operation. `detail` holds values, a slice's (start, step, count), indices, segments or an exponent."""

    number: int  # operands have lower numbers, so this is an order of evaluation
    operation: str
    length: int
    operands: tuple["Node", ...] = ()
    detail: Any = None

    @property
    def constant(self) -> Floats | None:
        """The values, if they don't depend on the variables."""
        return self.detail if self.operation == "constant" else None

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
            pending.extend((operand, False) for operand in reversed(node.operands))
    return list(ordered)
