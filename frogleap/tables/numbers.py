"""Cells -> numbers. Whether `1,234` is near one or over a thousand is settled by the other cells, or said aloud."""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from frogleap.common.wording import shown
from frogleap.errors import SpecError
from frogleap.tables.options import unreadable
from frogleap.tables.texts import SEPARATOR, Texts

_CURRENCY = r"(?:US|[ACR]|NZ|HK)?\$|[€£¥₹₩₽₺₪฿₫₴]|(?:CHF|EUR|USD|GBP|Fr\.|kr\.?|Rs\.?)(?=\ )"
_JOINED_UNIT = r"[munμkc]?[smg]|[mμ][lL]|[mk]?[VW]|mA|[kM]?(?:Hz|Pa|Ω)|k?Wh|h|min|ppm|zł|[円元원個个人件]"
_NUMBER = re.compile(
    rf"""(?:'|=")?(?P<sign>[-+])?\ *(?P<early_currency>{_CURRENCY})?\ *(?P<bracket>\()?(?P<currency>{_CURRENCY})?\ *
    (?P<late_sign>-)?(?P<digits>[0-9.,](?:[0-9.,]|[ '’](?=[0-9]{{3}}))*+)
    (?:(?:[eEdD]|\ ?[x×*·]\ ?10\^)(?P<exponent>[-+]?[0-9]+))?(?P<last_sign>-)?
    (?P<unit>\ ?(?:%|{_CURRENCY})|\ ?°[CF]?|\ (?P<word>[^\W\d][\w/^*·°]{{0,9}})|(?P<joined>{_JOINED_UNIT}))?
    (?(bracket)\))"?""",
    re.VERBOSE,
)
_ACCOUNTING_ZERO = re.compile(rf"({_CURRENCY}) *-+|-+ *({_CURRENCY})")
_POWER = re.compile(r"(?<=[x×*·]10)(?=[⁰¹²³⁴-⁹⁻])|(?<=[x×*·] 10)(?=[⁰¹²³⁴-⁹⁻])")
_OTHER_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "\u200b": "", "\u200e": "", "\u200f": "", "٫": ".", "٬": ","}
    | {chr(zero + digit): str(digit) for zero in (0x660, 0x6F0, 0x966) for digit in range(10)}
)
_MARKS = {"point": ".", "comma": ","}
_OTHER_MARK = {".": ",", ",": "."}
_INDIAN_GROUPS = {".": r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}", ",": ""}
_DIGITS = {
    mark: re.compile(
        rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}})+{_INDIAN_GROUPS[mark]})"
        rf"(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    )
    for mark, other in _OTHER_MARK.items()
}
_NOT_PLAIN = re.compile(r"[^-+0-9.,eE \0]")
# A mark that cannot be one between thousands: what follows it is not three digits, or what precedes it no group.
_DECISIVE = {
    mark: re.compile(rf"[{mark}](?:(?![0-9]{{3}}(?![0-9eE]))|(?<=[0-9]{{4}}.)|(?<![0-9].)|(?<=0.)(?<![0-9]0.))")
    for mark in ".,"
}
_LONGEST_NUMBER = 400


def plain_characters(cell: str) -> str:
    """With ASCII for other forms of digits, signs and spaces."""
    return cell if cell.isascii() else unicodedata.normalize("NFKC", cell).translate(_OTHER_SIGNS)


def number_parts(cell: str) -> re.Match[str] | None:
    cell = cell.strip()
    if len(cell) > _LONGEST_NUMBER:
        return None
    if not cell.isascii():
        cell = _POWER.sub("^", cell)
        if re.search("[0-9][⁰¹²³⁴-⁹⁻]", cell):
            return None  # normalizing would turn 10² into 102
        cell = plain_characters(cell)
    if zero := _ACCOUNTING_ZERO.fullmatch(cell):
        cell = f"{zero[1] or zero[2]} 0"
    parts = _NUMBER.fullmatch(re.sub(r"(?<=[0-9][.,])-+(?= |$)", "00", cell) if "-" in cell else cell)  # 12,- is 12
    if not parts or sum(map(bool, parts.group("bracket", "sign", "late_sign", "last_sign"))) > 1:
        return None
    return parts if _possible_marks(parts["digits"]) else None


