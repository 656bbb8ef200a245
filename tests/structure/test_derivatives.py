"""Slopes against differences of NumPy's values, which share no code with the rules."""

from types import SimpleNamespace

import numpy as np
import pytest

from frogleap.formula.graph import OPERATIONS, Graph, TooLarge
from frogleap.formula.graph.operations import Smoothness
from frogleap.limits import Limits
from frogleap.problems.formulas import read_model
from frogleap.run.admission import read_problem
from frogleap.structure.derivatives import Slopes, smoothness
from frogleap.structure.sparsity import colours_of, dense_rows
from tests.formula.reference import graph_value
from tests.formula.samples import POINTS, sample_of


def differences(function, x, step=1e-5):
    """Of fourth order."""
    columns = [
        (8 * (function(x + h) - function(x - h)) - function(x + 2 * h) + function(x - 2 * h)) / (12 * step)
        for h in step * np.eye(len(x))
    ]
    return np.array(columns).T


def check(model, nodes, x):
    slopes = Slopes(model, nodes)

    def values(point):
        return np.concatenate([graph_value(node, point) for node in nodes])

    expected = differences(values, x)
    weights = np.random.default_rng(1).normal(size=len(expected))
    close = {"rtol": 1e-6, "atol": 1e-8 * (1 + abs(expected).max())}
    np.testing.assert_allclose(slopes.values(x), values(x), rtol=1e-12, atol=1e-13)
    np.testing.assert_allclose(slopes.jacobian(x), expected, **close)
    np.testing.assert_allclose(slopes.sparse_jacobian(x).toarray(), expected, **close)
    np.testing.assert_allclose(slopes.gradient(x, weights), weights @ expected, **close)
    second = differences(lambda point: weights @ slopes.jacobian(point), x)
    np.testing.assert_allclose(slopes.hessian(x, weights).toarray(), second, rtol=1e-5, atol=10 * close["atol"])


def bare(dimension):
    return SimpleNamespace(graph=Graph(dimension), dimension=dimension)


def problem(expression, dimension, constraints=()):
    spec = {"expression": expression, "dimension": dimension, "bounds": [-9, 9], "constraints": list(constraints)}
    model = read_model(read_problem(spec))
    return model, [model.objective, *(each.residual for each in model.comparisons)]


@pytest.mark.parametrize("operation", OPERATIONS)
def test_every_operation_has_the_slopes_of_its_reference(operation):
    model = bare(POINTS.shape[1])
    node = sample_of(operation, model.graph, model.graph.variables)
    for x in POINTS[:2]:
        check(model, [node, model.graph.apply("atan", node)], x)


@pytest.mark.parametrize("operation", ["gamma", "gammaln", "digamma", "trigamma", "cbrt", "abs", "asinh", "erfc"])
def test_slopes_hold_below_zero(operation):
    model = bare(4)
    check(model, [model.graph.apply(operation, model.graph.variables)], np.array([-0.4, -1.7, -3.3, -12.6]))


@pytest.mark.parametrize("operation", ["asinh", "atanh", "log1p", "expm1"])
def test_slopes_hold_at_zero(operation):
    model = bare(1)
    check(model, [model.graph.apply(operation, model.graph.variables)], np.zeros(1))


@pytest.mark.parametrize("seed", range(25))
def test_random_graphs(seed):
    random = np.random.default_rng(seed)
    model = bare(int(random.choice([1, 3, 20])))
    graph, nodes = model.graph, [model.graph.variables]
    for _ in range(10):
        a, b = (nodes[index] for index in random.integers(len(nodes), size=2))
        edges = np.sort([0, a.length, *random.integers(a.length + 1, size=2)])
        alike = graph.gather(b, random.integers(b.length, size=random.choice([1, a.length])))
        made = [
            graph.apply(random.choice(["add", "subtract", "multiply"]), a, alike),
            graph.apply(random.choice(["sin", "tanh", "atan"]), a),
            graph.gather(a, random.integers(a.length, size=random.choice([2, 5, 70]))),
            graph.concatenate([a, graph.constant([1, 2]), b]),
            graph.reduce(random.choice(["sum", "prod"]), graph.apply("cos", a), edges),
            graph.apply("multiply", graph.cumsum(a, edges), graph.constant(0.1)),
        ]
        nodes.append(made[random.integers(len(made))])
    check(model, nodes[-3:], random.uniform(-0.5, 0.5, model.dimension))


