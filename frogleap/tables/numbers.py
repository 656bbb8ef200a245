"""Cells -> numbers. Whether `1,234` is near one or over a thousand is settled by the other cells, never by a guess."""

import math
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from frogleap.common.wording import shown
from frogleap.errors import SpecError
from frogleap.tables.options import unreadable

_MISSING = re.compile(r"|[-–—?.]+|#.{0,12}|[-+]?(?:nan|inf|infinity|∞)|n\.?/?a\.?|null|none|missing", re.IGNORECASE)
_NUMBER = re.compile(
    r"""(?:'|=")?(?P<bracket>\()?(?P<sign>[-+])?\ ?(?P<currency>[$€£¥₹])?\ ?(?P<late_sign>-)?
    (?P<digits>[0-9.,](?:[0-9.,]|[ '’](?=[0-9]{3}))*+)(?:[eEdD](?P<exponent>[-+]?[0-9]+))?(?P<last_sign>-)?
    (?P<unit>\ ?[%$€£¥₹]|\ ?°[CF]?|\ [^\W\d][\w/^*·°]{0,9})?(?(bracket)\))"?""",
    re.VERBOSE,
)
_MARKS = {"point": ".", "comma": ","}
_DIGITS = {
    mark: re.compile(rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:(?:[{other} '’])[0-9]{{3}})+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+")
    for mark, other in (".,", ",.")
}
_NOT_PLAIN = re.compile(r"[^-+0-9.,eE \n]")
# A mark that cannot be one between thousands: what follows it is not three digits, or what precedes it no group.
_DECISIVE = {
    mark: re.compile(rf"[{mark}](?:(?![0-9]{{3}}(?![0-9eE]))|(?<=[0-9]{{4}}.)|(?<![0-9].)|(?<=0.)(?<![0-9]0.))")
    for mark in ".,"
}
_LONGEST_NUMBER = 400


def is_missing(cell: str) -> bool:
    return bool(_MISSING.fullmatch(cell.strip()))


def _parts(cell: str) -> re.Match[str] | None:
    if len(cell) > _LONGEST_NUMBER:
        return None
    if not cell.isascii():
        if re.search("[0-9][⁰¹²³⁴-⁹⁻]", cell):
            return None  # normalizing would turn 10² into 102
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-").replace("\u200b", "")
    parts = _NUMBER.fullmatch(cell.strip())
    if not parts or sum(map(bool, parts.group("bracket", "sign", "late_sign", "last_sign"))) > 1:
        return None
    return parts if _possible_marks(parts["digits"]) else None


def _possible_marks(digits: str) -> list[str]:
    return [mark for mark, pattern in _DIGITS.items() if pattern.fullmatch(digits)]


def is_number(cell: str) -> bool:
    return _parts(cell) is not None


@dataclass
class Cells:
    """One column of numbers, as text."""

    header: str
    texts: Sequence[str]
    rows: Sequence[int]
    marks: dict[str, int] = field(default_factory=dict)  # a cell that proves each decimal mark to be in use
    undecided: int | None = None  # a cell that both marks would fit, with different values
    _plain: tuple[str, list[float]] | None = None
    _parts: list[re.Match[str]] = field(default_factory=list)

    def refusal(self, index: int, complaint: str) -> SpecError:
        row = self.rows[index]
        return unreadable(f"Row {row}, column {shown(self.header)}: {complaint}", row)

    def examine(self) -> None:
        """Find which decimal marks the cells allow. Raises SpecError for a cell that is no number."""
        if self._examine_plain():
            return
        for index, text in enumerate(self.texts):
            if not (parts := _parts(text)):
                raise self._not_a_number(index)
            self._parts.append(parts)
            marks = _possible_marks(parts["digits"])
            if len(marks) == 1:
                self.marks.setdefault(marks[0], index)
            elif self.undecided is None and any(mark in parts["digits"] for mark in marks):
                self.undecided = index
            if _unit(parts) != _unit(self._parts[0]):
                unlike = f"{shown(text)} has another unit than {shown(self.texts[0])} in row {self.rows[0]}"
                raise self.refusal(index, f"{unlike}. Give the whole column in one unit, and name it in the header.")
        if len(self.marks) > 1:
            first, second = sorted(self.marks.values())
            unlike = f"{shown(self.texts[second])} has another decimal mark than {shown(self.texts[first])}"
            raise self.refusal(second, f"{unlike} in row {self.rows[first]}. Use one mark in the whole column.")

    def _examine_plain(self) -> bool:
        """Most columns hold bare numbers, and can be read without looking at each cell in Python."""
        joined = "\n".join(self.texts)
        mark = "," if "," in joined else "."
        if _NOT_PLAIN.search(joined) or (mark == "," and "." in joined):
            return False
        with suppress(ValueError):
            texts = self.texts if mark == "." else [text.replace(",", ".") for text in self.texts]
            self._plain = mark, list(map(float, texts))
            if decisive := _DECISIVE[mark].search(joined):
                self.marks[mark] = min(joined.count("\n", 0, decisive.start()), len(texts) - 1)
            elif mark in joined:
                self.undecided = next(index for index, text in enumerate(self.texts) if mark in text)
        return self._plain is not None

    def _not_a_number(self, index: int) -> SpecError:
        text = self.texts[index].strip()
        found = f"{shown(text)} is not a number" if text else "the cell is empty"
        remedy = "Put a number there, remove the row, or choose other columns with `columns`."
        return self.refusal(index, f"{found}, although the column holds numbers. {remedy}")

    def numbers(self, mark: str, notes: list[str]) -> list[float]:
        if self._plain and (self._plain[0] == mark or self.undecided is None):
            numbers = self._plain[1]
        else:
            all_parts = self._parts or [parts for parts in map(_parts, self.texts) if parts]
            numbers = [_value(parts, mark) for parts in all_parts]
            if len(numbers) < len(self.texts):
                raise self._not_a_number(next(i for i, text in enumerate(self.texts) if not is_number(text)))
            if unit := _unit(all_parts[0]):
                done = "divided by 100" if unit == "%" else f"read without {shown(unit)}"
                notes.append(f"The numbers of column {shown(self.header)} were {done}.")
            if self.undecided is not None and mark not in self.texts[self.undecided]:
                example = f"{shown(self.texts[self.undecided])} was read as {numbers[self.undecided]:.15g}"
                notes.append(f"In column {shown(self.header)}, {example}, going by the decimal mark of other cells.")
        if not all(map(math.isfinite, numbers)):
            index = next(index for index, number in enumerate(numbers) if not math.isfinite(number))
            raise self.refusal(index, f"{shown(self.texts[index])} is too large. The largest number is about 1.8e308.")
        return numbers


def _unit(parts: re.Match[str]) -> str:
    return (parts["currency"] or "") + (parts["unit"] or "").strip()


def _value(parts: re.Match[str], mark: str) -> float:
    digits = re.sub(f"[^0-9{mark}]", "", parts["digits"]).replace(",", ".")
    exponent = int(parts["exponent"] or 0) - 2 * (_unit(parts) == "%")
    negative = parts["sign"] == "-" or any(parts.group("bracket", "late_sign", "last_sign"))
    return float(f"{'-' * negative}{digits}e{exponent}")


def decimal_marks(columns: Sequence[Cells], delimiter: str, stated: str | None) -> list[str]:
    """Each column's decimal mark: as stated, else as its own cells prove, else as the other columns' do."""
    proven = {mark for column in columns for mark in column.marks}
    marks = []
    for column in columns:
        own = next(iter(column.marks), None)
        if stated and own and own != _MARKS[stated]:
            index = column.marks[own]
            raise column.refusal(index, f"{shown(column.texts[index])} has no decimal {stated}. Leave `decimal` out.")
        marks.append(own or (_MARKS[stated] if stated else _likely_mark(column, proven, delimiter)))
    return marks


def _likely_mark(column: Cells, proven: set[str], delimiter: str) -> str:
    if column.undecided is None:
        return "."
    text = column.texts[column.undecided].strip()
    written = "," if "," in text else "."
    if len(proven) == 1:
        return next(iter(proven))
    # Semicolons are used where the comma is the decimal mark, and everything else where the point is.
    if written == ("," if delimiter == ";" else "."):
        return written
    readings = f"{text.replace(',', '.')} or {text.replace(written, '')}"
    remedy = "Set `decimal` to point or comma, whichever is the file's decimal mark."
    raise column.refusal(column.undecided, f"{shown(text)} has two readings, {readings}. {remedy}")
