"""The whole path, from text to the compiled evaluator, against Python's own reading of the same text."""

import numpy as np
import pytest

from frogleap.formula.bytecode.instructions import CHUNK
from tests.formula.generated import Formulas
from tests.formula.reference import python_value
from tests.formula.trying import problem_of


@pytest.mark.parametrize(
    ("dimension", "formulas", "loops"),
    [(3, 200, True), (7, 100, True), (CHUNK, 60, False), (CHUNK + 1, 100, False), (10_000, 40, False)],
)
def test_generated_formulas_give_numpy_s_values(dimension, formulas, loops):
    generator = np.random.default_rng(dimension)
    for seed in range(formulas):
        formula = Formulas(f"{dimension}/{seed}", loops).number()
        points, w = generator.uniform(-2, 2, (1 + seed % 19, dimension)), generator.uniform(-2, 2, dimension)
        values = problem_of(formula, dimension, data={"w": w.tolist()}).evaluate(points).values
        for row in (0, -1):
            assert values[row] == pytest.approx(python_value(formula, points[row], w=w), rel=1e-8, abs=1e-8), formula


@pytest.mark.parametrize(
    "formula",
    [
        "sum(1/(1 + (x[i] - x[j])**2) for i in range(n) for j in range(i))",
        "sum(max(x[:i + 1]*w[i]) + cumsum(x[i:])[-1]**2 for i in range(n))",
        "sum(min((w - x[k])**2 for k in range(n)))",
        "sum(prod(1 + x[j]/n for j in range(i % 3, i)) for i in range(n))",
    ],
)
def test_loops_longer_than_a_chunk_give_numpy_s_values(formula):
    generator = np.random.default_rng(0)
    point, w = generator.uniform(-2, 2, (2, CHUNK + 9))
    value = problem_of(formula, len(point), data={"w": w.tolist()}).evaluate([point]).values[0]
    assert value == pytest.approx(python_value(formula, point, w=w), rel=1e-11)


def test_a_point_s_value_does_not_depend_on_the_others_in_its_batch():
    points = np.random.default_rng(0).uniform(-2, 2, (21, 5))
    points[3], points[12] = np.nan, 1e200
    for seed in range(30):
        problem = problem_of(Formulas(seed).number(), 5, data={"w": [1, 2, 3, 4, 5]})
        alone = [problem.evaluate([point]).values[0] for point in points]
        np.testing.assert_array_equal(problem.evaluate(points).values, alone)
