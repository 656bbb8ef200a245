"""What formulas mean. Unless a test says otherwise, x is (2, 3, 5, 7)."""

import math

import numpy as np
import pytest

from frogleap.formula.graph.expansions import EXPANSIONS
from frogleap.formula.syntax.vocabulary import DERIVED, FUNCTION_NAMES
from tests.formula.reference import python_value
from tests.formula.trying import POINT, named, problem_of, value_of

TYPED_OR_PASTED = {
    "-x1^2": -4,
    "2^x2^2": 512,
    "x1**-1": 0.5,
    "2^-x1^2": 1 / 16,
    "x4 - x2 - x1": 2,
    "12/x1/x2": 2,
    "4/2*x2": 6,
    "-x4 % x2": 2,
    "x4 // x1": 3,
    "x1 - -x2 + +x1": 7,
    "2x1 + 3(x2 + 1)": 16,
    "(x1 + 1)(x1 - 1)x2": 9,
    "2x2^2": 18,
    "2x2/3": 2,
    "(1/2)x1": 1,
    "x1 x2": 6,
    "x1(1 - x2)^2": 8,
    "sum(x(1 - x))": -70,
    "2sin(0) + 2cos(0)x1": 4,
    "2[x1 + 1] + {x2}": 9,
    "[x1 + 1]^2": 9,
    "2e3 + 1E-1 + .5 + 5. + 1_000": 3005.6,
    "2e": 2 * math.e,
    "2e-x1": 2 * math.e - 2,
    "2pi": 2 * math.pi,
    "2πx₁²": 8 * math.pi,
    "x₁x₂ + x_3 + x_{4}": 18,
    "x1⁻¹ + x2¹⁰ + x1ⁿ⁻¹": 0.5 + 3**10 + 8,
    "x1²x2": 12,
    "e^x1²": math.exp(4),
    "x1^{2}": 4,
    "x4 − x1 × x2 ÷ 2 – 1 · 2": 2,
    "sum(x·x)": 87,
    "（ｘ１＋１）＊ｘ［１］": 9,
    "𝑥[0] + 𝜋": 2 + math.pi,
    "\ufeffx1\u00a0+\u200b x2": 5,
    "½x1": 1,
    "√(x1 + x4) + 2√9": 9,
    "∑(x) + Π(x)": 227,
    "|x1 - x4| + 2|x2 - x3|": 9,
    "||x1 - x4| - 9|": 4,
    "|x1||x2|": 6,
    "|-x1|x2": 6,
    "||x||^2 + ‖x[:1]‖": 89,
    "sin²(x1) + cos^2(x1)": 1,
    "Sin(0) + COS(0) + LN(e) + Pi - PI": 2,
    "np.sin(math.pi/2) + numpy.linalg.norm(x[:1]) + Math.E - np.e": 3,
    "log₂(8) + log_10(100) + log(81, 3)": 9,
    "sum(x.^2 ./ x .* 2)": 34,
    "(x**2).sum() + x.max() + x.dot(x)": 181,
    "f(x) = x1 + 1": 3,
    "f(x1, x2, x3, x4) := x4": 7,
    "cost = x1 + 1;": 3,
    "lambda x: x[1]": 3,
    "f(v) = v[1] + sum(v)": 20,
    "f(a, b, c, d) = a - d": -5,
    "x1 +\r\n  x2  # the second\n  + x3 \\\n + x4\n": 17,
    "max(0,1-x1) + max(x1, x2,)": 3,
    "x0 + x3": 9,
    "x₀": 2,
    "sum(x1 - x0 for x0, x1 in zip(x, x[1:])) + x4": 12,
    "sum(where((x > 2) & (x < 7), 1, 0))": 2,
    "sum((x < 3) | (x > 5))": 2,
    "sum(2 < x <= 5)": 2,
    "x[n/2]": 5,
    "min(x) + min(x1, 1) + sum(max(x, 4))": 23,
    "x1^2 x2^2 + 2×10^3 x1": 4036,
    "e^(-x1)x2": 3 * math.exp(-2),
    "exp[x1 - 2] + Sqrt[x1 + 2] + max[0, x1]": 5,
    "⌊x4/2⌋ + 10⌈x4/2⌉": 43,
    "‖x‖₂² + ||x||_1 + ‖x‖∞": 111,
    "x_1x_2 + x_n + xₙ₋₁ + x_{n - 2}": 21,
    "∑ᵢ₌₁ⁿ⁻¹ xᵢxᵢ₊₁": 56,
    "sum_(i=2)^n i x_i + 1": 50,
    "sum(x_i^2 for x_i in x)": 87,
    "`x1 + x2.`": 5,
    "[1 + x1][1 + x2]^2 + x1²[x2 - 1] + [2*x][0]": 60,
    "cos(2π(x1))": 1,
    # LaTeX
    r"(x_1 + 1)\left[x_2 + 1\right] + (x_1 + 1)^{2}[1 + x_2] + \sum^{n}_{i=1} x_i": 65,
    r"10n + \sum_{i=1}^{n} \left[x_i^2 - 10\cos(2\pi x_i)\right]": 87,
    r"{\displaystyle f(\mathbf {x} )=\sum _{i=1}^{n-1}100\left(x_{i+1}-x_{i}^{2}\right)^{2},}": 34_100,
    r"$\prod_{i=1}^n x_i - \sum_{i=1}^{n}\sum_{j=1}^{i} x_j$": 176,
    r"\frac{x_1 + x_2}{2 x_3}x_4 + \frac12 x_1 + \dfrac{1}{x_1}^2": 4.75,
    r"\sqrt{x_1 + x_4} \cdot \sqrt[3]{8} \times \lfloor\pi\rfloor": 18,
    r"\left|x_1 - x_4\right| + \|x\|_\infty + \log_{2}(8) + \ln(\mathrm{e}) + \operatorname{sgn}(x_1)": 17,
    r"\[ x_1^{2}x_2\,\sin^{2}\!\left(\frac{\pi}{2}\right) \]": 12,
    # Code and spreadsheets
    "fun = @(x) sum(x.^2) + ...\n numel(x);": 91,
    "def cost(v: np.ndarray) -> float:\n    return np.sum(x, axis=0) + np.linalg.norm(x, ord=1)": 34,
    "f = lambda x: x.T @ x + x.size + x.shape[0]": 95,
    "f <- function(x) ifelse(x1 > 0, sum(pmax(x, 4)), 0)": 20,
    "x -> x[1]": 3,
    "=IF(x1<>2, 0, SUMSQ(x) - x1^2) + SUMPRODUCT(x, x)*COS(PI()) + LN(1) + POWER(-x1, 2)": 0,
}


