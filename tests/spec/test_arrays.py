import json

import numpy as np
import pytest

from frogleap.errors import SpecError
from frogleap.limits import DEFAULT_LIMITS, Limits
from frogleap.problems.fields import read_problem_fields
from frogleap.problems.formulas import read_model
from frogleap.problems.points import read_initial
from frogleap.spec import JobSpec

INF = float("inf")
MIXED = [
    {"name": "ship", "shape": [2, 2], "lower": 0, "upper": [[1, None], [3, 4]]},
    {"name": "m", "choices": ["steel", "oak"]},
    {"name": "order", "type": "permutation", "shape": [3]},
    {"name": "on", "type": "binary"},
]
START = {"ship": [[1, 2], [3, 4]], "m": "oak", "order": [2, 0, 1], "on": 1}
FLAT = [1, 2, 3, 4, 1, 2, 0, 1, 1]


def read(limits=DEFAULT_LIMITS, **fields):
    spec = read_problem_fields(JobSpec, {"expression": "sum(x)", **fields}, limits)
    model = read_model(spec, limits)
    return spec, model, read_initial(spec, model)


def one(**variable):
    return {"variables": [{"name": "a", **variable}]}


def sparse(**changes):
    return one() | {"data": {"A": {"shape": [2, 3], "rows": [0, 1], "columns": [2, 0], "values": [5, 6], **changes}}}


@pytest.mark.parametrize(
    ("fields", "lower", "upper"),
    [
        ({"dimension": 2}, [-INF, -INF], [INF, INF]),
        ({"dimension": 2, "bounds": [0, None]}, [0, 0], [INF, INF]),
        ({"bounds": [[None, 1], (-INF, INF)]}, [-INF, -INF], [1, INF]),
        ({"bounds": np.array([[0, INF]])}, [0], [INF]),
        (one(type="integer", upper=2.5), [-INF], [2]),
        (one(lower=1, step=0.5), [1], [INF]),
        (one(shape=2, lower=np.array([-INF, 1]), upper=INF), [-INF, 1], [INF, INF]),
        (one(shape=[2], lower=[0, 0.05], upper=0.3, step=0.1), [0, 0.05], [0.3, 0.25]),
        (one(shape=[2], type="binary", lower=[1, None]), [1, 0], [1, 1]),
    ],
)
def test_bounds_may_be_open_and_are_stored_as_json(fields, lower, upper):
    spec, model, _ = read(**fields)
    assert (model.domains.lower.tolist(), model.domains.upper.tolist()) == (lower, upper)
    assert model.domains.open.tolist() == [high - low == INF for low, high in zip(lower, upper, strict=True)]
    stored = json.loads(json.dumps(spec.document(), allow_nan=False))
    assert read(**stored | {"budget": None})[0].document() == stored


def test_a_spec_without_the_newer_fields_is_stored_without_them():
    document = read(**one(lower=0, upper=1))[0].document()
    assert not document.keys() & {"fit", "sigma", "absolute_sigma", "names"}
    assert document["variables"] == [{"name": "a", "lower": 0, "upper": 1, "type": "real", "scale": "linear"}]


def test_arrays_choices_and_permutations_lie_in_the_point_in_order():
    spec, model, initial = read(variables=MIXED, initial=START)
    assert (spec.dimension, initial) == (9, FLAT)
    assert model.names[:6] == ["ship[0,0]", "ship[0,1]", "ship[1,0]", "ship[1,1]", "m", "order[0]"]
    assert json.dumps(model.solution(FLAT)) == json.dumps(START | {"ship": [[1.0, 2.0], [3.0, 4.0]]})
    assert model.domains.upper.tolist() == [1, INF, 3, 4, 1, 2, 2, 2, 1]
    assert (np.flatnonzero(model.domains.unordered).tolist(), model.domains.permutations) == ([4], [range(5, 8)])


def test_a_start_may_name_elements_or_give_one_value_for_an_array():
    names = read(variables=MIXED)[1].names
    assert read(variables=MIXED, initial=dict(zip(names, FLAT, strict=True)))[2] == FLAT
    assert read(variables=MIXED, initial=START | {"ship": 1})[2][:4] == [1, 1, 1, 1]


