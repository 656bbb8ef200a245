"""A refusal names the field, the column in the text as it was sent, and a remedy."""

import pytest

from frogleap.limits import Limits
from tests.formula.trying import named, problem_of, refusal_of, value_of


@pytest.mark.parametrize(
    ("formula", "first", "second"),
    [
        ("1/2x1", "(1/2)*x1", "1/(2*x1)"),
        ("x1/2(x2 + 1)", "(x1/2)*(x2 + 1)", "x1/(2*(x2 + 1))"),
        ("x1/2π", "(x1/2)*pi", "x1/(2*pi)"),
        ("x1 % 2x2", "(x1%2)*x2", "x1%(2*x2)"),
        ("e^2x1", "(e^2)*x1", "e^(2*x1)"),
        ("e^-2x1", "(e^-2)*x1", "e^(-2*x1)"),
        ("√2x1", "(√2)*x1", "√(2*x1)"),
        ("x(1)", "x[1]", "x*(1)"),
        ("1/x(1)^2", "x[1]", "x*(1)"),
        ("sum(x(i + 1) for i in range(2))", "x[i + 1]", "x*(i + 1)"),
        ("x1(x2)", "x1 at x2", "x1*(x2)"),
        ("1,5*x1", "1.5", "1, 5"),
        ("x1*(2 + 1,5)", "1.5", "1, 5"),
        ("sin(x1 + 0,5x2)", "0.5", "0, 5"),
        ("sum(1,5*x)", "1.5", "1, 5"),
        ("x1 + 1,000", "1.000", "1000"),
        ("x1 + 1 000", "1*000", "1000"),
        ("(x1 + 1)2", "(…)*2", "(…)^2"),
        ("2½", "(2 + 1/2)", "2*1/2"),
        ("0x1", "hexadecimal", "0*x"),
        ("sin^-1(x1)", "asin", "sin(…)^-1"),
        ("sin⁻¹(x1)", "asin", "sin(…)^-1"),
        ("|x1|x2|x3|", "abs(a)*b*abs(c)", "abs(a*abs(b)*c)"),
        ("x·x", "dot(a, b)", "a*b"),
        ("x1^2x2", "(x1^2)*x2", "x1^(2*x2)"),
        ("e^x1 x2", "(e^x1)*x2", "e^(x1*x2)"),
        ("Log[2, x1]", "log(b, a)", "log(a, b)"),
        ("=EXP(-(x1 - 1)^2)", "(-a)^b", "-(a^b)"),
        ("=2^x1^2", "(a^b)^c", "a^(b^c)"),
        ("=LOG(x1)", "log10(a)", "ln(a)"),
        ("=ATAN2(x1, x2)", "arctan2(b, a)", "arctan2(a, b)"),
        ("sum(np.max(x, 0))", "axis", "maximum"),
    ],
)
def test_what_has_two_readings_is_refused_naming_both(formula, first, second):
    message = refusal_of(formula).message
    assert all(words in message for words in ("two readings", first, second)), message


def test_declared_names_can_make_a_second_reading():
    assert "2*e1" in refusal_of("2e1", variables=named("e1")).message
    assert "g*(x1 + 1)" in refusal_of("g(x1 + 1)", definitions={"g": "x1^2"}).message


