"""Arrays in formulas, against NumPy's own reading of the same text."""

import random
import re

import numpy as np
import pytest
from scipy import special

from frogleap.errors import SpecError
from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.formula.graph import needed_by
from frogleap.limits import Limits
from tests.formula.trying import named, problem_of, refusal_of, value_of

_RANDOM = np.random.default_rng(14)
VARIABLES = [
    {"name": "X", "shape": [3, 4]},
    {"name": "Y", "shape": [2, 3, 4]},
    {"name": "v", "shape": [4]},
    {"name": "p", "shape": [4], "type": "permutation"},
    {"name": "m", "choices": ["a", "b", "c"]},
    {"name": "k", "type": "integer", "lower": -3, "upper": 2},
]
VALUES = {name: _RANDOM.normal(size=shape) for name, shape in (("X", (3, 4)), ("Y", (2, 3, 4)), ("v", 4))}
VALUES |= {"p": np.array([2, 0, 3, 1]), "m": 1, "k": -2}
POINT = np.concatenate([np.ravel(value) for value in VALUES.values()])
DENSE = {"A": _RANDOM.normal(size=(3, 4)), "D": _RANDOM.normal(size=(4, 4)), "u": _RANDOM.normal(size=3)}
DENSE["E"] = np.array([[0, 1], [2, 3], [1, 1]])
# Out of order, with a repeat, an empty row and an empty column.
SPARSE = {"shape": [3, 4], "rows": [2, 0, 2, 0, 2], "columns": [3, 1, 0, 3, 3], "values": [1.5, -2, 3, 4, 0.25]}
DATA = {name: array.tolist() for name, array in DENSE.items()} | {"S": SPARSE}
NUMPY = (
    {name: getattr(np, name) for name in dir(np)}
    | {name: getattr(special, name) for name in ("erf", "erfc", "gamma", "gammaln", "expit")}
    | {"norm": np.linalg.norm, "np": np, "S": np.array([[0, -2, 0, 4], [0, 0, 0, 0], [3, 0, 0, 1.75]])}
    | VALUES
    | DENSE
)


def model_of(formula, **fields):
    return problem_of("0", variables=VARIABLES, data=DATA, definitions={"result": formula}, **fields)


def array_of(formula):
    model = model_of(formula)
    (result,) = model.definitions
    flat = run_program(assemble(model.graph, [result.value]), POINT[None])[0] if result.value.length else np.zeros(0)
    return flat.reshape(result.shape), result.reading


def check(formula):
    expected = np.array(eval(formula, dict(NUMPY)), dtype=float)
    found, reading = array_of(formula)
    np.testing.assert_allclose(found, expected, rtol=1e-11, atol=1e-13, err_msg=formula, strict=True)
    return found, reading


FORMULAS = """
X.T; Y.T; v.T; X*A + v; X - u[:, None]; v[None, :] + u[:, np.newaxis]; Y*X - v; where(X > 0, A, v); maximum(X, v); A @ v
u @ X; X @ D; v @ D @ v; A.T @ X; A.T @ A; Y @ v; u @ Y; Y @ D; X.T @ Y; dot(X, v); inner(X, A); matmul(X, X.T)
outer(u, v); outer(X, v); trace(X); diag(X); diag(v); eye(3)*X[0, 0]; triu(X); tril(X, -1); triu(D, 1)
zeros((2, 3)) + u; ones(X.shape); X.shape; X.shape[1]; X.shape[0]; X.size; len(Y); X.reshape(2, 6); reshape(Y, (-1, 8))
X.T.ravel(); X.sum(axis=0); sum(X); sum(Y, axis=(0, 2)); X/sum(X, axis=1, keepdims=True); max(Y, axis=None)
sum(v, keepdims=True); np.max(X, axis=1); norm(X); norm(X, 1); norm(X, inf); norm(X, ord=1, axis=0); norm(X, axis=1)
cumsum(X); roll(X, 1); flip(X); diff(X); sort(X); sort(X, axis=None); argsort(v); median(v); median(X[0, :3]); median(X)
argmax(X); argmin(X, axis=0); erf(X) + erfc(v); gamma(X) + gammaln(A*X); expit(X); [v, 2*v]; [X, A]
[[1, 2], [3, 4]] @ v[:2]; append(v, 1); stack([v, p], axis=1); concatenate([X, A], axis=1); concatenate((v, u))
vstack([X, v]); hstack([X, A]); column_stack([u, X]); concatenate([X, D]); X[1, 2]; X[-1][0]; X[A > 0]; X[u > 0]
X[:, A[0] > 0]; Y[..., 1]; Y[0][:, [1, 3]]; Y[0, :, [1, 3]]; v[E]; D[ix_(p, [0, 2])]; u[m]; u[k]; A[m]; A[m, k]; X[:, k]
D[p, roll(p, 1)]; D[p]; D[p][:, p]; D[:, p][p]; D[p[:, None], p]; v[p]; p[p]; A[m][p]; v[argsort(v)]; u[(m + 2) % 3]
u[m - 2]; v[E[m, 1]]; Y[1, m, p]; u[m//2]; D[p[:-1], p[1:]]; v[sum(p[:2])]; D[p[1], abs(k)]
[X[i, j] for i in range(3) for j in range(i)]; [X[i] @ v for i in range(3)]; [sum(X[:i, i:]) for i in range(4)]
[row*2 for row in X]; [max(row - v) for row in A]; [D[i, j] for i, j in E]; [a @ b for a, b in zip(X, A)]
[D[p[i]][p[i + 1]] for i in range(3)]; [D[i, j] for i in p for j in p]; [[X[i, j] for i in range(3)] for j in range(4)]
sum([X*i for i in range(3)], axis=0); sum([X[i] for i in range(3)], axis=1); mean([X[i] for i in range(3)], axis=-1)
[sum(sort(X[:i], axis=0)[0]) for i in range(1, 4)]; [sum(X[:, :i] @ D[:i]) for i in range(5)]
[Y[i][m][k] for i in range(2)]; [(X if i else A.T.T)[i] for i in range(2)]; [median(v[:i]) for i in range(1, 5)]
[roll(X, i, axis=1) for i in range(3)]; [sum(concatenate([X[:i], A], axis=0), axis=0) for i in range(3)]
[X[i][p][k] for i in range(3)]; [(X*i)[m, k] for i in range(3)]; S; S.T; S @ v; u @ S; S.T @ X; X @ S.T; S @ S.T; -S @ v
2*S @ v/4; S/2; S*X; v*S; S*Y; S + 1; sum(S*X, axis=0); sum(S); dot(S, v); S[2, 3]; S[1, 1]; S[[0, 2], [1, 2]]; S[2]
S[:, 3]; S[1:, ::-2] @ v[:2]; S[m]; S[m, k]; S[0][1]; len(S); S.shape; S[2] @ X.T; [S[i] @ v for i in range(3)]
[sum(S[:, j]*X[:, j]) for j in range(4)]; [S[i, :i + 1] @ v[:i + 1] for i in range(3)]; [S @ X[i] for i in range(3)]
[S[i, j] for i, j in E]; [sum(S[:i]) for i in range(4)]; [sum(row) for row in S]; u @ S @ v
"""


