"""Jobs, experiments and errors for the terminal. Whatever a user or a server wrote goes through `plain`."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rich import box
from rich.console import Group, RenderableType
from rich.table import Column, Table
from rich.text import Text

from frogleap.client import Best, Experiment, Job, JobSummary
from frogleap.client import Table as DataTable
from frogleap.common.endings import FRONT_VERDICTS
from frogleap.errors import FieldError
from frogleap.history import HistoryPoint
from frogleap.result import VERDICTS

_STYLES = {"succeeded": "green", "failed": "red", "cancelled": "yellow", "running": "cyan"}
_STYLES |= {"optimal": "green", "infeasible": "red", "no_feasible_point": "red", "unbounded": "red"}
_STOPS = {
    "budget": "budget used",
    "target": "target reached",
    "time_limit": "time limit",
    "exhausted": "no more to gain",
}
MOST_ROWS = 50
_LONGEST_FORMULA = 120
_HISTORY_ROWS = 20
_EXCERPT = 36  # characters on each side of an error in a formula


def plain(text: str, style: str = "") -> Text:
    """Text that Rich does not read as markup, nor the terminal as an escape sequence."""
    return Text("".join(c if c.isprintable() else ascii(c)[1:-1] for c in text), style)


def number(value: float | None, digits: int = 10) -> str:
    return "-" if value is None else f"{value:.{digits}g}"


def _table(columns: Sequence[str], rows: Iterable[Sequence[str | Text]], left: int = 1) -> Table:
    """The first `left` columns hold text, and the others numbers."""
    headers = [
        Column(plain(title), justify="left" if index < left else "right", overflow="fold", no_wrap=title == "id")
        for index, title in enumerate(columns)
    ]
    table = Table(*headers, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else plain(cell) for cell in row))
    return table


def fact_grid(facts: dict[str, str | Text | None]) -> Table:
    grid = Table.grid(Column(style="dim"), Column(overflow="fold"), padding=(0, 2))
    for name, fact in facts.items():
        if fact:
            grid.add_row(name, fact if isinstance(fact, Text) else plain(fact))
    return grid


def _status(status: str, remark: str | None = None) -> Text:
    return plain(status, _STYLES.get(status, "")) + plain(f" ({remark})" if remark else "")


def _best_value(job: JobSummary, digits: int = 10) -> Text:
    if job.feasible is False:
        return plain(f"{number(job.best_value, digits)} (infeasible)", "red")
    return plain(number(job.best_value, digits), "bold")


def _verdict(verdict: str | None) -> Text:
    return plain((verdict or "").replace("_", " "), _STYLES.get(verdict or "", ""))


def job_facts(job: Job) -> RenderableType:
    invalid = f", {job.invalid_evaluations:,} without a value" if job.invalid_evaluations else ""
    gap = "" if job.gap is None else f", a gap of {number(100 * job.gap, 3)}%"
    value_name = "sum of squares" if job.spec.get("fit") else "maximum" if job.goal == "maximize" else "minimum"
    meanings = VERDICTS | FRONT_VERDICTS if job.objectives > 1 else VERDICTS
    if job.objectives > 1:
        value_name = f"first objective's {value_name}"
    if job.verdict in ("infeasible", "unbounded"):
        value_name = "value here"
    facts = {
        "job": job.id,
        "name": job.name,
        "continues": job.parent,
        "status": _status(job.status, _STOPS.get(job.stop_reason or "")),
        "error": plain(job.error.message, "red") if job.error else None,
        "algorithm": f"{job.algorithm}, seed {job.seed}",
        "evaluations": f"{job.evaluations:,} of {job.budget:,} in {job.elapsed_seconds:.2f} s{invalid}",
        "verdict": _verdict(job.verdict) + plain(f". {meanings.get(job.verdict, '')}") if job.verdict else None,
        value_name: _best_value(job) if job.best else None,
        "bound": None if job.bound is None else number(job.bound) + gap,
    }
    warnings = [plain("warning: ", "bold yellow") + plain(warning.message) for warning in job.warnings]
    return Group(fact_grid(facts), *([Text()] if warnings else []), *warnings)


def first_rows(
    columns: Sequence[str], rows: Sequence[Sequence[str | Text]], left: int, total: int = 0
) -> Iterator[RenderableType]:
    """A table of as many rows as suit a screen, or nothing if there are none."""
    if rows:
        yield Text()
        yield _table(columns, rows[:MOST_ROWS], left)
    if (more := (total or len(rows)) - MOST_ROWS) > 0:
        yield plain(f"and {more:,} more: --json has them all", "dim")


def best_point(best: Best, constraints: list[str]) -> Iterator[RenderableType]:
    # Every digit: a rounded point may miss a constraint that the real one meets.
    choices = {name: value for name, value in best.solution.items() if isinstance(value, str)}
    variables = [(name, choices.get(name) or repr(value).removesuffix(".0")) for name, value in best.variables.items()]
    if len(variables) > MOST_ROWS:
        variables.sort(key=lambda row: row[1] in ("0", "-0"))  # most of a large linear model's are
    labels = [*constraints, *(f"told {k + 1}" for k in range(len(best.violations) - len(constraints)))]
    misses = [
        (one_line(label), plain("met", "green") if miss == 0 else plain(_missed(miss), "red"))
        for label, miss in zip(labels, best.violations, strict=False)
    ]
    if len(misses) > MOST_ROWS:
        misses.sort(key=lambda row: row[1].plain == "met")
    yield from first_rows(("variable", "value"), variables, left=2)
    yield from first_rows(("constraint", "state"), misses, left=2)


def one_line(formula: str) -> str:
    text = " ".join(formula.split())
    return text if len(text) <= _LONGEST_FORMULA else f"{text[: _LONGEST_FORMULA - 25]} ... {text[-20:]}"


def _missed(miss: float | None) -> str:
    return "has no value" if miss is None else f"missed by {number(miss, 4)}"


def jobs_view(jobs: Sequence[JobSummary]) -> RenderableType:
    if not jobs:
        return plain("No jobs yet. Start one with `frogleap submit`.")
    rows = [
        (
            job.id,
            _status(job.status),
            job.name or job.function or "",
            job.algorithm,
            _verdict(job.verdict),
            _best_value(job, 6),
        )
        for job in jobs
    ]
    return _table(("id", "status", "name", "algorithm", "verdict", "best"), rows, left=5)


def history_view(points: Sequence[HistoryPoint]) -> RenderableType:
    if not points:
        return plain("No history yet.")
    gains = [point for k, point in enumerate(points[:-1]) if k == 0 or point[1:3] != points[k - 1][1:3]]
    stride = max(len(gains) / _HISTORY_ROWS, 1)
    chosen = [gains[int(k * stride)] for k in range(min(len(gains), _HISTORY_ROWS))] + [points[-1]]
    rows = [
        (
            f"{p.evaluations:,}",
            number(p.best_value),
            "yes" if p.feasible else "no",
            f"{p.elapsed_seconds:.3f}",
            p.solver,
        )
        for p in chosen
    ]
    table = _table(("evaluations", "best value", "feasible", "seconds", "found by"), rows, left=0)
    return Group(table, plain(f"{len(chosen)} of {len(points):,} points: --csv and --json have them all", "dim"))


def experiment_view(experiment: Experiment) -> RenderableType:
    facts = {
        "experiment": experiment.id,
        "name": experiment.name,
        "status": _status(experiment.status),
        "runs": f"{experiment.progress.finished:,} of {experiment.progress.total:,}",
        "ranks": ", ".join(f"{rank.algorithm} {rank.rank:.2f}" for rank in experiment.ranks),
    }
    results = [
        (
            *(result.problem, result.algorithm, f"{sum(value is not None for value in result.values)}/{result.runs}"),
            *(number(value, 4) for value in (result.median, result.mean, result.std, result.best)),
        )
        for result in experiment.results
    ]
    columns = ("problem", "algorithm", "feasible", "median", "mean", "std", "best")
    parts: list[RenderableType] = [fact_grid(facts), Text(), _table(columns, results, left=2)]
    if experiment.comparisons:
        tallies = [(each.algorithm, *map(str, (each.wins, each.ties, each.losses))) for each in experiment.comparisons]
        parts += [Text(), _table((f"{experiment.results[0].algorithm} against", "wins", "ties", "losses"), tallies)]
    return Group(*parts)


def data_lines(path: str, table: DataTable) -> Iterator[str]:
    """What formulas are to call a file's columns, and what was left out."""
    rows = max(map(len, table.data.values()), default=0)
    names = [
        each.name if each.header in (each.name, "") else f'{each.name} ("{each.header}")' for each in table.columns
    ]
    if matrix := next((name for name, values in table.data.items() if values and isinstance(values[0], list)), None):
        yield f"{path}: {matrix} has {rows:,} rows and {len(table.data[matrix][0]):,} columns"
    else:
        yield f"{path}: {rows:,} rows of {', '.join(names[:MOST_ROWS])}{', ...' if len(names) > MOST_ROWS else ''}"
    yield from (f'{path}: left out "{each.header}". {each.reason}' for each in table.skipped[:MOST_ROWS])
    yield from (f"{path}: {note}" for note in table.notes)


def error_lines(error: FieldError, spec: dict[str, Any]) -> Iterator[Text]:
    """The message and, for a formula, its text with a caret under the place."""
    yield plain(f"{error.field}: ", "bold red") + plain(error.message)
    formula = _field_value(spec, error.field)
    if error.column and isinstance(formula, str):
        for line in formula.replace("\r", " ").split("\n")[(error.line or 1) - 1 :][:1]:
            place = error.column - 1
            before = plain(line[max(place - _EXCERPT, 0) : place].replace("\t", " "))
            yield Text("  ") + before + plain(line[place : place + _EXCERPT].replace("\t", " "))
            yield plain(" " * (2 + before.cell_len) + "^", "bold red")


def _field_value(spec: Any, field: str) -> Any:
    try:
        for name, index in re.findall(r"([^.\[\]]+)|\[(\d+)\]", field):
            spec = spec[name or int(index)]
    except (LookupError, TypeError):
        return None
    return spec
