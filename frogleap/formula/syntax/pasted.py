"""Evens out what comes along when a formula is pasted. The text keeps its length, so columns stay the user's."""

import re
from functools import lru_cache

from frogleap.formula.syntax.latex import without_commands

_LOOKALIKES = {"-": "−–—‐‑‒﹣", "*": "×∗✕⨯", "·": "⋅•∙", "/": "÷∕⁄", "^": "ˆ", "|": "∣", "[": "【", "]": "】"}
_INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u2060\u2061\u2062\ufeff\u00ad"
_PLAIN = (
    {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # the full-width forms of ASCII
    | {ord(odd): ord(plain) for plain, odds in _LOOKALIKES.items() for odd in odds}
    | dict.fromkeys(map(ord, _INVISIBLE), ord(" "))
)
_WRAPPERS = {"$$": "$$", "$": "$", "```": "```", "`": "`", "{\\displaystyle": "}", "{\\textstyle": "}"}
_IDLE_CODE = re.compile(
    r"""
      (?<=,)\ ?ord\ ?=(?!=)
    | \.\.\.(?=\ *+\r?\n)                   # MATLAB continues a line so
    | (?<=\b[pP][iI])\(\)                   # a spreadsheet's PI()
    """,
    re.VERBOSE,
)


def without_lookalikes(text: str) -> str:
    return text if text.isascii() else text.translate(_PLAIN)


@lru_cache(maxsize=1)  # asked for the label, the heading and the formula in turn
def plain_text(text: str) -> str:
    text = without_commands(_unwrapped(without_lookalikes(text)))
    text = _IDLE_CODE.sub(lambda match: " " * len(match[0]), text)
    filled = text.rstrip()
    return filled[:-1].ljust(len(text)) if filled.endswith((".", ",", ";")) else text


def _unwrapped(text: str) -> str:
    filled = text.strip()
    for opening, closing in _WRAPPERS.items():
        if filled.startswith(opening) and filled[len(opening) :].endswith(closing):
            start = text.index(opening) + len(opening)
            return (" " * start + filled[len(opening) : -len(closing)]).ljust(len(text))
    return text
