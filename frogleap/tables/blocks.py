"""Finds the heart of a table among titles and details: the best run of rows that hold the same kinds of cells."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from frogleap.tables.cells import EMPTY, GAP, TEXT, VALUES, count_filled, count_values

_HEADER_WEIGHT = 2.5  # as much as a row of data


@dataclass
class Block:
    start: int
    stop: int
    kinds: str  # of each column
    weight: float = 0.0

    @property
    def value_columns(self) -> list[int]:
        return [column for column, kind in enumerate(self.kinds) if kind in VALUES]


def best_block(rows: Sequence[str], first_table: bool = False, apart: Collection[int] = ()) -> Block | None:
    """`rows` are strings of kinds; `apart` are those below an empty one. With `first_table`, a header ends it."""
    blocks: list[Block] = []
    for index, kinds in enumerate(rows):
        if not count_values(kinds):
            if first_table and blocks and _are_names(kinds):
                break
            continue
        merged = _merged(blocks[-1].kinds, kinds) if blocks and blocks[-1].stop == index else None
        if merged is None or (blocks[-1].start == index - 1 and len(rows[index - 1]) < len(kinds)):
            merged = None  # a short first row is rather a count of those that follow
            blocks.append(Block(index, index, kinds))
        block = blocks[-1]
        block.stop, block.kinds, block.weight = index + 1, merged or kinds, block.weight + _weight(kinds)
    first_names = next((index for index, kinds in enumerate(rows) if _are_names(kinds)), None)
    for block in blocks:
        above = block.start - 1
        # Names amid a list of details head nothing, unless no other names come before them.
        fits = above >= 0 and _are_names(rows[above]) and len(rows[above]) >= len(block.kinds.rstrip())
        if fits and (above in apart or above == first_names):
            block.weight += min(2 * block.weight, _HEADER_WEIGHT)
    return max(blocks, key=lambda block: block.weight, default=None)


def _are_names(kinds: str) -> bool:
    return kinds.count(TEXT) == count_filled(kinds) > 1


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
