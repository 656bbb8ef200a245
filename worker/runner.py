"""The one way to run a job, in a local process and under Celery alike."""

import logging
import os
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from app.hosting.processes import worker_name
from app.jobs.resume import resume
from app.settings import Settings
from app.store.database import UNAVAILABLE, Database, cause
from app.store.endings import fail_job
from app.store.progress import Progress, save_progress
from app.store.queue import Claim, claim_job
from app.store.tables import Lane
from frogleap.run import Run
from worker.lease import Lease, LeaseKeeper
from worker.shares import Shares

log = logging.getLogger(__name__)
T = TypeVar("T")

STEP_SECONDS = 0.05
FIRST_CHECKPOINT_SECONDS = 0.25
# A run computes for this many times as long as it takes to store, so a large state is stored less often.
WORK_PER_CHECKPOINT = 20
LONGEST_STRETCH_SECONDS = 5.0
# Long jobs take turns among themselves more slowly than they give way to new ones.
SLICES_AMONG_LONG_JOBS = 5


class _Abandoned(Exception):
    """The worker must stop, and the database is away. The job resumes from its last checkpoint."""


class Runner:
    def __init__(self, settings: Settings, database: Database, stopping: Callable[[], bool]) -> None:
        self._settings = settings
        self._database = database
        self._stopping = stopping
        self._keeper = LeaseKeeper(database, settings.lease_seconds)
        self._shares = Shares()
        self._name = worker_name(os.getpid())

    def close(self) -> None:
        self._keeper.close()

    def run_waiting_jobs(self) -> None:
        """Run jobs until none is left, the database is away, or the worker must stop."""
        while not self._stopping():
            try:
                claim = claim_job(self._database, self._name, self._settings.lease_seconds, self._shares.order())
            except UNAVAILABLE as error:
                log.debug("Cannot claim a job: %s", cause(error))
                return
            if claim is None:
                return
            started = time.monotonic()
            handed_back = self.run_claimed(claim)
            seconds = min(time.monotonic() - started, self._settings.slice_seconds)
            # A new job that turns out to be long must not delay the small ones behind it twice.
            payer = Lane.RESUMED if handed_back and claim.lane is Lane.NEW else claim.lane
            self._shares.charge(claim.lane, payer, seconds)

    def run_claimed(self, claim: Claim) -> bool:
        """Run the job until it ends or must give way, and say whether it was handed back."""
        try:
            with self._keeper.holding(claim) as lease:
                try:
                    return self._run(lease)
                except _Abandoned:
                    raise
                except Exception as error:
                    log.exception("The job failed", extra={"job": claim.id})
                    self._patiently(partial(fail_job, self._database, claim, *_failure(error)))
        except _Abandoned:
            log.warning("Stopping without a checkpoint, since the database is away", extra={"job": claim.id})
        return False

    def _run(self, lease: Lease) -> bool:
        claim = lease.claim
        claimed = time.monotonic()
        log.debug("Running from %d evaluations", claim.evaluations, extra={"job": claim.id})
        run = self._patiently(lambda: resume(self._database, claim))
        started = time.monotonic()
        switch_cost = started - claimed
        due = started + min(FIRST_CHECKPOINT_SECONDS, self._settings.checkpoint_seconds)
        while not lease.lost:
            run.advance(STEP_SECONDS)
            if lease.cancelled and not run.finished:
                run.cancel()
            moment = time.monotonic()
            leaving = run.finished or self._stopping() or self._must_give_way(lease, moment - started, switch_cost)
            if not leaving and moment < due:
                continue
            if not self._save(claim, run, hand_back=leaving):
                break
            if leaving:
                outcome = f"ended ({run.stop_reason})" if run.finished else "was handed back"
                log.info("The job %s after %d evaluations", outcome, run.evaluations, extra={"job": claim.id})
                return not run.finished
            saved = time.monotonic()
            due = saved + self._checkpoint_interval(saved - started, saved - moment)
        log.info("The job was cancelled, deleted or given to another worker", extra={"job": claim.id})
        return False

    def _checkpoint_interval(self, age: float, cost: float) -> float:
        """Short at first, while someone is likely to be watching the job converge."""
        wanted = min(max(age / 5, FIRST_CHECKPOINT_SECONDS), self._settings.checkpoint_seconds)
        return max(wanted, min(WORK_PER_CHECKPOINT * cost, LONGEST_STRETCH_SECONDS))

    def _must_give_way(self, lease: Lease, age: float, switch_cost: float) -> bool:
        if not lease.rivals:
            return False
        slices = SLICES_AMONG_LONG_JOBS if lease.rivals == {Lane.RESUMED} else 1
        return age > slices * max(self._settings.slice_seconds, min(4 * switch_cost, LONGEST_STRETCH_SECONDS))

    def _save(self, claim: Claim, run: Run, hand_back: bool) -> bool:
        progress = Progress.take(run)
        return self._patiently(lambda: save_progress(self._database, claim, progress, hand_back))

    def _patiently(self, action: Callable[[], T]) -> T:
        """Repeat the action until the database takes it."""
        pause = 0.05
        while True:
            try:
                return action()
            except UNAVAILABLE as error:
                if self._stopping():
                    raise _Abandoned from error
                if pause == 0.05:
                    log.warning("Waiting for the database: %s", cause(error))
                time.sleep(pause)
                pause = min(2 * pause, 1.0)


def _failure(error: Exception) -> tuple[str, str]:
    if isinstance(error, MemoryError):
        return "out_of_memory", "The worker ran out of memory. Make the problem or the population smaller."
    return "internal_error", f"A fault in Frogleap stopped the job ({type(error).__name__}). The worker's log has more."
