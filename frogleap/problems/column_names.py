"""What formulas call the columns of a table, whether it came as a file or as a data frame."""

import re
from collections.abc import Iterable

from frogleap.common.names import distinct
from frogleap.formula.syntax.lexicon import NAME
from frogleap.formula.syntax.vocabulary import KEYWORDS, normal_name

_LONGEST_NAME = 60


def column_names(headers: Iterable[str]) -> list[str]:
    """A name that formulas can use for each header: `Time (s)` gets `Time_s`."""
    wanted = []
    for position, header in enumerate(headers, start=1):
        words = normal_name(header[: 4 * _LONGEST_NAME]).replace("%", " percent ")
        name = "".join(c if re.fullmatch(NAME, f"a{c}") and f"a{c}".isidentifier() else " " for c in words)
        name = "_".join(name.split())[:_LONGEST_NAME] or str(position)
        wanted.append(f"{name}_" if name in KEYWORDS else name if name.isidentifier() else f"column_{name}")
    return distinct(wanted, "_")
