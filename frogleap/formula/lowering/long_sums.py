"""The terms of a long sum, a pattern at a time. The bits are those of adding them one by one."""

from collections.abc import Sequence

import numpy as np

from frogleap.formula.graph import Node
from frogleap.formula.lowering.frames import Frame, Misfit, Value
from frogleap.formula.lowering.scope import Scope
from frogleap.formula.lowering.steps import Walk, each
from frogleap.formula.syntax import tree
from frogleap.formula.syntax.tree import FormulaError


class Reader(Walk):
    """What reading a pattern needs of the walk that has met it."""

    scope: Scope
    root: Frame
    open_definitions: dict[str, None]
    columns: dict[tree.Tree, Value]  # the leaves that differ from term to term


def added(reader: Reader, frame: Frame, total: Value, terms: tree.Terms) -> Value | None:
    """None where they must be read one by one: among vectors, inside a loop, or to place an error."""
    if frame.depth or total.ndim:
        return None
    opened = dict(reader.open_definitions)
    try:
        parts = [_terms(reader, frame, pattern) for pattern in terms.patterns]
    except (FormulaError, Misfit):
        reader.open_definitions = opened
        return None
    graph = frame.graph
    order = np.argsort(np.concatenate([[-1], *(pattern.places for pattern in terms.patterns)]))
    return Value(graph.sum_in_order(graph.gather(graph.concatenate([total.node, *parts]), order)))


def _terms(reader: Reader, frame: Frame, pattern: tree.Pattern) -> Node:
    passes = frame.repeated(np.array([len(pattern.places)])) if pattern.columns else frame
    for leaf, texts in pattern.columns.items():
        is_number = isinstance(leaf, tree.Number)
        node = frame.graph.constant(list(map(float, texts))) if is_number else _variables(reader, texts)
        reader.columns[leaf] = Value(node, varies=True)
    (term,) = reader.finish(each([pattern.term], passes))
    if term.ndim:
        raise Misfit
    node = frame.graph.apply("negative", term.node) if pattern.sign == "-" else term.node
    return node if term.varies else frame.graph.gather(node, np.zeros(len(pattern.places), np.int64))


def _variables(reader: Reader, names: Sequence[str]) -> Node:
    scope = reader.scope
    positions = {name: None if name in scope.definitions else scope.position_of(name) for name in set(names)}
    if None not in positions.values():
        return scope.graph.gather(scope.vector, [positions[name] or 0 for name in names])
    values = dict(
        zip(positions, reader.finish(each([tree.Name(0, name) for name in positions], reader.root)), strict=True)
    )
    # A function of a constant is folded by NumPy, whose last bit may differ.
    if (
        any(value.ndim for value in values.values())
        or len({value.node.constant is None for value in values.values()}) > 1
    ):
        raise Misfit
    return scope.graph.concatenate([values[name].node for name in names])
