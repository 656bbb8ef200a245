"""The fault run: post jobs while processes are killed, paused and restarted, then check every result and history.

python -m benchmarks.faults [--mode embedded|celery] [--jobs 500] [--faults 50] [--seed 1]
"""

import argparse
import random
import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from dataclasses import astuple, dataclass
from itertools import compress, count, islice
from pathlib import Path

import httpx
import psutil
from sqlalchemy import func, select

from app.settings import Settings
from app.store.database import Database
from app.store.tables import jobs
from benchmarks.fault_jobs import make_specs
from benchmarks.report import print_table
from frogleap.algorithms import ALGORITHM_NAMES
from tests.support.backends import PrivatePostgresql, Redis
from tests.support.engine_jobs import ENDLESS_PROOF
from tests.support.jobs import Json, outcome, read, undisturbed_outcome
from tests.support.processes import Process, wait_until
from tests.support.receiver import Call, Receiver
from tests.support.servers import MODES, CeleryWorker, Server

LONGEST_WAIT_SECONDS = 300

Faults = dict[str, Callable[[], object]]


@dataclass(frozen=True)
class Plan:
    jobs: int = 500
    faults: int | None = 50  # None: one of each kind
    seed: int = 1
    lease_seconds: float = 2
    algorithms: tuple[str, ...] = ALGORITHM_NAMES


@dataclass(frozen=True)
class Report:
    faults: dict[str, int]
    mid_run: int  # faults that struck while a job had a checkpoint and was running
    accepted: int
    stored: int  # more than were accepted would mean that a retry made a second job
    resumed: int  # after a fault, or after giving way
    lost: int
    different: int
    without_solver: int  # it was killed, so these are not compared
    uncalled: int  # endings that no webhook with a valid signature told of


def post_until_accepted(server: Server, spec: Json) -> Json:
    def post() -> Json | None:
        with suppress(httpx.TransportError):
            answer = server.http.post("/jobs", json=spec, headers={"Idempotency-Key": str(spec["seed"])})
            if answer.status_code != 503:
                return dict(answer.raise_for_status().json())
        return None

    return wait_until(post, LONGEST_WAIT_SECONDS, pause=0.2)


def restart(process: Process, how: Callable[[], object]) -> None:
    how()
    process.popen.wait()
    process.start()


def pause(processes: list[psutil.Process], seconds: float) -> None:
    for action, wait in ((psutil.Process.suspend, seconds), (psutil.Process.resume, 0)):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                action(process)
        time.sleep(wait)


class Deployment(ExitStack):
    """The service's processes in one of its two modes, and the faults that can strike them."""

    def set_up(self, mode: str, plan: Plan, folder: Path) -> Faults:
        self._plan = plan
        self.receiver = self.enter_context(Receiver(self._hear))
        self._told: set[tuple[str, str]] = set()
        self.victims: list[Json] = []
        settings = {"lease_seconds": plan.lease_seconds, "checkpoint_seconds": 0.05, "slice_seconds": 0.2}
        settings |= self.receiver.settings | {"webhook_timeout_seconds": 2}
        return self._embedded(folder, settings) if mode == "embedded" else self._celery(folder, settings)

    def _embedded(self, folder: Path, settings: Json) -> Faults:
        self.server = server = self.enter_context(Server(folder, f"sqlite:///{folder}/faults.sqlite3", 2, **settings))
        self._parents: list[Process] = [server]
        return {
            "whole server killed": lambda: restart(server, server.kill),
            "server terminated": lambda: restart(server, server.stop),
            **self._common_faults(),
        }

    def _celery(self, folder: Path, settings: Json) -> Faults:
        postgresql, redis = self.enter_context(PrivatePostgresql()), self.enter_context(Redis(folder))
        self.server = self.enter_context(Server(folder, postgresql.url, broker_url=redis.url, **settings))
        self._parents = [
            self.enter_context(CeleryWorker(folder, postgresql.url, redis.url, **settings)) for _ in range(2)
        ]
        return {
            "whole Celery worker killed": lambda: restart(parent := self._busy()[0], parent.kill),
            "Celery worker terminated": lambda: restart(parent := self._busy()[0], parent.stop),
            "Redis restarted, empty": lambda: restart(redis, redis.kill),
            "Redis frozen": lambda: pause([psutil.Process(redis.popen.pid)], 1),
            "PostgreSQL crashed": lambda: restart(postgresql, postgresql.kill),
            "PostgreSQL restarted": lambda: restart(postgresql, postgresql.stop),
            **self._common_faults(),
        }

    def _common_faults(self) -> Faults:
        return {
            "API killed": lambda: restart(self.server, lambda: self.server.popen.send_signal(signal.SIGKILL)),
            "solver killed": self._kill_solvers,
            "worker process killed": lambda: self._busy()[1].kill(),
            "worker paused past its lease": lambda: pause([self._busy()[1]], self._plan.lease_seconds + 1.5),
        }

    def post(self, spec: Json) -> Json:
        return post_until_accepted(self.server, spec | {"webhook": self.receiver.url})

    def _kill_solvers(self) -> None:
        """All of them, once a proof is under way that would otherwise never end."""
        victim = self.post(ENDLESS_PROOF | {"seed": 10**6 + len(self.victims)})
        self.victims.append(victim)

        def strike() -> bool:
            job = self.server.http.get(f"/jobs/{victim['id']}").json()
            if job.get("bound") is not None and not job["finished_at"]:
                for worker in (child for parent in self._parents for child in parent.children()):
                    with suppress(psutil.NoSuchProcess):
                        for solver in worker.children():
                            solver.kill()
            return bool(job.get("finished_at"))

        wait_until(strike, LONGEST_WAIT_SECONDS, pause=0.5)

    def uncalled(self, ended: list[Json]) -> int:
        return sum((job["id"], job["status"]) not in self._told for job in ended)

    def _hear(self, call: Call) -> tuple[int, dict[str, str]]:
        job = call.verified()["data"]
        self._told.add((job["id"], job["status"]))
        return 204, {}

    def _busy(self) -> tuple[Process, psutil.Process]:
        """A worker process, if possible one that is computing, and its parent."""
        workers = wait_until(lambda: [(parent, child) for parent in self._parents for child in parent.children()])
        return max(workers, key=lambda pair: pair[1].status() == psutil.STATUS_RUNNING)

    def has_job_under_way(self) -> bool:
        answer = self.server.http.get("/jobs?status=running")
        return answer.is_success and any(job["evaluations"] for job in answer.json()["items"])


