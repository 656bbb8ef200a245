import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frogleap.errors import SpecError
from frogleap.limits import Limits
from frogleap.spec import JobSpec, read_problem, read_spec

SPHERE = {"function": "sphere", "dimension": 2}
NAN, INF = float("nan"), float("inf")


def own(*variables, **fields):
    return {"expression": "a", "algorithm": "sfla", "variables": [{"name": "a", **v} for v in variables], **fields}


def ranged(**fields):
    return {"lower": 1, "upper": 5, **fields}


def refusal(raw, **limits):
    with pytest.raises(SpecError) as refused:
        read_spec(raw, Limits(**limits))
    return refused.value.errors[0]


def test_every_default_is_filled_in():
    spec = read_spec({"function": "Quadric Noise", "dimension": 3.0, "seed": None, "goal": None})
    assert (spec.function, spec.algorithm, spec.goal) == ("quartic-noise", "gc-sfla", "minimize")
    assert (spec.bounds, spec.budget, spec.parameters["memeplexes"]) == ([-1.28, 1.28], 30_000, 20)


def test_null_counts_as_left_out_at_every_depth():
    with_nulls = own(ranged(type=None, scale=None), parameters={"reset": None}, seed=1)
    assert read_spec(with_nulls) == read_spec(own(ranged(), seed=1))


def test_a_name_may_be_pasted_with_typeset_dashes():
    spec = read_spec(SPHERE | {"function": "Schwefel\u20132.22", "algorithm": "GC\u2212SFLA"})
    assert (spec.function, spec.algorithm) == ("schwefel-2.22", "gc-sfla")


@pytest.mark.parametrize(
    ("raw", "fields"),
    [
        ({"function": "sfere", "algorithm": "frog"}, ["function", "algorithm", "dimension"]),
        ({"external": True}, ["dimension", "bounds"]),
    ],
)
def test_independent_faults_are_refused_together(raw, fields):
    with pytest.raises(SpecError) as refused:
        read_spec(raw)
    assert [error.field for error in refused.value.errors] == fields


def test_a_seed_is_drawn_unless_given():
    assert len({read_spec(SPHERE).seed for _ in range(5)}) > 1
    assert read_spec(SPHERE | {"seed": 0}).seed == 0


def test_the_default_budget_respects_the_limit():
    assert read_spec(SPHERE, Limits(max_budget=500)).budget == 500


@pytest.mark.parametrize(
    "raw",
    [
        SPHERE | {"algorithm": "GC_SFLA", "budget": 5e5, "instance": 3, "rotate": True, "name": "Frösche 🐸"},
        {"expression": "x0 + x1", "bounds": [[0, 1], [2, 2]], "initial": {"x1": 2, "x0": 0.5}},
        {"external": True, "variables": [{"name": "learning rate", "lower": 1e-6, "upper": 1, "scale": "log"}]},
        own({"values": [3, 1]}, data={"t": [1, 2], "k": 3}, definitions={"d": "a*k"}, constraints=["d <= 5"]),
    ],
)
def test_a_document_reads_back_to_the_same_spec(raw):
    document = json.loads(json.dumps(read_spec(raw).document()))
    assert read_spec(document).document() == document
    assert JobSpec.model_validate(document).document() == document


def test_numpy_input_is_read_as_plain_numbers():
    raw = {"function": "sphere", "bounds": np.array([[0, 1], [0, 2]]), "initial": np.ones(2), "seed": np.int64(4)}
    document = json.loads(json.dumps(read_spec(raw | {"data": {"t": np.arange(2), "k": np.float32(2)}}).document()))
    assert (document["bounds"], document["initial"], document["seed"]) == ([[0, 1], [0, 2]], [1, 1], 4)
    assert document["data"] == {"t": [0, 1], "k": 2}


def test_a_named_start_follows_the_order_of_the_variables():
    assert read_spec(own(ranged(), ranged(name="b"), initial={"b": 2, "a": 3})).initial == [3, 2]


def test_a_start_may_miss_its_grid_by_rounding():
    assert read_spec(own({"lower": 0, "upper": 1, "step": 0.1}, initial=[0.3])).initial == [0.3]


def test_unnamed_variables_count_from_one():
    variables = read_problem(SPHERE).variable_list()
    assert [(v.name, v.lower, v.upper) for v in variables] == [("x1", -100, 100), ("x2", -100, 100)]


