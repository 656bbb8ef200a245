"""A long sum is read a pattern at a time, and gives what it would give term by term."""

import random

import numpy as np
import pytest

from frogleap.errors import SpecError
from frogleap.formula.graph import needed_by
from frogleap.formula.syntax import patterns
from tests.formula.trying import named, problem_of

FORMS = [
    "{c}*{v}",
    "{c}{v}",
    "-{c} {v}^2",
    "({v} - {c})**{k}",
    "{c}*sin(x[{k}] - {v})/{c}",
    "{c}*{v}*{v}",
    "exp(-{v}^2)*sqrt({c})",
    "{c}",
    "{w}*cos({w})*{v}",
    "M[{k}, {k}]*M[{k}][{k}]*{v}",
    "abs({v})^(1/{k})",
    "\n {c}e-1*(({v}))",
]
RARE = ["max({v}, {c})", "pow({v}, {k})", "{v}²", "|{v}|", "1_000*{v}", "({v} if {v} > 0 else 1)", "sum({c}*x)"]
FIELDS = {
    "variables": named("a", "b_1", "gamma", "e1"),
    "data": {"p": 2.5, "q": -1.25, "M": np.arange(16.0).reshape(4, 4).tolist()},
    "definitions": {"d": "a*gamma"},
}
POINTS = np.random.default_rng(0).normal(size=(3, 4))


class _Fillings(dict):
    def __init__(self, choose):
        self.choose = choose

    def __missing__(self, kind):
        numbers = ["2", "0.1", "3.7", "15", ".25", "7."]
        return self.choose({"c": numbers, "k": "123", "v": ["a", "b_1", "gamma", "d", "x3"], "w": "pq"}[kind])


def long_sum(seed, count=260):
    generator = random.Random(seed)
    forms = generator.sample(FORMS, generator.randint(1, 3))
    terms = [generator.choice(RARE if generator.random() < 0.003 * (seed % 3) else forms) for _ in range(count)]
    return "".join(generator.choice([" + ", " - "]) + term.format_map(_Fillings(generator.choice)) for term in terms)


def outcome(formula):
    try:
        model = problem_of(formula, **FIELDS)
    except SpecError as refusal:
        return refusal.errors, 0
    return (model.reading, model.evaluate(POINTS).values.tobytes()), len(needed_by([model.objective]))


def both_ways(formula, monkeypatch):
    together = outcome(formula)
    with monkeypatch.context() as patch:
        patch.setattr(patterns, "FEWEST_TERMS", 10**9)
        return together, outcome(formula)


def test_patterns_give_the_reading_and_the_bits_of_single_terms(monkeypatch):
    shortened = 0
    for seed in range(30):
        formula = ["{}", "2*(1{})^2", "x1 > 0 if a else 1{}"][seed % 5 // 2].format(long_sum(seed))
        (found, nodes), (expected, more_nodes) = both_ways(formula, monkeypatch)
        assert nodes and found == expected, formula
        shortened += nodes < more_nodes / 2
    assert shortened >= 12


@pytest.mark.parametrize(
    "odd", ["3*z", "3*x9", "2*x[7]", "1e999*a", "2e1*a", "1/2a", "a 3", "3*x", "3*M", "2*a*", "a(1)"]
)
def test_an_odd_term_is_read_or_refused_as_it_is_alone(odd, monkeypatch):
    terms = [f"{k}*a + 2*x[{k % 4}]" for k in range(120)]
    (found, _), (expected, _) = both_ways(f"sum({' + '.join([*terms, odd, *terms[:9]])})", monkeypatch)
    assert found == expected


def test_a_long_sum_in_a_loop_sees_the_loop_s_name(monkeypatch):
    body = " + ".join(f"{k}*{'ai'[k % 2]}" for k in range(250))
    (found, nodes), (expected, _) = both_ways(f"∑_{{i=1}}^{{3}} ({body})", monkeypatch)
    assert nodes and found == expected
