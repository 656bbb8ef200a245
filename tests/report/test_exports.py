"""Every export holds the whole answer, and the user's text stays text."""

import csv
import io
import zipfile

import pytest
from markdown_it import MarkdownIt
from python_calamine import CalamineWorkbook

from frogleap.report import exports, report_of
from frogleap.report.exports import FORMATS, export
from frogleap.spec import read_spec
from frogleap.tables import Options, read_table

SHIPPING = {
    "variables": [
        {"name": "ship", "shape": [2, 2], "lower": 0, "labels": [["Mill", "Yard"], ["Oslo", "Köln"]]},
        {"name": "wood", "choices": ["oak", "ash"]},
    ],
    "expression": "sum(sent) + wood",
    "definitions": {"sent": "sum(ship, axis=1)"},
    "constraints": ["supply: sum(ship, axis=1) <= 10", "ship[0, 0] == 1"],
}
FIT = {"fit": "y ~ a + b*t", "data": {"t": [0, 1, 2, 3, 4], "y": [2, 1, None, 9, 8]}}
TEXTS = ["=1+1", "+A1", "-A1", "@SUM(1)", "a;=1+1", "<b>x</b>", "[a](http://localhost/)", "a|b\n# c", "<r><t>x</t></r>"]


def report(spec, x, **conclusion):
    return report_of(read_spec(spec), x, {"verdict": "feasible", **conclusion})


def rows_in(content, form):
    """Of all tables, with numbers as numbers and without empty cells."""
    if form == "csv":
        rows = list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))
    elif form == "xlsx":
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        rows = [row for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python()]
    else:
        rows = []
        for token in MarkdownIt("commonmark").enable("table").parse(content.decode()):
            if token.type in ("tr_open", "heading_open"):
                rows.append([])
            elif token.type == "inline":
                assert {child.type for child in token.children} <= {"text"}
                rows[-1].append("".join(child.content for child in token.children))
    return [[number_or_text(cell) for cell in row if cell != ""] for row in rows]


def number_or_text(cell):
    try:
        return round(float(cell), 8)
    except ValueError:
        return cell


@pytest.mark.parametrize("form", FORMATS)
def test_arrays_are_grids_with_their_labels_and_a_choice_is_its_text(form):
    rows = rows_in(export(report(SHIPPING, [1, 2.5, 3, 7, 1]), form), form)
    grid = rows.index(["ship", "Oslo", "Köln"])
    assert rows[grid + 1 : grid + 3] == [["Mill", 1, 2.5], ["Yard", 3, 7]]
    assert all(row in rows for row in (["Verdict", "feasible"], ["Value", 14.5], ["wood", "ash"], [0, 3.5]))
    assert [10, "at most", 10, 0, "yes", "yes"] in [row[3:9] for row in rows]


@pytest.mark.parametrize("form", FORMATS)
def test_a_conflict_is_marked_with_its_mend(form):
    findings = {"conflict": [1], "mend": [{"constraint": 1, "element": 0, "change": -1}]}
    rows = rows_in(export(report(SHIPPING, [0, 0, 0, 0, 0], verdict="infeasible", findings=findings), form), form)
    assert [row[0] for row in rows if row[-2:] == ["yes", -1]] == [2]


@pytest.mark.parametrize("form", FORMATS)
def test_a_job_without_a_point_can_be_exported(form):
    assert ["Verdict", "none yet"] in rows_in(export(report(SHIPPING, None, verdict=None), form), form)


def test_the_fit_can_be_read_back_row_for_row():
    content = export(report(FIT, [1, 2]), "xlsx")
    assert read_table(content, Options(sheet="Fit")).data == {
        "Row": [1, 2, 4, 5],
        "t": [0, 1, 3, 4],
        "y": [2, 1, 9, 8],
        "Fitted": [1, 3, 7, 9],
        "Residual": [1, -2, 2, -1],
    }
    assert ["Name", "Value", "Standard error", "95% interval from", "95% interval to"] in [
        row[:5] for row in rows_in(content, "xlsx")
    ]


@pytest.mark.parametrize("form", FORMATS)
def test_text_stays_text(form):
    document = {
        "variables": [{"name": text, "value": -1} for text in TEXTS],
        "solution": {"=a <i>": [[1] * len(TEXTS)]},
        "labels": {"=a <i>": [["@row"], TEXTS]},
    }
    content = export(document, form)
    rows = rows_in(content, form)
    names = [row[0] for row in rows if row[1:] == [-1]]
    if form == "csv":
        cells = [part for row in rows for cell in row if isinstance(cell, str) for part in cell.split(";")]
        assert not any(cell.startswith(tuple("=+-@")) for cell in cells)
    if form == "xlsx":
        sheets = zipfile.ZipFile(io.BytesIO(content))
        assert not any(b"<f>" in sheets.read(name) or b"<hyperlink" in sheets.read(name) for name in sheets.namelist())
    assert [name.replace("'", "").split() for name in names] == [text.split() for text in TEXTS]


def test_rows_beyond_a_sheets_last_go_on_in_another(monkeypatch):
    monkeypatch.setattr(exports, "_SHEET_ROWS", 8)
    document = {"variables": [{"name": f"v{k}", "value": k} for k in range(20)]}
    assert rows_in(export(document, "xlsx"), "xlsx")[-20:] == [[f"v{k}", k] for k in range(20)]
