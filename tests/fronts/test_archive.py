"""The archive and the hypervolume, against plain ways to the same figures."""

from itertools import combinations

import numpy as np
import pytest

from frogleap.engines.fronts import boxes
from frogleap.engines.fronts.archive import restore, saved
from frogleap.engines.fronts.hypervolume import hypervolume
from frogleap.engines.fronts.scorer import FrontScorer
from frogleap.run.admission import take_model
from frogleap.spec import read_spec


def scorer_of(objectives, size):
    spec = read_spec({"external": True, "objectives": [{}] * objectives, "bounds": [[0, 1]]})
    return FrontScorer(take_model(spec), 10**6, size)


def tell(scorer, values, violations=0.0):
    results = np.column_stack([values, np.broadcast_to(violations, len(values))])
    return scorer.take(np.zeros((len(values), 1)), results, "test")


def on_sphere(random, count, objectives):
    points = np.abs(random.normal(size=(count, objectives)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize(("objectives", "tolerance"), [(2, 1e-12), (3, 1e-12), (4, 0.03), (5, 0.03)])
def test_the_hypervolume_is_that_of_inclusion_and_exclusion(objectives, tolerance):
    values = on_sphere(np.random.default_rng(objectives), 9, objectives) * 10.0 ** np.arange(objectives)
    reference = 1.2 * values.max(axis=0)
    subsets = (list(each) for size in range(1, 10) for each in combinations(range(9), size))
    volume = sum((-1) ** (len(each) + 1) * (reference - values[each].max(axis=0)).prod() for each in subsets)
    assert hypervolume(values, reference) == pytest.approx(volume, rel=tolerance)


@pytest.mark.parametrize("objectives", [2, 3, 5, 8])
def test_a_full_archive_keeps_each_best_value_and_more_volume_than_a_sample(objectives):
    values, scorer = on_sphere(np.random.default_rng(1), 3000, objectives), scorer_of(objectives, 30)
    for part in np.split(values, 60):
        tell(scorer, part)
    front, reference = scorer.front.values, np.full(objectives, 1.1)
    assert len(front) == 30 and (front.min(axis=0) == values.min(axis=0)).all()
    assert hypervolume(front, reference) > max(hypervolume(part, reference) for part in np.split(values, 100))


@pytest.mark.parametrize("objectives", [2, 3, 5])
def test_tables_that_are_built_afresh_decide_as_those_that_were_kept(objectives):
    random, kept, rebuilt = np.random.default_rng(2), scorer_of(objectives, 100), scorer_of(objectives, 100)
    for _ in range(80):
        values = (on_sphere(random, 40, objectives) * random.uniform(1, 1.02, (40, 1))).round(3)  # with ties
        restore(rebuilt.population, saved(rebuilt.population))
        assert (tell(kept, values) == tell(rebuilt, values)).all()
    assert (kept.population.table.shares == rebuilt.population.table.shares).all()


def test_only_feasible_points_with_values_that_none_dominates_are_shown():
    scorer = scorer_of(2, 5)
    tell(scorer, [[0, 0], [1, 1]], [2.0, 1.0])
    assert (scorer.best.value, scorer.best.violation, len(scorer.front.values)) == (1, 1, 0)
    tell(scorer, [[3, 3], [2, 5], [2, 4], [2, 4], [np.nan, 0], [0, -np.inf], [4, 3]])
    assert (scorer.front.values.tolist(), scorer.standing.invalid, scorer.best.value) == ([[2, 4], [3, 3]], 2, 2)


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_the_boxes_hold_just_what_no_known_point_is_as_good_as(objectives):
    random, corners = np.random.default_rng(3), np.full((1, objectives), np.inf)
    known = np.unique(random.multinomial(8, np.ones(objectives) / objectives, 15), axis=0)
    for point in random.permutation(known):
        lasting, new = boxes.split(corners, point)
        corners = np.concatenate([corners[lasting], new])
    probes = random.integers(-1, 9, (2000, 1, objectives))
    assert ((probes < corners).all(axis=2).any(axis=1) == ~(known <= probes).all(axis=2).any(axis=1)).all()
