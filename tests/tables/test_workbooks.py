"""Workbooks give what their CSV files would, and a monstrous one gives a refusal."""

import gzip
import io
import zipfile
from datetime import date, datetime, time

import pytest
import xlsxwriter

from frogleap.errors import SpecError
from frogleap.tables import Options, read_table

ROWS = [["t", "y"], [0, 1.234], [1, 2.9], [2, 1e-7]]
DATA = {"t": [0, 1, 2], "y": [1.234, 2.9, 1e-7]}


def workbook(change=None, **sheets):
    saved = io.BytesIO()
    with xlsxwriter.Workbook(saved, {"default_date_format": "dd/mm/yyyy hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if change:
            change(book, sheet)
    return saved.getvalue()


def open_document(rows):
    saved = io.BytesIO()
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table")
    )
    body = f'<office:body><office:spreadsheet><table:table table:name="Run">{rows}</table:table></office:spreadsheet></office:body>'  # noqa: E501
    with zipfile.ZipFile(saved, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    return saved.getvalue()


def refusal_of(content, **arguments):
    with pytest.raises(SpecError) as caught:
        read_table(content, **arguments)
    return caught.value.errors[0]


def test_numbers_come_as_they_are_stored_and_rows_as_they_are_numbered():
    def fill(book, sheet):
        sheet.write("C3", "Trial 3")
        for number, row in enumerate([["k", "share", "y"], ["a", 0.125, 1.234], ["b", 0.5, 2.901]], start=4):
            sheet.write_row(number, 2, row, book.add_format({"num_format": "0%"}))
        sheet.write_formula("D8", "=SUM(D6:D7)", None, 0.625)
        sheet.write_formula("E8", "=SUM(E6:E7)", None, 4.135)

    table = read_table(workbook(fill, Run=[]))
    assert (table.data, table.labels) == ({"share": [0.125, 0.5], "y": [1.234, 2.901]}, {"k": ["a", "b"]})
    assert [(row.row, row.reason) for row in table.preview if row.reason] == [(3, "above the table"), (8, "total")]
    assert "decimal" not in " ".join(table.notes)


def test_dates_times_errors_typed_numbers_and_merged_labels():
    def fill(book, sheet):
        sheet.merge_range("A2:A3", "north")
        sheet.write_formula("E3", "=1/0", None, "#DIV/0!")
        for row, clock in enumerate([time(8), time(8, 0, 30), time(9)], start=1):
            sheet.write_datetime(row, 2, clock, book.add_format({"num_format": "hh:mm:ss"}))

    rows = [
        ["site", "day", "clock", "stamp", "y"],
        ["", date(2024, 1, 2), "", datetime(2024, 1, 2), 1.5],
        ["", date(2024, 2, 1), "", datetime(2024, 1, 2, 0, 1), ""],
        ["south", date(2024, 2, 3), "", datetime(2024, 1, 3), "2,5"],
    ]
    table = read_table(workbook(fill, Run=rows))
    assert table.data == {"day": [0, 30, 32], "clock": [0, 30, 3600], "stamp": [0, 60, 86400], "y": [1.5, None, 2.5]}
    assert (table.labels, table.origins["day"]) == ({"site": ["north", "north", "south"]}, "2024-01-02")


def test_the_first_sheet_with_a_table_is_read_unless_another_is_asked_for():
    content = workbook(Cover=[["Trials"], ["Version", 2]], Run=ROWS, Costs=[["c"], [7]])
    table = read_table(content)
    assert (table.data, table.sheet, table.sheets) == (DATA, "Run", ["Cover", "Run", "Costs"])
    assert "Cover, Costs" in " ".join(table.notes)
    assert [read_table(content, Options(sheet=sheet)).data for sheet in ("costs", 3)] == [{"c": [7]}] * 2
    error = refusal_of(content, options=Options(sheet="Cost"))
    assert (error.field, 'Did you mean "Costs"' in error.message) == ("sheet", True)


def test_reads_an_open_document_and_a_gzipped_file():
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'.format
    rows = "".join(f"<table:table-row>{cell(t)}{cell(y)}</table:table-row>" for t, y in ROWS[1:])
    assert list(read_table(open_document(rows)).data.values()) == list(DATA.values())
    assert read_table(gzip.compress(b"t,y\n0,1.234\n1,2.9\n2,1e-7\n")).data == DATA


def test_the_limit_applies_to_the_unpacked_size():
    long = [["t", "y"], *[[1, 2]] * 2_000]
    for content in (workbook(Run=long), gzip.compress(b"1,2\n" * 20_000)):
        assert len(content) < 50_000
        assert "when unpacked" in refusal_of(content, most_unpacked_bytes=50_000).message


def test_a_text_that_many_cells_share_counts_each_time():
    assert "too large" in refusal_of(workbook(Run=[[1, "x" * 30_000]] * 100), most_unpacked_bytes=10**6).message


def test_a_stray_cell_in_the_far_corner_ends_the_reader_and_not_us():
    assert "stray cell" in refusal_of(workbook(lambda book, sheet: sheet.write("XFD1048576", 1), Run=ROWS)).message


@pytest.mark.parametrize(
    "content", [workbook(Run=ROWS)[:-200], b"\xd0\xcf\x11\xe0" + bytes(600), b"\x1f\x8b\x08"], ids=len
)
def test_a_damaged_file_is_called_damaged(content):
    assert "damaged" in refusal_of(content).message
