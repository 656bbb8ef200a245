"""A CSV file -> named columns of numbers."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from pydantic_core import to_json

from frogleap.common.names import simplified
from frogleap.common.wording import shown, unknown
from frogleap.formula.syntax.lexicon import NAME
from frogleap.formula.syntax.vocabulary import KEYWORDS, normal_name
from frogleap.limits import DEFAULT_LIMITS, Limits
from frogleap.tables.decoding import decoded
from frogleap.tables.layout import Layout, find_layout
from frogleap.tables.numbers import Cells, decimal_marks, is_missing, is_number
from frogleap.tables.options import Options, unreadable
from frogleap.tables.rows import DELIMITERS, Row, filled_width, is_decoration, rows_of

_LONGEST_NAME = 60
_JUDGED_CELLS = 1_000
_SUMMARY = re.compile(r"\s*(?:grand |sub)?(?:totals?|sum|summe|gesamt|average|mean)\s*:?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    header: str  # as in the file
    name: str  # as in formulas


@dataclass(frozen=True)
class Skipped:
    header: str
    reason: str


@dataclass(frozen=True)
class Table:
    data: dict[str, list[float]]
    columns: list[Column]
    skipped: list[Skipped]
    notes: list[str]  # whatever was assumed or left out


def read_table(content: bytes, options: Options | None = None, limits: Limits = DEFAULT_LIMITS) -> Table:
    """The columns of numbers in a CSV file as people save one. Raises SpecError, naming the row and the cause."""
    options = options or Options()
    notes: list[str] = []
    text = decoded(content, options.encoding, notes)
    _refuse_other_text(text)
    layout = find_layout(text, options, notes)
    rows, cells = _body(text, layout, len(options.columns or layout.number_columns), limits, notes)
    headers = [" ".join(header.split()) for header in layout.header] or [""] * layout.width
    columns = [Column(*pair) for pair in zip(headers, _names(headers), strict=True)]
    chosen = _chosen(columns, options.columns)
    numeric: dict[Column, Cells] = {}
    skipped = []
    for position, column in enumerate(columns):
        texts = cells[position :: layout.width]
        reason = _why_no_numbers(texts, rows) if not chosen else None if column in chosen else "It was not asked for."
        if reason is None:
            numeric[column] = Cells(column.header or column.name, texts, rows)
            numeric[column].examine()
        elif column.header or any(map(str.strip, texts)):
            skipped.append(Skipped(column.header or column.name, reason))
    if not numeric:
        causes = " ".join(f"Column {shown(each.header)}: {each.reason}" for each in skipped[:3])
        raise unreadable(f"A table needs a column of numbers, and this has none. {causes}")
    _check_size(len(rows) * len(numeric), limits)
    marks = decimal_marks(list(numeric.values()), layout.delimiter, options.decimal)
    data = {
        column.name: texts.numbers(mark, notes) for (column, texts), mark in zip(numeric.items(), marks, strict=True)
    }
    return Table(data, list(numeric), skipped, notes)


def table_json(content: bytes, options: Options, limits: Limits) -> bytes:
    return to_json(read_table(content, options, limits))


def _refuse_other_text(text: str) -> None:
    if re.match(r'\s*(?:\{\s*"|\[\s*[\[{]|<[!?a-zA-Z]+[ >])', text):
        raise unreadable("The body must be a CSV file, but this looks like JSON, HTML or XML. Send the table as CSV.")
    if re.match(r"--[^\r\n]{1,100}\r\nContent-Disposition:", text, re.IGNORECASE):
        raise unreadable("The body must be the file itself, not a form. With curl, use --data-binary @FILE.")


def _check_size(numbers: int, limits: Limits) -> None:
    if numbers > limits.max_data_values:
        raise unreadable(
            f"At most {limits.max_data_values:,} numbers are allowed; the file has more. "
            "Send fewer rows, choose some `columns`, or raise the setting max_data_values."
        )


def _body(text: str, layout: Layout, numeric: int, limits: Limits, notes: list[str]) -> tuple[list[int], list[str]]:
    """The number of each row of data, and all their cells, row after row."""
    width = layout.width
    # Short rows are padded, so cells are limited too, and not only numbers.
    most_rows = min(limits.max_data_values // numeric, 8 * limits.max_data_values // max(width, 1)) + 1
    numbers: list[int] = []
    cells: list[str] = []
    remarks: list[Row] = []  # left out if they end the file, and refused later as bad cells if data follows them
    for row in rows_of(text, layout.delimiter):
        if row.number < layout.first_row:
            continue
        if not row.cells[0][:1].isdigit():
            if row.cells == layout.header or (is_decoration(row) and not _is_full(row, layout)):
                continue
            if numbers and _is_remark(row, width) and len(remarks) < 100:
                remarks.append(row)
                continue
        if remarks:
            cause = f"{shown(remarks[0].cells[0])} stands among the data, but is not a row of data"
            raise unreadable(f"Row {remarks[0].number}: {cause}. Remove the row.", remarks[0].number)
        numbers.append(row.number)
        cells += row.cells if len(row.cells) == width else _fitted(row, layout)
        if len(numbers) > most_rows:
            _check_size(limits.max_data_values + 1, limits)
    if not numbers:
        raise unreadable(f"Row {layout.header_row} is the header, and no data follows it. Add rows of numbers.")
    if width == 1 and (gap := next((a + 1 for a, b in pairwise([layout.first_row - 1, *numbers]) if b > a + 1), None)):
        notes.append(f"Row {gap} has no number. It was left out, with any others like it.")
    if remarks:
        notes.append(
            f"From row {remarks[0].number} ({shown(remarks[0].cells[0])}) on, totals and remarks were left out."
        )
    return numbers, cells


def _is_full(row: Row, layout: Layout) -> bool:
    """A row of data whose label happens to start like a comment, such as `#1`."""
    return len(row.cells) == layout.width and any(map(is_number, row.cells[1:]))


def _is_remark(row: Row, width: int) -> bool:
    first = row.cells[0]
    if _SUMMARY.fullmatch(first):
        return True
    return width > 1 and filled_width(row.cells) == 1 and not is_number(first) and len(first.split()) > 1


def _fitted(row: Row, layout: Layout) -> list[str]:
    filled = filled_width(row.cells)
    if filled > layout.width or (layout.delimiter == " " and filled < layout.width):
        expected = f"the header (row {layout.header_row}) has" if layout.header else "most rows have"
        remedy = "Give every row the same cells."
        if layout.delimiter == DELIMITERS["comma"]:
            remedy = "Put quotation marks around cells with a comma, or separate cells by semicolons."
        raise unreadable(f"Row {row.number} has {filled} cells, but {expected} {layout.width}. {remedy}", row.number)
    return (row.cells + [""] * layout.width)[: layout.width]


def _why_no_numbers(texts: Sequence[str], rows: Sequence[int]) -> str | None:
    """A column that is mostly numbers is one of numbers: its other cells are refused, not quietly dropped."""
    indices = range(0, len(texts), len(texts) // _JUDGED_CELLS + 1)
    filled = [index for index in indices if not is_missing(texts[index])]
    others = [index for index in filled if not is_number(texts[index])]
    if not filled:
        return "It has no values."
    if 2 * len(others) > len(filled):
        return f"It holds text, such as {shown(texts[others[0]])} in row {rows[others[0]]}."
    return None


def _names(headers: Iterable[str]) -> list[str]:
    """A name that formulas can use for each header: `Time (s)` gets `Time_s`."""
    wanted = []
    for position, header in enumerate(headers, start=1):
        words = normal_name(header[: 4 * _LONGEST_NAME]).replace("%", " percent ")
        name = "".join(c if re.fullmatch(NAME, f"a{c}") and f"a{c}".isidentifier() else " " for c in words)
        name = "_".join(name.split())[:_LONGEST_NAME] or str(position)
        wanted.append(f"{name}_" if name in KEYWORDS else name if name.isidentifier() else f"column_{name}")
    taken = set(wanted)
    uses: Counter[str] = Counter()
    names = []
    for name in wanted:
        uses[name] += 1
        while uses[name] > 1 and f"{name}_{uses[name]}" in taken:
            uses[name] += 1
        names.append(name if uses[name] == 1 else f"{name}_{uses[name]}")
        taken.add(names[-1])
    return names


def _chosen(columns: list[Column], asked: Sequence[str]) -> set[Column]:
    known = {simplified(label): column for column in reversed(columns) for label in (column.header, column.name)}
    known |= {column.header: column for column in reversed(columns)} | {column.name: column for column in columns}
    chosen = set()
    for label in asked:
        if not (column := known.get(label) or known.get(simplified(label))):
            raise unreadable(unknown("column", label, [column.name for column in columns[:300]]), field="columns")
        chosen.add(column)
    return chosen
