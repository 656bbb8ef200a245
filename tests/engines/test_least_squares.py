import numpy as np
import pytest
from scipy.optimize import lsq_linear

from benchmarks.fit_models import CURVES
from frogleap.engines.routine import Brief
from frogleap.engines.scorer import Scorer
from frogleap.engines.solvers.least_squares import RelaxedLeastSquares
from frogleap.errors import SpecError
from frogleap.problems.formulas import read_model
from frogleap.run import Run
from frogleap.run.admission import read_problem, read_spec

T = np.linspace(0, 10, 40)


def solved(spec, **fields):
    run = Run(read_spec({"algorithm": "least-squares", "seed": 1, **spec, **fields}))
    run.advance()
    assert "solver_failed" not in str(run.conclusion["warnings"])
    return run


def fit(formula, y, t=T, **data):
    return {"fit": f"y ~ {formula}", "data": {"t": t.tolist(), "y": y.tolist(), **data}}


def noise(size, count=T.size):
    return size * np.random.default_rng(0).standard_normal(count)


@pytest.mark.parametrize("name", [name for name, curve in CURVES.items() if len(curve.truth) < 10])
def test_fits_with_no_start_and_no_bounds(name):
    curve = CURVES[name]
    run = solved(curve.spec(7), budget=1000 * len(curve.truth), stop_early=True)
    assert run.best.value <= (1 + 1e-6) * curve.optimum(7)
    assert run.conclusion["bound"] is None


def test_overlapping_lines_are_told_apart():
    curve = CURVES["three lines"]
    run = solved(curve.spec(7), target=(1 + 1e-6) * curve.optimum(7))
    assert run.stop_reason == "target"


def test_a_start_decides_between_equal_fits():
    curve = CURVES["two decays"]
    for fast, slow in ("kh", "hk"):
        found = solved(curve.spec(0), initial={"a": 1, "b": 1, "c": 1, fast: 0.03, slow: 0.01}).best.variables
        assert found[fast] > found[slow]


def test_a_misleading_start_is_left_behind():
    curve = CURVES["uneven wave"]
    assert solved(curve.spec(0), initial=[0, 1, 1, 0]).best.value == pytest.approx(curve.optimum(0))