def _possible_marks(digits: str) -> list[str]:
    return [mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(digits)]


def _unit(parts: re.Match[str]) -> str:
    return (parts["early_currency"] or parts["currency"] or "") + (parts["unit"] or "").strip()


def _value(parts: re.Match[str], mark: str) -> float:
    digits = re.sub(f"[^0-9{mark}]", "", parts["digits"]).replace(",", ".")
    exponent = int(parts["exponent"] or 0) - 2 * (_unit(parts) == "%")
    negative = parts["sign"] == "-" or any(parts.group("bracket", "late_sign", "last_sign"))
    return float(f"{'-' * negative}{digits}e{exponent}")


def number_in(cell: str) -> float:
    """The likeliest value of one cell taken alone, or NaN."""
    parts = number_parts(cell)
    return _value(parts, _possible_marks(parts["digits"])[0]) if parts else math.nan


@dataclass
class Numbers:
    """One column of numbers. Until `settle`, a cell such as `1,234` counts as if its mark were a decimal one."""

    header: str
    texts: Texts
    rows: Sequence[int]
    marks: dict[str, int] = field(default_factory=dict)  # a cell that proves each decimal mark to be in use
    units: dict[str, int] = field(default_factory=lambda: {"": 0})  # a code for each

    def __post_init__(self) -> None:
        self.values = np.full(len(self.rows), math.nan)
        self._unit_codes = np.zeros(len(self.rows), np.uint8)
        self._undecided = {mark: np.zeros(len(self.rows), bool) for mark in ".,"}  # by the mark that they hold
        for start, chunk in self.texts.numbered_chunks():
            if not self._read_plain(start, chunk):
                for index, text in enumerate(chunk.split(SEPARATOR), start):
                    if parts := number_parts(text):
                        self._read_cell(index, parts)

    def refusal(self, index: int, complaint: str, field: str = "body") -> SpecError:
        row = self.rows[index]
        return unreadable(f"Row {row}, column {shown(self.header)}: {shown(self.texts[index])} {complaint}", row, field)

    def _read_plain(self, start: int, chunk: str) -> bool:
        """Most columns hold bare numbers, and can be read without looking at each cell in Python."""
        mark = "," if "," in chunk else "."
        if _NOT_PLAIN.search(chunk) or (mark == "," and "." in chunk):
            return False
        decisive = _DECISIVE[mark].search(chunk)
        cells = chunk.replace(",", ".").split(SEPARATOR)
        try:
            self.values[start : start + len(cells)] = [float(cell or "nan") for cell in cells]
        except ValueError:
            return False
        if decisive:
            self.marks.setdefault(mark, start + chunk.count(SEPARATOR, 0, decisive.start()))
        elif mark in chunk:
            self._undecided[mark][start : start + len(cells)] = ["." in cell for cell in cells]
        return True

    def _read_cell(self, index: int, parts: re.Match[str]) -> None:
        digits = parts["digits"]
        marks = _possible_marks(digits)
        mark = "," if "," in digits and "," in marks else marks[0]
        if len(marks) == 1:
            self.marks.setdefault(mark, index)
        elif mark in digits:
            self._undecided[mark][index] = True
        self.values[index] = _value(parts, mark)
        if unit := _unit(parts):
            self._unit_codes[index] = self.units.setdefault(unit, len(self.units)) if len(self.units) < 255 else 255

    def first_undecided(self) -> tuple[int, str] | None:
        """A cell that both marks would fit, with different values, and the mark that it holds."""
        return min(
            ((int(flags.argmax()), mark) for mark, flags in self._undecided.items() if flags.any()), default=None
        )

    def looks_grouped(self, mark: str) -> bool:
        """As in `950`, `2.900`: no format gives one number three decimals that end in 0, and another none."""
        flags = self._undecided[mark]
        thousandths = np.round(self.values[flags] * 1_000)
        return bool((np.abs(self.values[~flags]) >= 100).any() and (thousandths % 10 == 0).any())

    def settle(self, mark: str) -> None:
        for index in np.flatnonzero(self._undecided[_OTHER_MARK[mark]]).tolist():
            if parts := number_parts(self.texts[index]):
                self.values[index] = _value(parts, mark)

    def settle_unit(self, kept: NDArray[np.bool_], notes: list[str]) -> str | None:
        """Makes gaps of the few cells that have a unit, or lack it. Says why, if the column mixes several."""
        if len(self.units) == 1:
            return None
        filled = kept & ~np.isnan(self.values)
        codes, firsts = np.unique(np.where(filled, self._unit_codes, 0), return_index=True)
        cells = sorted(firsts[codes > 0].tolist())
        if len(cells) > 1:
            first, second = (f"{shown(self.texts[index])} in row {self.rows[index]}" for index in cells[:2])
            return f"{second} has another unit than {first}. Give the whole column in one unit."
        if not cells:
            return None
        unit = list(self.units)[min(int(codes[-1]), len(self.units) - 1)]
        with_unit = filled & (self._unit_codes > 0)
        bare = filled & ~with_unit & (self.values != 0)
        if not re.fullmatch(_CURRENCY, unit):  # accounts show the currency in their first row only
            if with_unit.sum() < bare.sum():
                self.values[with_unit] = math.nan
                return None
            self.values[bare] = math.nan
        done = "divided by 100" if unit == "%" else f"read without {shown(unit)}"
        notes.append(f"The numbers of column {shown(self.header)} were {done}.")
        return None


