"""How long the service takes to react to faults and to heavy neighbours, with its default settings.

python -m benchmarks.deadlines [--mode embedded|celery]
"""

import argparse
import json
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import httpx

from benchmarks.report import print_table
from benchmarks.timing import seconds_of
from tests.support.backends import Redis
from tests.support.jobs import ENDLESS, SMALL, Json, finish, progress_beyond, read, run_job, submit
from tests.support.processes import Process, wait_until
from tests.support.servers import MODES, deployed

WORKERS = 2
Measured = tuple[str, float, float]  # what, its seconds, and the most that it may take


def heavy_spec() -> Json:
    """A formula of 100,000 characters over 1,000,000 numbers, near the limit on the work in one evaluation."""
    terms = " + ".join(f"(x{1 + i % 10} - {i}.5)^2" for i in range(6000))
    assert len(terms) >= 100_000
    return {
        "algorithm": "gc-sfla",
        "expression": f"sum((sin(x1*t) + cos(x2*t) - t)^2) + {terms}",
        "dimension": 10,
        "bounds": [-1, 1],
        "budget": 10**9,
        "data": {"t": [i / 999_983 for i in range(1_000_000)]},
    }


def listed(http: httpx.Client, job: Json) -> Json:
    """The job without its spec, which takes long to read if it is heavy."""
    return next(item for item in http.get("/jobs").json()["items"] if item["id"] == job["id"])


def cancel(http: httpx.Client, job: Json) -> None:
    assert b'"status":"cancelled"' in http.post(f"/jobs/{job['id']}/cancel").content[:200]


def among_long_jobs(http: httpx.Client) -> list[Measured]:
    long_jobs = [progress_beyond(http, submit(http, ENDLESS)) for _ in range(WORKERS)]
    small = max(seconds_of(lambda: run_job(http, SMALL)) for _ in range(3))
    cancelling = max(seconds_of(lambda job=job: cancel(http, job)) for job in long_jobs)  # type: ignore[misc]
    return [("A small job ends, with every worker on an endless one", small, 10), ("Cancel", cancelling, 2)]


def beside_a_heavy_job(http: httpx.Client) -> list[Measured]:
    body, slowest = json.dumps(heavy_spec()).encode(), 0.0
    with ThreadPoolExecutor(1) as pool:
        posting = pool.submit(http.post, "/jobs", content=body, headers={"Content-Type": "application/json"})
        while not posting.done():
            slowest = max(slowest, seconds_of(lambda: http.get("/jobs").raise_for_status()))
            time.sleep(0.01)
    job = {"id": posting.result().raise_for_status().headers["Location"].removeprefix("/jobs/")}
    wait_until(lambda: listed(http, job)["evaluations"], pause=0.2)
    return [
        ("The slowest `GET /jobs` while 100,000 characters and 1,000,000 numbers are posted", slowest, 0.5),
        ("Cancel that job", seconds_of(lambda: cancel(http, job)), 2),
    ]


def after_a_kill(http: httpx.Client, parent: Process) -> list[Measured]:
    job = progress_beyond(http, submit(http, ENDLESS))

    def kill_processes() -> None:
        for worker in parent.children():
            worker.kill()
        progress_beyond(http, read(http, job))

    def kill_everything() -> None:
        parent.kill()
        parent.start()
        progress_beyond(http, read(http, job))

    measured = [
        ("A job goes on after its worker process is killed", seconds_of(kill_processes), 30.0),
        ("A job goes on after its worker's parent is killed too, and restarted", seconds_of(kill_everything), 30.0),
    ]
    cancel(http, job)
    return measured


def without_redis(http: httpx.Client, redis: Redis) -> list[Measured]:
    posted, measured = [], []
    for state, fault in (("frozen", lambda: redis.signal_group(signal.SIGSTOP)), ("down", redis.kill)):
        fault()
        seconds = seconds_of(lambda: posted.append(submit(http, SMALL)))
        measured.append((f"`POST /jobs` with Redis {state}", seconds, 2.0))
    redis.start()
    return [
        *measured,
        ("Those jobs end after Redis is back", seconds_of(lambda: [finish(http, j) for j in posted]), 30),
    ]


def measure(mode: str) -> list[Measured]:
    with deployed(mode, WORKERS) as (server, parent, redis):
        http = server.http
        run_job(http, SMALL)
        measured = among_long_jobs(http) + after_a_kill(http, parent) + (without_redis(http, redis) if redis else [])
        return measured + beside_a_heavy_job(http)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mode", choices=MODES, help="default: both")
    chosen = parser.parse_args().mode
    rows = [(mode, *measured) for mode in ([chosen] if chosen else MODES) for measured in measure(mode)]
    print_table(["Mode", "What", "Seconds", "At most"], [(*row[:3], f"{row[3]:g}") for row in rows])
    sys.exit(any(seconds > most for _, _, seconds, most in rows))


if __name__ == "__main__":
    main()
