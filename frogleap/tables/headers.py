"""Tells a header from titles, details, units and data, going up from the heart of the table."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from frogleap.tables.blocks import Block
from frogleap.tables.cells import DATE, EMPTY, GAP, NUMBER, QUANTITY, TEXT, VALUES, count_filled, count_values
from frogleap.tables.numbers import number_in
from frogleap.tables.rows import Row, filled_width
from frogleap.tables.words import label_shape, summary_named

_UNIT = re.compile(
    r"[(\[].*[)\]]|[$€£¥]|\S{0,6}[/°%²³^]\S{0,6}|[munµμkMGcdh]?(?:s|m|g|V|A|W|Wh|Hz|Pa|N|J|K|L|l|mol|bar|Ω|ohm)"
    r"|sec|min|h|deg|deg ?[CF]|rad|rpm|ppm|pcs|EUR|USD|seconds?|minutes|meters|metres|[Vv]olts?|[ммк]?[смгВА]|-"
)
_MOST_ODD_ROWS = 6
_TALLEST_HEADER = 4


class Header(NamedTuple):
    rows: list[Row]  # none, one, or two where groups stand above names
    first_row: int  # the number of the first row that may be data
    doubtful: bool = False  # it holds numbers, and so might be data


def are_units(cells: Sequence[str]) -> bool:
    filled = [cell.strip() for cell in cells if cell.strip()]
    return bool(filled) and all(map(_UNIT.fullmatch, filled))


def names_of(rows: Sequence[Row]) -> list[str]:
    """A group's name, which a spreadsheet keeps in the first of its cells, goes before each name below it."""
    if len(rows) < 2:
        return rows[0].cells if rows else []
    width = max(len(row.cells) for row in rows)
    names, group = [], ""
    for upper, lower in zip(*(row.cells + [""] * (width - len(row.cells)) for row in rows), strict=True):
        group = upper.strip() or (group if lower.strip() else "")
        names.append(f"{group} {lower}".strip() if group != lower.strip() else group)
    return names


