"""The compiled frogs against equations (1)-(10) of the paper, written out plainly."""

import itertools

import numpy as np
import pytest

import frogleap
from frogleap.run import Run
from frogleap.spec import read_spec
from tests.algorithms.plain_random import SplitMix


class PlainFrogs:
    """`batches()` yields the points to evaluate. A frog is a (value, point) pair."""

    def __init__(self, objective, lower, upper, seed, parameters):
        self.objective, self.lower, self.upper = objective, lower, upper
        self.random = SplitMix(seed)
        self.settings = parameters
        self.centered = "center_update" in parameters
        self.global_best = (np.inf, None)

    def batches(self):
        m, n = self.settings["memeplexes"], self.settings["frogs_per_memeplex"]
        frogs = yield from self.evaluate([self.scatter("box") for _ in range(m * n)])
        while True:
            frogs.sort(key=lambda frog: frog[0])
            self.memeplexes = [frogs[k::m] for k in range(m)]
            if self.centered:
                self.find_center()
                yield from self.evaluate([self.center])  # (8)
            yield from self.search_side_by_side()
            frogs = [memeplex[j] for j in range(n) for memeplex in self.memeplexes]

    def search_side_by_side(self):
        searches = [self.local_search(memeplex) for memeplex in self.memeplexes]
        outcomes = [None] * len(searches)
        while True:
            for search, outcome in zip(searches, outcomes, strict=True):
                search.send(outcome)
            if self.settings.get("center_update") == "step":
                self.find_center()
            proposals = [(search, point) for search in searches if (point := next(search, None)) is not None]
            if not proposals:
                return
            searches = [search for search, _ in proposals]
            outcomes = yield from self.evaluate([point for _, point in proposals])

    def local_search(self, memeplex):
        """Yields a point and is sent its frog, then pauses until all the other memeplexes have been sent theirs."""
        yield
        for _ in range(self.settings["local_steps"]):
            best = min(memeplex, key=lambda frog: frog[0])
            worst = max(range(len(memeplex)), key=lambda j: (memeplex[j][0], j))
            frog = yield self.leap(memeplex[worst][1], best[1])
            if not frog[0] < memeplex[worst][0]:
                yield
                frog = yield self.leap(memeplex[worst][1], self.global_best[1])  # (10)
                if not frog[0] < memeplex[worst][0]:
                    yield
                    frog = yield self.scatter(self.settings["reset"])
            memeplex[worst] = frog
            yield

    def leap(self, worst, leader):
        if self.settings["random_weights"] == "per-leap":
            r1, r2 = self.random.uniform(), self.random.uniform()
        else:
            r1, r2 = np.array([self.random.two_uniforms() for _ in worst]).T
        step = r1 * (leader - worst)  # (1)
        if self.centered:
            step = step + r2 * (self.center - worst)  # (9)
        longest = self.settings["max_step"] * (self.upper - self.lower)
        return np.clip(worst + np.clip(step, -longest, longest), self.lower, self.upper)  # (2)

    def scatter(self, where):
        r = self.random.uniform() if where == "diagonal" else np.array([self.random.uniform() for _ in self.lower])
        return self.lower + r * (self.upper - self.lower)  # (3)

    def find_center(self):
        bests = [min(memeplex, key=lambda frog: frog[0])[1] for memeplex in self.memeplexes]
        self.center = np.clip(sum(bests) / len(bests), self.lower, self.upper)  # (6), (7)

    def evaluate(self, points):
        yield np.array(points)
        frogs = [(self.objective(point), point) for point in points]
        self.global_best = min([self.global_best, *frogs], key=lambda frog: frog[0])
        return frogs


def bumpy(x):
    return float(np.sum((x - 1) ** 2 - 10 * np.cos(2 * np.pi * x)))


def terraced(x):
    return float(np.floor(np.abs(x).sum() / 3))  # full of ties


def assert_same_leaps(objective, algorithm, parameters, dimension=11, budget=2500):
    bounds = [[-5.0 - i, 4.0 + 2 * i] for i in range(dimension)]
    fields = {"external": True, "bounds": bounds, "budget": budget, "seed": 7}
    run = Run(read_spec({**fields, "algorithm": algorithm, "parameters": parameters}))
    plain = PlainFrogs(objective, *np.array(bounds).T, 7, run.spec.parameters).batches()
    while not run.finished:
        points = run.ask()
        np.testing.assert_array_equal(points, next(plain)[: budget - run.evaluations])
        run.tell([objective(point) for point in points])
    assert run.evaluations == budget


@pytest.mark.parametrize(
    ("weights", "reset", "center"),
    list(itertools.product(["per-coordinate", "per-leap"], ["diagonal", "box"], ["step", "shuffle", None])),
)
def test_every_reading_leaps_as_the_equations_say(weights, reset, center):
    parameters = {"memeplexes": 9, "frogs_per_memeplex": 4, "local_steps": 3, "random_weights": weights, "reset": reset}
    if center:
        parameters["center_update"] = center
    assert_same_leaps(bumpy, "gc-sfla" if center else "sfla", parameters, budget=1200)


@pytest.mark.parametrize("objective", [bumpy, terraced])
@pytest.mark.parametrize(
    "parameters",
    [{}, {"memeplexes": 1, "frogs_per_memeplex": 2, "max_step": 0.01}, {"memeplexes": 60, "local_steps": 2}],
)
def test_populations_of_any_size_leap_as_the_equations_say(objective, parameters):
    assert_same_leaps(objective, "gc-sfla", parameters)


def test_the_defaults_are_the_papers_settings():
    parameters = read_spec({"function": "sphere", "dimension": 2}).parameters
    assert [parameters[name] for name in ("memeplexes", "frogs_per_memeplex", "local_steps", "max_step")] == [
        20,
        10,
        10,
        0.4,
    ]


def test_the_general_center_beats_plain_frogs_wherever_the_optimum_is():
    def error(algorithm):
        return frogleap.minimize("sphere", dimension=30, instance=3, algorithm=algorithm, budget=500_000, seed=1).fun

    assert error("gc-sfla") < 1e-10 < 1 < error("sfla")
