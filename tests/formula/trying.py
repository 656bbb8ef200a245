"""Short ways to read and evaluate a formula in a test."""

import pytest

from frogleap.errors import SpecError
from frogleap.limits import DEFAULT_LIMITS
from frogleap.problems.fields import read_problem_fields
from frogleap.problems.formulas import read_model
from frogleap.spec.models import ProblemSpec

POINT = (2.0, 3.0, 5.0, 7.0)


def named(*names):
    return [{"name": name, "lower": -9, "upper": 9} for name in names]


def problem_of(expression, dimension=4, limits=DEFAULT_LIMITS, **fields):
    space = {} if "variables" in fields else {"dimension": dimension, "bounds": [-9, 9]}
    return read_model(read_problem_fields(ProblemSpec, {"expression": expression, **space, **fields}, limits), limits)


def value_of(expression, point=POINT, **fields):
    return problem_of(expression, len(point), **fields).evaluate([point]).values[0]


def refusal_of(expression, dimension=4, **fields):
    with pytest.raises(SpecError) as caught:
        problem_of(expression, dimension, **fields)
    return caught.value.errors[0]
