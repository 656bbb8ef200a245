"""Our own elementary functions against NumPy's, over the whole range of doubles."""

import numpy as np
import pytest

from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.formula.graph import ELEMENTWISE, Graph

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


@pytest.mark.parametrize("name", [name for name in ELEMENTWISE if name != "whole_power"])  # that has its own tests
def test_zeros_infinities_and_nan_behave_as_in_numpy(name):
    reference = ELEMENTWISE[name].reference
    columns = [grid.ravel() for grid in np.meshgrid(*[SPECIAL] * getattr(reference, "nin", 3))]
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(compute(name, *columns), reference(*columns).astype(float), rtol=1e-15)


def test_the_values_that_optima_depend_on_are_exact():
    assert (compute("cos", 2 * np.pi * np.arange(-5.0, 6)) == 1).all()
    assert compute("exp", np.array([0.0, 1])).tolist() == [1, np.e]
    assert compute("log", np.array([1, np.e])).tolist() == [0, 1]
