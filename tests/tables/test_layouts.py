# ruff: noqa: E501
"""The table is found among titles, details and remarks, however its columns are set apart."""

import pytest

from frogleap.tables import Options, read_table

Y = [1.5, 2.7, 4.1]
PLAIN = "t,y\n0,1.5\n1,2.7\n2,4.1\n"
REPORT = """Lab report 12
Samples:  3 (lines 9 to 11)

         Start     Estimate     Error
  a =    500       2.38E+02     2.7E+00
  b =    0.01      5.50E-04     7.2E-06

Data:   t         y
      0.0E0     1.5E0
      1.0E0     2.7E0
      2.0E0     4.1E0
"""
WITH_NAMES = {
    "details straight above": "Device,Logger\nRate,100\nGain,2\n" + PLAIN,
    "more details than data": "".join(f"Setting {name},{k}\n" for k, name in enumerate("ABCDEFGHIJ")) + "\n" + PLAIN,
    "details below": PLAIN + "\nOperator,Ann\nGain,2\n",
    "numbers among the details below": PLAIN + "\nGain,2\nRate,100\nOffset,0.5\nRange,10\n",
    "details straight below": PLAIN + "Gain,2\nEnd of file\n",
    "wide details below": PLAIN + "\nLimits,1,2,3\n",
    "details to the right": "t,y,,Operator,Ann\n0,1.5,,Gain,5\n1,2.7,,Mode,fast\n2,4.1,,,\n",
    "details to the right, without a header": "t,y,,,\n0,1.5,,Gain,5\n1,2.7,,Rate,100\n2,4.1,,Range,3\n,,,Offset,1\n",
    "ragged details to the right": "t,y\n0,1.5,,Gain:,5\n1,2.7\n2,4.1\n",
    "details to the left": "Model,X1,,t,y\nGain,5,,0,1.5\nMode,fast,,1,2.7\n,,,2,4.1\n",
    "a remark to the right": "t,y\n0,1.5\n1,2.7,checked twice\n2,4.1\n",
    "a remark among the data": "t,y\n0,1.5\nsensor was moved\n1,2.7\n2,4.1\n",
    "a count of rows": PLAIN + "(3 rows)\n",
    "a second table": PLAIN + "\npeak,area\n7,8\n",
    "a second table straight below": PLAIN + "peak,area\n7,8\n",
    "sections": "[Header]\nVersion,2\n[Data]\n" + PLAIN + "[End]\n",
    "pages": "Log,page\nt,y\ns,V\n0,1.5\n\nLog,page\nt,y\ns,V\n1,2.7\n2,4.1\n",
    "a logger's four header rows": '"TOA5","site","CR1000"\n"t","y"\n"TS","degC"\n"","Avg"\n0,1.5\n1,2.7\n2,4.1\n',
    "groups above the names": "Input,Output\n" + PLAIN,
    "moved down and right": ",,\n,Trial 3,\n,,\n,t,y\n,0,1.5\n,1,2.7\n,2,4.1\n",
    "a report": REPORT,
    "aligned with a rule": "t     y\n----  ----\n0     1.5\n1     2.7\n2     4.1\n",
    "aligned with decimal commas": "t     y\n0,0   1,5\n1,0   2,7\n2,0   4,1\n",
    "aligned by tabs": "t\t\ty\n0\t1.5\n1\t\t2.7\n2\t4.1\n",
    "aligned under a comment": "# run 4\n#  t    y\n   0  1.5\n   1  2.7\n   2  4.1\n",
    "aligned labels with spaces": "city         t    y\nNew York     0  1.5\nRome         1  2.7\nLa Paz Sur   2  4.1\n",
    "aligned labels with numbers": "run     t    y\nRun 1   0  1.5\nRun 2   1  2.7\nRun 3   2  4.1\n",
    "aligned with a total": "k    t    y\na    0  1.5\nb    1  2.7\nc    2  4.1\n     3  8.3\n",
    "rows in quotes": '"t,y"\n"0,1.5"\n"1,2.7"\n"2,4.1"\n',
    "a unit of 1": "t,y\n1,mg/L\n0,1.5\n1,2.7\n2,4.1\n",
    "a statistic that is named beside": PLAIN + "1,2.77,mean\n",
    "single spaces": "t y\n0 1.5\n1 2.7\n2 4.1\n",
    "a database's shell": "+---+-----+\n| t | y   |\n+---+-----+\n| 0 | 1.5 |\n| 1 | 2.7 |\n| 2 | 4.1 |\n+---+-----+\n3 rows in set\n",
    "R's write.table": '"t" "y"\n"1" 0 1.5\n"2" 1 2.7\n"3" 2 4.1\n',
    "R's write.table with commas": '"t","y"\n"4",0,1.5\n"7",1,2.7\n"9",2,4.1\n',
    "R's write.table with tabs": "t\ty\ngeneA\t0\t1.5\ngeneB\t1\t2.7\ngeneC\t2\t4.1\n",
    "R's write.csv": '"","t","y"\n"1",0,1.5\n"2",1,2.7\n"3",2,4.1\n',
    "R's print": "  t   y\n1 0 1.5\n2 1 2.7\n3 2 4.1\n",
    "R's print with names": "           t   y\nMazda RX4  0 1.5\nDatsun 710 1 2.7\nValiant    2 4.1\n",
    "headings of groups": "k,t,y\nNorth,,\na,0,1.5\nb,1,2.7\n,,\nSouth,,\nc,2,4.1\n",
    "labels like comments": "k,t,y\n#1,0,1.5\n#2,1,2.7\n#3,2,4.1\n",
    "lists in a label": "tags,t,y\n1;2;3,0,1.5\n4;5;6,1,2.7\n7;8;9,2,4.1\n",
    "semicolons in a title": "Messung; Reihe 2\n" + PLAIN,
    "commas in a title": "Messung 1, 2, 3\n" + PLAIN.replace(",", ";").replace(".", ","),
}  # fmt: skip
WITHOUT_NAMES = {
    "a spectrometer": "TITLE,x\nXUNITS,NM\nNPOINTS,3\nXYDATA\n0,1.5\n1,2.7\n2,4.1\n\n##### More\nBand width,2\nSpeed,400\n",
    "a spectrometer's words": "TITLE,x\nXUNITS,NM\nYUNITS,ABS\nXYDATA\n0,1.5\n1,2.7\n2,4.1\n",
    "an oscilloscope": "Record Length,3,,0,1.5,\nSource,CH1,,1,2.7,\n,,,2,4.1,\n",
    "a count above": "3\n0 1.5\n1 2.7\n2 4.1\n",
    "details over a gap": "Instrument,UV\nSlit,2\nRange,400,500\n\n0,1.5\n1,2.7\n2,4.1\n",
    "details only": "Rate,100\nGain,2\n0,1.5\n1,2.7\n2,4.1\n",
    "keys and values": "##TITLE=run\n##NPOINTS=3\n0 1.5\n1 2.7\n2 4.1\n##END=\n",
    "markers": "Integration time: 100\n>>>>>Begin Data<<<<<\n0\t1.5\n1\t2.7\n2\t4.1\n>>>>>End Data<<<<<\n",
}  # fmt: skip


