from hypothesis import given, settings
from hypothesis import strategies as st

from tests.formula.any_text import ROLES, WORDS, check_text
from tests.formula.generated import Formulas

quickly = settings(max_examples=400, derandomize=True, deadline=None, database=None)
roles, words = st.sampled_from(ROLES), st.sampled_from(WORDS)


@quickly
@given(st.text(max_size=30), roles)
def test_any_text_gives_a_value_or_a_clear_refusal(text, role):
    check_text(text, role)


@quickly
@given(st.lists(words, max_size=12).map("".join), roles)
def test_any_run_of_the_language_s_words_gives_a_value_or_a_clear_refusal(text, role):
    check_text(text, role)


@quickly
@given(st.integers(0, 10**6), st.floats(0, 1), st.integers(0, 3), words)
def test_a_good_formula_with_one_slip_gives_a_value_or_a_clear_refusal(seed, place, removed, inserted):
    formula = Formulas(seed).number(depth=2)
    assert check_text(formula, "expression")
    cut = int(place * len(formula))
    check_text(formula[:cut] + inserted + formula[cut + removed :], "expression")
