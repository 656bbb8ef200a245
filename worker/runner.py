"""The one way to run a job, in a local process and under Celery alike."""

import logging
import os
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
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
# A run that would lose more than this share of its turn by being handed back is parked: it keeps its memory and its
# lease while the worker serves others. Past the limit, a run is handed back all the same and waits for a free place.
BEARABLE_LOSS = 0.25
MOST_PARKED = 3


class _Abandoned(Exception):
    """The worker must stop, and the database is away. The job resumes from its last checkpoint."""


class _Leaving(Enum):
    DONE = auto()
    HANDED_BACK = auto()
    PARKED = auto()


@dataclass(eq=False)
class _Held:
    lease: Lease
    run: Run | None = None
    switch_cost: float = 0
    stored: Progress | None = None


class Runner:
    def __init__(self, settings: Settings, database: Database, stopping: Callable[[], bool]) -> None:
        self._settings = settings
        self._database = database
        self._stopping = stopping
        self._keeper = LeaseKeeper(database, settings.lease_seconds)
        self._shares = Shares()
        self._parked: deque[_Held] = deque()
        self._name = worker_name(os.getpid())

    def close(self) -> None:
        self._keeper.close()

    def run_waiting_jobs(self) -> None:
        """Run jobs until it holds none, and none is left, the database is away or the worker must stop."""
        while True:
            self._serve_the_queue()
            if not self._parked:
                return
            self._take_turn(self._parked.popleft())

    def _serve_the_queue(self) -> None:
        """While runs are parked, for one slice only."""
        until = time.monotonic() + self._settings.slice_seconds
        while not self._stopping() and (claim := self._claim()):
            started = time.monotonic()
            leaving = self._take_turn(_Held(self._keeper.hold(claim)))
            seconds = min(time.monotonic() - started, self._settings.slice_seconds)
            # A new job that turns out to be long must not delay the small ones behind it twice.
            payer = Lane.RESUMED if leaving is not _Leaving.DONE and claim.lane is Lane.NEW else claim.lane
            self._shares.charge(claim.lane, payer, seconds)
            if leaving is _Leaving.PARKED and len(self._parked) == 1:
                until = time.monotonic() + self._settings.slice_seconds
            if self._parked and time.monotonic() > until:
                return

    def _claim(self) -> Claim | None:
        try:
            return claim_job(self._database, self._name, self._settings.lease_seconds, self._shares.order())
        except UNAVAILABLE as error:
            log.debug("Cannot claim a job: %s", cause(error))
            return None

    def _take_turn(self, held: _Held) -> _Leaving:
        """Run the job until it ends or must give way."""
        claim, leaving = held.lease.claim, _Leaving.DONE
        try:
            try:
                leaving = self._run(held)
            except _Abandoned:
                raise
            except Exception as error:
                log.exception("The job failed", extra={"job": claim.id})
                self._patiently(partial(fail_job, self._database, claim, *_failure(error)))
        except _Abandoned:
            log.warning("Stopping without a checkpoint, since the database is away", extra={"job": claim.id})
        finally:
            if leaving is _Leaving.PARKED:
                self._parked.append(held)
            else:
                self._drop(held)
        return leaving

    def _drop(self, held: _Held) -> None:
        self._keeper.release(held.lease)
        if held.run:
            held.run.close()

    def _load(self, held: _Held) -> Run:
        claim, claimed = held.lease.claim, time.monotonic()
        log.debug("Running from %d evaluations", claim.evaluations, extra={"job": claim.id})
        held.run = self._patiently(lambda: resume(self._database, claim))
        held.switch_cost = time.monotonic() - claimed
        return held.run

    def _run(self, held: _Held) -> _Leaving:
        lease, job = held.lease, {"job": held.lease.claim.id}
        run = held.run or self._load(held)
        started = time.monotonic()
        due = started + min(FIRST_CHECKPOINT_SECONDS, self._settings.checkpoint_seconds)
        while not lease.lost:
            run.advance(STEP_SECONDS)
            if lease.cancelled and not run.finished:
                run.cancel()
            self._drop_lost_runs()
            moment = time.monotonic()
            leaving = self._way_out(held, run, moment - started)
            if not leaving and moment < due:
                continue
            if not self._save(held, run, hand_back=leaving is _Leaving.HANDED_BACK):
                break
            if leaving is _Leaving.PARKED:
                log.debug("The job is parked", extra=job)
            elif leaving:
                outcome = f"ended ({run.stop_reason})" if run.finished else "was handed back"
                log.info("The job %s after %d evaluations", outcome, run.evaluations, extra=job)
            if leaving:
                return leaving
            saved = time.monotonic()
            due = saved + self._checkpoint_interval(saved - started, saved - moment)
        log.info("The job was cancelled, deleted or given to another worker", extra=job)
        return _Leaving.DONE

    def _drop_lost_runs(self) -> None:
        """A parked run stored its best as it was parked, so the API can cancel it without us."""
        for held in [held for held in self._parked if held.lease.lost]:
            self._parked.remove(held)
            self._drop(held)

    def _checkpoint_interval(self, age: float, cost: float) -> float:
        """Short at first, while someone is likely to be watching the job converge."""
        wanted = min(max(age / 5, FIRST_CHECKPOINT_SECONDS), self._settings.checkpoint_seconds)
        return max(wanted, min(WORK_PER_CHECKPOINT * cost, LONGEST_STRETCH_SECONDS))

    def _way_out(self, held: _Held, run: Run, age: float) -> _Leaving | None:
        """None while its turn goes on."""
        if run.finished:
            return _Leaving.DONE
        if self._stopping():
            return _Leaving.HANDED_BACK
        rivals = held.lease.rivals | ({Lane.RESUMED} if self._parked else set())
        slices = SLICES_AMONG_LONG_JOBS if rivals == {Lane.RESUMED} else 1
        turn = slices * max(self._settings.slice_seconds, min(4 * held.switch_cost, LONGEST_STRETCH_SECONDS))
        if not rivals or age <= turn:
            return None
        would_lose_much = run.unsaved_seconds > BEARABLE_LOSS * turn / slices
        return _Leaving.PARKED if would_lose_much and len(self._parked) < MOST_PARKED else _Leaving.HANDED_BACK

    def _save(self, held: _Held, run: Run, hand_back: bool) -> bool:
        progress = Progress.take(run)
        news, held.stored = progress.beyond(held.stored), progress
        return self._patiently(lambda: save_progress(self._database, held.lease.claim, news, hand_back))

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