@pytest.mark.parametrize("seed", range(3))
def test_widths_and_amplitudes_come_out_positive_and_phases_small(seed):
    y = 2 * np.sin(3 * T - 2.5) * np.exp(-((T / 6) ** 2)) + noise(0.01)
    found = solved(fit("A*sin(w*t + p)*exp(-(t/s)^2)", y), seed=seed).best.x
    assert found == pytest.approx([2, 3, -2.5, 6], rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_a_linear_fit_within_bounds_is_proved(seed):
    random = np.random.default_rng(seed)
    matrix, y = random.normal(size=(30, 12)) + 2 * random.normal(size=(30, 1)), random.normal(size=30)
    variables = [{"name": "b", "shape": [12], "lower": 0, "upper": 0.2}]
    run = solved({"fit": "y ~ X @ b", "variables": variables, "data": {"X": matrix.tolist(), "y": y.tolist()}})
    assert run.best.value == pytest.approx(2 * lsq_linear(matrix, y, (0, 0.2), "bvls").cost, rel=1e-12)
    assert run.conclusion["verdict"] == "optimal"


def test_a_linear_fit_that_rounding_blurs_is_not_proved():
    formula = " + ".join(f"b{power}*t^{power}" for power in range(9))
    assert solved(fit(formula, np.sin(T), 2000 + T)).conclusion["bound"] is None


def test_a_fit_that_leaves_nothing_is_proved():
    run = solved(fit("a*exp(-k*t) + c", 3 * np.exp(-0.7 * T) + 1))
    assert run.best.x == pytest.approx([3, 0.7, 1], rel=1e-12)
    assert (run.conclusion["verdict"], run.conclusion["bound"]) == ("optimal", 0)


def test_bounds_and_fixed_values_hold():
    variables = [{"name": "k", "lower": 0, "upper": 0.5}, {"name": "c", "lower": 1, "upper": 1}]
    y = 3 * np.exp(-0.7 * T) + 1
    found = solved(fit("a*exp(-k*t) + c", y), variables=variables).best.x
    assert found == pytest.approx([0.5, 1, np.exp(-0.5 * T) @ (y - 1) / np.exp(-T).sum()], rel=1e-9)


def test_arrays_of_parameters_get_starts_too():
    t = np.linspace(0, 900, 120)
    y = 2 * np.exp(-(((t - 200) / 30) ** 2)) + np.exp(-(((t - 640) / 55) ** 2)) + noise(0.01, 120)
    variables = [{"name": name, "shape": [2]} for name in "Amw"]
    spec = fit("sum(A[k]*exp(-((t - m[k])/w[k])^2) for k in range(2))", y, t)
    assert sorted(solved(spec, variables=variables).best.solution["m"]) == pytest.approx([200, 640], abs=1)


def test_many_parameters_take_sparse_steps():
    run = solved({"expression": "sum((x^3 + x - 10)^2) + sum(diff(x)^2)", "dimension": 600})
    assert run.best.x == pytest.approx(np.full(600, 2.0))


def test_an_offset_for_each_of_many_groups():
    groups = np.arange(2000) % 500
    y = groups + noise(1, 2000)
    run = solved(fit("a[t]", y, groups), variables=[{"name": "a", "shape": [500]}])
    assert run.best.x == pytest.approx(y.reshape(4, 500).mean(axis=0))


@pytest.mark.parametrize("budget", [1, 2, 5, 30, 200])
def test_the_budget_holds(budget):
    assert 0 < solved(CURVES["ringing"].spec(0), budget=budget).evaluations <= budget


def test_the_same_bits_after_any_restart():
    spec = read_spec({**CURVES["fast wave in many rows"].spec(0), "algorithm": "least-squares", "seed": 3})
    whole, checkpoints = Run(spec), []
    while not whole.finished:
        checkpoints.append(whole.checkpoint())
        whole.advance(0.002)
    for checkpoint in checkpoints[1 :: len(checkpoints) // 3]:
        resumed = Run(spec, checkpoint)
        resumed.advance()
        assert (resumed.best, resumed.evaluations) == (whole.best, whole.evaluations)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"expression": "sum(abs(x))"}, "not a sum of squares"),
        ({"constraints": ["x1 >= 1"]}, "no constraints"),
        ({"variables": [{"name": "a", "type": "integer", "lower": 0, "upper": 3}], "expression": "a^2"}, "only real"),
    ],
)
def test_refusals_give_the_reason(fields, reason):
    with pytest.raises(SpecError, match=reason):
        solved({"expression": "sum(x^2)", "dimension": 1} | fields)


def relaxed(spec):
    scorer = Scorer(read_model(read_problem(spec)), 5000, None)
    engine = RelaxedLeastSquares(scorer, Brief(1, 5000))
    while not engine.finished:
        engine.advance(1)
    return scorer.standing


def test_whole_parameters_are_rounded_and_the_others_fitted_again():
    variables = [{"name": "n", "type": "integer", "lower": 1, "upper": 9}]
    y = 2e-5 * T**3.1
    standing = relaxed(fit("a*t^n", y) | {"variables": variables})
    assert standing.best.x == pytest.approx([3, T**3 @ y / (T**6).sum()])
    assert not standing.settled


def test_a_fit_that_breaks_a_constraint_is_only_a_start():
    standing = relaxed(fit("a*exp(-k*t)", 3 * np.exp(-0.7 * T) + noise(0.01)) | {"constraints": ["a*k <= 1"]})
    assert standing.best.x == pytest.approx([3, 0.7], rel=0.02)
    assert not standing.settled
