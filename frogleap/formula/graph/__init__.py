"""A formula as a graph of operations on vectors of known length. A scalar is a vector of length 1."""

from frogleap.formula.graph.builder import Graph, TooLarge
from frogleap.formula.graph.nodes import Node, needed_by
from frogleap.formula.graph.operations import ELEMENTWISE, OPERATIONS, REDUCTIONS

__all__ = ["ELEMENTWISE", "OPERATIONS", "REDUCTIONS", "Graph", "Node", "TooLarge", "needed_by"]
