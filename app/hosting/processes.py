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

from app.hosting.threads import ONE_THREAD
from app.settings import PREFIX, Settings
from app.store.database import UNAVAILABLE, Database
from app.store.queue import expire_leases

log = logging.getLogger(__name__)

STOP_SECONDS = 8


def worker_name(pid: int) -> str:
    return f"{socket.gethostname()}:{pid}"


def python_command(module: str) -> list[str]:
    # -P: a folder named `app` or `worker` in the current directory must not stand in for ours.
    return [sys.executable, "-P", "-m", module]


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


class LocalWorkers:
    def __init__(self, settings: Settings, database: Database) -> None:
        self._settings = settings
        self._database = database
        self._stopping = threading.Event()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._supervisor = threading.Thread(target=self._replace_the_dead, name="supervisor", daemon=True)

    def start(self) -> None:
        self._processes = [_spawn("worker.local", self._settings) for _ in range(self._settings.workers)]
        self._supervisor.start()

    def stop(self) -> None:
        """Let each worker store a checkpoint and hand its job back."""
        self._stopping.set()
        self._supervisor.join(timeout=1)
        for process in self._processes:
            if process.stdin:
                process.stdin.close()
        deadline = time.monotonic() + STOP_SECONDS
        for process in self._processes:
            try:
                process.wait(max(0, deadline - time.monotonic()))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def _replace_the_dead(self) -> None:
        while not self._stopping.wait(0.5):
            for place, process in enumerate(self._processes):
                if process.poll() is None or self._stopping.is_set():
                    continue
                log.warning("Worker %d ended with status %d; starting another", process.pid, process.returncode)
                if process.stdin:
                    process.stdin.close()
                try:
                    self._processes[place] = _spawn("worker.local", self._settings)
                except OSError as error:
                    log.error("Cannot start a worker: %s", error)
                with suppress(*UNAVAILABLE):  # the lease then ends by itself
                    expire_leases(self._database, worker_name(process.pid))
