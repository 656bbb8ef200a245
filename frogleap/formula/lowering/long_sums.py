"""The terms of a long sum, a pattern at a time. The bits are those of adding them one by one."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from frogleap.formula.graph import Node
from frogleap.formula.lowering.frames import Frame, Misfit, Value
from frogleap.formula.lowering.steps import each
from frogleap.formula.syntax import tree
from frogleap.formula.syntax.tree import FormulaError

if TYPE_CHECKING:
    from frogleap.formula.lowering.expressions import Lowering


def added(lowering: "Lowering", frame: Frame, total: Value, terms: tree.Terms) -> Value | None:
    """None where they must be read one by one: among vectors, inside a loop, or to place an error."""
    if frame.depth or total.ndim:
        return None
    opened = dict(lowering.open_definitions)
    try:
        parts = [_terms(lowering, frame, pattern) for pattern in terms.patterns]
    except (FormulaError, Misfit):
        lowering.open_definitions = opened
        return None
    graph = frame.graph
    order = np.argsort(np.concatenate([[-1], *(pattern.places for pattern in terms.patterns)]))
    return Value(graph.sum_in_order(graph.gather(graph.concatenate([total.node, *parts]), order)))


def _terms(lowering: "Lowering", frame: Frame, pattern: tree.Pattern) -> Node:
    passes = frame.repeated(np.array([len(pattern.places)])) if pattern.columns else frame
    for leaf, texts in pattern.columns.items():
        is_number = isinstance(leaf, tree.Number)
        node = frame.graph.constant(list(map(float, texts))) if is_number else _variables(lowering, texts)
        lowering.columns[leaf] = Value(node, varies=True)
    (term,) = lowering.finish(each([pattern.term], passes))
    if term.ndim:
        raise Misfit
    node = frame.graph.apply("negative", term.node) if pattern.sign == "-" else term.node
    return node if term.varies else frame.graph.gather(node, np.zeros(len(pattern.places), np.int64))


def _variables(lowering: "Lowering", names: Sequence[str]) -> Node:
    scope = lowering.scope
    positions = {name: None if name in scope.definitions else scope.position_of(name) for name in set(names)}
    if None not in positions.values():
        return scope.graph.gather(scope.vector, [positions[name] or 0 for name in names])
    values = dict(
        zip(positions, lowering.finish(each([tree.Name(0, name) for name in positions], lowering.root)), strict=True)
    )
    # A function of a constant is folded by NumPy, whose last bit may differ.
    if (
        any(value.ndim for value in values.values())
        or len({value.node.constant is None for value in values.values()}) > 1
    ):
        raise Misfit
    return scope.graph.concatenate([values[name].node for name in names])
