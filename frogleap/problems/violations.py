"""By how much a point misses its constraints, as nodes of the graph. A violation is 0 where a constraint holds."""

import sys
from collections.abc import Sequence

from frogleap.formula.graph import Graph, Node
from frogleap.formula.lowering.comparisons import Comparison


def total_violation(graph: Graph, comparisons: Sequence[Comparison], tolerance: float) -> Node:
    """What infeasible points are ranked by: the sum of every miss."""
    return _combined(graph, "add", [graph.reduce("sum", _misses(graph, each, tolerance)) for each in comparisons])


def largest_violation(graph: Graph, comparisons: Sequence[Comparison], tolerance: float) -> Node:
    """What is reported of a constraint."""
    return _combined(graph, "maximum", [graph.reduce("max", _misses(graph, each, tolerance)) for each in comparisons])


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
