"""Finds totals, subtotals and rows of statistics.

Arithmetic alone seldom settles it, since 1, 2, 3 adds up too. The less a row's label and place give it away, the
less likely its arithmetic must be by chance. A row that falls short of that stays, and is mentioned.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from frogleap.tables.arithmetic import NO_MATCH, Floats, Match, chance_of_sum, last_places, statistic_match, sum_match
from frogleap.tables.clues import Clues
from frogleap.tables.omissions import Reason
from frogleap.tables.words import Family

_POSSIBLE = 0.35  # enough where every cell agrees, and the label is missing or unlike the others
_UNLIKELY = 0.05  # enough beside another clue
_BEYOND_CHANCE = 1e-4  # enough alone
_EDGE = 12  # rows at an end, where statistics stand
_ALWAYS_TRIED = 500  # rows; further on, one without a clue is tried only if there were subtotals so far
_MOST_STATISTICS = 5_000
_LEVELS = 30  # how many groups back a total may reach, unless it reaches the start
_ALL_STATISTICS: tuple[Family, ...] = ("mean", "spread", "order", "count")

Scope = tuple[int, int, Floats]  # a stretch of data: its start, and the count and sums of its rows


@dataclass
class Findings:
    left_out: dict[int, Reason] = field(default_factory=dict)  # by the index of the row
    suspects: set[int] = field(default_factory=set)


def find_summaries(values: Floats, clues: Clues, breaks: Sequence[int], kept: Collection[int]) -> Findings:
    """`values` has a row for each of the table's. `breaks` are those that are set apart from the row above."""
    findings = Findings()
    rows = np.arange(len(values))
    with np.errstate(all="ignore"):
        places = np.quantile(last_places(values[:_ALWAYS_TRIED]), 0.25, axis=0, method="lower")
        # A total stands below its terms or above them, so the rows are gone through in both directions.
        for order, starts in ((rows, set(breaks)), (rows[::-1], {index - 1 for index in breaks})):
            order = order[~np.isin(order, list(findings.left_out))]
            scan = _Scan(values[order], order, places, clues, starts, kept)
            scan.run(trusting=True)
            if scan.trusted and not scan.is_tiled():
                scan.run(trusting=False)
            findings.left_out |= {int(order[position]): reason for position, reason in scan.found.items()}
            findings.suspects |= {int(order[position]) for position in scan.suspects}
    _judge_stragglers(findings, len(values), clues, breaks, kept)
    findings.suspects -= findings.left_out.keys()
    return findings


def _judge_stragglers(
    findings: Findings, count: int, clues: Clues, breaks: Sequence[int], kept: Collection[int]
) -> None:
    """A few last rows, below the only total or the only empty row, such as a rate of tax."""
    ends = {*breaks, *(index + 1 for index in findings.left_out)}
    start = min(ends, default=0)
    if not max(count - _EDGE, 2) <= start < count or len(set(breaks)) > 1:
        return
    for index in range(start, count):
        if index not in findings.left_out and index not in kept:
            if 2 * start >= count and (clues.is_unlike(index) or index in clues.words):
                findings.left_out[index] = "statistic" if index in clues.words else "below the table"
            elif clues.labels is not None and not clues.is_like(index):
                findings.suspects.add(index)


