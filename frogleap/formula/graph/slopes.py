"""How slopes pass through each kind of operation, forward and backward, as further nodes of the graph.

A slope of length 1 stands for the same slope at every element. None stands for zero.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Integers
from frogleap.formula.graph.nodes import Node
from frogleap.formula.graph.terms import Builder, Term, added, scaled, spread


class Share(NamedTuple):
    """What a node adds to an operand's adjoint: to all its elements, or to those at `positions`."""

    operand: Node
    values: Node
    positions: Integers | None = None


class Rule:
    """This one is for what is flat wherever it does not jump."""

    def carriers(self, node: Node) -> Sequence[Node]:
        """The operands whose slopes reach the node."""
        return ()

    def forward(self, graph: Builder, node: Node, tangents: dict[Node, Node]) -> Node:
        """The node's tangent. At least one carrier has one."""
        raise NotImplementedError

    def backward(self, graph: Builder, node: Node, adjoint: Node, moves: Callable[[Node], bool]) -> Iterator[Share]:
        """The shares of the carriers that move. At least one does."""
        raise NotImplementedError


def edges_of(node: Node) -> Integers:
    return np.array([0, node.operands[0].length]) if node.detail is None else node.detail


def owners(edges: Integers) -> Integers:
    """The segment of each element."""
    return np.repeat(np.arange(len(edges) - 1), np.diff(edges))


def positions_of(node: Node) -> Integers:
    """Those that a slice or a gather takes."""
    if node.operation == "gather":
        return node.detail  # type: ignore[no-any-return]
    start, step, count = node.detail
    return start + step * np.arange(count)  # type: ignore[no-any-return]


Partial = Callable[..., "Term | float"]


class Partials(Rule):
    """Of an elementwise operation: for each operand None, or its partial slope from (*operands, value, *detail)."""

    def __init__(self, *partials: Partial | float | None) -> None:
        self._partials = partials

    def carriers(self, node: Node) -> Sequence[Node]:
        return [operand for operand, partial in zip(node.operands, self._partials, strict=True) if partial is not None]

    def forward(self, graph: Builder, node: Node, tangents: dict[Node, Node]) -> Node:
        factors = self._factors(graph, node, tangents.__contains__)
        return added(graph, [scaled(graph, factor, tangents[operand]) for operand, factor in factors.items()])

    def backward(self, graph: Builder, node: Node, adjoint: Node, moves: Callable[[Node], bool]) -> Iterator[Share]:
        for operand, factor in self._factors(graph, node, moves).items():
            share = scaled(graph, factor, adjoint)
            if operand.length < node.length:
                share = graph.reduce("sum", spread(graph, share, node.length))
            yield Share(operand, share)

    def _factors(self, graph: Builder, node: Node, moves: Callable[[Node], bool]) -> dict[Node, Node]:
        terms = [Term(graph, each) for each in (*node.operands, node)]
        details = () if node.detail is None else (node.detail,)
        factors: dict[Node, Node] = {}
        for operand, partial in zip(node.operands, self._partials, strict=True):
            if partial is not None and moves(operand):
                slope = partial(*terms, *details) if callable(partial) else partial
                factor = slope.node if isinstance(slope, Term) else graph.constant(slope)
                factors[operand] = graph.apply("add", factors[operand], factor) if operand in factors else factor
        return factors


class OfFirst(Rule):
    """Only the first operand carries a slope."""

    def carriers(self, node: Node) -> Sequence[Node]:
        return node.operands[:1]

    def forward(self, graph: Builder, node: Node, tangents: dict[Node, Node]) -> Node:
        return self.push(graph, node, tangents[node.operands[0]])

    def backward(self, graph: Builder, node: Node, adjoint: Node, moves: Callable[[Node], bool]) -> Iterator[Share]:
        yield Share(node.operands[0], self.pull(graph, node, adjoint), self.positions(node))

    def push(self, graph: Builder, node: Node, tangent: Node) -> Node:
        raise NotImplementedError

    def pull(self, graph: Builder, node: Node, adjoint: Node) -> Node:
        raise NotImplementedError

    def positions(self, node: Node) -> Integers | None:
        return None


class Picked(OfFirst):
    def push(self, graph: Builder, node: Node, tangent: Node) -> Node:
        return tangent if tangent.length == 1 else graph.gather(tangent, positions_of(node))

    def pull(self, graph: Builder, node: Node, adjoint: Node) -> Node:
        return spread(graph, adjoint, node.length)

    def positions(self, node: Node) -> Integers:
        return positions_of(node)


