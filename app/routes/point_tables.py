"""Points as a CSV file, a row for each. Names and choices are the user's text, and stay text."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from fastapi import Response

from frogleap.common.quoting import csv_text

CSV_ANSWER: dict[int | str, dict[str, Any]] = {200: {"content": {"text/csv": {"schema": {"type": "string"}}}}}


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
