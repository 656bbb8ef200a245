"""A file as people save it gives the same numbers as a clean one."""

import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frogleap.tables import Options, read_table
from tests.formula.trying import value_of

CLEAN = "t,y\n0,1.5\n10,-2.25\n20,1200.5\n"
DATA = {"t": [0, 10, 20], "y": [1.5, -2.25, 1200.5]}
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "clean": CLEAN,
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.strip(),
    "dos ending": CLEAN + "\x1a",
    "semicolons and decimal commas": SEMICOLONS,
    "semicolons and decimal points": CLEAN.replace(",", ";"),
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": SEMICOLONS.replace(";", "\t"),
    "aligned by spaces": "t        y\n 0     1.5\n10   -2.25\n20  1200.5\n",
    "spaces after commas": CLEAN.replace(",", ", "),
    "stated delimiter": "sep=;\n" + SEMICOLONS,
    "markdown": "| t | y |\n|---|---|\n| 0 | 1.5 |\n| 10 | -2.25 |\n| 20 | 1200.5 |\n",
    "all quoted": '"t","y"\n"0","1,5"\n"10","-2,25"\n"20","1200,5"\n',
    "thousands": 't,y\n0,1.5\n10,-2.25\n20,"1,200.5"\n',
    "european thousands": "t;y\n0;1,5\n10;−2,25\n20;1.200,5\n",
    "spaced thousands": "t;y\n0;1,5\n10;-2,25\n20;1\u202f200,5\n",
    "accounts": 't,y\n0,$1.50\n10,($2.25)\n20,"$1,200.50"\n',
    "exponents": "t,y\n0,+15e-1\n1E1,-2.25D0\n20,1.2005E+03\n",
    "title": "Run 5, March 2024\n" + CLEAN,
    "padded title": "Tank 4;\n;\n" + SEMICOLONS,
    "details": "Device,Logger\nRate,100\n\n" + CLEAN,
    "comments": "# exported\n" + CLEAN + "# end\n",
    "header in a comment": "# " + CLEAN,
    "units": CLEAN.replace("y\n", "y\ns,m/s\n"),
    "no units": CLEAN.replace("y\n", "y\n-,-\n"),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,\n\n"),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "repeated header": CLEAN.replace("20,1", "t,y\n20,1"),
    "totals": CLEAN + "Total,1199.75\nSource: the lab\n",
    "text columns": 'day,t,note,y\nMay 5,0,"a, ""b""",1.5\nMay 6,10,"two\nlines",-2.25\nMay 7,20,,1200.5\n',
}


@pytest.mark.parametrize("form", SAVED)
def test_gives_the_numbers_of_the_clean_file(form):
    assert read_table(SAVED[form].encode()).data == DATA


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *((encoding, "Füllhöhe") for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        ("cp1251", "Температура"),
        ("shift_jis", "測定した温度"),
    ],
)
def test_finds_the_encoding(encoding, name):
    assert read_table(SEMICOLONS.replace("y", name).encode(encoding)).data == {"t": DATA["t"], name: DATA["y"]}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("t,Höhe\n1,2\n".encode("cp1252"), "cp1252"),
        (SAVED["title"].encode(), "Row 2 was taken for the header"),
        (SAVED["units"].encode(), "Row 2 was taken for units"),
        (SAVED["totals"].encode(), 'Row 5 ("Total") was taken for a total'),
        (b"1,2\n3,4\n", "No header"),
        (b"y\n1\n\n2\n", "Row 3 has no number"),
        (b'y\n""\n1\n2\n', "Row 2 has no number"),
        (b"a;b\n1,5;1.234\n", "read as 1234"),
        (b"share\n5%\n", "divided by 100"),
    ],
)
def test_says_what_it_assumed_or_left_out(content, words):
    assert words in " ".join(read_table(content).notes)


def test_a_clean_file_needs_no_notes_and_text_columns_are_listed():
    table = read_table(SAVED["text columns"].encode())
    assert (table.notes, [column.header for column in table.skipped]) == ([], ["day", "note"])


def test_one_name_above_decimal_commas_is_one_column():
    assert read_table(b"level\n1,5\n2,25\n").data == {"level": [1.5, 2.25]}


def test_every_header_gets_its_own_name_that_formulas_can_use():
    headers = ["Time (s)", "Time [s]", "Time_s_2", "yield %", "in", "2nd run", "", "CO₂", "=cmd()"]
    table = read_table(f"{','.join(headers)}\n{','.join('1' * 9)}\n".encode())
    names = ["Time_s", "Time_s_3", "Time_s_2", "yield_percent", "in_", "column_2nd_run", "column_7", "CO2", "cmd"]
    assert [(column.header, column.name) for column in table.columns] == list(zip(headers, names, strict=True))
    assert value_of(" + ".join(names), data=table.data) == 9


@pytest.mark.parametrize(
    ("content", "options", "data"),
    [
        (b"t;y\n1;1.234\n", {"decimal": "comma"}, {"t": [1], "y": [1234]}),
        (b"t;y\n1;1.234\n", {"decimal": "point"}, {"t": [1], "y": [1.234]}),
        (b"site,2020\nA,4\n", {"header_row": 1}, {"column_2020": [4]}),
        (b"level, m\n1,5\n", {"delimiter": "semicolon"}, {"level_m": [1.5]}),
        ("żar\n1\n".encode("cp1250"), {"encoding": "cp1250"}, {"żar": [1]}),
        (b"Time (s),y\n1,\n2,3\n", {"columns": ["time (s)"]}, {"Time_s": [1, 2]}),
    ],
)
def test_an_option_settles_what_the_file_cannot(content, options, data):
    assert read_table(content, Options(**options)).data == data


@settings(max_examples=200, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2), min_size=1, max_size=6),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("|", ".")]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_any_numbers_come_back_to_the_bit(rows, marks, quoting, encoding):
    saved = io.StringIO()
    cells = [[repr(number).replace(".", marks[1]) for number in row] for row in rows]
    csv.writer(saved, delimiter=marks[0], quoting=quoting).writerows([["a", "b"], *cells])
    assert list(zip(*read_table(saved.getvalue().encode(encoding)).data.values(), strict=True)) == rows
