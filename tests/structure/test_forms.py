import numpy as np
import pytest

from frogleap.problems.formulas import read_model
from frogleap.spec.models import ProblemSpec
from frogleap.structure.convexity import is_convex
from frogleap.structure.intervals import column_spans
from frogleap.structure.lifting import lifted
from frogleap.structure.linear import affine_form, is_linear
from frogleap.structure.quadratic import Products

DATA = {"c": [3.0, -1.0, 0.5, 2.0]}
LINEAR = [
    "dot(c, x) - x[0]/4 + 7",
    "sum(cumsum(x[::-1])*c) - mean(x)",
    "sum(where(c > 0, x, -2*roll(x, 1)))",
    "sum(diff(x)) + sum((i + 1)*x[j] for i in range(4) for j in range(i))",
    "x1 + (x2^2 - x2^2)",
]
CURVED = [
    "sum(x^2*c) + x1*x2 - x3^3 + x4^-2",
    "prod(x) + max(x) - min(x1, x2) + abs(x3)/(4 + x4)",
    "exp(x1)*log(x2 + 3) - sqrt(x3) + 2^x4 + (x1 + 3)^x2",
    "where(x1 < x2, floor(x3), cosh(x4)) + x1 % 0.7 + acos(x2/2) + 1/x3",
]


def model_of(expression, *constraints, bounds=(-2, 2), dimension=4):
    fields = {"expression": expression, "constraints": list(constraints), "dimension": dimension, "bounds": bounds}
    return read_model(ProblemSpec(**fields, data=DATA))


@pytest.mark.parametrize("expression", LINEAR)
def test_the_affine_form_gives_the_formulas_values(expression):
    model = model_of(expression)
    form, points = affine_form(model, [model.objective]), np.random.default_rng(0).normal(size=(9, 4))
    assert is_linear(model)
    np.testing.assert_allclose((form.matrix(4) @ points.T)[0] + form.offset, model.evaluate(points).values)


@pytest.mark.parametrize("expression", CURVED)
def test_terms_give_the_formulas_values_and_stay_in_their_ranges(expression):
    model = model_of(expression)
    form = lifted(model)
    lower, upper = column_spans(form, model.domains)
    assert not is_linear(model) and affine_form(model, [model.objective]) is None
    for x in np.random.default_rng(1).uniform(-2, 2, (50, 4)):
        columns = form.columns_at(x)
        np.testing.assert_allclose(form.objective.at(columns), model.evaluate(x).values)
        assert not ((columns < lower) | (columns > upper)).any()


def test_running_and_much_used_sums_stay_sparse():
    model = model_of("sum(x)", "cumsum(x) <= 5", "x - mean(x) <= 1", dimension=3000)
    form, x = lifted(model), np.random.default_rng(2).normal(size=3000)
    assert form.linear and form.size < 30 * 3000
    expected = np.concatenate([np.cumsum(x) - 5, x - x.mean() - 1])
    np.testing.assert_allclose(form.residuals.at(form.columns_at(x)), expected, atol=1e-9)


def test_the_quadratic_form_gives_the_formulas_values():
    model = model_of("sum((x - c)^2) + (x1 + 1)*(2*x2 - x3 - 5) + x4")
    form, x = lifted(model), np.array([0.3, -1, 2, 0.7])
    hessian, rest = Products(form.terms, np.arange(form.width) < 4).expanded(form.objective)
    np.testing.assert_allclose(x @ hessian[:4, :4] @ x / 2 + rest.at(x), model.evaluate(x).values)


@pytest.mark.parametrize(
    ("convex", "expression", "constraints", "bounds"),
    [
        (True, "x1^2 + x1*x2 + x2^2 + exp(x3) + abs(x4)", ["sum(x) == 1"], (-2, 2)),
        (True, "sqrt(sum((x - c)^2)) + max(x)", ["sum(x^4) <= 3"], (-2, 2)),
        (True, "sum(1/x + x^3 - log(x) - sqrt(x))", ["min(x) >= 0.2"], (0.1, 2)),
        (True, "x1^2 - 2*x1*x2 + x2^2", [], (-2, 2)),
        (False, "x1^2 - 2.000001*x1*x2 + x2^2", [], (-2, 2)),
        (False, "1e12*x1^2 - 1e-12*x2^2", [], (-2, 2)),
        (False, "sum(x^3)", [], (-2, 2)),
        (False, "sum(1/x)", [], (-2, 2)),
        (False, "x1^-2", [], (-2, 2)),
        (False, "(x1^2 - 1)^2", [], (-2, 2)),
        (False, "sqrt(x1^2 - 1)", [], (-2, 2)),
        (False, "sqrt(abs(x1))", [], (-2, 2)),
        (False, "x1", ["sum(x^2) == 1"], (-2, 2)),
        (False, "x1", ["abs(x2) >= 1"], (-2, 2)),
        (False, "where(x1 < 0, x2, x3)", [], (-2, 2)),
    ],
)
def test_convexity_is_claimed_only_where_it_holds(convex, expression, constraints, bounds):
    assert is_convex(model_of(expression, *constraints, bounds=bounds)) == convex
