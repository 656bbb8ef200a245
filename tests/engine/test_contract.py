"""What every registered algorithm must do."""

import numpy as np
import pytest

import frogleap
from frogleap.algorithms import ALGORITHM_NAMES
from frogleap.run import Run
from frogleap.spec import read_spec

pytestmark = pytest.mark.parametrize("algorithm", ALGORITHM_NAMES)
BUMPY = {"expression": "sum((x - 1)^2 - 3*cos(5*x))", "dimension": 5, "bounds": [-4, 7], "budget": 6000, "seed": 1}
MIXED = [
    {"name": "k", "lower": -3.5, "upper": 10.6, "type": "integer"},
    {"name": "s", "lower": 0.1, "upper": 0.75, "step": 0.1},
    {"name": "fixed", "lower": 2, "upper": 2},
    {"name": "r", "values": [470, 100, 330, 220]},
    {"name": "c", "lower": 1e-9, "upper": 1e3, "scale": "log"},
]


def solve(algorithm, objective, bounds=None, **fields):
    return frogleap.minimize(objective, bounds, algorithm, **{"budget": 8000, "seed": 1, **fields})


def watch(algorithm, objective, bounds=None, **fields):
    """The result, and every point that was evaluated."""
    batches = []

    def recorded(points):
        batches.append(points.copy())
        return objective(points)

    return solve(algorithm, recorded, bounds, vectorized=True, **fields), np.vstack(batches)


def outcome(run, history):
    points = [point._replace(elapsed_seconds=0) for point in history + run.take_history()]
    return run.best, run.evaluations, run.invalid_evaluations, run.stop_reason, points


def undisturbed(spec):
    run = Run(spec)
    run.advance()
    return outcome(run, [])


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


@pytest.mark.parametrize("budget", [1, 2, 7, 201, 1234])
def test_the_budget_is_exact(algorithm, budget):
    result, points = watch(algorithm, lambda x: (x**2).sum(axis=1), [(-1, 2)] * 3, budget=budget)
    assert len(points) == result.nfev == result.history[-1].evaluations == budget
    assert result.stop_reason == "budget"


@pytest.mark.parametrize("formula", ["0*x1", "sum(x^2)", "sum(round(x))"])
def test_the_budget_is_used_long_after_convergence(algorithm, formula):
    result = solve(algorithm, formula, [(-1, 2)] * 2, budget=150_000)
    assert (result.nfev, result.invalid_evaluations) == (150_000, 0)


def test_the_seed_decides_the_run(algorithm):
    first, again, other = (
        undisturbed(read_spec({**BUMPY, "algorithm": algorithm, "seed": seed})) for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_callable_gets_the_same_run_as_its_formula(algorithm):
    formula = solve(algorithm, "abs(x1 - 1) + x1*x2", [(-3, 4)] * 2, budget=2000)
    callable_ = solve(algorithm, lambda x: abs(x[0] - 1) + x[0] * x[1], [(-3, 4)] * 2, budget=2000)
    assert [point[:3] for point in formula.history] == [point[:3] for point in callable_.history]
    assert formula.x.tolist() == callable_.x.tolist()


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"constraints": ["sum(x^2) == 9", "x1 + x2 == 1", "x3 >= 1"], "initial": [1, 1, 1, 1, 1], "budget": 1500},
        {"expression": None, "function": "quartic-noise", "target": 0.05},
    ],
)
def test_resuming_at_any_point_gives_the_same_bits(algorithm, fields):
    spec = read_spec({**BUMPY, "algorithm": algorithm, **fields})
    run, history, pauses = Run(spec), [], 0
    while not run.finished:
        run._drive(quota=[1, 13, 170, 401][pauses % 4])
        history += run.take_history()
        run, pauses = Run(spec, run.checkpoint()), pauses + 1
    assert pauses > 1
    assert outcome(run, history) == undisturbed(spec)


def test_one_variable(algorithm):
    assert solve(algorithm, "(x - 3)^2", [(-10, 10)]).x[0] == pytest.approx(3, abs=1e-2)


def test_a_thousand_variables(algorithm):
    result = solve(algorithm, "sum((x - 1)^2)", (-3, 8), dimension=1000, budget=4000)
    assert result.nfev == 4000
    assert result.fun < result.history[0].best_value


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


def test_the_starting_point_is_evaluated_first_and_exactly(algorithm):
    start = [4, 0.3, 2, 220, 1.234e-5]
    result, points = watch(algorithm, lambda x: abs(x - start).sum(axis=1), variables=MIXED, initial=start, budget=500)
    assert points[0].tolist() == result.x.tolist() == start
    assert (len(points), result.history[-1].solver) == (500, "initial")
