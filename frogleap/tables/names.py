"""Headers -> names that formulas can use."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from frogleap.common.names import simplified
from frogleap.common.wording import unknown
from frogleap.formula.syntax.lexicon import NAME
from frogleap.formula.syntax.vocabulary import KEYWORDS, normal_name
from frogleap.tables.options import unreadable

_LONGEST_NAME = 60


@dataclass(frozen=True)
class Column:
    header: str  # as in the file
    name: str  # as in formulas


def names_for(headers: Iterable[str]) -> list[str]:
    """A name that formulas can use for each header: `Time (s)` gets `Time_s`."""
    wanted = []
    for position, header in enumerate(headers, start=1):
        words = normal_name(header[: 4 * _LONGEST_NAME]).replace("%", " percent ")
        name = "".join(c if re.fullmatch(NAME, f"a{c}") and f"a{c}".isidentifier() else " " for c in words)
        name = "_".join(name.split())[:_LONGEST_NAME] or str(position)
        wanted.append(f"{name}_" if name in KEYWORDS else name if name.isidentifier() else f"column_{name}")
    taken = set(wanted)
    uses: Counter[str] = Counter()
    names = []
    for name in wanted:
        uses[name] += 1
        while uses[name] > 1 and f"{name}_{uses[name]}" in taken:
            uses[name] += 1
        names.append(name if uses[name] == 1 else f"{name}_{uses[name]}")
        taken.add(names[-1])
    return names


def chosen_among(columns: list[Column], asked: Sequence[str]) -> set[Column]:
    known = {simplified(label): column for column in reversed(columns) for label in (column.header, column.name)}
    known |= {column.header: column for column in reversed(columns)} | {column.name: column for column in columns}
    chosen = set()
    for label in asked:
        if not (column := known.get(label) or known.get(simplified(label))):
            raise unreadable(unknown("column", label, [column.name for column in columns[:300]]), field="columns")
        chosen.add(column)
    return chosen
