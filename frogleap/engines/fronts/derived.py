"""Problems with one objective, made from a problem with several."""

import math
from dataclasses import replace
from functools import reduce

from frogleap.common.arrays import Floats
from frogleap.formula.graph import Node
from frogleap.formula.lowering.comparisons import Comparison
from frogleap.problems.model import Constraint, Model


def signed(model: Model) -> list[Node]:
    """The objectives, each turned so that lower is better."""
    graph = model.graph
    return [
        each.value if each.sign > 0 else graph.apply("multiply", graph.constant(-1.0), each.value)
        for each in model.objectives
    ]


def alone(model: Model, index: int) -> Model:
    own = model.objectives[index]
    return replace(model, sign=own.sign, objective=own.value, reading=own.reading, objectives=(), _analyses={})


def weighted(model: Model, weights: Floats, limits: Floats, offset: float = 0.0) -> Model:
    """Minimize the weighted sum of the signed objectives. Each finite limit on one is a further constraint."""
    graph, nodes = model.graph, signed(model)
    terms = [
        graph.apply("multiply", graph.constant(weight), node)
        for weight, node in zip(weights.tolist(), nodes, strict=True)
        if weight
    ]
    limited = [
        _at_most(model, node, limit) for limit, node in zip(limits.tolist(), nodes, strict=True) if limit < math.inf
    ]
    return replace(
        model,
        sign=1.0,
        objective=reduce(lambda total, term: graph.apply("add", total, term), terms, graph.constant(offset)),
        constraints=(*model.constraints, *limited),
        objectives=(),
        _analyses={},
    )


def _at_most(model: Model, node: Node, limit: float) -> Constraint:
    right = model.graph.constant(limit)
    return Constraint("", (Comparison(model.graph.apply("subtract", node, right), "<=", node, right),))
