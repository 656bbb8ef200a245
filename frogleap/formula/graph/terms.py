"""The arithmetic in which the rules for slopes are written."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from frogleap.common.arrays import Integers
from frogleap.formula.graph.nodes import Node


class Builder(Protocol):
    """What the rules need of a Graph. That reads the table which holds them, so they cannot import it."""

    def constant(self, values: ArrayLike) -> Node: ...
    def apply(self, operation: str, *operands: Node) -> Node: ...
    def gather(self, source: Node, indices: ArrayLike) -> Node: ...
    def concatenate(self, parts: Sequence[Node]) -> Node: ...
    def reduce(self, operation: str, source: Node, segments: Integers | None = None) -> Node: ...
    def cumsum(self, source: Node, segments: Integers | None = None) -> Node: ...
    def lookup(self, table: Node, index: Node) -> Node: ...
    def argsort(self, source: Node, segments: Integers | None = None) -> Node: ...
    def reserve(self, elements: float) -> None: ...


@dataclass(frozen=True)
class Term:
    """A node with arithmetic. Its product is 0 where either factor is, so an unused branch cannot give NaN."""

    graph: Builder
    node: Node

    def then(self, operation: str, *others: Term | float) -> Term:
        nodes = (other.node if isinstance(other, Term) else self.graph.constant(other) for other in others)
        return Term(self.graph, self.graph.apply(operation, self.node, *nodes))

    def number(self, value: float) -> Term:
        return Term(self.graph, self.graph.constant(value))

    def __mul__(self, other: Term | float) -> Term:
        factor = other if isinstance(other, Term) else self.number(other)
        return Term(self.graph, scaled(self.graph, self.node, factor.node))

    def __add__(self, other: Term | float) -> Term:
        return self.then("add", other)

    def __sub__(self, other: Term | float) -> Term:
        return self.then("subtract", other)

    def __rsub__(self, other: float) -> Term:
        return self.number(other) - self

    def __truediv__(self, other: Term | float) -> Term:
        return self.then("divide", other)

    def __rtruediv__(self, other: float) -> Term:
        return self.number(other) / self

    def __pow__(self, other: Term | float) -> Term:
        return self.then("power", other)

    def __neg__(self) -> Term:
        return self.then("negative")

    __radd__, __rmul__ = __add__, __mul__


def scaled(graph: Builder, first: Node, second: Node) -> Node:
    for factor, other in ((first, second), (second, first)):
        if factor.constant is None:
            continue
        if factor.length == 1 and factor.constant[0] == 1:
            return other
        if np.isfinite(factor.constant).all() and factor.constant.all():
            return graph.apply("multiply", first, second)  # which the assembler can fuse with a sum
    return graph.apply("scale", first, second)


def spread(graph: Builder, slope: Node, length: int) -> Node:
    """The slope at each of this many elements."""
    return slope if slope.length == length else graph.gather(slope, np.zeros(length, np.int64))


def added(graph: Builder, slopes: Sequence[Node]) -> Node:
    return reduce(lambda total, slope: graph.apply("add", total, slope), slopes)
