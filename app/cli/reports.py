"""A job's answer and its report for the terminal."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeAlias

from rich.console import Group, RenderableType
from rich.text import Text

from app.cli.display import MOST_ROWS, best_point, fact_grid, first_rows, job_facts, number, one_line, plain
from app.cli.fronts import front_view
from frogleap.client import Job

Json: TypeAlias = dict[str, Any]
Cell: TypeAlias = Callable[[Json], str | None]

_STRONG_CORRELATION = 0.95


def answer_view(job: Job, report: Json | None, front: Json | None) -> RenderableType:
    """The job and its point, with the part of its report that belongs to the answer."""
    parts = [job_facts(job), *(_diagnosis(job, report) if report else ())]
    if front and front["points"]:
        parts += front_view(front)
    elif report and report.get("fit") and job.feasible:
        parts += [*_variables(report), *_fit(report)]
    elif job.best:
        parts += best_point(job.best, job.spec.get("constraints") or [])
    return Group(*parts)


def report_view(job: Job, report: Json) -> RenderableType:
    parts = _diagnosis(job, report), _variables(report), _fit(report), _constraints(job, report), _definitions(report)
    front = front_view(report["front"]) if report.get("front") else ()
    return Group(job_facts(job), *(part for section in (*parts, front) for part in section))


def _filled_columns(columns: dict[str, Cell], rows: Sequence[Json], left: int = 1) -> Iterator[RenderableType]:
    """A table without the columns that say nothing for this problem."""
    cells = {title: [cell(row) for row in rows[:MOST_ROWS]] for title, cell in columns.items()}
    cells = {title: column for title, column in cells.items() if any(column)}
    shown = [[cell or "" for cell in row] for row in zip(*cells.values(), strict=True)]
    yield from first_rows(list(cells), shown, left, total=len(rows))


def _figure(key: str, digits: int = 6) -> Cell:
    return lambda row: None if row.get(key) is None else number(row[key], digits)


def _span(key: str) -> Cell:
    def cell(row: Json) -> str | None:
        if not row.get(key):
            return None
        low, high = row[key]
        return f"{'-inf' if low is None else number(low, 6)} to {'inf' if high is None else number(high, 6)}"

    return cell


def _variables(report: Json) -> Iterator[RenderableType]:
    rows, fit = report.get("variables") or [], report.get("fit") or {}
    if intervals := fit.get("intervals"):
        rows = [row | {"interval": interval} for row, interval in zip(rows, intervals, strict=True)]
    if len(rows) > MOST_ROWS:
        rows = sorted(rows, key=lambda row: row["value"] == 0)
    columns: dict[str, Cell] = {
        "parameter" if fit else "variable": lambda row: row["name"],
        "value": lambda row: row["value"] if isinstance(row["value"], str) else number(row["value"]),
        "standard error": _figure("standard_error", 4),
        "95% interval": _span("interval"),
        "at bound": lambda row: row.get("at_bound"),
        "reduced cost": lambda row: number(row["reduced_cost"], 6) if row.get("reduced_cost") else None,
        "stays for a cost of": _span("cost_range"),
    }
    yield from _filled_columns(columns, rows)


def _fit(report: Json) -> Iterator[RenderableType]:
    if not (fit := report.get("fit")):
        return
    names = [row["name"] for row in report["variables"]]
    pairs = [
        f"{names[j]} and {names[i]} {value:+.3f}"
        for i, row in enumerate(fit.get("correlation") or ())
        for j, value in enumerate(row[:i])
        if value is not None and abs(value) >= _STRONG_CORRELATION
    ]
    facts: dict[str, str | Text | None] = {
        "points": f"{fit['count']:,}, with {fit['degrees_of_freedom']:,} degrees of freedom",
        "RMSE": _figure("rmse")(fit),
        "R squared": _figure("r_squared")(fit),
        "reduced chi squared": _figure("reduced_chi_squared")(fit) if fit.get("sigma") else None,
        "strongly correlated": ", ".join(pairs[:10]),
    }
    yield Text()
    yield fact_grid(facts)


def _constraints(job: Job, report: Json) -> Iterator[RenderableType]:
    rows, formulas = report.get("constraints") or [], job.spec.get("constraints") or []
    if len(rows) > MOST_ROWS:
        rows = sorted(rows, key=lambda row: (row["met"], not row["binding"]))
    columns: dict[str, Cell] = {
        "constraint": lambda row: row.get("name") or one_line(formulas[row["constraint"]]),
        "left": _figure("left"),
        "": lambda row: row.get("sense"),
        "right": _figure("right"),
        "slack": _figure("slack"),
        "state": lambda row: "binding" if row["binding"] else None if row["met"] or row["left"] is None else "missed",
        "shadow price": _figure("shadow_price"),
        "for a right side of": _span("range"),
    }
    yield from _filled_columns(columns, rows)


def _definitions(report: Json) -> Iterator[RenderableType]:
    rows = [(name, _values(value)) for name, value in (report.get("definitions") or {}).items()]
    yield from first_rows(("definition", "value"), rows, left=2)


def _values(value: Any) -> str:
    if not isinstance(value, list):
        return number(value)
    return f"[{', '.join(map(_values, value[:5]))}{', ...' if len(value) > 5 else ''}]"


def _diagnosis(job: Job, report: Json) -> Iterator[RenderableType]:
    formulas = job.spec.get("constraints") or []
    conflict = report.get("conflict_rows") or [{"constraint": index} for index in report.get("conflict") or ()]
    names = {(row["constraint"], row["element"]): row["name"] for row in report.get("constraints") or ()}

    def text(row: Json) -> str:
        """The constraint as it was written, after the row's name where that says more."""
        formula, name = one_line(formulas[row["constraint"]]), names.get((row["constraint"], row.get("element")))
        return f"{name} of {formula}" if name and not formula.startswith(f"{name}:") else formula

    lists = {
        "Within the bounds, these cannot all hold:": list(map(text, conflict)),
        "The least change to right sides that would mend it:": [
            f"{row['change']:+.6g} in {text(row)}" for row in report.get("mend") or ()
        ],
        "These run away:": [
            f"{row['name']} {'upward' if row['direction'] > 0 else 'downward'}" for row in report.get("runaway") or ()
        ],
    }
    for heading, lines in lists.items():
        if lines:
            yield Text()
            yield plain(heading, "bold")
            yield from (plain(f"  {line}") for line in lines[:MOST_ROWS])
        if len(lines) > MOST_ROWS:
            yield plain(f"  and {len(lines) - MOST_ROWS:,} more: `frogleap report --json` has them all", "dim")
