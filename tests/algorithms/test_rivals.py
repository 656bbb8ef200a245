import math

import numpy as np
import pytest

from frogleap.algorithms import find_algorithm
from frogleap.run import Run
from frogleap.spec import read_spec
from tests.algorithms import plain_rivals

SMALL = {"apso": {"particles": 6}, "dcpso": {"particles": 6}, "gabc": {"sources": 3}, "meabc": {"sources": 4}}
BRANCHES = {
    "apso": {"S1", "S2", "S3", "S4", "kick kept", "kick replaces the worst"},
    "dcpso": {"leg 1", "leg 2", "leg 3", "center leads"},
    "gabc": {"scout"},
    "meabc": {"plain", "guided", "around the best"},
}


def bumpy(x):
    # Rounded, so that the last bit of a coordinate decides no comparison.
    return 0.0, round(float(np.sum((x - 0.7) ** 2 - 3 * np.cos(4 * x))), 6)


def constrained(x):
    return round(max(0.0, 2.5 - float(x[0])), 6), bumpy(x)[1]


def holed(x):
    return bumpy(x) if x[0] > 3 else plain_rivals.WORST


class Box:
    def __init__(self, dimension, seed):
        self.dimension, self.seed, self.budget = dimension, seed, 400
        self.lower, self.upper = -2.0 - np.arange(dimension), np.full(dimension, 4.0)


def follow(name, objective, task, parameters, seen):
    """Runs the kernels and the plain rules side by side."""
    bounds = np.column_stack([task.lower, task.upper])
    raw = {"algorithm": name, "parameters": parameters, "seed": task.seed, "budget": task.budget}
    run = Run(read_spec({"external": True, "bounds": bounds, **raw}))
    plain, scores = getattr(plain_rivals, name)(task, seen, **run.spec.parameters), None
    while not run.finished:
        points, expected = run.ask(), np.array(plain.send(scores))
        np.testing.assert_allclose(points, expected[: task.budget - run.evaluations], rtol=0, atol=1e-8)
        scores = [objective(point) for point in points]
        run.tell([value for _, value in scores], [0 if value == math.inf else missed for missed, value in scores])


@pytest.mark.parametrize("objective", [bumpy, constrained, holed])
@pytest.mark.parametrize("name", SMALL)
def test_the_kernels_follow_the_plain_rules_through_every_branch(name, objective):
    seen = set()
    for seed, dimension in enumerate([1, 2, 3, 8, 11]):
        follow(name, objective, Box(dimension, seed), SMALL[name], seen)
    assert seen == BRANCHES[name]


@pytest.mark.parametrize("name", SMALL)
def test_the_kernels_follow_the_plain_rules_at_the_default_settings(name):
    follow(name, bumpy, Box(30, seed=9), {}, set())


def test_the_defaults_are_the_published_settings():
    assert {name: find_algorithm(name).parameters().model_dump() for name in SMALL} == {
        "apso": {"particles": 20, "max_speed": 0.2},
        "dcpso": {"particles": 20, "max_speed": 0.2},
        "gabc": {"sources": 40, "best_pull": 1.5},
        "meabc": {"sources": 50, "best_pull": 1.5},
    }


@pytest.mark.parametrize("width", [1e-300, 8e307])
@pytest.mark.parametrize("name", SMALL)
def test_an_extreme_box_gives_only_valid_points(name, width):
    raw = {"expression": "-max(abs(x))", "dimension": 3, "bounds": [-width, width], "budget": 5000, "seed": 1}
    run = Run(read_spec(raw | {"algorithm": name}))
    run.advance()
    assert (run.invalid_evaluations, run.best.value) == (0, -width)
