"""What cma-es, l-shade and auto are for. tests/contract has what every algorithm must do."""

import numpy as np
import pytest

import frogleap
from benchmarks.boxed_fits import FITS
from benchmarks.designs import DESIGNS
from frogleap.algorithms.portfolio.schedule import AutoParameters
from frogleap.run import Run
from frogleap.spec import read_spec

RASTRIGIN = "sum((x - 1.7)^2 - 10*cos(2*pi*(x - 1.7)) + 10)"


def solve(algorithm, objective, bounds=(-5, 5), **fields):
    return frogleap.minimize(objective, bounds, algorithm, **{"seed": 1, "target": 1e-9, **fields})


def turned_ellipsoid(dimension):
    """Its curvatures span six decades, along no axis."""
    turn = np.linalg.qr(np.random.default_rng(0).standard_normal((dimension, dimension)))[0]
    return lambda x: (((x - 1) @ turn) ** 2 * np.logspace(0, 6, dimension)).sum(axis=1)


def batches(algorithm, objective, **fields):
    run = Run(read_spec({"external": True, "algorithm": algorithm, "bounds": [-5, 5], "seed": 1, **fields}))
    while not run.finished:
        yield (points := run.ask())
        run.tell(objective(points))


def test_cma_es_learns_correlations_quickly_and_the_diagonal_model_does_not():
    fields = {"dimension": 10, "vectorized": True, "budget": 5200}
    assert solve("cma-es", turned_ellipsoid(10), **fields).stop_reason == "target"
    assert solve("cma-es", turned_ellipsoid(10), parameters={"full_model_limit": 0}, **fields).fun > 1


def test_the_diagonal_model_learns_the_scales_of_many_variables():
    data = {"w": np.logspace(0, 6, 300)}
    assert solve("cma-es", "sum(w*(x - 1)^2)", dimension=300, data=data, budget=300_000).stop_reason == "target"


def test_cma_es_restarts_with_doubled_populations_and_smaller_ones_between():
    sizes = [len(points) for points in batches("cma-es", lambda x: 1 + (x**2).sum(axis=1), dimension=3, budget=60_000)]
    descents = [size for size, before in zip(sizes, [0, *sizes[:-1]], strict=True) if size != before][:-1]
    records = sorted(set(np.maximum.accumulate(descents)))
    assert records[:4] == [7, 14, 28, 56]
    assert min(descents[descents.index(28) :]) < 14


def test_l_shade_shrinks_from_18_n_to_four_over_its_budget():
    noise = np.random.default_rng(0)
    sizes = [len(points) for points in batches("l-shade", lambda x: noise.random(len(x)), dimension=2, budget=20_000)]
    expected = np.round(36 - 32 * np.cumsum([0, *sizes[:-1]]) / 20_000)
    assert sizes[0] == 36 and abs(sizes - expected)[:-1].max() <= 1 and sizes[-2] == 4


@pytest.mark.parametrize("algorithm", ["l-shade", "search"])
def test_a_rugged_separable_problem_is_solved(algorithm):
    assert solve(algorithm, RASTRIGIN, dimension=10).stop_reason == "target"


@pytest.mark.parametrize("algorithm", ["cma-es", "l-shade", "search"])
def test_an_optimum_on_the_bounds_is_reached_exactly(algorithm):
    result = solve(algorithm, "x1 - x2 + (x3 - 1)^2", dimension=3, target=None)
    assert result.x[:2].tolist() == [-5, 5] and result.x[2] == pytest.approx(1, abs=1e-6)


def test_auto_solves_a_smooth_problem_in_100_evaluations_a_variable():
    assert solve("search", "sum(cumsum(x - 1)^2)", dimension=10, budget=1000).stop_reason == "target"


def test_auto_solves_a_rugged_problem_of_1000_variables():
    assert solve("search", RASTRIGIN, dimension=1000, target=1e-6).stop_reason == "target"


@pytest.mark.parametrize(("shift", "unit", "size"), [(1e4, 1, 1), (0, 1e-8, 1e20), (-3e6, 1e5, 1e-20)])
def test_auto_needs_no_particular_origin_box_or_unit(shift, unit, size):
    z = f"(x - {shift})/{unit}"
    formula, bounds = "size*sum(100*(z[1:] - z[:-1]^2)^2 + (1 - z[:-1])^2)", (shift - 5 * unit, shift + 9 * unit)
    fields = {"definitions": {"z": z}, "data": {"size": size}, "target": 1e-9 * size}
    assert solve("search", formula, bounds, dimension=6, budget=10_000, **fields).stop_reason == "target"


def test_the_history_names_the_solver_of_each_improvement():
    solvers = [point.solver for point in solve("search", RASTRIGIN, dimension=10, target=None).history]
    assert solvers[0] == "cma-es" and {"quasi-newton", "coordinate-search"} <= set(solvers)


@pytest.mark.parametrize("kept", [None, *AutoParameters.model_fields])
def test_each_stage_works_alone_and_a_stage_left_out_never_runs(kept):
    own = {"coordinate_search": "coordinate-search", "evolution": "l-shade", "polish": "quasi-newton"}
    switches = {name: name == kept for name in AutoParameters.model_fields}
    result = solve("search", RASTRIGIN, dimension=8, target=None, parameters=switches)
    solvers = {point.solver for point in result.history}
    assert result.nfev == 80_000
    assert solvers <= {"cma-es", (own | {"local_starts": "quasi-newton"}).get(kept)}
    assert own.get(kept, "cma-es") in solvers


# g02 has 20 variables and countless local optima, and needs a larger budget than this.
@pytest.mark.parametrize("name", [name for name in DESIGNS | FITS if name != "g02"])
def test_auto_finds_the_known_optimum_on_most_seeds(name):
    optimum, spec = (DESIGNS | FITS)[name]
    fields = {**spec, "budget": 100_000, "target": optimum + 1e-6 * abs(optimum)}
    objective = fields.pop("expression")
    results = [frogleap.minimize(objective, seed=seed, **fields) for seed in range(3)]
    assert sum(result.feasible and result.fun == pytest.approx(optimum, rel=1e-5, abs=0) for result in results) >= 2


def test_the_polish_follows_a_long_curved_valley_to_its_end():
    optimum, spec = FITS["thermistor"]
    fields = {"data": spec["data"], "target": optimum * (1 + 1e-6)}
    results = [solve("search", spec["expression"], spec["bounds"], seed=seed, **fields) for seed in range(6)]
    assert sum(result.stop_reason == "target" for result in results) >= 4


def test_a_local_optimum_of_zero_at_the_origin_does_not_absorb_the_budget():
    results = [solve("search", "x^2/100 - 2*exp(-(20*(x - 7))^2)", [(-10, 10)], seed=s, target=-1) for s in range(20)]
    assert sum(result.stop_reason == "target" for result in results) >= 17
