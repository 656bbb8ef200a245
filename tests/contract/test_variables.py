"""Bounds, kinds and numbers of variables, and the starting point."""

import numpy as np
import pytest

from frogleap.algorithms import ALGORITHM_NAMES
from tests.contract.running import MIXED, solve, watch

pytestmark = pytest.mark.parametrize("algorithm", ALGORITHM_NAMES)


@pytest.mark.parametrize(
    "bounds", [[(-1, 2), (1e6, 1e6 + 1), (-1e-9, 0)], [(-8e307, 8e307), (0, 1e-300)], [(1, 1 + 2**-52), (0, 1)]]
)
def test_points_stay_inside_the_bounds(algorithm, bounds):
    lower, upper = np.array(bounds).T
    _, points = watch(algorithm, lambda x: -((x - lower) / (upper - lower)).sum(axis=1), bounds, budget=3000)
    assert ((lower <= points) & (points <= upper)).all()


def test_discrete_variables_take_only_their_values_and_the_best_point_was_evaluated(algorithm):
    def objective(x):
        return (x[:, 0] - 12) ** 2 + (x[:, 1] - 0.33) ** 2 + abs(x[:, 3] - 300) + (np.log10(x[:, 4]) + 6) ** 2

    result, points = watch(algorithm, objective, variables=MIXED, budget=12_000)
    assert set(points[:, 0]) <= set(range(-3, 11))
    assert set(points[:, 1]) <= {0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7}
    assert set(points[:, 2]) == {2}
    assert set(points[:, 3]) <= {100, 220, 330, 470}
    assert result.x.tolist() == points[objective(points).argmin()].tolist()
    assert result.x[[0, 3]].tolist() == [10, 330]


def test_one_variable(algorithm):
    assert solve(algorithm, "(x - 3)^2", [(-10, 10)]).x[0] == pytest.approx(3, abs=1e-2)


def test_a_thousand_variables(algorithm):
    result = solve(algorithm, "sum((x - 1)^2)", (-3, 8), dimension=1000, budget=4000)
    assert result.nfev == 4000
    assert result.fun < result.history[0].best_value


def test_the_starting_point_is_evaluated_first_and_exactly(algorithm):
    start = [4, 0.3, 2, 220, 1.234e-5]
    result, points = watch(algorithm, lambda x: abs(x - start).sum(axis=1), variables=MIXED, initial=start, budget=500)
    assert points[0].tolist() == result.x.tolist() == start
    assert (len(points), result.history[-1].solver) == (500, "initial")
