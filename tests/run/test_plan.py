"""How `auto` plans: when it stops, what it claims, and that the promises of a run hold for every stage."""

import gc
import threading
from itertools import pairwise

import pytest

from frogleap.engines.solvers.slsqp import Descents
from frogleap.errors import SpecError
from frogleap.run import Run
from frogleap.run.admission import stored_spec
from frogleap.spec import read_spec
from tests.support.plans import finished, free, warning_codes

RUGGED = {"expression": "sum(x^2 - 10*cos(2*pi*(x - 0.3)) + tan(x/9))", "dimension": 3, "bounds": [-5, 6]}
PLANNED = {
    "rugged": RUGGED | {"budget": 6000},
    "open and constrained": {
        "expression": "a*b*sin(a) + b^4 + a^2",
        "variables": free("a", "b"),
        "constraints": ["a + b >= 1"],
        "budget": 4000,
    },
    "a fit": {"fit": "y ~ a*exp(-k*t)", "data": {"t": [0, 1, 2, 3], "y": [5, 3.1, 1.8, 1.2]}},
    "one solver": RUGGED | {"algorithm": "slsqp"},
}


def outcome(run, history):
    return run.best, run.evaluations, run.stop_reason, run.conclusion, [point[:3] for point in history]


@pytest.mark.parametrize("name", PLANNED)
def test_a_run_that_crashes_again_and_again_ends_on_the_same_bits(name):
    whole = finished(**PLANNED[name])
    run, history, seen, turn = Run(whole.spec), [], [], 0.0005
    while not run.finished:
        run.advance(turn := turn * 1.5)
        history += run.take_history()
        seen.append(run.evaluations)
        run.close()
        run = Run(run.spec, run.checkpoint())
        assert run.evaluations == seen[-1]
    assert len(seen) > 2 and seen == sorted(seen)
    assert outcome(run, history) == outcome(whole, whole.take_history())


@pytest.mark.parametrize("name", PLANNED)
def test_the_history_rises_and_ends_on_the_answer(name):
    run = finished(**PLANNED[name])
    history = run.take_history()
    assert all(a.evaluations < b.evaluations for a, b in pairwise(history))
    assert all(a.best_value >= b.best_value for a, b in pairwise(history) if a.feasible)
    assert history[-1][:2] == (run.evaluations, run.best.value)


def test_a_solved_problem_ends_by_itself_unless_a_budget_is_given():
    bowl = {"expression": "cosh(a - 2) + (b + 1)^4 + a*b/10", "variables": free("a", "b")}
    early, spent, asked = (
        finished(**bowl),
        finished(**bowl, budget=9000),
        finished(**bowl, budget=10**9, stop_early=True),
    )
    assert (early.stop_reason, early.spec.stop_early) == ("exhausted", True) and early.evaluations < 10_000
    assert (spent.stop_reason, spent.evaluations, spent.spec.stop_early) == ("budget", 9000, False)
    assert asked.stop_reason == "exhausted" and asked.evaluations < 10_000


@pytest.mark.parametrize("algorithm", ["auto", "gc-sfla"])
def test_a_search_that_has_stopped_paying_ends(algorithm):
    steps = {"expression": "sum(floor(gamma(x)))", "dimension": 2, "bounds": [1, 9]}
    run = finished(**steps, algorithm=algorithm, budget=10**10, stop_early=True)
    assert (run.stop_reason, run.best.value) == ("exhausted", 0) and run.evaluations < 10**6


@pytest.mark.parametrize("bounds", [None, [None, 1e12], [-1e3, 1e15]])
def test_with_no_useful_bounds_and_no_slopes_the_search_goes_by_magnitude(bounds):
    expression = "floor(abs(x1 - 54321)/100) + floor(abs(x2 + 7)) + floor(gamma(2 + sin(x1)))/1000"
    assert finished(expression=expression, dimension=2, bounds=bounds).best.value < 0.01


def test_a_blind_algorithm_needs_a_box():
    with pytest.raises(SpecError, match=r"gc-sfla searches a box.*b.* lacks"):
        read_spec({"algorithm": "gc-sfla", "expression": "a + b", "variables": [*free("a", values=[1]), *free("b")]})


@pytest.mark.parametrize("algorithm", ["gc-sfla", "search", "cma-es"])
def test_a_blind_algorithm_takes_a_permutation(algorithm):
    variables = [{"name": "a", "lower": -1, "upper": 1}, {"name": "p", "type": "permutation", "shape": [6]}]
    run = finished(
        expression="a^2 + dot(p, [3, 1, 4, 15, 9, 2])", variables=variables, algorithm=algorithm, budget=5000
    )
    assert run.best.solution["p"] == [3, 5, 2, 0, 1, 4]


def test_a_stored_auto_job_of_the_release_goes_on_as_search():
    document = read_spec(RUGGED).document()
    released = {field: value for field, value in document.items() if field not in ("stop_early", "prove")}
    assert (stored_spec(document).algorithm, stored_spec(released).algorithm) == ("auto", "search")


def test_a_stage_that_fails_costs_only_itself(monkeypatch):
    monkeypatch.setattr(Descents, "work", lambda self: 1 / 0)
    run = finished(**RUGGED, budget=20_000)
    assert warning_codes(run) == ["solver_failed"]
    assert run.evaluations == 20_000 and run.best.value == pytest.approx(finished(**RUGGED).best.value, abs=1e-6)


@pytest.mark.parametrize("ending", ["cancel", "close", "drop"])
def test_an_unfinished_run_leaves_no_thread(ending):
    before = set(threading.enumerate())
    run = Run(read_spec(RUGGED | {"algorithm": "slsqp", "seed": 1}))
    while run.evaluations < 3:
        run.advance(1e-4)
    [thread] = [each for each in set(threading.enumerate()) - before if each.name.endswith("slsqp")]
    if ending == "drop":
        del run
        gc.collect()
    else:
        getattr(run, ending)()
    thread.join(30)
    assert not thread.is_alive()


def test_a_target_ends_any_stage():
    run = finished(expression="cosh(a - 2) + sin(a)", variables=free("a"), target=1.8)
    assert run.stop_reason == "target" and run.best.value <= 1.8 and run.evaluations < 100


def test_a_guessed_bound_that_holds_the_answer_is_named():
    run = finished(expression="cosh(a - 7) + exp(b)", variables=free("a", "b", lower=0, upper=5))
    [warning] = run.conclusion["warnings"]
    assert warning["code"] == "at_bound" and "bound of a." in warning["message"]


@pytest.mark.parametrize("problem", [{"function": "rastrigin"}, {"function": "sphere", "instance": 3}])
def test_on_a_benchmark_function_auto_is_blind(problem):
    auto, search = (finished(**problem, dimension=4, budget=3000, algorithm=name) for name in ("auto", "search"))
    assert outcome(auto, auto.take_history()) == outcome(search, search.take_history())
