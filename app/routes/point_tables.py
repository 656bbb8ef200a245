"""Points as a CSV file, a row for each. Names and choices are the user's text, and stay text."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from fastapi import Response

from frogleap.common.quoting import csv_text
from frogleap.problems.blocks import element_name

CSV_ANSWER: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {"schema": {"type": "string"}}}}}


def elements(solution: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    """Each number or choice of a solution, with its name."""

    def within(name: str, indices: tuple[int, ...], value: Any) -> Iterator[tuple[str, Any]]:
        if isinstance(value, list):
            for index, item in enumerate(value):
                yield from within(name, (*indices, index), item)
        else:
            yield element_name(name, indices), value

    for name, value in solution.items():
        yield from within(name, (), value)


def csv_file(name: str, rows: Iterable[Sequence[Any]]) -> Response:
    output = io.StringIO()
    csv.writer(output).writerows(map(_cell, row) for row in rows)
    text = output.getvalue()
    content = text.encode("utf-8" if text.isascii() else "utf-8-sig")  # Excel knows UTF-8 only by its mark
    return Response(content, media_type="text/csv", headers={"Content-Disposition": f'attachment; filename="{name}"'})


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "true" if value else "false"
    return csv_text(value) if isinstance(value, str) else value