class Top:
    """The first rows of a file, without comments."""

    def __init__(self, rows: list[Row], kinds: list[str], block: Block) -> None:
        self.rows, self.kinds, self.block = rows, kinds, block
        self.columns = block.value_columns

    def header(self) -> Header:
        first, named = self._climb()
        for index in range(first, min(self.block.stop - 1, first + 30)):
            if self._is_scale(index, named if index == first else None):
                return Header([self.rows[index]], self.rows[index].number + 1, doubtful=True)
            if self._is_full(index) and not self.rows[index + 1].apart:
                break
        if named is not None and self._leads_to(named, first):
            return self._among_names(
                next(at for at, row in enumerate(self.rows) if row.cells == self.rows[named].cells), named
            )
        if first and self._has_numbers_among_names(first - 1):
            return Header([self.rows[first - 1]], self.rows[first - 1].number + 1, doubtful=True)
        return Header([], self.rows[first].number)

    def _kinds(self, index: int) -> str:
        """In the columns of values. Above plain numbers, a date or a quantity such as `400 nm` is a name."""
        kinds = self.kinds[index].ljust(len(self.block.kinds))
        return "".join(
            TEXT if kinds[at] in DATE + QUANTITY and self.block.kinds[at] == NUMBER else kinds[at]
            for at in self.columns
        )

    def _cells(self, index: int) -> list[str]:
        cells = self.rows[index].cells
        return [cells[column].strip() if column < len(cells) else "" for column in self.columns]

    def _is_full(self, index: int) -> bool:
        return count_values(self._kinds(index)) == len(self.columns)

    def _is_data(self, index: int) -> bool:
        kinds = self._kinds(index)
        if TEXT in kinds:  # a spoilt cell, after a good first one
            return self.kinds[index][0] in VALUES and self.columns[0] == 0
        if len(self.rows[index].cells) <= self.columns[-1]:
            return False
        goes_on = not self.rows[index + 1].apart
        return 2 * count_values(kinds) > len(kinds) or (
            goes_on and bool(kinds.strip()) and not are_units(self._cells(index))
        )

    def _has_names(self, index: int) -> bool:
        kinds = self._kinds(index)
        is_title = count_filled(self.kinds[index]) == 1 < len(self.columns) and (
            self.kinds[index][0] != EMPTY or len(self.columns) > 2
        )
        is_title |= len(self.rows[index].cells) == 1 < len(self.block.kinds.rstrip())
        return 2 * kinds.count(TEXT) >= len(kinds) - kinds.count(GAP) > 0 and not count_values(kinds) and not is_title

    def _is_spoilt_data(self, index: int) -> bool:
        """Words such as `broken` in every column of values, in a row that goes on from those above it."""
        if (
            not any(map(self._has_names, range(max(index - 100, 0), index)))
            and len(self.block.kinds) > 1
            and index < 100
        ):
            return False  # there is no other header
        if count_values(self.kinds[index][len(self.block.kinds) :]) and index and self._has_names(index - 1):
            return True  # a stray delimiter has pushed its numbers to the right
        if self.columns[0] == 0 and len(self.columns) > 1 and len(set(self._cells(index))) > 1:
            return False
        shape = label_shape(self.rows[index].cells[0])
        if index and shape and self.columns[0] > 0 and shape == label_shape(self.rows[self.block.start].cells[0]):
            return not self.rows[index].apart and count_filled(self.kinds[index - 1]) > 1
        needed = 1 if len(self.block.kinds) == 1 or len(self.columns) > len(set(self._cells(index))) == 1 else 3
        above = range(index - needed, index)
        return index >= needed and all(self._is_full(at) and not self.rows[at + 1].apart for at in above)

    def _climb(self) -> tuple[int, int | None]:
        """The first row of data, and the nearest row of names above it."""
        first = self.block.start
        for index in range(first - 1, -1, -1):
            if self._has_names(index) and not self._is_spoilt_data(index):
                return first, index
            if self._is_data(index):
                first = index
            elif first - index > _MOST_ODD_ROWS:
                break
        return first, None

    def _leads_to(self, named: int, first: int) -> bool:
        """Whether these names head the data, and are not one line in a list of details further up."""
        between = range(named + 1, first)
        details = [at for at in between if count_values(self._kinds(at)) and TEXT in self._kinds(at)]
        details = [at for at in details if self.rows[first].apart or not summary_named(self.rows[at].cells[0])]
        is_pair = filled_width(self.rows[named].cells) == 2
        in_list = is_pair and named > 0 and not self.rows[named].apart and count_filled(self.kinds[named - 1]) == 2
        if is_pair and len(self.columns) > 2 and (in_list or between or self.rows[first].apart):
            return False
        if details:
            fills_all = EMPTY not in self._kinds(named) and not self.rows[named + 1].apart
            return len(details) == 1 and fills_all and not in_list and not self._is_even(details[0])
        return not (in_list and any(count_filled(self.kinds[at]) == 1 for at in between))

    def _among_names(self, earliest: int, lowest: int) -> Header:
        """Of several rows of names, the lowest that tells all columns apart. Failing that, two together."""
        lowest = earliest if earliest < lowest else lowest
        stack = [lowest]
        while len(stack) < _TALLEST_HEADER and stack[-1] and not self.rows[stack[-1]].apart:
            if not self._kinds(stack[-1] - 1).strip() or count_filled(self.kinds[stack[-1] - 1]) < min(
                2, len(self.columns)
            ):
                break
            stack.append(stack[-1] - 1)
        names = [index for index in stack if index == stack[-1] or not self._holds_units(index)]
        for index in names:
            cells = self._cells(index)
            is_whole = self._has_names(index) and all(cells) and len(set(cells)) == len(cells)
            if is_whole and count_filled(self.kinds[index]) >= count_filled(self.kinds[names[0]]):
                return Header([self.rows[index]], self.rows[index].number + 1)
        chosen = [index for index in names[:2] if index == names[0] or index == names[0] - 1]
        chosen = chosen if self._has_names(chosen[0]) else [lowest]
        return Header([self.rows[index] for index in reversed(chosen)], self.rows[chosen[0]].number + 1)

    def _holds_units(self, index: int) -> bool:
        """All of them, or half of them where the row above has none."""
        cells = list(filter(None, self._cells(index)))
        units = sum(are_units([cell]) for cell in cells)
        return units == len(cells) or (
            2 * units >= len(cells) and not any(are_units([c]) for c in self._cells(index - 1))
        )

    def _has_numbers_among_names(self, index: int) -> bool:
        """As in `nm,400,500`."""
        kinds = self._kinds(index)
        is_listed = (
            len(kinds) == 2 and index > 0 and not self.rows[index].apart and count_filled(self.kinds[index - 1]) == 2
        )
        return TEXT in kinds and count_values(kinds) > 0 and EMPTY not in kinds[1:] and not is_listed

    def _is_scale(self, index: int, named: int | None) -> bool:
        """Numbers that head the columns: years, even steps, or any beside an empty corner."""
        below = range(index + 1, min(self.block.stop, index + 20))
        corner_is_empty = self.kinds[index][0] == EMPTY and all(self.kinds[at][0] != EMPTY for at in below)
        cells = self._cells(index)[corner_is_empty and self.columns[0] == 0 :]
        if not cells or not all(cells):
            return False
        if (
            named is not None
            and not self.rows[index].apart
            and len(set(self._cells(named)) - {""}) == len(self.columns)
        ):
            return False  # every column has its name already
        numbers = [number_in(cell) for cell in cells]
        others = [[number_in(cell) for cell in self._cells(at)[-len(cells) :]] for at in below]
        if all(map(_is_year, numbers)) and len(set(numbers)) == len(numbers):
            alike = [row for row in others if all(map(_is_year, row))]
            if _step(numbers) in (1, 5, 10):
                alike = [row for row in alike if _step(row) == _step(numbers)]
            if 2 * len(alike) < len(others):
                return True
        if named is not None and self._leads_to(named, index) and not corner_is_empty:
            return False
        rises = all(left < right for left, right in pairwise(numbers))
        if corner_is_empty or self.columns[0] == 0 or len(numbers) < 2 or not below:
            return corner_is_empty and rises
        corner, *shapes = (label_shape(self.rows[at].cells[0]) for at in (index, *below))
        if len(shapes) > 1 and set(shapes).isdisjoint({"", corner}) and not summary_named(self.rows[index].cells[0]):
            return rises  # its label is not one of theirs
        step = _step(numbers)
        return step > 0 and (len(numbers) > 2 or numbers == [1, 2]) and not any(_step(row) == step for row in others)

    def _is_even(self, index: int) -> bool:
        numbers = [number_in(cell) for cell in self._cells(index)[1:]]
        return len(numbers) > 2 and _step(numbers) > 0


def _step(numbers: Sequence[float]) -> float:
    """From each number to the next, or 0 if the steps differ."""
    steps = {round(right - left, 9) for left, right in pairwise(numbers)}
    return steps.pop() if len(steps) == 1 else 0


def _is_year(number: float) -> bool:
    return 1800 <= number <= 2200 and number % 1 == 0
