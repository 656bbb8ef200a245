"""Every pass over a graph covers every row of the table of operations."""

import numpy as np
import pytest

from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.formula.graph import OPERATIONS, Graph
from tests.formula.reference import graph_value
from tests.formula.samples import POINTS, sample_of

pytestmark = pytest.mark.parametrize("operation", OPERATIONS)


def test_the_interpreter_gives_the_reference(operation):
    graph = Graph(POINTS.shape[1])
    node = sample_of(operation, graph, graph.variables)
    assert node.operation == operation
    expected = [graph_value(node, point) for point in POINTS]
    np.testing.assert_allclose(run_program(assemble(graph, [node]), POINTS), expected, rtol=1e-14)


def test_constants_are_folded_to_the_reference(operation):
    graph = Graph(POINTS.shape[1])
    folded = sample_of(operation, graph, graph.constant(POINTS[0])).constant
    np.testing.assert_allclose(folded, graph_value(sample_of(operation, graph, graph.variables), POINTS[0]), rtol=1e-14)
