import numpy as np
import pytest

from frogleap.problems.formulas import read_model
from frogleap.run.admission import read_problem
from frogleap.structure.derivatives import Slopes
from frogleap.structure.residuals import linear_parameters, sum_of_squares
from frogleap.structure.residuals_rows import Table, Whole, rows_of

T, Y, W = np.array([1.0, 2, 4]), np.array([3.0, 1, 7]), np.array([1.0, 4, 9])
POINT = np.array([0.5, 2.0])
R = POINT[0] * T + POINT[1] - Y


def model_of(expression, **fields):
    variables = [{"name": "a"}, {"name": "b"}]
    data = {"t": T.tolist(), "y": Y.tolist(), "w": W.tolist()}
    spec = {"expression": expression, "variables": variables, "data": data, "definitions": {"r": "a*t + b - y"}}
    return read_model(read_problem(spec | fields))


@pytest.mark.parametrize(
    ("expression", "residuals", "floor"),
    [
        ("sum(r^2)", R, 0),
        ("r @ r", R, 0),
        ("sumsq(r)/2 + 5", R, 5),
        ("sqrt(mean(r^2))", R, 0),
        ("norm(r)", R, 0),
        ("norm(r)^2", R, 0),
        ("sum(abs(r)^2)", R, 0),
        ("3*log(sum(r^2))", R, -np.inf),
        ("sum(r[i]^2 for i in range(3))", R, 0),
        ("r[0]^2 + r[1]^2 + r[2]^2", R, 0),
        ("sum(w*r^2)", R * W**0.5, 0),
        ("sum(w*r*r)", R * W**0.5, 0),
        ("r @ (w*r)", R * W**0.5, 0),
        ("sum(r^2/w^2)", R / W, 0),
        ("sum(r^2/(a*t)^2)", R / (0.5 * T), 0),
        ("sum((r^2)[1:])", R[1:], 0),
        ("norm(r)^2 + 4*a^2", [*R, 1], 0),
        ("sum(r^2) + sum((r - 1)^2)", [*R, *(R - 1)], 0),
    ],
)
def test_a_sum_of_squares_is_found_however_it_is_written(expression, residuals, floor):
    model = model_of(expression)
    squares = sum_of_squares(model)
    np.testing.assert_allclose(Slopes(model, [squares.residuals]).values(POINT), residuals)
    assert squares.floor == floor


def test_a_maximized_share_of_variance_is_one_too():
    assert sum_of_squares(model_of("1 - sum(r^2)/sum((y - mean(y))^2)", goal="maximize")).floor == -1


@pytest.mark.parametrize(
    "expression",
    [
        *("-sum(r^2)", "sum(r^2) - a^2", "sum(r^2) + a", "sum(abs(r))", "sum(r^3)", "1/sum(r^2)", "sum(r^2)^-2.5"),
        *("sum((w - 2)*r^2)", "sum(r^2)*a", "sum(r^2/a)", "sin(sum(r^2))", "norm(r) + norm(r - 1)", "max(r^2)", "3"),
    ],
)
def test_other_objectives_are_not(expression):
    assert sum_of_squares(model_of(expression)) is None


@pytest.mark.parametrize(
    ("formula", "linear"),
    [
        ("a + b*t + c*t^2", "a b c"),
        ("a*exp(-k*t) + c", "a c"),
        ("(a + b*t)/(1 + c*t)", "a b"),
        ("a*b*t", "a"),
        ("a*(1 + b*t + c*t^2)", "b c"),
        ("(a/w)*exp(-(t/w)^2)", "a"),
        ("where(t < m, a, b*t)", "a b"),
        ("abs(a)*t + floor(b) + c*c", ""),
        ("cumsum(a*t) + mean(b*t)", "a b"),
    ],
)
def test_linear_parameters(formula, linear):
    model = read_model(read_problem({"fit": f"y ~ {formula}", "data": {"t": T.tolist(), "y": Y.tolist()}}))
    flags = linear_parameters(model.fit.residuals, ~model.domains.fixed)
    assert np.array(model.names)[flags].tolist() == linear.split()


@pytest.mark.parametrize("count", [2, 65, 40_001])
def test_blocks_of_rows_give_what_the_whole_does(count):
    random = np.random.default_rng(count)
    data = dict(zip("ty", random.random((2, count)).tolist(), strict=True))
    model = read_model(read_problem({"fit": "y ~ a*exp(-t/(k + a^2)) + c", "sigma": "1 + t", "data": data}))
    table, points = rows_of(model), random.random((3, 3))
    expected = Whole(model, model.fit.residuals).slopes(points, (2, 0))
    assert isinstance(table, Table)
    np.testing.assert_allclose(table.slopes(points, (2, 0)), expected, rtol=1e-12, atol=1e-15)
    sample = table.sample(np.array([1, 0, 1]), W).slopes(points, (2, 0))
    np.testing.assert_allclose(sample, expected[..., [1, 0, 1]] * W, rtol=1e-12, atol=1e-15)
