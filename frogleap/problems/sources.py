"""The text of one formula, and the field and column to blame when it goes wrong."""

from collections.abc import Container, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from frogleap.errors import FieldError, SpecError
from frogleap.formula.syntax.headings import Heading
from frogleap.formula.syntax.parser import Formula, parse
from frogleap.formula.syntax.tree import FormulaError
from frogleap.limits import Limits


class Source(NamedTuple):
    field: str
    text: str
    start: int = 0  # past a leading `f(x) =`
    from_spreadsheet: bool = False
    end: int | None = None
    label: str | None = None

    def past(self, heading: Heading | None) -> "Source":
        return self._replace(start=heading.end, from_spreadsheet=heading.from_spreadsheet) if heading else self

    def parsed(self, declared: Container[str], limits: Limits, with_patterns: bool = False) -> Formula:
        with self.blamed():
            text = self.text[: self.end]
            return parse(text, declared, limits.max_nesting, self.start, self.from_spreadsheet, with_patterns)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except FormulaError as error:
            raise self.refusal(error) from None

    def refusal(self, error: FormulaError) -> SpecError:
        line = self.text.count("\n", 0, error.position) + 1
        column = error.position - self.text.rfind("\n", 0, error.position)
        place = f"Line {line}, column {column}" if "\n" in self.text.strip() or line > 1 else f"Column {column}"
        stop = "" if error.message.endswith("?") else "."
        return SpecError(FieldError(self.field, f"{place}: {error.message}{stop}", line, column))
