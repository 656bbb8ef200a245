"""The text and the binary form of an .nl file hold the same letters and numbers in the same order."""

import re
import struct
from typing import Protocol

from frogleap.common.wording import shown
from frogleap.problems.files.draft import Misread, number

_CUT_SHORT = "The .nl file stops in the middle of a segment. Send all of it, as it was written."
_BETWEEN = r"(?:\s++|#.*+)*+"
_LETTER = re.compile(rf"{_BETWEEN}(\S?)")
_WORD = re.compile(rf"{_BETWEEN}([^\s#]*+)")
_REMARK = re.compile(r"[^\S\n]*+#(.*)")
_WHOLE = re.compile(r"[+-]?[0-9]{1,18}")


class Source(Protocol):
    def letter(self) -> str:
        """Empty at the end of the file."""

    def whole(self, short: bool = False) -> int: ...

    def real(self) -> float: ...

    def name(self) -> str: ...

    def remark(self) -> str:
        """The comment that ends this line, where writers can put names."""

    def line(self) -> int | None: ...


class TextSource:
    def __init__(self, text: str, start: int) -> None:
        self._text, self._at = text, start

    def _take(self, pattern: re.Pattern[str]) -> str:
        if not (match := pattern.match(self._text, self._at)):
            return ""
        self._at = match.end()
        return match[1]

    def letter(self) -> str:
        return self._take(_LETTER)

    def whole(self, short: bool = False) -> int:
        if not _WHOLE.fullmatch(word := self.name()):
            raise Misread(f"A whole number is needed here; received {shown(word)}. Write the .nl file again.")
        return int(word)

    def real(self) -> float:
        return number(self.name())

    def name(self) -> str:
        if not (word := self._take(_WORD)):
            raise Misread(_CUT_SHORT)
        return word

    def remark(self) -> str:
        return self._take(_REMARK).strip()

    def line(self) -> int | None:
        return self._text.count("\n", 0, self._at) + 1 if self._at < len(self._text) else None


class BinarySource:
    def __init__(self, content: bytes, start: int, big_endian: bool) -> None:
        self._content, self._at = content, start
        self._order = ">" if big_endian else "<"

    def _take(self, size: int) -> bytes:
        if not 0 <= size <= len(self._content) - self._at:
            raise Misread(_CUT_SHORT)
        self._at += size
        return self._content[self._at - size : self._at]

    def letter(self) -> str:
        return self._take(1).decode("latin-1") if self._at < len(self._content) else ""

    def whole(self, short: bool = False) -> int:
        return int(struct.unpack(self._order + ("h" if short else "i"), self._take(2 if short else 4))[0])

    def real(self) -> float:
        (value,) = struct.unpack(self._order + "d", self._take(8))
        if value != value:
            raise Misread("The .nl file holds NaN where a number is needed. Mend the model's data.")
        return float(value)

    def name(self) -> str:
        return self._take(self.whole()).decode(errors="replace")

    def remark(self) -> str:
        return ""

    def line(self) -> int | None:
        return None
