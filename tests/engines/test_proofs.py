import numpy as np
import psutil
import pytest

from frogleap.common import child
from frogleap.engines.solvers.explaining import minimal
from frogleap.engines.solvers.sensitivity import linear_sensitivity
from frogleap.errors import SpecError
from frogleap.run import Run
from frogleap.run.admission import read_spec, take_model
from tests.engines.random_models import solved


def spec_of(expression, *constraints, **variables):
    """A variable is given by its bounds, or by its fields."""
    fields = [each if isinstance(each, dict) else {"lower": each[0], "upper": each[1]} for each in variables.values()]
    named = [{"name": name, **each} for name, each in zip(variables, fields, strict=True)]
    return {"expression": expression, "constraints": list(constraints), "variables": named}


def market_split(rows, columns):
    """Hard for branch and bound, however small."""
    weights = np.random.default_rng(1).integers(0, 100, (rows, columns))
    spec = spec_of("sum(s)", "-s <= A @ x - b <= s", x={"shape": [columns], "type": "binary"}, s={"shape": [rows]})
    return {**spec, "data": {"A": weights.tolist(), "b": (weights.sum(axis=1) // 2).tolist()}, "seed": 1}


FREE, POSITIVE, UNIT = (None, None), (0, None), (0, 1)
WHOLE = {"type": "integer", "lower": 0}
FURNITURE = spec_of("40*t + 30*c", "2*t + c <= 100", "80 >= t + 2*c", "t <= 45", t=POSITIVE, c=POSITIVE)
GEARS = {"shape": [4], "type": "integer", "lower": 12, "upper": 60}


@pytest.mark.parametrize(
    ("algorithm", "spec", "optimum"),
    [
        ("highs", spec_of("-k", "3*k < 9", k=WHOLE), -2),
        ("highs", spec_of("-s", "s < 0.3", s={"lower": 0, "upper": 1, "step": 0.1}), -0.2),
        ("highs", spec_of("-a", "a < 2", a=POSITIVE), -2),
        ("highs", spec_of("where(a > 0, 7, 0) + 2*a + 3*b", "a + b == 9", a=POSITIVE, b=POSITIVE), 25),
        ("highs", spec_of("where(a > 5, 1, 2)*a", "a >= 3", a=(0, 9)), 5),
        ("highs", spec_of("(a - 3)^2 + (a - b)^2", "a + b <= 2", a=FREE, b=FREE), 3.2),
        ("highs", spec_of("a + 1e-9*b", "a >= 1", a=FREE, b=(-1e9, 1e9)), 0),
        ("highs", spec_of("[3, 1, 2] @ p", p={"type": "permutation", "shape": [3]}), 4),
        ("highs", {**spec_of("a", "a == 1", a=FREE), "tolerance": 0.1}, 0.9),
        ("highs", spec_of("a", "3*a == 1", "a == 0.333333", a=FREE), 0.333333),
        ("scip", spec_of("where(a < 1, 5, 0) + (a - 0.5)^2", a=FREE), 0.25),
        ("scip", spec_of("a + b", "a^2 + b^2 <= 2", a=FREE, b=FREE), -2),
    ],
)
def test_optima_are_proved(algorithm, spec, optimum):
    run = solved(spec, algorithm=algorithm)
    assert (run.conclusion["verdict"], run.best.value) == ("optimal", pytest.approx(optimum, abs=1e-5))


def test_a_value_below_the_solvers_tolerances_is_not_called_optimal():
    run = solved(spec_of("(1/6.931 - g[0]*g[1]/(g[2]*g[3]))^2", g=GEARS), algorithm="scip", budget=1500)
    best = (1 / 6.931 - 16 * 19 / (43 * 49)) ** 2
    assert run.conclusion["bound"] <= best * 1.000001
    assert run.conclusion["verdict"] != "optimal" or run.best.value <= best * 1.000001


@pytest.mark.parametrize(
    ("algorithm", "expression", "reason"),
    [
        ("highs", "exp(a)", "`exp` is not linear"),
        ("highs", "-a^2", "not convex"),
        ("highs", "-abs(b)", "`abs` needs narrower bounds"),
        ("scip", "erf(a)", "`erf` has no exact translation"),
        ("scip", "where(a > 0, log(a), -9)", "`log` under a condition"),
    ],
)
def test_a_refusal_names_the_operation(algorithm, expression, reason):
    with pytest.raises(SpecError, match=reason):
        read_spec({**spec_of(expression, a=(-1, 1), b=FREE), "algorithm": algorithm})


@pytest.mark.parametrize("algorithm", ["highs", "scip"])
def test_a_conflict_names_its_rows_and_its_mend_makes_it_feasible(algorithm):
    def stated(total):
        return spec_of("sum(x)", "x[0] >= 1", "x <= [4, 5, 6]", f"x[1] + x[2] >= {total}", x={"shape": [3], "lower": 0})

    run = solved(stated(13), algorithm=algorithm)
    findings = run.conclusion["findings"]
    assert (run.conclusion["verdict"], findings["conflict"]) == ("infeasible", [1, 2])
    assert [(row["constraint"], row["element"]) for row in findings["conflict_rows"]] == [(1, 1), (1, 2), (2, 0)]
    signs = {1: 1, 2: -1}
    assert sum(signs[row["constraint"]] * row["change"] for row in findings["mend"]) == pytest.approx(2)
    assert solved(stated(11), algorithm=algorithm).conclusion["verdict"] == "optimal"


@pytest.mark.parametrize(
    "spec",
    [
        spec_of("a", "a + b >= 0.8", a=(0, 0.1), b=(0, 0.7)),
        spec_of("log(a)", "a <= -1", a=(-2, 2)),  # the constraint can hold: it is the objective that has no value
    ],
)
def test_constraints_that_can_hold_are_not_called_infeasible(spec):
    assert solved(spec, budget=2000, prove=True).conclusion["verdict"] != "infeasible"


@pytest.mark.parametrize(
    ("algorithm", "spec", "verdict", "runaway"),
    [
        ("highs", spec_of("c - a", "a <= 2*k", a=FREE, k=WHOLE, c=POSITIVE), "unbounded", [(0, 1), (1, 1)]),
        ("highs", spec_of("a + (b - 1)^2", "a <= b", a=FREE, b=FREE), "unbounded", [(0, -1)]),
        ("scip", spec_of("a + exp(b)", "a <= sin(b)", a=FREE, b=UNIT), "unbounded", [(0, -1)]),
        ("highs", spec_of("a", "2*k == 1", a=FREE, k=WHOLE), "infeasible", []),
        ("highs", spec_of("-a", "a <= 1e12", a=FREE), "optimal", []),
    ],
)
def test_unbounded_takes_a_feasible_point_and_a_direction(algorithm, spec, verdict, runaway):
    conclusion = solved(spec, algorithm=algorithm).conclusion
    found = [(each["variable"], each["direction"]) for each in conclusion["findings"].get("runaway", [])]
    assert (conclusion["verdict"], found) == (verdict, runaway)


def test_no_member_of_a_minimal_conflict_is_spare():
    chance = np.random.default_rng(0)
    for _ in range(50):
        cores = [set(chance.choice(40, chance.integers(1, 6)).tolist()) for _ in range(3)]
        found = set(minimal(range(40), lambda some, cores=cores: any(core <= set(some) for core in cores)))
        assert found in cores and not any(core < found for core in cores)


def test_prices_and_ranges_are_those_of_the_textbook():
    model = take_model(read_spec({**FURNITURE, "goal": "maximize"}))
    found = linear_sensitivity(model, np.array([40.0, 20.0]))
    # The right side of the second row is `t + 2*c`, so adding to it takes from the 80.
    expected = [[50 / 3, -20 / 3, 0], [40, -40, 40], [107.5, 95, np.inf], [0, 0], [15, 20], [60, 80]]
    for figures, wanted in zip(found, expected, strict=True):
        np.testing.assert_allclose(figures, wanted, atol=1e-9)
    assert linear_sensitivity(model, np.array([10.0, 20.0])) is None


def test_prices_predict_the_change_in_the_best_value():
    chance = np.random.default_rng(3)
    data = {"A": chance.uniform(0.1, 1, (3, 5)).tolist(), "c": chance.uniform(1, 2, 5).tolist()}

    def stated(b):
        rows = f"A[0] @ x >= {b[0]}", f"1e-6*A[1] @ x == {b[1]}", f"1e5*A[2] @ x <= {b[2]}"
        return {**spec_of("c @ x", *rows, x={"shape": [5], "lower": 0}), "data": data, "algorithm": "highs"}

    limits = np.array([5, 6e-6, 5e5])
    best = solved(stated(limits)).best
    found = linear_sensitivity(take_model(read_spec(stated(limits))), np.array(best.x))
    for row in range(3):
        for end in (max(found.right_lower[row], 0), min(found.right_upper[row], 2 * limits[row])):
            change = 0.99 * (end - limits[row]) * (np.arange(3) == row)
            predicted = best.value + found.shadow_prices @ change
            assert solved(stated(limits + change)).best.value == pytest.approx(predicted)


def until_branching(run):
    while run.evaluations < 30:
        run.advance(0.02)
    [solver] = child._living - set(child._idle)
    return psutil.Process(solver.popen.pid)


@pytest.mark.parametrize("algorithm", ["highs", "scip"])
def test_a_resumed_proof_ends_on_the_same_bits(algorithm):
    spec = read_spec({**market_split(3, 20), "algorithm": algorithm, "budget": 600})
    whole, first = Run(spec), Run(spec)
    whole.advance()
    until_branching(first)
    resumed = Run(spec, first.checkpoint())
    first.close()
    resumed.advance()
    assert (resumed.best, resumed.evaluations, resumed.conclusion) == (whole.best, whole.evaluations, whole.conclusion)
    assert whole.evaluations <= 600


def test_cancelling_ends_the_solver_and_keeps_its_bound():
    run = Run(read_spec(market_split(5, 40)))
    solver = until_branching(run)
    run.cancel()
    assert not solver.is_running()
    assert run.conclusion["verdict"] == "feasible" and 0 <= run.conclusion["bound"] < run.best.value


def test_a_job_goes_on_without_a_solver_that_was_killed():
    run = Run(read_spec({**market_split(5, 40), "budget": 5000}))
    until_branching(run).kill()
    run.advance()
    assert "solver_failed" in [each["code"] for each in run.conclusion["warnings"]]
    assert run.best.feasible and run.evaluations > 1000
