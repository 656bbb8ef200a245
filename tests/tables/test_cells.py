"""Numbers, gaps, dates and times as they are written."""

import pytest

from frogleap.tables import Options, read_table


def column(*cells, delimiter=";", **options):
    lines = [f"t{delimiter}y", *(f'{index}{delimiter}"{cell}"' for index, cell in enumerate(cells))]
    table = read_table("\n".join(lines).encode(), Options(**options))
    return table.data.get("y"), " ".join(table.notes)


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        ([" $1,100.00 ", " $-   ", " $(5.20)", "-$7.00"], [1100, 0, -5.2, -7]),
        (["1.100,00 €", " -   € ", "-5,20 €"], [1100, 0, -5.2]),
        (["$12.50", "7.25", "3.00"], [12.5, 7.25, 3]),
        (["R$ 1.234,50", "R$ 2,00"], [1234.5, 2]),
        (["CHF 1'200.50", "CHF 12.-"], [1200.5, 12]),
        (["12,34,567.5", "1,00,000"], [1234567.5, 100000]),
        (["1.5×10³", "2 x 10^-2"], [1500, 0.02]),
        (["5kg", "7.5kg"], [5, 7.5]),
        (["1200円", "３００円"], [1200, 300]),
        (["١٢٫٥", "٧"], [12.5, 7]),
    ],
)
def test_reads_numbers_as_they_are_formatted(cells, numbers):
    assert column(*cells)[0] == numbers


@pytest.mark.parametrize(
    "cell",
    [
        "",
        "NA",
        "NaN",
        "-inf",
        "#DIV/0!",
        "#WERT!",
        "#Н/Д",
        "<0.1",
        "> 100",
        "-",
        "k.A.",
        "oops",
        "about 3",
        "10²",
        "5%",
    ],
)
@pytest.mark.parametrize("index", [0, 1, 3])
def test_a_cell_without_a_number_is_a_gap_that_the_notes_name(cell, index):
    cells, numbers = ["1.5", "2.5", "7.5", "9.5"], [1.5, 2.5, 7.5, 9.5]
    cells[index], numbers[index] = cell, None
    read, notes = column(*cells)
    assert read == numbers
    assert f"gap in row {index + 2}" in notes and cell in notes


@pytest.mark.parametrize(
    ("text", "y"),
    [
        ("k,y\nA,\nB,2\nC,5\n", [None, 2, 5]),
        ("k,y\nA,1\nB,broken\nC,3\nD,7\n", [1, None, 3, 7]),
        ("k,y\nAnn,1\nBo,2\nCy,\n", [1, 2, None]),
        ("k,x,y\nAnn,1,2\nBo,err,err\nCy,3,4\nDi,5,7\n", [2, None, 4, 7]),
        ("t,y\nNA,1\n1,2\nNA,5\n", [1, 2, 5]),
        ("t,y\n0,1\n1,2\n2\n", [1, 2, None]),
        ("t,y\n0,<0.1\n1,<0.1\n2,<0.1\n3,0.4\n", [None, None, None, 0.4]),
        ("y\n1\nNA\n3\n", [1, None, 3]),
        ("t    y    z\n0  1.5    7\n1         8\n2  4.1     \n", [1.5, None, 4.1]),
        ("t    y    z\n0         7\n1         8\n2         3\n3  4.1    5\n", [None, None, None, 4.1]),
        ("t y\n0 1.5\n1 NA\n2 4.1\n", [1.5, None, 4.1]),
    ],
)
def test_a_gap_keeps_its_row_and_its_column(text, y):
    assert read_table(text.encode()).data["y"] == y


def test_dropping_gaps_heeds_only_the_chosen_columns_and_keeps_labels_in_step():
    content = b"k,x,y,spare\na,1,2,\nb,,3,1\nc,5,9,\n"
    table = read_table(content, Options(gaps="drop", columns=["x", "y"]))
    assert (table.data, table.labels) == ({"x": [1, 5], "y": [2, 9]}, {"k": ["a", "c"]})


@pytest.mark.parametrize(
    ("cells", "delimiter", "numbers"),
    [
        (["950", "2.900"], "\t", [950, 2900]),
        (["950", "2.900"], ";", [950, 2900]),
        (["950", "2.900"], ",", [950, 2.9]),
        (["1.234", "2.901"], "\t", [1.234, 2.901]),
        (["1,234", "2,901"], ";", [1.234, 2.901]),
        (["1,234", "2,901"], ",", [1234, 2901]),
        (["$1,234", "$2,901"], "\t", [1234, 2901]),
    ],
)
def test_a_mark_that_could_be_either_is_said_aloud(cells, delimiter, numbers):
    read, notes = column(*cells, delimiter=delimiter)
    assert (read, "set `decimal`" in notes) == (numbers, True)


