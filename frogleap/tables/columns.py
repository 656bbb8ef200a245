"""The rows of a table -> its numbers, dates and labels, less totals and whatever else is not data."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from frogleap.common.wording import shown
from frogleap.limits import Limits
from frogleap.tables.arithmetic import Floats
from frogleap.tables.body import Body, check_size
from frogleap.tables.cells import DATE, EMPTY, GAP, NUMBER, QUANTITY, TEXT, kind_of, kinds_of
from frogleap.tables.clues import find_clues
from frogleap.tables.layout import Layout
from frogleap.tables.names import Column, chosen_among, names_for
from frogleap.tables.numbers import Numbers, settle_marks
from frogleap.tables.omissions import Omissions, Reason, listed_rows
from frogleap.tables.options import Options, unreadable
from frogleap.tables.summaries import find_summaries
from frogleap.tables.timelines import DATE_HEADER, Dates, counted_days, days_of_digits

_SUMMED_COLUMNS = 12
_MOST_NOTED_COLUMNS = 20
_STAND_INS = (-999, -9999, -99999, -999.9, -999.25, -999.99, -9999.9)


class Columns:
    """Each dictionary is keyed by a column's position."""

    def __init__(self, body: Body, layout: Layout, options: Options, left_out: Omissions, notes: list[str]) -> None:
        self.body, self.layout, self.options, self.left_out, self.notes = body, layout, options, left_out, notes
        headers = [" ".join(header.split()) for header in layout.names]
        self.all = [Column(*pair) for pair in zip(headers, names_for(headers), strict=True)]
        chosen = chosen_among(self.all, options.columns)
        self.chosen = {position for position, column in enumerate(self.all) if column in chosen}
        self.kinds = [self._kind(position) for position in range(len(headers))]
        self.kept = np.ones(len(body.rows), bool)
        self.values: dict[int, Floats] = {}  # NaN is a gap
        self.origins: dict[int, str] = {}
        self.reasons: dict[int, str] = {}  # why the others have no values

    def title(self, position: int) -> str:
        return self.all[position].header or self.all[position].name

    def _is_wanted(self, position: int) -> bool:
        return not self.chosen or position in self.chosen

    def _kind(self, position: int) -> str:
        counts = Counter(kinds_of(self.body.columns[position].sample()).replace(QUANTITY, NUMBER))
        kind = max((NUMBER, DATE), key=counts.__getitem__)
        if counts[kind] and (counts[kind] >= counts[TEXT] or position in self.chosen):
            return kind
        return TEXT if counts[TEXT] else GAP if counts[GAP] else EMPTY

    def read(self, limits: Limits) -> None:
        numeric = [position for position, kind in enumerate(self.kinds) if kind == NUMBER]
        wanted = [position for position in numeric if self._is_wanted(position)]
        check_size(len(wanted) * (len(self.kept) - 1_000), limits)
        # A column that was not asked for still shows which rows are totals.
        helping = [position for position in numeric[:_SUMMED_COLUMNS] if not self._is_wanted(position)]
        helping = helping[: max(limits.max_data_values // len(self.kept), 1)]
        numbers = {
            at: Numbers(self.title(at), self.body.columns[at], self.body.rows) for at in sorted(wanted + helping)
        }
        settle_marks([numbers[at] for at in wanted], self.layout.source.delimiter, self.options.decimal, self.notes)
        self._leave_out_summaries(numbers)
        self.leave_out(self._indices_of(self.options.skip_rows), "asked")
        for position in wanted:
            self._take_numbers(position, numbers[position])
        check_size(len(self.values) * int(self.kept.sum()), limits)
        if not self.options.matrix:
            self._take_dates(room=limits.max_data_values // max(int(self.kept.sum()), 1) - len(self.values))
        self.values = dict(sorted(self.values.items()))
        for position in range(len(self.all)):
            if position not in self.values and position not in self.reasons:
                self.reasons[position] = self._why_no_values(position)

    def _indices_of(self, rows: Collection[int]) -> list[int]:
        indices: list[int] = np.flatnonzero(np.isin(self.body.rows, [row for row in rows if row < 2**62])).tolist()
        return indices

    def leave_out(self, indices: Collection[int], reason: Reason) -> None:
        indices = [index for index in sorted(indices) if self.kept[index]]
        self.left_out.add_many(map(self.body.row, indices), len(indices), reason)
        self.kept[indices] = False

    def _leave_out_summaries(self, numbers: dict[int, Numbers]) -> None:
        if not numbers:
            return
        first = next(position for position, kind in enumerate(self.kinds) if kind != EMPTY)
        labels = [texts for texts, kind in zip(self.body.columns, self.kinds, strict=True) if kind in (TEXT, DATE)]
        key = numbers.get(first)
        clues = find_clues(labels, key.texts if key else None, np.isnan(key.values) if key else ~self.kept)
        values = np.column_stack([column.values for column in list(numbers.values())[:_SUMMED_COLUMNS]])
        findings = find_summaries(values, clues, self.body.breaks, set(self._indices_of(self.options.keep_rows)))
        for reason in dict.fromkeys(findings.left_out.values()):
            self.leave_out([index for index, found in findings.left_out.items() if found == reason], reason)
        rows = [self.body.rows[index] for index in sorted(findings.suspects)]
        if rows := [row for row in rows if row not in self.options.skip_rows]:
            self.notes.append(
                f"Kept as data, but perhaps a total, a statistic or a detail: {listed_rows(rows, len(rows))}. "
                "To leave a row out, give it in `skip_rows`."
            )

    def _take_numbers(self, position: int, numbers: Numbers) -> None:
        if mixed := numbers.settle_unit(self.kept, self.notes):
            return self._give_up(position, mixed)
        if len(huge := np.flatnonzero(np.isinf(numbers.values) & self.kept)):
            raise numbers.refusal(int(huge[0]), "is too large. The largest number is about 1.8e308.")
        values = self.values[position] = np.where(self.kept, numbers.values, np.nan)
        title = shown(numbers.header)
        if (days := days_of_digits(values)) is not None:
            if DATE_HEADER.search(numbers.header):
                counted = counted_days(numbers.header, days, np.zeros(len(days)), self.notes)
                self.values[position], self.origins[position] = counted
            else:
                self.notes.append(f"Column {title} was read as numbers. If it holds dates, write them as 2024-01-31.")
        elif (lowest := np.fmin.reduce(values)) in _STAND_INS and not ((values < lowest / 2) & (values > lowest)).any():
            self.notes.append(
                f"In column {title}, {lowest:g} was read as a number. If it marks a gap, empty its cells."
            )
        return None

    def _give_up(self, position: int, reason: str) -> None:
        """A column that cannot be read stops the file only if it was asked for."""
        if position in self.chosen:
            raise unreadable(f"Column {shown(self.title(position))}: {reason}")
        self.reasons[position] = reason
        self.notes.append(f"Column {shown(self.title(position))} was left out. {reason}")

    def _take_dates(self, room: int) -> None:
        positions = [at for at, kind in enumerate(self.kinds) if kind == DATE and self._is_wanted(at)]
        for position in positions[max(room, 0) :]:
            self._give_up(position, "Its dates would make more numbers than max_data_values allows.")
        dates = {
            at: Dates(self.title(at), self.body.columns[at], self.body.rows, self.kept, self.options.dates)
            for at in positions[: max(room, 0)]
        }
        proven = {column.proven_order() for column in dates.values()} - {None}
        order = proven.pop() if len(proven) == 1 else None
        if self.options.dates:
            order = int(self.options.dates == "month_first")
        usual = int(self.layout.source.delimiter != ";")  # semicolons go with the day first
        has_days = any(column.has_days for column in dates.values())
        # A program that has not asked for gaps, and gets none among the numbers, may be unable to take a null.
        takes_gaps = bool(self.options.gaps or self.chosen) or any(map(self._has_gaps, self.values.values()))
        for position, column in dates.items():
            notes: list[str] = []
            counted = column.counted(order, usual, has_days, notes)
            if isinstance(counted, str):
                self._give_up(position, counted)
            elif self._has_gaps(counted.values) and not takes_gaps:
                self._give_up(
                    position, "Some of its dates are missing. To read it even so, set `gaps` to keep or drop."
                )
            else:
                self.values[position], self.origins[position] = counted
                self.notes += notes

    def _has_gaps(self, values: Floats) -> bool:
        return bool((np.isnan(values) & self.kept).any())

    def _why_no_values(self, position: int) -> str:
        if not self._is_wanted(position):
            return "It was not asked for."
        if self.kinds[position] in (EMPTY, GAP):
            return "It has no values."
        texts = self.body.columns[position]
        if self.kinds[position] == TEXT and 4 * kinds_of(sample := texts.sample()).count(NUMBER) >= len(sample):
            title = shown(self.title(position))
            self.notes.append(
                f"Column {title} holds more text than numbers. To read its numbers, name it in `columns`."
            )
        index = next((index for index, text in enumerate(texts) if kind_of(text) in (TEXT, DATE)), 0)
        return f"It holds text, such as {shown(texts[index])} in row {self.body.rows[index]}."

    def settle_gaps(self) -> None:
        gaps = {at: np.flatnonzero(np.isnan(values) & self.kept) for at, values in self.values.items()}
        gaps = {position: indices for position, indices in gaps.items() if len(indices)}
        if gaps and self.options.gaps == "refuse":
            index, position = min((int(indices[0]), position) for position, indices in gaps.items())
            text, row = self.body.columns[position][index], self.body.rows[index]
            found = f"{shown(text)} is not a number" if text else "the cell is empty"
            remedy = "Put a number there, choose other `columns`, or set `gaps` to keep or drop."
            raise unreadable(f"Row {row}, column {shown(self.title(position))}: {found}. {remedy}", row)
        for position, indices in list(gaps.items())[:_MOST_NOTED_COLUMNS]:
            self.notes.append(self._gap_note(position, indices.tolist()))
        if len(gaps) > _MOST_NOTED_COLUMNS:
            self.notes.append(f"{len(gaps) - _MOST_NOTED_COLUMNS:,} more columns have gaps.")
        if gaps and self.options.gaps == "drop":
            self.leave_out(np.unique(np.concatenate(list(gaps.values()))).tolist(), "gap")

    def _gap_note(self, position: int, indices: list[int]) -> str:
        texts = self.body.columns[position]
        # A cell that may be a mistyped number matters more than the thousandth empty one.
        shown_first = sorted(indices[:10_000], key=lambda index: kind_of(texts[index]) in (EMPTY, GAP))[:12]
        cells = [
            f"{self.body.rows[at]} ({shown(texts[at])})" if texts[at] else self.body.rows[at]
            for at in sorted(shown_first)
        ]
        gaps = "a gap" if len(indices) == 1 else "gaps"
        return f"Column {shown(self.title(position))} has {gaps} in {listed_rows(cells, len(indices))}."
