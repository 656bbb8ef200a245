"""A column of dates or times -> days or seconds from the earliest."""

import math
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from frogleap.common.wording import shown
from frogleap.tables.dates import DOTTED_CLOCK, EPOCH, day_number, moment_in
from frogleap.tables.texts import Texts

_DAY = 86_400
DATE_HEADER = re.compile(r"date|datum|fecha|data\b|\bday\b|yyyy|month|monat|mois|\bmes|дата|日付|日期", re.IGNORECASE)
_TIME_HEADER = re.compile(r"time|zeit|heure|\bh?ora|aika|klo|\btid", re.IGNORECASE)
_SHORT_DATE = re.compile(r"[0-9]{2}([-/])[0-9]{2}\1[0-9]{2}\b")


def days_of_digits(values: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """Days from 1970, if every number spells a date as 20240131, 202401 or 01.2024 do."""
    filled = values[~np.isnan(values)]
    for pattern, digits in (("(....)(..)(..)", 0), ("(....)(..)()", 0), (r"(..?)\.(....)()", 4)):
        days: dict[float, int] = {}
        for value in map(float, filled):
            if value not in days:
                found = re.fullmatch(pattern, f"{value:.{digits}f}") if value == round(value, digits) > 0 else None
                year, month, day = (found.group(2, 1, 3) if digits else found.groups()) if found else ("", "", "")
                if not "1900" <= year < "2100" or (number := day_number(year, month, day or "1")) is None:
                    break
                days[value] = number
        else:
            return np.array([days.get(value, math.nan) for value in values.tolist()]) if len(days) > 1 else None
    return None


def _respelling(header: str, sample: list[str], stated: str | None) -> tuple[Callable[[str], str], str]:
    """Only a whole column shows that 10.10.05 is a time, or that 24-01-05 has the year first. Gives a note too."""
    cells = [(cell.strip(), moment) for cell in sample if (moment := moment_in(cell))]
    are_days = all(moment.day and moment.day[0] is not None for _, moment in cells) and not _TIME_HEADER.search(header)
    if all(DOTTED_CLOCK.fullmatch(cell) for cell, _ in cells) and not (
        stated or are_days or DATE_HEADER.search(header)
    ):
        return (lambda text: text.replace(".", ":")), ""
    if not cells or stated in ("day_first", "month_first"):
        return str, ""
    if stated:
        return _with_century, ""
    others = [moment_in(_with_century(cell)) if _SHORT_DATE.match(cell) else None for cell, _ in cells]
    year_first = [moment.day[0] for moment in others if moment and moment.day and moment.day[0] is not None]
    if len(year_first) < len(cells):
        return str, ""
    readings = [[moment.day[way] if moment.day else None for _, moment in cells] for way in (0, 1)]
    spans = [np.ptp(np.array(days, float)) for days in readings if None not in days]
    start = f"In column {shown(header)}, the year could stand first or last: {shown(cells[0][0])} was read with it"
    if np.ptp(year_first) < min(spans, default=math.inf):  # records mostly lie close together
        return _with_century, f"{start} first. If that is wrong, set `dates` to day_first or month_first."
    return str, f"{start} last. If that is wrong, set `dates` to year_first."


def _with_century(text: str) -> str:
    return ("20" if text < "69" else "19") + text if re.match(r"[0-9]{2}[-/.][0-9]", text) else text


class Counted(NamedTuple):
    values: NDArray[np.float64]
    origin: str


class Dates:
    """One column of dates, times of day, or both."""

    def __init__(
        self, header: str, texts: Texts, rows: Sequence[int], kept: NDArray[np.bool_], stated: str | None
    ) -> None:
        self.header, self.texts, self.rows = header, texts, rows
        respelled, self._doubt = _respelling(header, texts.sample(), stated)
        self._days = np.full((2, len(rows)), math.nan)
        self._seconds = np.full(len(rows), math.nan)
        self._has_seconds = False
        for index, (text, is_kept) in enumerate(zip(texts, kept.tolist(), strict=True)):
            if is_kept and (moment := moment_in(respelled(text))):
                self._seconds[index] = moment.seconds
                self._has_seconds |= moment.has_seconds
                if moment.day:
                    self._days[0, index], self._days[1, index] = moment.day
        self.has_days = not np.isnan(self._days).all()

    def proven_order(self) -> int | None:
        """0 if some cell can only have the day first, 1 if only the month, and None if neither or both occur."""
        fits = [not (np.isnan(self._days[way]) & ~np.isnan(self._days[1 - way])).any() for way in (0, 1)]
        return fits.index(True) if sum(fits) == 1 else None

    def counted(self, order: int | None, usual_order: int, beside_days: bool, notes: list[str]) -> Counted | str:
        """The numbers, or why there are none. `order` is what was stated, or what other columns prove."""
        if np.isnan(self._seconds).all():
            return "It has no values."
        if not self.has_days:
            return self._times(beside_days, notes)
        notes += filter(None, [self._doubt])
        proven = self.proven_order()
        only = [np.flatnonzero(np.isnan(self._days[1 - way]) & ~np.isnan(self._days[way])) for way in (0, 1)]
        if len(only[0]) and len(only[1]):
            first, second = (f"{shown(self.texts[int(cells[0])])} in row {self.rows[cells[0]]}" for cells in only)
            return f"{first} has the day first, but {second} the month. Write all dates one way."
        if order is None:
            order = proven if proven is not None else self._likely_order(usual_order, notes)
        return counted_days(self.header, self._days[order], self._seconds, notes)

    def _likely_order(self, usual: int, notes: list[str]) -> int:
        differing = np.flatnonzero(np.abs(self._days[0] - self._days[1]) > 0)
        if not len(differing):
            return usual
        text = self.texts[int(differing[0])]
        # Records mostly run in order, and at even steps.
        steps = [np.diff(days[~np.isnan(days)]) for days in self._days]
        turns = [min((step < 0).sum(), (step > 0).sum()) for step in steps]
        order = 0 if re.match(r"[0-9]+\.", text) else usual if turns[0] == turns[1] else int(turns[1] < turns[0])
        if turns[0] == turns[1] and "." not in text[:3] and len(steps[0]) > 1:
            spreads = [np.ptp(step) for step in steps]
            order = order if spreads[0] == spreads[1] else int(spreads[1] < spreads[0])
        read = date.fromordinal(EPOCH + int(self._days[order, differing[0]]))
        notes.append(
            f"In column {shown(self.header)}, day and month could be either way round: {shown(text)} was read as "
            f"{read}. If that is wrong, set `dates` to {('month_first', 'day_first')[order]}."
        )
        return order

    def _times(self, beside_days: bool, notes: list[str]) -> Counted:
        seconds = self._seconds.copy()
        filled = ~np.isnan(seconds)
        steps = np.diff(seconds[filled])
        midnights = steps < 0
        remarks = "" if self._has_seconds else " They were read as hours and minutes, not minutes and seconds."
        if midnights.any() and np.nanmax(seconds) <= _DAY:
            longest = max(2 * steps.max(), 3 * 3_600)
            if beside_days:
                remarks += " They are times of day, and start again with each date."
            elif (steps[midnights] + _DAY <= min(longest, _DAY / 2)).all():
                seconds[filled] += _DAY * np.concatenate([[0], np.cumsum(midnights)])
                remarks += " Where they pass midnight, they count on into the next day."
        earliest = int(np.nanargmin(seconds))
        origin = self.texts[earliest]
        notes.append(f"The times of column {shown(self.header)} count seconds from {shown(origin)}.{remarks}")
        return Counted(np.round(seconds - seconds[earliest], 9), origin)


def counted_days(header: str, days: NDArray[np.float64], seconds: NDArray[np.float64], notes: list[str]) -> Counted:
    """In days, or in seconds if there are times of day."""
    earliest = int(np.nanargmin(np.nan_to_num(days * _DAY + seconds, nan=math.inf)))
    start = datetime(1970, 1, 1) + timedelta(days=float(np.nan_to_num(days[earliest])))
    values, unit, origin = days - days[earliest], "days", start.date().isoformat()
    if np.nan_to_num(seconds).any():
        values, unit = np.round(values * _DAY + (seconds - seconds[earliest]), 9), "seconds"
        if start.year < 9999:
            origin = (start + timedelta(seconds=float(np.nan_to_num(seconds[earliest])))).isoformat(" ")
    notes.append(f"The dates of column {shown(header)} count {unit} from {origin}.")
    return Counted(values, origin)
