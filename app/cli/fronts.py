"""A front for the terminal."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType

from app.cli.display import first_rows, number, plain
from frogleap.common.solutions import elements, front_table

_ROWS, _COLUMNS = 15, 7


def front_view(front: dict[str, Any]) -> Iterator[RenderableType]:
    """Points from end to end, and then the balanced one in full."""
    (header, rows), balanced = front_table(front), front["balanced"]
    if not rows:
        yield plain("The front has no point: none so far meets the constraints.")
        return
    width = len(header) - 2 if len(header) - 2 <= _COLUMNS else len(front["objectives"])
    chosen = sorted({balanced, *(round(k * (len(rows) - 1) / (_ROWS - 1)) for k in range(_ROWS))})
    cells = [["balanced" * (k == balanced), *(_cell(value, 6) for value in rows[k][:width])] for k in chosen]
    yield from first_rows(["", *header[:width]], cells, left=1)
    if len(chosen) < len(rows):
        yield plain(f"{len(chosen)} of {len(rows):,} points: `frogleap front ID --csv` has them all", "dim")
    variables = [(name, _cell(value)) for name, value in elements(front["points"][balanced]["solution"])]
    yield from first_rows(("variable", "at the balanced point"), variables, left=2)


def _cell(value: str | float, digits: int | None = None) -> str:
    return value if isinstance(value, str) else number(value, digits) if digits else repr(value).removesuffix(".0")
