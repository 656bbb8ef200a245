"""The search for a caller who pays for each evaluation: a point that it wants again is answered from memory.

So it takes the plain search's path, and spends what it saves on further searches and on points that none has tried.
"""

import math
import time
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.endings import StopReason
from frogleap.engines import checkpoint as checkpoints
from frogleap.engines.scorer import Scored, Scorer
from frogleap.engines.search.engine import Search
from frogleap.engines.search.told import read_told
from frogleap.engines.search.wiring import Setup
from frogleap.engines.standing import Standing
from frogleap.engines.surrogate.lattice import claim_enumerated
from frogleap.engines.surrogate.novelty import Novelty
from frogleap.engines.surrogate.region import Region
from frogleap.engines.surrogate.space import Space
from frogleap.errors import CheckpointError

_RECALLED = 2048  # values, of the points wanted last; of the others only a key is kept
_IDLE_BATCHES = 16  # with nothing new, before points are found without the search
_MOST_FRESH = 1024


class Unrepeated:
    unsaved_seconds = 0.0

    def __init__(self, scorer: Scorer, setup: Setup) -> None:
        self._scorer, self._setup = scorer, setup
        self._region = Region(scorer.model, Space(setup.domains))
        self._novelty = Novelty(self._region)
        self._recalled: dict[int, tuple[float, float]] = {}  # by key: the value and the sum of the misses, as told
        self.batch = 0
        self.stop_reason: StopReason | None = None
        self.told_violations: Sequence[float] = ()
        self._start_search(0, setup.budget)
        self._open_batch()

    @property
    def finished(self) -> bool:
        return self.stop_reason is not None

    def ask(self) -> Floats:
        return self._points.copy()  # type: ignore[no-any-return]

    def tell(self, values: Sequence[float | None] | Floats, violations: Any) -> None:
        told, misses = read_told(values, violations, len(self._points))
        self._scorer.clock.add(max(time.time() - self._opened_at, 0.0))
        with np.errstate(over="ignore"):
            missed = np.zeros(len(told)) if misses is None else misses.sum(axis=1)
        self._novelty.seen.add(self._keys)
        self._recalled.update(zip(self._keys.tolist(), zip(told.tolist(), missed.tolist(), strict=True), strict=True))
        solver = "enumeration"
        if self._wanted:
            self._answer(None if self._is_as_wanted else self._wanted, told, missed)
            solver = best.solver if (best := self._inner.best) else solver
        self._account(told, missed, misses, solver)
        if len(self._recalled) > 2 * _RECALLED:
            self._recalled = dict(islice(self._recalled.items(), len(self._recalled) - _RECALLED, None))
        if enumerated := self._novelty.enumerated:
            claim_enumerated(self._scorer)
        self.stop_reason = self._scorer.stop_reason or ("exhausted" if enumerated else None)
        if not self.finished:
            self._open_batch()

    def stop(self, reason: StopReason) -> None:
        self.stop_reason = reason

    def close(self) -> None:
        pass

    def checkpoint(self) -> bytes:
        scorer, recalled = self._scorer, self._recalled
        return checkpoints.pack(
            {
                "search": (self._round, self._inner.budget, self._search.checkpoint()),
                "standing": scorer.standing.state(),
                "times": (scorer.recorded, scorer.clock.seconds, self._opened_at),
                "batch": (self.batch, self._points, np.array(self._wanted, np.uint64), self._is_as_wanted),
                "ending": (self.stop_reason, self.told_violations),
                "recalled": (np.fromiter(recalled, np.uint64), np.fromiter(recalled.values(), (np.float64, 2))),
                "novelty": self._novelty.state(),
            }
        )

    def restore(self, checkpoint: bytes) -> None:
        state, scorer = checkpoints.unpack(checkpoint), self._scorer
        if "recalled" not in state:
            raise CheckpointError("The checkpoint is of another engine")
        number, budget, search = state["search"]
        self._start_search(number, budget)
        self._search.restore(search)
        scorer.standing = Standing.of(state["standing"])
        scorer.recorded, seconds, self._opened_at = state["times"]
        scorer.clock.set(seconds)
        self.batch, self._points, wanted, self._is_as_wanted = state["batch"]
        self._wanted, self._keys = wanted.tolist(), self._novelty.seen.keys(self._points)
        self.stop_reason, self.told_violations = state["ending"]
        keys, results = state["recalled"]
        self._recalled = dict(zip(keys.tolist(), map(tuple, results.tolist()), strict=True))
        self._novelty.restore(state["novelty"])

    def _start_search(self, number: int, budget: int) -> None:
        setup = self._setup._replace(budget=budget, seed=self._setup.seed + number)
        self._round, self._inner = number, Scorer(self._scorer.model, budget, None)
        self._inner.grid = self._inner.grid[-1:]  # its history counts repeats, and is not used
        self._search = Search(self._inner, setup._replace(start=None) if number else setup)

    def _open_batch(self) -> None:
        self.batch += 1
        self._opened_at, skipped = time.time(), 0
        for _ in range(_IDLE_BATCHES):
            if self._search.stop_reason == "exhausted":
                return self.stop("exhausted")
            if self._search.finished:
                self._start_search(self._round + 1, self._scorer.remaining)
            if self._take(self._search.ask()):
                return None
            skipped += len(self._wanted)
            self._answer(self._wanted)
        # Never more than were saved, so that the search gets as far as it would have with repeats.
        lattice, best = self._novelty.lattice, self._scorer.best
        count = skipped if lattice and lattice.size <= self._scorer.budget else max(skipped // 8, 1)
        random = np.random.default_rng([self._setup.seed, self.batch])
        self._points = self._novelty.fresh(best and best.x, min(count, _MOST_FRESH, self._scorer.remaining), random)
        self._wanted, self._keys = [], self._novelty.seen.keys(self._points)
        return None if len(self._points) else self.stop("exhausted")

    def _take(self, points: Floats) -> bool:
        """Open those of the search's points that are new. False if none is."""
        seen, space = self._novelty.seen, self._region.space
        keys = seen.keys(points)
        known, self._wanted = seen.has(keys), keys.tolist()
        self._is_as_wanted = not known.any() and len(set(self._wanted)) == len(keys) <= self._scorer.remaining
        if not self._is_as_wanted:
            # Where the value is forgotten, or the key is another point's, the next number along stands in for it.
            lost = [row for row in np.flatnonzero(known).tolist() if self._wanted[row] not in self._recalled]
            if lost and space.real.any():
                column = space.free[space.real][self.batch % np.count_nonzero(space.real)]
                middle = space.domains.lower[column] / 2 + space.domains.upper[column] / 2
                points[lost, column] = np.nextafter(points[lost, column], middle)
                keys = seen.keys(points)
                known, self._wanted = seen.has(keys), keys.tolist()
            first = np.sort(np.unique(keys, return_index=True)[1])
            new = first[~known[first]][: self._scorer.remaining]
            points, keys = points[new], keys[new]
        self._points, self._keys = points, keys
        return len(points) > 0

    def _answer(self, wanted: list[int] | None, told: Any = None, missed: Any = None) -> None:
        """Tell the search these values, or else those of the wanted keys. A forgotten one counts as a failure."""
        if wanted:
            recalled = self._recalled
            told, missed = np.array([recalled.get(key, (math.nan, 0.0)) for key in wanted]).T
            recalled.update({key: recalled.pop(key) for key in wanted if key in recalled})
        self._search.tell(told, missed if missed.any() else None)
        self._inner.take_history()

    def _account(self, told: Floats, missed: Floats, misses: Floats | None, solver: str) -> None:
        scorer, before = self._scorer, self._scorer.evaluations
        values = scorer.model.sign * told
        violations = missed if self._region.is_whole else missed + self._region.violations(self._points)
        valid = np.isfinite(values) & (violations < math.inf)
        if invalid := len(valid) - np.count_nonzero(valid):
            scorer.absorb(0, int(invalid), None, ())
        first, last = scorer.grid.searchsorted((before + 1, before + len(told))).tolist()
        start = 0
        for stop in (*(scorer.grid[first:last] - before).tolist(), len(told)):  # a stretch for each point of history
            rows = start + np.flatnonzero(valid[start:stop])
            if len(rows):
                row = rows[np.lexsort((values[rows], violations[rows]))[0]]
                scored = Scored(self._points[row].copy(), float(values[row]), float(violations[row]), solver)
                if scored.beats(scorer.best):
                    scorer.absorb(0, 0, scored, ())
                    self.told_violations = [] if misses is None else misses[row].tolist()
            scorer.spend(stop - start)
            start = stop
