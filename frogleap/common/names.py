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
