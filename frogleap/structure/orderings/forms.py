"""The forms of objective in which a change of order can be scored by its difference. In each, lower is better."""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from frogleap.common.arrays import Floats, Integers
from frogleap.formula.graph import Node, needed_by
from frogleap.problems.model import Model, once
from frogleap.structure.orderings.sums import PairCost, Pairs, Sum, barred_items, for_each_item, sum_of
from frogleap.structure.orderings.terms import NOWHERE, Places, picks_of, weighted_terms

FEWEST_ITEMS = 5
LARGEST_TABLE = 1500  # the most items whose costs are kept for every pair
_SAMPLED_ITEMS = 64  # beyond that, two costs are compared on these many rows


class Tour(NamedTuple):
    """A sum over neighbours."""

    places: Places
    path: Integers  # the places, in the order in which they are passed
    closed: bool
    cost: PairCost
    symmetric: bool
    singles: dict[int, Floats]  # by step of the path: the cost of each item there, inf where it is barred


class Layout(NamedTuple):
    """A sum over pairs: that of flows[i, j] * distances[items[i], items[j]], and of singles[i, items[i]]."""

    places: Places
    flows: Floats  # both have a diagonal of zeros
    distances: Floats
    singles: Floats  # inf where an item is barred


class FlowShop(NamedTuple):
    """`weight` times the time at which the last job leaves the last machine."""

    places: Places
    path: Integers
    durations: Floats  # a row for each item, a column for each machine
    weight: float


Form: TypeAlias = Tour | Layout | FlowShop


@once
def form_of(model: Model) -> Form | None:
    """Constraints that only keep items from places count as costs, where the form has room. Others are left out."""
    spans = [span for span in model.domains.permutations if len(span) > 1]
    if len(spans) != 1 or not FEWEST_ITEMS <= len(spans[0]) == (~model.domains.fixed).sum():
        return None
    with np.errstate(all="ignore"):
        terms = weighted_terms(model.objective, model.sign)
        for places in readings(model, spans[0]):
            if shop := _flow_shop(places, terms):
                return shop
            if (total := sum_of(places, terms)) and (form := tour_of(places, total) or _layout(places, total)):
                return form
    return None


def readings(model: Model, span: range) -> list[Places]:
    """The permutation, and its inverse if the objective uses that."""
    inverses = []
    for node in needed_by([model.objective]):
        if node.operation == "argsort" and len(node.detail) == 2:
            source, picks = _unpicked(node.operands[0])
            if source.operation == "variables" and np.array_equal(picks, span):
                inverses.append(node)
    return [Places(model, span, inverse) for inverse in (None, *inverses[:1])]


def _unpicked(node: Node) -> tuple[Node, Integers]:
    """The node whose elements these are, and their positions in it."""
    picks = np.arange(node.length)
    while node.operation in ("slice", "gather"):
        node, picks = node.operands[0], picks_of(node)[picks]
    return node, picks


def _flow_shop(places: Places, terms: dict[Node, Floats]) -> FlowShop | None:
    if len(terms) != 1:
        return None
    ((node, weights),) = terms.items()
    if node.operation == "max" and node.length == 1:
        node, picks = _unpicked(node.operands[0])
    else:
        picks = np.flatnonzero(weights)
    if node.operation != "completion_times" or np.count_nonzero(weights) != 1 or picks.max() != node.length - 1:
        return None
    jobs, machines = node.detail
    reach = places.reach(node.operands[0])
    if reach is None or jobs != places.size or node.length != jobs * machines or not 0 < weights.sum() < np.inf:
        return None
    firsts, seconds, digests, factors = (column.reshape(jobs, machines) for column in reach)
    path = reach.first[::machines]
    alike = (firsts == path[:, None]) & (seconds == NOWHERE) & (digests == digests[0]) & (factors == factors[0])
    if not (alike.all() and np.array_equal(np.sort(path), np.arange(jobs))):
        return None
    durations = np.column_stack([for_each_item(places, node.operands[0], each, path[0]) for each in range(machines)])
    usable = ((durations >= 0) & (durations < np.inf)).all()
    return FlowShop(places, path, durations, float(weights.sum())) if usable else None


