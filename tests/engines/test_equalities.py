import numpy as np
import pytest
from scipy.optimize import linprog, minimize

import frogleap
from frogleap.engines.placing.axes import build_space
from frogleap.engines.placing.equalities import build_repair
from frogleap.problems.formulas import read_model
from frogleap.run import Run
from frogleap.spec import read_problem, read_spec


def first_batch(constraints, **fields):
    """200 random points, repaired."""
    spec = {"external": True, "algorithm": "sfla", "seed": 1, "constraints": constraints, **fields}
    return Run(read_spec(spec)).ask()


def repair_of(*constraints):
    spec = read_problem({"external": True, "bounds": [[0, 1]] * 3, "constraints": list(constraints)})
    model = read_model(spec)
    return build_repair(model, build_space(model.domains, with_axes=True))


@pytest.mark.parametrize(
    ("equality", "rows"),
    [
        ("sum(x) == 1e15", [[1, 1, 1]]),
        ("2*(x1 - x3/4) == -x2 + sqrt(4)", [[2, 1, -0.5]]),
        ("dot([3, 4, 5], x) == mean(x)*3", [[2, 3, 4]]),
        ("cumsum(x) == x2", [[1, -1, 0], [1, 0, 0], [1, 0, 1]]),
        ("x[::-1] == [x1, 0, x1]", [[-1, 0, 1], [0, 1, 0], [0, 0, 0]]),
        ("sum(x[i] - x[j] for i in range(n) for j in range(i)) == 0", [[-2, 0, 2]]),
    ],
)
def test_a_linear_equality_is_recognised_with_its_coefficients(equality, rows):
    repair = repair_of(equality)
    matrix, dense = repair.matrix, np.zeros(np.shape(rows))
    dense[np.arange(len(rows)).repeat(np.diff(matrix.starts)), matrix.columns] = matrix.entries
    assert repair.settings["linear"][0] == len(rows)
    np.testing.assert_allclose(dense, rows, atol=1e-15)


@pytest.mark.parametrize("equality", ["x1*x2 == 1", "1/x1 == 2", "abs(x1) == 1", "max(x) == 1", "sum(x^2) == 1"])
def test_any_other_equality_is_curved(equality):
    repair = repair_of(equality, "x1 <= 1")
    assert (repair.settings["linear"][0], len(repair.residuals)) == (0, 1)


@pytest.mark.parametrize("total", [0, 0.001, 7, 19.99, 20])
def test_every_point_is_moved_onto_a_sum_inside_the_bounds(total):
    points = first_batch([f"sum(x) == {total}"], dimension=10, bounds=[0, 2])
    np.testing.assert_allclose(points.sum(axis=1), total, atol=1e-11)
    assert points.min() >= 0 and points.max() <= 2


def test_the_repaired_point_is_the_nearest_one():
    box = {"dimension": 6, "bounds": [0, 1]}
    rows, totals = np.array([[1, 2, 3, 0, 1, 1], [1, -1, 0, 4, 0, 2]]), np.array([1.5, 5])
    repaired = first_batch(
        [f"dot({row.tolist()}, x) == {total}" for row, total in zip(rows, totals, strict=True)], **box
    )
    for start, ours in zip(first_batch([], **box)[:20], repaired, strict=False):
        nearest = minimize(
            lambda x, start=start: ((x - start) ** 2).sum(),
            start,
            bounds=[(0, 1)] * 6,
            constraints={"type": "eq", "fun": lambda x: rows @ x - totals},
            tol=1e-14,
        )
        np.testing.assert_allclose(ours, nearest.x, atol=1e-5)