@pytest.mark.parametrize(
    ("formula", "column", "words"),
    [
        (" ", 1, "empty"),
        ("x1 +", 4, "must follow `+`"),
        ("x1 + * x2", 6, "must follow `+`"),
        ("* x1", 1, "cannot start"),
        ("x1*5%", 5, "0.05"),
        ("2*(x1 + (x2)", 3, "add `)`"),
        ("x1 + x2)", 8, "closes nothing"),
        ("sin(x[0)]", 8, "`]` must come"),
        ("|x1 + 1", 1, "add `|`"),
        ("x1, x2", 3, "commas"),
        ("sum(1:n)", 6, "arange"),
        ("x1 if x2 > 0", 13, "else"),
        ("sum(x[i] for i = 1)", 16, "for i in range(n)"),
        ("1.2.3", 4, "no number"),
        ("1e999", 1, "too large"),
        (r"\left(\frac{x_1}{2}\right) \pm 1", 30, "abs(a - b)"),
        (r"\binom{n}{2}", 1, r"`\binom`"),
        ("\frac{x1}{2}", 2, "backslash"),
        (r"\sum_i x_i", 4, "limits"),
        (r"\sum_{i=1}^{m} x_i", 13, "unknown name `m`"),
        (r"\sum_{i=0}^{n-1} x_i", 20, "count from 1"),
        ("x0 + x_n", 8, "numbered otherwise"),
        ("∑_{i=1}^n ix_i", 11, "i*x_i"),
        ("log_3(x1)", 1, "log(x, 3)"),
        ("cos 2πx1", 1, "cos(x)"),
        ("1.5 x 10^3", 7, "1.5e3"),
        ("x1 + … + x4", 6, "for i in range(n)"),
        ("x'*x", 2, "dot(x, y)"),
        ("x[end]", 3, "x[-1]"),
        ("np.interp(x)", 1, "`external`"),
        ("max z = 3x1", 1, "`goal`"),
        ("def f(x):\r a = 1", 1, "`definitions`"),
        ("x1!", 3, "factorial"),
        ("sin(30°)", 7, "radians"),
        ("x1 \x07", 4, "U+0007"),
        ("__import__('os')", 12, "no text"),
        ("x.__class__", 2, "not known"),
        ("x₁² − speed", 7, "unknown name `speed`"),
        ("f(x) = sni(x1)", 8, "`sin`"),
        ("np.sqr(x1)", 1, "`sqrt`"),
        ("zeta(x1)", 1, "the functions are"),
        ("sin x1", 1, "sin(x)"),
        ("sinx1", 1, "sin(x1)"),
        ("x1x2", 1, "x1*x2"),
        ("x1sin(x2)", 1, "x1*sin"),
        ("X1", 1, "`x1`"),
        ("N", 1, "`n`"),
        ("xn", 1, "x[-1]"),
        ("sum(xᵢ for i in range(n))", 6, "x[i]"),
        ("sum(x[i])", 7, "for i in range(n)"),
        ("x5", 1, "x1 to x4"),
        ("x0 + x4", 6, "because x0"),
        ("minimize x1", 1, "`goal`"),
        ("x^2", 1, "sum(x^2)"),
        ("x1 + x2 = 3", 9, "`constraints`"),
        ("sum(x) = 3", 8, "`constraints`"),
        ("x1 = 3", 4, "`constraints`"),
        ("x[4]", 2, "index 4"),
        ("x[-5]", 2, "index -5"),
        ("sum(x[i] for i in range(1, n + 1))", 6, "count from 0"),
        ("x[0.5]", 2, "whole number"),
        ("x[x1]", 2, "must be a whole number"),
        ("sum(x[x > 0])", 6, "where"),
        ("x1[0]", 3, "one number"),
        ("sum(x[::0])", 6, "step"),
        ("sum(x + x[1:])", 7, "4 and 3"),
        ("dot(x, x[:1])", 1, "4 and 1"),
        ("max(x[:0])", 1, "no values"),
        ("sum(min(x[j] for j in range(i)) for i in range(n))", 5, "no values"),
        ("atan2(x1)", 1, "atan2(y, x)"),
        ("sum(x1, x2)", 1, "sum([a, b])"),
        ("sum(x, axis=1)", 1, "only axis 0"),
        ("std(x, ddof=1)", 8, "`ddof=`"),
        ("norm(x1, x2)", 1, "norm([a, b])"),
        ("sum(i for i in n)", 16, "range"),
        ("sum(i for i in range(x1))", 16, "must not depend"),
        ("sum(a for a, b in x)", 19, "names 2 values"),
        ("sum([x*i for i in range(2)])", 1, "one number"),
        ("sum(sum(x[:i] for i in range(n)))", 5, "different lengths"),
        ("max(0, v for v in x)", 8, "brackets"),
    ],
)
def test_a_mistake_gets_its_column_and_a_remedy(formula, column, words):
    error = refusal_of(formula)
    assert (error.field, error.line, error.column) == ("expression", 1, column), error.message
    assert error.message.startswith(f"Column {column}:")
    assert words in error.message


