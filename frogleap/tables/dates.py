"""Cells -> days or seconds from the earliest."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from frogleap.common.wording import shown
from frogleap.tables.numbers import plain_characters
from frogleap.tables.texts import Texts
from frogleap.tables.words import month_of

_DAY = 86_400
_EPOCH = date(1970, 1, 1).toordinal()
_CLOCK = re.compile(
    r"""(?:^|(?<=[\sT_,]))(?P<early_half>午前|午後|上午|下午|오전|오후)?\s?(?P<hours>[0-9]{1,4}):(?P<minutes>[0-5][0-9])
    (?::(?P<seconds>[0-5][0-9]|60))?(?P<fraction>[.,][0-9]+)?\s?(?P<half>[ap]\.?\ ?m\.?|Uhr|h)?
    \s?(?:Z|UTC|GMT|(?P<zone>(?-i:[A-Z]{2,3}T)))?\s?(?P<offset>[-+][0-9]{2}(?::?[0-9]{2})?)?
    (?:\ (?P<year>[0-9]{4}))?$""",
    re.VERBOSE | re.IGNORECASE,
)
_ZONES = {"CET": 1, "CEST": 2, "BST": 1, "EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5}
_ZONES |= {"MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
_IN_DIGITS = re.compile(r"([0-9]{1,4})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{1,4})\.?")
_MONTH_IN_DIGITS = re.compile(r"(?P<year>[12][0-9]{3})[-/M](?P<month>[01][0-9])|([01]?[0-9])[-/]([12][0-9]{3})")
_EASTERN = re.compile(r"([0-9]{4}) ?[年년] ?([0-9]{1,2}) ?[月월](?: ?([0-9]{1,2}) ?[日일])?(?: ?\(.\))?")
_FILLERS = {"st", "nd", "rd", "th", "er", "de", "del", "of", "г", "r", "at", "um"}
_WEEKDAY = re.compile(r"^[^\W\d]{2,10}(?:-feira)?\.?,? (?=[0-9]+[-/.][0-9]|[0-9]+\.? \D|[^\W\d]+\.? [ 0-9])")

Day = tuple[int | None, int | None]  # from 1970, if the day comes first and if the month does


class Moment(NamedTuple):
    day: Day | None
    seconds: float
    has_seconds: bool = True  # unlike `12:30`, which could be hours or minutes


def moment_in(cell: str) -> Moment | None:
    text = plain_characters(cell).strip()
    if not 4 <= len(text) <= 60:
        return None
    if ":" not in text or not (clock := _CLOCK.search(text)):
        return Moment(day, 0) if (day := _day_in(text)) else None
    hours, minutes, seconds = int(clock["hours"]), int(clock["minutes"]), int(clock["seconds"] or 0)
    if clock["fraction"] and not clock["seconds"]:
        hours, minutes, seconds = 0, hours, minutes
    half = (clock["half"] or clock["early_half"] or "").lower()
    if half not in ("", "uhr", "h"):
        hours = hours % 12 + 12 * (half[0] == "p" or half in ("午後", "下午", "오후"))
    total = 3_600 * hours + 60 * minutes + seconds + float((clock["fraction"] or "0").replace(",", "."))
    if offset := clock["offset"]:
        total -= int(f"{offset[0]}1") * (3_600 * int(offset[1:3]) + 60 * int(offset[3:].lstrip(":") or 0))
    else:
        total -= 3_600 * _ZONES.get(clock["zone"], 0)
    if not (before := text[: clock.start()].rstrip(" T_,")):
        return Moment(None, total, bool(clock["seconds"] or clock["fraction"] or half))
    return Moment(day, total) if (day := _day_in(f"{before} {clock['year'] or ''}".strip())) else None


@lru_cache(maxsize=1_000)
def _day_in(text: str) -> Day | None:
    day = _spelled_day(text) or _spelled_day(_WEEKDAY.sub("", text))
    return None if day == (None, None) else day


def _spelled_day(text: str) -> Day | None:
    if found := _IN_DIGITS.fullmatch(text):
        first, mark, second, last = found.groups()
        if len(first) == 4:
            return _either_way(first, second, last)
        if len(last) == 4 or (len(last) == 2 and (mark != "." or len(second) == 2)):  # 1.2.10 is a version
            return _day_number(last, second, first), _day_number(last, first, second)
        return None
    if found := _MONTH_IN_DIGITS.fullmatch(text):
        return _either_way(found["year"] or found[4], found["month"] or found[3], "1")
    if found := _EASTERN.fullmatch(text):
        return _either_way(found[1], found[2], found[3] or "1")
    words = [word for word in re.findall(r"[^\W\d_]+", text) if word.lower() not in _FILLERS]
    if len(words) != 1 or not (month := month_of(words[0])):
        return None
    match re.findall("[0-9]+", text):
        case [year, day] if len(year) == 4:
            return _either_way(year, month, day)
        case [day, year] if len(year) in (2, 4):
            return _either_way(year, month, day)
        case [year] if len(year) == 4 or re.fullmatch(r"\w+\.?-[0-9]{2}", text):
            return _either_way(year, month, "1")
    return None


def _either_way(year: str, month: str | int, day: str) -> Day:
    number = _day_number(year, month, day)
    return number, number


def _day_number(year: str, month: str | int, day: str) -> int | None:
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900  # as POSIX has it
    try:
        return (
            date(century + int(year), int(month), int(day)).toordinal() - _EPOCH if int(year) + century > 999 else None
        )
    except (ValueError, OverflowError):
        return None


def days_of_digits(values: NDArray[np.float64]) -> NDArray[np.float64] | None:
    """Days from 1970, if every number spells a date as 20240131 does."""
    filled = values[~np.isnan(values)]
    if not len(filled) or not ((filled > 19_000_000) & (filled < 21_000_000) & (filled % 1 == 0)).all():
        return None
    days = {
        value: _day_number((text := f"{value:.0f}")[:4], text[4:6], text[6:]) for value in np.unique(filled).tolist()
    }
    return None if None in days.values() else np.array([days.get(value, math.nan) for value in values.tolist()])


class Counted(NamedTuple):
    values: NDArray[np.float64]
    origin: str


class Dates:
    """One column of dates, times of day, or both."""

    def __init__(self, header: str, texts: Texts, rows: Sequence[int], kept: NDArray[np.bool_]) -> None:
        self.header, self.texts, self.rows = header, texts, rows
        self._days = np.full((2, len(rows)), math.nan)
        self._seconds = np.full(len(rows), math.nan)
        self._has_seconds = False
        for index, (text, is_kept) in enumerate(zip(texts, kept.tolist(), strict=True)):
            if is_kept and (moment := moment_in(text)):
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
        read = date.fromordinal(_EPOCH + int(self._days[order, differing[0]]))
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
