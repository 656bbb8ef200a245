"""`frogleap worker`: a Celery worker whose one task runs the jobs that are waiting."""

import ctypes
import gc
import logging
import multiprocessing
import os
import signal
import time
from contextlib import closing

from billiard.process import current_process
from celery import signals
from celery.apps.worker import Worker
from sqlalchemy import select
from sqlalchemy.exc import SQLAlchemyError

from app.hosting.broker import TASK, Waker, make_celery
from app.hosting.logs import configure_logging
from app.hosting.processes import start_compiler
from app.hosting.sweeper import Sweeper
from app.settings import Settings
from app.store.database import Database, cause
from app.store.migrations import UnfitDatabase, require_fit
from app.store.tables import jobs
from worker.kernels import load_if_compiled
from worker.runner import Runner

log = logging.getLogger("worker")


class PoolProcess:
    """Made before the pool forks. Connections and threads must not cross a fork, so each child makes its own."""

    def __init__(self, settings: Settings, broker_url: str) -> None:
        self._settings = settings
        self._broker_url = broker_url
        # Celery tells only its main process of a shutdown, and then waits for the tasks. This memory is shared.
        self._shutting_down = multiprocessing.RawValue(ctypes.c_bool, False)
        self._terminated = False

    def _must_stop(self) -> bool:
        return self._terminated or self._shutting_down.value

    def start(self, **_: object) -> None:
        database = Database(self._settings)
        self._runner = Runner(self._settings, database, self._must_stop)
        if current_process().index == 0:
            Sweeper(self._settings, database, Waker(self._broker_url)).start()

    def shut_down(self, **_: object) -> None:
        self._shutting_down.value = True

    def work(self) -> None:
        # The pool's own handler would end the process at once, with no checkpoint.
        pools_handler = signal.signal(signal.SIGTERM, self._note_termination)
        try:
            self._runner.run_waiting_jobs()
        finally:
            signal.signal(signal.SIGTERM, pools_handler)
        if self._terminated and not self._shutting_down.value:
            os.kill(os.getpid(), signal.SIGTERM)

    def _note_termination(self, *_: object) -> None:
        self._terminated = True


class _Worker(Worker):  # type: ignore[misc]
    def install_platform_tweaks(self, worker: object) -> None:
        super().install_platform_tweaks(worker)
        # Away from a terminal, Celery answers SIGHUP with a restart that waits for the running job, however long,
        # and that a later SIGTERM carries out instead of stopping.
        if callable(signal.getsignal(signal.SIGHUP)):
            signal.signal(signal.SIGHUP, signal.SIG_IGN)


def _wait_for_database(settings: Settings) -> None:
    """A worker may start before the database does, or before it has been migrated."""
    said = None
    with closing(Database(settings)) as database:
        while True:
            try:
                with database.read() as connection:
                    require_fit(connection, database)
                    connection.execute(select(jobs).limit(0))  # names every column of the present schema
                return
            except UnfitDatabase as error:
                raise SystemExit(str(error)) from None
            except SQLAlchemyError as error:
                if said != (said := cause(error)):
                    log.warning("Waiting for %s, which `frogleap migrate` or `serve` sets up: %s", database, said)
                time.sleep(1)


def main() -> None:
    settings = Settings()
    if not settings.broker_url:
        raise SystemExit("Set FROGLEAP_BROKER_URL.")
    configure_logging(settings)
    start_compiler(settings)
    load_if_compiled(settings.precompile)
    _wait_for_database(settings)
    gc.freeze()

    process = PoolProcess(settings, settings.broker_url)
    celery = make_celery(settings.broker_url)
    celery.Worker = celery.subclass_with_self(_Worker, reverse="Worker")

    def work() -> None:
        process.work()

    celery.task(name=TASK)(work)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps Celery from replacing ours
    signals.worker_process_init.connect(process.start, weak=False)
    signals.worker_shutting_down.connect(process.shut_down, weak=False)
    signals.worker_ready.connect(lambda **_: log.info("Ready, with %d processes", settings.workers), weak=False)
    alone = ["--without-gossip", "--without-mingle", "--without-heartbeat"]
    celery.worker_main(["--quiet", "worker", "--pool=prefork", f"--concurrency={settings.workers}", *alone])


if __name__ == "__main__":
    main()
