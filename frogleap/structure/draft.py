"""The columns and rows of a formulation while rewrites add to them."""

from enum import IntEnum

import numpy as np

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.problems.domains import Domains
from frogleap.structure.affine import Affine, runs
from frogleap.structure.intervals import Span
from frogleap.structure.lattice import common_grain, highest_below_zero, inward, lattice_of

MOST_ADDED_COLUMNS = 300_000
LARGEST_M = 1e7  # times the row's largest coefficient. Past this, a solver's tolerance on whole numbers undoes the row


class Untranslatable(Exception):
    """The message is a clause for the user."""


class Edge(IntEnum):
    """What becomes of a point that meets a row with nothing to spare."""

    SOFT = 0  # nothing
    SHARP = 1  # a rounding error may put it on the other side of a jump
    OPEN = 2  # it is on the other side: the row stands for `<`


class Draft:
    """`lower` and `upper` are what is known of each column, and may be tighter than what a solver is told."""

    def __init__(self, domains: Domains, bounds: Span, with_exclusions: bool) -> None:
        more = (0, len(bounds[0]) - len(domains))
        self.step = np.pad(domains.step, more)  # where the solver must keep to the lattice
        self.grain = np.where(self.step > 0, self.step, np.nan)
        stepped = (domains.step > 0) & np.isfinite(domains.lower)
        self.base = np.pad(np.where(stepped | domains.fixed, domains.lower, 0), more)
        self.grain[np.flatnonzero(domains.fixed)] = 0
        self.lower, self.upper = inward(*bounds, self.grain, self.base)
        self.rows: list[tuple[Affine, bool, Integers, Integers]] = []  # with `equal`, edges and origins
        self.exclusions: list[Integers] = []  # pairs of columns, of which one must be 0
        self.operation = ""  # the one that is being rewritten
        self._with_exclusions = with_exclusions
        self._most_columns = len(self.lower) + MOST_ADDED_COLUMNS
        self._indicators: dict[tuple[bytes, bytes, float, int], tuple[int, int, int]] = {}

    def span(self, rows: Affine) -> Span:
        return rows.span(self.lower, self.upper)

    def lattice(self, rows: Affine) -> tuple[Floats, Floats]:
        return lattice_of(rows, self.grain, self.base)

    def multiple(self, rows: Affine) -> Floats:
        """What each row is always a multiple of, or NaN."""
        return common_grain(np.tile(np.arange(len(rows)), 2), np.concatenate(self.lattice(rows)), len(rows))

    def check_room(self, count: float) -> None:
        if len(self.lower) + count > self._most_columns:
            raise Untranslatable(f"`{self.operation}` would take more than {MOST_ADDED_COLUMNS:,} helper variables")

    def columns(self, lower: Floats, upper: Floats, whole: bool = False) -> Affine:
        first, ones = len(self.lower), np.ones(len(lower))
        self.lower, self.upper = np.append(self.lower, lower), np.append(self.upper, upper)
        self.step, self.base = np.append(self.step, whole * ones), np.append(self.base, 0 * ones)
        self.grain = np.append(self.grain, ones if whole else np.nan * ones)
        return Affine.of_columns(np.arange(first, len(self.lower)))

    def binaries(self, count: int) -> Affine:
        self.check_room(count)
        return self.columns(np.zeros(count), np.ones(count), whole=True)

    def require(self, rows: Affine, edges: Integers | Edge = Edge.SOFT, origins: Integers | int = -1) -> None:
        """No element is positive."""
        self.rows.append((rows, False, np.full(len(rows), edges), np.full(len(rows), origins)))

    def equate(self, rows: Affine, origins: Integers | int = -1) -> None:
        """Every element is 0."""
        self.rows.append((rows, True, np.full(len(rows), Edge.SOFT), np.full(len(rows), origins)))

    def stepped(self, rows: Affine, edge: Edge) -> tuple[Affine, Integers]:
        """Rows that move in steps are shifted so that their last good value is 0, which blunts their edge."""
        if edge == Edge.SOFT or not len(rows):
            return rows, np.full(len(rows), edge)
        grain, base = self.lattice(rows)
        grain = np.where(grain == 0, np.where(base == 0, 1.0, np.abs(base)), grain)  # a constant is on any lattice
        clear = grain > 1e-5 * rows.largest(np.abs(rows.values * np.nan_to_num(self.grain[rows.columns])))
        shift = np.where(clear, highest_below_zero(grain, base, edge == Edge.OPEN), 0.0)
        return rows - shift, np.where(clear, Edge.SOFT, edge)

    def imply(self, released: Affine, rows: Affine, edge: Edge = Edge.SOFT) -> None:
        """No element is positive where `released` is 0. It is 1 elsewhere."""
        rows, edges = self.stepped(rows, edge)
        low, high = self.span(rows)
        room = np.where(edges == Edge.SOFT, 0, 0.01 * (np.abs(high) + np.where(high > low, np.fmin(high - low, 1), 1)))
        big = np.maximum(high, 0) + room  # so that a margin on a released row binds nothing
        fits = big <= LARGEST_M * rows.largest(np.abs(rows.values), least=1)
        self.require(rows[fits] - released[fits] * big[fits], edges[fits])
        if count := int((~fits).sum()):
            if not self._with_exclusions:
                raise Untranslatable(f"`{self.operation}` needs narrower bounds on the variables that it uses")
            excess = self.columns(np.zeros(count), np.full(count, np.inf))
            enforced = self.binaries(count)
            self.require(rows[~fits] - excess, edges[~fits])
            self.equate(enforced + released[~fits] - 1.0)
            self.exclusions.append(np.column_stack([excess.columns, enforced.columns]))

    def one_of(self, owners: Integers, count: int) -> Affine:
        """A binary for each element of `owners`, such that one of each owner's is 1."""
        chosen = self.binaries(len(owners))
        self.equate(chosen.summed(owners, count) - 1.0)
        return chosen

    def indicators(self, index: Affine, size: int) -> tuple[Integers, Integers, Affine]:
        """For each element and each value in range(size) that it can take: the element, the value, and whether it does.

        Equal indices share their binaries, which keeps `price[m]` and `weight[m]` together in a relaxation.
        """
        low, high = self.span(index)
        firsts = np.clip(np.ceil(low - 1e-9), 0, size).astype(np.int64)
        counts = np.maximum(np.clip(np.floor(high + 1e-9) + 1, 0, size).astype(np.int64) - firsts, 0)
        found, new, column = [], [], len(self.lower)
        for row, (start, stop) in enumerate(zip(index.starts[:-1], index.starts[1:], strict=True)):
            key = index.columns[start:stop].tobytes(), index.values[start:stop].tobytes(), index.offset[row], size
            if key not in self._indicators:
                self._indicators[key] = column, firsts[row], counts[row]
                column += counts[row]
                self.check_room(column - len(self.lower))
                new.append(row)
            found.append(self._indicators[key])
        owners, values = runs(firsts[new], counts[new])
        chosen = self.one_of(owners, len(new))
        self.equate((chosen * values.astype(float)).summed(owners, len(new)) - index[np.array(new, np.int64)])
        columns, firsts, counts = np.array(found).T
        if counts.sum() > 10 * MOST_ADDED_COLUMNS:
            self.check_room(np.inf)
        return *runs(firsts, counts), Affine.of_columns(runs(columns, counts)[1])

    def two_valued(self, rows: Affine) -> Flags:
        low, high = self.span(rows)
        return (high - low <= self.lattice(rows)[0] * (1 + 1e-9)) | (low == high)  # type: ignore[no-any-return]
