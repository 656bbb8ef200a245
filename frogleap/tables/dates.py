"""A cell -> the date or time that it spells."""

import re
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from frogleap.tables.numbers import plain_characters
from frogleap.tables.words import month_of

EPOCH = date(1970, 1, 1).toordinal()
_CLOCK = re.compile(
    r"""(?:^|(?<=[\sT_,]))(?P<early_half>午前|午後|上午|下午|오전|오후)?\s?(?P<hours>[0-9]{1,4}):(?P<minutes>[0-5][0-9])
    (?::(?P<seconds>[0-5][0-9]|60))?(?P<fraction>[.,][0-9]+)?\s?(?P<half>[ap]\.?\ ?m\.?|Uhr|h)?
    \s?(?:Z|UTC|GMT|(?P<zone>(?-i:[A-Z]{2,3}T)))?\s?(?P<offset>[-+][0-9]{2}(?::?[0-9]{2})?)?
    (?:\ (?P<year>[0-9]{4}))?$""",
    re.VERBOSE | re.IGNORECASE,
)
_ZONES = {"CET": 1, "CEST": 2, "BST": 1, "EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5}
_ZONES |= {"MST": -7, "MDT": -6, "PST": -8, "PDT": -7}
DOTTED_CLOCK = re.compile(r"[0-2]?[0-9]\.[0-5][0-9]\.[0-5][0-9]")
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
        if day := _day_in(text):
            return Moment(day, 0)
        return moment_in(text.replace(".", ":", 2)) if DOTTED_CLOCK.fullmatch(text) else None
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
            day = day_number(last, second, first), day_number(last, first, second)
            return _either_way(first, second, last) if day == (None, None) and len(last) == 2 and mark != "." else day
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
    number = day_number(year, month, day)
    return number, number


def day_number(year: str, month: str | int, day: str) -> int | None:
    century = 0 if len(year) == 4 else 2000 if int(year) < 69 else 1900  # as POSIX has it
    try:
        return (
            date(century + int(year), int(month), int(day)).toordinal() - EPOCH if int(year) + century > 999 else None
        )
    except (ValueError, OverflowError):
        return None
