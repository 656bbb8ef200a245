"""The tables of docs/paper.md. Each stands between `<!-- table NAME -->` and `<!-- end -->`."""

import re

from benchmarks.paper.studies import Study
from frogleap.comparison.report import Result
from frogleap.comparison.tables import as_markdown, markdown_table, short_number

# The paper's Table 2: function -> variables -> the means of (GC-SFLA, SFLA), as printed.
_PUBLISHED = {
    "sphere": {10: ("0", "6.6550e-7"), 30: ("0", "6.1305"), 50: ("0", "96.093")},
    "rastrigin": {10: ("0", "5.12"), 30: ("0", "5.12"), 50: ("0", "5.12")},
    "ackley": {10: ("5.8872e-16", "6.1549e-5"), 30: ("5.8872e-16", "0.77590"), 50: ("9.4281e-2", "2.0828")},
    "griewank": {10: ("0", "5.4809e-2"), 30: ("0", "0.16115"), 50: ("6.5056e-12", "0.91673")},
}
_TABLE = re.compile(r"(<!-- table (\S+) -->\n).*?(<!-- end -->)", re.DOTALL)


def rewrite_page(page: str, studies: dict[str, Study]) -> str:
    tables = {
        "table-2": _beside_the_paper(studies["table-2"]),
        "readings": _medians(studies["readings"]),
        **{name: _with_medians(studies[name]) for name in ("six-algorithms", "six-algorithms-moved")},
    }
    return _TABLE.sub(lambda found: f"{found[1]}\n{tables[found[2]]}\n{found[3]}", page)


def _number(value: float | None) -> str:
    return "" if value is None else short_number(value)


def _solved(result: Result) -> int:
    return round((result.success_rate or 0) * result.runs)


def _beside_the_paper(study: Study) -> str:
    header = ["Problem"]
    for algorithm in ("GC-SFLA", "SFLA"):
        header += [f"{algorithm}: paper", "Our mean", "Our median", f"Solved, of {study.spec.runs}"]
    rows = []
    for problem, results in study.rows():
        row = [problem.label]
        for published, result in zip(_PUBLISHED[str(problem.function)][problem.dimension], results, strict=True):
            row += [published, _number(result.mean), _number(result.median), str(_solved(result))]
        rows.append(row)
    floor = study.spec.error_floor
    solved = sum(results[0].median is not None and results[0].median < floor for _, results in study.rows())
    tally = study.comparisons[0]
    return (
        f"{markdown_table(header, rows)}\nGC-SFLA's median is under {floor} in {solved} of the {len(rows)} cells. "
        f"Against SFLA, its wins/ties/losses by the t test are {tally.wins}/{tally.ties}/{tally.losses}.\n"
    )


def _medians(study: Study) -> str:
    header = ["Problem", *(algorithm.label for algorithm in study.spec.algorithms)]
    rows = [[entry.label, *(f"{_number(r.median)} ({_solved(r)})" for r in results)] for entry, results in study.rows()]
    return (
        f"{markdown_table(header, rows)}\nThe median of {study.spec.runs} runs and, in brackets, how many solved it.\n"
    )


def _with_medians(study: Study) -> str:
    """A few bad runs decide a mean, so the medians stand below the paper's form of the table."""
    test = f"Friedman's test on the ranks gives p = {short_number(study.friedman.p_value)}.\n" if study.friedman else ""
    return f"{as_markdown(study)}{test}\n{_medians(study)}"
