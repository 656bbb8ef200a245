"""The budget is exact."""

import pytest

from frogleap.algorithms import ALGORITHM_NAMES
from tests.contract.running import solve, watch

pytestmark = pytest.mark.parametrize("algorithm", ALGORITHM_NAMES)


@pytest.mark.parametrize("budget", [1, 2, 7, 201, 1234])
def test_the_budget_is_exact(algorithm, budget):
    result, points = watch(algorithm, lambda x: (x**2).sum(axis=1), [(-1, 2)] * 3, budget=budget)
    assert len(points) == result.nfev == result.history[-1].evaluations == budget
    assert result.stop_reason == "budget"


@pytest.mark.parametrize("formula", ["0*x1", "sum(x^2)", "sum(round(x))"])
def test_the_budget_is_used_long_after_convergence(algorithm, formula):
    result = solve(algorithm, formula, [(-1, 2)] * 2, budget=150_000)
    assert (result.nfev, result.invalid_evaluations) == (150_000, 0)
