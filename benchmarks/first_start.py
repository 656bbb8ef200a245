"""From a fresh install to the first result, with the API answering while kernels compile; then a second start."""

import argparse
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from benchmarks.report import print_table
from tests.support.installs import MAIN_JOB, ROOT, InstalledServer, install, link_dependencies, run
from tests.support.jobs import Json, read, submit

OWN_PROBLEM = {"expression": "sum((x - 1)^2)", "dimension": 5, "bounds": [-5, 5], "budget": 2000}
PAUSE_SECONDS = 0.1
LONGEST_START_SECONDS = 1200


def install_afresh(folder: Path, offline: bool) -> Path:
    if offline:
        (folder / "dependencies").mkdir()
        return install(str(ROOT), folder / "venv", link_dependencies(folder / "dependencies"))
    programs = folder / "venv" / "bin"
    run(sys.executable, "-m", "venv", programs.parent)
    run(programs / "pip", "install", "--constraint", ROOT / "constraints.txt", ROOT)
    return programs


class Start:
    """One `frogleap serve` with its default settings, timed from the command."""

    def __init__(self, folder: Path, programs: Path) -> None:
        self._server = InstalledServer(folder, programs, cache_dir=folder / "cache", precompile=None)
        self._answer_ms: list[float] = []
        self.figures: dict[str, float] = {}

    def measure(self) -> None:
        self._started = time.monotonic()
        with self._server as server:
            self._reached("The API answers (s)")
            job = self._finish(MAIN_JOB)
            self._reached("First result: gc-sfla on Rastrigin, 500,000 evaluations (s)")
            self._finish(OWN_PROBLEM)
            self._reached("Then a formula's result, by auto (s)")
            while not server.has_logged("All algorithms are ready"):
                self._poll(job)
            self._reached("Every algorithm is ready (s)")
            server.stop()
        self.figures["Answers to GET /jobs/{id} meanwhile"] = len(self._answer_ms)
        self.figures["Median answer (ms)"] = median(self._answer_ms)
        self.figures["Slowest answer (ms)"] = max(self._answer_ms)
        self.figures["Compilations in the log"] = server.log.count("Compiling")

    def _reached(self, stage: str) -> None:
        self.figures[stage] = time.monotonic() - self._started

    def _finish(self, spec: Json) -> Json:
        job = submit(self._server.http, spec)
        while not job["finished_at"]:
            job = self._poll(job)
        if job["status"] != "succeeded":
            sys.exit(f"The job has not succeeded: {job['error']}")
        return job

    def _poll(self, job: Json) -> Json:
        if time.monotonic() - self._started > LONGEST_START_SECONDS:
            sys.exit(f"The start has not finished:\n{self._server.log}")
        time.sleep(PAUSE_SECONDS)
        asked = time.perf_counter()
        job = read(self._server.http, job)
        self._answer_ms.append((time.perf_counter() - asked) * 1000)
        return job


def stamps(folder: Path) -> dict[Path, int]:
    return {file: file.stat().st_mtime_ns for file in folder.rglob("*.nbc")}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--offline", action="store_true", help="link to the installed dependencies; download nothing")
    offline = parser.parse_args().offline
    with tempfile.TemporaryDirectory() as name:
        folder, started = Path(name), time.monotonic()
        programs = install_afresh(folder, offline)
        print(f"Installed in {time.monotonic() - started:.1f} s{', without dependencies' if offline else ''}.")
        first, second = Start(folder, programs), Start(folder, programs)
        for start in (first, second):
            before = stamps(folder / "cache").items()
            start.measure()
            start.figures["Kernel files written"] = len(stamps(folder / "cache").items() - before)
    rows = [(title, figure, second.figures[title]) for title, figure in first.figures.items()]
    print_table(("From `frogleap serve`", "First start", "Second start"), rows)
    if second.figures["Compilations in the log"] or second.figures["Kernel files written"]:
        sys.exit("The second start has compiled something.")


if __name__ == "__main__":
    main()