def tour_of(places: Places, total: Sum) -> Tour | None:
    walked = _walk(places.size, total.pairs)
    if walked is None:
        return None
    path, closed = walked
    steps = path.argsort()
    singles = {int(steps[place]): costs for place, costs in total.singles.items()}
    ends = {0, places.size - 1}
    if len(singles) > 1 if closed else not singles.keys() <= ends:
        return None
    every = 1 if places.size <= LARGEST_TABLE else places.size // _SAMPLED_ITEMS
    sample = np.arange(0, places.size, every)
    costs = _leg_costs(places, total.pairs, steps, closed)
    cost = next(costs)
    rows = cost.rows(sample)
    if not all(_same(rows, other.rows(sample)) for other in costs):
        return None
    for place, barred in barred_items(places).items():
        if closed or steps[place] in ends:
            singles[int(steps[place])] = np.where(barred, np.inf, singles.get(steps[place], 0))
    return Tour(places, path, closed, cost, _same(rows, cost.reversed.rows(sample)), singles)


def _walk(size: int, pairs: list[Pairs]) -> tuple[Integers, bool] | None:
    """If the pairs join all places in one path or ring: the places along it, and whether it closes."""
    if not pairs:
        return None
    firsts, seconds = np.concatenate([each.firsts for each in pairs]), np.concatenate([each.seconds for each in pairs])
    links = np.unique(np.minimum(firsts, seconds) * size + np.maximum(firsts, seconds))
    if len(links) not in (size - 1, size):
        return None
    neighbours: list[list[int]] = [[] for _ in range(size)]
    for low, high in zip(*(each.tolist() for each in np.divmod(links, size)), strict=True):
        neighbours[low].append(high)
        neighbours[high].append(low)
    if any(len(each) not in (1, 2) for each in neighbours):
        return None
    path = {min(range(size), key=lambda place: len(neighbours[place])): None}
    while onward := [place for place in neighbours[next(reversed(path))] if place not in path]:
        path[onward[0]] = None
    return (np.array(list(path)), len(links) == size) if len(path) == size else None


def _leg_costs(places: Places, pairs: list[Pairs], steps: Integers, closed: bool) -> Iterator[PairCost]:
    """Each of the ways in which a leg of the path is charged."""
    charges = np.zeros((places.size, len(pairs), 2))
    for number, (_, firsts, seconds, weights) in enumerate(pairs):
        backward = (steps[firsts] + 1) % places.size != steps[seconds]
        legs = np.where(backward, steps[seconds], steps[firsts])
        np.add.at(charges[:, number], (legs, backward.astype(int)), weights)
    ways = np.unique(charges[: places.size - (not closed)].reshape(-1, 2 * len(pairs)), axis=0)
    costs = [cost for each in pairs for cost in (each.cost, each.cost.reversed)]
    for way in ways:
        charged = [cost.times(weight) for cost, weight in zip(costs, way, strict=True) if weight] or [costs[0].times(0)]
        yield PairCost(places, tuple(part for cost in charged for part in cost.parts))


def _layout(places: Places, total: Sum) -> Layout | None:
    size = places.size
    if size > LARGEST_TABLE:
        return None
    flows, distances, singles = np.zeros((3, size, size))
    for cost, firsts, seconds, weights in total.pairs:
        more = np.bincount(firsts * size + seconds, weights, size * size).reshape(size, size).astype(np.float64)
        if (merged := _merged(flows, distances, more, cost.rows(np.arange(size)))) is None:
            return None
        flows, distances = merged
    for place, costs in total.singles.items():
        singles[place] = np.where(np.isfinite(costs), costs, np.inf)
    for place, barred in barred_items(places).items():
        singles[place, barred] = np.inf
    return Layout(places, flows, distances, singles) if np.isfinite(distances).all() else None


def _merged(flows: Floats, distances: Floats, more: Floats, lengths: Floats) -> tuple[Floats, Floats] | None:
    """Two sums over pairs are one if they share either matrix, up to a factor."""
    if not (flows.any() and distances.any()):
        return more, lengths
    for weights, costs in ((more, lengths), (more.T, lengths.T)):
        if (ratio := _ratio(costs, distances)) is not None:
            return flows + ratio * weights, distances
        if (ratio := _ratio(weights, flows)) is not None:
            return flows, distances + ratio * costs
    return None


def _ratio(matrix: Floats, base: Floats) -> float | None:
    largest = np.abs(base).argmax()
    ratio = float(matrix.flat[largest] / base.flat[largest])
    return ratio if _same(matrix, ratio * base) else None


def _same(first: Floats, second: Floats) -> bool:
    return np.array_equal(first, second) or np.allclose(first, second, rtol=1e-12, atol=0, equal_nan=True)
