"""Takes back the jobs of lost workers. Every API process and every `frogleap worker` runs one; they don't collide."""

import logging
import threading
from typing import TYPE_CHECKING

from app.settings import Settings
from app.store.database import UNAVAILABLE, Database, cause
from app.store.endings import recover_lost_jobs
from app.store.queue import count_waiting

if TYPE_CHECKING:
    from app.hosting.broker import Waker

log = logging.getLogger(__name__)

SWEEP_SECONDS = 1.0


class Sweeper:
    def __init__(self, settings: Settings, database: Database, waker: "Waker | None") -> None:
        self._settings = settings
        self._database = database
        self._waker = waker
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._sweep_until_stopped, name="sweeper", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join(timeout=1)

    def sweep(self) -> None:
        recover_lost_jobs(self._database, self._settings.max_lost_attempts)
        if self._waker:
            with self._database.read() as connection:
                self._waker.remind(count_waiting(connection, at_most=1000))
        # A worker has no port for a health check to ask.
        if self._settings.heartbeat_file and not (self._waker and self._waker.refusal):
            self._settings.heartbeat_file.touch()

    def _sweep_until_stopped(self) -> None:
        reachable = True
        while not self._stopping.wait(SWEEP_SECONDS):
            try:
                self.sweep()
                if not reachable:
                    log.info("The database is back")
                reachable = True
            except UNAVAILABLE as error:
                if reachable:
                    log.warning("The database is unavailable: %s", cause(error))
                reachable = False
            except Exception:
                log.exception("A sweep failed")
