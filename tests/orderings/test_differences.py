"""Every difference that a method works with equals that of two full evaluations."""

import numpy as np
import pytest

from frogleap.engines.orderings import annealing, chains, flow_shops, legs
from frogleap.engines.orderings.layouts import LayoutSearch
from frogleap.engines.orderings.tours import TourSearch
from frogleap.engines.points import first_guess, snapped
from frogleap.engines.routine import Brief, Routine
from frogleap.engines.scorer import Scorer
from frogleap.problems.formulas import read_model
from frogleap.structure.orderings.forms import form_of
from tests.orderings.problems import LAYOUTS, SHOPS, TOURS, model_for, spec_for, value_at


class Host(Routine):
    name = "test"

    def __init__(self, model):
        super().__init__(Scorer(model, 1, None), Brief(seed=1, evaluations=1))


def begun(kind, model):
    form = form_of(model)
    return kind(Host(model), {}, form, np.random.default_rng(2).permutation(form.places.size)), form


@pytest.mark.parametrize("table", [True, False])
@pytest.mark.parametrize("name", ["rolled", "loop", "climbs", "rows", "open, one-way", "from a start", "depot"])
def test_the_gains_of_chains_and_kicks_add_up_to_the_length(name, table, monkeypatch):
    if not table:
        monkeypatch.setattr(legs, "LARGEST_TABLE", 0)
    model = model_for(TOURS[name], 70)
    search, _ = begun(TourSearch, model)
    first, rings, lengths = value_at(model, search.best), search.rings, set()
    for _ in range(400):
        search.step(15)
        for rows in (rings.cities, rings.positions, rings.rings):
            rows[chains.BEST] = rows[chains.NOW]
        lengths.add(length := search.rank[0] * search.atlas.unit)
        assert value_at(model, search.best) - first == pytest.approx(length, abs=140 * search.atlas.unit)
    assert len(lengths) > 20 and min(lengths) < -0.5 * first


@pytest.mark.parametrize("name", LAYOUTS)
def test_the_table_holds_the_difference_of_every_swap(name):
    model = model_for(LAYOUTS[name], 13)
    search, layout = begun(LayoutSearch, model)
    highs, lows = np.tril_indices(13, -1)
    for _ in range(5):
        search.step(2000)
        while not search.counts["swaps"]:  # a new walk has no table yet
            search.step(1)
        swapped = np.tile(search.walk.items, (len(highs), 1))
        for row, high, low in zip(swapped, highs, lows, strict=True):
            row[[high, low]] = row[[low, high]]
        expected = model.evaluate(swapped).values - value_at(model, layout.places.point(search.walk.items))
        np.testing.assert_allclose(search.walk.differences[highs, lows], expected, atol=1e-6)


@pytest.mark.parametrize("name", SHOPS)
def test_heads_and_tails_give_the_makespan_of_the_best_move(name):
    model = model_for(SHOPS[name], 8)
    search, shop = begun(flow_shops.FlowShopSearch, model)
    jobs, spans = search.orders.jobs[flow_shops.NOW], search.orders.spans

    def value(order):
        return value_at(model, shop.places.point(order[shop.path.argsort()]))

    offsets = []
    for seed in range(10):
        jobs[:] = np.random.default_rng(seed).permutation(8)
        search.orders.counts["idle"] = 0
        best = min(value(np.insert(np.delete(jobs, origin), to, jobs[origin])) for origin, to in np.ndindex(8, 8))
        search.step(1)  # one round, which moves each of eight jobs to every place
        assert value(jobs) == pytest.approx(best)
        offsets.append(best - shop.weight * spans[flow_shops.NOW])
    assert np.ptp(offsets) < 1e-9


def test_random_moves_keep_every_variable_on_its_domain():
    others = [
        {"name": "other", "type": "permutation", "shape": [2]},
        {"name": "m", "choices": ["a", "b", "c"]},
        {"name": "k", "type": "integer"},
        {"name": "s", "lower": 0.1, "upper": 0.9, "step": 0.1},
        {"name": "v", "values": [0.5, 3, 7.25]},
        {"name": "r", "lower": 1e-3, "upper": 10, "scale": "log"},
        {"name": "t", "lower": -1},
    ]
    model = read_model(spec_for("sin(w[order] @ X + other[0] + m + k + s + v + r + t)", 6, *others))
    search = annealing.Annealing(Host(model), {}, first_guess(model.domains), 10**6)
    points = []
    for _ in range(300):
        search.search.counts["temperature"] = 10
        search.step(8)
        points.append(x := search.search.points[annealing.NOW].copy())
        assert np.array_equal(snapped(model.domains, x), x) and value_at(model, x) == search.search.scores[0, 0]
    assert (np.ptp(points, axis=0) > 0).all()
