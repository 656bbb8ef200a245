"""A benchmark function with its optimum moved, and its axes turned, in a way that the instance number fixes."""

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.compiled.random import new_generator, uniform_array
from frogleap.formula.graph import Graph, Node
from frogleap.problems.functions import Function


def optimum(function: Function, dimension: int, instance: int, bounds: Floats | None = None) -> Floats:
    """Where the minimum lies: as published for instance 0, else in the middle 80% of the box."""
    if instance == 0:
        return np.full(dimension, float(function.optimum_coordinate))
    box = np.array(function.bounds if bounds is None else bounds, dtype=np.float64).reshape(-1, 2)
    lower, upper = np.where(box[:, :1] < box[:, 1:], box, function.bounds).T  # a fixed variable has no middle
    shares = 0.1 + 0.8 * uniform_array(new_generator(instance, "optimum"), dimension)
    return lower + shares * (upper - lower)  # type: ignore[no-any-return]


def transformed(graph: Graph, function: Function, instance: int, rotate: bool, bounds: Floats | None = None) -> Node:
    """What the function's formula gets as x. `bounds` is the spec's box: one (lower, upper), or a row for each."""
    if not instance and not rotate:
        return graph.variables
    place = optimum(function, graph.variables.length, instance, bounds)
    offset = graph.apply("subtract", graph.variables, graph.constant(place))
    if rotate:
        offset = _rotated(graph, offset, instance)
    return (
        graph.apply("add", offset, graph.constant(function.optimum_coordinate))
        if function.optimum_coordinate
        else offset
    )


def _rotated(graph: Graph, vector: Node, instance: int) -> Node:
    """Rounds of plane rotations on random pairs of axes.

    They mix every variable into every other in n log n steps, where a matrix would take n^2, and they need no
    linear algebra library, whose last bits differ between machines.
    """
    dimension, generator = vector.length, new_generator(instance, "rotation")
    pairs = dimension // 2
    for _ in range(3 * (dimension - 1).bit_length()):
        axes = np.argsort(uniform_array(generator, dimension), kind="stable")
        first, second = axes[:pairs], axes[pairs : 2 * pairs]
        tangent = 0.2 + 0.4 * uniform_array(generator, pairs)  # of half the angle: 23 to 62 degrees
        partners, own_share, partner_share = np.arange(dimension), np.ones(dimension), np.zeros(dimension)
        partners[first], partners[second] = second, first
        own_share[first] = own_share[second] = (1 - tangent**2) / (1 + tangent**2)
        partner_share[first] = 2 * tangent / (1 + tangent**2)
        partner_share[second] = -partner_share[first]
        vector = graph.apply(
            "add",
            graph.apply("multiply", vector, graph.constant(own_share)),
            graph.apply("multiply", graph.gather(vector, partners), graph.constant(partner_share)),
        )
    return vector