def test_a_mistake_in_a_later_line_gets_its_line_too():
    error = refusal_of("x1 +\n  x2\n  x3")
    assert (error.line, error.column) == (3, 3)
    assert error.message.startswith("Line 3, column 3: an operator is missing")


def test_a_misspelt_name_gets_the_nearest_declared_one():
    assert "`height`" in refusal_of("hieght", variables=named("width", "height")).message
    assert "a*b" in refusal_of("ab", variables=named("a", "b")).message


def test_a_series_up_to_n_does_not_quietly_stop_short_of_the_data():
    assert "4 of 5" in refusal_of("∑_{i=1}^n (y_i - x1)²", data={"y": [1, 2, 3, 4, 5]}).message


def test_numbered_names_are_not_positions_once_some_are_declared():
    assert "unknown name `x2`" in refusal_of("x1 + x2", variables=named("x1", "x3")).message


@pytest.mark.parametrize(
    ("constraint", "words"),
    [
        ("3 - x1", "3 - x1 <= 0"),
        ("x1 != 0", "abs("),
        ("x1 < 0 or x2 < 0", "min(a, b)"),
        ("x1 <=", "must follow"),
        ("sun(x) = 1", "`sum`"),
        ("x1 ∈ [0, 1]", "0 <= a <= 1"),
        ("any(x > 0)", "max(x)"),
    ],
)
def test_a_bad_constraint_is_named_by_its_position(constraint, words):
    error = refusal_of("x1", constraints=["x1 >= 0", constraint])
    assert (error.field, words in error.message) == ("constraints[1]", True)


@pytest.mark.parametrize("objective", ["outer", "x1"])
def test_a_mistake_in_a_definition_is_reported_there_used_or_not(objective):
    error = refusal_of(objective, definitions={"outer": "2*inner", "inner": "1 + x[9]"})
    assert (error.field, error.column) == ("definitions.inner", 6)


def test_a_circle_of_definitions_is_spelled_out():
    assert "b -> c -> b" in refusal_of("a", definitions={"a": "b", "b": "c + 1", "c": "2b"}).message


@pytest.mark.parametrize(
    ("formula", "setting"),
    [
        ("sum(x1*i for i in range(10**12))", "max_work"),
        ("sum(arange(1e300))", "max_work"),
        ("sum(arange(-1e308, 1e308, 1e-300))", "max_work"),
        ("sum(x1 for i in range(10^4) for j in range(10^4) for k in range(10^4))", "max_work"),
        ("sum(sum(x1*arange(10^5) + i) for i in range(10^5))", "max_work"),
        ("sum(" + "tan(" * 40 + "x1*arange(10^5)" + ")" * 41, "max_work"),
        ("(" * 101 + "x1" + ")" * 101, "max_nesting"),
        ("(" * 100_000, "max_nesting"),
        ("x1^" * 101 + "x1", "max_nesting"),
        ("sum(1" + " for i in range(1)" * 101 + ")", "max_nesting"),
    ],
    ids=lambda value: value[:30],
)
def test_past_a_limit_the_refusal_names_the_setting(formula, setting):
    assert setting in refusal_of(formula).message


def test_the_memory_limit_is_checked_before_the_memory_is_taken():
    assert "max_memory_bytes" in refusal_of("sum(x1*arange(10^6))", limits=Limits(max_memory_bytes=10**6)).message


def test_a_tower_of_powers_is_only_a_number_that_overflows():
    assert value_of("9^9^9^9*x1") == float("inf")


def test_length_and_depth_within_the_limits_never_meet_python_s_recursion_limit():
    assert value_of(" + ".join(f"{k}x1" for k in range(1, 10_001))) == 10_000 * 10_001
    assert value_of("-" * 5_000 + "x1") == 2
    assert value_of("1 - 1*-abs(" * 99 + "x1" + ")" * 99) == 101
    chain = {f"d{k}": f"d{k + 1} + 1" for k in range(5_000)} | {"d5000": "x1"}
    assert value_of("d0", definitions=chain) == 5_002
    deep = problem_of("(1 + " * 3_000 + "x1" + ")" * 3_000, 1, Limits(max_nesting=3_000))
    assert deep.evaluate([[2]]).values[0] == 3_002
