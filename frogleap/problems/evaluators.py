"""Keeps a callable at work on an external run's open batches, in a process or through a server. Loads no Numba."""

from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from typing import Any, Protocol

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.problems.arguments import Call
from frogleap.problems.told import Offer

Outcome = tuple[int, Floats, Floats | None]  # a batch, its values and its misses


class Source(Protocol):
    def ask(self) -> Offer: ...

    def tell(self, batch: int, values: Floats, misses: Floats | None) -> Offer:
        """Answers with the next batch."""


class Evaluators:
    """Each batch is told as soon as it is done, and its place taken by the next."""

    def __init__(self, call: Call, spec: dict[str, Any], vectorized: bool, executor: Any) -> None:
        """`spec` has its defaults filled in."""
        self._call, self._vectorized, self._executor = call, vectorized, executor
        self._tolerance, self._places = spec["tolerance"], spec.get("parallel") or 1
        self._objectives = len(spec.get("objectives") or ()) or 1
        self._at_own_pace = "parallel" in spec and hasattr(executor, "submit") and not vectorized
        self._held: dict[int, Floats] = {}
        self._running: dict[int, tuple[Future[Any], Floats | None]] = {}

    def serve(self, source: Source, stopped: Callable[[], bool]) -> None:
        """Until the run ends. `stopped` is asked after each tell."""
        try:
            going_on = self._take(source.ask(), source)
            while going_on:
                for batch, values, misses in self._first_done() if self._at_own_pace else self._all_together():
                    del self._held[batch]
                    offer = source.tell(batch, values, misses)
                    if not (going_on := not stopped() and self._take(offer, source)):
                        break
        finally:
            for future, _ in self._running.values():
                future.cancel()

    def _take(self, offer: Offer, source: Source) -> bool:
        """Fills the free places. False if the run has ended."""
        while len(offer.points) and offer.batch not in self._held:
            self._held[offer.batch] = offer.points
            if self._at_own_pace:
                misses = self._call.misses(offer.points, self._tolerance)
                self._running[offer.batch] = self._executor.submit(self._call.function, offer.points[0]), misses
            if len(self._held) == self._places:
                break
            offer = source.ask()
        return len(offer.points) > 0

    def _first_done(self) -> Iterator[Outcome]:
        futures = [future for future, _ in self._running.values()]
        if all(isinstance(future, Future) for future in futures):  # another kind can only be awaited in turn
            futures = list(wait(futures, return_when=FIRST_COMPLETED).done)
        batch = next(batch for batch, (future, _) in self._running.items() if future in futures)
        future, misses = self._running.pop(batch)
        yield batch, self._call.values([future.result()], 1, self._objectives, vectorized=False), misses

    def _all_together(self) -> Iterator[Outcome]:
        assert self._call.function
        held, function = list(self._held.items()), self._call.function
        points = held[0][1] if len(held) == 1 else np.concatenate([rows for _, rows in held])
        misses = self._call.misses(points, self._tolerance)  # first, since an objective may write into its argument
        if self._vectorized:
            answers = function(points)
        else:
            answers = list((self._executor.map if self._executor else map)(function, points))
        values, start = self._call.values(answers, len(points), self._objectives, self._vectorized), 0
        for batch, rows in held:
            own, start = slice(start, start + len(rows)), start + len(rows)
            yield batch, values[own], None if misses is None else misses[own]