def read(text, **options):
    return read_table(text.encode(), Options(**options))


@pytest.mark.parametrize("form", WITH_NAMES)
def test_finds_the_table_and_its_header(form):
    data = read(WITH_NAMES[form]).data
    data.pop("column_1", None)  # the numbers of rows
    assert data == {"t": [0, 1, 2], "y": Y}


@pytest.mark.parametrize("form", WITHOUT_NAMES)
def test_finds_a_table_that_has_no_header(form):
    table = read(WITHOUT_NAMES[form])
    assert list(table.data.values()) == [[0, 1, 2], Y]
    assert not any(column.header for column in table.columns)


@pytest.mark.parametrize(
    ("text", "headers"),
    [
        ("Land,2020,2021\nA,1.5,2\nB,2.7,3\n", ["2020", "2021"]),
        ("Land,2020\nA,1500\nB,2700\n", ["2020"]),
        ("2019,2020\n1.5,2\n2.7,3\n", ["2019", "2020"]),
        ("Source,Census,\nUpdated,2024,\n\nLand,2020,2021\nA,1.5,2\nB,2.7,3\n", ["2020", "2021"]),
        (",Year,\nLand,2021,2020\nA,1.5,2\nB,2.7,3\n", ["2021", "2020"]),
        ("Land,2020,2021,Change\nA,1.5,2,0.5\nB,2.7,3,0.3\n", ["2020", "2021", "Change"]),
        ("Land    2020   2021\nA        1.5      2\nB        2.7      3\n", ["2020", "2021"]),
        ("site,2024-01,2024-02\nA,1.5,2\nB,2.7,3\n", ["2024-01", "2024-02"]),
        ("site,1,2,3\nA,1.5,2,7\nB,2.7,3,1\n", ["1", "2", "3"]),
        (",0,1\n0,1.5,2\n1,2.7,3\n", ["", "0", "1"]),
        ("nm,400,500\n1,1.5,2\n2,2.7,3\n", ["nm", "400", "500"]),
        ("well,1 h,2 h\nA,1.5,2\nB,2.7,3\n", ["1 h", "2 h"]),
        ("sample,Na,K\nA,1.5,2\nB,2.7,3\n", ["Na", "K"]),
        ("#,y\n1,1.5\n2,2.7\n", ["#", "y"]),
        (",Before,,After,\nk,x,y,x,y\nA,1,2,3,4\nB,5,6,7,9\n", ["Before x", "Before y", "After x", "After y"]),
        ("t,Probe,\n,in,out\n1,1.5,2\n2,2.7,3\n", ["t", "Probe in", "Probe out"]),
        ("Time (s)   Temp (C)\n0.0        20.1\n1.0        22.9\n", ["Time (s)", "Temp (C)"]),
        ("Time (s) Temp (C)\n0.0 20.1\n1.0 22.9\n", ["Time (s)", "Temp (C)"]),
        ("Flow rate Head loss\n      1.0      20.1\n      2.0      22.9\n", ["Flow rate", "Head loss"]),
        ("温度　圧力\n1.0　20.1\n2.0　22.9\n", ["温度", "圧力"]),
        ("Land,1990,2000\nOslo,1950,2010\nRome,1800,1900\n", ["1990", "2000"]),
        ("conc,0.1,0.5,2\nA,11,25,31\nB,12,28,33\n", ["0.1", "0.5", "2"]),
        ("plant,1,2\nMill,4,6\nYard,5,3\n", ["1", "2"]),
        ("Rate,100\nGain,5\nOffset,3\nRange,4\n\nname,y\nAnn,1\nBo,2\n", ["y"]),
        ("Rate,100\nGain,5\nOffset,3\nname,y\nAnn,1\nBo,2\n", ["y"]),
        ("stamp y\n2024-01-01 10:00:00 20.1\n2024-01-01 10:00:30 22.9\n", ["stamp", "y"]),
        ("A,1990,2010\nB,1985,2001\n", ["", ""]),
    ],
)
def test_headers_may_be_numbers_or_hold_spaces_or_take_two_rows(text, headers):
    table = read(text)
    assert ([column.header for column in table.columns], table.rows) == (headers, 2)


