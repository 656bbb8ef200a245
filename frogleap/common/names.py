"""Forgiving look-up of the names that users type."""

import difflib
import re
from collections.abc import Iterable


def simplified(name: str) -> str:
    """The name without case, spaces, `-`, `_` and `.`. Text pasted from a paper has other dashes."""
    return re.sub(r"[\s\-_.\u2010-\u2015\u2212]", "", name).casefold()


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that this one is most likely a slip for."""
    by_simplified = {simplified(candidate): candidate for candidate in known}
    matches = difflib.get_close_matches(simplified(name[:100]), by_simplified, n=1)
    return by_simplified[matches[0]] if matches else None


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
