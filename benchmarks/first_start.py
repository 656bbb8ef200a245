"""From `frogleap serve` to the first result, with an empty kernel cache and with a full one.

python -m benchmarks.first_start
"""

import tempfile
import time

from benchmarks.report import print_table
from benchmarks.timing import seconds_of
from tests.support.jobs import Json, read, submit
from tests.support.processes import wait_until
from tests.support.servers import deployed

FIRST_JOBS: dict[str, Json] = {
    "gc-sfla on Rastrigin": {"algorithm": "gc-sfla", "function": "rastrigin", "dimension": 30, "budget": 500_000},
    "The default for a formula": {"expression": "sum((x - 1)^2) + sin(5*x[0])", "dimension": 5, "bounds": [-5, 5]},
}


def start(cache: str, spec: Json, until_all_are_ready: bool) -> list[object]:
    started = time.monotonic()
    with deployed("embedded", workers=2, precompile=True, cache_dir=cache) as (server, _, _):
        answering = time.monotonic() - started
        job, slowest = submit(server.http, spec), 0.0
        while not (job := read(server.http, job, wait=0.1))["finished_at"]:
            slowest = max(slowest, seconds_of(lambda: server.http.get("/readyz").raise_for_status()))
        assert job["status"] == "succeeded"
        result, all_ready = time.monotonic() - started, None
        if until_all_are_ready:
            wait_until(lambda: server.has_logged("All algorithms are ready"), 900)
            all_ready = time.monotonic() - started
        return [answering, 1000 * slowest, result, all_ready or "", server.log.count("Compiling ")]


def main() -> None:
    (first_name, first), (second_name, second) = FIRST_JOBS.items()
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as other_cache:
        rows = [
            ["empty", first_name, *start(other_cache, first, until_all_are_ready=False)],
            ["empty", second_name, *start(cache, second, until_all_are_ready=True)],
            ["full", first_name, *start(cache, first, until_all_are_ready=True)],
        ]
    header = ["Cache", "First job", "API answers, s", "Slowest `/readyz` meanwhile, ms", "First result, s"]
    print_table([*header, "All algorithms ready, s", "Kernels being compiled, by the log"], rows)


if __name__ == "__main__":
    main()
