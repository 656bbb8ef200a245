"""Text -> rows of cells."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from frogleap.errors import SpecError
from frogleap.tables.numbers import is_number
from frogleap.tables.options import unreadable

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}
NO_DELIMITER = "\0"  # for a single column; the text has none left
_SAMPLE_ROWS = 300
_SAMPLE_CELLS = 20_000
_SNIFFED_CHARACTERS = 2_000
_STATED_DELIMITER = re.compile(r'"?sep=([^\w"\r\n])"?[\r\n]', re.IGNORECASE)
_ROW_INSIDE_CELL = re.compile(r"\n(?:[^\n]*[,;\t|])? ?[-+]?[0-9][-+0-9.eE]*(?:[,;\t|][-+0-9]|\n)")
_DECORATION = re.compile(r"\s*(?:#(?![A-Z/0]+[!?]|N/A|#+\s*$)|sep=|//|%\s|```|:?[-=]{3,}:?\s*$)")


class Row(NamedTuple):
    number: int
    cells: list[str]


def rows_of(text: str, delimiter: str) -> Iterator[Row]:
    """The rows that hold something, numbered as a spreadsheet would number them."""
    lines = io.StringIO(text, newline=None)
    source = (line.replace("\t", " ").strip() + "\n" for line in lines) if delimiter == " " else lines
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True)
    number, breaks = 1, 0
    try:
        for cells in reader:
            if reader.line_num > number + breaks:
                breaks = reader.line_num - number
                if any(map(_holds_rows, cells)):
                    raise csv.Error
            if cells and (cells[0].strip() or "".join(cells).strip()):
                yield Row(number, cells)
            number += 1
    except csv.Error:
        cause = "a quotation mark is never closed, or a cell is far too long"
        raise unreadable(f"Row {number}: {cause}. Close the quotation mark, or remove it.", number) from None


def _holds_rows(cell: str) -> bool:
    """Text may have line breaks, but a cell whose later lines are rows of numbers has swallowed them."""
    return bool(_ROW_INSIDE_CELL.search(cell[:2_000]))


def is_decoration(row: Row) -> bool:
    """A comment, a rule or a code fence."""
    return bool(_DECORATION.match(row.cells[0] or "".join(row.cells[1:2])))


def filled_width(cells: Sequence[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


def first_rows(text: str, delimiter: str, after: int = 0) -> list[Row]:
    rows, cells = [], 0
    for row in islice((row for row in rows_of(text, delimiter) if row.number > after), _SAMPLE_ROWS):
        rows.append(row)
        cells += len(row.cells)
        if cells > _SAMPLE_CELLS and len(rows) > 5:
            break
    return rows


def find_delimiter(text: str, asked: str | None, notes: list[str]) -> str:
    if asked:
        return DELIMITERS[asked]
    stated = _STATED_DELIMITER.match(text)
    return stated[1] if stated else _sniffed(text, notes)


def _sniffed(text: str, notes: list[str]) -> str:
    """A delimiter must cut the rows evenly and leave numbers. CleverCSV chooses where several do."""
    head = text[: 50 * _SAMPLE_CELLS]
    fitting: dict[str, list[Row]] = {}
    for delimiter in "\t;|, ":
        if delimiter in head and (delimiter != " " or not fitting) and (rows := _fitting_rows(head, delimiter)):
            fitting[delimiter] = rows
    if list(fitting) in ([","], [" "]) and _is_one_column(head, *fitting):
        notes.append("The file was read as one column, since its header has one name. If not, set `delimiter`.")
        return NO_DELIMITER
    if len(fitting) < 2:
        return next(iter(fitting), NO_DELIMITER)
    from clevercsv import Detector  # slow to import, and seldom needed

    first = next(iter(fitting))
    lines = "\n".join(first.join(row.cells) for row in fitting[first][-20:])[-_SNIFFED_CHARACTERS:]
    dialect = Detector().detect(lines.replace('"', ""), delimiters=list(fitting))
    found = dialect.delimiter if dialect else None
    # A comma that only ever stands between digits, beside another delimiter, is a decimal mark.
    return found if found in fitting and (found != "," or re.search(r"\D,|,\D", lines)) else first


def _sniffing_sample(text: str, delimiter: str) -> list[Row]:
    try:
        rows = first_rows(text, delimiter)
    except SpecError:  # perhaps only because this is the wrong delimiter
        rows = first_rows("\n".join(line[:_SAMPLE_CELLS] for line in text.replace('"', "").splitlines()), delimiter)
    return [row for row in rows if not is_decoration(row)]


def _fitting_rows(text: str, delimiter: str) -> list[Row]:
    rows = _sniffing_sample(text, delimiter)
    numeric = [row for row in rows if any(map(is_number, row.cells[:50]))]
    cut = [row for row in numeric if len(row.cells) > 1]
    if not cut:
        return []
    # Whatever stands above the table doesn't count against it, and a header that is cut alike counts for it.
    start = rows.index(cut[0])
    has_header = start > 0 and delimiter != " " and len(rows[start - 1].cells) == len(cut[0].cells)
    votes = 2 * (len(cut) + has_header)
    return cut if votes >= len(rows) - start and votes > len(numeric) else []


def _is_one_column(text: str, delimiter: str) -> bool:
    """A single name above cells such as `1,5`."""
    lines = [row.cells[0] for row in _sniffing_sample(text, NO_DELIMITER)]
    first = next((index for index, line in enumerate(lines) if is_number(line)), 0)
    one_name = first > 0 and (
        delimiter not in lines[first - 1] or (lines[first - 1].endswith((")", "]")) and delimiter == " ")
    )
    return bool(one_name) and all(map(is_number, lines[first:]))
