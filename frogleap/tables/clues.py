"""What the labels of rows say about them: a word for a total, a missing label, or one unlike the others."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from frogleap.tables.texts import SEPARATOR, Texts
from frogleap.tables.words import Summary, label_shape, may_name_summaries, summary_named

_MOST_COLUMNS = 4
_LONGEST_MEAN_LABEL = 60


@dataclass(frozen=True)
class Clues:
    words: dict[int, Summary]  # by the index of the row
    unlabelled: NDArray[np.bool_]
    labels: Texts | None  # the first column of them
    usual_shape: str  # of those, if they follow a pattern

    def is_unlike(self, index: int) -> bool:
        """`Alle` below `r1` and `r2`. Where labels are free text, only a closing colon stands out."""
        if self.labels is None or self.unlabelled[index]:
            return bool(self.unlabelled[index])
        label = self.labels[index]
        return label_shape(label) != self.usual_shape if self.usual_shape else label.endswith(":")

    def is_like(self, index: int) -> bool:
        return bool(self.usual_shape) and not self.is_unlike(index)


def find_clues(labels: Sequence[Texts], key: Texts | None, key_gaps: NDArray[np.bool_]) -> Clues:
    """`key` is the table's first column if that holds numbers, and `key_gaps` flags the rows where it has none."""
    count = len(key_gaps)
    short = [texts for texts in labels if texts.size <= _LONGEST_MEAN_LABEL * count][:_MOST_COLUMNS]
    words: dict[int, Summary] = {}
    unlabelled = key_gaps.copy() if 2 * key_gaps.sum() < count else np.zeros(count, bool)
    for texts in short:
        found = _words_in(texts)
        if len(found) < max(0.8 * count, 2):  # else they name what was measured
            words = found | {
                index: word for index, word in words.items() if index not in found or word.family == "total"
            }
        empty = texts.empty_cells()
        # A column that is often empty holds remarks, or names a group in its first row only.
        if 2 * empty.sum() < count and (texts is short[0] or _names_groups(short[0])):
            unlabelled |= empty
    if key is not None:
        words |= {index: word for index in np.flatnonzero(key_gaps).tolist() if (word := summary_named(key[index]))}
    if 2 * len(words) > count and all(end in words and words[end].family != "total" for end in (0, count - 1)):
        words = {}  # statistics from top to bottom are the data
    first = short[0] if short else None
    shapes = Counter(map(label_shape, first.sample())) if first else Counter()
    shape, uses = max(shapes.items(), key=lambda item: (item[1], item[0]), default=("", 0))
    return Clues(words, unlabelled, first, shape if 2 * uses >= shapes.total() and uses > 1 else "")


def _names_groups(texts: Texts) -> bool:
    sample = texts.sample()
    return 2 * len(set(sample)) <= len(sample)


def _words_in(texts: Texts) -> dict[int, Summary]:
    words: dict[int, Summary] = {}
    for start, chunk in texts.numbered_chunks():
        if may_name_summaries(chunk):
            cells = chunk.split(SEPARATOR)
            named = {cell: word for cell in set(cells) if (word := summary_named(cell))}
            words |= {index: named[cell] for index, cell in enumerate(cells, start) if cell in named}
    # `N` or `Max` in one row after another names a group.
    return {
        index: word
        for index, word in words.items()
        if word.family == "total" or not any(at in words and texts[at] == texts[index] for at in (index - 1, index + 1))
    }
