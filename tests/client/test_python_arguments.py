"""What Python programs hand to `minimize`: SciPy's arguments, arrays and data frames."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import frogleap
from frogleap import SpecError
from frogleap.problems.plain_values import plain_fields
from frogleap.problems.tracing import traced

BOX = {"bounds": [(-3, 3)] * 2, "budget": 2000, "seed": 1}


def distance(x, first=2.0, second=2.0):
    return (x[0] - first) ** 2 + (x[1] - second) ** 2


@pytest.mark.parametrize(("args", "best"), [((1, -1), [1, -1]), (0.5, [0.5, 2]), (np.array(0.0), [0, 2])])
def test_args_follow_the_point(args, best):
    assert frogleap.minimize(distance, args=args, **BOX).x == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize(
    "constraints",
    [
        lambda x: 2 - x[0] - x[1],
        {"type": "ineq", "fun": lambda x, most: most - x.sum(), "args": (2,)},
        [{"type": "eq", "fun": lambda x: x @ x - 2}, "x1 >= -1"],
        LinearConstraint([[1, 1], [1, -1], [1, 0]], [-np.inf, 0, -1], [2, 0, 5]),
        LinearConstraint(sparse.csr_array([[1.0, 1.0]]), ub=2),
        NonlinearConstraint(lambda x: [np.exp(x).sum(), x[0]], [2 * math.e, -2], [2 * math.e, np.inf]),
        (Bounds(-1, 1),),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("objective", [distance, "(x1 - 2)^2 + (x2 - 2)^2"], ids=["callable", "formula"])
def test_scipys_constraints_mean_what_they_do_there(objective, constraints):
    result = frogleap.minimize(objective, constraints=constraints, **BOX)
    assert result.success and not result.warnings and result.x == pytest.approx([1, 1], abs=0.02)


def test_a_comparison_that_is_false_is_a_miss():
    result = frogleap.minimize(distance, constraints=lambda x: x[0] <= 1, **BOX)
    assert result.x[0] <= 1 and result.fun == pytest.approx(1, abs=0.01)


def test_a_callable_that_cannot_be_met_is_no_success():
    result = frogleap.minimize(distance, constraints=lambda x: math.sin(x[0]) - 3, **BOX)
    assert (result.success, result.status, result.maxcv) == (False, 2, pytest.approx(2))


def test_an_equality_that_is_no_formula_is_warned_of_or_refused():
    opaque = {"type": "eq", "fun": lambda x: math.hypot(*x) - 1}
    assert [each["code"] for each in frogleap.minimize(distance, constraints=opaque, **BOX).warnings] == [
        "blind_equality"
    ]
    with pytest.raises(SpecError, match=r"constraints\[1\]: This callable cannot be read as a formula"):
        frogleap.minimize("x1", constraints=["x1 >= 0", opaque], **BOX)


def forgiving(x):
    try:
        return math.sqrt(x[0])
    except TypeError:
        return x[0]


@pytest.mark.parametrize(
    "function", [forgiving, lambda x: max(x), lambda x: x[0] or x[1], lambda x: 1.0, lambda x: np.asarray(x, float)]
)
def test_a_function_that_looks_at_its_numbers_is_not_taken_for_a_formula(function):
    assert traced(function, ["a", "b"]) is None


def test_a_traced_formula_has_the_functions_values():
    def function(x):
        return -(x[0] ** 2) + (-2) ** 2 * np.sin(x).sum() / (1 - x[1]) + np.float64(3) * abs(x[1]) - 2 ** x[0] + x @ x

    [formula] = traced(function, ["x1", "x2"])
    result = frogleap.minimize(formula, [(0.3, 0.3), (-0.7, -0.7)])
    assert result.fun == pytest.approx(function(np.array([0.3, -0.7])), rel=1e-14)


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        ({"objective": "x1", "args": (1,)}, "args"),
        ({"objective": distance, "constraints": {"type": "le", "fun": sum}}, "constraints[0]"),
        ({"objective": distance, "constraints": lambda x: "yes"}, "constraints[0]"),
        ({"objective": distance, "constraints": NonlinearConstraint(lambda x: x, [0, 0, 0], 1)}, "constraints[0]"),
        ({"objective": {"external": True}}, "external"),
    ],
)
def test_a_misused_argument_is_named(arguments, field):
    with pytest.raises(SpecError) as caught:
        frogleap.minimize(**arguments, **BOX)
    assert caught.value.errors[0].field == field


@pytest.mark.parametrize("bounds", [[(None, 1), (-np.inf, np.inf)], Bounds([-np.inf] * 2, [1, np.inf])])
def test_bounds_may_be_open(bounds):
    result = frogleap.minimize("(x1 - 2)^2 + (x2 + 300)^2", bounds, seed=1)
    assert result.x == pytest.approx([1, -300]) and result.spec["bounds"] == [[None, 1], [None, None]]


def test_a_start_alone_gives_the_number_of_variables():
    assert frogleap.minimize("sum((x - 7)^2)", x0=np.zeros(3), seed=1).x == pytest.approx([7] * 3)


def test_a_frame_becomes_columns_of_numbers_with_gaps():
    frame = pd.DataFrame(
        {
            "Level (m)": [1.5, np.nan, 3],
            "count": pd.array([1, 2, None], dtype="Int64"),
            "open": pd.array([True, None, False], dtype="boolean"),
            "site": ["a", "b", "c"],
            "wait": pd.to_timedelta([1, 2, None], unit="min"),
            "seen": pd.to_datetime(["2026-01-02", None, "2026-01-01"]).tz_localize("UTC"),
        },
        index=pd.DatetimeIndex(["2026-01-01 00:00", "2026-01-02 12:00", "2026-01-04 00:00"], name="day"),
    )
    assert plain_fields({"data": frame})["data"] == {
        "Level_m": [1.5, None, 3],
        "count": [1, 2, None],
        "open": [1, None, 0],
        "wait": [60, 120, None],
        "seen": [1, None, 0],
        "day": [0, 1.5, 3],
    }
    with pytest.raises(SpecError, match='"site" holds more than numbers'):
        frogleap.minimize("count ~ a*site", data=frame)


def test_data_may_be_matrices_of_any_kind():
    data = {
        "frame": pd.DataFrame({"a": [1, 2], "b": [3, None]}, index=pd.Index(["p", "q"], name="row")),
        "sparse": sparse.csr_array([[0, 5]]),
        "masked": np.ma.masked_equal([1, 9], 9),
        "listed": (1, math.nan),
        "one": np.float32(2),
    }
    assert plain_fields({"data": data})["data"] == {
        "frame": [[1, 3], [2, None]],
        "sparse": {"shape": [1, 2], "rows": [0], "columns": [1], "values": [5]},
        "masked": [1, None],
        "listed": [1, None],
        "one": 2,
    }


def test_a_fit_of_a_frame_has_the_errors_of_a_linear_regression():
    frame = pd.DataFrame({"t": [0, 1, 2, 3, 4, 5], "y": [1.1, 2.9, 5.2, 6.8, np.nan, 11.3]})
    result = pickle.loads(pickle.dumps(frogleap.minimize("y ~ slope*t + offset", data=frame, seed=1)))
    line, covariance = np.polyfit(*frame.dropna().to_numpy().T, 1, cov=True)
    assert result.solution == pytest.approx({"slope": line[0], "offset": line[1]})
    assert [each["code"] for each in result.warnings] == ["rows_left_out"]
    errors = [row["standard_error"] for row in result.report()["variables"]]
    assert errors == pytest.approx(np.sqrt(np.diag(covariance)))
