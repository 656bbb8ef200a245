"""Opens workbooks and compressed files, within limits."""

import gzip
import io
import json
import subprocess
import sys
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from frogleap.common.wording import printable, shown, unknown
from frogleap.errors import SpecError
from frogleap.tables.options import unreadable
from frogleap.tables.rows import Row, Source, filled_rows

_ZIP, _COMPOUND_FILE, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b"
_READER = Path(__file__).with_name("sheets.py")
_SECONDS = 120
_LEAST_MEMORY = 2**28
_DAMAGED = "The body starts like a workbook, but is damaged or is another kind of file. Save it again as .xlsx or CSV."


class Sheet(NamedTuple):
    source: Source
    name: str
    all_names: list[str]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND_FILE))


def unpacked(content: bytes, most_bytes: int) -> bytes:
    """What gzip has packed, or else the content as it is."""
    if not content.startswith(_GZIP):
        return content
    try:
        inner = gzip.GzipFile(fileobj=io.BytesIO(content)).read(most_bytes + 1)
    except (OSError, EOFError, zlib.error):
        raise unreadable("The body starts like a gzip file, but is damaged. Send it again, or unpacked.") from None
    if len(inner) > most_bytes:
        raise _too_large(most_bytes)
    return inner


def _too_large(most_bytes: int) -> SpecError:
    return unreadable(
        f"A file may hold {most_bytes:,} bytes when unpacked; this one has more. "
        "Save only the table, as CSV, or raise the setting max_body_bytes."
    )


def read_sheet(content: bytes, asked: str | None, most_bytes: int, notes: list[str]) -> Sheet:
    if content.startswith(_ZIP):
        try:
            members = zipfile.ZipFile(io.BytesIO(content)).infolist()
        except (zipfile.BadZipFile, ValueError, NotImplementedError):
            raise unreadable(_DAMAGED) from None
        if sum(member.file_size for member in members) > most_bytes:
            raise _too_large(most_bytes)
    output = _run_reader(content, asked, most_bytes)
    answer = json.loads(io.BytesIO(output).readline())
    if answer.get("fault") == "password":
        raise unreadable("The workbook is protected by a password. Save a copy without one.")
    if "fault" in answer:
        raise unreadable(_DAMAGED)
    name, names = answer["sheet"], answer["sheets"]
    if name is None:
        message = unknown("sheet", asked, names, always_list=True) if asked else "No sheet is visible. Set `sheet`."
        raise unreadable(message, field="sheet")
    if asked is None and len(names) > 1:
        others = ", ".join(printable(other) for other in names[:20] if other != name)
        notes.append(f"Sheet {shown(name)} was read. For another, set `sheet`: {others}.")

    def rows() -> Iterator[Row]:
        return filled_rows(map(json.loads, islice(io.BytesIO(output), 1, None)))

    return Sheet(Source(rows, None), name, names)


def _run_reader(content: bytes, asked: str | None, most_bytes: int) -> bytes:
    """In a process of its own: the library holds every cell between a sheet's corners, and aborts if it cannot."""
    arguments = json.dumps([asked, most_bytes, _LEAST_MEMORY + 8 * most_bytes])
    try:
        ended = subprocess.run(
            [sys.executable, "-P", _READER, arguments], input=content, capture_output=True, timeout=_SECONDS
        )
    except subprocess.TimeoutExpired:
        raise unreadable(f"The workbook was not read in {_SECONDS} seconds. Save only the table, as CSV.") from None
    if ended.returncode:
        raise unreadable(
            "The sheet is too large to read, or damaged. One stray cell far from the table is enough: "
            "copy the table to a new workbook, or save it as CSV."
        )
    return ended.stdout
