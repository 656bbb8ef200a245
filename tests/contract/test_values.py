"""Goals, and points that have no value."""

import numpy as np
import pytest

from frogleap.algorithms import ALGORITHM_NAMES
from tests.contract.running import solve, watch

pytestmark = pytest.mark.parametrize("algorithm", ALGORITHM_NAMES)


def test_points_without_a_value_rank_last_and_are_counted(algorithm):
    def objective(x):
        return np.select(
            [x[:, 0] < -2, x[:, 0] < 0, x[:, 1] > 3], [-np.inf, np.nan, np.inf], ((x - 1) ** 2).sum(axis=1)
        )

    result, points = watch(algorithm, objective, [(-5, 5)] * 2)
    assert 0 <= result.fun < 1e-2
    assert result.invalid_evaluations == (~np.isfinite(objective(points))).sum() > 0


def test_no_value_anywhere(algorithm):
    result = solve(algorithm, "log(-1 - sum(x^2))", [(-1, 1)] * 2, budget=3000)
    assert (result.success, result.nfev, result.invalid_evaluations, result.history) == (False, 3000, 3000, [])


def test_maximizing_mirrors_minimizing(algorithm):
    lowest = solve(algorithm, "5 + sum((x - 1)^2)", [(-3, 4)] * 2, target=5.01)
    highest = solve(algorithm, "-(5 + sum((x - 1)^2))", [(-3, 4)] * 2, target=-5.01, goal="maximize")
    assert highest.stop_reason == "target"
    assert -5.01 <= highest.fun <= -5
    assert [-point.best_value for point in highest.history] == [point.best_value for point in lowest.history]
