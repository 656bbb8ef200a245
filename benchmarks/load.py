"""200 clients submit jobs and poll them for a minute, on each database. None retries, so every fault shows."""

import argparse
import json
import random
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from http.client import HTTPConnection, HTTPException
from typing import Any

import numpy as np

from app.settings import Settings
from app.store.database import Database
from benchmarks.report import print_table
from tests.support.jobs import SMALL, run_job
from tests.support.keys import new_key
from tests.support.servers import MODES, Server, deployed

JOB = {"algorithm": "gc-sfla", "function": "rastrigin", "dimension": 10, "budget": 10_000}
POLL_SECONDS = 0.2
LONGEST_DRAIN_SECONDS = 120
TITLES = {"embedded": "SQLite, local workers", "celery": "PostgreSQL, Celery"}


class Refused(Exception):
    """The request failed, and its error is counted."""


class Client:
    """On http.client, which leaves the server far more of the processor than httpx would."""

    def __init__(self, server: Server) -> None:
        self._connection = HTTPConnection("127.0.0.1", server.http.base_url.port, timeout=30)
        self._headers = {"Authorization": server.http.headers["Authorization"], "Content-Type": "application/json"}
        self.seconds: list[float] = []
        self.errors: Counter[str] = Counter()
        self.jobs = 0

    def work(self, until: float) -> None:
        with closing(self._connection):
            while time.monotonic() < until:
                with suppress(Refused):
                    self._see_a_job_through(until + LONGEST_DRAIN_SECONDS)
                time.sleep(random.uniform(0, POLL_SECONDS))

    def _see_a_job_through(self, deadline: float) -> None:
        job = self._call("POST", "/jobs", json.dumps(JOB))
        while not job["finished_at"] and time.monotonic() < deadline:
            time.sleep(POLL_SECONDS)
            job = self._call("GET", f"/jobs/{job['id']}")
        points = self._call("GET", f"/jobs/{job['id']}/history")["points"]
        self._call("GET", "/jobs?limit=10")
        if job["status"] == "succeeded" and points[-1]["best_value"] == job["best"]["value"]:
            self.jobs += 1
        else:
            self.errors[f"job {job['status']} without its result"] += 1

    def _call(self, method: str, path: str, body: str | None = None) -> Any:
        started = time.perf_counter()
        try:
            self._connection.request(method, path, body and body.encode(), self._headers)
            answer = self._connection.getresponse()
            text = answer.read()
        except (OSError, HTTPException) as error:
            self._connection.close()
            self.errors[repr(error)] += 1
            raise Refused from error
        self.seconds.append(time.perf_counter() - started)
        if answer.status >= 300:
            self.errors[f"{answer.status} {text[:200]!r}"] += 1
            raise Refused
        return json.loads(text)


def measure(mode: str, count: int, seconds: float) -> tuple[tuple[object, ...], Counter[str]]:
    with deployed(mode, workers=2) as (server, _, _):
        with closing(Database(Settings(database_url=server.database_url))) as database:
            server.http.headers.update(new_key(database, "load"))  # one for all, the hardest case for its limits
        run_job(server.http, SMALL)
        clients = [Client(server) for _ in range(count)]
        started = time.monotonic()
        with ThreadPoolExecutor(count) as pool:
            list(pool.map(partial(Client.work, until=started + seconds), clients))
        elapsed = time.monotonic() - started
    times = np.concatenate([client.seconds for client in clients]) * 1000
    errors = sum((client.errors for client in clients), Counter[str]())
    jobs = sum(client.jobs for client in clients)
    quantiles = map(float, np.percentile(times, [50, 99, 100]))
    return (TITLES[mode], len(times), len(times) / elapsed, jobs, *quantiles, errors.total()), errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=200)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--modes", nargs="+", choices=MODES, default=MODES)
    options = parser.parse_args()
    rows, errors = zip(*(measure(mode, options.clients, options.seconds) for mode in options.modes), strict=True)
    print_table(("Set-up", "Requests", "A second", "Jobs", "Median ms", "99th ms", "Slowest ms", "Errors"), rows)
    if every_error := sum(errors, Counter[str]()):
        print_table(("Error", "Times"), every_error.most_common(10))
        sys.exit(1)


if __name__ == "__main__":
    main()
