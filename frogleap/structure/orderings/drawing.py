"""What there is to draw of an order: a route through coordinates, or the times of a schedule."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from frogleap.common.arrays import Floats, Integers
from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.formula.graph import Graph, Node, needed_by
from frogleap.limits import NO_LIMITS
from frogleap.problems.model import Model
from frogleap.structure.orderings.forms import Tour, readings, tour_of
from frogleap.structure.orderings.sums import sum_of
from frogleap.structure.orderings.terms import NOWHERE, Places, weighted_terms

_MOST_BARS = 20_000
_ACROSS = ("x", "xs", "px", "cx", "lon", "lng", "long", "longitude", "east", "easting")
_UP = ("y", "ys", "py", "cy", "lat", "lat", "lat", "latitude", "north", "northing")


def drawing(model: Model, x: Floats, data: Mapping[str, Any] | None = None) -> dict[str, Any] | None:
    """`data` is the spec's. It may hold the coordinates of a tour whose formula reads a matrix.

    A route has `items` in order, their `x` and `y`, `closed`, and a `depot` (its x and y) or None.
    A schedule has `items` in order, and `starts` and `ends`: a row for each item, a column for each machine.
    """
    with np.errstate(all="ignore"):
        for span in model.domains.permutations:
            for places in readings(model, span):
                if found := _route(places, x, data or {}) or _schedule(places, x):
                    return found
    return None


def _route(places: Places, x: Floats, data: Mapping[str, Any]) -> dict[str, Any] | None:
    model = places.model
    total = sum_of(places, weighted_terms(model.objective, model.sign))
    if total is None or (tour := tour_of(places, total)) is None:
        return None
    items, tables = places.items(x)[tour.path], list(_coordinates_in(data))
    used = _coordinates_used(tour)
    has_depot = not tour.closed and tour.singles.keys() == {0, places.size - 1}
    for table in tables:
        # The formula's coordinates may be in either order, and lack the depot.
        depot = _depot_row(tour, table) if has_depot and len(table) == places.size + 1 else None
        stops = table if depot is None else np.delete(table, depot, axis=0)
        if len(stops) == places.size and (
            used is None or any(np.array_equal(stops, each) for each in (used, used[:, ::-1]))
        ):
            return _route_through(
                items, stops, tour.closed or depot is not None, None if depot is None else table[depot]
            )
    return None if used is None else _route_through(items, used, tour.closed, None)


def _route_through(items: Integers, stops: Floats, closed: bool, depot: Floats | None) -> dict[str, Any]:
    across, up = stops[items].T.tolist()
    home = None if depot is None else depot.tolist()
    return {"kind": "route", "items": items.tolist(), "x": across, "y": up, "closed": closed, "depot": home}


def _depot_row(tour: Tour, table: Floats) -> int:
    """The first row or the last: whichever makes the distances agree better with the costs of the first leg."""
    costs = tour.singles[0]
    distances = [np.hypot(*(np.delete(table, row, axis=0) - table[row]).T) for row in (0, -1)]
    first, last = (np.abs(each.argsort().argsort() - costs.argsort().argsort()).sum() for each in distances)
    return 0 if first <= last else -1


def _coordinates_used(tour: Tour) -> Floats | None:
    """The numbers that a leg's cost looks up for one of its cities alone, if there are two."""
    graph, size = Graph(2, NO_LIMITS), tour.places.size
    city, other = (graph.element(graph.variables, each) for each in (0, 1))
    nodes = needed_by([tour.cost.node(graph, city, other)])
    found = [node for node in nodes if node.operation == "lookup" and other not in needed_by([node])]
    indices = {part for node in found for part in needed_by([node.operands[1]])}
    found = [node for node in found if node not in indices]
    if len(found) != 2:
        return None
    stops = run_program(assemble(graph, found), np.arange(size, dtype=np.float64).repeat(2).reshape(size, 2))
    return stops if np.isfinite(stops).all() else None


def _coordinates_in(data: Mapping[str, Any]) -> Iterator[Floats]:
    """Columns with the usual names, and matrices of two columns."""
    lists = {name.lower(): value for name, value in data.items() if isinstance(value, list) and value}
    pairs = [
        list(zip(lists[a], lists[b], strict=False)) for a, b in zip(_ACROSS, _UP, strict=True) if {a, b} <= lists.keys()
    ]
    for rows in (*pairs, *(value for value in lists.values() if np.shape(value[0]) == (2,))):
        if (
            np.shape(rows[0][0]) == np.shape(rows[0][1]) == ()
            and np.isfinite(table := np.array(rows, np.float64)).all()
        ):
            yield table


def _schedule(places: Places, x: Floats) -> dict[str, Any] | None:
    model = places.model
    nodes = needed_by([model.objective, *(each.residual for each in model.comparisons)])
    # A running sum in the objective is the clock of a single machine. In a constraint it may as well be a load.
    clocks = [node for node in needed_by([model.objective]) if node.operation == "cumsum" and len(node.detail) == 2]
    shops = [node for node in nodes if node.operation == "completion_times"]
    for node in shops or clocks[: len(clocks) == 1]:
        machines = node.detail[1] if shops else 1
        if node.length == places.size * machines <= _MOST_BARS and (path := _path(places, node, machines)) is not None:
            times = run_program(assemble(model.graph, [node, node.operands[0]]), x[None])
            ends, durations = times.reshape(2, places.size, machines)
            if np.isfinite(times).all() and (durations >= 0).all():
                items = places.items(x)[path].tolist()
                return {
                    "kind": "schedule",
                    "items": items,
                    "starts": (ends - durations).tolist(),
                    "ends": ends.tolist(),
                }
    return None


def _path(places: Places, node: Node, machines: int) -> Integers | None:
    """The place that each row of durations belongs to."""
    reach = places.reach(node.operands[0])
    if reach is None or (reach.second != NOWHERE).any():
        return None
    path = reach.first[::machines]
    return path if np.array_equal(np.sort(path), np.arange(places.size)) else None
