import json

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import curve_fit

from frogleap.problems.formulas import read_model
from frogleap.report.fit import fit_statistics, fit_warnings
from frogleap.run.admission import read_problem

T = np.linspace(0, 8, 15)
SIGMA = 0.05 + 0.02 * T
Y = 3 * np.exp(-0.6 * T) + 1 + SIGMA * np.random.default_rng(0).standard_normal(15)
DATA = {"t": T.tolist(), "y": Y.tolist(), "s": SIGMA.tolist()}
LINE = stats.linregress(T, Y)


def statistics(x, **spec):
    model = read_model(read_problem({"data": DATA, **spec}))
    found = fit_statistics(model, x)
    json.dumps(found, allow_nan=False)
    assert found is None or found.warnings == fit_warnings(model, x)
    return found


@pytest.mark.parametrize("weights", [{}, {"sigma": "s"}, {"sigma": "s", "absolute_sigma": True}])
def test_errors_and_correlations_are_those_of_scipy(weights):
    options = weights | ({"sigma": SIGMA} if weights else {})
    x, covariance = curve_fit(lambda t, a, k, c: a * np.exp(-k * t) + c, T, Y, [3, 1, 1], **options)
    errors = np.sqrt(np.diag(covariance))
    found = statistics(x, fit="y ~ a*exp(-k*t) + c", **weights)
    np.testing.assert_allclose(found.standard_errors, errors, rtol=1e-4)
    np.testing.assert_allclose(found.block["correlation"], covariance / np.outer(errors, errors), atol=1e-4)
    reach = stats.norm.ppf(0.975) if "absolute_sigma" in weights else stats.t.ppf(0.975, 12)
    np.testing.assert_allclose(found.block["intervals"], np.c_[x - reach * errors, x + reach * errors], rtol=1e-4)
    np.testing.assert_allclose(found.block["residuals"], Y - x[0] * np.exp(-x[1] * T) - x[2], atol=1e-12)


def test_a_line_has_the_figures_of_a_regression():
    found = statistics([LINE.slope, LINE.intercept], fit="y ~ a*t + b")
    assert found.standard_errors == pytest.approx([LINE.stderr, LINE.intercept_stderr])
    assert found.block["r_squared"] == pytest.approx(LINE.rvalue**2)
    assert found.block["rmse"] == pytest.approx(np.std(Y - LINE.slope * T))
    assert [found.block[key] for key in ("degrees_of_freedom", "response", "predictors")] == [13, "y", ["t"]]
    assert found.block["inputs"] == {"t": DATA["t"]}
    assert not found.warnings


def test_the_way_of_writing_and_the_units_make_no_difference():
    found = statistics([LINE.slope * 1e-160, LINE.intercept], expression="norm(1e160*x1*t + x2 - y)/7", dimension=2)
    np.testing.assert_allclose(found.standard_errors, [LINE.stderr * 1e-160, LINE.intercept_stderr])


def test_parameters_that_cannot_be_told_apart_are_named_and_the_rest_keep_their_errors():
    found = statistics([2, LINE.slope / 2, LINE.intercept], fit="y ~ a*b*t + c")
    assert found.standard_errors == [None, None, pytest.approx(LINE.intercept_stderr)]
    assert found.block["degrees_of_freedom"] == 13
    assert "cannot tell `a` and `b` apart" in found.warnings["not_identifiable"]


def test_a_constraint_can_tell_them_apart():
    found = statistics([LINE.slope / 2] * 2 + [LINE.intercept], fit="y ~ (a + b)*t + c", constraints=["a == b"])
    assert found.standard_errors == pytest.approx([LINE.stderr / 2] * 2 + [LINE.intercept_stderr])
    assert not found.warnings


def test_a_parameter_on_a_bound_has_no_error():
    found = statistics([0, Y.mean()], fit="y ~ a*t + b", variables=[{"name": "a", "lower": 0}])
    assert found.standard_errors == [None, pytest.approx(stats.sem(Y))]


def test_the_place_of_a_jump_has_no_error_and_no_warning():
    found = statistics([2, Y[T < 2].mean(), Y[T >= 2].mean()], fit="y ~ where(t < m, a, b)")
    assert (found.standard_errors[0], found.warnings) == (None, {})


def test_no_errors_away_from_the_optimum_or_with_no_rows_to_spare():
    assert statistics([1, 1], fit="y ~ a*t + b").standard_errors == [None, None]
    assert statistics([1, 1], fit="y ~ a*t + b", data={"t": [0, 1], "y": [1, 2]}).standard_errors == [None, None]


def test_nothing_for_other_objectives_or_where_there_is_no_value():
    assert statistics([1], expression="sum(abs(x1*t - y))", dimension=1) is None
    assert statistics([-1], fit="y ~ sqrt(a)*t") is None
