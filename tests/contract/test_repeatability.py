"""The same seed gives the same bits."""

import pytest

from frogleap.algorithms import ALGORITHM_NAMES
from frogleap.run import Run
from frogleap.spec import read_spec
from tests.contract.running import BUMPY, outcome, pause_after, solve, undisturbed

# Where `auto` is blind it is `search`. tests/run/test_plan.py holds its plans to the same promise.
pytestmark = pytest.mark.parametrize("algorithm", [name for name in ALGORITHM_NAMES if name != "auto"])


def test_the_seed_decides_the_run(algorithm):
    first, again, other = (
        undisturbed(read_spec({**BUMPY, "algorithm": algorithm, "seed": seed})) for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_callable_gets_the_same_run_as_its_formula(algorithm):
    formula = solve(algorithm, "abs(x1 - 1) + x1*x2", [(-3, 4)] * 2, budget=2000)
    callable_ = solve(algorithm, lambda x: abs(x[0] - 1) + x[0] * x[1], [(-3, 4)] * 2, budget=2000)
    assert [point[:3] for point in formula.history] == [point[:3] for point in callable_.history]
    assert formula.x.tolist() == callable_.x.tolist()


@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"constraints": ["sum(x^2) == 9", "x1 + x2 == 1", "x3 >= 1"], "initial": [1, 1, 1, 1, 1], "budget": 1500},
        {"expression": None, "function": "quartic-noise", "target": 0.05},
    ],
)
def test_resuming_at_any_point_gives_the_same_bits(algorithm, fields):
    spec = read_spec({**BUMPY, "algorithm": algorithm, **fields})
    run, history, pauses = Run(spec), [], 0
    while not run.finished:
        pause_after(run, quota=[1, 13, 170, 401][pauses % 4])
        history += run.take_history()
        run, pauses = Run(spec, run.checkpoint()), pauses + 1
    assert pauses > 1
    assert outcome(run, history) == undisturbed(spec)
