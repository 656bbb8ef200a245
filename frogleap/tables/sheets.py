"""A workbook's sheet -> rows of text. This runs as a program of its own, so it imports nothing of ours.

The workbook comes on standard input. Out go a line of JSON that names the sheets or a fault, and then one for each row.
"""

import io
import json
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from itertools import islice

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

_TABLE_ROWS = 3
_TYPED_NUMBER = re.compile(r"\s*[-+$€]?[0-9][0-9.,]*\s*")


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.replace("\0", "")
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text  # or it might be read as thousands
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    if isinstance(value, datetime):
        return value.isoformat(" ")
    return value.isoformat() if isinstance(value, date | time) else str(value)


def _rows(sheet: CalamineSheet) -> Iterator[list[str]]:
    """From row 1, and from the first column in use. A cell that is merged downwards counts in each of its rows."""
    if sheet.start is None:
        return
    left = sheet.start[1]
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, column), (bottom, last) in sheet.merged_cell_ranges or []:
        if bottom > top and last == column:
            merged.setdefault(top, []).append((column - left, bottom))
    carried: dict[int, tuple[int, str]] = {}
    for number, values in enumerate(sheet.iter_rows()):
        cells = list(map(_text, values[-sheet.width :]))
        carried = {column: cell for column, cell in carried.items() if cell[0] >= number}
        for column, (_, text) in carried.items():
            cells[column] = text
        carried |= {at: (bottom, cells[at]) for at, bottom in merged.get(number, []) if 0 <= at < len(cells)}
        yield cells if any(cells) else []


def _rows_with_numbers(sheet: CalamineSheet) -> int:
    """A row with several counts double, so that a cover's list of details is passed over."""
    counts = (sum(bool(_TYPED_NUMBER.fullmatch(cell)) for cell in cells) for cells in islice(_rows(sheet), 1_000))
    return sum(min(count, 2) for count in counts)


def _chosen(workbook: CalamineWorkbook, asked: str | None) -> CalamineSheet | None:
    names = workbook.sheet_names
    if asked is not None:
        known = {str(number): name for number, name in enumerate(names, start=1)}
        known |= {name.strip().casefold(): name for name in names}
        name = asked if asked in names else known.get(asked.strip().casefold())
        return None if name is None else workbook.get_sheet_by_name(name)
    best, most = None, -1
    for each in workbook.sheets_metadata:
        if each.typ == SheetTypeEnum.WorkSheet and each.visible == SheetVisibleEnum.Visible and most < 2 * _TABLE_ROWS:
            sheet = workbook.get_sheet_by_name(each.name)
            if (count := _rows_with_numbers(sheet)) > most:
                best, most = sheet, count
    return best


def main(asked: str | None, most_bytes: int, most_memory: int) -> None:
    content = sys.stdin.buffer.read()
    with suppress(ImportError, ValueError, OSError):  # not every system can limit memory
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most_memory, most_memory))
    try:
        # The sizes that an archive declares were checked, and this holds it to them.
        if content.startswith(b"PK") and zipfile.ZipFile(io.BytesIO(content)).testzip():
            raise zipfile.BadZipFile
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheet = _chosen(workbook, asked)
    except MemoryError:
        sys.exit(1)
    except Exception as error:
        if "limit exceeded" in str(error):
            sys.exit(1)
        print(json.dumps({"fault": "password" if isinstance(error, PasswordError) else "damaged"}))
        return
    print(json.dumps({"sheets": workbook.sheet_names, "sheet": sheet and sheet.name}), flush=True)
    for cells in _rows(sheet) if sheet else ():
        line = json.dumps(cells, ensure_ascii=False, separators=(",", ":")).encode(errors="replace")
        most_bytes -= sys.stdout.buffer.write(line + b"\n")
        if most_bytes < 0:  # one long text can be shared by any number of cells
            sys.exit(1)


if __name__ == "__main__":
    main(*json.loads(sys.argv[1]))
