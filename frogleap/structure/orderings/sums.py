"""An objective as a sum of costs that each depend on the items at one place or at two."""

from dataclasses import dataclass
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.formula.bytecode.instructions import Program
from frogleap.formula.graph import Graph, Node
from frogleap.limits import NO_LIMITS
from frogleap.structure.orderings.terms import NOWHERE, Places, Reach

_MOST_PAIR_COSTS = 16
_MOST_SINGLE_COSTS = 4096
_MOST_NUMBERS = 4_000_000  # in the costs of single places
_ROUNDING = 1e-9


class Part(NamedTuple):
    """An element of a node, times a weight, as a function of the items at these two places."""

    node: Node
    element: int
    first: int
    second: int
    weight: float


@dataclass(frozen=True, eq=False)
class PairCost:
    """A function of two items. It is a formula, so it needs no table of all pairs."""

    places: Places
    parts: tuple[Part, ...]

    def node(self, graph: Graph, first: Node, second: Node) -> Node:
        terms = []
        for part in self.parts:
            term = self.places.restated(part.node, part.element, graph, {part.first: first, part.second: second})
            terms.append(term if part.weight == 1 else graph.apply("multiply", term, graph.constant(part.weight)))
        return reduce(lambda total, term: graph.apply("add", total, term), terms)

    def times(self, weight: float) -> "PairCost":
        return PairCost(self.places, tuple(part._replace(weight=part.weight * weight) for part in self.parts))

    @cached_property
    def reversed(self) -> "PairCost":
        return PairCost(self.places, tuple(part._replace(first=part.second, second=part.first) for part in self.parts))

    @cached_property
    def program(self) -> Program:
        graph = Graph(2, NO_LIMITS)
        return assemble(graph, [self.node(graph, *(graph.element(graph.variables, each) for each in (0, 1)))])

    def between(self, firsts: Integers, seconds: Integers) -> Floats:
        pairs = np.stack(np.broadcast_arrays(firsts, seconds), axis=-1, dtype=np.float64)
        return run_program(self.program, pairs.reshape(-1, 2)).reshape(pairs.shape[:-1])

    def rows(self, firsts: Integers) -> Floats:
        """From each of these to every item. No item follows itself, so that entry is 0."""
        rows = run_program(self._row_program, firsts[:, None].astype(np.float64))
        rows[np.arange(len(firsts)), firsts] = 0
        return rows

    @cached_property
    def _row_program(self) -> Program:
        graph = Graph(1, NO_LIMITS)
        return assemble(graph, [self.node(graph, graph.variables, graph.constant(np.arange(self.places.size)))])


class Pairs(NamedTuple):
    """The sum over k of weights[k] * cost(the item at firsts[k], the item at seconds[k])."""

    cost: PairCost
    firsts: Integers
    seconds: Integers
    weights: Floats


class Sum(NamedTuple):
    """It differs from the objective by a constant."""

    pairs: list[Pairs]
    singles: dict[int, Floats]  # by place: the cost of each item there


def sum_of(places: Places, terms: dict[Node, Floats]) -> Sum | None:
    tables = []
    for number, (node, weights) in enumerate(terms.items()):
        if (reach := places.reach(node)) is None:
            return None
        used = np.flatnonzero((weights != 0) & (reach.factor != 0) & (reach.first != NOWHERE))
        if (reach.first[weights != 0] < NOWHERE).any():
            return None
        tables.append((*reach.at(used), weights[used] * reach.factor[used], np.full(len(used), number), used))
    if not tables:
        return None
    firsts, seconds, digests, factors, weights, numbers, elements = map(np.concatenate, zip(*tables, strict=True))
    by_digest = digests.argsort(kind="stable")
    starts = np.unique(digests[by_digest], return_index=True)[1]
    if not (0 < len(starts) <= _MOST_SINGLE_COSTS and np.isfinite(weights).all()):
        return None
    nodes, found = list(terms), Sum([], {})
    for group in sorted(np.split(by_digest, starts[1:]), key=lambda group: group[0]):
        one = group[0]
        part = Part(nodes[numbers[one]], int(elements[one]), int(firsts[one]), int(seconds[one]), 1 / factors[one])
        if part.second != NOWHERE:
            found.pairs.append(Pairs(PairCost(places, (part,)), firsts[group], seconds[group], weights[group]))
        else:
            costs = part.weight * for_each_item(places, part.node, part.element, part.first)
            by_place = np.bincount(firsts[group], weights[group], places.size).astype(np.float64)
            if np.isfinite(costs).all():  # a weight that all places share adds only a constant
                by_place -= np.sort(by_place)[places.size // 2]
            if np.count_nonzero(by_place) * places.size > _MOST_NUMBERS:
                return None
            for place in np.flatnonzero(by_place).tolist():
                found.singles[place] = found.singles.get(place, 0) + by_place[place] * costs
        if len(found.pairs) > _MOST_PAIR_COSTS or len(found.singles) * places.size > _MOST_NUMBERS:
            return None
    return found


def for_each_item(places: Places, node: Node, element: int, place: int) -> Floats:
    """The values of an element that depends on this place alone."""
    graph = Graph(0, NO_LIMITS)
    values = places.restated(node, element, graph, {place: graph.constant(np.arange(places.size))}).constant
    assert values is not None
    return np.broadcast_to(values, places.size).copy()


def barred_items(places: Places) -> dict[int, Flags]:
    """By place, the items that constraints such as `order[0] == 4` keep from it."""
    barred: dict[int, Flags] = {}
    allowance = min(_MOST_SINGLE_COSTS, _MOST_NUMBERS // places.size)
    for comparison in places.model.comparisons:
        reach: Reach | None = places.reach(comparison.residual)
        if reach is None:
            continue
        elements = np.flatnonzero((reach.first > NOWHERE) & (reach.second == NOWHERE))[:allowance].tolist()
        allowance -= len(elements)
        for element in elements:
            place = int(reach.first[element])
            miss = for_each_item(places, comparison.residual, element, place)
            if comparison.relation == "<":
                met = miss < 0
            else:
                miss = np.abs(miss) - places.model.tolerance if comparison.relation == "==" else miss
                met = miss <= _ROUNDING * np.abs(miss[np.isfinite(miss)]).max(initial=0)
            barred[place] = barred.get(place, False) | ~met
    return barred