def test_elements_and_rows_take_their_own_names():
    names = {"a": ["X[1]", "in"], "cap": ["R 1", "R 2"]}
    constraints = ["cap: 0 <= a <= 1", "floor: a >= 0", "total: sum(a) <= 1", "a <= 2"]
    _, model, initial = read(**one(shape=[2]), names=names, constraints=constraints, initial={"in": 2, "X[1]": 1})
    assert (model.names, initial, model.solution([1, 2])) == (["X[1]", "in"], [1, 2], {"X[1]": 1, "in": 2})
    rows = [model.row_names(index) for index in range(4)]
    assert rows == [["R 1", "R 2"] * 2, ["floor[0]", "floor[1]"], ["total"], [None, None]]


@pytest.mark.parametrize(
    ("fields", "field", "words"),
    [
        ({"expression": None, "function": "sphere", "bounds": [[0, None]]}, "bounds[0]", "needs a range"),
        ({"bounds": [[INF, None]]}, "bounds[0][0]", "finite"),
        (one(step=1), "variables[0].lower", "counts from `lower`"),
        (one(scale="log", upper=1), "variables[0].lower", "log scale"),
        (one(lower=[0, 1]), "variables[0].lower", "no `shape`"),
        (one(shape=[2, 3], upper=[1, 2, 3]), "variables[0].upper", "[2, 3]"),
        (one(shape=[2, 2], upper=[[1, 2], [3]]), "variables[0].upper[1]", "row"),
        (one(shape=[2], lower=[0, 3], upper=2), "variables[0]", "Swap"),
        (one(shape=[0]), "variables[0].shape[0]", "at least 1"),
        (one(shape=[10**9] * 4), "variables", "max_variables"),
        (one(type="binary", upper=2), "variables[0]", "0 or 1"),
        (one(type="permutation"), "variables[0].shape", "[52]"),
        (one(type="permutation", shape=[3], lower=1), "variables[0].lower", "no meaning"),
        (one(choices=["a", "a"]), "variables[0].choices", "twice"),
        (one(choices=[1, 2]), "variables[0].choices[0]", "`values`"),
        (one(choices=["a\n"]), "variables[0].choices", "one line"),
        (one(shape=[2], labels=["only"]), "variables[0].labels", "[2]"),
        (one() | {"data": {"A": [[1, 2, 3], [4, 5]]}}, "data.A[1]", "row has 2"),
        (one() | {"data": {"A": [[[1], [2]], [[3], [4, 5]]]}}, "data.A[1][1]", "row has 2"),
        (one() | {"data": {"A": [[1], 2]}}, "data.A[1]", "list"),
        (sparse(rows=[0, 2]), "data.A.rows[1]", "from 0 to 1"),
        (sparse(columns=[0]), "data.A.columns", "each of the 2"),
        (sparse(cols=[0]), "data.A.cols", '"columns"'),
        (one() | {"names": {"b": ["B"]}}, "names.b", "no variable or constraint"),
        (one() | {"names": {"a": ["A", "B"]}}, "names.a", "received 2"),
        (one(shape=[2]) | {"names": {"a": ["A", "A"]}}, "names", '"A"'),
        ({"variables": MIXED, "initial": START | {"m": "oke"}}, "initial.m", '"oak"'),
        ({"variables": MIXED, "initial": START | {"ship": [[1, 2], [3]]}}, "initial.ship[1]", "[2, 2]"),
        ({"variables": MIXED, "initial": START | {"on": True}}, "initial.on", "finite number"),
        ({"variables": MIXED, "initial": START | {"on": 0.5}}, "initial[8]", "whole number"),
        ({"variables": MIXED, "initial": START | {"order": [0, 0, 1]}}, "initial[5]", "lacks [2]"),
        ({"variables": MIXED, "initial": START | {"ship[0,0]": 1}}, "initial.ship[0,0]", "twice"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_field_and_the_cause(fields, field, words):
    with pytest.raises(SpecError) as refused:
        read(**fields)
    assert refused.value.errors[0].field == field
    assert words in refused.value.errors[0].message


def test_a_matrix_counts_its_elements_and_a_sparse_one_its_entries():
    read(Limits(max_data_values=2), **sparse())
    with pytest.raises(SpecError, match="max_data_values"):
        read(Limits(max_data_values=3), **one(), data={"A": [[1, 2], [3, 4]]})
