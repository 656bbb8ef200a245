"""Smooth problems: exact answers, with no bounds needed, and verdicts that are earned."""

import math

import numpy as np
import pytest

from frogleap.errors import SpecError
from frogleap.problems.formulas import read_model
from frogleap.spec import read_problem, read_spec
from frogleap.structure.optimality import FirstOrder
from tests.support.plans import finished, free, warning_codes


def descended(**spec):
    return finished(algorithm="slsqp", **spec)


def conditions(x, **spec):
    return FirstOrder(read_model(read_problem(spec)), np.array(x, dtype=float))


def test_a_constrained_optimum_is_exact_without_bounds():
    run = descended(expression="2*pi*r*(r + h)", variables=free("r", "h", lower=0), constraints=["pi*r^2*h >= 1000"])
    radius = (500 / math.pi) ** (1 / 3)
    assert run.best.x == pytest.approx([radius, 2 * radius], rel=1e-12)
    assert run.best.feasible and run.conclusion["verdict"] == "locally_optimal"


@pytest.mark.parametrize("size", [1e-9, 1e9])
def test_the_units_of_the_value_and_of_a_constraint_do_not_matter(size):
    constraints = [f"{size}*(a^2 + b^2) <= {2 * size}", f"a/{size} >= {-5 / size}"]
    run = descended(expression=f"{size}*a*b*b", variables=free("a", "b"), constraints=constraints)
    assert run.best.value == pytest.approx(-size * math.sqrt(2 / 3) * 4 / 3, rel=1e-9)


def test_a_large_sparse_problem_is_solved():
    run = descended(expression="sum(x)", dimension=400, constraints=["x[::2]^2 + x[1::2]^2 == 2"], bounds=[-5, 0.5])
    assert run.best.feasible and run.best.value == pytest.approx(-400, rel=1e-12)


def test_a_large_problem_without_constraints_is_solved():
    run = descended(expression="sum(exp(x) - (1 + arange(n)/n)*x)", dimension=300)
    assert run.best.x == pytest.approx(np.log1p(np.arange(300) / 300), abs=1e-12)


def test_repeated_equalities_do_no_harm():
    constraints = ["a + b == 1", "2*a + 2*b == 2", "3*a + 3*b == 3"]
    run = descended(expression="a^4 + b^4", variables=free("a", "b"), constraints=constraints)
    assert run.best.x == pytest.approx([0.5, 0.5], abs=1e-9)


def test_a_wide_tolerance_is_a_band_to_use():
    run = descended(expression="a^3", variables=free("a", lower=0), constraints=["a == 2"], tolerance=0.5)
    assert run.best.feasible and run.best.x == pytest.approx([1.5], abs=1e-6)


def test_a_convex_optimum_is_proved_and_another_is_not():
    convex = descended(expression="exp(a) + exp(-a - b) + b^2", variables=free("a", "b"))
    assert convex.conclusion["verdict"] == "optimal"
    assert convex.conclusion["bound"] == pytest.approx(convex.best.value, rel=1e-9)
    wavy = descended(expression="a^2/10 + sin(3*a)", variables=free("a"))
    assert (wavy.conclusion["verdict"], wavy.conclusion["bound"]) == ("locally_optimal", None)


def test_a_point_in_a_steep_valley_gives_no_bound_above_the_optimum():
    for bounds in (None, [-10, 10]):
        along = conditions([1, 1], expression="1e12*(x1 - x2)^2 + (x1 - 5)^2", dimension=2, bounds=bounds)
        assert along.convex_bound()[0] <= 0


@pytest.mark.parametrize(
    ("x", "expression", "constraints", "hold"),
    [
        ([1, 2], "(x1 - 1)^2 + (x2 - 2)^2", [], True),
        ([1.001, 2], "(x1 - 1)^2 + (x2 - 2)^2", [], False),
        ([1.001, 2], "1e-20*((x1 - 1)^2 + (x2 - 2)^2)", [], False),
        ([1, 1], "x1 + x2", ["x1*x2 >= 1"], True),
        ([1, 1], "x1 + x2", ["x1*x2 <= 1"], False),
        ([1, 1], "max(x1, x2)", [], False),
    ],
)
def test_the_first_order_conditions(x, expression, constraints, hold):
    assert conditions(x, expression=expression, dimension=2, constraints=constraints).hold is hold


def test_a_value_that_falls_for_ever_is_not_called_an_optimum():
    run = finished(expression="-log(a) + sin(b)", variables=free("a", "b", lower=1), budget=3000)
    assert run.conclusion["verdict"] in ("feasible", "unbounded")
    assert "may_be_unbounded" in warning_codes(run)


def test_real_variables_are_polished_beside_discrete_ones():
    variables = [{"name": "k", "type": "integer", "lower": 1, "upper": 9}, {"name": "a"}]
    run = finished(expression="cosh(a - k/3) + (k - 4.4)^2 + sin(k)/100", variables=variables, budget=600)
    assert run.best.x == pytest.approx([4, 4 / 3], abs=1e-7)


def test_slsqp_refuses_what_it_cannot_take():
    with pytest.raises(SpecError, match=r"slsqp cannot take.*k.* is discrete"):
        read_spec({"algorithm": "slsqp", "expression": "k^2", "variables": free("k", type="integer")})
    with pytest.raises(SpecError, match="needs a formula"):
        read_spec({"algorithm": "slsqp", "function": "sphere", "dimension": 2})
