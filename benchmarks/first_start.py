"""From `frogleap serve` with no kernel cache to a first job's answer, against an earlier revision.

Each job is posted to a server of its own, as soon as that answers. Then it is started again, with its cache.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.report import print_table
from tests.support.installs import MAIN_JOB, ROOT
from tests.support.jobs import Json, read, submit
from tests.support.servers import Server

_BOX = {"dimension": 5, "bounds": [-5, 5]}
JOBS: dict[str, Json] = {
    "`gc-sfla`": MAIN_JOB,
    "`auto`": {"expression": "sum(x^2 - 10*cos(2*pi*x))", **_BOX},
    "A fit": {
        "expression": "sum((x1 + x2*exp(-x3*t) - y)^2)",
        "bounds": [[0, 50], [0, 100], [0, 1]],
        "data": {"t": [0, 5, 10, 15, 20, 30, 45], "y": [90.2, 74.3, 62.6, 52.9, 45.9, 35.5, 27.4]},
    },
    "A linear problem": {"expression": "sum(x)", "constraints": ["x1 + 2*x2 >= 3"], **_BOX},
}


def first_answer(source: Path, folder: Path, spec: Json) -> tuple[float, float, int]:
    """The seconds, the slowest answer to a poll meanwhile, and the log's lines about kernels."""
    server = Server(folder, f"sqlite:///{folder}/jobs", workers=2, cache_dir=folder / "cache", precompile=None)
    server.environment["PYTHONPATH"] = str(source)
    started, slowest = time.monotonic(), 0.0
    with server:
        job = submit(server.http, spec)
        while not job["finished_at"]:
            time.sleep(0.1)
            asked = time.monotonic()
            job = read(server.http, job)
            slowest = max(slowest, time.monotonic() - asked)
        seconds = time.monotonic() - started
    if job["status"] != "succeeded":
        sys.exit(f"The job has not succeeded: {job['error']}")
    return seconds, slowest, sum("ompil" in line or "kernel" in line for line in server.log.splitlines())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="5d4917d", help="a git revision; by default the first release")
    revision, rows = parser.parse_args().against, []
    with tempfile.TemporaryDirectory() as earlier:
        archive = subprocess.check_output(["git", "archive", revision], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        for source in (earlier, ROOT / "app", ROOT / "frogleap", ROOT / "worker"):  # as installing does
            subprocess.run([sys.executable, "-m", "compileall", "-q", source], check=True)
        for name, spec in JOBS.items():
            with tempfile.TemporaryDirectory() as old, tempfile.TemporaryDirectory() as new:
                before = first_answer(Path(earlier), Path(old), spec)[0]
                (seconds, slowest, lines), (again, *_) = (first_answer(ROOT, Path(new), spec) for _ in range(2))
            rows.append((name, seconds, before, seconds / before, again, 1000 * slowest, lines))
    header = ["First job", "Seconds", revision, "Ratio", "With the cache", "Slowest poll, ms", "Log lines on kernels"]
    print_table(header, rows)


if __name__ == "__main__":
    main()
