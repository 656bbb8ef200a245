"""Our own elementary functions against NumPy's, over the whole range of doubles."""

import numpy as np
import pytest

from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.formula.graph import ELEMENTWISE, Graph
from tests.formula.trying import named, problem_of

RANDOM = np.random.default_rng(0)
SPECIAL = np.array([0.0, -0.0, 1, -1, np.inf, -np.inf, np.nan, 5e-324, 2.0**-1022, 1.7976931348623157e308, 0.5, -2.5])
NEAR_QUARTER_TURNS = np.pi / 2 * np.concatenate([np.arange(1, 20_000), np.rint(2 ** RANDOM.uniform(14, 32, 50_000))])
ARGUMENTS = np.concatenate(
    [
        SPECIAL,
        RANDOM.integers(0, 2**64, 200_000, np.uint64).view(np.float64),  # every exponent, either sign
        RANDOM.uniform(-8, 8, 200_000),
        RANDOM.uniform(-760, 760, 200_000),
        2 ** RANDOM.uniform(0, 34, 200_000),
        1 + RANDOM.normal(size=50_000) * 10 ** RANDOM.uniform(-16, 0, 50_000),
        NEAR_QUARTER_TURNS,
        np.nextafter(NEAR_QUARTER_TURNS, 0),
    ]
)


def compute(operation, *columns, constant=None):
    graph = Graph(len(columns))
    operands = [graph.gather(graph.variables, [index]) for index in range(len(columns))]
    node = graph.apply(operation, *operands, *([] if constant is None else [graph.constant(constant)]))
    return run_program(assemble(graph, [node]), np.column_stack(columns))[:, 0]


def ulps_apart(ours, theirs):
    np.testing.assert_array_equal(np.isnan(ours), np.isnan(theirs))
    ours, theirs = ours[~np.isnan(ours)], theirs[~np.isnan(theirs)]
    np.testing.assert_array_equal(np.signbit(ours), np.signbit(theirs))
    return np.abs(ours.view(np.int64) - theirs.view(np.int64)).max()


@pytest.mark.parametrize("name", ["sin", "cos", "exp", "log"])
def test_a_function_is_within_two_ulp_of_numpy(name):
    with np.errstate(all="ignore"):
        assert ulps_apart(compute(name, ARGUMENTS), getattr(np, name)(ARGUMENTS)) <= 2


@pytest.mark.parametrize("exponent", [2, 3, 4, 5, 12, 63, 64, -1, -2, -3, -6, -64])
def test_a_whole_power_is_within_two_ulp_of_numpy(exponent):
    bases = ARGUMENTS[:450_000]
    with np.errstate(all="ignore"):
        assert ulps_apart(compute("power", bases, constant=exponent), np.power(bases, float(exponent))) <= 2


@pytest.mark.parametrize("name", ["sin", "cos", "exp", "log"])
def test_a_result_does_not_depend_on_the_other_points_of_the_batch(name):
    order = np.random.default_rng(1).permutation(len(ARGUMENTS))
    np.testing.assert_array_equal(compute(name, ARGUMENTS)[order], compute(name, ARGUMENTS[order]))


@pytest.mark.parametrize("name", ["sin", "cos", "exp", "log"])
def test_the_elements_of_a_vector_get_the_same_bits_as_single_numbers(name):
    rows = np.column_stack([ARGUMENTS, np.roll(ARGUMENTS, 300_000), ARGUMENTS[::-1]])
    graph = Graph(3)
    together = run_program(assemble(graph, [graph.apply(name, graph.variables)]), rows)
    assert ulps_apart(together.ravel(), compute(name, rows.ravel())) == 0


SPELLED_OUT = {
    "cbrt": "sign(a)*abs(a)^(1/3)",
    "expm1": "where(abs(a) < 1, 2*exp(a/2)*sinh(a/2), exp(a) - 1)",
    "log1p": "where(1 + a == 1, a, log(1 + a)*where(a < 1, a/((1 + a) - 1), 1))",
    "asinh": "sign(a)*where(abs(a) > 1e8, log(abs(a)) + log(2), log1p(abs(a) + a^2/(1 + sqrt(1 + a^2))))",
    "acosh": "where(abs(a) > 1e8, log(a) + log(2), log1p(a - 1 + sqrt(a - 1)*sqrt(a + 1)))",
    "atanh": "(log1p(a) - log1p(-a))/2",
}
SPECIAL_FUNCTIONS = ["erf", "erfc", "gamma", "gammaln", "digamma", "trigamma", "expit"]


@pytest.mark.parametrize("name", SPELLED_OUT)
def test_a_smooth_function_has_the_bits_of_its_released_formula(name):
    arguments = np.concatenate([ARGUMENTS[::50], SPECIAL])
    model = problem_of(SPELLED_OUT[name], variables=named("a"))
    np.testing.assert_array_equal(compute(name, arguments), model.evaluate(arguments).values)


@pytest.mark.parametrize("name", SPECIAL_FUNCTIONS)
def test_special_functions_agree_with_scipy(name):
    arguments = np.concatenate([np.random.default_rng(0).uniform(-25, 25, 2000), [0, -3, 1, 1e-9, 200, np.inf, np.nan]])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(compute(name, arguments), ELEMENTWISE[name].reference(arguments), 1e-12, 1e-13)


@pytest.mark.parametrize("name", sorted(ELEMENTWISE.keys() - {"whole_power", *SPELLED_OUT, *SPECIAL_FUNCTIONS}))
def test_zeros_infinities_and_nan_behave_as_in_numpy(name):
    reference = ELEMENTWISE[name].reference
    columns = [grid.ravel() for grid in np.meshgrid(*[SPECIAL] * getattr(reference, "nin", 3))]
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(compute(name, *columns), reference(*columns).astype(float), rtol=1e-15)


def test_the_values_that_optima_depend_on_are_exact():
    assert (compute("cos", 2 * np.pi * np.arange(-5.0, 6)) == 1).all()
    assert compute("exp", np.array([0.0, 1])).tolist() == [1, np.e]
    assert compute("log", np.array([1, np.e])).tolist() == [0, 1]
