"""Runs whose objective the client evaluates. Every step is committed, so any API process can take the next."""

import asyncio
import threading
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NoReturn, TypeVar
from weakref import WeakValueDictionary

from anyio import CapacityLimiter, to_thread

from app.jobs.resume import resume
from app.store import observations
from app.store.database import Database
from app.store.idempotency import digest
from app.store.jobs import JobRow, find_job
from app.store.progress import Progress, save_progress
from app.store.queue import Claim, read_claim
from app.store.tables import Status, checkpoints, now
from app.web.errors import ApiError, not_found
from frogleap.problems.told import Offer, Told
from frogleap.run import Run

T = TypeVar("T")

# Runs kept in memory, which only saves rebuilding them. Their checkpoints' sizes stand in for their own.
_MOST_KEPT = 64
_MOST_KEPT_BYTES = 128 * 2**20
_STEPPING_THREADS = 8


@dataclass
class _Kept:
    claim: Claim
    run: Run
    size: int


class ExternalRuns:
    """Each step raises the job's `attempt` by one. Of two concurrent steps one commits, and the other starts over."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._kept: OrderedDict[str, _Kept] = OrderedDict()
        self._lock = threading.Lock()
        self._turns: WeakValueDictionary[tuple[str, str], asyncio.Lock] = WeakValueDictionary()
        self._threads = CapacityLimiter(_STEPPING_THREADS)

    async def in_turn(self, owner: str, job_id: str, step: Callable[[], T]) -> T:
        """A job's evaluators wait here, without a thread, so that they neither undo each other nor crowd out others."""
        async with self._turns.setdefault((owner, job_id), asyncio.Lock()):
            return await to_thread.run_sync(step, limiter=self._threads)

    def ask(self, owner: str, job_id: str, request: str | None = None, unasked: bool = False) -> dict[str, Any]:
        """In a `parallel` job, the same `request` gets the same batch while that is open."""
        while True:
            job = self._find(owner, job_id)
            if job.finished_at:
                return _answer(job._asdict(), None)
            if kept := self._take(job):
                offer = kept.run.offer(request, unasked)
                if kept.claim.checkpoint is None:
                    opening: dict[str, Any] = {"status": Status.RUNNING.value, "started_at": job.started_at or now()}
                    answer = self._commit(job, kept, offer, told_digest=None, **opening)
                elif kept.run.spec.parallel:
                    answer = self._commit(job, kept, offer)
                else:
                    answer = _answer(job._asdict(), offer)
                    self._keep(kept)
                if answer:
                    return answer

    def tell(self, owner: str, job_id: str, batch: int, values: list[Any], violations: Any) -> dict[str, Any]:
        request = digest([batch, values, violations])
        while True:
            job = self._find(owner, job_id)
            if job.told_digest == request:
                return self.ask(owner, job_id, request, unasked=True)
            if not job.finished_at and job.batch is not None:
                if not (kept := self._take(job)):
                    continue
                if kept.claim.checkpoint is None:
                    self._commit(job, kept, None, told_digest=None)
                    raise ApiError(409, "stale_batch", "The run had to restart from its seed. Ask again.")
                if kept.run.is_open(batch):
                    told = kept.run.tell(values, violations, batch)
                    offer = kept.run.offer(request, unasked=True)
                    if answer := self._commit(job, kept, offer, told, told_digest=request):
                        return answer
                    continue
                self._keep(kept)
            with self._database.read() as connection:
                if not observations.was_told(connection, job, request):
                    _refuse(job, batch)
            return self.ask(owner, job_id, request, unasked=True)

    def _find(self, owner: str, job_id: str) -> JobRow:
        with self._database.read() as connection:
            job = find_job(connection, owner, job_id)
        if job is None:
            raise not_found("job")
        require_external(job)
        return job

    def _take(self, job: JobRow) -> _Kept | None:
        """The run as of this row, for this thread alone; None if the job has moved on since."""
        with self._lock:
            kept = self._kept.pop(job.id, None)
        if kept and kept.claim.attempt == job.attempt:
            return kept
        with self._database.read() as connection:
            claim = read_claim(connection, job.number)
        if claim is None or claim.attempt != job.attempt:
            return None
        run = resume(self._database, claim)
        restarted = run.evaluations < claim.evaluations
        return _Kept(claim._replace(checkpoint=None) if restarted else claim, run, len(claim.checkpoint or b""))

    def _commit(
        self, job: JobRow, kept: _Kept, offer: Offer | None, told: Told | None = None, **columns: Any
    ) -> dict[str, Any] | None:
        """Store the run with what it was told. None if another step, or a cancel, came first."""
        run = kept.run
        progress = Progress.take(run, attempt=job.attempt + 1, batch=run.batch, **columns)
        if told and (run.spec.parallel or run.evaluations * job.dimension <= observations.MOST_KEPT_COORDINATES):
            # Without `parallel`, only the latest tell may be repeated.
            repeatable = columns["told_digest"] if run.spec.parallel else None
            progress = replace(progress, told=observations.pack(told, job.attempt, repeatable))
        if not save_progress(self._database, kept.claim, progress):
            return None
        if not progress.ended:
            claim = kept.claim._replace(attempt=job.attempt + 1, checkpoint=b"")
            self._keep(_Kept(claim, run, len(progress.parts[checkpoints]["state"])))
        return _answer(job._asdict() | progress.columns, offer)

    def _keep(self, kept: _Kept) -> None:
        with self._lock:
            self._kept[kept.claim.id] = kept
            while len(self._kept) > _MOST_KEPT or sum(each.size for each in self._kept.values()) > _MOST_KEPT_BYTES:
                self._kept.popitem(last=False)


def require_external(job: JobRow) -> None:
    if not job.external:
        detail = 'The service evaluates this job itself. To ask and tell, post one with "external": true.'
        raise ApiError(409, "not_external", detail)


def _refuse(job: JobRow, batch: int) -> NoReturn:
    if job.finished_at:
        raise ApiError(409, "job_ended", f"The job has ended ({job.status}), and takes no more values.")
    if job.batch is None:
        raise ApiError(409, "stale_batch", "No batch is open yet. Ask for one first.")
    what = "has been told already" if 0 < batch <= job.batch else "has not been asked for"
    raise ApiError(
        409, "stale_batch", f"Batch {batch} {what}; the latest is {job.batch}. Ask again to get an open one."
    )


def _answer(job: dict[str, Any], offer: Offer | None) -> dict[str, Any]:
    progress = {field: job[field] for field in ("status", "evaluations", "best_value")}
    if offer is None:
        return {"batch": job["batch"] or 0, "points": [], "repeat": False, **progress}
    return {"batch": offer.batch, "points": offer.points.tolist(), "repeat": offer.repeat, **progress}
