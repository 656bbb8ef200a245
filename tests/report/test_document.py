"""The report of a point: rows, slack, prices, and null for what cannot be trusted."""

import json

import pytest

from frogleap.report import report_of
from frogleap.spec import read_spec
from tests.support.plans import finished, free, reported


def can(volume=1000, comparison="volume: pi*r^2*h >= {}", **more):
    constraints = [comparison.format(volume), "h <= 50"]
    return {"expression": "2*pi*r*(r + h)", "variables": free("r", "h", lower=0), "constraints": constraints, **more}


@pytest.mark.parametrize("comparison", ["pi*r^2*h >= {}", "pi*r^2*h == {}", "-pi*r^2*h <= {} - 2000"])
@pytest.mark.parametrize("goal", ["minimize", "maximize"])
def test_a_shadow_price_is_the_change_for_a_unit_more_on_the_right(comparison, goal):
    def spec(volume):
        spec = can(volume, comparison, algorithm="slsqp", goal=goal)
        return spec | {"expression": f"-({spec['expression']})"} if goal == "maximize" else spec

    measured = (finished(**spec(1001)).best.value - finished(**spec(999)).best.value) / 2
    assert reported(**spec(1000))["constraints"][0]["shadow_price"] == pytest.approx(measured, rel=1e-5)


def test_rows_have_their_names_sides_and_slack():
    report = reported(**can(algorithm="slsqp", definitions={"ratio": "h/r", "both": "[r, h]"}))
    volume, height = report["constraints"]
    assert (volume["name"], volume["sense"], volume["right"], volume["binding"]) == ("volume", ">=", 1000, True)
    assert (height["constraint"], height["binding"], height["shadow_price"]) == (1, False, 0)
    assert height["slack"] == 50 - height["left"]
    assert report["definitions"]["ratio"] == pytest.approx(2)
    assert report["definitions"]["both"] == [row["value"] for row in report["variables"]]


def test_a_variable_on_a_bound_has_a_reduced_cost():
    a, b = reported(expression="a^3 + (b - 2)^2", variables=free("a", "b", lower=1), algorithm="slsqp")["variables"]
    assert (a["at_bound"], a["reduced_cost"]) == ("lower", pytest.approx(3))
    assert (b["at_bound"], b["reduced_cost"]) == (None, 0)


def test_a_tiny_parameter_is_not_taken_to_rest_on_zero():
    data = {"year": [2020, 2021, 2022, 2023], "y": [100, 121, 150, 181]}
    factor = reported(fit="y ~ a*exp(b*year)", variables=free("a", "b", lower=0), data=data)["variables"][0]
    assert 0 < factor["value"] < 1e-100 and factor["at_bound"] is None


def prices(x, **spec):
    report = report_of(read_spec({"dimension": 2, **spec}), x, {"verdict": "feasible"})
    json.dumps(report, allow_nan=False)
    return [row["shadow_price"] for row in report["constraints"]]


def test_there_is_no_price_away_from_an_optimum_or_where_rows_repeat():
    bowl = {"expression": "sum(x^2)"}
    assert prices([1, 1], **bowl, constraints=["x1 + x2 >= 2"]) == [pytest.approx(2)]
    assert prices([2, 0], **bowl, constraints=["x1 + x2 >= 2"]) == [None]
    assert prices([1, 1], **bowl, constraints=["x1 + x2 >= 2", "2*x1 + 2*x2 >= 4", "x1 <= 9"]) == [None, None, 0]


def test_a_missed_row_has_negative_slack():
    spec = read_spec({"expression": "x1^2", "dimension": 2, "constraints": ["0 <= x <= 1"]})
    rows = report_of(spec, [0.5, 3], {"verdict": "no_feasible_point"})["constraints"]
    assert [(row["element"], row["slack"], row["met"]) for row in rows] == [
        (0, 0.5, True),
        (1, 3, True),
        (2, 0.5, True),
        (3, -2, False),
    ]


@pytest.mark.parametrize("problem", [{"function": "rastrigin"}, {"external": True, "bounds": [0, 1]}])
@pytest.mark.parametrize("x", [None, [0.5, 1]])
def test_any_job_has_a_report(problem, x):
    report = report_of(read_spec({"dimension": 2, "constraints": ["x1 <= x2"], **problem}), x, {})
    assert [row["value"] for row in report["variables"]] == (x or [None, None])
    assert json.dumps(report, allow_nan=False)