def test_several_flow_shops_that_are_not_square():
    model = bare(24)
    check(model, [model.graph.completion_times(model.graph.variables, 4, 3)], np.random.default_rng(0).random(24))


@pytest.mark.parametrize(
    ("expression", "x", "gradient"),
    [
        ("where(x1 > 0, sqrt(x1), -x1) + x2", [-1, 0], [-1, 1]),
        ("where(x1 > 0, log(x1), x2)", [0, 0], [0, 1]),
        ("sum(x1*[0, 1]^x2)", [3, 0.5], [1, 0]),
        ("sum((x1*[0, 1])^x2)", [1, 0.5], [0.5, 0]),
        ("sqrt(x1) + x2", [0, 0], [np.inf, 1]),
        ("norm(x)", [0, 0], [0, 0]),
        ("x1/(1 + exp(x2))", [1, 1000], [0, 0]),
    ],
)
def test_a_part_with_no_say_gives_no_nan(expression, x, gradient):
    slopes = Slopes(*problem(expression, 2))
    assert slopes.gradient(x).tolist() == slopes.jacobian(x)[0].tolist() == gradient


@pytest.mark.parametrize("x", [[0, 2, 3, 4], [0, 0, 3, 4], [0, 0, 0, 4]])
def test_a_product_with_zeros(x):
    check(*problem("prod(x)", 4), np.array(x, dtype=float))


def test_one_dense_row_does_not_force_a_colour_for_each_variable():
    model, nodes = problem("sum((x - mean(x))^2)", 60, ["x[:-1]^2 + x[1:] == 1", "sum(x) == 1"])
    pattern = Slopes(model, nodes).pattern
    dense = dense_rows(pattern)
    assert pattern.nnz == 2 * 60 + 2 * 59
    assert np.flatnonzero(dense).tolist() == [0, 60]
    assert colours_of(pattern[np.flatnonzero(~dense)]).max() == 1
    check(model, nodes, np.random.default_rng(0).normal(size=60))


def test_a_hessian_is_as_sparse_as_its_formula():
    slopes = Slopes(*problem("sum(100*(x[1:] - x[:-1]^2)^2 + (1 - x[:-1])^2)", 5000))
    assert slopes.hessian(np.ones(5000)).nnz == 3 * 5000 - 2


def test_no_nodes_have_no_slopes():
    slopes, x = Slopes(bare(20), []), np.zeros(20)
    assert slopes.jacobian(x).shape == slopes.sparse_jacobian(x).shape == (0, 20)
    assert not slopes.gradient(x, []).any()
    assert slopes.hessian(x, []).nnz == slopes.values(x).size == 0


@pytest.mark.parametrize("limits", [Limits(max_memory_bytes=10**6), Limits(max_work=1000)])
def test_slopes_keep_to_the_limits(limits):
    model, nodes = problem("x1", 400, ["sin(x - mean(x)) <= 1"])
    with pytest.raises(TooLarge):
        Slopes(model, nodes, limits).sparse_jacobian(np.zeros(400))


def test_smoothness_is_that_of_what_the_moving_variables_reach():
    model, nodes = problem("floor(x1) + abs(x2) + x3^2", 3)
    assert smoothness(model, nodes) is Smoothness.JUMPING
    assert smoothness(model, nodes, np.array([False, True, True])) is Smoothness.KINKED
    assert smoothness(model, nodes, np.array([False, False, True])) is Smoothness.SMOOTH
