"""Schemathesis against a live server on each database: no 500, and no departure from the OpenAPI schema."""

import argparse
import re
import sys
import tempfile
from pathlib import Path

from benchmarks.report import print_table
from tests.support.backends import scratch_database
from tests.support.fuzzing import fuzz

DATABASES = ("sqlite", "postgresql")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=70, help="for each database")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--databases", nargs="+", choices=DATABASES, default=DATABASES)
    options = parser.parse_args()
    rows = []
    for seed, kind in enumerate(options.databases, options.seed):
        with tempfile.TemporaryDirectory() as folder, scratch_database(kind, Path(folder)) as url:
            run = fuzz(Path(folder), url, f"--max-time={options.seconds}", f"--seed={seed}", "--continue-on-failure")
        print(run.stdout, run.stderr, file=sys.stderr)
        cases = re.search(r"(\d+) generated", run.stdout)
        rows.append((kind, seed, int(cases[1]) if cases else 0, "FAILED" if run.returncode else "passed"))
    print_table(("Database", "Seed", "Cases", "Checks"), rows)
    sys.exit(any(row[-1] != "passed" for row in rows))


if __name__ == "__main__":
    main()
