"""By how much a point misses its constraints, as nodes of the graph. A violation is 0 where a constraint holds."""

import sys

from frogleap.formula.graph import Graph, Node
from frogleap.formula.model import Comparison, Model


def total_violation(model: Model, tolerance: float) -> Node:
    """What infeasible points are ranked by: the sum of every miss."""
    graph = model.graph
    totals = [
        graph.reduce("sum", _misses(graph, comparison, tolerance))
        for constraint in model.constraints
        for comparison in constraint.comparisons
    ]
    return _combined(graph, "add", totals)


def largest_violations(model: Model, tolerance: float) -> list[Node]:
    """What is reported: the largest miss of each constraint."""
    graph = model.graph
    return [
        _combined(
            graph,
            "maximum",
            [graph.reduce("max", _misses(graph, part, tolerance)) for part in each.comparisons if part.residual.length],
        )
        for each in model.constraints
    ]


def _combined(graph: Graph, operation: str, nodes: list[Node]) -> Node:
    result = nodes[0] if nodes else graph.constant(0)
    for node in nodes[1:]:
        result = graph.apply(operation, result, node)
    return result


def _misses(graph: Graph, comparison: Comparison, tolerance: float) -> Node:
    residual, zero = comparison.residual, graph.constant(0)
    if comparison.relation == "<=":
        return graph.apply("maximum", residual, zero)
    if comparison.relation == "<":  # a point on the boundary misses, if only just
        miss = graph.apply("maximum", residual, graph.constant(sys.float_info.min))
        return graph.apply("where", graph.apply("less", residual, zero), zero, miss)
    miss = graph.apply("abs", residual)
    return graph.apply("where", graph.apply("less_equal", miss, graph.constant(tolerance)), zero, miss)
