"""Posts each file in examples/paper to a server of its own, and rewrites docs/paper.md from the answers."""

import argparse
import os
from pathlib import Path

from benchmarks.paper.figures import draw_figures
from benchmarks.paper.page import rewrite_page
from benchmarks.paper.running import read_studies, run_studies
from benchmarks.paper.studies import ROOT


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.paper", description=__doc__)
    parser.add_argument("--workers", type=int, default=os.cpu_count(), help="worker processes (default: the cores)")
    parser.add_argument("--runs", type=int, help="fewer runs than the files ask for, for a quick look")
    parser.add_argument("--budget", type=int, help="a smaller budget, likewise")
    parser.add_argument("--docs", type=Path, default=ROOT / "docs", help="where to write the page and its figures")
    parser.add_argument("--answers", type=Path, default=ROOT / "build/paper", help="where to keep every run's result")
    parser.add_argument("--reuse", action="store_true", help="run nothing, and use the answers kept last time")
    options = parser.parse_args()
    if not options.reuse:
        changes = {field: value for field in ("runs", "budget") if (value := getattr(options, field))}
        run_studies(options.answers, options.workers, changes)
    studies = read_studies(options.answers)
    draw_figures(studies, options.docs / "figures")
    (options.docs / "paper.md").write_text(rewrite_page((ROOT / "docs/paper.md").read_text("utf-8"), studies), "utf-8")
    print(f"Wrote {options.docs / 'paper.md'}")


if __name__ == "__main__":
    main()
