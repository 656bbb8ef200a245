from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import Bounds

import frogleap
from frogleap.errors import CheckpointError, SpecError
from frogleap.history import history_grid
from frogleap.run import Run
from frogleap.spec import read_spec

ENDLESS = {"function": "rastrigin", "dimension": 10, "budget": 1e12, "seed": 1}
EXTERNAL = {"external": True, "algorithm": "sfla", "bounds": [[0, 1]], "seed": 1}


def solve(objective, bounds=None, **fields):
    return frogleap.minimize(objective, bounds, **{"algorithm": "gc-sfla", "seed": 1, "budget": 3000, **fields})


@pytest.mark.parametrize("budget", [1, 999, 1001, 500_000, 10**12])
def test_the_history_is_short_and_dense_on_both_scales(budget):
    grid = history_grid(budget)
    assert (grid[0], grid[-1]) == (1, budget) and len(grid) <= 1000
    assert (np.diff(grid) > 0).all()
    assert (np.diff(grid) <= np.minimum(budget / 500, 0.06 * grid[:-1]) + 1).all()


def test_the_history_is_the_best_so_far():
    seen = []
    result = solve(lambda x: seen.append(x @ x) or seen[-1], [(-3, 5)] * 4)
    so_far = np.minimum.accumulate(seen)
    assert [point[:2] for point in result.history] == [(count, so_far[count - 1]) for count in history_grid(3000)]
    seconds = [point.elapsed_seconds for point in result.history]
    assert seconds == sorted(seconds) and seconds[0] >= 0


def test_a_time_limit_stops_the_run_and_ends_the_history():
    run = Run(read_spec({**ENDLESS, "time_limit": 0.05}))
    run.advance()
    assert run.stop_reason == "time_limit" and run.elapsed_seconds >= 0.05
    assert run.take_history()[-1][:2] == (run.evaluations, run.best.value)


def test_cancelling_keeps_the_best_so_far_even_from_a_checkpoint():
    spec = read_spec(ENDLESS)
    run = Run(spec)
    run.advance(0.01)
    history, resumed = run.take_history(), Run(spec, run.checkpoint())
    resumed.cancel()
    history += resumed.take_history()
    assert (resumed.stop_reason, resumed.best) == ("cancelled", run.best)
    assert history[-2].evaluations < history[-1].evaluations == run.evaluations


def test_only_a_feasible_point_reaches_the_target():
    result = solve("x1", [(0, 10)], constraints=["x1 >= 5"], target=4)
    assert (result.stop_reason, result.feasible) == ("budget", True)


def test_with_every_variable_fixed_one_evaluation_is_enough():
    variables = [{"name": "a", "values": [3, 3]}, {"name": "b", "lower": 0.5, "upper": 1.5, "type": "integer"}]
    result = solve("a + b", variables=variables, constraints=["a + b == 5"])
    assert (result.fun, result.nfev, result.stop_reason, result.violations) == (4, 1, "exhausted", [1])


def test_a_constraint_without_a_value_makes_the_point_invalid():
    result = solve("x1", [(-1, 1)], constraints=["sqrt(x1) <= 5"])
    assert 0 <= result.fun < 0.01 and result.invalid_evaluations > 0


def test_a_strict_inequality_excludes_its_boundary():
    assert (
        solve("k", variables=[{"name": "k", "lower": 0, "upper": 5, "type": "integer"}], constraints="k > 2").fun == 3
    )


def test_a_vector_constraint_reports_its_largest_miss():
    assert solve("x1", [(1, 1), (4, 4), (9, 9)], constraints=["2 <= x <= 5", "x < 10"]).violations == [4, 0]


@pytest.mark.parametrize(
    ("variable", "ends"),
    [
        ({"lower": 0, "upper": 0.3, "step": 0.1}, (0, 0.3)),
        ({"lower": 1 / 3, "upper": 1.5, "step": 1 / 3}, (1 / 3, 4 / 3)),
        ({"lower": 1e-12, "upper": 1e3, "scale": "log"}, (1e-12, 1e3)),
        ({"lower": 0.5, "upper": 1000.5, "scale": "log", "type": "integer"}, (1, 1000)),
        ({"lower": 0.5, "upper": 11, "step": 3, "type": "integer"}, (1, 10)),
        ({"lower": 1e300, "upper": 3e300, "step": 1e300}, (1e300, 3e300)),
    ],
)
def test_both_ends_of_a_variable_are_reached_exactly(variable, ends):
    found = [solve("v", variables=[{"name": "v", **variable}], goal=goal).fun for goal in ("minimize", "maximize")]
    assert found == list(ends)


