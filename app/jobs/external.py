"""Runs whose objective the client evaluates. Every step is committed, so any API process can take the next."""

import threading
from collections import OrderedDict
from dataclasses import dataclass
from typing import Any

from app.jobs.resume import resume
from app.store.database import Database
from app.store.idempotency import digest
from app.store.jobs import JobRow, find_job
from app.store.progress import Progress, save_progress
from app.store.queue import Claim, read_claim
from app.store.tables import Status, checkpoints, now
from app.web.errors import ApiError, not_found
from frogleap.run import Run

# Runs kept in memory, which only saves rebuilding them. Their checkpoints' sizes stand in for their own.
_MOST_KEPT = 64
_MOST_KEPT_BYTES = 128 * 2**20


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

    def ask(self, owner: str, job_id: str) -> dict[str, Any]:
        while True:
            job = self._find(owner, job_id)
            if job.finished_at:
                return _answer(job._asdict(), [])
            if kept := self._take(job):
                if kept.claim.checkpoint is None:
                    opening = {"status": Status.RUNNING.value, "started_at": job.started_at or now()}
                    answer = self._commit(job, kept, told_digest=None, **opening)
                else:
                    answer = _answer(job._asdict(), kept.run.ask().tolist())
                    self._keep(kept)
                if answer:
                    return answer

    def tell(self, owner: str, job_id: str, batch: int, values: list[Any], violations: Any) -> dict[str, Any]:
        told = digest([batch, values, violations])
        while True:
            job = self._find(owner, job_id)
            if job.told_digest == told:
                return self.ask(owner, job_id)
            _require_open(job, batch)
            if kept := self._take(job):
                if kept.claim.checkpoint is None:
                    self._commit(job, kept, told_digest=None)
                    raise ApiError(409, "stale_batch", "The run had to restart from its seed. Ask again.")
                kept.run.tell(values, violations)
                if answer := self._commit(job, kept, told_digest=told):
                    return answer

    def _find(self, owner: str, job_id: str) -> JobRow:
        with self._database.read() as connection:
            job = find_job(connection, owner, job_id)
        if job is None:
            raise not_found("job")
        if not job.external:
            detail = 'The service evaluates this job itself. To ask and tell, post one with "external": true.'
            raise ApiError(409, "not_external", detail)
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

    def _commit(self, job: JobRow, kept: _Kept, **columns: Any) -> dict[str, Any] | None:
        """Open the next batch and store the run. None if another step, or a cancel, came first."""
        points = kept.run.ask().tolist()
        progress = Progress.take(kept.run, attempt=job.attempt + 1, batch=kept.run.batch, **columns)
        if not save_progress(self._database, kept.claim, progress):
            return None
        if not progress.ended:
            claim = kept.claim._replace(attempt=job.attempt + 1, checkpoint=b"")
            self._keep(_Kept(claim, kept.run, len(progress.parts[checkpoints]["state"])))
        return _answer(job._asdict() | progress.columns, points)

    def _keep(self, kept: _Kept) -> None:
        with self._lock:
            self._kept[kept.claim.id] = kept
            while len(self._kept) > _MOST_KEPT or sum(each.size for each in self._kept.values()) > _MOST_KEPT_BYTES:
                self._kept.popitem(last=False)


def _require_open(job: JobRow, batch: int) -> None:
    if job.finished_at:
        raise ApiError(409, "job_ended", f"The job has ended ({job.status}), and takes no more values.")
    if job.batch is None:
        raise ApiError(409, "stale_batch", "No batch is open yet. Ask for one first.")
    if batch != job.batch:
        what = "has been told already" if batch < job.batch else "has not been asked for"
        raise ApiError(409, "stale_batch", f"Batch {batch} {what}; the open one is {job.batch}. Ask again to get it.")


def _answer(job: dict[str, Any], points: list[list[float]]) -> dict[str, Any]:
    progress = {field: job[field] for field in ("status", "evaluations", "best_value")}
    return {"batch": job["batch"] or 0, "points": points, **progress}
