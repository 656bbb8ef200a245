"""Fronts of formulas and callables, against closed forms and enumeration."""

from itertools import permutations, product

import numpy as np
import pytest

import frogleap
from frogleap.errors import SpecError
from frogleap.limits import NO_LIMITS
from frogleap.problems.preview import try_problem
from frogleap.run import Run
from frogleap.spec import read_spec
from tests.support.plans import finished, free, warning_codes


def least(*formulas):
    return [{"expression": each} for each in formulas]


def most(*formulas):
    return [{"expression": each, "goal": "maximize"} for each in formulas]


def values_of(points):
    return np.array([point["values"] for point in points])


def undominated(values):
    values = np.unique(values, axis=0)
    return values[(values[:, None] >= values).all(axis=2).sum(axis=1) == 1]


WAVY = {
    "objectives": least("x1", "x2"),
    "bounds": [[0, 3], [1e-9, 3]],
    "constraints": ["sum(x^2) >= 1 + 0.1*cos(16*atan(x1/x2))", "sum((x - 0.5)^2) <= 0.5"],
}
MIXED = {
    "objectives": [*least("price[m]*n + sqrt(r) + t"), *most("n*log(1 + r*(1 + m)) + d*sin(t)")],
    "variables": [
        {"name": "m", "choices": ["oak", "ash", "elm"]},
        {"name": "n", "type": "integer", "lower": 1, "upper": 9},
        {"name": "r", "lower": 1e-3, "upper": 100, "scale": "log"},
        {"name": "t", "lower": 0, "upper": 3, "step": 0.25},
        {"name": "d", "values": [1, 2, 5]},
    ],
    "constraints": ["n*d <= 12"],
    "data": {"price": [1, 1.5, 3]},
}
SPHERE = {
    "objectives": most(*(f"x{k}" for k in range(1, 6))),
    "bounds": [[0, 1]] * 5,
    "constraints": ["sum(x^2) == 1"],
}
PLANE = {"objectives": least("x1", "x2", "x3"), "bounds": [[0, 9]] * 3, "constraints": ["x1 + 2*x2 + 4*x3 >= 4"]}
PROBLEMS = {"wavy": WAVY, "mixed": MIXED, "sphere": SPHERE, "plane": PLANE}


@pytest.mark.parametrize("budget", [300, 6000, None])
@pytest.mark.parametrize("name", PROBLEMS)
def test_no_point_is_infeasible_or_dominated(name, budget):
    run = finished(**PROBLEMS[name], front_size=25, **({"budget": budget} if budget else {}))
    points, signs = run.front["points"], [each.sign for each in run.model.objectives]
    x, values = np.array([point["x"] for point in points]), values_of(points)
    tried = try_problem(PROBLEMS[name] | {"points": x.tolist()}, NO_LIMITS, 1e9)
    assert all(tried.feasible) and np.transpose([each.values for each in tried.objectives]).tolist() == values.tolist()
    assert (run.model.domains.lower <= x).all() and (x <= run.model.domains.upper).all()
    assert 5 <= len(undominated(signs * values)) == len(points) <= 25
    assert (run.best.x, run.best.more["values"]) == (points[0]["x"], points[0]["values"])
    assert run.evaluations <= run.spec.budget and not warning_codes(run)


def test_risk_and_return_follow_mertons_frontier():
    random = np.random.default_rng(0)
    factors, mean = random.normal(size=(4, 4)) / 10, np.array([0.03, 0.05, 0.08, 0.11])
    covariance = factors @ factors.T + np.eye(4) / 100
    run = finished(
        objectives=[*least("w @ C @ w"), *most("mean_return @ w")],
        variables=[{"name": "w", "shape": [4]}],
        constraints=["sum(w) == 1", "mean_return @ w <= 0.2"],
        data={"C": covariance.tolist(), "mean_return": mean.tolist()},
    )
    risk, gain = values_of(run.front["points"]).T
    both = np.array([np.ones(4), mean])
    (a, b), (_, c) = both @ np.linalg.solve(covariance, both.T)
    assert risk == pytest.approx((a * gain**2 - 2 * b * gain + c) / (a * c - b * b), rel=1e-6)
    assert (risk[0], gain[0], gain[-1]) == pytest.approx((1 / a, b / a, 0.2), rel=1e-4)
    assert len(risk) == 100 and np.diff(gain).max() < 0.03 * np.ptp(gain)
    assert run.conclusion["verdict"] == "optimal" and all(point["proved"] for point in run.front["points"])


def test_two_quadratics_without_bounds_are_proved():
    run = finished(objectives=least("sum((x - 1)^2)", "sum((x + 1)^2)"), dimension=3, front_size=20)
    assert np.sqrt(values_of(run.front["points"]) / 3).sum(axis=1) == pytest.approx(np.full(20, 2))
    assert run.conclusion["verdict"] == "optimal"


