"""Where a table stands in a file, and which of its columns hold values."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from frogleap.common.wording import shown
from frogleap.tables.beside import columns_beside, without
from frogleap.tables.blocks import best_block
from frogleap.tables.cells import TEXT, VALUES, count_values, kinds_of
from frogleap.tables.headers import Header, Top, names_of
from frogleap.tables.options import Options, unreadable
from frogleap.tables.rows import Row, Source, filled_width, first_rows, is_decoration


@dataclass(frozen=True)
class Layout:
    source: Source
    header: Header
    names: list[str]  # one for each column; empty where it has none
    kinds: str  # of each column, going by the first rows
    beside: list[int]  # columns that are not the table's
    spaced: bool  # whether empty rows stand between all rows, and so mean nothing

    @property
    def value_columns(self) -> list[int]:
        return [column for column, kind in enumerate(self.kinds) if kind in VALUES]

    def rows(self) -> Iterator[Row]:
        rows = self.source.rows()
        if self.spaced:
            rows = (Row(row.number, row.cells) for row in rows)
        return (without(row, self.beside) for row in rows) if self.beside else rows


def find_layout(source: Source, options: Options, notes: list[str]) -> Layout:
    sample = first_rows(source.rows(), after=options.header_row or 0)
    spaced = len(sample) > 2 and sum(row.apart for row in sample[1:]) > 0.8 * (len(sample) - 1)
    rows = [Row(row.number, row.cells) if spaced else row for row in sample if not is_decoration(row)]
    rows = [row for row in rows if row.number not in options.skip_rows]
    stated = _row_at(source, options.header_row) if options.header_row else []
    if beside := columns_beside(stated + rows):
        first = next(row.cells[beside[0]] for row in stated + rows if "".join(row.cells[beside[0] : beside[0] + 1]))
        notes.append(f"The details beside the table, from {shown(first)} on, were left out.")
        stated = [without(row, beside) for row in stated]
        rows = [row for row in (without(row, beside) for row in rows) if filled_width(row.cells)]
    kinds = [kinds_of(row.cells) for row in rows]
    if not (block := best_block(kinds, bool(stated), {index for index, row in enumerate(rows) if row.apart})):
        found = f"there is none from row {sample[0].number} on" if sample else "the file is empty"
        raise unreadable(f"A table needs a column of numbers, but {found}. Send a header with numbers below it.")
    data = rows[block.start : block.stop]
    header = Header(stated, stated[0].number + 1) if stated else Top(rows, kinds, block).header()
    if options.header_row == 0:
        header = Header([], header.rows[0].number if header.doubtful else header.first_row)
    elif not header.rows:
        header = _header_in_comment(sample, header.first_row, len(data[0].cells))
    names = names_of(header.rows)
    widths = Counter(filled_width(row.cells) for row in data)
    if not names:
        notes.append("No header was read, so the columns are numbered. If there is one, set `header_row`.")
        names = [""] * (
            max(widths, key=lambda width: (widths[width], width)) if source.delimiter in (",", " ") else max(widths)
        )
        names += [""] * (min(len(row.cells) for row in data) - len(names))
    elif {len(row.cells) for row in data} == {len(names) + 1} and _has_row_names(data, source):
        notes.append(
            "The header has one name fewer than the rows have cells, so each row's first was taken for its name."
        )
        names = ["", *names]
    elif header.doubtful:
        notes.append(f"The header in row {header.rows[0].number} holds numbers. If it is data, set `header_row` to 0.")
    return Layout(source, header, names, block.kinds[: len(names)].ljust(len(names)), beside, spaced)


def _row_at(source: Source, number: int) -> list[Row]:
    row = next((row for row in source.rows() if row.number >= number), None)
    if not row or row.number != number:
        raise unreadable(f"Row {number} is empty. Give the number of the header's row.", field="header_row")
    return [_uncommented(row) if is_decoration(row) and row.cells[0].strip() != "#" else row]


def _uncommented(row: Row) -> Row:
    return Row(row.number, [row.cells[0].lstrip("#%/ ") or row.cells[0], *row.cells[1:]], row.apart)


def _header_in_comment(sample: list[Row], first_row: int, width: int) -> Header:
    """As in `# t, y`."""
    comments = [row for row in sample if row.number < first_row and row.cells[0].lstrip()[:1] in ("#", "%")]
    for row in map(_uncommented, reversed(comments[-3:])):
        cells = row.cells[1:] if len(row.cells) > width and row.cells[0] in ("#", "%") else row.cells
        if len(cells) == width and not count_values(kinds_of(cells)) and all(map(str.strip, cells)):
            return Header([Row(row.number, cells)], row.number + 1 if row is comments[-1] else first_row)
    return Header([], first_row)


def _has_row_names(data: list[Row], source: Source) -> bool:
    """As R writes them. Among commas only quotes tell them from rows that a decimal comma has cut in two."""
    firsts = [row.cells[0].strip() for row in data]
    if len(set(firsts)) < len(firsts) or not any(row.cells[-1].strip() for row in data):
        return False
    counts = firsts in ([str(start + step) for step in range(len(firsts))] for start in (0, 1))
    return source.quotes_first_cells or (source.delimiter != "," and (counts or set(kinds_of(firsts)) == {TEXT}))
