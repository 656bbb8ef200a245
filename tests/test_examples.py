"""Each spec in examples/ runs as it stands, and its answer is checked against one found another way."""

import json
from itertools import combinations, permutations, product
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, brentq, curve_fit, linprog, minimize
from scipy.spatial.distance import cdist

import frogleap
from frogleap.tables import read_table

EXAMPLES = Path(__file__).parents[1] / "examples"


def solved(name):
    spec = json.loads((EXAMPLES / name).read_text(encoding="utf-8"))
    result = frogleap.minimize(spec.pop("expression", None), **spec)
    assert result.success
    return spec, result


def test_the_floor_is_the_lightest_of_all_widths_and_counts():
    _, result = solved("floor-joists.json")
    designs = []
    for joists, width in product(range(11, 22), [38, 47, 63, 75]):
        load = 0.0025 * 6000 / (joists - 1)
        strong_enough = (6 * load * 4200**2 / (8 * width * 9)) ** (1 / 2)
        stiff_enough = (360 * 5 * 12 * load * 4200**3 / (384 * 11000 * width)) ** (1 / 3)
        depth = max(strong_enough, stiff_enough, 2 * width)
        if depth <= 5 * width:
            designs.append((joists * width * depth * 4200 / 1e9, joists, width, depth))
    assert (result.fun, *result.x) == pytest.approx(min(designs), rel=1e-6)


def test_the_dispatch_gives_every_free_generator_the_same_marginal_cost():
    spec, result = solved("dispatch.json")
    standing, linear, quadratic = (np.array(spec["data"][name]) for name in ("standing", "linear", "quadratic"))

    def outputs(price):
        return np.clip((price - linear) / (2 * quadratic), *np.transpose(spec["bounds"]))

    best = outputs(brentq(lambda price: outputs(price).sum() - 900, 0, 100))
    assert result.fun == pytest.approx(np.sum(standing + linear * best + quadratic * best**2), rel=1e-8)
    assert result.x == pytest.approx(best, abs=0.01)


def test_the_curve_fit_agrees_with_least_squares_on_the_csv_file():
    spec, result = solved("curve-fit.json")
    data = read_table((EXAMPLES / "cooling.csv").read_bytes()).data
    assert data == spec["data"]

    def model(time, room, start, rate):
        return room + (start - room) * np.exp(-rate * time)

    assert result.x == pytest.approx(curve_fit(model, *data.values(), p0=[20, 90, 0.1])[0], rel=1e-5)


def test_the_sensors_cover_the_hall_as_one_in_the_middle_of_each_quarter_would():
    _, result = solved("sensor-coverage.json")
    spots = list(product(range(0, 41, 2), repeat=2))
    assert (result.fun, result.stop_reason) == (1, "target")
    assert 10 * np.sqrt(2) <= cdist(spots, result.x.reshape(4, 2)).min(axis=1).max() <= 14.5


def test_the_portfolio_is_the_one_that_scipy_finds():
    spec, result = solved("portfolio.json")
    yearly, volatility, correlation = map(np.array, spec["data"].values())
    covariance = 100 * correlation * np.outer(volatility, volatility)
    limits = [LinearConstraint(np.ones(5), 1, 1), LinearConstraint(yearly, 0.07)]
    best = minimize(lambda w: w @ covariance @ w, np.full(5, 0.2), bounds=[(0, 0.4)] * 5, constraints=limits, tol=1e-12)
    assert (result.verdict, result.fun) == ("optimal", pytest.approx(best.fun / 100, rel=1e-5))


def test_the_depots_are_the_cheapest_of_all_sets():
    spec, result = solved("depots.json")
    rent, capacity, demand, freight = map(np.array, spec["data"].values())
    rows = np.vstack([np.kron(np.eye(4), np.ones(5)), -np.kron(np.ones(4), np.eye(5))])
    plans = {
        opened: linprog(freight.ravel(), rows, [*capacity * opened, *-demand]) for opened in product((0, 1), repeat=4)
    }
    cost, opened = min((plan.fun + rent @ opened, opened) for opened, plan in plans.items() if plan.success)
    assert (result.verdict, result.fun, result.solution["opened"]) == ("optimal", pytest.approx(cost), list(opened))
    assert (result.x == result.x.round()).all()  # with none of the solver's rounding errors


def test_the_kiln_takes_the_best_fuel_and_order():
    spec, result = solved("either-or.json")
    plans = [
        (price + 40 * (bowls + hours[0]) + 25 * (tiles + hours[1]), fuel)
        for fuel, price, hours in zip(spec["variables"][2]["choices"], *spec["data"].values(), strict=True)
        for bowls, tiles in ((2, 2 + hours[0]), (hours[1], 0))
    ]
    cost, fuel = min(plans)
    assert (result.verdict, result.fun, result.solution["fuel"]) == ("optimal", pytest.approx(cost), fuel)


def test_the_route_is_as_short_as_held_and_karp_find():
    spec, result = solved("route.json")
    stops = np.transpose(list(spec["data"].values()))
    distance, others = cdist(stops, stops), range(1, len(stops))
    shortest = {(frozenset([last]), last): distance[0, last] for last in others}
    for size in others[1:]:
        for seen in map(frozenset, combinations(others, size)):
            for last in seen:
                shortest[seen, last] = min(shortest[seen - {last}, k] + distance[k, last] for k in seen - {last})
    assert result.fun == pytest.approx(min(shortest[frozenset(others), last] + distance[last, 0] for last in others))


def test_the_schedule_is_the_shortest_of_all_orders():
    spec, result = solved("schedule.json")

    def makespan(jobs):
        cut = welded = painted = 0
        for cutting, welding, painting in jobs:
            cut += cutting
            welded = max(welded, cut) + welding
            painted = max(painted, welded) + painting
        return painted

    assert (result.verdict, result.fun) == ("optimal", min(map(makespan, permutations(spec["data"]["hours"]))))


def test_no_cantilever_of_a_fine_grid_beats_one_of_the_front():
    spec, result = solved("trade-off.json")
    length, load, *materials = spec["data"].values()
    width, height = np.meshgrid(np.linspace(0.02, 0.1, 300), np.linspace(0.02, 0.2, 300))
    designs = []
    for density, stiffness, strength in zip(*materials, strict=True):
        allowed = (6 * load * length / (width * height**2) <= strength) & (height <= 4 * width)
        sag = 4000 * load * length**3 / (stiffness * width * height**3)
        designs.append(np.column_stack([(density * length * width * height)[allowed], sag[allowed]]))
    assert {point["solution"]["material"] for point in result.front} == {"steel", "aluminium"}
    assert not any((np.concatenate(designs) < np.multiply(p["values"], 0.999)).all(axis=1).any() for p in result.front)
