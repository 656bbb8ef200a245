"""A file that cannot be read for certain is refused, with the row and the cause."""

import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frogleap.errors import SpecError
from frogleap.limits import Limits
from frogleap.tables import Options, read_table


def refusal_of(content, **options):
    with pytest.raises(SpecError) as caught:
        read_table(content, Options(**options))
    return caught.value.errors[0]


@pytest.mark.parametrize("cell", ["NaN", "inf", "n/a", "#DIV/0!", "about 3", "<0.5", "1.2.3", "10²", "1e999"])
@pytest.mark.parametrize("row", [2, 4])
def test_a_cell_that_is_no_number_is_named_if_gaps_are_refused(cell, row):
    lines = ["t,y", "1,2", "3,4", "5,6"]
    lines[row - 1] = f"7,{cell}"
    error = refusal_of("\n".join(lines).encode(), gaps="refuse")
    assert error.line == row
    assert error.message.startswith(f'Row {row}, column "y": "{cell}"')


@pytest.mark.parametrize(
    ("text", "row", "words"),
    [
        ("Title\n\nt,y\n1,2\n3,\n", 5, "empty"),
        ("t,y\n1,2\n3\n", 3, "empty"),
        ('t,note,y\n1,"a\nb",2\n3,c,?\n', 3, '"?"'),
        ("t,y\n1,1,5\n2,2,5\n", 2, "3 cells"),
        ("t;y\n1;1.234\n", 2, "1.234 or 1234"),
        ("t\ty\n1\t1,234\n", 2, "1.234 or 1234"),
        ("t;y\n1;1,5\n2;2.5\n", 3, "another decimal mark"),
        ("t,y\n1,5 kg\n2,300 g\n", None, "in row 3 has another unit"),
        ('t,y\n1,"2\n3,4\n5,6\n', 2, "never closed"),
        ("k,y\nSmith, John,2\nDoe,3\nRoe,4\n", 2, "3 cells"),
        ("t y z\n1 2 3\n4 5\n7 8 9\n", 3, "2 cells"),
    ],
)
def test_a_bad_row_is_named_as_a_spreadsheet_numbers_it(text, row, words):
    error = refusal_of(text.encode(), gaps="refuse", columns=["y"])
    assert (error.line, words in error.message) == (row, True), error.message


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"t,y\n", "column of numbers"),
        (b"name,town\nAnn,Oslo\n", "column of numbers"),
        (b"PK\x03\x04\x14\x00", "workbook"),
        (b'{"t": [1, 2]}', "JSON"),
        (b'--x\r\nContent-Disposition: form-data; name="f"\r\n\r\nt\r\n1\r\n', "--data-binary"),
        ("t\n1\n".encode("utf-16")[:-1], "not valid"),
    ],
)
def test_what_is_no_table_is_called_what_it_is(content, words):
    assert words in refusal_of(content).message


@pytest.mark.parametrize(
    "option",
    [{"encoding": "klingon"}, {"encoding": "hex"}, {"columns": ["z"]}, {"header_row": 2}, {"matrix": "a b"}],
    ids=str,
)
def test_an_option_that_does_not_fit_is_named(option):
    assert [refusal_of(b"t,y\n\n1,2\n", **option).field] == list(option)


def test_the_limit_counts_numbers():
    limits, content = Limits(max_data_values=6), b"t,who,y\n" + b"1,a,2\n" * 3
    assert read_table(content, limits=limits).data == {"t": [1] * 3, "y": [2] * 3}
    with pytest.raises(SpecError, match="max_data_values"):
        read_table(content + b"1,a,2\n", limits=limits)


_PIECES = [
    *(bytes([byte]) for byte in b'\n\n\n,,;\t |"#-.%(11250ty\0\xe9\xff'),
    b"\r\n",
    b"sep=",
    b"Total",
    b"\xff\xfe",
]


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from(_PIECES), max_size=25).map(b"".join), st.sampled_from([None, None, 0, 1, 3]))
def test_any_bytes_give_even_columns_of_numbers_or_a_refusal(content, header_row):
    try:
        data = read_table(content, Options(header_row=header_row)).data
    except SpecError as refusal:
        assert 10 < len(refusal.errors[0].message) < 1_000
    else:
        assert len({len(numbers) for numbers in data.values()}) == 1
        assert all(
            name.isidentifier() and all(map(math.isfinite, filter(None, numbers))) for name, numbers in data.items()
        )
