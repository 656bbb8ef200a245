"""A node of each operation, and points at which all of them are defined and smooth."""

import numpy as np

from frogleap.formula.graph import ELEMENTWISE, REDUCTIONS

POINTS = np.random.default_rng(0).uniform(0.05, 0.95, (5, 9))
SEGMENTS = np.array([0, 4, 5, 9])


def sample_of(operation, graph, source):
    thirds = [graph.gather(source, range(start, start + 3)) for start in (0, 3, 6)]
    nine = graph.constant(9)
    special = {
        "variables": lambda: source,
        "constant": lambda: graph.constant([1.5, -2]),
        "slice": lambda: graph.gather(source, [7, 5, 3]),
        "gather": lambda: graph.gather(source, [4, 0, 4, 8]),
        "concatenate": lambda: graph.concatenate([thirds[2], graph.constant(7), source]),
        "cumsum": lambda: graph.cumsum(source, SEGMENTS),
        "lookup": lambda: graph.lookup(source, graph.apply("floor", graph.apply("multiply", thirds[1], nine))),
        "sort": lambda: graph.sort(source, SEGMENTS),
        "argsort": lambda: graph.argsort(source, SEGMENTS),
        "completion_times": lambda: graph.completion_times(source, 3, 3),
        "acosh": lambda: graph.apply("acosh", graph.apply("add", thirds[0], nine)),
        "whole_power": lambda: graph.apply("power", source, graph.constant(-3)),
        "where": lambda: graph.apply("where", graph.constant([1, 0, 1]), *thirds[:2]),
    }
    if operation in special:
        return special[operation]()
    if operation in REDUCTIONS:
        return graph.reduce(operation, source, SEGMENTS)
    return graph.apply(operation, *thirds[: ELEMENTWISE[operation].reference.nin])