@pytest.mark.parametrize(("formula", "expected"), TYPED_OR_PASTED.items())
def test_reads_what_people_type_or_paste(formula, expected):
    assert value_of(formula) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize("formula", [formula for formula in TYPED_OR_PASTED if not formula.startswith(("f(v", "f(a"))])
def test_the_reading_means_the_same_and_reads_as_itself(formula):
    reading = problem_of(formula).reading
    assert value_of(reading) == value_of(formula)
    assert problem_of(reading).reading == reading


AS_IN_PYTHON = [
    "x[-1] + x[n - 2] + sum(x[::2]) + sum(x[::-1]*x) + sum(x[-3:99]) + sum(x[3:0:-2]) + sum(x[2:1])",
    "x[1:][::-1][0] + (2*x)[1] + sum(x[[0, 2, 2]]) + sum(x[arange(n) % 2 == 0])",
    "prod(x[:0]) + mean(x) + std(x) + var(x) + len(x[1:]) + norm(x) + norm(x, 1) + norm(x, 3) + norm(-x, inf)",
    "dot(cumsum(x), arange(n)) + x @ x + sum(diff(x)**2) + dot(roll(x, 1), x) + dot(roll(x, -5), arange(n))",
    "sum(arange(0, 1, 0.3)) + sum(arange(5, 0, -2)) + dot(array([1, x[0], 3, 4]), x)",
    "sum(round(x/2)) + sum(round(x/7, 2)) + sum(clip(x, 3, 6)) + hypot(x[0], x[1]) + pow(x[0], 5) + mod(-x[3], 4)",
    "sum(square(x)) + radians(x[0]) + degrees(x[1]) + atan2(x[0], -x[1]) + 1 // 0.1",
    "dot(linspace(-1, 2, n), flip(x)) + dot(ones(n), x) + sum(zeros(3)) + sum(linspace(5, 9, 1))",
    "sum(sum(log1p(x[i:])) + asinh(x[i]) for i in range(n))",
    "all(x > 1) + 2*any(x > 6) + 4*all(x > 2) + 8*any(x[i] > 7 for i in range(n))",
    "sum(i*x[i] for i in range(n)) + prod(v for v in x) + mean(x[i] for i in range(1, n, 2))",
    "sum([x[i]**2 for i in range(n)]) + max([v - 1 for v in x]) + [2*v for v in x][1]",
    "sum(x[i]*x[j] for i in range(n) for j in range(i + 1, n))",
    "sum(x[i + 1]*x[j] for i in range(n) for j in range(i + 1, n))",
    "sum(x[i]/x[j] for i in range(n) for j in range(n) if i != j and (i + j) % 2)",
    "sum(sum(x[j] for j in range(i))**2 for i in range(n))",
    "sum(sum(x[:i + 1])**2 for i in range(n))",
    "sum(dot(x[:i], x[n - i:]) + norm(x[i:] - x[i]) + cumsum(x[i:])[-1] + len(x[i::2]) for i in range(n))",
    "sum(roll(x[i:], i)[0] + mean(x[i:]*arange(i, n)) + sum(x[i:][x[i:]*0 == 0]) for i in range(0))",
    "sum(max(abs(x[i] - x[j]) for j in range(n)) for i in range(n))",
    "min(norm([x[i] - x[j], i, 1]) for i in range(n) for j in range(i))",
    "sum(sum(x[k]*arange(3)**k for k in range(n))**2)",
    "sum(sum(sum(x[k]*x[:i] for k in range(i))) for i in range(n))",
    "sum(a*b for a, b in zip(x, x[1:])) + sum(i*v for i, v in enumerate(x)) + sum(i/v for (i, v) in enumerate(x, 1))",
    "sum(x[k] for k in (0, 3)) + sum(w*x[0] for w in [0.5, 1.5])",
    "sum(v for v in x if v > 2) + prod(v for v in x if v < 6)",
    "min(v for v in x if v > 4) + mean(v for v in x if v > 2)",
    "sum(x[i]*x[j] for i in range(n) if x[i] > 2 for j in range(i) if j != 1 if x[j] < 5)",
    "sum(x[i + 1] if i < n - 1 else -x[0] for i in range(n))",
    "sum(sum(x[:i] if i % 2 else x[i:]) for i in range(n))",
    "(x[9] if n > 9 else x[1]) + (1 if x[0] > 5 else 2 if not x[1] > 5 else 3)",
    "sum(x for x in x) + sum(n for n in range(n)) + sum(sum(i for i in range(i)) + i for i in range(4))",
    "sum(1 for i in range(n)) + sum(x[0] for i in range(0)) + prod(x[i] for i in range(n) if i > n)",
]


