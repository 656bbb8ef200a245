"""A report as CSV, a workbook or Markdown. Names and labels are the user's text, and stay text in each."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import xlsxwriter

from frogleap.common.quoting import csv_text, markdown_text
from frogleap.report.sections import Cell, Json, Section, sections_of

_SHEET_ROWS = 1_048_576
_MEASURED_ROWS = 100
_NARROWEST, _WIDEST = 12, 40  # columns, in characters


def _as_csv(sections: Iterable[Section]) -> bytes:
    """One table below another, with every digit."""
    output = io.StringIO()
    writer = csv.writer(output)
    for index, section in enumerate(sections):
        rows = chain([[]] * (index > 0), [[section.title], section.header], section.rows)
        writer.writerows([csv_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    text = output.getvalue()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel knows UTF-8 only by its mark


def _as_markdown(sections: Iterable[Section]) -> bytes:
    parts = []
    for section in sections:
        header, *rows = ([_markdown_cell(cell) for cell in row] for row in (section.header, *section.rows))
        lines = (f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))
        parts.append(f"## {_markdown_cell(section.title)}\n\n{''.join(lines)}")
    return "\n".join(parts).encode()


def _markdown_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        # Some renderers make a link of a bare address.
        return re.sub(r":(?=//)|(?<=www)\.|[@#]", r"\\\g<0>", markdown_text(" ".join(cell.split())))
    return "" if cell is None else f"{cell:.10g}"


class _Sheet:
    """Takes one row after another, and goes on in a further sheet when it is full."""

    def __init__(self, workbook: Any, name: str) -> None:
        self._workbook, self._name = workbook, name
        self._pages = [workbook.add_worksheet(name)]
        self._widths: Counter[int] = Counter()
        self.row = 0

    def write(self, cells: Sequence[Cell], style: Any = None) -> None:
        if self.row == _SHEET_ROWS:
            self._pages.append(self._workbook.add_worksheet(f"{self._name} {len(self._pages) + 1}"))
            self.row = 0
        for column, cell in enumerate(cells):
            if isinstance(cell, str):
                # The library would pass text of this form on as its own XML.
                self._pages[-1].write_string(self.row, column, cell + " " * cell.endswith("</r>"), style)
            elif cell is not None:
                self._pages[-1].write_number(self.row, column, cell, style)
        self.row += 1

    def widen_for(self, rows: Iterable[Sequence[Cell]]) -> None:
        for row in rows:
            self._widths |= Counter({column: len(cell) for column, cell in enumerate(row) if isinstance(cell, str)})
        for column, width in self._widths.items():
            self._pages[-1].set_column(column, column, min(max(width + 2, _NARROWEST), _WIDEST))


def _as_workbook(sections: Iterable[Section]) -> bytes:
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": True, "nan_inf_to_errors": True}) as workbook:
        title = workbook.add_format({"bold": True, "font_size": 13})
        header = workbook.add_format({"bold": True, "bottom": 1})
        sheets: dict[str, _Sheet] = {}
        for section in sections:
            sheet = sheets[section.sheet] = sheets.get(section.sheet) or _Sheet(workbook, section.sheet)
            rows = iter(section.rows)
            first_rows = list(islice(rows, _MEASURED_ROWS))
            sheet.widen_for([section.header, *first_rows])
            if sheet.row:
                sheet.write([])
            if section.title != section.sheet:
                sheet.write([section.title], title)
            sheet.write(section.header, header)
            for row in chain(first_rows, rows):
                sheet.write(row)
    return output.getvalue()


class Format(NamedTuple):
    media_type: str
    extension: str
    write: Callable[[Iterable[Section]], bytes]


FORMATS = {
    "csv": Format("text/csv; charset=utf-8", "csv", _as_csv),
    "xlsx": Format("application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", "xlsx", _as_workbook),
    "markdown": Format("text/markdown; charset=utf-8", "md", _as_markdown),
}


def export(report: Json, format: str) -> bytes:
    """`report` is what `report_of` gives, and `format` a key of FORMATS."""
    return FORMATS[format].write(sections_of(report))
