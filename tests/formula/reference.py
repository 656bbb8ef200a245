"""Values worked out with plain NumPy, to compare the compiled evaluator with."""

import functools
from collections.abc import Generator

import numpy as np

from frogleap.formula.graph import OPERATIONS, needed_by


def graph_value(output, point):
    values = {}
    with np.errstate(all="ignore"):
        for node in needed_by([output]):
            values[node] = _node_value(node, [values[operand] for operand in node.operands], point)
            assert len(values[node]) == node.length, node
    return values[output]


def _node_value(node, operands, point):
    arguments = [point] if node.operation == "variables" else operands
    details = [] if node.detail is None else [node.detail]
    return np.asarray(OPERATIONS[node.operation].reference(*arguments, *details), dtype=float)


def python_value(formula, point, **data):
    """What Python and NumPy make of a formula that a test wrote in their notation."""

    def reduction(function, pairwise):
        def reduce(*arguments):
            if len(arguments) > 1:
                return functools.reduce(pairwise, arguments)
            if isinstance(arguments[0], Generator):
                return function(np.array(np.broadcast_arrays(*arguments[0]), dtype=float), axis=0)
            return function(arguments[0])

        return reduce

    names = vars(np) | {name: np.array(values) for name, values in data.items()}
    names |= {"x": np.array(point, dtype=float), "n": len(point), "norm": np.linalg.norm, "ln": np.log}
    pairwise = {"min": np.minimum, "max": np.maximum}
    for name in ("sum", "prod", "mean", "min", "max", "all", "any"):
        names[name] = reduction(getattr(np, name), pairwise.get(name))
    with np.errstate(all="ignore"):
        return float(eval(formula, names))
