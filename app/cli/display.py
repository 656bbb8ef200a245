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
from frogleap.errors import FieldError
from frogleap.history import HistoryPoint

_STYLES = {"succeeded": "green", "failed": "red", "cancelled": "yellow", "running": "cyan"}
_STOPS = {"budget": "budget used", "target": "target reached", "time_limit": "time limit", "exhausted": "one point"}
_MOST_ROWS = 50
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


def _facts(facts: dict[str, str | Text | None]) -> Table:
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


def job_view(job: Job) -> RenderableType:
    invalid = f", {job.invalid_evaluations:,} without a value" if job.invalid_evaluations else ""
    facts = {
        "job": job.id,
        "name": job.name,
        "status": _status(job.status, _STOPS.get(job.stop_reason or "")),
        "error": plain(job.error.message, "red") if job.error else None,
        "algorithm": f"{job.algorithm}, seed {job.seed}",
        "evaluations": f"{job.evaluations:,} of {job.budget:,} in {job.elapsed_seconds:.2f} s{invalid}",
        "maximum" if job.goal == "maximize" else "minimum": _best_value(job) if job.best else None,
    }
    return Group(_facts(facts), *(_best_point(job.best, job.spec.get("constraints") or []) if job.best else ()))


def _best_point(best: Best, constraints: list[str]) -> Iterator[RenderableType]:
    # Every digit: a rounded point may miss a constraint that the real one meets.
    variables = [(name, repr(value).removesuffix(".0")) for name, value in best.variables.items()]
    labels = [*constraints, *(f"told {k + 1}" for k in range(len(best.violations) - len(constraints)))]
    misses = [
        (" ".join(label.split()), plain("met", "green") if miss == 0 else plain(_missed(miss), "red"))
        for label, miss in zip(labels, best.violations, strict=False)
    ]
    if len(misses) > _MOST_ROWS:
        misses.sort(key=lambda row: row[1].plain == "met")
    for columns, rows in ((("variable", "value"), variables), (("constraint", "state"), misses)):
        if rows:
            yield Text()
            yield _table(columns, rows[:_MOST_ROWS], left=2)
        if len(rows) > _MOST_ROWS:
            yield plain(f"and {len(rows) - _MOST_ROWS:,} more: --json has them all", "dim")


def _missed(miss: float | None) -> str:
    return "has no value" if miss is None else f"missed by {number(miss, 4)}"


def jobs_view(jobs: Sequence[JobSummary]) -> RenderableType:
    if not jobs:
        return plain("No jobs yet. Start one with `frogleap submit`.")
    rows = [
        (job.id, _status(job.status), job.name or job.function or "", job.algorithm, _best_value(job, 6))
        for job in jobs
    ]
    return _table(("id", "status", "name", "algorithm", "best"), rows, left=4)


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
    parts: list[RenderableType] = [_facts(facts), Text(), _table(columns, results, left=2)]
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
    yield f"{path}: {rows:,} rows of {', '.join(names[:_MOST_ROWS])}{', ...' if len(names) > _MOST_ROWS else ''}"
    yield from (f'{path}: left out "{each.header}". {each.reason}' for each in table.skipped[:_MOST_ROWS])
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
