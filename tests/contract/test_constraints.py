"""Constraints."""

import pytest

from frogleap.algorithms import ALGORITHM_NAMES
from tests.contract.running import solve

pytestmark = pytest.mark.parametrize("algorithm", ALGORITHM_NAMES)


def test_a_feasible_point_beats_any_other(algorithm):
    result = solve(algorithm, "1e12*(x1 + x2^2)", [(0, 2), (-1, 1)], constraints=["x1 >= 1"])
    assert result.feasible
    assert 1e12 <= result.fun < 1.02e12


@pytest.mark.parametrize(("equality", "optimum"), [("x1 + x2 + x3 == 3", 3), ("x1*x2*x3 == 8", 12)])
def test_an_equality_is_met(algorithm, equality, optimum):
    result = solve(algorithm, "sum(x^2)", [(0.1, 5), (-1, 4), (0.5, 9)], constraints=[equality])
    assert result.feasible
    assert optimum - 1e-5 < result.fun < optimum * 1.01


def test_with_nothing_feasible_the_least_violating_point_is_reported(algorithm):
    result = solve(algorithm, "x1 + x2", [(0, 1)] * 2, constraints=["x1 >= 2", "x2 <= 5"])
    assert not result.feasible
    assert result.violations == [pytest.approx(1, abs=1e-2), 0]
