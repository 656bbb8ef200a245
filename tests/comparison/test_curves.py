import numpy as np
import pytest

from frogleap.comparison.curves import curve_grid, curve_of, trace
from frogleap.history import history_grid
from tests.comparison.reports import experiment


def curve(histories, **problem):
    """Each history is a list of (evaluations, value, feasible)."""
    spec = experiment(1, 1, budget=4, **problem)
    traces = [trace(spec.problems[0], *np.reshape(history, (-1, 3)).T) for history in histories]
    return curve_of(spec, 0, traces)


@pytest.mark.parametrize("goal", ["minimize", "maximize"])
@pytest.mark.parametrize("runs", [1, 4, 7])
def test_a_curve_has_numpys_quartiles(goal, runs):
    values = np.random.default_rng(1).normal(size=(runs, 4))
    found = curve([[(count, value, True) for count, value in enumerate(run, 1)] for run in values], goal=goal)
    assert (found.runs, found.evaluations) == (runs, [1, 2, 3, 4])
    expected = np.quantile(values, [0.25, 0.5, 0.75], axis=0)
    np.testing.assert_allclose([found.lower_quartile, found.median, found.upper_quartile], expected)


def test_a_run_that_stopped_early_stays_level():
    assert curve([[(1, 9, True), (2, 1e-300, True)]]).median == [9, 1e-300, 1e-300, 1e-300]


def test_runs_without_a_feasible_point_rank_last():
    found = curve([[(2, 1, True)], [(1, -9, False), (3, 5, True)], []])
    assert found.median == [None, None, 5, 5]
    assert found.lower_quartile == [None, None, 3, 3]
    assert found.upper_quartile == [None] * 4


def test_a_cell_without_runs_has_an_empty_curve():
    assert (curve([]).evaluations, curve([]).median) == ([], [])


@pytest.mark.parametrize("budget", [1, 77, 500_000, 10**12])
def test_the_grid_is_a_small_part_of_the_historys(budget):
    grid = curve_grid(budget)
    assert (grid[0], grid[-1]) == (1, budget)
    assert len(grid) <= 120
    assert np.isin(grid, history_grid(budget)).all()
