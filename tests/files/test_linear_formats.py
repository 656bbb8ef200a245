"""MPS and LP files: what each part means, and what is refused."""

import codecs
import gzip
import re

import pytest

from frogleap import SpecError
from frogleap.formula.syntax.vocabulary import CONSTANTS, FUNCTION_NAMES, KEYWORDS
from frogleap.limits import Limits
from frogleap.spec import read_spec
from tests.files.samples import LP, MPS, SPEC, at, read

AWKWARD = "x n x0 x1 x_i T np lambda def e5 a.b a_b 1 - #1 é"
KEYWORD = r"(?m)^ ?[A-Z][A-Za-z ]*?(?=  |$)|MAX|MARKER|INT\w+| free"
SAVED = {
    "as it is": str.encode,
    "gzipped": lambda text: gzip.compress(text.encode()),
    "Windows": lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode() + b"\x1a",
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 without a mark": lambda text: text.encode("utf-16-be"),
    "Latin-1": lambda text: text.replace("A comment", "Größe").encode("latin-1"),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\t\n")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "tabs": lambda text: re.sub(" +", "\t", text).encode(),
    "no indents": lambda text: re.sub("(?m)^ +", "", text).encode(),
    "all indented": lambda text: re.sub("(?m)^", "  ", text).encode(),
    "lower case": lambda text: text.lower().encode(),
    "upper case": lambda text: re.sub(KEYWORD, lambda word: word[0].upper(), text).encode(),
}


def mps(old, new):
    assert old in MPS
    return MPS.replace(old, new)


def lp(old, new):
    assert old in LP
    return LP.replace(old, new)


@pytest.mark.parametrize("text", [MPS, LP], ids=["mps", "lp"])
@pytest.mark.parametrize("way", SAVED)
def test_every_ordinary_way_of_saving_reads_the_same(text, way):
    assert read(SAVED[way](text)).spec == SPEC


