"""What the variables' domains say about a node that is used as an index: its range, and whether it is whole."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.formula.graph import OPERATIONS, Node, needed_by


class Range(NamedTuple):
    """An entry for each element. It holds every value that the element can take, and perhaps more."""

    low: Floats
    high: Floats
    whole: Flags
    tight: Flags  # the element is a variable itself, so both ends can be reached
    unordered: Flags  # that variable is a choice, or part of a permutation


class Ranges:
    def __init__(self, of_variables: Callable[[], Range] | None = None) -> None:
        self._of_variables = of_variables
        self._known: dict[Node, Range] = {}
        self.warnings: dict[str, None] = {}

    def of(self, node: Node) -> Range:
        if node not in self._known:
            with np.errstate(all="ignore"):
                for part in needed_by([node], known=self._known):
                    self._known[part] = self._range(part)
        return self._known[node]

    def _range(self, node: Node) -> Range:
        operands = [self._known[operand] for operand in node.operands]
        if node.operation == "variables" and self._of_variables:
            return self._of_variables()
        if node.operation == "concatenate":
            return Range(*map(np.concatenate, zip(*operands, strict=True)))
        if node.operation in ("slice", "gather"):
            return Range(*(OPERATIONS[node.operation].reference(column, node.detail) for column in operands[0]))
        low, high, whole = (np.broadcast_to(column, node.length) for column in _ends(node, *operands))
        no = np.zeros(node.length, np.bool_)
        return Range(np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high), whole, no, no)


def _ends(node: Node, *operands: Range) -> tuple[Floats | float, Floats | float, Flags | bool]:
    operation = node.operation
    if operation == "constant":
        return node.detail, node.detail, ~(np.floor(node.detail) < node.detail)
    if not operands:
        return -np.inf, np.inf, False
    reference = OPERATIONS[operation].reference
    first, last = operands[0], operands[-1]
    match operation:
        case "add" | "minimum" | "maximum":
            return reference(first.low, last.low), reference(first.high, last.high), first.whole & last.whole
        case "subtract":
            return first.low - last.high, first.high - last.low, first.whole & last.whole
        case "multiply":
            corners = np.array([one * other for one in first[:2] for other in last[:2]])
            return corners.min(axis=0), corners.max(axis=0), first.whole & last.whole
        case "negative":
            return -first.high, -first.low, first.whole
        case "abs":
            return 0.0, np.maximum(-first.low, first.high), first.whole
        case "floor" | "ceil" | "round" | "sign":
            return reference(first.low), reference(first.high), True
        case "less" | "less_equal" | "equal" | "not_equal":
            return 0.0, 1.0, True
        case "mod":
            whole, positive = first.whole & last.whole, last.low > 0
            return np.where(positive, 0.0, -np.inf), np.where(positive, last.high - whole, np.inf), whole
        case "where":
            chosen = operands[1]
            return np.minimum(chosen.low, last.low), np.maximum(chosen.high, last.high), chosen.whole & last.whole
        case "sum" | "min" | "max" | "cumsum" | "sort":  # none of them falls where an element rises
            return reference(first.low, node.detail), reference(first.high, node.detail), bool(first.whole.all())
        case "argsort":
            lengths = np.diff(node.detail)
            return 0.0, np.repeat(lengths - 1.0, lengths), True
        case "lookup":
            return first.low.min(initial=np.inf), first.high.max(initial=-np.inf), bool(first.whole.all())
        case "power":
            return -np.inf, np.inf, first.whole & last.whole & (last.low >= 0)
        case "whole_power" | "prod":
            return -np.inf, np.inf, bool(first.whole.all()) and (operation == "prod" or node.detail > 0)
    return -np.inf, np.inf, False
