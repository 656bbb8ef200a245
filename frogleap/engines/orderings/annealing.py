"""Local search on any formula: simulated annealing in ever longer rounds, each from the best point.

Nothing is assumed about scale. Temperatures come from the differences seen as the last round ended. A violation has
a price that rises while the point is infeasible and falls while it is not, so the search keeps near the boundary.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.arrays import Fields, Floats, Integers, Records, record
from frogleap.compiled import inline, kernel
from frogleap.compiled.calls import call
from frogleap.compiled.lanes import LANES
from frogleap.compiled.random import Generator, below, uniform
from frogleap.compiled.rows import copy_row
from frogleap.engines.orderings.axes import STRICT_MISS, Axes, Bench, axes_of, bench_of
from frogleap.engines.orderings.method import Method, evaluations_in
from frogleap.engines.orderings.moves import KINDS, TWO_MOVES, kinds_for, move
from frogleap.engines.routine import Routine
from frogleap.formula.bytecode.execution import run_program
from frogleap.problems.model import Model

NOW, BEST = range(2)
_COOLING, _QUENCHING, _POLISHING = range(3)  # the parts of a round; the last is from the best point
_SHARES = (0.9, 0.05, 0.05)
_SEEN, _DECK = 1024, 128
_ACCEPTED = (0.05, 0.01)  # of all rises, as rounds begin in turn
_COLDEST = 30.0  # how many times the temperature falls in a round
_GROWTH = 0.6  # a round's length, as a share of all before it
_PRICE_STEP = 1.002
_PRICE_RANGE = 1e4


class Search(NamedTuple):
    points: Floats  # rows: NOW and BEST
    scores: Floats  # the value and violation of each
    seen: Floats  # the latest differences in value and violation that discrete moves made
    deck: Integers  # kinds of move, each as often as it should be drawn
    tried: Floats  # by kind
    stirred: Floats  # by kind: how far its accepted moves changed the energy
    counts: Records
    generator: Generator


@kernel
def anneal(bench: Bench, axes: Axes, search: Search, drawn: Integers, quota: int) -> int:
    """`drawn` is working space: for each lane, its kind of move, and whether that changed a real variable."""
    counts, dimension = search.counts[0], search.points.shape[1]
    for spent in range(0, quota, LANES):
        rows = min(LANES, quota - spent)
        for row in range(rows):
            copy_row(bench.points, row, search.points, NOW, dimension)
            drawn[row, 0], drawn[row, 1] = search.deck[below(search.generator, _DECK)], 0
            for _ in range(2 if drawn[row, 0] == TWO_MOVES else 1):
                kind = drawn[row, 0]
                while kind == TWO_MOVES:
                    kind = search.deck[below(search.generator, _DECK)]
                drawn[row, 1] |= move(axes, kind, bench.points[row], search.generator)
        call(bench.evaluate, (bench.program, bench.points, 0, rows, bench.results))
        _choose(bench, search, drawn, rows)
        counts.temperature *= counts.cooling
        if counts.weight and counts.usual_price:
            _adjust_price(search)
    return quota


@inline
def _choose(bench: Bench, search: Search, drawn: Integers, rows: int) -> None:
    """Each candidate has its chance by Metropolis's rule, and the one that passes by most is taken."""
    counts, scores, dimension = search.counts[0], search.scores, search.points.shape[1]
    chosen, least, stir = -1, 0.0, 0.0
    now_value, now_violation = scores[NOW, 0], scores[NOW, 1]
    for row in range(rows):
        search.tried[drawn[row, 0]] += 1
        value, violation = bench.sign * bench.results[row, 0], bench.results[row, 1]
        if not (math.isfinite(value) and violation < math.inf):
            value = violation = math.inf
        elif STRICT_MISS < violation <= bench.rounding:
            violation = 0.0
        bench.results[row, 0], bench.results[row, 1] = value, violation
        if violation < scores[BEST, 1] or (violation == scores[BEST, 1] and value < scores[BEST, 0]):
            copy_row(search.points, BEST, bench.points, row, dimension)
            scores[BEST, 0], scores[BEST, 1] = value, violation
        if now_value == math.inf:  # wander until a point has a value
            chosen = row if chosen < 0 or value < math.inf else chosen
            continue
        # Any miss costs something, even that of a strict inequality.
        missed = violation - now_violation + counts.least_miss * (np.sign(violation) - np.sign(now_violation))
        if not drawn[row, 1]:
            counts.noted = (counts.noted + 1) % _SEEN
            search.seen[counts.noted, 0], search.seen[counts.noted, 1] = value - now_value, violation - now_violation
        rise = counts.weight * (value - now_value) + counts.price * missed
        if rise <= least + 12 * counts.temperature:
            margin = rise + counts.temperature * math.log(1 - uniform(search.generator))
            if margin <= least:
                chosen, least, stir = row, margin, abs(rise)
    if chosen >= 0:
        copy_row(search.points, NOW, bench.points, chosen, dimension)
        scores[NOW, 0], scores[NOW, 1] = bench.results[chosen, 0], bench.results[chosen, 1]
        search.stirred[drawn[chosen, 0]] += stir


@inline
def _adjust_price(search: Search) -> None:
    counts, scores = search.counts[0], search.scores
    counts.price *= _PRICE_STEP if scores[NOW, 1] > 0 else 1 / _PRICE_STEP
    counts.price = max(counts.price, counts.usual_price / _PRICE_RANGE)
    if counts.price > counts.usual_price * _PRICE_RANGE:  # no price leads back from here
        counts.price = counts.usual_price * (math.sqrt(_PRICE_RANGE) if scores[BEST, 1] == 0 else 1.0)
        if scores[BEST, 1] == 0:
            copy_row(search.points, NOW, search.points, BEST, search.points.shape[1])
            scores[NOW, 0], scores[NOW, 1] = scores[BEST, 0], 0.0


