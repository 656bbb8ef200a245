"""A table's numbers as one matrix: which columns are not part of it."""

import re

import numpy as np

from frogleap.tables.arithmetic import Floats, chance_of_sum, last_places, sum_match
from frogleap.tables.numbers import number_in
from frogleap.tables.words import summary_named


def names_rows(first: Floats, headers: list[str]) -> bool:
    """Whether a table's first column of numbers, like the corner above it, only says which row is which."""
    corner, *others = headers
    if not others or not all(others) or len(np.unique(first)) < len(first):
        return False
    others_are_numbers = not any(np.isnan(number_in(header)) for header in others)
    counts = len(first) > 1 and first[0] in (0, 1) and bool((np.diff(first) == 1).all())
    is_index = counts and re.fullmatch(r"(?i)#|id|n[or°]\.?|index|row|job|item|node|city|site", corner)
    return (
        not corner
        or bool(is_index or re.search(r"\w ?\\ ?\w|(?i:from ?/ ?to)", corner))
        or (others_are_numbers and np.isnan(number_in(corner)))
    )


def is_total_of(column: Floats, others: Floats, header: str | None) -> bool:
    """Whether a column at the matrix's edge sums up each row. `header` is None where no column has one."""
    word = summary_named(header or "")
    if word and word.alone and word.family in ("total", "mean"):
        return True
    if others.shape[1] < 2:
        return False
    with np.errstate(all="ignore"):
        places = last_places(others[:500]).min(axis=1)
        match = sum_match(column[:500], np.nansum(others[:500], axis=1), others.shape[1], places, rounded=bool(word))
        return match.share == 1 and (
            bool(word) or header == "" or chance_of_sum(column[:100], others[:100].T, places[:100]) < 1e-3
        )
