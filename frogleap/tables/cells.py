"""What kind of thing a cell holds. A kind is one character, so that a row's kinds are a string."""

import re
from collections.abc import Iterable
from functools import lru_cache

from frogleap.tables.dates import moment_in
from frogleap.tables.numbers import number_parts

EMPTY, GAP, TEXT, NUMBER, QUANTITY, DATE = " ", "-", "t", "n", "q", "d"  # a quantity is a number with a word: `5 kg`
VALUES = NUMBER + QUANTITY + DATE

_GAP = re.compile(
    r"""[-–—−?.*…/]+|\#{2,}|(?-i:\#[^\sa-z\d][^\sa-z]{1,14})|Err:[0-9]+|[-+]?(?:nan|nat|inf|infinity|∞|1\.\#\w+)|<na>
    |(?!(?-i:N[adv])$)(?:n[./]?\ ?[adv]|n[./]\ ?[bcmrs]|k\.\ ?a|s[./]d|н[./]д)\.?|null|\\N|none|nil|missing|\(blank\)
    |no\ data|not\ (?:detected|measured|available)|bdl|<?\ ?lo[dq]
    |[<>≤≥＜＞]=?\ ?[-+]?[0-9.,]+(?:e[-+]?[0-9]+)?\ ?\S{0,6}|fehlt|manquant|нет\ данных|欠測|欠損|缺失""",
    re.IGNORECASE | re.VERBOSE,
)
_LONGEST_VALUE = 400


def kind_of(cell: str) -> str:
    return _kind(cell) if len(cell) <= _LONGEST_VALUE else TEXT if cell.strip() else EMPTY


@lru_cache(maxsize=20_000)
def _kind(cell: str) -> str:
    if not (cell := cell.strip()):
        return EMPTY
    if parts := number_parts(cell):
        return QUANTITY if parts["word"] or parts["joined"] else NUMBER
    return GAP if _GAP.fullmatch(cell) else DATE if moment_in(cell) else TEXT


def kinds_of(cells: Iterable[str]) -> str:
    return "".join(map(kind_of, cells))


def count_values(kinds: str) -> int:
    return sum(map(kinds.count, VALUES))


def count_filled(kinds: str) -> int:
    return len(kinds) - kinds.count(EMPTY)
