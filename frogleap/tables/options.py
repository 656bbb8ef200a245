"""What a user can say about a file where looking at it is not enough."""

from dataclasses import dataclass
from typing import Literal

from frogleap.errors import FieldError, SpecError


@dataclass(frozen=True)
class Options:
    encoding: str | None = None
    delimiter: Literal["comma", "semicolon", "tab", "bar", "space"] | None = None
    decimal: Literal["point", "comma"] | None = None
    header_row: int | None = None  # counted from 1, as a spreadsheet does; 0 for none
    columns: tuple[str, ...] = ()  # names or headers; all columns of numbers if empty


def unreadable(message: str, row: int | None = None, field: str = "body") -> SpecError:
    return SpecError(FieldError(field, message, line=row))
