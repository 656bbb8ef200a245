"""Pieces of the messages that refuse an input."""

import json
import reprlib
from collections.abc import Collection
from typing import Any

from frogleap.common.names import nearest

_LONGEST_TEXT = 60


def printable(text: str) -> str:
    """The text, shortened, with escapes for whatever a terminal, JSON or a database would trip over."""
    start = "".join(c if c.isprintable() else json.dumps(c)[1:-1] for c in text[:_LONGEST_TEXT])
    return start + ("..." if len(text) > _LONGEST_TEXT else "")


class _JsonRepr(reprlib.Repr):
    def repr1(self, x: Any, level: int) -> str:
        if isinstance(x, str):
            return f'"{printable(x)}"'
        if x is None or isinstance(x, bool | float):
            return json.dumps(x).removesuffix(".0")
        if isinstance(x, int) and abs(x) > 10**30:
            return "a number of more than 30 digits"
        return super().repr1(list(x) if isinstance(x, tuple) else x, level)


_REPR = _JsonRepr()
_REPR.maxlevel = 2


def shown(value: Any) -> str:
    """A received value as the user would have typed it, at a length that fits in a sentence."""
    return _REPR.repr(value)


def unknown(kind: str, name: str, known: Collection[str], always_list: bool = False) -> str:
    """Refuses a name, and offers the nearest known one or, failing that, all of them.

    `always_list` is for names where the nearest may well be something else, as `ackley` is for `levy`.
    """
    refusal = f"There is no {kind} {shown(name)}."
    if not known:
        return f"{refusal} Remove it."
    listed = ", ".join(printable(candidate) for candidate in list(known)[:25]) + (", ..." if len(known) > 25 else "")
    if suggestion := nearest(name, known):
        return f"{refusal} Did you mean {shown(suggestion)}?" + (f" There are: {listed}." if always_list else "")
    return f"{refusal} Use one of: {listed}."