def settle_marks(columns: Sequence[Numbers], delimiter: str | None, stated: str | None, notes: list[str]) -> None:
    """Each column's decimal mark: as stated, else as its own cells prove, else as the other columns' do.

    A workbook has no delimiter. Its true numbers come with a point, whatever mark those typed as text have.
    """
    proven = {mark for column in columns for mark in column.marks}
    for column in columns:
        if delimiter:
            _check_marks(column, stated)
        if not (undecided := column.first_undecided()):
            continue
        index, written = undecided
        known = set(column.marks) or proven
        is_known = len(known) == 1 and bool(column.marks or not column.looks_grouped(written) or written not in known)
        mark = _MARKS[stated] if stated else min(known) if is_known else _likely_mark(column, delimiter, known)
        is_usual = mark == written and (is_known or (delimiter == "," and not column.looks_grouped(written)))
        column.settle(mark)
        if not stated and not is_usual:
            reading = f"In column {shown(column.header)}, {shown(column.texts[index])} was read as "
            other = "comma" if mark == "." else "point"
            doubt = f". It could be either: if the decimal mark is a {other}, set `decimal`."
            basis = ", going by the decimal mark of other cells." if is_known else doubt
            notes.append(f"{reading}{column.values[index]:.15g}{basis}")


def _check_marks(column: Numbers, stated: str | None) -> None:
    if len(column.marks) > 1:
        first, second = sorted(column.marks.values())
        unlike = f"has another decimal mark than {shown(column.texts[first])} in row {column.rows[first]}"
        raise column.refusal(second, f"{unlike}. Use one mark in the whole column.")
    if stated and (index := column.marks.get(_OTHER_MARK[_MARKS[stated]])) is not None:
        raise column.refusal(index, f"has no decimal {stated}. Leave `decimal` out.")


def _likely_mark(column: Numbers, delimiter: str | None, known: set[str]) -> str:
    index, written = column.first_undecided() or (0, ".")
    if len(known) == 1:
        return min(known)
    if delimiter == ",":
        return "."
    is_money = any(re.fullmatch(_CURRENCY, unit) for unit in column.units)
    if column.looks_grouped(written) or is_money:
        return _OTHER_MARK[written]
    # Semicolons are used where the comma is the decimal mark, and everything else where the point is.
    if written == ("," if delimiter == ";" else "."):
        return written
    text = column.texts[index]
    readings = f"{text.replace(',', '.')} or {text.replace(written, '')}"
    remedy = "Set `decimal` to point or comma, whichever is the file's decimal mark."
    raise column.refusal(index, f"has two readings, {readings}. {remedy}")