def test_a_linear_front_is_covered_between_its_corners():
    run = finished(**PLANE)
    values = values_of(run.front["points"])
    assert run.conclusion["verdict"] == "optimal" and values @ [1, 2, 4] == pytest.approx(np.full(100, 4))
    shares = np.random.default_rng(0).dirichlet(np.ones(3), 500)
    assert np.linalg.norm(shares[:, None] - values / [4, 2, 1], axis=2).min(axis=1).max() < 0.2


@pytest.mark.parametrize(("count", "seed"), [(2, 1), (2, 2), (3, 3)])
def test_a_knapsacks_front_is_whole_with_the_points_that_no_weights_reach(count, seed):
    random = np.random.default_rng(seed)
    gains, picks = random.integers(1, 60, (count, 11)), np.array(list(product((0, 1), repeat=11)))
    run = finished(
        objectives=most(*(f"gains[{k}, :] @ x" for k in range(count))),
        variables=[{"name": "x", "type": "binary", "shape": [11]}],
        constraints=["sum(x) <= 4"],
        data={"gains": gains.tolist()},
    )
    assert run.conclusion["verdict"] == "optimal"
    assert (-values_of(run.front["points"])).tolist() == undominated(-picks[picks.sum(axis=1) <= 4] @ gains.T).tolist()


def test_a_front_with_a_jump_is_spread_over_both_pieces():
    variables = [{"name": "made", "lower": 0, "upper": 10}, {"name": "opened", "type": "binary"}]
    objectives = [*least("5*opened + made"), *most("made")]
    run = finished(objectives=objectives, variables=variables, constraints=["made <= 3 + 7*opened"], front_size=20)
    cost, made = values_of(run.front["points"]).T
    assert cost == pytest.approx(made + 5 * (made > 3 + 1e-9)) and np.diff(made).max() < 1
    assert run.conclusion["verdict"] == "optimal"


@pytest.mark.parametrize(
    ("others", "farthest"), [(most("x1", "x2"), 8), (least("sum((x - 1)^2)", "(x1 - 1)^2 + x2^2"), 2)]
)
def test_three_objectives_with_a_quadratic_are_proved_to_the_rim(others, farthest):
    run = finished(objectives=least("sum(x^2)") + others, bounds=[[0, 2]] * 2, front_size=30)
    assert (run.conclusion["verdict"], len(run.front["points"])) == ("optimal", 30)
    assert max(point["values"][0] for point in run.front["points"]) == pytest.approx(farthest, rel=1e-4)


def test_the_polish_gives_up_no_end():
    values = values_of(finished(objectives=least("x1^4", "(x1 - 2)^4"), dimension=1).front["points"])
    assert values.min(axis=0) == pytest.approx([0, 0], abs=1e-15)


@pytest.mark.parametrize("as_callable", [False, True])
def test_the_front_of_a_permutation_is_that_of_all_orders(as_callable):
    a, b = np.random.default_rng(4).integers(1, 30, (2, 6, 6))

    def lengths(order):
        order = np.asarray(order, int)
        return [int(each[order[:-1], order[1:]].sum()) for each in (a, b)]

    spec = {"variables": [{"name": "p", "type": "permutation", "shape": [6]}], "seed": 1}
    if as_callable:
        result = frogleap.minimize(lambda x: lengths(x), objectives=[{}, {}], **spec)
        assert (result.nfev, result.stop_reason) == (720, "exhausted")
    else:
        formulas = (f"sum({name}[p[:-1], p[1:]])" for name in "ab")
        result = frogleap.minimize(objectives=least(*formulas), data={"a": a, "b": b}, **spec)
    assert values_of(result.front).tolist() == undominated([lengths(p) for p in permutations(range(6))]).tolist()


def test_slopes_put_every_point_on_a_curved_front():
    run = finished(objectives=least("x1", "x2"), bounds=[[0, 2]] * 2, constraints=["sum((x - 1)^4) <= 1"])
    values = values_of(run.front["points"])
    assert ((values - 1) ** 4).sum(axis=1) == pytest.approx(np.ones(len(values)), abs=1e-6)
    assert (run.conclusion["verdict"], run.stop_reason, len(values) > 90) == ("feasible", "exhausted", True)
    assert not any(point["proved"] for point in run.front["points"])


def test_an_end_that_lies_in_a_needle_is_found():
    run = finished(objectives=least("x1^2", "(x1 - 1)^2 - 1e5*exp(-1e6*(x1 - 77.7)^2)"), bounds=[[-100, 100]])
    assert run.front["points"][-1]["x"] == pytest.approx([77.7], abs=1e-3)


