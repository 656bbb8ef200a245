"""Splits a value into weighted terms, and tells which places of a permutation each term depends on.

Each element of a node gets a digest of the way it is worked out from the items at its places. Elements with one digest
are the same function of those items, so one of them can stand for all.
"""

import zlib
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from frogleap.common.arrays import Floats, Integers
from frogleap.formula.graph import ELEMENTWISE, Graph, Node, needed_by
from frogleap.problems.model import Model

NOWHERE = -1
_PAIRWISE = {"sum": "add", "prod": "multiply", "min": "minimum", "max": "maximum"}
_WIDEST_REDUCTION = 64  # within one term, as over the coordinates of a place


class Reach(NamedTuple):
    """For each element of a node, which is `factor` times a function of the items at up to two places."""

    first: Integers
    second: Integers
    digest: NDArray[np.uint64]
    factor: Floats

    def at(self, picks: Integers) -> "Reach":
        return Reach(self.first[picks], self.second[picks], self.digest[picks], self.factor[picks])


def picks_of(node: Node) -> Integers:
    """The elements that a slice or a gather takes."""
    picks: Integers = (
        node.detail if node.operation == "gather" else node.detail[0] + node.detail[1] * np.arange(node.length)
    )
    return picks


def weighted_terms(root: Node, weight: float) -> dict[Node, Floats]:
    """Up to a constant, `weight` times the root is the sum of these nodes' elements, times these weights."""
    pending, terms = {root: np.array([weight])}, {}
    for node in reversed(needed_by([root])):
        weights = pending.pop(node, None)
        if weights is None or node.constant is not None or not weights.any():
            continue
        shares = _shares(node, weights)
        if shares is None:
            terms[node] = weights
        for operand, share in shares or ():
            pending[operand] = pending.get(operand, 0) + (share.sum(keepdims=True) if operand.length == 1 else share)
    return terms


def _shares(node: Node, weights: Floats) -> list[tuple[Node, Floats]] | None:
    """The weights of the operands, if the node is linear in them."""
    operands, constants = node.operands, [each.constant for each in node.operands]
    match node.operation:
        case "add" | "subtract":
            return [(operands[0], weights), (operands[1], weights if node.operation == "add" else -weights)]
        case "negative":
            return [(operands[0], -weights)]
        case "multiply" if constants[0] is not None:
            return [(operands[1], weights * constants[0])]
        case "multiply" if constants[1] is not None:
            return [(operands[0], weights * constants[1])]
        case "divide" if constants[1] is not None:
            return [(operands[0], np.where(weights == 0, 0, weights / constants[1]))]
        case "where" if constants[0] is not None:
            return [(operands[1], weights * (constants[0] != 0)), (operands[2], weights * (constants[0] == 0))]
        case "slice" | "gather":
            return [(operands[0], np.bincount(picks_of(node), weights, operands[0].length).astype(np.float64))]
        case "concatenate":
            return list(
                zip(operands, np.split(weights, np.cumsum([each.length for each in operands[:-1]])), strict=True)
            )
        case "sum":
            return [(operands[0], weights.repeat(np.diff(_edges(node))))]
        case "cumsum":
            parts = np.split(weights, node.detail[1:-1])
            return [(operands[0], np.concatenate([part[::-1].cumsum()[::-1] for part in parts]))]
    return None


def _edges(node: Node) -> Integers:
    edges: Integers = np.array([0, node.operands[0].length]) if node.detail is None else node.detail
    return edges


