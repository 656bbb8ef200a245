"""A file -> named columns of numbers, with an account of all that was assumed or left out."""

from dataclasses import dataclass, field
from itertools import compress, pairwise
from typing import Any

import numpy as np
from pydantic_core import to_json

from frogleap.common.wording import shown
from frogleap.limits import DEFAULT_LIMITS, Limits
from frogleap.tables.arithmetic import Floats
from frogleap.tables.body import BodyReader
from frogleap.tables.cells import EMPTY, GAP, TEXT
from frogleap.tables.columns import Columns
from frogleap.tables.decoding import decoded
from frogleap.tables.delimiters import cut_again, text_source
from frogleap.tables.layout import find_layout
from frogleap.tables.matrix import is_total_of, names_rows
from frogleap.tables.names import Column, names_for
from frogleap.tables.omissions import Omissions, PreviewRow, shown_cells
from frogleap.tables.options import Options, unreadable
from frogleap.tables.workbooks import is_workbook, read_sheet, unpacked

MOST_UNPACKED_BYTES = 64 * 2**20
_MOST_LABEL_BYTES = 32 * 2**20
_BYTES_OF_A_STRING = 60


@dataclass(frozen=True)
class Skipped:
    header: str
    reason: str


@dataclass(frozen=True)
class Table:
    data: dict[str, list[Any]]  # numbers, with None for a gap; or the rows of a matrix
    columns: list[Column]
    skipped: list[Skipped]
    notes: list[str]  # whatever was assumed or left out
    labels: dict[str, list[str]] = field(default_factory=dict)  # the columns of text
    origins: dict[str, str] = field(default_factory=dict)  # what 0 stands for among dates or times
    rows: int = 0
    sheets: list[str] = field(default_factory=list)
    sheet: str | None = None
    preview: list[PreviewRow] = field(default_factory=list)


def read_table(
    content: bytes,
    options: Options | None = None,
    limits: Limits = DEFAULT_LIMITS,
    most_unpacked_bytes: int = MOST_UNPACKED_BYTES,
) -> Table:
    """The table in a CSV file or a workbook as people save one. Raises SpecError, naming the row and the cause."""
    options = options or Options()
    if options.matrix is not None and (name := names_for([options.matrix])[0]) != options.matrix:
        message = f"A matrix needs a name that formulas can use; received {shown(options.matrix)}. Try {shown(name)}."
        raise unreadable(message, field="matrix")
    notes: list[str] = []
    content = unpacked(content, most_unpacked_bytes)
    sheet = read_sheet(content, options.sheet, most_unpacked_bytes, notes) if is_workbook(content) else None
    source = sheet.source if sheet else text_source(decoded(content, options.encoding, notes), options, notes)
    layout = find_layout(source if options.delimiter else cut_again(source, notes), options, notes)
    left_out = Omissions()
    body = BodyReader(layout, options, limits, left_out, notes).read()
    columns = Columns(body, layout, options, left_out, notes)
    columns.read(limits)
    if options.matrix:
        _trim_to_matrix(columns)
        _fill_matrix(columns)
    columns.settle_gaps()
    _check_not_empty(columns)
    _note_empty_rows(columns)
    labels = _labels(columns)
    header = layout.header.rows
    return Table(
        data=_data(columns),
        columns=[columns.all[position] for position in columns.values],
        skipped=[
            Skipped(columns.title(position), reason)
            for position, reason in sorted(columns.reasons.items())
            if columns.all[position].header or columns.kinds[position] != EMPTY
        ],
        notes=left_out.notes(header[0].number if header else None) + notes,
        labels=labels,
        origins={columns.all[position].name: origin for position, origin in columns.origins.items()},
        rows=int(columns.kept.sum()),
        sheets=sheet.all_names if sheet else [],
        sheet=sheet.name if sheet else None,
        preview=_preview(columns),
    )


def table_json(content: bytes, options: Options, limits: Limits, most_unpacked_bytes: int) -> bytes:
    return to_json(read_table(content, options, limits, most_unpacked_bytes))