@pytest.mark.parametrize("formula", FORMULAS.strip().replace("\n", "; ").split("; "))
def test_a_formula_gives_numpy_s_array_and_so_does_its_reading(formula):
    found, reading = check(formula)
    np.testing.assert_array_equal(array_of(reading)[0], found)


def _step(choose, formula):
    """One more operation, which may well not fit."""
    axis = choose([0, 1, -1, 2, None])
    if choose([0, 1]):
        entries = [":", ":", ":", "1:", "::-1", ":-1", "1:3", "0", "-1", "2", "i", "m", "k", "p", "p[:2]", "[0,1]"]
        entries += ["[1,0,1]", "E[:,:1]", "None", "...", "i:", "(i+m)%2"]
        return f"({formula})[{', '.join(choose(entries) for _ in range(choose([1, 1, 2, 2, 3])))}]"
    other = choose(["X", "A.T", "v", "u", "D", "S", "S.T", "Y", "u[:, None]", "i", "X[i]"])
    reduction = choose(["sum", "prod", "min", "max", "mean", "std", "var", "median", "argmin"])
    return choose(
        [
            f"({formula}).T",
            f"({formula}) {choose('+*@')} {other}",
            f"{other} {choose('-*@')} ({formula})",
            f"{reduction}({formula}, axis={axis}, keepdims={choose([False, False, True])})",
            f"{choose(['cumsum', 'sort', 'flip'])}({formula}, axis={axis})",
            f"roll({formula}, i, axis={axis})",
            f"diff({formula}, axis={axis or 0})",
        ]
    )


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_generated_formulas_give_numpy_s_arrays_in_every_pass_of_a_loop():
    compared = 0
    for seed in range(1200):
        choose = random.Random(seed).choice
        formula = choose("XXYYADS")
        for _ in range(choose([1, 2, 3])):
            formula = _step(choose, formula)
        try:
            arrays = [np.asarray(eval(formula, NUMPY | {"i": i}), dtype=float) for i in (0, 1)]
        except (IndexError, ValueError, TypeError):
            continue
        if any(array.size == 0 for array in arrays):
            continue
        try:
            check(re.sub(r"\bi\b", "1", formula))
            check(f"[ravel({formula}) @ cos(arange(size({formula}))) + len(shape({formula})) for i in range(2)]")
        except SpecError as error:  # fits this point, but not every one
            assert "each choice or item" in str(error), formula
            continue
        compared += 1
    assert compared > 500


def test_completion_times_follow_each_job_through_the_machines():
    times = [[3, 2], [1, 4], [2, 1]]
    variables = [{"name": "order", "type": "permutation", "shape": [3]}]
    fields = {"variables": variables, "data": {"T": times}}
    assert value_of("ravel(completion_times(T[order])) @ 10^arange(6)", [1, 0, 2], **fields) == 867451
    assert value_of("completion_times(T[order, 0])[1]", [1, 0, 2], **fields) == 4


