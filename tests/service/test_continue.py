"""Continuing a job from its best point."""

import pytest

from app.jobs.continuation import continued_spec
from frogleap.limits import DEFAULT_LIMITS
from frogleap.spec import read_spec
from tests.support.jobs import SMALL, history, run_job, submit
from tests.support.keys import new_key

FIT = {"fit": "y ~ a*t + b", "data": {"t": [1, 2, 3], "y": [2, 4, 7]}}


def continued(parent, x, **changes):
    return continued_spec(read_spec(parent).document(), x, changes, DEFAULT_LIMITS)


def start(before, x, after):
    """Where a job with the variables `after` starts, if one with those `before` ended at x."""
    spec = continued({"expression": "sum(x)", "variables": before}, x, variables=after)
    return spec.initial and read_spec(spec.document()).initial  # so it passes for a user's own


def test_a_continued_job_starts_from_its_parents_best_and_is_listed_under_it(api):
    parent = run_job(api, SMALL, name="mine")
    answer = api.post(f"/jobs/{parent['id']}/continue?wait=60", json={"budget": 5000})
    job = answer.json()
    assert (answer.status_code, answer.headers["Location"]) == (200, f"/jobs/{job['id']}")
    assert (parent["parent"], job["parent"], job["evaluations"]) == (None, parent["id"], 5000)
    assert job["spec"] == parent["spec"] | {"budget": 5000, "initial": parent["best"]["x"]}
    assert history(api, job)[0]["best_value"] == parent["best_value"] >= job["best_value"]
    api.delete(f"/jobs/{parent['id']}")
    assert [each["id"] for each in api.get("/jobs", params={"parent": parent["id"]}).json()["items"]] == [job["id"]]


def test_a_repeated_request_makes_one_job_and_a_wrong_one_none(idle_api, database):
    first, second = (f"/jobs/{submit(idle_api, SMALL)['id']}/continue" for _ in range(2))
    once = {"json": {}, "headers": {"Idempotency-Key": "once"}}
    assert idle_api.post(first, **once).json()["id"] == idle_api.post(first, **once).json()["id"]
    assert idle_api.post(second, **once).json()["code"] == "idempotency_key_reused"
    for body, field in (({"budjet": 1}, "budjet"), ([], "body"), ({"bounds": 3}, "bounds"), ({"fit": []}, "fit")):
        assert idle_api.post(first, json=body).json()["errors"][0]["field"] == field
    assert len(idle_api.get("/jobs").json()["items"]) == 3
    assert idle_api.post(first, json={}, headers=new_key(database, "a stranger")).status_code == 404


def array(name, shape, **more):
    return {"name": name, "shape": shape, "lower": 0, "upper": 10, **more}


def order(length):
    return {"name": "p", "type": "permutation", "shape": [length]}


A, B, C = ({"name": name, "lower": 0, "upper": 10} for name in "abc")


@pytest.mark.parametrize(
    ("before", "x", "after", "expected"),
    [
        ([A, B], [1, 2], [B, C, A], [2, 5, 1]),
        ([A, B], [1.3, 9], [A | {"type": "integer"}, B | {"upper": 4}], [1, 4]),
        ([A, B], [0.31, 3], [A | {"step": 0.1}, {"name": "b", "values": [1, 4, 9]}], [0.3, 4]),
        ([A], [1], [B], None),
        ([array("m", [2, 2])], [1, 2, 3, 4], [array("m", [2, 3])], [1, 2, 5, 3, 4, 5]),
        ([array("v", [2], labels=["n", "s"])], [1, 2], [array("v", [3], labels=["s", "e", "n"])], [2, 5, 1]),
        ([{"name": "m", "choices": ["oak", "ash"]}], [1], [{"name": "m", "choices": ["ash", "elm", "oak"]}], [0]),
        ([A, {"name": "m", "choices": ["oak", "ash"]}], [1, 1], [A, {"name": "m", "choices": ["elm"]}], [1, 0]),
        ([order(3)], [2, 0, 1], [A, order(5)], [5, 2, 0, 1, 3, 4]),
        ([order(4)], [3, 2, 0, 1], [order(3)], [2, 0, 1]),
    ],
)
def test_the_best_point_is_carried_over_by_name_wherever_it_fits(before, x, after, expected):
    assert start(before, x, after) == expected


def test_a_given_start_wins_and_a_parent_with_no_point_hands_on_its_own():
    parent = SMALL | {"dimension": 2, "initial": [1, 1]}
    assert continued(parent, [2, 2], initial=[3, 3]).initial == [3, 3]
    assert continued(parent, None).initial == [1, 1]


def test_fields_that_depend_on_a_replaced_one_are_worked_out_again():
    x = [1] * SMALL["dimension"]
    assert continued(SMALL, x, algorithm="cma-es").parameters == read_spec(SMALL | {"algorithm": "cma-es"}).parameters
    assert continued(SMALL, x, function="griewank").bounds == [-600, 600]
    assert continued(SMALL | {"bounds": [0, 2]}, x, function="griewank").bounds == [0, 2]
    assert continued(SMALL | {"instance": 1}, x, expression="sum(x^2)").function is None
    assert continued(SMALL, x, bounds=[[2, 3], [0, 3]]).initial == [2, 1]
    assert continued(SMALL, x, dimension=6).initial == [*x, 0]
    assert continued(SMALL, x, seed=None).seed != SMALL["seed"]
    own = {"expression": "x1", "bounds": [[0, 1]]}
    assert continued(own, [0]).stop_early and not continued(own, [0], budget=10**6).stop_early


def test_a_changed_fit_finds_its_own_parameters():
    spec = continued(FIT | {"variables": [A]}, [2, 3], fit="y ~ a*t^k")
    assert ([variable.name for variable in spec.variables], spec.variables[0].upper) == (["a", "k"], 10)
    assert spec.initial[0] == 2
    assert continued(FIT, [2, 3], data=FIT["data"] | {"b": 1}).initial == [2]