class Joined(Rule):
    def carriers(self, node: Node) -> Sequence[Node]:
        return node.operands

    def forward(self, graph: Builder, node: Node, tangents: dict[Node, Node]) -> Node:
        zero = graph.constant(0)
        return graph.concatenate([spread(graph, tangents.get(part, zero), part.length) for part in node.operands])

    def backward(self, graph: Builder, node: Node, adjoint: Node, moves: Callable[[Node], bool]) -> Iterator[Share]:
        end = 0
        for part in node.operands:
            start, end = end, end + part.length
            if moves(part):
                yield Share(part, adjoint if adjoint.length == 1 else graph.gather(adjoint, np.arange(start, end)))


class Accumulated(OfFirst):
    def push(self, graph: Builder, node: Node, tangent: Node) -> Node:
        return graph.cumsum(spread(graph, tangent, node.length), node.detail)

    def pull(self, graph: Builder, node: Node, adjoint: Node) -> Node:
        backwards = np.arange(node.length)[::-1]
        flipped = graph.gather(spread(graph, adjoint, node.length), backwards)
        return graph.gather(graph.cumsum(flipped, node.length - node.detail[::-1]), backwards)


class Reduced(OfFirst):
    """`weights` gives the slope of a segment's result in each of its elements."""

    def __init__(self, weights: Callable[[_Segments], Term]) -> None:
        self._weights = weights

    def push(self, graph: Builder, node: Node, tangent: Node) -> Node:
        terms = scaled(graph, self._weights(_Segments(graph, node)).node, tangent)
        return graph.reduce("sum", spread(graph, terms, node.operands[0].length), edges_of(node))

    def pull(self, graph: Builder, node: Node, adjoint: Node) -> Node:
        segments = _Segments(graph, node)
        return (self._weights(segments) * segments.at_each(adjoint)).node


class _Segments:
    def __init__(self, graph: Builder, node: Node) -> None:
        self.graph, self.node, self.elements = graph, node, Term(graph, node.operands[0])

    def at_each(self, results: Node) -> Term:
        """For each element, its segment's result."""
        same = results.length == 1
        return Term(self.graph, results if same else self.graph.gather(results, owners(edges_of(self.node))))

    def over(self, operation: str, values: Term) -> Term:
        return self.at_each(self.graph.reduce(operation, values.node, edges_of(self.node)))


def all_alike(segments: _Segments) -> Term:
    return segments.elements.number(1)


def extremes(segments: _Segments) -> Term:
    """Those that tie share the slope."""
    attains = segments.elements.then("equal", segments.at_each(segments.node))
    return attains / segments.over("sum", attains)


def other_factors(segments: _Segments) -> Term:
    """The product of the others. One other zero stays a factor, so that second slopes are right as well."""
    is_zero = segments.elements.then("equal", 0)
    nonzero, zero = is_zero.then("where", 1, segments.elements), is_zero.then("where", segments.elements, 0)
    other_zeros = segments.over("sum", is_zero) - is_zero
    of_zeros = other_zeros.then("equal", 0) + other_zeros.then("equal", 1) * (segments.over("sum", zero) - zero)
    return segments.over("prod", nonzero) / nonzero * of_zeros


def lesser(a: Term, b: Term) -> Term:
    """1 where a is the lesser, and a half where they tie."""
    return 0.5 * (a.then("less", b) + a.then("less_equal", b))


def bell(a: Term) -> Term:
    return 2 / math.sqrt(math.pi) * (-(a**2)).then("exp")


def tetragamma(a: Term, _: Term) -> Term:
    """By reflection, recurrence and the asymptotic series (Abramowitz and Stegun 6.4.7, 6.4.6 and 6.4.13)."""
    is_negative, shift = a.then("less", 0), 20
    positive = is_negative.then("where", 1 - a, a)
    series = {2: 1, 3: 1, 4: 1 / 2, 6: -1 / 6, 8: 1 / 6, 10: -3 / 10, 12: 5 / 6}
    terms = [2 * (positive + step) ** -3 for step in range(shift)]
    terms += [factor * (positive + shift) ** -power for power, factor in series.items()]
    value, angle = -reduce(Term.__add__, terms), math.pi * a
    return value - is_negative * (2 * math.pi**3 * angle.then("cos") / angle.then("sin") ** 3)
