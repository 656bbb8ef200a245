"""Lets the points of an engine's batch be told one by one, in any order. The engine gets them once all are in."""

import math
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.engines import checkpoint as checkpoints
from frogleap.engines.scorer import Scored, Scorer
from frogleap.errors import CheckpointError


class Batches(Protocol):
    @property
    def batch(self) -> int: ...

    def ask(self) -> Floats: ...

    def tell(self, values: Floats, violations: Any) -> None: ...

    def checkpoint(self) -> bytes: ...

    def restore(self, checkpoint: bytes) -> None: ...


class OneByOne:
    def __init__(self, engine: Batches, scorer: Scorer, solver: str) -> None:
        self._engine, self._scorer, self._solver = engine, scorer, solver
        self._first = 1  # the number of the batch's first point
        self._told: dict[int, tuple[Any, Sequence[float]]] = {}  # by number: the value and the violations
        self._points = engine.ask()
        self.open: dict[int, Floats] = {}
        self.proposed = 0

    def propose(self) -> int | None:
        if (row := self.proposed + 1 - self._first) == len(self._points):
            return None
        self.proposed += 1
        self.open[self.proposed] = self._points[row]
        return self.proposed

    def tell(self, number: int, value: Any, violations: Floats | None) -> None:
        del self.open[number]
        self._told[number] = value, [] if violations is None else violations.tolist()
        if len(self._told) < len(self._points):
            return self._show(number)
        values, rows = zip(*(told for _, told in sorted(self._told.items())), strict=True)
        width = max(map(len, rows))
        misses = np.array([[*row, *[0.0] * (width - len(row))] for row in rows]) if width else None
        self._scorer.reached = None
        self._engine.tell(np.array(values, dtype=np.float64), misses)
        self._first, self._told, self._points = self.proposed + 1, {}, self._engine.ask()
        return None

    def told_of(self, x: Floats) -> tuple[Any, Sequence[float]] | None:
        """The value and the violations of a point that the engine has yet to get."""
        found = (told for number, told in self._told.items() if np.array_equal(self._points[number - self._first], x))
        return next(found, None)

    def checkpoint(self) -> bytes:
        progress = self._first, self.proposed, list(self._told.items())
        return checkpoints.pack({"progress": progress, "batches": self._engine.checkpoint()})

    def restore(self, checkpoint: bytes) -> None:
        state = checkpoints.unpack(checkpoint)
        if "batches" not in state:
            raise CheckpointError("The checkpoint is of another engine")
        self._engine.restore(state["batches"])
        self._first, self.proposed, told = state["progress"]
        self._told, self._points = dict(told), self._engine.ask()
        waiting = (number for number in range(self._first, self.proposed + 1) if number not in self._told)
        self.open = {number: self._points[number - self._first] for number in waiting}
        for number in self._told:
            self._show(number)

    def _show(self, number: int) -> None:
        """Users see a told point at once, in the counts and as the best."""
        scorer, x, (value, told) = self._scorer, self._points[number - self._first], self._told[number]
        violation = float(np.maximum(told, 0).sum())
        if scorer.model.constraints:
            violation += float(scorer.model.evaluate(x).violations.sum())
        shown, valid = scorer.shown, bool(np.isfinite(value).all()) and violation < math.inf
        scored = Scored(x, scorer.model.sign * float(np.ravel(value)[0]), violation, self._solver)
        best = scored if valid and scored.beats(shown.best) else shown.best
        scorer.reached = shown._replace(
            evaluations=shown.evaluations + 1, invalid=shown.invalid + (not valid), best=best
        )
