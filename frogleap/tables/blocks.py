"""Finds the heart of a table among titles and details: the best run of rows that hold the same kinds of cells."""

from collections.abc import Sequence
from dataclasses import dataclass

from frogleap.tables.cells import EMPTY, GAP, TEXT, VALUES, count_filled, count_values


@dataclass
class Block:
    start: int
    stop: int
    kinds: str  # of each column
    weight: float = 0.0

    @property
    def value_columns(self) -> list[int]:
        return [column for column, kind in enumerate(self.kinds) if kind in VALUES]


def best_block(rows: Sequence[str], first_table: bool = False) -> Block | None:
    """`rows` are strings of kinds. With `first_table`, a later header ends the search."""
    blocks: list[Block] = []
    for index, kinds in enumerate(rows):
        if not count_values(kinds):
            if first_table and blocks and kinds.count(TEXT) == count_filled(kinds) > 1:
                break
            continue
        merged = _merged(blocks[-1].kinds, kinds) if blocks and blocks[-1].stop == index else None
        if merged is None:
            blocks.append(Block(index, index, kinds))
        block = blocks[-1]
        block.stop, block.kinds, block.weight = index + 1, merged or kinds, block.weight + _weight(kinds)
    return max(blocks, key=lambda block: block.weight, default=None)


def _weight(kinds: str) -> float:
    """A name with one value is more often a detail, such as `Rate,100`, than a row of data."""
    several = count_values(kinds) > 1
    return (2 if several else 0.4) if TEXT in kinds else (2.5 if several else 1)


def _merged(known: str, kinds: str) -> str | None:
    """The kinds of both, or None where they contradict each other or share no column of values."""
    if known == kinds:
        return known
    width = max(len(known), len(kinds))
    pairs = list(zip(known.ljust(width), kinds.ljust(width), strict=True))
    filled = [(old, new) for old, new in pairs if old not in EMPTY + GAP and new not in EMPTY + GAP]
    if any(old != new for old, new in filled):
        return None
    if not any(old in VALUES for old, _ in filled):
        return None
    return "".join(old if new in EMPTY + GAP and old != EMPTY else new for old, new in pairs)