class Places:
    """The model as a function of one permutation: its variable, or else the `argsort` of that, which is its inverse."""

    def __init__(self, model: Model, span: range, inverse: Node | None = None) -> None:
        self.model, self.span, self.size, self.inverse = model, span, len(span), inverse
        self._reaches: dict[Node, Reach | None] = {}

    def point(self, items: Integers) -> Floats:
        """The model's variables, with these items at the places."""
        x = self.model.domains.lower.copy()
        x[self.span.start : self.span.stop] = items.argsort() if self.inverse else items
        return x

    def items(self, x: Floats) -> Integers:
        items = x[self.span.start : self.span.stop].astype(np.int64)
        return items.argsort() if self.inverse else items

    def reach(self, root: Node) -> Reach | None:
        """None if an element depends on more than two places, or on another variable."""
        pending = [root]
        while pending:
            node = pending[-1]
            inputs = () if node is self.inverse else _inputs(node)
            if unknown := [each for each in inputs if each not in self._reaches]:
                pending += unknown
            elif pending.pop() not in self._reaches:
                parts = [part for each in inputs if (part := self._reaches[each]) is not None]
                reach = self._reach(node, parts) if len(parts) == len(inputs) else None
                usable = reach is not None and (node.operation == "variables" or (reach.first >= NOWHERE).all())
                self._reaches[node] = reach if usable else None
        return self._reaches[root]

    def _reach(self, node: Node, parts: list[Reach]) -> Reach | None:
        if node is self.inverse:
            return _leaves(np.arange(self.size), np.ones(self.size))
        if node.constant is not None:
            return _leaves(np.full(node.length, NOWHERE), node.constant)
        match node.operation:
            case "variables":
                domains = self.model.domains
                places = np.where(domains.fixed, NOWHERE, NOWHERE - 1)
                if not self.inverse:
                    places[self.span.start : self.span.stop] = range(self.size)
                return _leaves(places, np.where(domains.fixed, domains.lower, 1))
            case "slice" | "gather":
                return parts[0].at(picks_of(node))
            case "concatenate":
                return Reach(*map(np.concatenate, zip(*parts, strict=True)))
            case "lookup" if node.operands[0].constant is not None:
                return _joined(f"lookup {node.operands[0].number}", parts, node.length)
            case name if name in ELEMENTWISE:
                return _joined(name if node.detail is None else f"{name} {node.detail}", parts, node.length)
            case name if name in _PAIRWISE:
                edges = _edges(node)
                if 0 < edges[1] <= _WIDEST_REDUCTION and (np.diff(edges) == edges[1]).all():
                    return _joined(name, [parts[0].at(edges[:-1] + column) for column in range(edges[1])], node.length)
        return None

    def restated(self, node: Node, element: int, graph: Graph, items: Mapping[int, Node]) -> Node:
        """One element, as a node of another graph in which `items` stand for the items at its places."""
        made: dict[tuple[Node, int], Node] = {}
        pending = [(node, element)]
        while pending:
            needs = [] if pending[-1][0] is self.inverse else _needs(*pending[-1])
            if unknown := [each for each in needs if each not in made]:
                pending += unknown
            else:
                key = pending.pop()
                made[key] = self._restate(*key, graph, items, [made[each] for each in needs])
        return made[node, element]

    def _restate(self, node: Node, element: int, graph: Graph, items: Mapping[int, Node], parts: list[Node]) -> Node:
        if node is self.inverse:
            return items[element]
        if node.constant is not None:
            return graph.constant(node.constant[element])
        match node.operation:
            case "variables" if self.model.domains.lower[element] == self.model.domains.upper[element]:
                return graph.constant(self.model.domains.lower[element])
            case "variables":
                return items[element - self.span.start]
            case "slice" | "gather" | "concatenate":
                return parts[0]
            case "lookup":
                return graph.lookup(node.operands[0], parts[0])
            case "whole_power":
                return graph.apply("power", parts[0], graph.constant(node.detail))
            case name if name in _PAIRWISE:
                return reduce(lambda total, part: graph.apply(_PAIRWISE[name], total, part), parts)
        return graph.apply(node.operation, *parts)


def _inputs(node: Node) -> tuple[Node, ...]:
    return node.operands[1:] if node.operation == "lookup" else node.operands


def _needs(node: Node, element: int) -> list[tuple[Node, int]]:
    """The elements that this one is worked out from."""
    match node.operation:
        case "slice":
            return [(node.operands[0], node.detail[0] + node.detail[1] * element)]
        case "gather":
            return [(node.operands[0], int(node.detail[element]))]
        case "concatenate":
            for part in node.operands:
                if element < part.length:
                    return [(part, element)]
                element -= part.length
        case name if name in _PAIRWISE:
            return [(node.operands[0], each) for each in range(*_edges(node)[element : element + 2])]
    return [(each, element if each.length > 1 else 0) for each in _inputs(node)]


def _leaves(places: Integers, factors: Floats) -> Reach:
    return Reach(places, np.full(len(places), NOWHERE), (places >= 0).astype(np.uint64), factors)


def _joined(operation: str, parts: Sequence[Reach], length: int) -> Reach | None:
    first = second = np.full(length, NOWHERE)
    digest, factor = np.full(length, zlib.crc32(operation.encode()), np.uint64), np.ones(length)
    for part in parts:
        digest = _mixed(digest, part.digest)
        if operation == "multiply":
            factor = factor * part.factor
        else:
            digest = _mixed(digest, (part.factor + 0.0).view(np.uint64))
        for place in (part.first, part.second):
            first = np.where(first == NOWHERE, place, first)
            second = np.where((second == NOWHERE) & (place != first), place, second)
            if ((place < NOWHERE) | ((place != NOWHERE) & (place != first) & (place != second))).any():
                return None
            digest = _mixed(digest, np.where(place == NOWHERE, 0, 1 + (place == second)).astype(np.uint64))
    return Reach(first, second, digest, factor)


def _mixed(digest: NDArray[np.uint64], word: NDArray[np.uint64]) -> NDArray[np.uint64]:
    mixed = digest * np.uint64(0x9E3779B97F4A7C15) + word
    for _ in range(2):
        mixed = (mixed ^ (mixed >> np.uint64(31))) * np.uint64(0xBF58476D1CE4E5B9)
    return mixed