def _trim_to_matrix(columns: Columns) -> None:
    """Takes out a first column that numbers the rows, and a column of totals at either edge."""
    values = columns.values
    if columns.chosen or not values:
        return
    first = min(values)
    is_first = all(kind == EMPTY for kind in columns.kinds[:first])
    if is_first and names_rows(values[first][columns.kept], [columns.all[position].header for position in values]):
        del values[first]
        columns.reasons[first] = "It names the rows."
        columns.notes.append(f"Column {shown(columns.title(first))} was taken for the names of the matrix's rows.")
    for edge in (max(values), min(values)):
        others = [column[columns.kept] for position, column in values.items() if position != edge]
        header = columns.all[edge].header if columns.layout.header.rows else None
        if others and is_total_of(values[edge][columns.kept], np.column_stack(others), header):
            del values[edge]
            columns.reasons[edge] = "It sums up each row."
            columns.notes.append(f"Column {shown(columns.title(edge))} was taken for totals, and left out.")


def _fill_matrix(columns: Columns) -> None:
    """A named column with no values still counts, amid the others or where it makes the matrix square."""
    empty = [at for at, kind in enumerate(columns.kinds) if kind in (EMPTY, GAP) and columns.all[at].header]
    if columns.chosen or not columns.values or len(empty) > len(columns.values):
        return
    is_square = len(columns.values) + len(empty) == columns.kept.sum()
    for position in empty:
        if is_square or min(columns.values) < position < max(columns.values):
            columns.values[position] = np.full(len(columns.kept), np.nan)
            del columns.reasons[position]
    columns.values = dict(sorted(columns.values.items()))


def _check_not_empty(columns: Columns) -> None:
    if not columns.values:
        causes = [f"Column {shown(columns.title(at))}: {reason}" for at, reason in list(columns.reasons.items())[:3]]
        raise unreadable(f"A table needs a column of numbers, and this has none. {' '.join(causes)}")
    if not columns.kept.any():
        raise unreadable("Every row has a gap or was left out. Choose `columns` that are filled, or keep the gaps.")


def _note_empty_rows(columns: Columns) -> None:
    """In a single column, an empty row may be a missing value."""
    if len(columns.all) == 1 and not columns.layout.spaced:
        numbers = [columns.layout.header.first_row - 1, *columns.body.rows[:100_000]]
        if row := next((above + 1 for above, below in pairwise(numbers) if below > above + 1), None):
            columns.notes.append(f"Row {row} has no number. It was left out, with any others like it.")


def _listed(values: Floats) -> list[Any]:
    gaps = np.isnan(values)
    listed: list[Any] = (np.where(gaps, np.array(None), values) if gaps.any() else values).tolist()
    return listed


def _data(columns: Columns) -> dict[str, list[Any]]:
    if name := columns.options.matrix:
        return {name: _listed(np.column_stack(list(columns.values.values()))[columns.kept])}
    return {columns.all[position].name: _listed(values[columns.kept]) for position, values in columns.values.items()}


def _labels(columns: Columns) -> dict[str, list[str]]:
    """The columns of text, the shortest first, as far as a reasonable answer can hold them."""
    positions = [
        at
        for at in columns.reasons
        if columns.kinds[at] == TEXT or (columns.kinds[at] not in (EMPTY, GAP) and not columns.chosen)
    ]
    sizes = {at: columns.body.columns[at].size for at in positions}
    room, labels = _MOST_LABEL_BYTES, {}
    for position in sorted(positions, key=sizes.__getitem__):
        room -= sizes[position] + _BYTES_OF_A_STRING * len(columns.kept)
        if room >= 0:
            labels[position] = list(compress(columns.body.columns[position], columns.kept.tolist()))
        else:
            columns.reasons[position] += " It is too much to return as labels."
    if len(labels) < len(positions):
        columns.notes.append(f"Of {len(positions):,} columns of text, {len(labels):,} fitted in `labels`.")
    return {columns.all[position].name: labels[position] for position in sorted(labels)}


def _preview(columns: Columns) -> list[PreviewRow]:
    indices = np.flatnonzero(columns.kept)
    data = map(columns.body.row, sorted({*indices[:10].tolist(), *indices[-2:].tolist()}))
    header = columns.layout.header.rows
    rows = [
        *(
            PreviewRow(row.number, "header", None, shown_cells(row.cells if len(header) > 1 else columns.layout.names))
            for row in header
        ),
        *(PreviewRow(row.number, "data", None, shown_cells(row.cells)) for row in data),
        *columns.left_out.preview(),
    ]
    return sorted(rows, key=lambda row: row.row)