def test_an_index_that_leaves_its_axis_gives_nan_and_a_warning():
    variables = [{"name": name, "type": "integer", "lower": -3, "upper": 2} for name in "ab"]
    model = problem_of("T[a, b]", variables=variables, data={"T": [[1, 2], [3, 4]]})
    values = model.evaluate([[0, 2], [1, -3], [2, 0], [-3, 1], [-1, -2]]).values
    np.testing.assert_array_equal(values, [np.nan] * 4 + [3])
    assert [code for code, _ in model.warnings] == ["index_out_of_range"]


@pytest.mark.parametrize("formula", ["D[p, roll(p, 1)]", "D[p][:, p]", "[D[p[i]][p[i - 1]] for i in range(4)]", "A[m]"])
def test_an_index_that_stays_inside_is_one_bare_look_up(formula):
    operations = [node.operation for node in needed_by([model_of(formula).definitions[0].value])]
    assert (operations.count("lookup"), "where" in operations) == (1, False)


def test_sparse_products_and_tours_need_no_full_matrix():
    size, limits = 5000, Limits(max_memory_bytes=2**23)
    data = {"S": {"shape": [size, size], "rows": [1, size - 1], "columns": [0, 2], "values": [2, 3]}}
    data["P"] = [[k, 0] for k in range(size)]
    formula = "x @ (0.5*S.T) @ x + sum(S[i] @ x for i in range(len(S))) + sum(norm(P[o] - P[roll(o, 1)], axis=1))"
    model = problem_of(
        formula, limits=limits, variables=[{"name": "o", "type": "permutation", "shape": size}], data=data
    )
    assert model.evaluate([np.arange(size)]).values[0] == 3 * (size - 1) + 6 + 2 * (size - 1)


def test_the_rows_of_a_constraint_are_named_by_their_indices():
    constraints = ["cap: X[:2, :2] <= v[:2]", "step: X[i, :2] >= j for i in range(1, 3) for j in [5] if i > 1"]
    model = model_of("1", constraints=constraints)
    assert model.row_names(0) == ["cap[0,0]", "cap[0,1]", "cap[1,0]", "cap[1,1]"]
    assert model.row_names(1) == ["step[2,0,0]", "step[2,0,1]"]
    first, second = model.comparisons
    assert (first.shape, first.direction, second.direction) == ((2, 2), 1, -1)
    right = run_program(assemble(model.graph, [first.right]), POINT[None])[0]
    np.testing.assert_array_equal(right, np.tile(VALUES["v"][:2], 2))


@pytest.mark.parametrize("name", ["gamma", "median", "trace", "sorted"])
def test_a_value_named_as_a_newer_function_still_multiplies(name):
    assert value_of(f"{name}(1 + a)", [2, 3], variables=named(name, "a")) == 8
    assert value_of(f"{name}(x) = x1", [2]) == 2


def test_a_value_named_axis_is_still_compared():
    assert value_of("max(0, axis=1)", [1], variables=named("axis")) == 1


@pytest.mark.parametrize(
    ("formula", "column", "words"),
    [
        ("A @ u", 3, "(3, 4) and (3,)"),
        ("v @ S", 3, "(4,) and (3, 4)"),
        ("X + u", 3, "(3, 4) and (3,)"),
        ("S*D", 2, "(3, 4) and (4, 4)"),
        ("v + u", 3, "(4,) and (3,)"),
        ("[v, u]", 1, "(4,) and (3,)"),
        ("concatenate([X, D], axis=1)", 1, "(3, 4) and (4, 4)"),
        ("X.reshape(5, -1)", 2, "(3, 4) cannot become (5, -1)"),
        ("X[0, 4]", 2, "index 4 is outside axis 1"),
        ("X[3][p]", 5, "index 3 is outside axis 0"),
        ("v[0, 1]", 2, "x[[0, 2]]"),
        ("X[(0, 1)]", 3, "two readings"),
        ("u[p]", 2, "each choice or item"),
        ("u[m/2]", 2, "whole number"),
        ("X[X > 0]", 2, "where"),
        ("v[:m]", 2, "must not depend"),
        ("sum(X, axis=2)", 1, "no axis 2"),
        ("sum(X, 1)", 1, "axis=1"),
        ("sum(X, axis=m)", 8, "written out"),
        ("sin(X, axis=0)", 1, "no `axis=`"),
        ("max(X, A, axis=0)", 1, "several arguments"),
        ("norm(X, 2)", 1, "norm(A, 1)"),
        ("trace(v)", 1, "takes a matrix"),
        ("X·v", 2, "two readings"),
        ("zeros((10^6, 10^6))", 1, "max_work"),
        ("2*gamma", 3, "unknown name `gamma`"),
    ],
)
def test_a_misfit_is_refused_with_its_column(formula, column, words):
    with pytest.raises(SpecError) as refused:
        model_of(formula)
    error = refused.value.errors[0]
    assert (error.column, words in error.message) == (column, True), error.message


def test_an_objective_that_is_a_matrix_is_refused_with_its_shape():
    assert "(3, 4)" in refusal_of("X", variables=VARIABLES).message
