"""Keeps account of the rows that are left out, for the notes and the preview."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from frogleap.common.wording import shown
from frogleap.tables.cells import count_values, kinds_of
from frogleap.tables.rows import Row, filled_width

Reason = Literal[
    "above the table", "below the table", "units", "total", "statistic", "remark", "repeated header", "gap", "asked"
]

_PREVIEWED = 60
_LISTED = 12
_SHOWN_CELLS, _SHOWN_CHARACTERS = 30, 60
_TAKEN_FOR: dict[Reason, tuple[str, str]] = {
    "units": ("units", "units"),
    "total": ("a total", "totals"),
    "statistic": ("a statistic", "statistics"),
    "remark": ("a remark", "remarks"),
    "repeated header": ("a repeated header", "repeated headers"),
}


@dataclass(frozen=True)
class PreviewRow:
    row: int
    role: Literal["header", "data", "left_out"]
    reason: Reason | None
    cells: list[str]


def shown_cells(cells: Sequence[str]) -> list[str]:
    return [cell.strip()[:_SHOWN_CHARACTERS] for cell in cells[: filled_width(cells[:_SHOWN_CELLS])]]


def listed_rows(labels: Sequence[object], count: int) -> str:
    """`row 4`, `rows 4 and 7`, or the first ones and how many more."""
    items = [*map(str, labels[:_LISTED]), *([f"{count - _LISTED:,} more"] if count > _LISTED else [])]
    return f"row {items[0]}" if count == 1 else f"rows {', '.join(items[:-1])} and {items[-1]}"


class Omissions:
    def __init__(self) -> None:
        self._rows: defaultdict[Reason, list[PreviewRow]] = defaultdict(list)
        self._counts: Counter[Reason] = Counter()
        self._with_numbers: Counter[Reason] = Counter()

    def add(self, row: Row, reason: Reason) -> None:
        self._counts[reason] += 1
        if len(self._rows[reason]) < _PREVIEWED:
            self._rows[reason].append(PreviewRow(row.number, "left_out", reason, shown_cells(row.cells)))
        if reason in ("above the table", "below the table") and self._with_numbers[reason] < 2:
            self._with_numbers[reason] += count_values(kinds_of(row.cells[:_SHOWN_CELLS])) > 1

    def add_many(self, rows: Iterable[Row], count: int, reason: Reason) -> None:
        """Only as many of the rows are made as are shown."""
        total = self._counts[reason] + count
        for row, _ in zip(rows, range(_PREVIEWED), strict=False):
            self.add(row, reason)
        self._counts[reason] = total

    def rename(self, old: Reason, new: Reason) -> None:
        rows = self._rows.pop(old, [])
        self.add_many((Row(row.row, row.cells) for row in rows), self._counts.pop(old, 0), new)

    def preview(self) -> list[PreviewRow]:
        """Each reason gets its turn, so that a long list of details does not crowd out a total."""
        turns = sorted(((turn, row.row), row) for rows in self._rows.values() for turn, row in enumerate(rows))
        return [row for _, row in turns[:_PREVIEWED]]

    def notes(self, header_row: int | None) -> list[str]:
        return [self._note(reason, header_row) for reason, count in self._counts.items() if count]

    def _note(self, reason: Reason, header_row: int | None) -> str:
        rows, count = sorted(self._rows[reason], key=lambda row: row.row), self._counts[reason]
        other_table = " More numbers stand there: to read those, set `header_row`." * (self._with_numbers[reason] > 1)
        if reason == "above the table":
            start = (
                f"Row {header_row} was taken for the header. What stands above it"
                if header_row
                else "What stands above the first row of numbers"
            )
            return f"{start} was left out.{other_table}"
        if reason == "below the table":
            rest = f"{count:,} rows below the table were" if count > 1 else "what stands below the table was"
            return f"From row {_labelled(rows[0])} on, {rest} left out.{other_table}"
        listed = listed_rows(
            [_labelled(row) if reason in ("total", "statistic", "remark") else row.row for row in rows], count
        )
        subject = f"R{listed[1:]} {'was' if count == 1 else 'were'}"
        if reason not in _TAKEN_FOR:
            return f"{subject} left out, {'as asked' if reason == 'asked' else 'for having a gap'}."
        remedy = " To keep a row, give it in `keep_rows`." * (reason in ("total", "statistic"))
        return f"{subject} taken for {_TAKEN_FOR[reason][count > 1]}, and left out.{remedy}"


def _labelled(row: PreviewRow) -> str:
    label = next((cell for cell in row.cells if cell), "")
    return f"{row.row} ({shown(label)})" if label and not count_values(kinds_of([label])) else str(row.row)
