"""Gives generations of points of a model: scattered ones until there is a population, and then its offspring."""

from typing import Any

import numpy as np

from frogleap.algorithms.machine import Batch
from frogleap.common.arrays import Flags, Floats
from frogleap.compiled.cache import Wanted, load_together
from frogleap.compiled.random import new_generator
from frogleap.engines.fronts.breeding import WAYS, Brood, breed, learn
from frogleap.engines.fronts.scorer import FrontScorer
from frogleap.engines.placing.axes import build_space
from frogleap.engines.placing.equalities import build_repair
from frogleap.engines.placing.repair import repair_rows
from frogleap.engines.placing.space import place, place_in_order
from frogleap.engines.points import around, first_guess, vague
from frogleap.formula.bytecode.execution import point_rows
from frogleap.formula.bytecode.interpreter import evaluate


class Breeder:
    def __init__(self, scorer: FrontScorer, seed: int, stream: str, capacity: int) -> None:
        self._scorer, model = scorer, scorer.model
        domains, center = model.domains, scorer.best.x if scorer.best else first_guess(model.domains)
        loose = vague(domains, center) | domains.open
        box = around(domains, center, domains.open & domains.discrete)
        self._space = space = build_space(box, with_axes=True, wide=loose & ~domains.discrete, start=center)
        self._repair = build_repair(model, space)
        self.width = width = len(space.axes)
        keys = np.zeros(model.dimension, np.bool_)
        for first, stop in space.orders.tolist():
            keys[first:stop] = True
        coordinates, self._points = point_rows(capacity, width)[:capacity], point_rows(capacity, model.dimension)
        ways, room = np.zeros(capacity, np.int64), (np.zeros((3, width)), keys[space.axes["variable"]])
        generator = new_generator(seed, f"front {stream}")
        self._brood = Brood(generator, np.zeros(WAYS), coordinates, ways, *room, np.zeros(len(space.places)))
        self._batch = Batch(coordinates, np.zeros(capacity), np.zeros(capacity), ways, np.full(capacity, -1))
        self._results = np.zeros((capacity, len(model.objectives) + 1))
        self._seed, self._scattered, self._is_bred = seed, 0, False
        wanted: list[tuple[Any, tuple[Any, ...]]] = [
            (breed, (self._brood, scorer.population, space, 0)),
            (learn, (self._brood, keys, 0)),
            (place_in_order if len(space.orders) else place, (space, coordinates, 0, 0, self._points)),
            (evaluate, (scorer.program, self._points, 0, 0, self._results)),
        ]
        if len(self._repair.residuals):
            wanted.append((repair_rows, (0, self._repair, space, self._batch, 0, 0, self._points)))
        with scorer.clock.stopped():
            loaded = load_together([Wanted(*each, for_python=True) for each in wanted])
        self._breed, self._learn, self._place, self._evaluate, *self._repairing = loaded

    def generation(self, count: int, scatter: bool = False) -> Floats:
        """Valid until the next call."""
        scorer, space, coordinates = self._scorer, self._space, self._brood.coordinates
        population = scorer.population
        self._is_bred = not scatter and population.state.item()[0] >= min(scorer.population_size, self._enough)
        if self._is_bred:
            self._breed.unchecked(self._brood, population, space, count)
        else:
            random = np.random.default_rng([self._seed, scorer.evaluations, self._scattered])
            strata = random.permuted(np.tile(np.arange(count)[:, None], self.width), axis=0)
            shares = (strata + random.random(strata.shape)) / count
            coordinates[:count] = space.lower * (1 - shares) + space.upper * shares
            self._scattered += count
        self._place.unchecked(space, coordinates, 0, count, self._points)
        for repairing in self._repairing:
            repairing.unchecked(self._evaluate.address, self._repair, space, self._batch, 0, count, self._points)
        return self._points[:count]

    def evaluated(self, count: int) -> Floats:
        """The generation's results, by the model's formulas."""
        self._evaluate.unchecked(self._scorer.program, self._points, 0, count, self._results)
        return self._results[:count]

    def learn(self, kept: Flags) -> None:
        if self._is_bred:
            self._learn.unchecked(self._brood, kept, len(kept))

    def state(self) -> list[Any]:
        return [self._scattered, self._is_bred, *(array.copy() for array in self._changing)]

    def restore(self, state: list[Any]) -> None:
        self._scattered, self._is_bred, *arrays = state
        for array, kept in zip(self._changing, arrays, strict=True):
            array[:] = kept

    @property
    def _enough(self) -> int:
        """A population may never fill, where few points have values or differ in them."""
        return 1 if self._scattered >= self._scorer.population_size else self._scorer.population_size

    @property
    def _changing(self) -> tuple[Any, ...]:
        return self._brood.generator, self._brood.successes, self._brood.ways, self._repair.matrix.entries