def test_says_what_may_not_be_the_number_that_it_seems():
    assert "If it marks a gap" in column("3", "-999", "5")[1]
    assert "If it holds dates" in column("20240131", "20240201")[1]
    assert read_table(b"Monat;y\n12.2023;1\n02.2024;2\n").data["Monat"] == [0, 62]
    assert read_table(b"Datum,y\n20240131,1\n20240201,2\n").data["Datum"] == [0, 1]


def test_a_column_of_mixed_units_is_left_out_with_a_note():
    read, notes = column("5 kg", "300 g")
    assert (read, "another unit" in notes) == (None, True)


@pytest.mark.parametrize(
    "cells",
    [
        ("2024-02-28", "2024-03-01"),
        ("2024/2/28", "2024/3/1"),
        ("28.02.2024", "01.03.2024"),
        ("28.02.24", "01.03.24"),
        ("28/02/2024", "01/03/2024"),
        ("2/28/24", "3/1/24"),
        ("28-Feb-24", "1-Mar-24"),
        ("28FEB2024", "01MAR2024"),
        ("Feb 28, 2024", "March 1st, 2024"),
        ("Wednesday, February 28, 2024", "Friday, March 1, 2024"),
        ("Mi, 28.02.2024", "Fr, 01.03.2024"),
        ("28. Februar 2024", "1. März 2024"),
        ("28 févr. 2024", "1er mars 2024"),
        ("28 de febrero de 2024", "1 de marzo de 2024"),
        ("28 февраля 2024 г.", "1 марта 2024 г."),
        ("2024年2月28日", "2024年3月1日"),
        ("2024. 2. 28.", "2024. 3. 1."),
        ("2024-02-28 00:00:00", "2024-03-01T00:00:00Z"),
    ],
    ids=lambda cells: cells[0],
)
def test_dates_count_days_from_the_earliest(cells):
    read, notes = column(*reversed(cells))
    assert (read, "count days from 2024-02-28" in notes, "either" in notes) == ([2, 0], True, False)


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["2024-01", "2024-03"], [0, 60]),
        (["Jan 2024", "Mar 2024"], [0, 60]),
        (["10.30.00", "10.30.45", "10.31.30"], [0, 45, 90]),
        (["08:00:00", "08:00:30.5"], [0, 30.5]),
        (["11:30 AM", "12:00 PM", "1:00 PM"], [0, 1800, 5400]),
        (["00:59.5", "01:00.0"], [0, 0.5]),
        (["23:00:00", "25:00:00"], [0, 7200]),
        (["23:59:30", "00:00:00", "00:00:30"], [0, 30, 60]),
        (["17:00:00", "09:00:00", "12:00:00"], [28800, 0, 10800]),
        (["2024-01-01 23:59:00", "2024-01-02 00:00:30"], [0, 90]),
        (["2024-03-31T01:30:00+01:00", "2024-03-31T03:30:00+02:00"], [0, 3600]),
        (["Mon Jan 15 10:00:00 2024", "Mon Jan 15 10:00:05 2024"], [0, 5]),
    ],
)
def test_months_count_days_and_times_count_seconds(cells, numbers):
    assert column(*cells)[0] == numbers


@pytest.mark.parametrize(
    ("cells", "delimiter", "days"),
    [
        (["01/02/2024", "01/03/2024"], ",", [0, 1]),
        (["01/02/2024", "01/03/2024"], ";", [0, 29]),
        (["01.02.2024", "01.03.2024"], ",", [0, 29]),
        (["01/02/2024", "02/02/2024", "03/02/2024"], ",", [0, 1, 2]),
        (["24-01-05", "24-01-06", "24-01-09"], ",", [0, 1, 4]),
        (["13/01/24", "14/01/24"], ",", [0, 1]),
        (["11/01/2024", "12/01/2024", "01/02/2024"], ",", [0, 1, 21]),
    ],
)
def test_day_and_month_that_could_be_either_are_said_aloud(cells, delimiter, days):
    read, notes = column(*cells, delimiter=delimiter)
    assert (read, "set `dates`" in notes) == (days, True)


def test_the_order_of_day_and_month_can_be_stated_but_not_mixed():
    assert column("01/02/2024", "01/03/2024", dates="month_first")[0] == [0, 1]
    read, notes = column("13/01/2024", "01/14/2024")
    assert (read, "one way" in notes) == (None, True)


def test_a_missing_date_gives_no_null_to_a_program_that_has_not_asked_for_gaps():
    cells = ("2024-01-01", "", "2024-01-04")
    assert column(*cells)[0] is None
    assert column(*cells, gaps="keep")[0] == [0, None, 3]