class _Scan:
    """Tries each row against the rows before it. A position counts in this scan's order, an index in the table's."""

    def __init__(
        self,
        values: Floats,
        indices: np.ndarray,
        places: Floats,
        clues: Clues,
        starts: set[int],
        kept: Collection[int],
    ) -> None:
        self.values, self.indices, self.places, self.clues = values, indices, places, clues
        self.starts, self.kept = starts, kept
        self.running = np.vstack([np.zeros(values.shape[1]), np.cumsum(np.nan_to_num(values), axis=0)])

    def run(self, trusting: bool) -> None:
        """When `trusting`, any row of exact sums counts as a subtotal: together they may be beyond chance."""
        self.trusting = trusting
        self.found: dict[int, Reason] = {}
        self.suspects: list[int] = []
        self.trusted: list[float] = []  # the chance of each row that was taken on trust
        self._is_data = np.ones(len(self.values), bool)
        self._removed = np.zeros(self.values.shape[1])
        self._groups = [(0, 0, self.running[0])]  # where each starts, and the count and sums of the data before it
        self._statistics_left = _MOST_STATISTICS
        for position in self._candidates():
            index = int(self.indices[position])
            if index in self.starts:
                self._start_group(position)
            if index not in self.kept and np.isfinite(self.values[position]).any():
                if reason := self._judge(position, index):
                    self.found[position] = reason
                    self._is_data[position] = False
                    self._removed = self._removed + np.nan_to_num(self.values[position])
                if reason or (index in self.clues.words and self.clues.words[index].family == "total"):
                    self._start_group(position + 1)

    def is_tiled(self) -> bool:
        """Whether subtotals close one group after another, up to the end."""
        reaches_end = len(self.values) - 1 in self.found
        return (
            reaches_end and len(self.found) > 1 and float(np.prod(self.trusted)) < _BEYOND_CHANCE * len(self.found) ** 2
        )

    def _candidates(self) -> Iterator[int]:
        count = len(self.values)
        yield from range(min(count, _ALWAYS_TRIED))
        marked = self.clues.unlabelled[self.indices] | np.isin(self.indices, [*self.clues.words, *self.starts])
        marked[-_EDGE:] = True
        if sum(int(self.indices[position]) not in self.clues.words for position in self.found) > 1:
            marked[:] = True
        yield from map(int, np.flatnonzero(marked[_ALWAYS_TRIED:]) + _ALWAYS_TRIED)

    def _start_group(self, position: int) -> None:
        before = position - len(self.found)
        if before > self._groups[-1][1]:
            self._groups.append((position, before, self.running[position] - self._removed))
            del self._groups[1:-_LEVELS]

    def _scopes(self, position: int) -> list[Scope]:
        """Those that this row might close, the shortest first."""
        count, sums = position - len(self.found), self.running[position] - self._removed
        return [(start, count - before, sums - base) for start, before, base in self._groups[::-1] if count > before]

    def _terms(self, start: int, position: int) -> Floats:
        terms: Floats = self.values[start:position][self._is_data[start:position]]
        return terms

    def _judge(self, position: int, index: int) -> Reason | None:
        if not (scopes := self._scopes(position)):
            return None
        if index in self.clues.words:
            return self._judge_named(position, index, scopes)
        at_end = position >= len(self.values) - _EDGE
        stands_out = self.clues.is_unlike(index) or (at_end and index in self.starts and not self.clues.is_like(index))
        if stands_out and (reason := self._judge_unlike(position, scopes)):
            return reason
        return self._judge_plain(position, index, scopes)

    def _sum(self, position: int, scopes: list[Scope], fewest: int) -> Match:
        best = NO_MATCH
        for _, count, sums in scopes:
            if count >= fewest and best.share < 1:
                match = sum_match(self.values[position], sums, count, self.places, rounded=True)
                best = max(best, match, key=lambda each: each.share)
        return best

    def _statistic(self, position: int, scopes: list[Scope], families: Sequence[Family]) -> Match:
        """Of the last group, or at the end of all data."""
        at_end = position >= len(self.values) - _EDGE
        starts = {scopes[0][0]} if scopes[0][1] <= _ALWAYS_TRIED else set()
        best = NO_MATCH
        for start in starts | ({0} if at_end else set()):
            if (self._statistics_left > 0 or at_end) and len(terms := self._terms(start, position)) > 1:
                self._statistics_left -= len(families)
                best = max(best, statistic_match(self.values[position], terms, families), key=lambda each: each.share)
        return best

    def _judge_named(self, position: int, index: int, scopes: list[Scope]) -> Reason | None:
        family, alone = self.clues.words[index]
        reason: Reason = "total" if family == "total" else "statistic"
        match = self._sum(position, scopes, fewest=1) if family == "total" else NO_MATCH
        if match.share < 0.5 and match.chance > _UNLIKELY:
            match = self._statistic(position, scopes, [family])
        if match.share >= 0.5 or match.chance < _UNLIKELY:
            return reason
        # The terms of a total may be rounded, filtered out or weighted. `Max` and `SD` may be a person and a state.
        rest = self.indices[position + 1 : position + 1 + _EDGE].tolist()
        closes = len(rest) < _EDGE and all(later in self.clues.words for later in rest)
        is_larger = family == "total" and closes and self._exceeds_all(position)
        if closes and (is_larger or (alone and (family in ("total", "mean") or position - 1 in self.found))):
            return reason
        if family in ("total", "mean") or (closes and alone):
            self.suspects.append(position)
        return None

    def _exceeds_all(self, position: int) -> bool:
        row, terms = self.values[position], np.nan_to_num(self._terms(0, position))
        return len(terms) > 2 and bool((row > 2 * np.abs(terms).max(axis=0))[np.isfinite(row)].all())

    def _judge_unlike(self, position: int, scopes: list[Scope]) -> Reason | None:
        is_last = position == len(self.values) - 1
        match = self._sum(position, scopes, fewest=1 if self.found else 2)
        if match.share == 1 and match.chance < _POSSIBLE:
            return "total"
        if (
            match.share >= 0.5 and (is_last or self.found or match.chance < _UNLIKELY)
        ) or match.chance < _BEYOND_CHANCE:
            return "total"
        follows = position - 1 in self.found
        match = self._statistic(position, scopes, _ALL_STATISTICS if follows else ("mean", "spread"))
        closes = is_last or follows or position >= len(self.values) - _EDGE
        if match.share > 0.5 and (follows or match.chance < (_UNLIKELY if closes else _BEYOND_CHANCE * 10)):
            return "statistic"
        if is_last and (match.share == 1 or self._exceeds_all(position)):
            self.suspects.append(position)
        return None

    def _judge_plain(self, position: int, index: int, scopes: list[Scope]) -> Reason | None:
        row, is_last = self.values[position], position == len(self.values) - 1
        is_like = self.clues.is_like(index)
        for start, count, sums in (scopes[0], scopes[-1]):
            agree = np.abs(row - sums) <= self.places * 1e-3 + 1e-11 * np.abs(row)
            if count < 2 or not agree.any():
                continue
            is_whole = bool((agree | np.isnan(row)).all())
            if not is_whole and not (is_last and self.clues.labels is not None):
                continue
            chance = chance_of_sum(np.where(agree, row, np.nan), self._terms(start, position), self.places)
            if not is_like and chance < self._enough(position, count):
                return "total"
            if self.trusting and is_whole and chance < 0.5 and not self._is_like_its_terms(position, index):
                self.trusted.append(chance)
                return "total"
            if is_last and is_whole and chance < _UNLIKELY:
                self.suspects.append(position)
        if position >= len(self.values) - _EDGE and not is_like and scopes[-1][1] > 2:
            return self._judge_plain_statistic(position, scopes)
        return None

    def _judge_plain_statistic(self, position: int, scopes: list[Scope]) -> Reason | None:
        """One that follows another, or a mean, which has more digits than its terms."""
        if position - 1 in self.found:
            match, enough = self._statistic(position, scopes, _ALL_STATISTICS), _UNLIKELY
        elif (last_places(self.values[position]) < self.places).any():
            match, enough = self._statistic(position, scopes, ["mean"]), 10 * _BEYOND_CHANCE
        else:
            return None
        return "statistic" if match.share == 1 and match.chance < enough else None

    def _enough(self, position: int, count: int) -> float:
        """The chance below which sums alone make a total."""
        if position < len(self.values) - 1 or count < 3:
            return _BEYOND_CHANCE / 1_000
        has_odd_gap = (np.isnan(self.values[position]) & np.isfinite(self.values[:position]).all(axis=0)).any()
        # Without labels, a total has no other way to show.
        return _BEYOND_CHANCE * (20 if has_odd_gap or self.clues.labels is None else 1)

    def _is_like_its_terms(self, position: int, index: int) -> bool:
        return self.clues.is_like(index) and self.clues.is_like(int(self.indices[position - 1]))
