"""How the text and the data of a `fit` are read."""

import numpy as np
import pytest

from frogleap.errors import SpecError
from frogleap.problems.formulas import read_model
from frogleap.run.admission import read_problem

DATA = {"t": [0, 1, 2, 3], "y": [1, 3, 4, 9], "time": [5, 6, 7, 9], "s": [1, 2, 1, 2]}


def model_of(fit, **fields):
    return read_model(read_problem({"fit": fit, "data": DATA, **fields}))


@pytest.mark.parametrize(
    ("fit", "names"),
    [
        ("y ~ c + a*exp(-k*t)", "c a k"),
        ("y = b t + a", "b a"),
        ("y ~ V*t^n/(K^n + t^n)", "V n K"),
        ("y ~ a + e*t + E*t^2", "a e E"),
        ("y ~ a*e^(-k*t) + np.e*sin(pi*t)", "a k"),
        ("y ~ A*gamma^2/((t - x0)^2 + gamma^2)", "A gamma x0"),
        ("y ~ size*exp(-(t/scale)^shape) + floor + power*t", "size scale shape floor power"),
        ("log(y - c) ~ x2*t + x1", "c x2 x1"),
        ("y ~ sum(a*t^i for i in range(3))", "a"),
    ],
)
def test_undeclared_names_become_parameters_in_order(fit, names):
    assert list(model_of(fit).names) == names.split()


def test_definitions_bring_parameters_and_declared_variables_come_first():
    model = model_of("y ~ a*decay + c", definitions={"decay": "exp(-k*t)"}, variables=[{"name": "c", "lower": 0}])
    assert list(model.names) == ["c", "a", "k"]


def test_a_filled_spec_reads_as_itself():
    spec = read_problem({"fit": "y ~ a*t + b", "data": DATA, "bounds": [0, None]})
    assert read_problem(spec.document()) == spec
    assert read_model(spec).domains.lower.tolist() == [0, 0]


def test_variables_may_be_numbered_instead():
    assert model_of("y ~ x[0]*t + x[1]", dimension=2).evaluate([2, 1]).values[0] == 5


def test_the_value_is_the_sum_of_squares_over_the_rows_without_gaps():
    data = {"t": [0, 1, None, 3, 4], "y": [1, 3, 4, 9, 2], "s": [1, 2, 1, 4, None], "other": [None] * 4 + [1]}
    model = model_of("y ~ a*t", data=data, sigma="s")
    assert model.evaluate([2]).values[0] == 1 + (1 / 2) ** 2 + (3 / 4) ** 2
    np.testing.assert_array_equal(model.fit.rows, [0, 1, 3])
    assert model.warnings == (("rows_left_out", "2 of 5 rows were left out for a gap in `t` or `s`."),)


@pytest.mark.parametrize(
    ("fit", "meant"),
    [
        ("y ~ a*Time", "the column `time`"),
        ("y ~ a*time + b*tmie^2", "the column `time`"),
        ("y ~ a*T", "the column `t`"),
        ("y ~ a*exp(-kt)", "k*t"),
        ("y ~ a*sin(2*pi*(t - t0)/T)", None),
        ("y ~ a*exp(-(time - time0)/tau)", None),
    ],
)
def test_a_parameter_that_is_nearly_a_column_is_warned_of(fit, meant):
    warning = dict(model_of(fit).warnings).get("similar_name")
    assert warning.endswith(f"Did you mean {meant}?") if meant else warning is None


@pytest.mark.parametrize(
    ("fit", "fields", "message"),
    [
        ("a*t", {}, "has one `~`"),
        ("y ~ a*t ~ b", {}, "Keep one"),
        ("y ~ t", {}, "needs a parameter"),
        ("Y ~ a*t", {}, "no column `Y` in `data`; the nearest is `y`"),
        ("y ~ a*x + b", {}, "Column 7: there is no column `x`"),
        ("y ~ a*sni(k*t)", {}, "unknown function `sni`"),
        ("y ~ a*sin t", {}, "needs brackets"),
        ("y ~ a[t]", {}, "with its `shape`"),
        ("y ~ e*e^t", {}, "write exp"),
        ("y ~ a*t +", {}, "Column 9"),
        ("y ~ a*t[1:]", {}, "each of the 4 measured; it gives 3"),
        ("log(t) ~ a*y", {}, "in row 0"),
        ("y ~ a*t", {"sigma": "t"}, "must be positive"),
        ("y ~ a*t", {"sigma": "err"}, "unknown name `err`"),
        ("y ~ a*t", {"absolute_sigma": True}, "was left out"),
        ("y ~ a*t", {"goal": "maximize"}, "minimizes"),
        ("y ~ a*t", {"bounds": [[0, 1], [0, 1]]}, "a pair for each"),
        ("y ~ a*t", {"data": {"t": [1, None], "y": [None, 1]}}, "Every row has a gap"),
        ("y[1:] ~ a*y[:-1]", {"data": {"y": [1, 2, None, 8, 16]}}, "only where each row gives one residual"),
        (None, {"expression": "x1", "dimension": 1, "sigma": "s"}, "only to a `fit`"),
    ],
)
def test_refusals_name_the_cause(fit, fields, message):
    with pytest.raises(SpecError) as refusal:
        model_of(fit, **fields)
    assert message in str(refusal.value)