def _shuffled_rounds(names: list[str], seed: int) -> Iterator[str]:
    for turn in count():
        yield from random.Random(f"{seed} {turn}").sample(names, len(names))


def fault_run(mode: str, plan: Plan, folder: Path) -> Report:
    specs = make_specs(plan.jobs, plan.algorithms, plan.seed)
    with Deployment() as deployment, ThreadPoolExecutor(1) as client:
        faults = deployment.set_up(mode, plan, folder)
        server = deployment.server
        schedule = list(islice(_shuffled_rounds(list(faults), plan.seed), plan.faults or len(faults)))
        posts, mid_run = [], 0
        for step, name in enumerate(schedule):
            share = specs[step * len(specs) // len(schedule) : (step + 1) * len(specs) // len(schedule)]
            struck = threading.Event()
            # Half of the jobs are there when the fault strikes, and half are posted into it.
            for place, spec in enumerate(share):
                if place == (len(share) + 1) // 2:
                    client.submit(struck.wait, 60)
                posts.append(client.submit(deployment.post, spec))
            with suppress(TimeoutError):
                mid_run += wait_until(deployment.has_job_under_way, seconds=10, pause=0.02)
            struck.set()
            faults[name]()
        accepted = [post.result() for post in posts] + deployment.victims
        with suppress(TimeoutError):
            wait_until(lambda: not _unfinished(server), LONGEST_WAIT_SECONDS, pause=0.2)
        ended = [read(server.http, job) for job in accepted]
        with suppress(TimeoutError):
            wait_until(lambda: not deployment.uncalled(ended), 60)
        uncalled = deployment.uncalled(ended)
        outcomes = [outcome(server.http, job) for job in ended]
        with closing(Database(Settings(database_url=server.database_url))) as database, database.read() as connection:
            stored, resumed = connection.execute(select(func.count(), func.count().filter(jobs.c.attempt > 1))).one()
    lost = sum(job["status"] != "succeeded" for job in ended)
    spared = [all(warning["code"] != "solver_failed" for warning in job["warnings"]) for job in ended]
    compared = compress(zip(outcomes, specs, strict=False), spared)
    different = sum(found != undisturbed_outcome(spec) for found, spec in compared)
    counts = (len(accepted), stored, resumed, lost, different, spared.count(False), uncalled)
    return Report(dict(Counter(schedule)), mid_run, *counts)


def _unfinished(server: Server) -> bool:
    answer = server.http.get("/jobs?limit=1000")
    return not answer.is_success or any(not job["finished_at"] for job in answer.json()["items"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mode", choices=MODES, help="default: both")
    parser.add_argument("--jobs", type=int, default=500, choices=range(1, 901), metavar="1..900")
    parser.add_argument("--faults", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    reports = {}
    for mode in [options.mode] if options.mode else MODES:
        with tempfile.TemporaryDirectory() as folder:
            reports[mode] = fault_run(mode, Plan(options.jobs, options.faults, options.seed), Path(folder))
        print(f"{mode}: " + ", ".join(f"{name} {times}" for name, times in sorted(reports[mode].faults.items())))
    print_table(
        [
            "Mode",
            "Faults",
            "Of them mid-run",
            "Jobs accepted",
            "Stored",
            "Resumed",
            "Lost",
            "Differing",
            "Solver killed",
            "Uncalled",
        ],
        [[mode, sum(report.faults.values()), *astuple(report)[1:]] for mode, report in reports.items()],
    )
    sys.exit(any(r.lost or r.different or r.uncalled or r.stored != r.accepted for r in reports.values()))


if __name__ == "__main__":
    main()