def test_a_damaged_or_foreign_checkpoint_is_refused():
    spec = read_spec(ENDLESS)
    good = Run(spec).checkpoint()
    foreign = [Run(read_spec({**ENDLESS, **change})).checkpoint() for change in ({"dimension": 9}, {"seed": 2})]
    for bad in (b"", good[:-1], good[:-1] + b"\x01", *foreign):
        with pytest.raises(CheckpointError):
            Run(spec, bad)


def test_an_open_batch_stays_the_same_until_it_is_told():
    spec = read_spec(EXTERNAL)
    run = Run(spec)
    points, resumed = run.ask(), Run(spec, run.checkpoint())
    assert points.tolist() == run.ask().tolist() == resumed.ask().tolist()
    with pytest.raises(SpecError, match="200 points; received 2"):
        resumed.tell([1, 2])
    resumed.tell([None, *points[1:, 0]])
    assert (run.batch, resumed.batch, resumed.invalid_evaluations) == (1, 2, 1)


def test_told_violations_rank_points_and_are_reported():
    run = Run(read_spec({**EXTERNAL, "budget": 3, "constraints": ["x1 <= 2"]}))
    run.tell([1, 2, None], [[0.5, 3], [-1, 0.25], None])
    assert (run.best.value, run.best.feasible, run.best.violations) == (2, False, [0, 0, 0.25])
    assert run.ask().shape == (0, 1)


def test_minimize_takes_and_gives_what_scipy_users_expect():
    result = solve(lambda x: x @ x, Bounds([1, -2], [3, 4]), x0=np.array([2, 2]), budget=np.int64(20_000))
    assert (result.success, result.status, result["nfev"], result.maxcv) == (True, 0, 20_000, 0)
    np.testing.assert_allclose(result.x, [1, 0], atol=1e-6)


def test_the_spec_of_a_result_repeats_the_run():
    result = solve("rastrigin", dimension=4, seed=None)
    run = Run(read_spec(result.spec))
    run.advance()
    assert run.best.x == result.x.tolist()


def test_an_executor_or_a_callable_that_edits_its_argument_changes_nothing():
    def destructive(x):
        x -= 1
        return x @ x

    plain = solve(lambda x: (x - 1) @ (x - 1), [(-3, 5)] * 2, budget=600)
    with ThreadPoolExecutor(2) as executor:
        assert solve(destructive, [(-3, 5)] * 2, budget=600, executor=executor).x.tolist() == plain.x.tolist()


def test_a_callback_can_stop_the_run():
    result = solve(lambda x: x[0], [(0, 1)], callback=lambda so_far: so_far.nfev >= 201)
    assert (result.nfev, result.stop_reason, result.success) == (201, "cancelled", False)


@pytest.mark.parametrize("objective", [lambda x: x, lambda x: "low", lambda x: 1j])
def test_a_callable_that_returns_no_number_is_named(objective):
    with pytest.raises(SpecError, match="must return one real number"):
        solve(objective, [(0, 1)] * 2)


def test_what_a_callable_raises_is_passed_on():
    with pytest.raises(ZeroDivisionError):
        solve(lambda x: 1 / 0, [(0, 1)])


@pytest.mark.parametrize(("algorithm", "bytes_for_a_point"), [("search", 0), ("auto", 5)])  # `auto` knows its repeats
def test_a_checkpoint_takes_room_only_for_the_population_in_use(algorithm, bytes_for_a_point):
    spec = {"external": True, "algorithm": algorithm, "dimension": 30, "bounds": [-5, 5], "seed": 1}
    run, sizes = Run(read_spec(spec)), []
    while run.evaluations < 100_000:
        points = run.ask()
        if run.batch % 20 == 0:
            sizes.append(len(run.checkpoint()) - bytes_for_a_point * run.evaluations)
        run.tell((points**2 - 10 * np.cos(6 * points)).sum(axis=1))
    assert max(sizes) < 500_000 and np.median(sizes) < 200_000  # the arrays hold 3,700,000 bytes
