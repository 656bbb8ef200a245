"""A report as CSV, Markdown or LaTeX. Labels are the user's text, and stay text in each."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from frogleap.common.quoting import csv_text, markdown_text
from frogleap.comparison.report import Report, Result, Tally

_RESULT_COLUMNS = (
    *("problem", "algorithm", "runs", "failed", "infeasible"),
    *("mean", "std", "median", "best", "worst", "success_rate", "rank"),
)
_TEST_COLUMNS = ("verdict", "p_value", "mann_whitney_verdict", "mann_whitney_p_value")
_LATEX_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {character: f"{{{character}}}" for character in "[]*"}  # these would be read as arguments of the row's \\
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def as_csv(report: Report) -> str:
    """A row for each result, with every digit. The tests are the first algorithm's against that row's."""
    tests = {(test.problem, other.algorithm): test for other in report.comparisons for test in other.problems}
    output = io.StringIO()
    writer = csv.writer(output)
    writer.writerow(_RESULT_COLUMNS + _TEST_COLUMNS)
    for result in report.results:
        test = tests.get((result.problem, result.algorithm))
        cells = [getattr(result, column) for column in _RESULT_COLUMNS]
        cells += [getattr(test, column, None) for column in _TEST_COLUMNS]
        writer.writerow(csv_text(cell) if isinstance(cell, str) else cell for cell in cells)
    return output.getvalue()


def as_markdown(report: Report) -> str:
    header, body, footer = _layout(report, _MARKDOWN)
    return f"{markdown_table(header, body + footer)}\n{_legend(report, _MARKDOWN)}\n"


def as_latex(report: Report) -> str:
    """A `tabular` that needs no package."""
    header, body, footer = _layout(report, _LATEX)
    lines = [f"% {_legend(report, _LATEX)}", rf"\begin{{tabular}}{{l{'r' * (len(header) - 1)}}}", r"\hline"]
    for rows in filter(None, ([header], body, footer)):
        lines += [*(" & ".join(row) + r" \\" for row in rows), r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """The cells are Markdown already."""
    alignment = ["---", *["---:"] * (len(header) - 1)]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, alignment, *rows))


def short_number(value: float) -> str:
    """Enough digits to tell results apart: 6059.71, 0.01235, 1.23e-27."""
    if value == 0:
        return "0"
    if not 1e-3 <= abs(value) < 1e6:
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.2e}")
    return f"{value:.4g}" if abs(value) < 1000 else f"{value:.2f}".rstrip("0").rstrip(".")


@dataclass(frozen=True)
class _Style:
    text: Callable[[str], str]
    number: Callable[[float], str]
    bold: str
    plus_minus: str
    marks: dict[str, str]


def _latex_number(value: float) -> str:
    digits, _, exponent = short_number(value).partition("e")
    return rf"${digits} \times 10^{{{exponent}}}$" if exponent else f"${digits}$"


_MARKDOWN = _Style(
    text=markdown_text,
    number=short_number,
    bold="**%s**",
    plus_minus="±",
    marks={"win": "+", "tie": "=", "loss": "−"},
)
_LATEX = _Style(
    text=lambda text: text.translate(_LATEX_ESCAPES),
    number=_latex_number,
    bold=r"{\boldmath %s}",
    plus_minus=r"$\pm$",
    marks={"win": "$+$", "tie": "$=$", "loss": "$-$"},
)


def _layout(report: Report, style: _Style) -> tuple[list[str], list[list[str]], list[list[str]]]:
    """The paper's form: a row for each problem, a column for each algorithm, and the totals below."""
    algorithms = list(dict.fromkeys(result.algorithm for result in report.results))
    verdicts = {
        (test.problem, other.algorithm): test.verdict for other in report.comparisons for test in other.problems
    }
    body = []
    for start in range(0, len(report.results), len(algorithms)):
        row = report.results[start : start + len(algorithms)]
        best_rank = min((result.rank for result in row if result.rank), default=None) if len(row) > 1 else None
        cells = [_cell(r, best_rank, verdicts.get((r.problem, r.algorithm)), style) for r in row]
        body.append([style.text(row[0].problem), *cells])
    footer = []
    if report.comparisons:
        footer.append(["Wins/ties/losses, t test", "", *map(_tally, report.comparisons)])
        footer.append(["Wins/ties/losses, Mann-Whitney", "", *(_tally(c.mann_whitney) for c in report.comparisons)])
    if report.comparisons and report.ranks:
        ranks = {rank.algorithm: rank.rank for rank in report.ranks}
        footer.append(["Mean rank", *(f"{ranks[algorithm]:.2f}" for algorithm in algorithms)])
    return ["Problem", *map(style.text, algorithms)], body, footer


def _cell(result: Result, best_rank: float | None, verdict: str | None, style: _Style) -> str:
    parts = []
    if result.mean is not None:
        mean = style.number(result.mean)
        parts.append(style.bold % mean if best_rank and result.rank == best_rank else mean)
    if result.std is not None:
        parts += [style.plus_minus, style.number(result.std)]
    if without_result := result.failed + result.infeasible:
        parts.append(f"({result.runs - without_result} of {result.runs} feasible)")
    if verdict:
        parts.append(style.marks[verdict])
    return " ".join(parts) or "no runs"


def _tally(tally: Tally) -> str:
    return f"{tally.wins}/{tally.ties}/{tally.losses}"


def _legend(report: Report, style: _Style) -> str:
    counts = [result.runs for result in report.results]
    runs = str(min(counts)) if min(counts) == max(counts) else f"{min(counts)} to {max(counts)}"
    legend = f"Mean {style.plus_minus} standard deviation of {runs} {'run' if runs == '1' else 'runs'}."
    if not report.comparisons:
        return legend
    win, tie, loss = style.marks.values()
    first = style.text(report.results[0].algorithm)
    return f"{legend} The best is bold. By the t test, {first} wins ({win}), ties ({tie}) or loses ({loss})."


TABLE_FORMATS: dict[str, Callable[[Report], str]] = {"csv": as_csv, "markdown": as_markdown, "latex": as_latex}
