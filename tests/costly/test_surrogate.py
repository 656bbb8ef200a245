"""`auto` on objectives that are dear to evaluate, or noisy."""

from itertools import product

import numpy as np
import pytest

import frogleap
from frogleap.engines.surrogate.importance import importances
from frogleap.errors import SpecError
from frogleap.run import Run
from frogleap.run.admission import take_model
from frogleap.spec import read_spec

BOX = {"bounds": [[-5, 5]] * 3, "seed": 1}
MIXED = [
    {"name": "rate", "lower": 1e-5, "upper": 1, "scale": "log"},
    {"name": "layers", "type": "integer", "lower": 1, "upper": 12},
    {"name": "kind", "choices": ["a", "b", "c"]},
]


def bowl(x):
    return float((x[0] - 1) ** 2 + 30 * (x[0] + x[1]) ** 2 + 3 * (x[2] - 2) ** 2)


def external(**spec):
    return Run(read_spec({"external": True, **spec}))


def recorded(function, asked):
    return lambda x: asked.append(tuple(x)) or function(x)


def test_a_small_budget_gets_the_surrogate():
    ours = frogleap.minimize(bowl, **BOX, budget=40)
    assert ours.fun < 1e-6 and ours.history[-1].solver == "surrogate"
    assert [point["value"] for point in ours.observations] == [bowl(point["x"]) for point in ours.observations]
    assert len(ours.observations) == ours.nfev == 40


def test_whole_numbers_choices_and_a_log_scale():
    def gain(x):
        return -((np.log10(x[0]) + 3) ** 2) - (x[1] - 8) ** 2 / 10 - (2, 3, 0)[int(x[2])]

    result = frogleap.minimize(gain, variables=MIXED, goal="maximize", budget=60, seed=1)
    assert result.solution == {"rate": pytest.approx(1e-3, rel=0.05), "layers": 8, "kind": "c"}


def test_no_point_outside_a_formula_constraint_is_asked_for():
    asked = []
    result = frogleap.minimize(recorded(sum, asked), **BOX, budget=50, constraints=["sum(x^2) <= 2", "x3 == 0"])
    assert np.square(asked).sum(axis=1).max() <= 2 + 1e-12 and np.abs(asked)[:, 2].max() <= 1e-6
    assert result.fun == pytest.approx(-2, abs=1e-3)


def test_told_violations_and_failures_are_modelled():
    run = external(bounds=[[-5, 5]] * 2, budget=70, seed=1)
    while not run.finished:
        [x] = run.ask()
        run.tell([None if x[0] > 2 else x.sum()], [[x @ x - 8]])
    assert run.best.feasible and run.best.value == pytest.approx(-4, abs=0.01)


def test_a_noisy_bowl_gets_a_good_point_and_an_honest_value():
    truths, errors = [], []
    for seed in range(3):
        random = np.random.default_rng(seed)
        center = random.uniform(-2, 2, 3)

        def noisy(x, center=center, random=random):
            return np.square(x - center).sum() + 3 * random.normal()

        result = frogleap.minimize(noisy, [(-5, 5)] * 3, budget=200, seed=seed, noisy=True)
        truths.append(np.square(result.x - center).sum())
        errors.append(abs(result.fun - truths[-1]))
        assert errors[-1] < 3.5 * result.standard_error < 2
    assert np.median(truths) < 0.1 and np.median(errors) < 1


@pytest.mark.parametrize("budget", [None, 100])
def test_a_small_discrete_space_is_enumerated_which_is_a_proof(budget):
    asked, variables = [], [{"name": "n", "type": "integer", "lower": 0, "upper": 3, "shape": [2]}]
    rugged = recorded(lambda x: (7 * x[0] + 3 * x[1] + 4) % 11, asked)
    result = frogleap.minimize(rugged, variables=variables, constraints=["sum(n) <= 4"], budget=budget, seed=1)
    assert len(set(asked)) == len(asked)
    assert set(asked) >= {point for point in product(range(4), repeat=2) if sum(point) <= 4}
    assert (result.verdict, result.fun, result.stop_reason) == ("optimal", 0, "exhausted")


@pytest.mark.parametrize("budget", [150, 4000])
def test_no_point_is_asked_for_twice(budget):
    asked = []
    frogleap.minimize(recorded(lambda x: x[0] + x[1], asked), variables=MIXED, budget=budget, seed=1)
    assert len(set(asked)) == len(asked) == budget


def test_earlier_results_cost_nothing_and_are_built_on():
    first, asked = frogleap.minimize(bowl, **BOX, budget=20), []
    second = frogleap.minimize(recorded(bowl, asked), **BOX, budget=12, observations=first.observations)
    assert not set(asked) & {tuple(point["x"]) for point in first.observations}
    assert (second.nfev, len(second.observations)) == (12, 32)
    assert second.fun <= first.fun and second.fun < frogleap.minimize(bowl, **BOX, budget=12).fun / 100


def test_thousands_of_earlier_results_leave_the_state_small():
    points = np.random.default_rng(0).uniform(-5, 5, (5000, 3))
    run = external(**BOX, budget=15, observations=[{"x": x, "value": bowl(x)} for x in points.tolist()])
    while not run.finished:
        run.tell([bowl(run.ask()[0])])
    assert run.best.value < 1e-4 and len(run.checkpoint()) < 100_000


@pytest.mark.parametrize("more", [{}, {"noisy": True}, {"parallel": 4}, {"parallel": 4, "algorithm": "cma-es"}])
def test_a_run_resumes_to_the_same_bits(more):
    whole, resumed, random = external(**BOX, budget=30, **more), None, np.random.default_rng(0)
    while not whole.finished:
        resumed = Run(whole.spec, whole.checkpoint())
        offers = [[run.offer() for _ in range(2)][-1] for run in (whole, resumed)]
        assert offers[0].points.tolist() == offers[1].points.tolist()
        value = bowl(offers[0].points[0]) + random.normal()
        for run in (whole, resumed):
            run.tell([value], None, offers[0].batch)
        assert resumed.best == whole.best
    assert whole.evaluations == 30


def test_evaluators_get_different_points_and_one_that_is_never_told_goes_out_again():
    run = external(**BOX, budget=25, parallel=4)
    lost, *held = (run.offer() for _ in range(4))
    assert len({tuple(offer.points[0]) for offer in (lost, *held)}) == 4
    offered = []
    while not run.finished:
        if run.is_open((offer := held.pop(0)).batch):
            run.tell([bowl(offer.points[0])], None, offer.batch)
        held.append(run.offer())
        offered.append(held[-1].batch)
    assert lost.batch in offered and run.evaluations == 25


@pytest.mark.parametrize("field", ["noisy", "parallel"])
def test_a_formula_has_no_use_for_these_fields(field):
    with pytest.raises(SpecError, match=field):
        read_spec({"expression": "x1", "bounds": [[0, 1]], field: {"noisy": True, "parallel": 2}[field]})


@pytest.mark.parametrize("count", [60, 2000])
def test_variables_that_only_matter_together_are_weighed(count):
    domains = take_model(read_spec({"external": True, "bounds": [[-1, 1]] * 4})).domains
    points = np.random.default_rng(0).uniform(-1, 1, (count, 4))
    shares = importances(domains, points, 3 * points[:, 0] * points[:, 2] + points[:, 3])
    assert shares == pytest.approx([3 / 7, 0, 3 / 7, 1 / 7], abs=0.07)
    assert importances(domains, points, np.ones(count)) is None
