import csv
import io

import pytest
from markdown_it import MarkdownIt

from frogleap.comparison.tables import as_csv, as_latex, as_markdown, short_number
from tests.comparison.reports import report

TABLE = [[[1e-27, 3e-27, 2e-27], [5, 6, 7]], [[4, 5, None], [-1, -2, -3]]]
PAIR = [[[1, 2], [3, 4]]]


def test_markdown_has_the_papers_form():
    assert as_markdown(report(TABLE)).splitlines()[:7] == [
        "| Problem | a0 | a1 |",
        "| --- | ---: | ---: |",
        "| p0 | **2.00e-27** ± 1.00e-27 | 6 ± 1 + |",
        "| p1 | 4.5 ± 0.7071 (2 of 3 feasible) | **-2** ± 1 = |",
        "| Wins/ties/losses, t test |  | 1/1/0 |",
        "| Wins/ties/losses, Mann-Whitney |  | 0/2/0 |",
        "| Mean rank | 1.50 | 1.50 |",
    ]


def test_latex_sets_numbers_as_mathematics():
    lines = as_latex(report(TABLE)).splitlines()
    assert (lines[1], lines[-1]) == (r"\begin{tabular}{lrr}", r"\end{tabular}")
    assert r"p0 & {\boldmath $2.00 \times 10^{-27}$} $\pm$ $1.00 \times 10^{-27}$ & $6$ $\pm$ $1$ $+$ \\" in lines


def test_csv_keeps_every_digit_and_the_sign():
    rows = list(csv.DictReader(io.StringIO(as_csv(report([[[0.1 + 0.2, 1e-300], [-1, -2]]])))))
    assert (rows[0]["worst"], rows[0]["best"], rows[0]["verdict"]) == ("0.30000000000000004", "1e-300", "")
    assert (rows[1]["mean"], rows[1]["verdict"]) == ("-1.5", "tie")


@pytest.mark.parametrize(
    ("label", "cell"),
    [
        *((label, f"'{label}") for label in ("=1+1", "+1", "-1", "@SUM(A1)", " =1", '"=1"')),
        ("a;=1+1", "a;'=1+1"),
        ('gc-sfla, "box"', 'gc-sfla, "box"'),
    ],
)
def test_a_label_is_never_a_spreadsheet_formula(label, cell):
    assert list(csv.reader(io.StringIO(as_csv(report(PAIR, label=label)))))[1][:2] == [cell, cell]


@pytest.mark.parametrize("label", ["a|b", r"a\|b", "<b>x</b>", "*a* _b_ `c` ~~d~~", "![a](b)", "&lt;", "a\\"])
def test_a_label_reads_as_typed_in_markdown(label):
    tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(as_markdown(report(PAIR, label=label)))
    cells = [token.children for token in tokens if token.type == "inline"]
    for cell in cells[1], cells[3]:
        assert [(child.type, child.content) for child in cell] == [("text", label)]


def test_a_label_is_never_a_latex_command():
    row = as_latex(report(PAIR, label=r"[\input{x}] 5% & $a_b^c$ #~")).splitlines()[5]
    assert row.startswith(r"{[}\textbackslash{}input\{x\}{]} 5\% \& \$a\_b\textasciicircum{}c\$ \#\textasciitilde{} & ")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.0, "0"),
        (1e-300, "1.00e-300"),
        (0.012345, "0.01235"),
        (-17963.8312, "-17963.83"),
        (2000, "2000"),
        (3e8, "3.00e8"),
    ],
)
def test_numbers_are_short(value, text):
    assert short_number(value) == text
