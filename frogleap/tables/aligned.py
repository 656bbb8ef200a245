"""Cuts lines whose cells are set apart by spaces, where names hold spaces too and a gap is only more space."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from frogleap.tables.blocks import Block, best_block
from frogleap.tables.cells import NUMBER, TEXT, count_values, kind_of, kinds_of
from frogleap.tables.rows import MOST_COLUMNS

_WORD = re.compile(r'"[^"]*"(?!\S)|[^ \t\u3000]+')
_PHRASE = re.compile(r'"[^"]*"(?!\S)|[^ \t\u3000]+(?: [^ \t\u3000"][^ \t\u3000]*)*')
_STAMPED_WORD = re.compile(rf"[0-9][-/.0-9]{{5,9}} [0-9]+:[^ \t]+(?: [AP]M)?|{_WORD.pattern}")  # a date with its time
_NAME = re.compile(r"[^ \t\u3000]+(?: (?:\([^)]*\)|\[[^]]*\]|/ [^ \t\u3000]+))?")  # with its unit

Span = tuple[int, int]


def _cut(pattern: re.Pattern[str], line: str) -> list[str]:
    cells: list[str] = pattern.findall(line)
    return [cell.strip('"') for cell in cells] if '"' in line else cells


def words_of(line: str) -> list[str]:
    return _cut(_WORD, line)


def aligned_splitter(head: list[str], first_table: bool) -> Callable[[str], list[str]]:
    lines = [line.expandtabs() for line in head if line.strip() and not re.match(r"\s*(?:[#%]|[-=+ ]+$)", line)]
    if any(len(line) > MOST_COLUMNS for line in lines):
        return words_of
    by_words, by_phrases = (
        best_block([kinds_of(_cut(way, line)) for line in lines], first_table) for way in (_WORD, _PHRASE)
    )
    if not by_words:
        return words_of
    if count := _columns_after_row_names(lines, by_words):
        return lambda line: _with_row_name(line, count)
    pattern, block = _WORD, by_words
    if by_phrases and _phrases_are_cells(lines, by_words, by_phrases):
        pattern, block = _PHRASE, by_phrases
    elif len(_STAMPED_WORD.findall(lines[block.start])) == len(words_of(_line_above(lines, block))) < len(block.kinds):
        pattern = _STAMPED_WORD
    rows = [list(pattern.finditer(line)) for line in lines[_top(lines, block) : _bottom(lines, block)]]
    usual = max(len(pattern.findall(line)) for line in lines[block.start : block.stop])
    # The best run may lack a column that is mostly empty.
    named = len(_PHRASE.findall(_line_above(lines, block)))
    width = named if named > usual and any(len(row) == named for row in rows) else usual
    full = [row for row in rows if len(row) == width]
    spans = [(min(row[at].start() for row in full), max(row[at].end() for row in full)) for at in range(width)]
    is_aligned = all(left[1] < right[0] for left, right in pairwise(spans)) and any(
        "  " in line.strip() for line in [_line_above(lines, block), *lines[block.start : block.stop]]
    )
    return _Splitter(pattern, width, spans if is_aligned else []).cells


def _columns_after_row_names(lines: list[str], block: Block) -> int:
    """As R and pandas print a table: each name ends where its cells do, and the rows' names have none above them."""
    header = _line_above(lines, block)
    ends = {word.end() for word in _WORD.finditer(header)}
    for line in lines[_top(lines, block) : _bottom(lines, block)]:
        cells = [word.end() for word in _WORD.finditer(line)]
        if not header.startswith(" ") or len(cells) <= len(ends) or set(cells[-len(ends) :]) != ends:
            return 0
    return len(ends)


def _with_row_name(line: str, count: int) -> list[str]:
    words = words_of(line)
    return [" ".join(words[:-count]), *words[-count:]] if len(words) > count or line[:1] == " " else [line]


def _has_values(line: str) -> bool:
    return bool(count_values(kinds_of(words_of(line))))


def _top(lines: list[str], block: Block) -> int:
    return next((index for index in range(block.start, 0, -1) if not _has_values(lines[index - 1])), block.start)


