"""AMPL's .nl files, text and binary."""

import math
import re

import pytest

from frogleap import SpecError
from tests.files.samples import as_binary, at, nl, read

A, B = 0.3, 1.7
FROM_37 = "tanh tan sqrt sinh sin log10 log exp cosh cos atanh"


def test_the_text_and_both_binary_forms_give_one_spec():
    expected = {
        "goal": "minimize",
        "expression": "v0^2 + exp(v1)",
        "variables": [{"name": name, "lower": -9, "upper": 9} for name in ("v0", "v1")],
        "constraints": ["c0: v0*v1 + 2*v0 >= 1"],
        "initial": [0.5, 0],
    }
    for content in (nl(), nl().replace("\n", "\r\n"), as_binary(nl()), as_binary(nl(), ">")):
        assert read(content).spec == expected


@pytest.mark.parametrize(
    ("prefix", "value"),
    [
        ("o1 v0 o1 v1 n-2", A - (B + 2)),
        ("o3 v0 o2 v1 v1", A / (B * B)),
        ("o2 o0 v0 v1 o16 o0 v0 n1", (A + B) * -(A + 1)),
        ("o5 o16 v0 n2", A**2),
        ("o16 o5 v0 n2", -(A**2)),
        ("o5 o5 v1 n3 n-2", B**-6),
        ("o5 n-2 o13 v1", -2),
        ("o1 v0 o54 3 v0 o16 v1 s4", A - (A - B + 4)),
        ("o0 o11 3 v0 v1 l1 o12 2 v0 v1", A + B),
        ("o0 o6 v1 v0 o6 v0 v1", B - A),
        ("o55 o16 v1 v0", -5),
        ("o35 o21 o22 v0 v1 o34 o24 v0 n1 v0 v1", A),
        ("o35 o20 o28 v0 v1 o29 v0 n1 v0 v1", B),
        ("o2 n2 o64 3 n-1 n-1 n2 n1 n5 v1", 2 * (2 * 1 + 5 * (B - 1))),
        ("o48 v0 v1", math.atan2(A, B)),
        ("o52 v1", math.acosh(B)),
        ("o14 v0", 1),
        ("o15 o16 v0", A),
        *((f"o{code} v0", getattr(math, name)(A)) for code, name in enumerate(FROM_37.split(), start=37)),
        *((f"o{code} v0", getattr(math, name)(A)) for code, name in {49: "atan", 50: "asinh", 51: "asin"}.items()),
        ("o53 v0", math.acos(A)),
        pytest.param("o0 " * 3000 + "v0 " * 3001, 3001 * A, id="a sum nested to the left"),
        pytest.param("o0 v0 " * 3000 + "v0", 3001 * A, id="a sum nested to the right"),
    ],
)
def test_an_operator_keeps_its_meaning(prefix, value):
    assert at(nl("\n".join(prefix.split())), A, B)[0] == pytest.approx(value, rel=1e-12)


def test_a_defined_variable_is_a_definition():
    text = nl("o2\nv2\nv2", segments="V2 1 0\n0 -3\no41\nv1\n")
    assert at(text, A, B)[0] == pytest.approx((math.sin(B) - 3 * A) ** 2)


@pytest.mark.parametrize(("factor", "is_noted"), [(-2, True), (2, False)])
def test_a_row_that_repeats_the_terms_of_its_defined_variable_is_noted(factor, is_noted):
    text = nl(segments=f"V2 1 0\n0 {factor}\no41\nv1\n").replace("C0\no2\nv0\nv1", "C0\no16\nv2")
    assert any("count twice" in note for note in read(text).notes) == is_noted


def test_a_start_is_put_on_its_variables_domain():
    spec = read(nl(counts="0 0 1 0 0").replace("x1\n0 0.5", "x2\n0 12\n1 2.6")).spec
    assert spec["initial"] == [9, 3] and [each.get("type") for each in spec["variables"]] == [None, "integer"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (nl(segments="S0 2 sosno\n0 1\n1 1\n"), "SOS sets"),
        (nl().replace(" 2 1 1 0 0", " 2 1 2 0 0"), "several objectives"),
        (nl().replace(" 2 1 1 0 0", " 2 1 1 0 0 1"), "logical constraints"),
        (nl().replace("r\n2 1", "r\n5 1 1"), "complementarity"),
        (nl().replace(" 0 0 0 1", " 0 1 0 1"), "imported functions"),
        (nl("o74\n2\nv0\nv1"), "`alldiff`"),
        (nl("v7"), "Line 16: There is no variable v7"),
        (nl("o41\n" * 200 + "v0"), "max_nesting"),
        (nl().replace(" 2 1 1 0 0", " 2000000000 1 1 0 0"), "max_variables"),
    ],
)
def test_what_cannot_be_stated_is_refused_by_name(text, words):
    with pytest.raises(SpecError, match=re.escape(words)):
        read(text)


@pytest.mark.parametrize("content", [nl().encode().rstrip(), as_binary(nl())], ids=["text", "binary"])
def test_a_file_cut_short_anywhere_is_refused(content):
    for size in range(len(content)):
        with pytest.raises(SpecError):
            read(content[:size])
