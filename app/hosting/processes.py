"""Starting worker processes, and keeping the local ones alive. They are never imported: `worker` builds on `app`."""

import json
import logging
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field

from app.hosting.threads import ONE_THREAD
from app.settings import PREFIX, Settings
from app.store.database import UNAVAILABLE, Database
from app.store.queue import expire_leases

log = logging.getLogger(__name__)

STOP_SECONDS = 8
# A worker that dies this often in a row, each time this soon after its start, is reported, and restarted less eagerly.
DEATHS_IN_A_ROW = 3
SHORT_LIFE_SECONDS = 10
PAUSE_SECONDS = 2


def worker_name(pid: int) -> str:
    return f"{socket.gethostname()}:{pid}"


def python_command(module: str) -> list[str]:
    return [sys.executable, "-P", "-m", "frogleap_command", module]


def worker_environment(settings: Settings) -> dict[str, str]:
    """This process's environment, with the settings that it was given in other ways."""
    given = settings.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    texts = {
        PREFIX + name.upper(): value if isinstance(value, str) else json.dumps(value) for name, value in given.items()
    }
    return dict(os.environ) | texts | ONE_THREAD


def _spawn(module: str, settings: Settings) -> subprocess.Popen[bytes]:
    """The child reads a pipe from this process, and stops when it closes: so it outlives not even a killed parent."""
    return subprocess.Popen(python_command(module), stdin=subprocess.PIPE, env=worker_environment(settings))


def start_compiler(settings: Settings) -> None:
    if settings.precompile:
        threading.Thread(target=_spawn("worker.kernels", settings).wait, name="compiler", daemon=True).start()


@dataclass
class _Worker:
    process: subprocess.Popen[bytes]
    early_deaths: int = 0  # of those before it, in a row
    started: float = field(default_factory=time.monotonic)
    restart_at: float | None = None  # once it is dead

    @property
    def is_young(self) -> bool:
        return time.monotonic() - self.started < SHORT_LIFE_SECONDS

    def release(self) -> None:
        if self.process.stdin:
            self.process.stdin.close()


class LocalWorkers:
    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings = settings
        self._database = database
        self._stopping = threading.Event()
        self._workers: list[_Worker] = []
        self._supervisor = threading.Thread(target=self._replace_the_dead, name="supervisor", daemon=True)

    def start(self) -> None:
        self._workers = [_Worker(_spawn("worker.local", self._settings)) for _ in range(self._settings.workers)]
        self._supervisor.start()

    def stop(self) -> None:
        """Let each worker store a checkpoint and hand its job back."""
        self._stopping.set()
        self._supervisor.join(timeout=1)
        for worker in self._workers:
            worker.release()
        deadline = time.monotonic() + STOP_SECONDS
        for worker in self._workers:
            try:
                worker.process.wait(max(0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                worker.process.kill()
                worker.process.wait()

    def dying(self) -> list[bool]:
        """For each worker, whether it keeps dying."""
        return [
            worker.early_deaths >= DEATHS_IN_A_ROW and (worker.is_young or worker.restart_at is not None)
            for worker in self._workers
        ]

    def _replace_the_dead(self) -> None:
        while not self._stopping.wait(0.5):
            for place, worker in enumerate(self._workers):
                if worker.process.poll() is None or self._stopping.is_set():
                    continue
                if (worker.restart_at or self._note_death(worker)) <= time.monotonic():
                    try:
                        self._workers[place] = _Worker(_spawn("worker.local", self._settings), worker.early_deaths)
                    except OSError as error:
                        log.error("Cannot start a worker: %s", error)
                        worker.early_deaths += 1

    def _note_death(self, worker: _Worker) -> float:
        """Returns when to start another."""
        log.warning("Worker %d ended with status %d; starting another", worker.process.pid, worker.process.returncode)
        worker.release()
        worker.early_deaths = worker.early_deaths + 1 if worker.is_young else 0
        worker.restart_at = time.monotonic() + PAUSE_SECONDS * (worker.early_deaths >= DEATHS_IN_A_ROW)
        with suppress(*UNAVAILABLE):  # the lease then ends by itself
            expire_leases(self._database, worker_name(worker.process.pid))
        return worker.restart_at