def test_a_small_table_beside_another_is_read_with_gaps():
    table = read("good,profit,,store,room\na,3,,x,40\nb,5,,y,25\nc,4,,,\nd,9,,,\n")
    assert table.data == {"profit": [3, 5, 4, 9], "room": [40, 25, None, None]}


def test_another_table_in_the_file_is_mentioned_and_can_be_asked_for():
    text = "a,b\n1,2\n3,5\n\n" + PLAIN
    assert "set `header_row`" in " ".join(read(text).notes)
    assert read(text, header_row=1).data == {"a": [1, 3], "b": [2, 5]}


def test_the_preview_shows_each_row_with_its_part():
    table = read("Trial 3\nk,y\n,kg\nA,1.5\nB,\nC,2.7\nTotal,4.2\nSource: the lab\n", gaps="drop")
    assert [(row.row, row.reason or row.role, row.cells[-1]) for row in table.preview] == [
        (1, "above the table", "Trial 3"),
        (2, "header", "y"),
        (3, "units", "kg"),
        (4, "data", "1.5"),
        (5, "gap", "B"),
        (6, "data", "2.7"),
        (7, "total", "4.2"),
        (8, "below the table", "Source: the lab"),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "4,6,9\n5,3,7\n",
        "from/to,North,South,East\nMill,4,6,9\nYard,5,3,7\n",
        ",1,2,3\n1,4,6,9\n2,5,3,7\n",
        ",0,1,2\n0,4,6,9\n1,5,3,7\n",
        "T\\p,10,20,50\n300,4,6,9\n350,5,3,7\n",
        "job,M1,M2,M3\n1,4,6,9\n2,5,3,7\n",
        '"","a","b","c"\n"1",4,6,9\n"2",5,3,7\n',
        "k,a,b,c,Total\nx,4,6,9,19\ny,5,3,7,15\nTotal,9,9,16,34\n",
        "k,a,b,c,\nx,4,6,9,19\ny,5,3,7,15\n,9,9,16,34\n",
        "day,a,b,c\n2024-01-01,4,6,9\n2024-01-02,5,3,7\n",
        "      a  b  c\nMill  4  6  9\nYard  5  3  7\n",
    ],
)
def test_a_matrix_is_the_block_of_numbers_without_its_margins(text):
    assert read(text, matrix="cost").data == {"cost": [[4, 6, 9], [5, 3, 7]]}


def test_a_matrix_keeps_its_labels_and_gaps():
    table = read(",Oslo,Rome,Bern\nOslo,-,20,14\nRome,20,-,7\nBern,14,7,-\n", matrix="d")
    assert table.data == {"d": [[None, 20, 14], [20, None, 7], [14, 7, None]]}
    assert (
        table.labels
        == {"column_1": [column.header for column in table.columns]}
        == {"column_1": ["Oslo", "Rome", "Bern"]}
    )


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (",A,B,C\nA,,2,3\nB,,,4\nC,,,\n", [[None, 2, 3], [None, None, 4], [None, None, None]]),
        (",A,B,C\nA,0,,\nB,2,0,\nC,3,4,0\n", [[0, None, None], [2, 0, None], [3, 4, 0]]),
    ],
)
def test_half_a_matrix_keeps_its_shape(text, rows):
    assert read(text, matrix="d").data == {"d": rows}