def test_a_problem_without_a_front_says_why():
    run = finished(objectives=least("a", "b"), variables=free("a", "b"), constraints=["a >= 2", "b >= 0", "a <= 1"])
    assert (run.conclusion["verdict"], run.conclusion["findings"]["conflict"]) == ("infeasible", [0, 2])
    assert run.front["points"] == []
    assert finished(objectives=least("exp(x1)", "-x1"), bounds=[[0, None]]).conclusion["verdict"] == "unbounded"
    assert finished(objectives=least("sqrt(x1)", "x1"), bounds=[[-2, -1]], budget=500).best is None


@pytest.mark.parametrize("objectives", [least("x1^3", "2*x1^3"), least("x1^3", "5"), least("x1", "x1")])
def test_objectives_that_agree_have_one_point(objectives):
    assert [point["x"] for point in finished(objectives=objectives, bounds=[[1, 2]]).front["points"]] == [[1]]


@pytest.mark.parametrize(
    "spec", [WAVY | {"budget": 9000}, MIXED | {"front_size": 8}, SPHERE | {"budget": 5000}, PLANE | {"front_size": 12}]
)
def test_a_run_resumes_to_the_same_bits(spec):
    whole = finished(**spec)
    run, seconds, history = Run(whole.spec), 0.002, []
    while not run.finished:
        run.advance(seconds := 1.3 * seconds)
        history += run.take_history()
        run.close()
        run = Run(whole.spec, run.checkpoint())
    assert (run.front, run.evaluations, run.conclusion) == (whole.front, whole.evaluations, whole.conclusion)
    assert [(*p[:3], p.hypervolume) for p in history] == [(*p[:3], p.hypervolume) for p in whole.take_history()]
    assert history[-1].hypervolume == run.front["hypervolume"] > 0


def two_bowls(x):
    return [float(np.sum(x**2)), -float(np.sum((x - 1) ** 2))]


TOLD = {"objectives": [{"name": "near"}, {"goal": "maximize"}], "bounds": [[-2, 2]] * 3, "seed": 1}


def test_a_callable_gets_new_points_inside_the_formula_constraints():
    asked = []
    result = frogleap.minimize(
        lambda x: asked.append(x.copy()) or two_bowls(x), **TOLD, budget=1500, constraints=["x1 >= 0.2"]
    )
    assert len(np.unique(asked, axis=0)) == result.nfev == 1500 and np.min(asked, axis=0)[0] >= 0.2
    assert [two_bowls(np.array(point["x"])) for point in result.front] == values_of(result.front).tolist()
    assert np.median(np.sqrt(np.abs(values_of(result.front)) / 3).sum(axis=1)) < 1.05
    assert result.balanced["x"] == pytest.approx([0.5] * 3, abs=0.15)


@pytest.mark.parametrize("parallel", [None, 3])
def test_an_external_run_resumes_to_the_same_bits(parallel):
    spec = read_spec(TOLD | {"external": True, "budget": 200, "parallel": parallel})
    whole, resumed = Run(spec), Run(spec)
    while not whole.finished:
        points = whole.ask()
        assert resumed.ask().tolist() == points.tolist()
        for run in (whole, resumed):
            run.tell([two_bowls(x) if x[2] < 1.5 else None for x in points], [[x[0] - 0.7] for x in points])
        resumed = Run(spec, resumed.checkpoint())
        assert resumed.best == whole.best
    assert resumed.front == whole.front and max(point["x"][0] for point in whole.front["points"]) <= 0.7
    assert whole.best.more["values"] == whole.front["points"][0]["values"] and whole.invalid_evaluations > 0


def test_earlier_points_are_in_the_front_and_cost_nothing():
    given = [{"x": [t] * 3, "values": two_bowls(np.full(3, t))} for t in (0.0, 0.5, 2.0)]
    run = Run(read_spec(TOLD | {"external": True, "budget": 50, "observations": given}))
    assert (run.evaluations, [point["x"][0] for point in run.front["points"]]) == (0, [0, 0.5])


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"target": 1}, "target"),
        ({"algorithm": "gc-sfla"}, "algorithm"),
        ({"expression": "x1"}, "expression"),
        ({"objectives": least("x1")}, "objectives"),
        ({"objectives": least("x1", "x2 +")}, "objectives[1].expression"),
        ({"objectives": least("x1", "x")}, "objectives[1].expression"),
        ({"objectives": [*least("x1"), {}]}, "objectives[1].expression"),
        ({"goal": "maximize"}, "goal"),
        ({"rotate": True}, "rotate"),
        ({"front_size": 0}, "front_size"),
    ],
)
def test_what_has_no_meaning_is_refused(changes, field):
    with pytest.raises(SpecError) as refusal:
        read_spec(WAVY | changes)
    assert refusal.value.errors[0].field == field
