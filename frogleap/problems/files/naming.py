"""A file's names may be any text. Formulas need identifiers, and an answer needs names that differ."""

import re

from frogleap.common.names import distinct
from frogleap.formula.syntax.vocabulary import KEYWORDS

_LONGEST = 190  # a spec's names may have 200 characters, which leaves room to number a repeat


def one_line(name: str) -> str:
    name = name[:_LONGEST]
    return name if name.isprintable() else "".join(c if c.isprintable() else " " for c in name)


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
