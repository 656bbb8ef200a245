"""What PuLP, Pyomo and HiGHS write comes back with their own optimum, under their own names."""

import highspy
import numpy as np
import pulp
import pyomo.environ as pyo
import pytest

import frogleap
from frogleap.problems.files.stating import PLAIN_SIZE
from tests.files.samples import as_binary, at, read

LARGE = int(PLAIN_SIZE**0.5) + 1  # depots and shops, so that the model is stated as matrices
each_size = pytest.mark.parametrize("size", [3, LARGE])
NAMED = {"symbolic_solver_labels": True}


def depots(size, total, ship, opened, stock):
    """The gain and the constraints of a depot choice, in either tool's variables."""
    chance, places = np.random.default_rng(size), range(size)
    price, need = chance.integers(1, 30, (size, size)).tolist(), chance.integers(5, 20, size).tolist()
    gain = total(price[i][j] * ship[i, j] for i in places for j in places) - 40 * total(opened[i] for i in places)
    rows = {f"need_{j}": total(ship[i, j] for i in places) == need[j] for j in places}
    rows |= {f"use_{i}_{j}": ship[i, j] <= need[j] * opened[i] for i in places for j in places}
    return gain - 0.5 * stock, rows | {"stock": stock + opened[0] >= -2.5}


@each_size
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("writer", ["writeMPS", "writeLP"])
def test_pulp(size, writer, tmp_path):
    problem, places = pulp.LpProblem("depots", pulp.LpMaximize), range(size)
    ship = pulp.LpVariable.dicts("ship", [(i, j) for i in places for j in places], 0)
    opened = pulp.LpVariable.dicts("open", places, cat="Binary")
    gain, rows = depots(size, pulp.lpSum, ship, opened, pulp.LpVariable("stock", None, 7, "Integer"))
    problem += gain
    for name, row in rows.items():
        problem += row, name
    getattr(problem, writer)(tmp_path / "model")
    problem.solve(pulp.HiGHS(msg=False, gapRel=0))
    result = frogleap.minimize(tmp_path / "model", seed=1)
    assert (result.verdict, result.fun) == ("optimal", pytest.approx(problem.objective.value()))
    assert result.solution.keys() == result.variables.keys() == problem.variablesDict().keys()
    assert {row["name"] for row in result.report()["constraints"]} == rows.keys()


@each_size
@pytest.mark.parametrize("form", ["mps", "lp", "nl", "binary nl"])
def test_pyomo(size, form, tmp_path):
    model, places = pyo.ConcreteModel(), range(size)
    model.ship, model.open = pyo.Var(places, places, bounds=(0, None)), pyo.Var(places, within=pyo.Binary)
    model.stock = pyo.Var(bounds=(None, 7), within=pyo.Integers)
    gain, rows = depots(size, sum, model.ship, model.open, model.stock)
    model.gain = pyo.Objective(expr=gain + 100, sense=pyo.maximize)
    model.rows = pyo.Constraint(list(rows), rule=lambda _, name: rows[name])
    model.few = pyo.Constraint(expr=(1, sum(model.open.values()), size - 1))
    path = tmp_path / f"model.{form.split()[-1]}"
    model.write(str(path), io_options=NAMED)
    if form == "binary nl":
        path.write_bytes(as_binary(path.read_text()))
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    result = frogleap.minimize(str(path), seed=1)
    assert (result.verdict, result.fun) == ("optimal", pytest.approx(model.gain()))
    assert {"nl": "ship[0,1]", "binary nl": "v1"}.get(form, "ship(0_1)") in result.solution


@pytest.mark.parametrize("size", [3, PLAIN_SIZE + 1])
@pytest.mark.parametrize("form", ["mps", "lp", "nl"])
def test_pyomos_curved_models_have_its_values(form, size, tmp_path):
    model, chance = pyo.ConcreteModel(), np.random.default_rng(size)
    model.v = v = pyo.Var(range(size), bounds=(0, 2), initialize=lambda _, i: chance.uniform(0, 2))
    v[1].domain = pyo.Integers
    model.shared = pyo.Expression(expr=pyo.exp(-v[0] / (1 + v[2])) + 2 * v[1] if form == "nl" else v[0] - v[1])
    model.cost = pyo.Objective(expr=model.shared**2 + 3 * v[0] * v[2] - sum(v.values()) + 4)
    model.limit = pyo.Constraint(expr=model.shared * v[2] + 5 * v[0] ** 2 + v[1] <= -7)
    v[1].value = 1
    model.write(str(path := tmp_path / f"model.{form}"), io_options=NAMED)
    spec = read(path.read_bytes()).spec
    names = [name for each in spec["variables"] for name in spec["names"].get(each["name"], [each["name"]])]
    point = [1 if name == "ONE_VAR_CONSTANT" else v[int(name[2:-1])].value for name in names]
    value, misses = at(path.read_bytes(), *point)
    assert (value, max(misses)) == pytest.approx((model.cost(), model.limit.body() + 7))


@pytest.mark.parametrize("form", ["mps", "lp", "nl"])
def test_pyomos_sos_sets_are_refused(form, tmp_path):
    model = pyo.ConcreteModel()
    model.v = pyo.Var(range(3), bounds=(0, 1))
    model.cost = pyo.Objective(expr=-sum(model.v.values()))
    model.limit = pyo.Constraint(expr=model.v[0] + model.v[1] <= 2)
    model.one = pyo.SOSConstraint(var=model.v, sos=1)
    model.write(str(path := tmp_path / f"model.{form}"))
    with pytest.raises(frogleap.SpecError, match="SOS sets"):
        frogleap.read_model(path)


@pytest.mark.parametrize("form", ["mps", "lp"])
@pytest.mark.parametrize("size", [8, PLAIN_SIZE + 1])
def test_every_kind_of_bound_and_row_that_highs_writes(form, size, tmp_path):
    chance, highs = np.random.default_rng(size), highspy.Highs()
    highs.silent()
    spans = [(0, np.inf), (-np.inf, 3), (-2, 5), (1, 1), (-np.inf, np.inf), (-7, -1), (0, 1), (2, np.inf)]
    point = np.array([np.clip(chance.integers(-3, 4), *spans[k % 8]) for k in range(size)], dtype=float)
    for k in range(size):
        kind = highspy.HighsVarType.kInteger if k < 24 and k % 3 == 0 else highspy.HighsVarType.kContinuous
        highs.addVariable(*spans[k % 8], obj=int(chance.integers(-9, 10)), type=kind)
    for k in range(size):
        highs.addRow(point[k] - 4, point[k] + 4, 1, [k], [1.0])
        columns, values = chance.choice(size, 3, replace=False), chance.integers(1, 9, 3) / 4
        below, above = [(0, 0), (np.inf, 2), (2, np.inf), (1, 3)][k % 4]
        highs.addRow(values @ point[columns] - below, values @ point[columns] + above, 3, columns, values)
    highs.changeObjectiveOffset(2.5)
    highs.writeModel(str(path := tmp_path / f"model.{form}"))
    highs.setOptionValue("mip_rel_gap", 0)
    highs.run()
    result = frogleap.minimize(path, seed=1)
    assert (result.verdict, result.fun) == ("optimal", pytest.approx(highs.getObjectiveValue()))
