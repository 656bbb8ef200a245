"""A file's names may be any text. Formulas need identifiers, and an answer needs names that differ."""

import re
from collections.abc import Iterable

from frogleap.formula.syntax.vocabulary import KEYWORDS

_LONGEST = 190  # a spec's names may have 200 characters, which leaves room to number a repeat


def one_line(name: str) -> str:
    name = name[:_LONGEST]
    return name if name.isprintable() else "".join(c if c.isprintable() else " " for c in name)


def distinct(names: Iterable[str], joint: str = " #") -> list[str]:
    """The first of each name stays as it is, and a repeat is numbered."""
    result = list(names)
    taken = set(result)
    if len(taken) < len(result):
        counts: dict[str, int] = {}
        for index, name in enumerate(result):
            count = counts[name] = counts.get(name, 0) + 1
            if count > 1:
                while f"{name}{joint}{count}" in taken:
                    count = counts[name] = count + 1
                result[index] = f"{name}{joint}{count}"
                taken.add(result[index])
    return result


def identifiers(names: list[str]) -> list[str]:
    """Names that need no change come first in the choice, so that none of them is given to another."""
    plain = [_identifier(name) for name in names]
    order = sorted(range(len(names)), key=lambda index: plain[index] != names[index])
    for index, name in zip(order, distinct([plain[index] for index in order], "_"), strict=True):
        plain[index] = name
    return plain


def _identifier(name: str) -> str:
    plain = name if name.isascii() and name.isidentifier() else re.sub(r"[^A-Za-z0-9]+", "_", name).strip("_")
    return plain if plain.isidentifier() and plain not in KEYWORDS else f"v_{plain}"
