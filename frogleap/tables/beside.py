"""Finds details, such as an instrument's settings, that stand beside a table with an empty column between."""

import re
from collections.abc import Sequence

from frogleap.tables.cells import EMPTY, TEXT, count_filled, count_values, kinds_of
from frogleap.tables.rows import Row

_WIDEST_DETAILS = 4


def columns_beside(sample: Sequence[Row]) -> list[int]:
    rows = [kinds_of(row.cells) for row in sample]
    # Titles and details above the table may cross the empty column.
    wide = [kinds for kinds in rows if count_values(kinds) and count_filled(kinds) > 2]
    width = max(map(len, wide), default=0)
    if width * len(wide) > 10**6:
        return []
    used = "".join(
        EMPTY if not "".join(column).strip() else "x" for column in zip(*(k.ljust(width) for k in wide), strict=True)
    )
    groups = [slice(*found.span()) for found in re.finditer("x+", used)]
    if not 1 < len(groups) < 20:
        return []
    main = max(groups, key=lambda group: sum(count_values(kinds[group]) for kinds in rows))
    details = [group for group in groups if group != main and _holds_details(sample, rows, group, main)]
    return [column for group in details for column in range(group.start, group.stop)]


def _holds_details(sample: Sequence[Row], rows: list[str], group: slice, main: slice) -> bool:
    """Names with a value each, which do not go row for row with the table under a header of their own."""
    data = [index for index, kinds in enumerate(rows) if count_values(kinds[main])]
    filled = [index for index, kinds in enumerate(rows) if index >= data[0] - 1 and kinds[group].strip()]
    names = [index for index in filled if rows[index][group][0] == TEXT]
    if not 2 <= group.stop - group.start <= _WIDEST_DETAILS or 2 * len(names) <= len(filled):
        return False
    if any(sample[index].cells[group.start].rstrip().endswith((":", "=")) for index in names):
        return True
    header, *values = (rows[index][group][1:].ljust(1) for index in filled)
    has_header = filled[0] == data[0] - 1 and header[0] == TEXT
    if set(data) <= set(filled) and (has_header or data[0] == 0) and len({kinds[0] for kinds in values}) == 1:
        return False
    return not (has_header and len(values) > 1 and all(map(count_values, values)))


def without(row: Row, columns: Sequence[int]) -> Row:
    cells = list(row.cells)
    for column in columns:
        if column < len(cells):
            cells[column] = ""
    return Row(row.number, cells, row.apart)