@pytest.mark.parametrize(
    "text",
    [
        mps("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        mps("NAME\nOBJSENSE\n    MAX", "*SENSE:Maximize\nNAME"),
        mps("ROWS\n", "OBJNAME\n gain\nROWS\n N  spare\n").replace("RHS\n", "    c  spare  7\nRHS\n"),
        re.sub("rhs|rng|bnd", "   ", MPS),
        mps("2.5", "25D-1"),
        mps("a         mix                  1", "a         mix                  1   $ a remark"),
        mps(" FR bnd       c", " MI bnd c\n UP bnd c 1e30"),
        mps(" G  mix", " E  mix"),
        mps(" E  link", "LAZYCONS\n E  link"),
        mps("ENDATA", "SOS\nENDATA\nIMPORTANCES\nb 1"),
        re.sub(".*MARKER.*\n", "", mps("LO bnd", "LI bnd")),
        lp("a + 2.5 b <= 9", "a + 1 + 2b\n + 0.5 * b =< 1e1"),
        lp("1 <= a - c <= 3", "3 >= a - c >= +1"),
        lp("b + c = 2", "2 = b - - c"),
        lp(" c free", " -INF <= c <= +infinity"),
        lp("Maximize\n", "\\* two\nlines *\\ MAX").replace("Subject To\n", "s.t."),
        lp("End", "Binaries\nSemi-continuous\nEnd"),
    ],
)
def test_other_spellings_read_the_same(text):
    assert read(text).spec == SPEC


@pytest.mark.parametrize(
    ("kind", "width", "expected"), [("L", 2, (-1, 1)), ("G", -2, (1, 3)), ("E", 2, (1, 3)), ("E", -2, (-1, 1))]
)
def test_a_range_reaches_the_way_that_its_row_and_sign_say(kind, width, expected):
    text = mps(" G  mix", f" {kind}  mix").replace("rng       mix                  2", f"rng mix {width}")
    assert read(text).spec["constraints"][1] == "mix: {} <= a - c <= {}".format(*expected)


def test_bounds_that_an_old_rule_implies_are_noted():
    model = read(re.sub(".* bnd +b.*\n", "", MPS).replace("a                    4", "a -4"))
    assert model.spec["variables"][:2] == [
        {"name": "a", "upper": -4},
        {"name": "b", "type": "integer", "lower": 0, "upper": 1},
    ]
    assert 'taken as 0 or 1: "b"' in model.notes[-2] and 'no lower one: "a"' in model.notes[-1]


def test_bounds_that_leave_no_value_are_a_constraint_that_cannot_be_met():
    assert read(lp("a <= 4", "a <= -4")).spec["constraints"][-1] == "bounds_of_a: 0 <= a <= -4"


def test_names_in_a_fixed_file_may_hold_spaces():
    spec = read(MPS.replace("wood  ", "my row").replace(" L  wood", " L  my row").replace(" a   ", " a b ")).spec
    assert spec["names"] == {"a_b": ["a b"], "my_row": ["my row"]}
    assert spec["constraints"][0] == "my_row: a_b + 2.5*b <= 9"


@pytest.mark.parametrize(
    "text",
    [
        mps("ENDATA", "QUADOBJ\n a a 2\n a b 3\nQCMATRIX wood\n a c 1\n c a 1\nENDATA"),
        mps("ENDATA", "QUADOBJ\n a a 2\n a b 3\n b a 3\nQSECTION wood\n a c 2\nENDATA"),
        mps("ENDATA", "QMATRIX\n a a 2\n a b 3\n b a 3\nQCMATRIX wood\n a c 2\nENDATA"),
        lp("+ 10", "+ 10 + [ 2 a^2 + 6 a * b ] / 2").replace("<= 9", "- [ -2 c*a ] <= 9"),
    ],
)
def test_quadratic_parts_have_their_formats_factors(text):
    value, misses = at(text, 2, 3, 5)
    assert value == 2**2 + 3 * 2 * 3 + (3 * 2 + 2 * 3 - 5 + 10)
    assert misses[0] == 2 * 2 * 5 + (2 + 2.5 * 3) - 9


def test_no_name_is_mistaken_for_a_word_of_the_formula_language():
    names = sorted({*FUNCTION_NAMES, *CONSTANTS, *KEYWORDS, *AWKWARD.split()})
    rows = "".join(f" L {name}\n" for name in names)
    columns = "".join(f" {name} cost {k + 1} {name} 1e5\n" for k, name in enumerate(names))
    text = f"ROWS\n N cost\n{rows}COLUMNS\n{columns}ENDATA"
    value, misses = at(text, *range(len(names)))
    assert value == sum(k * (k + 1) for k in range(len(names))) and misses == [1e5 * k for k in range(len(names))]
    spec = read(text).spec
    assert [spec["names"].get(each["name"], [each["name"]])[0] for each in spec["variables"]] == names


def test_rows_and_an_objective_with_no_terms_can_be_posted():
    spec = read("min\n obj:\nst\n empty: >= 1\n 0 <= 5\n 0 a >= -1\nend").spec
    assert read_spec(spec).constraints == ["empty: 0*a >= 1", "R2: 0*a <= 5", "R3: 0*a >= -1"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (mps("ENDATA", "SOS\n S1 SOS s 1\n a 1\nENDATA"), "Line 30: The model has SOS sets"),
        (mps("'INTORG'", "'SOSORG'"), "SOS sets"),
        (mps("ENDATA", "INDICATORS\n IF wood b 1\nENDATA"), "indicator constraints"),
        (mps(" UP bnd       a", " SC bnd       a"), "semi-continuous"),
        (mps(" N  gain", " N  gain 2 1 0 0"), "several objectives"),
        (mps("RANGES", "SCENARIOS"), 'no section "SCENARIOS"'),
        (mps("RANGES", " RANGE"), "Line 22"),
        (MPS + "QSECTION\n a a 1\nENDATA", "after ENDATA"),
        (mps("ENDATA", ""), "cut short"),
        (mps("a         mix ", "a         mixx"), 'Line 12: There is no row "mixx"'),
        (mps("bnd       c", "bnd       d"), 'no column "d"'),
        (mps("2.5", "2,5"), 'received "2,5"'),
        (mps("2.5", "nan"), 'received "nan"'),
        (mps("a         mix ", "a         wood"), 'two entries in "wood"'),
        (mps("rhs       mix", "other     mix"), "two sets"),
        (mps(" G  mix", " G  wood"), "declared twice"),
        (lp("End", "SOS\n s: S1:: a:1 b:2\nEnd"), "Line 15: The model has SOS sets"),
        (lp("End", "Semis\n a\nEnd"), "semi-continuous"),
        (lp("End", "General Constraints\n g: a = MAX ( b , c )\nEnd"), "general constraints"),
        (lp("link:", "link: b = 1 ->"), "indicator constraints"),
        (lp("Maximize", "Maximize multi-objectives"), "several objectives"),
        (lp("End", ""), "cut short"),
        (LP + "Bounds\n a <= 1", "follows End"),
        (lp("2.5 b", "2,5 b"), "Line 5"),
        (lp("+ 2.5 b", "b"), "Line 5"),
        (lp("<= 9", "<= 9 + c"), "every variable to the left"),
        (lp("<= 9", "<= c"), "every variable to the left"),
        (lp("3 a", "−a"), "Line 3"),
        (lp("+ 10", "+ a * b"), "Line 3"),
        (lp("+ 10", "+ [ a * b ]"), "/ 2"),
        (lp("<= 3", ">= 3"), "the same way"),
        (lp("a <= 4", "a >= inf"), "infinite"),
        (lp(" b", " bin"), "both a variable and the heading"),
        ("max: 3x + 2y;\nc1: x + y <= 4;", "lp_solve"),
        ("var x >= 0;", "source"),
        ('{"expression": "x"}', "JSON"),
        ("", "empty"),
        (b"PK\x03\x04", "ZIP"),
        (gzip.compress(MPS.encode())[:-20], "cut short"),
    ],
)
def test_what_cannot_be_read_or_stated_is_refused_by_name(content, words):
    with pytest.raises(SpecError, match=re.escape(words)):
        read(content)


@pytest.mark.parametrize("text", [MPS, LP], ids=["mps", "lp"])
@pytest.mark.parametrize(
    "limit", [{"max_variables": 2}, {"max_data_values": 8}, {"max_memory_bytes": 400}, {"max_formula_characters": 30}]
)
def test_a_limit_is_named(text, limit):
    with pytest.raises(SpecError, match=next(iter(limit))):
        read(gzip.compress(text.encode()), Limits(**limit))
