"""What a user can say about a file where looking at it is not enough."""

from typing import Literal

from pydantic import BaseModel, Field, PositiveInt

from frogleap.errors import FieldError, SpecError


class Options(BaseModel):
    """Whatever is left out is found from the file."""

    encoding: str | None = Field(default=None, max_length=40, description="Such as `cp1251` or `shift_jis`")
    delimiter: Literal["comma", "semicolon", "tab", "bar", "space"] | None = None
    decimal: Literal["point", "comma"] | None = None
    header_row: int | None = Field(default=None, ge=0, description="Counted from 1; 0 if there is no header")
    columns: list[str] = Field(default=[], max_length=1_000, description="Read only these, by name or by header")
    sheet: str | None = Field(
        default=None, max_length=200, coerce_numbers_to_str=True, description="A workbook's, by name or from 1"
    )
    gaps: Literal["keep", "drop", "refuse"] | None = Field(
        default=None, description="Keep a cell without a number as null, drop its row, or refuse the file"
    )
    matrix: str | None = Field(default=None, max_length=60, description="Give the numbers as one matrix of this name")
    dates: Literal["day_first", "month_first", "year_first"] | None = Field(
        default=None, description="How to read 01/02/24"
    )
    keep_rows: list[PositiveInt] = Field(default=[], max_length=1_000, description="Data, though they look like totals")
    skip_rows: list[PositiveInt] = Field(default=[], max_length=1_000, description="Rows to leave out")


def unreadable(message: str, row: int | None = None, field: str = "body") -> SpecError:
    return SpecError(FieldError(field, message, line=row))