def test_a_transport_problem_with_a_redundant_equality_is_solved():
    supply, demand = [20, 30, 50], [10, 25, 25, 40]
    costs = np.random.default_rng(3).integers(1, 20, 12).tolist()
    constraints = [f"sum(x[{4 * i}:{4 * i + 4}]) == {amount}" for i, amount in enumerate(supply)]
    constraints += [f"sum(x[{j}::4]) == {amount}" for j, amount in enumerate(demand)]
    plans = first_batch(constraints, dimension=12, bounds=[0, 50]).reshape(-1, 3, 4)
    np.testing.assert_allclose(np.hstack([plans.sum(axis=2), plans.sum(axis=1)]), [supply + demand] * 200, atol=1e-8)
    rows = np.vstack([np.kron(np.eye(3), np.ones(4)), np.kron(np.ones(3), np.eye(4))])
    result = frogleap.minimize(f"dot({costs}, x)", [(0, 50)] * 12, constraints=constraints, budget=30_000, seed=1)
    assert result.fun == pytest.approx(linprog(costs, A_eq=rows, b_eq=supply + demand).fun, rel=1e-4)


def test_whole_numbers_are_moved_onto_a_sum_without_favouring_the_first():
    variables = [{"name": f"b{i}", "lower": 0, "upper": 1, "type": "integer"} for i in range(20)]
    points = first_batch(["sum(x) == 4"], variables=variables)
    assert set(points.ravel()) == {0, 1}
    assert set(points.sum(axis=1)) == {4}
    assert 0.1 < points.mean(axis=0).min() < points.mean(axis=0).max() < 0.3


def test_every_kind_of_variable_keeps_its_values_through_a_repair():
    variables = [
        {"name": "k", "lower": 0, "upper": 1000, "type": "integer"},
        {"name": "r", "values": [1, 10, 100]},
        {"name": "fixed", "lower": 5, "upper": 5},
        {"name": "m", "lower": 1, "upper": 50, "type": "integer", "scale": "log"},
        {"name": "c", "lower": 0.01, "upper": 2, "scale": "log"},
    ]
    k, r, fixed, m, c = first_batch(["k + r + fixed + m + c == 200.5"], variables=variables).T
    np.testing.assert_allclose(k + r + fixed + m + c, 200.5, atol=1e-9)
    assert set(k % 1) == set(m % 1) == {0} and set(r) == {1, 10, 100} and set(fixed) == {5}
    assert c.min() >= 0.01 and c.max() <= 2


@pytest.mark.parametrize("dimension", [3, 300])
def test_points_are_moved_onto_a_curved_and_a_linear_equality_at_once(dimension):
    points = first_batch(["norm(x) == 2", "sum(x) == 1"], dimension=dimension, bounds=[-3, 3])
    met = (abs(np.linalg.norm(points, axis=1) - 2) < 1e-8) & (abs(points.sum(axis=1) - 1) < 1e-8)
    assert met.mean() > 0.95


def test_the_default_tolerance_is_not_used_to_cheat():
    result = frogleap.minimize("sum(x)", [(-5, 5)] * 4, "gc-sfla", constraints=["sum(x^2) == 1"], seed=1)
    assert result.fun == pytest.approx(-2, abs=1e-8)


def test_a_wide_tolerance_is_searched():
    result = frogleap.minimize("sum(x^2)", [(-5, 5)] * 2, "gc-sfla", constraints=["sum(x) == 1"], tolerance=0.2, seed=1)
    assert result.feasible
    assert result.fun == pytest.approx(0.32, abs=1e-2)


@pytest.mark.parametrize(
    ("constraints", "violation"),
    [(["sum(x) == 5"], 3), (["sum(x) == 1", "sum(x) == 1.5"], 0.5), (["sum(x^2) == -1"], 1), (["0*x1 == 1"], 1)],
)
def test_an_impossible_equality_is_reported_with_its_miss(constraints, violation):
    result = frogleap.minimize("x1", [(0, 1)] * 2, "gc-sfla", constraints=constraints, budget=3000, seed=1)
    assert not result.feasible
    assert sum(result.violations) == pytest.approx(violation, abs=1e-4)
