"""Lines -> rows of cells."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from frogleap.tables.options import unreadable

NO_DELIMITER = "\0"  # for a single column; the text has none left
MOST_COLUMNS = 100_000
SAMPLE_ROWS = 1_000
_SAMPLE_CELLS = 20_000
_ROW_INSIDE_CELL = re.compile(r"\n(?:[^\n]*[,;\t|])? ?[-+]?[0-9][-+0-9.eE]*(?:[,;\t|][-+0-9]|\n)")
_DECORATION = re.compile(r"\s*(?:#(?![^\sa-z\d][^\sa-z]*\s*$)|sep=|//|%\s|```|[:+]?[-=_─]{3,}[-=+─: ]*$)")


class Row(NamedTuple):
    number: int  # as a spreadsheet would number it
    cells: list[str]
    apart: bool = False  # an empty row stands above it


@dataclass(frozen=True)
class Source:
    rows: Callable[[], Iterator[Row]]  # those that hold something, afresh at each call
    delimiter: str | None  # a workbook has none
    quotes_first_cells: bool = False


def filled_rows(records: Iterable[list[str]]) -> Iterator[Row]:
    apart = False
    for number, cells in enumerate(records, start=1):
        if len(cells) > MOST_COLUMNS:
            raise unreadable(f"Row {number} has more than {MOST_COLUMNS:,} cells. Send fewer columns.", number)
        if cells and (cells[0].strip() or "".join(cells).strip()):
            yield Row(number, cells, apart)
            apart = False
        else:
            apart = True


def records_of(lines: Iterable[str], delimiter: str) -> Iterator[list[str]]:
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    number, breaks = 1, 0
    try:
        for cells in reader:
            if reader.line_num > number + breaks:
                breaks = reader.line_num - number
                if any(map(_holds_rows, cells)):
                    raise csv.Error
            yield cells
            number += 1
    except csv.Error:
        cause = "a quotation mark is never closed, or a cell is far too long"
        raise unreadable(f"Row {number}: {cause}. Close the quotation mark, or remove it.", number) from None


def _holds_rows(cell: str) -> bool:
    """Text may have line breaks, but a cell whose later lines are rows of numbers has swallowed them."""
    return bool(_ROW_INSIDE_CELL.search(cell[:2_000]))


def is_decoration(row: Row) -> bool:
    """A comment, a rule or a code fence, unless numbers follow in other cells, as after the label `#1`."""
    first = row.cells[0] or "".join(row.cells[1:2])
    if not _DECORATION.match(first):
        return False
    is_label = re.fullmatch(r"\s*(?:# ?\d+|#[0-9a-fA-F]{6}|-{3,}|%\s.*)\s*", first)
    return not (is_label and any(re.match(r"\s*-?[0-9]", cell) for cell in row.cells[1:]))


def filled_width(cells: Sequence[str]) -> int:
    width = len(cells)
    while width and not cells[width - 1].strip():
        width -= 1
    return width


def first_rows(rows: Iterable[Row], after: int = 0) -> list[Row]:
    sample, cells = [], 0
    for row in rows:
        if row.number > after:
            sample.append(row)
            cells += len(row.cells)
            if len(sample) == SAMPLE_ROWS or (cells > _SAMPLE_CELLS and len(sample) > 30) or cells > 25 * _SAMPLE_CELLS:
                break
    return sample
