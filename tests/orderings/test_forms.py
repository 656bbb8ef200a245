"""A form that is read from a formula gives that formula's differences."""

import numpy as np
import pytest

from frogleap.structure.orderings.drawing import drawing
from frogleap.structure.orderings.forms import FlowShop, Layout, Tour, form_of
from tests.orderings.problems import LAYOUTS, OTHERS, SHOPS, TOURS, data_for, model_for, value_at

SIZE = 11
ORDER = np.random.default_rng(0).permutation(SIZE)


def cost_in(form, items):
    if isinstance(form, Layout):
        return (form.flows * form.distances[np.ix_(items, items)]).sum() + form.singles[range(SIZE), items].sum()
    order = items[form.path]
    if isinstance(form, Tour):
        legs = form.cost.between(order, np.roll(order, -1))[: SIZE - (not form.closed)]
        return legs.sum() + sum(costs[order[step]] for step, costs in form.singles.items())
    free = np.zeros(form.durations.shape[1] + 1)
    for job in order:
        for machine, duration in enumerate(form.durations[job]):
            free[machine + 1] = max(free[machine : machine + 2]) + duration
    return form.weight * free[-1]


@pytest.mark.parametrize(
    ("kind", "formula"),
    [
        pytest.param(kind, formula, id=name)
        for kind, formulas in [(Tour, TOURS), (Layout, LAYOUTS), (FlowShop, SHOPS)]
        for name, formula in formulas.items()
    ],
)
def test_a_form_differs_from_its_formula_by_a_constant(kind, formula):
    model = model_for(formula, SIZE)
    form, random = form_of(model), np.random.default_rng(1)
    assert isinstance(form, kind)
    orders = [random.permutation(SIZE) for _ in range(20)]
    assert np.ptp([value_at(model, form.places.point(items)) - cost_in(form, items) for items in orders]) < 1e-7


@pytest.mark.parametrize("name", OTHERS)
def test_a_formula_that_only_looks_like_a_form_has_none(name):
    assert form_of(model_for(OTHERS[name], SIZE)) is None


def test_a_tour_knows_whether_it_is_one_way_and_what_is_barred():
    assert [form_of(model_for(TOURS[name], SIZE)).symmetric for name in ("hypot", "loop")] == [True, False]
    tour = form_of(model_for(TOURS["open"], SIZE, constraints=["order[0] == 4", "w[order[-1]] < 0 + 10"]))
    assert np.flatnonzero(np.isfinite(tour.singles[0])).tolist() == [4]
    assert np.isfinite(tour.singles[SIZE - 1]).tolist() == [each < 10 for each in data_for(SIZE)["w"]]


@pytest.mark.parametrize(("name", "closed"), [("hypot", True), ("rows", True), ("open", False), ("rolled", True)])
def test_a_route_is_drawn_through_its_coordinates(name, closed):
    data = data_for(SIZE)
    route = drawing(model_for(TOURS[name], SIZE), ORDER.astype(float), data if name == "rolled" else None)
    assert (route["kind"], route["items"], route["closed"]) == ("route", ORDER.tolist(), closed)
    assert np.column_stack([route["x"], route["y"]]).tolist() == np.array(data["P"])[ORDER].tolist()


def test_a_route_from_a_depot_is_drawn_with_it():
    data = {"B": data_for(SIZE + 1)["D"], "P": data_for(SIZE + 1)["P"]}
    route = drawing(model_for(TOURS["depot"], SIZE, data=data), ORDER.astype(float), data)
    assert (route["depot"], route["x"]) == (data["P"][0], [data["P"][item + 1][0] for item in ORDER])


def test_a_schedule_is_drawn_with_its_times():
    model = model_for(SHOPS["largest"], SIZE)
    schedule = drawing(model, ORDER.astype(float))
    assert schedule["items"] == ORDER.tolist() and schedule["ends"][-1][-1] == value_at(model, ORDER)
    assert np.subtract(schedule["ends"], schedule["starts"]).tolist() == np.array(data_for(SIZE)["T"])[ORDER].tolist()
    assert np.shape(drawing(model_for(OTHERS["lateness"], SIZE), ORDER.astype(float))["ends"]) == (SIZE, 1)


def test_without_coordinates_or_times_nothing_is_drawn():
    assert drawing(model_for(TOURS["rolled"], SIZE), ORDER.astype(float)) is None
    assert drawing(model_for(LAYOUTS["loops"], SIZE), ORDER.astype(float), data_for(SIZE)) is None
