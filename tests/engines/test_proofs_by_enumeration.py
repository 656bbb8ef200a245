import itertools

import numpy as np
import pytest

from frogleap.errors import SpecError
from tests.engines.random_models import CURVES, DISCRETE, PIECES, REAL, enumerated, random_spec, solved


def judged(spec, algorithm, exhaustive):
    """The verdict, once it is checked against every point. Unless those are all there are, they can only refute."""
    try:
        run = solved(spec, algorithm=algorithm, budget=3000)
    except SpecError:
        return "refused"
    sign, values, met = enumerated(spec)
    conclusion = run.conclusion
    best = values[met.all(axis=1) & np.isfinite(values)].min(initial=np.inf)
    if conclusion["bound"] is not None:
        assert sign * conclusion["bound"] <= best + 1e-6 * (1 + abs(best)), spec
    if conclusion["verdict"] == "optimal":
        assert sign * run.best.value <= best + 2e-6 * (1 + abs(best)), spec
    if conclusion["verdict"] == "infeasible":
        conflict = conclusion["findings"]["conflict"]
        assert conflict and not met[:, conflict].all(axis=1).any(), spec
        for spared in conflict if exhaustive and not conclusion["warnings"] else ():
            assert met[:, [each for each in conflict if each != spared]].all(axis=1).any(), spec
    assert conclusion["verdict"] != "unbounded" and "solver_failed" not in str(conclusion["warnings"]), spec
    return conclusion["verdict"]


@pytest.mark.parametrize(
    ("algorithm", "variables", "pieces", "count", "share"),
    [
        ("highs", DISCRETE, PIECES, 60, 0.95),  # three index a table under a condition, and are refused
        ("highs", REAL, PIECES, 30, 0.5),
        ("scip", DISCRETE, PIECES + CURVES, 30, 0.6),
        ("scip", REAL, PIECES + CURVES, 12, 0.3),
    ],
    ids=["highs-discrete", "highs-real", "scip-discrete", "scip-real"],
)
def test_verdicts_agree_with_enumeration(algorithm, variables, pieces, count, share):
    verdicts = [judged(random_spec(seed, variables, pieces), algorithm, variables is DISCRETE) for seed in range(count)]
    assert (algorithm, variables) != ("highs", DISCRETE) or set(verdicts) <= {"optimal", "infeasible", "refused"}
    assert verdicts.count("optimal") + verdicts.count("infeasible") >= share * count


def fixed_charges(seed):
    """A spec whose big M is far too big, and its optimum."""
    chance = np.random.default_rng(seed)
    size = 10.0 ** chance.integers(-3, 5)
    unit, fixed = chance.uniform(1, 9, 5), chance.uniform(1, 30, 5) * size
    most = chance.uniform(2, 6, 5) * size if seed % 2 else np.full(5, np.inf)
    need, costs = 7 * size, []
    for opened in itertools.product([False, True], repeat=5):
        order = [each for each in np.argsort(unit) if opened[each]]
        made = np.diff(np.minimum(np.cumsum([0, *most[order]]), need))
        if most[order].sum() >= need:
            costs.append(made @ unit[order] + fixed[order].sum())
    variables = [
        {"name": "q", "shape": [5], "lower": 0, "upper": most.tolist() if seed % 2 else None},
        {"name": "open", "shape": [5], "type": "binary"},
    ]
    constraints = [f"sum(q) >= {need}", f"q <= 1e{chance.integers(6, 13)}*open"]
    data = {"unit": unit.tolist(), "fixed": fixed.tolist()}
    spec = {"expression": "unit @ q + fixed @ open", "variables": variables, "constraints": constraints, "data": data}
    return spec, min(costs)


@pytest.mark.parametrize("algorithm", ["highs", "scip"])
def test_a_huge_m_does_not_let_a_closed_plant_produce(algorithm):
    for seed in range(10):
        spec, optimum = fixed_charges(seed)
        run = solved(spec, algorithm=algorithm)
        assert (run.conclusion["verdict"], run.best.value) == ("optimal", pytest.approx(optimum, rel=2e-6)), spec


def in_other_units(seed, curved):
    """One problem, with its variables, rows and objective each in a unit of its own, and its optimum."""
    chance = np.random.default_rng(seed)
    a, b, first, second, worth = (10.0 ** chance.integers(-9, 10, 5)).tolist()
    variables = [{"name": "p", "lower": 0}, {"name": "q", "lower": 0}]
    definitions = {"a": f"p/{a}", "b": f"q/{b}"}
    if curved:
        variables = [{"name": "p", "lower": 0, "upper": 6 * a}, {"name": "q", "lower": 0, "upper": 4 * b}]
        rows, objective, optimum = ["a*b - 4", "a^2 - 49"], "-a - b", -20 / 3
    else:
        rows, objective, optimum = ["2*a + b - 100", "a + 2*b - 80"], "-40*a - 30*b", -2200
    constraints = [f"{unit}*({row}) <= 0" for unit, row in zip((first, second), rows, strict=True)]
    spec = {"expression": f"{worth}*({objective})", "variables": variables, "definitions": definitions}
    return {**spec, "constraints": constraints}, worth * optimum


@pytest.mark.parametrize(("algorithm", "curved"), [("highs", False), ("scip", True)])
def test_units_do_not_change_the_answer(algorithm, curved):
    for seed in range(20):
        spec, optimum = in_other_units(seed, curved)
        run = solved(spec, algorithm=algorithm)
        assert (run.conclusion["verdict"], run.best.value / optimum) == ("optimal", pytest.approx(1, rel=2e-6)), spec
