import numpy as np
import pytest

import frogleap
from frogleap.problems.formulas import read_model
from frogleap.problems.functions import FUNCTIONS
from frogleap.problems.instances import optimum
from frogleap.spec import read_problem


def penalized(x):
    y = 1 + (x + 1) / 4
    inner = np.sum((y[:-1] - 1) ** 2 * (1 + 10 * np.sin(np.pi * y[1:]) ** 2))
    walls = np.sum(100 * np.maximum(abs(x) - 10, 0) ** 4)
    return np.pi / len(x) * (10 * np.sin(np.pi * y[0]) ** 2 + inner + (y[-1] - 1) ** 2) + walls


DEFINITIONS = {
    "sphere": lambda x: x @ x,
    "schwefel-2.22": lambda x: abs(x).sum() + abs(x).prod(),
    "schwefel-1.2": lambda x: sum(x[: i + 1].sum() ** 2 for i in range(len(x))),
    "rastrigin": lambda x: 10 * len(x) + np.sum(x**2 - 10 * np.cos(2 * np.pi * x)),
    "ackley": lambda x: 20 + np.e - 20 * np.exp(-0.2 * np.mean(x**2) ** 0.5) - np.exp(np.mean(np.cos(2 * np.pi * x))),
    "griewank": lambda x: x @ x / 4000 - np.prod([np.cos(v / i**0.5) for i, v in enumerate(x, 1)]) + 1,
    "penalized-1": penalized,
    "rosenbrock": lambda x: sum(100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2 for i in range(len(x) - 1)),
}


def values(name, points, **fields):
    return (
        read_model(read_problem({"function": name, "dimension": np.shape(points)[1], **fields})).evaluate(points).values
    )


@pytest.mark.parametrize("name", DEFINITIONS)
@pytest.mark.parametrize("dimension", [1, 2, 30, 100])
def test_a_function_follows_its_definition(name, dimension):
    shape = (10, max(dimension, FUNCTIONS[name].min_dimension))
    points = np.random.default_rng(0).uniform(*FUNCTIONS[name].bounds, shape)
    np.testing.assert_allclose(values(name, points), [DEFINITIONS[name](x) for x in points], rtol=1e-12)


@pytest.mark.parametrize("name", DEFINITIONS)
@pytest.mark.parametrize(("instance", "rotate"), [(0, False), (0, True), (4, False), (4, True)])
def test_the_value_at_the_optimum_is_exactly_zero(name, instance, rotate):
    assert values(name, [optimum(FUNCTIONS[name], 30, instance)], instance=instance, rotate=rotate) == 0


def test_the_noise_is_uniform_and_new_for_each_evaluation():
    noise = values("quartic-noise", [[1, -1, 0.5]] * 2000) - (1 + 2 + 3 / 16)
    assert 0 <= noise.min() < 0.01 and 0.99 < noise.max() < 1
    assert noise.mean() == pytest.approx(0.5, abs=0.03)
    assert len({frogleap.minimize("f4", [(0, 0)], seed=seed).fun for seed in (1, 1, 2)}) == 2


def test_an_instance_moves_the_optimum_within_the_middle_of_the_box():
    first, second = (optimum(FUNCTIONS["sphere"], 1000, instance) for instance in (1, 2))
    assert -80 <= first.min() < -79 and 79 < first.max() <= 80
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.1


def test_an_instance_follows_the_users_box_but_not_a_fixed_variable():
    result = frogleap.minimize("sphere", [(1000, 1010), (-3, -2)], instance=1, seed=1)
    assert result.fun < 1e-20
    assert 1001 <= result.x[0] <= 1009 and -2.9 <= result.x[1] <= -2.1
    assert frogleap.minimize("sphere", [(1, 1), (2, 2)], instance=1).fun == values("sphere", [[1, 2]], instance=1)


@pytest.mark.parametrize("dimension", [2, 3, 30])
def test_a_rotation_keeps_lengths_and_mixes_the_variables(dimension):
    points = np.random.default_rng(0).uniform(-5, 5, (10, dimension))
    np.testing.assert_allclose(values("sphere", points, rotate=True), values("sphere", points), rtol=1e-13)
    spread = values("schwefel-2.22", np.eye(dimension) * 1e-9, rotate=True) / 1e-9  # 1 unturned, sqrt(n) at most
    assert spread.mean() > max(0.7 * dimension**0.5, 1.05)