@pytest.mark.parametrize("formula", AS_IN_PYTHON)
def test_vectors_and_loops_work_as_in_python(formula):
    assert value_of(formula) == pytest.approx(python_value(formula, POINT), rel=1e-13)


UFUNCS = [name for name in FUNCTION_NAMES if isinstance(getattr(np, name, None), np.ufunc) and name != "matmul"]


@pytest.mark.parametrize("name", UFUNCS)
def test_a_function_with_a_numpy_name_gives_numpy_s_value(name):
    function = getattr(np, name)
    for point in ([0.3, 0.8], [-2.5, 1.5]):
        with np.errstate(invalid="ignore"):
            expected = function(*point[: function.nin])
        found = value_of(f"np.{name}({', '.join(['x1', 'x2'][: function.nin])})", point)
        assert found == pytest.approx(expected, rel=1e-14, nan_ok=True)


@pytest.mark.parametrize("name", [name for name in [*DERIVED, *EXPANSIONS] if hasattr(np, name)])
def test_a_derived_function_is_exact_near_zero_and_far_from_it(name):
    sizes = np.array([0, 1e-300, 1e-17, 1e-9, 0.3, 1 - 1e-12, 1, 1 + 1e-12, 7.5, 700, 1e9, 1e300, np.inf])
    points = np.concatenate([sizes, -sizes])
    with np.errstate(all="ignore"):
        expected = getattr(np, name)(points)
    np.testing.assert_allclose(problem_of(f"{name}(x1)", 1).evaluate(points).values, expected, rtol=2e-14)


def test_sec_csc_and_cot_are_reciprocals():
    assert value_of("sec(x1)*cos(x1) + csc(x2)*sin(x2) + cot(x3)*tan(x3)") == pytest.approx(3)


@pytest.mark.parametrize("formula", ["min(sqrt(3 - x))", "max(sqrt(x - 3))", "min(1, log(-x1))", "max(log(-x1), 1)"])
def test_nan_passes_through_min_and_max(formula):
    assert math.isnan(value_of(formula))


def test_min_over_a_loop_of_vectors_is_taken_element_by_element():
    assert value_of("sum(min(abs(t - v) for v in x))", data={"t": [0, 4, 10]}) == 2 + 1 + 3


