"""A constraint's tree -> the residuals that must not be positive, or must be zero."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.formula.graph import Node
from frogleap.formula.lowering import loops
from frogleap.formula.lowering.expressions import Lowering
from frogleap.formula.lowering.frames import Frame, Value
from frogleap.formula.lowering.steps import Steps
from frogleap.formula.lowering.views import sizes_of
from frogleap.formula.syntax import tree
from frogleap.formula.syntax.printing import brief
from frogleap.formula.syntax.tree import FormulaError, Tree

_RELATIONS: dict[str, Literal["<=", "<", "=="]] = {"<=": "<=", ">=": "<=", "<": "<", ">": "<", "==": "=="}


@dataclass(frozen=True)
class Comparison:
    """Holds where every element of `residual` stands in this relation to zero."""

    residual: Node
    relation: Literal["<=", "<", "=="]
    left: Node  # the sides as they were written, each as long as the residual or of length 1
    right: Node
    direction: int = 1  # +1 where residual = left - right, else -1
    shape: tuple[int, ...] = ()  # all the passes of a loop make one axis
    _passes: tuple[Frame, Value] | None = field(default=None, repr=False, compare=False)

    def indices(self) -> Floats:
        """A row for each element: the pass of each loop that it comes from, then its place in that pass's array."""
        if self._passes is None:
            return np.indices(self.shape, dtype=np.float64).reshape(len(self.shape), self.residual.length).T
        frame, value = self._passes
        view = frame.view(value, frame.count)
        sizes = sizes_of(view.dims, frame.count)
        rows = np.repeat(np.arange(frame.count), sizes)
        within = np.arange(len(rows)) - view.starts[rows]
        columns: list[Any] = [
            within // steps[rows] % lengths[rows] for lengths, steps in zip(view.dims, view.strides, strict=True)
        ]
        while frame.parent:
            if frame.pass_labels is not None:
                columns.insert(0, frame.pass_labels[rows])
            rows, frame = frame.parent_rows[rows], frame.parent
        return np.array(columns, dtype=np.float64).reshape(len(columns), len(rows)).T


def comparisons_of(constraint: Tree, lowering: Lowering) -> tuple[Comparison, ...]:
    return tuple(lowering.finish(_comparisons(constraint, lowering)))


def _comparisons(constraint: Tree, lowering: Lowering) -> Steps[list[Comparison]]:
    found: list[Comparison] = []
    pending = [(constraint, lowering.root)]
    while pending:
        part, frame = pending.pop()
        match part:
            case tree.Group(inner=inner) | tree.Call(function="all", arguments=[inner]) | tree.Listing(items=[inner]):
                pending.append((inner, frame))
            case tree.Conjunction():
                pending += [(link.operand, frame) for link in reversed(part.links)] + [(part.first, frame)]
            case tree.Generator():
                passes = yield from loops.passes(lowering, part, frame)
                if passes.kept:
                    raise FormulaError(
                        "a constraint's `if` must not depend on the variables; use where(…)", part.position
                    )
                pending.append((part.body, passes.frame))
            case tree.Comparisons():
                found += yield from _chain(part, frame, lowering)
            case tree.Disjunction():
                advice = "for `a <= 0 or b <= 0`, write min(a, b) <= 0"
                raise FormulaError(f"a constraint cannot use `or`; {advice}", part.links[0].position)
            case tree.Call(function="any") | tree.Unary(operator="not"):
                advice = "write max(x) >= 0 for any(x >= 0), and a <= b for not a > b"
                raise FormulaError(f"a constraint cannot use `any` or `not`; {advice}", part.position)
            case _:
                advice = f"write for example `{brief(part)} <= 0`"
                raise FormulaError(f"a constraint needs a comparison (<=, >= or ==); {advice}", 0)
    return found


def _chain(chain: tree.Comparisons, frame: Frame, lowering: Lowering) -> Steps[list[Comparison]]:
    found = []
    left = yield chain.first, frame
    for operator, position, operand in chain.links:
        if operator not in _RELATIONS:
            raise FormulaError("a constraint cannot use `!=`; ask for a gap, as in abs(a - b) >= 1", position)
        right = yield operand, frame
        lowering.at(position)
        direction = -1 if operator.startswith(">") else 1
        difference = frame.apply("subtract", *(left, right)[::direction])
        residual = difference.node
        if residual.length and frame.count:
            shape = (residual.length,) if difference.varies else difference.shape
            sides = frame.spread(left, difference), frame.spread(right, difference)
            passes = (frame, difference) if difference.varies else None
            found.append(Comparison(residual, _RELATIONS[operator], *sides, direction, shape, passes))
        else:  # there is no element for which it could fail
            zero = frame.graph.constant(0)
            found.append(Comparison(zero, "<=", zero, zero))
        left = right
    return found