@pytest.mark.parametrize(
    ("raw", "field", "words"),
    [
        ([1], "body", "Must be an object"),
        (SPHERE | {"sede": 1}, "sede", '"seed"'),
        (SPHERE | {"maxfev": None}, "maxfev", '"budget"'),
        (SPHERE | {"zzz": 1}, "zzz", "Use one of: function"),
        (own({"min": 0, "upper": 1}), "variables[0].min", '"lower"'),
        (SPHERE | {"generations": 5}, "generations", '"budget"'),
        (SPHERE | {"runs": 5}, "runs", "post an experiment"),
        (SPHERE | {"memeplexes": 5}, "memeplexes", "put it in the algorithm's `parameters`"),
        (SPHERE | {"parameters": {"seed": 5}}, "parameters.seed", "out of `parameters`"),
        (SPHERE | {"parameters": {"Dmax": 0.1}}, "parameters.Dmax", '"max_step"'),
        (SPHERE | {"parameters": {"particles": 5}}, "parameters.particles", "of apso, dcpso. Name such an"),
        (own(ranged(), algorithm=None, parameters={"reset": "box"}), "parameters.reset", "`algorithm`, or use one"),
        (SPHERE | {"algorithm": "gabc", "parameters": {"popsize": 5}}, "parameters.popsize", '"sources"'),
        (own({"bounds": [0, 1]}), "variables[0].bounds", "`lower` and `upper`"),
        (SPHERE | {"variables": {"a": [0, 1]}}, "variables", '[{"name": "a", "lower": 0'),
        (SPHERE | {"function": "levy"}, "function", "rosenbrock"),
        ({"expression": "Sphere", "bounds": [[0, 1]]}, "expression", "as `function`"),
        (SPHERE | {"function": "akley"}, "function", '"ackley"'),
        (SPHERE | {"function": "sum(x^2)"}, "function", "`expression`"),
        (SPHERE | {"algorithm": "gcsfal"}, "algorithm", '"gc-sfla"'),
        (SPHERE | {"algorithm": ""}, "algorithm", "Use one of"),
        (SPHERE | {"parameters": {"memplexes": 3}}, "parameters.memplexes", '"memeplexes"'),
        (SPHERE | {"parameters": {"memeplexes": True}}, "parameters.memeplexes", "received true"),
        (SPHERE | {"parameters": {"reset": "Box"}}, "parameters.reset", 'Did you mean "box"'),
        (SPHERE | {"goal": "maximise"}, "goal", 'Did you mean "maximize"'),
        (SPHERE | {"budget": "100"}, "budget", "without quotes"),
        (SPHERE | {"budget": 1.5}, "budget", "whole number; received 1.5"),
        (SPHERE | {"budget": 0}, "budget", "at least 1"),
        (SPHERE | {"budget": 10**5000}, "budget", "more than 30 digits"),
        (SPHERE | {"budget": INF}, "budget", "Infinity"),
        (SPHERE | {"seed": -1}, "seed", "at least 0"),
        (SPHERE | {"seed": 2**53}, "seed", "at most 9007199254740991"),
        (SPHERE | {"target": NAN}, "target", "finite number; received NaN"),
        (SPHERE | {"target": 10**400}, "target", "finite"),
        (SPHERE | {"time_limit": 0}, "time_limit", "above 0"),
        (SPHERE | {"tolerance": -1}, "tolerance", "at least 0"),
        (SPHERE | {"rotate": 1}, "rotate", "true or false"),
        (SPHERE | {"name": "a\nb"}, "name", "one line"),
        (SPHERE | {"name": "\ud800"}, "name", "surrogate"),
        (SPHERE | {"name": "n" * 201}, "name", "200 characters"),
        (SPHERE | {"constraints": "x1 < 1"}, "constraints", "square brackets"),
        (SPHERE | {"constraints": ["x1 \0< 1"]}, "constraints[0]", "NUL"),
        (SPHERE | {"expression": "x1"}, "expression", "function and expression"),
        ({"external": False, "dimension": 1}, "expression", "received none"),
        ({"function": "sphere"}, "dimension", "required"),
        ({"function": "rosenbrock", "dimension": 1}, "dimension", "at least 2"),
        ({"external": True, "dimension": 1}, "bounds", "[lower, upper]"),
        (SPHERE | {"bounds": []}, "bounds", "[lower, upper]"),
        (SPHERE | {"bounds": [1, 2, 3]}, "bounds", "at most 2"),
        (SPHERE | {"bounds": [[0, 1], [0, True]]}, "bounds[1][1]", "received true"),
        (SPHERE | {"bounds": [[0, 1], [3, 2]]}, "bounds[1]", "Swap"),
        (SPHERE | {"bounds": [-1e308, 1e308]}, "bounds", "width"),
        (SPHERE | {"bounds": [[0, 1]]}, "bounds", "received 1 with a `dimension` of 2"),
        (own(ranged(), bounds=[0, 1]), "bounds", "Remove one"),
        (own(ranged(), dimension=2), "variables", "`dimension` of 2"),
        (own(ranged(), instance=1), "instance", "only to a `function`"),
        (own(ranged(), rotate=True), "rotate", "only to a `function`"),
        (own({"lower": 1}, expression=None, external=True), "variables[0].upper", "Add it"),
        (own({"lower": 1.1, "upper": 1.9, "type": "integer"}), "variables[0]", "whole number in its range"),
        (own(ranged(upper=1e18, type="integer")), "variables[0]", "1e15"),
        (own(ranged(step=0.5, type="integer")), "variables[0].step", "whole `step`"),
        (own(ranged(step=1e-320)), "variables[0].step", "1e15 steps"),
        (own(ranged(type="int")), "variables[0].type", '"integer"'),
        (own(ranged(lower=0, scale="log")), "variables[0].lower", "positive"),
        (own(ranged(step=1, scale="log")), "variables[0].step", "log scale"),
        (own(ranged(values=[1])), "variables[0].lower", "`values`"),
        (own({"values": []}), "variables[0].values", "at least 1"),
        (own({"values": ["steel"]}), "variables[0].values[0]", '"steel"'),
        (own({"values": [1, 2.5], "type": "integer"}), "variables[0].values", "2.5"),
        (own(ranged(name="flow rate")), "variables[0].name", "Rename"),
        (own(ranged(name="for")), "variables[0].name", "formula language"),
        (own(ranged(), ranged()), "variables[1].name", "variables[0].name"),
        (own(ranged(), data={"a": 1}), "data.a", "variables[0].name"),
        (own(ranged(), data={"t": 1}, definitions={"t": "2"}), "definitions.t", "data.t"),
        (own(ranged(), data={"t": [1, None]}, expression="a*t[0]"), "expression", "gaps=drop"),
        (own(ranged(), data={"t": [1, [1]]}), "data.t[1]", "finite number"),
        (own(ranged(), initial=[1, 2]), "initial", "received 2"),
        (own(ranged(), initial=[6]), "initial[0]", "[1, 5]"),
        (own(ranged(), initial={"A": 1}), "initial.A", 'Did you mean "a"'),
        (own(ranged(), ranged(name="b"), initial={"a": 1}), "initial", '["b"]'),
        (own(ranged(type="integer"), initial=[1.5]), "initial[0]", "whole number"),
        (own(ranged(step=2), initial=[2]), "initial[0]", "steps of 2"),
        (own({"values": [1, 3]}, initial=[2]), "initial[0]", "[1, 3]"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_field_and_the_cause(raw, field, words):
    error = refusal(raw)
    assert error.field == field
    assert words in error.message


@pytest.mark.parametrize(
    ("raw", "setting", "limit", "field"),
    [
        (SPHERE, "max_variables", 2, "dimension"),
        (own(ranged(), ranged(name="b")), "max_variables", 2, "variables"),
        (SPHERE | {"budget": 10}, "max_budget", 10, "budget"),
        (SPHERE | {"constraints": ["x1 < 1", "x2 < 1"]}, "max_constraints", 2, "constraints"),
        (own(ranged(), data={"t": [1, 2], "k": 1}), "max_data_values", 3, "data"),
        (own({"values": [1, 2, 3]}), "max_data_values", 3, "variables"),
        (own(ranged(), definitions={"d": "1+1"}), "max_formula_characters", 4, "definitions"),
    ],
)
def test_a_limit_is_inclusive_and_names_its_setting(raw, setting, limit, field):
    read_spec(raw, Limits(**{setting: limit}))
    error = refusal(raw, **{setting: limit - 1})
    assert error.field == field
    assert setting in error.message


def test_a_population_that_would_not_fit_in_memory_is_refused():
    error = refusal(SPHERE | {"dimension": 10_000, "parameters": {"memeplexes": 1000, "frogs_per_memeplex": 1000}})
    assert (error.field, "max_memory_bytes" in error.message) == ("parameters", True)


scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.text(st.characters(), max_size=5)
names = st.sampled_from(["name", "lower", "upper", "values", "step", "a", "\0", "\ud800"])
anything = st.recursive(scalars, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(names, inner, max_size=4))


@settings(derandomize=True, deadline=None, max_examples=400)
@given(st.dictionaries(st.sampled_from([*JobSpec.model_fields, "\0", "\udfff"]), anything, max_size=2))
def test_any_json_gives_a_storable_spec_or_a_storable_refusal(fields):
    try:
        text = json.dumps(read_spec(SPHERE | fields).document(), allow_nan=False, ensure_ascii=False)
    except SpecError as error:
        text = str(error)
    assert b"\0" not in text.encode()