class Annealing(Method):
    def __init__(self, host: Routine, state: dict[str, Any], start: Floats, evaluations: int) -> None:
        """Its last round is fitted to these many evaluations."""
        super().__init__(host, state)
        axes, is_new = axes_of(self.model.domains), not state
        self.kinds, self.pace = kinds_for(axes), evaluations_in(0.01, self.model)
        reals = dict.fromkeys(("temperature", "cooling", "weight", "price", "usual_price", "least_miss"), float)
        counts = record(**reals, **dict.fromkeys(("noted", "round", "length", "part", "left", "spent", "allowed"), int))
        scores, seen, deck = np.full((2, 2), np.inf), np.zeros((_SEEN, 2)), np.resize(self.kinds, _DECK)
        self.search = self.kept(
            Search(
                np.tile(start, (2, 1)), scores, seen, deck, np.zeros(KINDS), np.zeros(KINDS), counts, self.generator()
            )
        )
        self.counts = Fields(counts)
        bench = bench_of(self.model, self.interpreter(), host.scorer.program, 1e-14)
        self._anneal = self.compiled(anneal, bench, axes, self.search, np.zeros((LANES, 2), np.int64))
        if is_new:
            value, violation = run_program(host.scorer.program, start[None])[0]
            if math.isfinite(value) and violation < math.inf:
                scores[:] = self.model.sign * value, violation
            self.counts["allowed"], self.counts["part"], self.counts["left"] = evaluations, _POLISHING, self._shortest
            self.counts["weight"], self.counts["price"] = float(scores[BEST, 1] == 0), 1.0

    @staticmethod
    def usual_budget(model: Model) -> int:
        return min(100_000 * model.dimension**2, evaluations_in(3, model))

    @property
    def _shortest(self) -> int:
        return max(2 * _SEEN, 50 * self.model.dimension)

    def step(self, quota: int) -> int:
        counts, search = self.counts, self.search
        spent = self._anneal(min(quota, counts["left"], max(_SEEN, counts["length"] // 20)))
        counts["spent"] += spent
        counts["left"] -= spent
        self._deal()
        if not counts["weight"] and search.scores[BEST, 1] == 0:  # now that it is feasible, look at the values nearby
            counts["weight"], counts["part"], counts["left"], counts["length"] = 1.0, _QUENCHING, 0, 0
        if counts["left"] == 0:
            self._next_part()
        return spent

    def _deal(self) -> None:
        """Kinds of move that stir the point are drawn more often."""
        search = self.search
        rates = search.stirred[self.kinds] / (search.tried[self.kinds] + 1)
        if 0 < rates.sum() < np.inf:
            shares = np.cumsum(0.75 * rates / rates.sum() + 0.25 / len(rates))
            search.deck[:] = self.kinds[np.searchsorted(shares, (np.arange(_DECK) + 0.5) / _DECK)]
        search.tried[:] *= 0.7
        search.stirred[:] *= 0.7

    def _next_part(self) -> None:
        counts, search = self.counts, self.search
        counts["part"] = part = (counts["part"] + 1) % 3
        counts["temperature"] = 0.0
        if part == _COOLING:
            self._begin_round()
        if part != _QUENCHING:
            search.points[NOW], search.scores[NOW] = search.points[BEST], search.scores[BEST]
        counts["left"] = max(int(_SHARES[part] * counts["length"]), _SEEN)

    def _begin_round(self) -> None:
        counts, (value, violation) = self.counts, self.search.scores[BEST]
        counts["round"] += 1
        length, left = max(self._shortest, int(_GROWTH * counts["spent"])), counts["allowed"] - counts["spent"]
        counts["length"] = length = left if self._shortest < left < 2.5 * length else length
        rises, misses = (_sizes(self.search.seen[:, column], size) for column, size in enumerate((value, violation)))
        # Until a point is feasible, every other round looks at nothing else.
        counts["weight"] = float(violation == 0 or counts["round"] % 2 == 0)
        counts["least_miss"] = 0.1 * np.median(misses)
        counts["usual_price"] = np.median(rises) / np.median(misses) if self.model.comparisons else 0.0
        counts["price"] = counts["usual_price"] if counts["weight"] else 1.0
        accepted = _ACCEPTED[counts["round"] // (1 if violation == 0 else 2) % len(_ACCEPTED)]
        counts["temperature"] = _temperature(rises if counts["weight"] else misses, accepted)
        counts["cooling"] = _COLDEST ** (-LANES / (_SHARES[_COOLING] * length))

    @property
    def rank(self) -> list[float]:
        return self.search.scores[BEST, ::-1].tolist()  # type: ignore[no-any-return]

    @property
    def best(self) -> Floats:
        return self.search.points[BEST]  # type: ignore[no-any-return]


def _sizes(differences: Floats, level: float) -> Floats:
    """Those that are more than rounding, or else a guess."""
    level = abs(level) if math.isfinite(level) else 0.0
    sizes = np.abs(differences)
    sizes = sizes[(sizes > max(1e-11 * level, STRICT_MISS)) & (sizes < np.inf)]
    return sizes if len(sizes) else np.array([level or 1.0])


def _temperature(rises: Floats, accepted: float) -> float:
    """At which this share of the rises would be accepted."""
    low, high = math.log(rises.min()) - 5, math.log(rises.max())
    for _ in range(16):
        middle = (low + high) / 2
        low, high = (middle, high) if np.exp(-rises / math.exp(middle)).mean() < accepted else (low, middle)
    return math.exp(high)