def _bottom(lines: list[str], block: Block) -> int:
    return next((index for index in range(block.stop, len(lines)) if not _has_values(lines[index])), len(lines))


def _line_above(lines: list[str], block: Block) -> str:
    top = _top(lines, block)
    return lines[top - 1] if top else ""


def _phrases_are_cells(lines: list[str], by_words: Block, by_phrases: Block) -> bool:
    """Whether single spaces stand inside cells, as in `New York   8.3`."""
    if len(by_phrases.kinds) < 2:
        return False
    for line in lines[by_phrases.start : by_phrases.stop]:
        for cell in _cut(_PHRASE, line):
            if kind_of(cell) == TEXT and kinds_of(words_of(cell)).count(NUMBER) > 1:
                return False
    header = _line_above(lines, by_phrases)
    if len(_PHRASE.findall(header)) == len(by_phrases.kinds):
        return True
    longer = (by_phrases.stop - by_phrases.start) - (by_words.stop - by_words.start)
    return longer > 0 or (longer == 0 and len(_NAME.findall(header)) < len(by_words.kinds))


@dataclass(frozen=True)
class _Splitter:
    pattern: re.Pattern[str]
    width: int
    spans: list[Span]  # of the columns, if they are aligned

    def cells(self, line: str) -> list[str]:
        cells = _cut(self.pattern, line)
        if len(cells) == self.width and NUMBER in map(kind_of, cells[-1:]):
            return cells
        line = line.expandtabs()
        if comment := re.match(r"\s*[#%]+(?![0-9A-Z/]+\b)", line):
            names = self._names(" " * comment.end() + line[comment.end() :])
            return [f"# {names[0]}", *names[1:]] if names else ["#"]
        if NUMBER not in kinds_of(_cut(_PHRASE, line)) and not count_values(kinds_of(cells[:1] + cells[-1:])):
            return self._names(line)
        if len(cells) == self.width:
            return cells
        return self._placed(self.pattern, line) or self._placed(_WORD, line) or self._loose(cells, line)

    def _loose(self, cells: list[str], line: str) -> list[str]:
        """A line that is not aligned: numbers that nearly touch, a label of several words, or prose."""
        words = words_of(line)
        if len(words) == self.width:
            return words
        extra = len(words) - self.width
        if extra > 0 and set(kinds_of(words[: extra + 1])) == {TEXT}:
            return [" ".join(words[: extra + 1]), *words[extra + 1 :]]
        return [line.strip()] if kinds_of(words).count(TEXT) > max(count_values(kinds_of(words)), 1) else cells

    def _names(self, line: str) -> list[str]:
        for pattern in (_PHRASE, _WORD, _NAME):
            names = _cut(pattern, line)
            if len(names) == self.width + 1 and names[0].endswith(":"):  # a label before the header
                return names[1:]
            if len(names) == self.width:
                return names
        phrases = _cut(_PHRASE, line)
        if len(phrases) > 1 and (placed := self._placed(_PHRASE, line)):
            return placed
        if (placed := self._placed(_WORD, line)) and all(placed[1:]):
            return placed
        words = words_of(line)
        return words if len(words) == self.width - 1 else phrases

    def _placed(self, pattern: re.Pattern[str], line: str) -> list[str] | None:
        """Each piece in the column that it stands in or nearest to, unless one spans two or two numbers share one."""
        if not self.spans or len(line) * self.width > 10**6:
            return None
        cells = [""] * self.width
        last_end = -1
        for piece in pattern.finditer(line):
            overlaps = [min(piece.end(), end) - max(piece.start(), start) for start, end in self.spans]
            column = overlaps.index(max(overlaps))
            if last_end == self.spans[column][1] and column + 1 < self.width:
                column += 1  # that one is aligned to the right, and so complete
            last_end = piece.end()
            if sum(overlap > 0 for overlap in overlaps) > 1 or kind_of(cells[column]) == NUMBER:
                return None
            cells[column] = f"{cells[column]} {piece[0].strip(chr(34))}".strip()
        return cells
