"""Walking a tree without recursion, so that neither deep brackets nor chained definitions meet Python's limit.

The code for a tree with parts is a coroutine: it yields a part and is sent its value.
"""

from abc import ABC, abstractmethod
from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar

from frogleap.formula.graph import TooLarge
from frogleap.formula.lowering.frames import Frame, Misfit, Value
from frogleap.formula.lowering.sparse import Sparse, dense
from frogleap.formula.syntax.tree import FormulaError, Tree, ungrouped

Result = TypeVar("Result")
Steps: TypeAlias = Generator[tuple[Tree, Frame], Any, Result]


def each(parts: list[Tree], frame: Frame) -> Steps[list[Value]]:
    values = []
    for part in parts:
        values.append((yield part, frame))
    return values


class Walk(ABC):
    _position = 0

    def __init__(self) -> None:
        self._may_be_sparse: set[Tree] = set()

    def as_stored(self, part: Tree) -> Tree:
        """Marks a part whose reader can take a Sparse. All others are sent a Value."""
        self._may_be_sparse.add(ungrouped(part))
        return part

    @abstractmethod
    def start(self, part: Tree, frame: Frame) -> Value | Sparse | Steps[Value | Sparse]:
        """The part's value, or the steps that lead to it."""

    def at(self, position: int) -> None:
        """Say where the next operation stands in the text, in case it is refused."""
        self._position = position

    def finish(self, steps: Steps[Result]) -> Result:
        stack: list[tuple[Steps[Any], Any, Any]] = [(steps, None, None)]
        value: Any = None
        try:
            while stack:
                try:
                    part, frame = stack[-1][0].send(value)
                except StopIteration as stop:
                    _, part, frame = stack.pop()
                    value = stop.value
                else:
                    part = ungrouped(part)
                    self._position = part.position
                    value = self.start(part, frame)
                    if not isinstance(value, tuple):
                        stack.append((value, part, frame))
                        value = None
                if type(value) is Sparse and part not in self._may_be_sparse:
                    self._position = part.position
                    value = dense(frame, value)
        except (Misfit, TooLarge) as error:
            raise FormulaError(str(error), self._position) from None
        return value  # type: ignore[no-any-return]
