"""Whole runs: what they find, what they claim, and that they repeat."""

from itertools import permutations, product

import numpy as np
import pytest

from frogleap.engines.orderings import engine
from frogleap.engines.orderings.flow_shops import shortest_makespan
from frogleap.problems.formulas import read_model
from frogleap.run import Run
from frogleap.spec import read_spec
from tests.orderings.problems import LAYOUTS, OTHERS, SHOPS, TOURS, data_for, model_for, spec_for

ALL_ORDERS = np.array(list(permutations(range(8))))
FORMULAS = TOURS | LAYOUTS | SHOPS | OTHERS
CASES = [
    *((name, []) for name in ("loop", "climbs", "depot", "inverse", "with rents", "corner", "lateness")),
    ("rolled", ["order[2] == 5"]),
    ("open", ["order[0] == 3", "order[-1] == 6"]),
    ("loops", ["order[1] == 0", "order[4] >= 6"]),
    ("loop", ["argsort(order)[5] < argsort(order)[2]", "sum(w[order[:4]]) <= 45"]),
    ("largest", ["order[0] >= 2", "order[3] + order[6] == 4"]),
]


def finished(spec):
    run = Run(spec)
    while not run.finished:
        run.advance()
    return run


def best_of(model, points):
    values, _, feasible = model.evaluate(points)
    return model.sign * (model.sign * values[feasible]).min()


@pytest.mark.parametrize(("name", "constraints"), CASES)
@pytest.mark.parametrize("counted", [True, False])
def test_the_best_order_is_found_and_counting_all_proves_it(name, constraints, counted, monkeypatch):
    if not counted:
        monkeypatch.setattr(engine, "point_count", lambda domains: np.inf)
    spec = spec_for(FORMULAS[name], 8, constraints=constraints, budget=400_000, stop_early=True)
    run, best = finished(spec), best_of(read_model(spec), ALL_ORDERS)
    assert run.best.feasible and run.best.value == pytest.approx(best) and not run.conclusion["warnings"]
    assert run.conclusion["verdict"] == ("optimal" if counted else "feasible") or name in SHOPS


def test_a_budget_too_small_for_all_points_proves_nothing():
    run = finished(spec_for(OTHERS["lateness"], 8, budget=40_000))
    assert (run.conclusion["verdict"], run.evaluations) == ("feasible", 40_000)


def test_counting_proves_that_no_order_is_feasible():
    run = finished(spec_for(TOURS["rolled"], 6, constraints=["order[0] + order[1] > 9"]))
    assert run.conclusion["verdict"] == "infeasible"


def test_counting_covers_every_kind_of_discrete_variable():
    others = [
        {"name": "m", "choices": ["a", "b", "c"]},
        {"name": "s", "lower": 0.1, "upper": 0.4, "step": 0.1},
        {"name": "v", "values": [0.5, 3, 7.25]},
    ]
    spec = spec_for("sin(w[order] @ X*s + Y[m]*v)", 4, *others, goal="maximize", constraints=["s*v <= 2"])
    points = [
        [*order, *rest]
        for order, *rest in product(permutations(range(4)), range(3), [0.1, 0.2, 0.3, 0.4], [0.5, 3, 7.25])
    ]
    run = finished(spec)
    assert (run.best.value, run.conclusion["verdict"]) == (best_of(read_model(spec), points), "optimal")


def test_a_linear_assignment_is_solved_outright():
    from scipy.optimize import linear_sum_assignment

    costs = np.array(data_for(40)["A"])
    run = finished(spec_for("sum(A[i, order[i]] for i in range(n))", 40, goal="maximize"))
    assert run.best.value == costs[linear_sum_assignment(-costs)].sum()
    assert run.conclusion["verdict"] == "optimal"


def test_no_order_beats_the_bound_on_a_makespan():
    for seed in range(30):
        data = data_for(5, seed)
        best = best_of(model_for(SHOPS["largest"], 5, data=data), list(permutations(range(5))))
        assert 0.7 * best < shortest_makespan(np.array(data["T"], dtype=float)) <= best


def test_queens_are_placed_with_no_objective_to_follow():
    pairs = "for i in range(n) for j in range(i)"
    constraint = f"sum(abs(order[i] - order[j]) == i - j {pairs}) == 0"
    assert finished(spec_for("order[0]", 20, constraints=[constraint], budget=300_000, target=20)).best.feasible


def test_a_tour_of_far_apart_clusters_on_a_circle_goes_round_it():
    angles = np.random.default_rng(0).permutation((np.arange(8)[:, None] * np.pi / 4 + np.arange(25) * 1e-3).ravel())
    spec = spec_for(
        TOURS["hypot"], 200, data={"X": np.cos(angles).tolist(), "Y": np.sin(angles).tolist()}, budget=200_000
    )
    assert finished(spec).best.value == pytest.approx(best_of(read_model(spec), angles.argsort()))


def test_an_order_and_a_real_variable_are_searched_together():
    formula = "sum((order - w)^2) + (speed - order[0])^2"
    data, speed = {"w": [3, 1, 4, 0, 5, 9, 2, 6, 8, 7]}, {"name": "speed", "lower": 0, "upper": 20}
    run = finished(spec_for(formula, 10, speed, data=data, budget=100_000))
    assert run.best.solution["order"] == data["w"] and run.best.solution["speed"] == pytest.approx(3, abs=1e-4)


def test_many_choices_are_searched_without_an_order_among_them():
    pairs = [(i, (i + step) % 30) for i in range(30) for step in (1, 2)]
    spec = {
        "expression": "sum(colour[a] == colour[b])",
        "variables": [{"name": "colour", "shape": [30], "choices": ["red", "green", "blue"]}],
        "data": dict(zip("ab", np.transpose(pairs).tolist(), strict=True)),
    }
    run = finished(read_spec({**spec, "seed": 1, "budget": 3_000_000, "target": 0}))
    assert (run.best.value, run.take_history()[-1].solver) == (0, "orderings")


@pytest.mark.parametrize(
    ("name", "size", "constraints"),
    [
        ("rows", 60, []),
        ("loops", 14, []),
        ("corner", 30, ["order[3] < order[9]"]),
        ("loop", 20, ["order[3] == order[9] + 1"]),
        ("lateness", 8, []),
        ("lateness", 25, []),
    ],
)
def test_a_run_that_is_resumed_at_every_pause_gives_the_same_bits(name, size, constraints):
    spec = spec_for(FORMULAS[name], size, constraints=constraints, budget=150_000, stop_early=True)
    whole, run, resumptions = finished(spec), Run(spec), 0
    while not run.finished:
        saved = run.evaluations
        while not run.finished and run.evaluations < 2 * saved + 600:
            run.advance(1e-6)
        if not run.finished:
            checkpoint = run.checkpoint()
            run.close()
            run, resumptions = Run(spec, checkpoint), resumptions + 1
    assert resumptions and not run.conclusion["warnings"]
    assert (run.best.document(), run.evaluations) == (whole.best.document(), whole.evaluations)