def test_a_loop_is_the_same_few_operations_whatever_its_length():
    pairs = "sum(1/(x[i] - x[j])^2 for i in range(n) for j in range(i))"
    assert problem_of(pairs, 300).objective.number == problem_of(pairs, 30).objective.number < 20


def test_a_declared_name_wins_over_a_built_in_one():
    assert value_of("x + 10n + 100*e + log(math.e)", (1, 2), variables=named("x", "n"), data={"e": 3}) == 322
    assert value_of("max(min, max)*lambda", (2,), variables=named("lambda"), data={"min": 1, "max": 4}) == 8


def test_named_variables_are_also_the_vector_x():
    assert value_of("sum(x) + x[1] + x1 + n", (1, 2), variables=named("a", "b")) == 8


def test_names_that_look_alike_are_one_name():
    assert value_of("μ*k1 + Δt", (2, 3), variables=named("µ", "k₁"), data={"Δt": 1}) == 7


def test_names_can_hold_accents_and_vowel_signs():
    assert value_of("ताप + x̄ + de\u0301bit", (1, 2), variables=named("ताप", "x̄"), data={"d\u00e9bit": 4}) == 7


def test_a_name_in_latex_is_the_declared_one_in_any_spelling():
    formula = r"\alpha_1 + 10\beta + 100P_{\max} + 1000x_{2}"
    assert value_of(formula, (1, 2), variables=named("alpha1", "β"), data={"P_max": 3, "x2": 4}) == 4321


def test_subscripts_of_data_count_from_one():
    assert value_of(r"\sum_{k=1}^{m} w_k x_{k+1}", data={"w": [1, 10], "m": 2}) == 53


def test_words_of_pasted_code_can_be_declared_names():
    data = {"return": 1, "T": 10, "ord": 100, "size": [1000], "min": 0}
    assert value_of("return - 2.T + ord + size[0] + min x1", data=data) == 1081


def test_data_called_x0_does_not_renumber_the_variables():
    problem = problem_of("x1 - x0", data={"x0": 1})
    assert (problem.names[0], problem.evaluate([POINT]).values[0]) == ("x1", 1)


@pytest.mark.parametrize(
    ("formula", "fields", "names"),
    [
        ("x1", {}, ["x1", "x2"]),
        ("x1", {"constraints": ["x₀ > 0"]}, ["x0", "x1"]),
        ("d", {"definitions": {"d": "x_0"}}, ["x0", "x1"]),
        ("f(width, y) = width*y", {}, ["width", "y"]),
    ],
)
def test_variables_are_named_as_the_formulas_name_them(formula, fields, names):
    assert problem_of(formula, 2, **fields).names == names


def test_definitions_come_in_any_order_and_know_no_loop_s_names():
    definitions = {"c": "b[1] + i", "b": "2*a", "a": "a = x + i", "i": "1", "squares": "v^2 for v in x"}
    assert value_of("sum(c for i in range(2)) + squares[3]", definitions=definitions) == 18 + 49


@pytest.mark.parametrize(
    ("constraint", "violation"),
    [
        ("x1 + x2 <= 4", 1),
        ("x1 ≥ 2", 0),
        ("x1 => 3", 1),
        ("x1 =< 0", 2),
        ("sum(x) = 20", 3),
        ("1 <= x4/x1 <= 3", 0.5),
        ("9 >= x2 >= 5", 2),
        ("x <= 4", 3),
        ("x[1:] - x[:-1] >= [1, 1, 4]", 2),
        ("x[i + 1] >= x[i] + 2 for i in range(n - 1)", 1),
        ("all(x[i:] <= 6 for i in range(n))", 1),
        ("x1 >= 0 and (x2 <= 1)", 2),
        ("subject to g1(x) = x1 - 1 ≤ 0,", 1),
        ("s.t. stress: x1 <= 0", 2),
        (r"\sum_{i=1}^{n} x_i \leq 10", 7),
        ("x[:0] <= 1", 0),
        ("1 <= 0 for i in range(0)", 0),
        ("||x[:2] - [5, 7]|| <= 4.5", 0.5),
    ],
)
def test_a_constraint_is_missed_by_this_much(constraint, violation):
    evaluation = problem_of("0", constraints=[constraint], tolerance=0).evaluate([POINT])
    assert evaluation.violations.tolist() == [[violation]]
    assert evaluation.feasible[0] == (violation == 0)


def test_a_strict_comparison_is_not_met_by_equality():
    feasible = problem_of("0", 1, constraints=["1 < x", "2 > x"]).evaluate([[1], [1.5], [2]]).feasible
    assert feasible.tolist() == [False, True, False]
