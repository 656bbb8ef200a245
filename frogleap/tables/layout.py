"""Finds the table in a file: its header, and its first row below any titles, details and units."""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from frogleap.tables.numbers import is_missing, is_number
from frogleap.tables.options import Options, unreadable
from frogleap.tables.rows import Row, filled_width, find_delimiter, first_rows, is_decoration, rows_of

_UNIT = re.compile(
    r"[(\[].*[)\]]|[$€£¥]|\S{0,6}[/°%²³^]\S{0,6}|[munµμkMGcdh]?(?:s|m|g|V|A|W|Wh|Hz|Pa|N|J|K|L|l|mol|bar|Ω|ohm)"
    r"|sec|min|h|deg|rad|rpm|ppm|pcs|EUR|USD"
)
_MOST_DETAIL_ROWS = 30


@dataclass(frozen=True)
class Layout:
    delimiter: str
    header: list[str]  # empty if there is none
    header_row: int
    first_row: int
    width: int
    number_columns: list[int]  # going by the first rows


def find_layout(text: str, options: Options, notes: list[str]) -> Layout:
    delimiter = find_delimiter(text, options.delimiter, notes)
    sample = first_rows(text, delimiter, after=options.header_row or 0)
    top = _Top(sample, notes)
    if options.header_row is None:
        header, first_row = top.header()
    else:
        header, first_row = _row_at(text, delimiter, options.header_row), top.rows[0].number
    if header:
        return Layout(delimiter, header.cells, header.number, first_row, len(header.cells), top.columns)
    notes.append("No header was read, so the columns are numbered. If there is one, set `header_row`.")
    widths = Counter(filled_width(row.cells) for row in top.rows if row.number >= first_row)
    return Layout(delimiter, [], 0, first_row, max(widths, key=lambda width: (widths[width], width)), top.columns)


def _row_at(text: str, delimiter: str, number: int) -> Row | None:
    if number == 0:
        return None
    row = next(row for row in rows_of(text, delimiter) if row.number >= number)
    if row.number != number:
        raise unreadable(f"Row {number} is empty. Give the number of the header's row.", field="header_row")
    return row


def _is_name(cell: str) -> bool:
    return not is_missing(cell) and not is_number(cell)


def _filled(row: Row) -> int:
    return sum(bool(cell.strip()) for cell in row.cells)


class _Top:
    """The first rows of a file. Where in doubt, a row counts as data: a bad one is then refused, not dropped."""

    def __init__(self, sample: list[Row], notes: list[str]) -> None:
        self.sample = sample
        self.rows = [row for row in sample if not is_decoration(row)]
        self.notes = notes
        self.columns = self._number_columns()
        if not self.columns:
            found = f"there is none from row {sample[0].number} on" if sample else "the file is empty"
            raise unreadable(f"A table needs a column of numbers, but {found}. Send a header with numbers below it.")

    def _number_columns(self) -> list[int]:
        numbers = [[column for column, cell in enumerate(row.cells) if is_number(cell)] for row in self.rows]
        numeric_rows = [columns for columns in numbers if columns]
        lower_half = numeric_rows[len(numeric_rows) // 2 :]
        counts = Counter(column for columns in lower_half for column in columns)
        enough = min(len(lower_half) / 2, max(counts.values(), default=0))
        return sorted(column for column, count in counts.items() if count >= enough)

    def _cells(self, row: Row) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for column in self.columns]

    def _is_data(self, row: Row) -> bool:
        return 2 * sum(map(is_number, self._cells(row))) > len(self.columns)

    def _has_names(self, row: Row) -> bool:
        cells = self._cells(row)
        return 2 * sum(map(_is_name, cells)) >= len(cells) and not any(map(is_number, cells))

    def _has_units(self, row: Row) -> bool:
        cells = [cell.strip() for cell in self._cells(row) if cell.strip()]
        return bool(cells) and all(cell == "-" or (_UNIT.fullmatch(cell) and _is_name(cell)) for cell in cells)

    def header(self) -> tuple[Row | None, int]:
        """The header, and the number of the first row of data."""
        start = next((index for index, row in enumerate(self.rows) if self._is_data(row)), len(self.rows) - 1)
        named = [index for index in range(start) if self._has_names(self.rows[index])]
        if named and len(self.rows[named[-1]].cells) == 1 < filled_width(self.rows[start].cells):
            named = []  # only a title
        index = self._best(named) if named else self._header_below_details()
        if index is None:
            return self._unusual_header(self.rows[: start + 1])
        header = last = self.rows[index]
        if index > 0:
            self.notes.append(f"Row {header.number} was taken for the header. What stands above it was left out.")
        if self._has_units(self.rows[index + 1]):
            last = self.rows[index + 1]
            self.notes.append(f"Row {last.number} was taken for units, and left out.")
        return header, last.number + 1

    def _best(self, named: list[int]) -> int:
        """The last row of names, unless it looks like units or spoilt data below the real header."""
        index = named[-1]
        while index - 1 in named and self.rows[index - 1].number == self.rows[index].number - 1:
            upper, row = self.rows[index - 1], self.rows[index]
            if _filled(upper) < _filled(row) or not all(map(_is_name, self._cells(upper))):
                break
            holds_a_number = any(is_number(word) for cell in self._cells(row) for word in cell.split()[:3])
            is_spoilt = len(self.columns) == 1 and (holds_a_number or _filled(row) > 1)
            if not (is_spoilt or self._has_units(row) or any(map(is_missing, self._cells(row)))):
                break
            index -= 1
        return index

    def _header_below_details(self) -> int | None:
        """Details such as `Rate,100` look like data, until names follow them after a gap or in a wider row."""
        if 0 in self.columns:
            return None
        for index, (above, row) in enumerate(pairwise(self.rows[:-1][:_MOST_DETAIL_ROWS]), start=1):
            is_set_apart = above.number < row.number - 1 or _filled(above) < _filled(row)
            if is_set_apart and self._has_names(row):
                return index
        return None

    def _unusual_header(self, top: list[Row]) -> tuple[Row | None, int]:
        """One with numbers among its names (`nm,400,500`), or in a comment (`# t, y`), if there is any."""
        first = next(row for row in top if row is top[-1] or len(row.cells) > 1 or is_number(row.cells[0]))
        if any(map(_is_name, self._cells(first))) and first is not self.rows[-1]:
            self.notes.append(f"Row {first.number} was taken for the header. If it is data, set `header_row`.")
            return first, first.number + 1
        comments = [row for row in self.sample if row.number < first.number and row.cells[0][:1] in ("#", "%")]
        if comments:
            names = [comments[-1].cells[0].lstrip("#% "), *comments[-1].cells[1:]]
            names = names[1:] if len(names) > len(first.cells) and not names[0] else names
            if len(names) == len(first.cells) and all(map(_is_name, names)):
                return Row(comments[-1].number, names), first.number
        return None, first.number
