"""The scorer brings near misses inside, excuses only rounding, and drops what its points refute."""

import math

import numpy as np
import pytest

from frogleap.engines.scales import weighted_scoring
from frogleap.engines.scorer import Scorer
from frogleap.problems.formulas import read_model
from frogleap.spec import read_problem
from tests.support.plans import finished, free


def scorer_of(*constraints, weighted=False, **spec):
    spec = {"expression": "sum(x)", "constraints": list(constraints), **spec}
    model = read_model(read_problem(spec if "variables" in spec else {"dimension": 2, **spec}))
    return Scorer(model, 100, None, weighted_scoring(model) if weighted else None)


@pytest.mark.parametrize(
    ("constraints", "x"),
    [
        (["x1 + x2 >= 1"], [0.5, 0.5 - 1e-7]),
        (["x1^2 + x2^2 <= 1"], [0.6, 0.8 + 1e-9]),
        (["x1 + x2 > 1"], [0.5, 0.5]),
        (["x1 > x2"], [0, 0]),
        (["x1*x2 == 1", "x1 <= 1"], [1 + 1e-5, 1]),
        (["x1 + x2 <= 0.3", "x1 <= 0.1", "x2 <= 0.2", "3*x1 - x2 <= 0.1", "x2 - x1 <= 0.1"], [0.1 + 1e-8, 0.2 + 1e-8]),
    ],
)
def test_where_there_is_room_a_near_miss_is_met_exactly(constraints, x):
    scorer = scorer_of(*constraints)
    point = scorer.offer(x, "test")
    assert point.violation == 0 and scorer.model.evaluate(point.x).feasible[0]
    assert point.x == pytest.approx(x, abs=1e-4)


def test_a_variable_on_its_bound_stays_there():
    point = scorer_of("x1 + x2 <= 1", bounds=[0, 5]).offer([0, 1 + 1e-8], "test")
    assert point.violation == 0 and point.x[0] == 0


def test_with_no_room_a_miss_of_rounding_size_counts_as_met():
    assert 0.1 + 0.7 < 0.8
    assert scorer_of("x1 + x2 >= 0.8", bounds=[[0, 0.1], [0, 0.7]]).offer([0.1, 0.7], "test").violation == 0


@pytest.mark.parametrize(
    ("constraint", "spec", "x"),
    [
        ("x1 + x2 >= 0.8000001", {"bounds": [[0, 0.1], [0, 0.7]]}, [0.1, 0.7]),
        ("x1 + x2 > 2", {"bounds": [0, 1]}, [1, 1]),
        ("k <= 4000000000", {"expression": "k", "variables": free("k", type="integer")}, [4000000001]),
        ("x1 + x2 >= 2", {}, [0, 0]),
    ],
)
def test_any_other_miss_is_a_miss(constraint, spec, x):
    assert scorer_of(constraint, **spec).offer(x, "test").violation > 0


@pytest.mark.parametrize(
    ("constraints", "x"),
    [
        (["(a - 1.5)^2 + (b - 2)^2 <= 0"], [1.5, 2]),
        (["a^2 + b^2 <= 1", "(a - 2)^2 + b^2 <= 1"], [1, 0]),
        (["a^2 + b^2 <= 2", "a^2 + b^2 >= 2"], [-1, -1]),
        (["a^2 + b^2 <= 2", "a + b >= 1.9999999"], [1, 1]),
    ],
)
def test_curved_inequalities_that_leave_little_or_no_room(constraints, x):
    variables = free("a", "b", lower=-5, upper=5)
    run = finished(algorithm="slsqp", expression="a + b", variables=variables, constraints=constraints)
    assert run.best.feasible and run.best.violations == [0] * len(constraints)
    assert run.best.x == pytest.approx(x, abs=1e-3)


def test_a_feasible_point_refutes_infeasibility_and_a_bound_above_it():
    scorer = scorer_of("x1 >= 0")
    scorer.claim_infeasible()
    scorer.find("conflict", [0])
    scorer.claim_bound(5)
    scorer.offer([-1, 0], "test")
    assert scorer.standing.infeasible and scorer.standing.bound == 5
    scorer.offer([1, 1], "test")
    assert (scorer.standing.infeasible, scorer.standing.findings, scorer.standing.bound) == (False, {}, -math.inf)


def test_a_tiny_objective_gets_no_absolute_leeway():
    scorer = scorer_of(expression="1e-12*x1")
    scorer.claim_bound(2e-12)
    scorer.offer([1, 0], "test")
    assert scorer.standing.bound == -math.inf


def test_an_offer_is_put_on_the_domains():
    variables = [
        {"name": "a", "lower": 0, "upper": 1, "step": 0.1},
        {"name": "b", "values": [1, 5, 20]},
        {"name": "c", "lower": 0, "upper": 2},
        {"name": "p", "type": "permutation", "shape": [3]},
    ]
    scorer = scorer_of(expression="a + b + c", variables=variables)
    assert scorer.offer([0.31, 11, 7, 0.5, -1, 0.4], "test").x.tolist() == [0.3, 5, 2, 2, 0, 1]
    assert scorer.offer([np.nan] * 6, "test") is None
    assert (scorer.evaluations, scorer.standing.invalid) == (2, 1)


def test_a_stress_in_pascals_does_not_drown_a_length():
    def better(weighted):
        scorer = scorer_of("1e9*x1 <= 2e8", "x2 <= 0.2", bounds=[0, 1], weighted=weighted)
        scorer.offer([0.21, 0.2], "a small miss in pascals")
        scorer.offer([0.2, 0.9], "a large miss in metres")
        return scorer.best.solver

    assert (better(False), better(True)) == ("a large miss in metres", "a small miss in pascals")
