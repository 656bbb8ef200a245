"""Walking a tree without recursion, so that neither deep brackets nor chained definitions meet Python's limit.

The code for a tree with parts is a coroutine: it yields a part and is sent its value.
"""

from abc import ABC, abstractmethod
from collections.abc import Generator
from typing import Any, TypeAlias, TypeVar

from frogleap.formula.graph import TooLarge
from frogleap.formula.lowering.frames import Frame, Misfit, Value
from frogleap.formula.syntax.tree import FormulaError, Tree, ungrouped

Result = TypeVar("Result")
Steps: TypeAlias = Generator[tuple[Tree, Frame], Value, Result]


def each(parts: list[Tree], frame: Frame) -> Steps[list[Value]]:
    values = []
    for part in parts:
        values.append((yield part, frame))
    return values


class Walk(ABC):
    _position = 0

    @abstractmethod
    def start(self, part: Tree, frame: Frame) -> Value | Steps[Value]:
        """The part's value, or the steps that lead to it."""

    def at(self, position: int) -> None:
        """Say where the next operation stands in the text, in case it is refused."""
        self._position = position

    def finish(self, steps: Steps[Result]) -> Result:
        stack: list[Steps[Any]] = [steps]
        value: Any = None
        try:
            while stack:
                try:
                    part, frame = stack[-1].send(value)
                except StopIteration as stop:
                    stack.pop()
                    value = stop.value
                    continue
                part = ungrouped(part)
                self._position = part.position
                value = self.start(part, frame)
                if not isinstance(value, Value):
                    stack.append(value)
                    value = None
        except (Misfit, TooLarge) as error:
            raise FormulaError(str(error), self._position) from None
        return value  # type: ignore[no-any-return]
