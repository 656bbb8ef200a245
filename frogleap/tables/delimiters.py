"""Finds what separates the cells of a text file: whatever turns most of its digits into values."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from frogleap.errors import SpecError
from frogleap.tables.aligned import aligned_splitter, words_of
from frogleap.tables.blocks import best_block
from frogleap.tables.cells import TEXT, VALUES, count_values, kind_of, kinds_of
from frogleap.tables.decoding import Text
from frogleap.tables.options import Options
from frogleap.tables.rows import (
    NO_DELIMITER,
    SAMPLE_ROWS,
    Row,
    Source,
    filled_rows,
    filled_width,
    first_rows,
    is_decoration,
    records_of,
)

DELIMITERS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}  # the first wins a tie
_STATED_DELIMITER = re.compile(r'"?sep=([^\w"])"?[,;\t]*', re.IGNORECASE)
_SAMPLE_CHARACTERS = 200_000
_JUDGED_CELLS = 40


def text_source(text: Text, options: Options, notes: list[str]) -> Source:
    head = _head(text, skip=max((options.header_row or 0) - 1, 0))
    stated = _STATED_DELIMITER.fullmatch(next(text.lines(), ""))
    delimiter = DELIMITERS[options.delimiter] if options.delimiter else stated[1] if stated else _sniffed(head, notes)
    split = aligned_splitter(head, first_table=bool(options.header_row)) if delimiter == " " else None

    def rows() -> Iterator[Row]:
        return filled_rows(map(split, text.lines()) if split else records_of(text.lines(), delimiter))

    last = next((line for line in reversed(head[:20]) if line.strip()), "")
    return Source(
        rows, delimiter, quotes_first_cells=last.startswith('"') and last.count('"') <= 2 * last.count(delimiter)
    )


def cut_again(source: Source, notes: list[str]) -> Source:
    """A CSV file that a spreadsheet has taken for one column, and saved so, still has its delimiters in the cells."""
    sample = first_rows(source.rows()) if source.delimiter in (None, NO_DELIMITER) else []
    if len(sample) < 2 or any(filled_width(row.cells) > 1 for row in sample):
        return source
    head = [row.cells[0] for row in sample]
    delimiter = _sniffed(head, [])
    if delimiter in (" ", NO_DELIMITER) or not any(delimiter in line and kind_of(line) == TEXT for line in head):
        return source
    notes.append("Each row stood in a single cell, and was cut at its delimiters.")

    def rows() -> Iterator[Row]:
        for row in source.rows():
            yield row._replace(cells=next(records_of([row.cells[0].replace("\n", " ")], delimiter)) or [""])

    return Source(rows, delimiter)


def _head(text: Text, skip: int) -> list[str]:
    lines, size = [], 0
    for line in islice(text.lines(), min(skip, len(text.content)), min(skip, len(text.content)) + SAMPLE_ROWS):
        lines.append(line)
        size += len(line)
        if size > _SAMPLE_CHARACTERS and len(lines) > 5:
            break
    return lines


def _sniffed(head: list[str], notes: list[str]) -> str:
    present = [mark for mark in DELIMITERS.values() if mark == " " or any(mark in line for line in head)]
    scores = {delimiter: _score(head, delimiter) for delimiter in (*present, NO_DELIMITER)}
    best = max(scores, key=scores.__getitem__) if any(scores.values()) else NO_DELIMITER
    if best == NO_DELIMITER and scores.get(","):
        notes.append("The file was read as one column, since its header has one name. If not, set `delimiter`.")
    return best


def _sample(head: list[str], delimiter: str) -> list[Row]:
    if delimiter == " ":
        rows = list(filled_rows(words_of(line[:10_000]) for line in head))
    else:
        try:
            rows = list(filled_rows(records_of(head, delimiter)))
        except SpecError:  # perhaps only because this is the wrong delimiter
            rows = list(filled_rows(line[:10_000].replace('"', "").split(delimiter) for line in head))
    return [row for row in rows if not is_decoration(row)]


def _is_one_name(rows: list[Row], index: int) -> bool:
    """One name can hold a comma. A line that is cut like the rows, or that ends a list of details, is not one."""
    details = [] if rows[index].apart else rows[max(index - 2, 0) : index]
    return not re.search(r"[\t;|]|\S,\S", rows[index].cells[0]) and not any("," in row.cells[0] for row in details)


def _score(head: list[str], delimiter: str) -> float:
    rows = _sample(head, delimiter)
    kinds = [kinds_of(row.cells[:_JUDGED_CELLS]) for row in rows]
    kinds = [each if len(each) > 1 or delimiter == NO_DELIMITER else TEXT for each in kinds]
    if not (block := best_block(kinds)):
        return 0
    # A cell such as `5;2` shows that a likelier delimiter was passed over.
    order = "".join(DELIMITERS.values())
    likelier = re.escape(order.partition(delimiter)[0]) or "\0"
    uncut = re.compile(rf"[0-9][{likelier}]|[{likelier}] ?-?[0-9]|^[0-9]+ +-?[0-9]+$")
    width = len(rows[block.stop - 1].cells)
    above = next((index for index in range(block.start - 1, -1, -1) if not count_values(kinds[index])), None)
    has_header = above is not None and len(rows[above].cells) == width
    if above is not None and delimiter == NO_DELIMITER:
        has_header = _is_one_name(rows, above)
    elif above is not None and delimiter == " " and any("\t" in line for line in head):
        has_header &= "\t" in head[rows[above].number - 1]
    is_trusted = has_header and above is not None and not re.search(f"[{likelier}]", "".join(rows[above].cells))
    digits: Counter[int] = Counter()  # by the width of the row
    for row, row_kinds in zip(rows, kinds, strict=True):
        cells = list(zip(row.cells, row_kinds, strict=False))
        found = sum(len(re.findall(r"\d", cell)) for cell, kind in cells if kind in VALUES)
        is_uncut = found and not is_trusted and any(kind == TEXT and uncut.search(cell[:100]) for cell, kind in cells)
        digits[len(row.cells)] += found * (1 if is_uncut else 4)
    handicap = 1 if delimiter != " " else 0.6 if any("\t" in line for line in head) else 0.9
    return (digits[width] + digits.total() / 2) * (2 if has_header else 1) * handicap
