"""Evaluates a graph with plain NumPy, so that the front end can be tested apart from the compiled evaluator."""

import numpy as np

from frogleap.formula.graph import ELEMENTWISE, REDUCTIONS, accumulate_segments, needed_by, reduce_segments


def graph_value(output, point):
    values = {}
    with np.errstate(all="ignore"):
        for node in needed_by([output]):
            values[node] = _node_value(node, [values[operand] for operand in node.operands], point)
            assert len(values[node]) == node.length, node
    return values[output]


def _node_value(node, operands, point):
    if node.operation in ELEMENTWISE:
        return ELEMENTWISE[node.operation].reference(*operands).astype(float)
    if node.operation in REDUCTIONS:
        edges = np.array([0, len(operands[0])]) if node.detail is None else node.detail
        return reduce_segments(node.operation, operands[0], edges)
    return {
        "variables": lambda: np.array(point, dtype=float),
        "constant": lambda: node.detail,
        "slice": lambda: operands[0][node.detail[0] + node.detail[1] * np.arange(node.length)],
        "gather": lambda: operands[0][node.detail],
        "concatenate": lambda: np.concatenate(operands),
        "cumsum": lambda: accumulate_segments(operands[0], node.detail),
        "whole_power": lambda: operands[0] ** float(node.detail),
    }[node.operation]()
