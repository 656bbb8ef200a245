"""Leases and checkpoints, with the test in the part of a worker that dies or falls asleep."""

import threading

import pytest
from sqlalchemy import exc, update

from app.jobs.resume import resume
from app.settings import Settings
from app.store import progress as progress_store
from app.store.endings import cancel_jobs, fail_job, recover_lost_jobs
from app.store.progress import Progress, forget_progress, save_progress
from app.store.queue import BACK_IN_QUEUE, claim_job, expire_leases, renew_lease
from app.store.tables import checkpoints, jobs
from frogleap.algorithms import ALGORITHM_NAMES
from frogleap.run import Run
from tests.support.in_process import worker_thread
from tests.support.jobs import ENDLESS, SMALL, finish, history, outcome, read, submit, undisturbed_outcome
from tests.support.processes import wait_until

MEDIUM = {"algorithm": "gc-sfla", "function": "quartic-noise", "dimension": 10, "budget": 150_000, "seed": 3}
TRIES = Settings.model_fields["max_lost_attempts"].default


def start(database):
    """Claim the job, and store a checkpoint after a moment's work."""
    claim = claim_job(database, "doomed", 600)
    run = resume(database, claim)
    run.advance(0)
    assert not run.finished and save_progress(database, claim, Progress.take(run))
    return claim, run


def lose_worker(database):
    expire_leases(database, "doomed")
    recover_lost_jobs(database, TRIES)


def finish_on_a_worker(api, database_url, job):
    with worker_thread(database_url):
        return finish(api, job)


@pytest.mark.parametrize("algorithm", ALGORITHM_NAMES)
def test_a_job_whose_worker_died_resumes_to_the_same_bits(idle_api, database, database_url, algorithm):
    spec = MEDIUM | {"algorithm": algorithm}
    job = submit(idle_api, spec)
    start(database)
    before = history(idle_api, job)
    lose_worker(database)
    job = finish_on_a_worker(idle_api, database_url, job)
    assert outcome(idle_api, job) == undisturbed_outcome(spec)
    assert before and history(idle_api, job)[: len(before)] == before  # times included, so it did not start over


def test_a_live_lease_is_left_alone_and_an_ended_one_is_swept(idle_api, database):
    job = submit(idle_api, SMALL)
    claim = claim_job(database, "doomed", 600)
    assert recover_lost_jobs(database, TRIES) == 0
    renew_lease(database, claim, -1)
    wait_until(lambda: read(idle_api, job)["status"] == "queued")


@pytest.mark.parametrize("successor", [False, True])
def test_a_worker_that_lost_its_lease_can_write_nothing(idle_api, database, successor):
    job = submit(idle_api, MEDIUM)
    claim, run = start(database)
    lose_worker(database)
    if successor:
        claim_job(database, "successor", 600)
    stored = read(idle_api, job), history(idle_api, job)
    run.advance()
    assert not save_progress(database, claim, Progress.take(run))
    renew_lease(database, claim, -1)
    fail_job(database, claim, "internal_error", "too late")
    forget_progress(database, claim)
    assert recover_lost_jobs(database, TRIES) == 0
    assert (read(idle_api, job), history(idle_api, job)) == stored


def test_a_claim_that_a_database_crash_undid_gives_no_right_to_write(idle_api, database):
    submit(idle_api, MEDIUM)
    undone = claim_job(database, "doomed", 600)
    with database.write() as connection:
        connection.execute(update(jobs).values(BACK_IN_QUEUE | {"attempt": 0}))
    successor = claim_job(database, "successor", 600)
    progress = Progress.take(resume(database, undone))
    assert successor.attempt == undone.attempt
    assert (save_progress(database, undone, progress), save_progress(database, successor, progress)) == (False, True)


def test_a_job_that_keeps_killing_its_worker_fails_with_a_reason(idle_api, database):
    job = submit(idle_api, ENDLESS)
    for _ in range(2 * TRIES):  # while it makes progress, it is tried again
        start(database)
        lose_worker(database)
    for _ in range(TRIES - 1):
        assert claim_job(database, "doomed", 600)
        lose_worker(database)
    job = read(idle_api, job)
    assert (job["status"], job["error"]["code"]) == ("failed", "worker_lost")
    assert history(idle_api, job)[-1]["evaluations"] == job["evaluations"]


def test_a_cancel_does_not_wait_for_a_silent_worker(idle_api, database):
    job = submit(idle_api, ENDLESS)
    claim, run = start(database)
    job = idle_api.post(f"/jobs/{job['id']}/cancel").json()
    assert (job["status"], job["best"]) == ("cancelled", run.best.document())
    assert history(idle_api, job)[-1]["evaluations"] == run.evaluations
    assert not save_progress(database, claim, Progress.take(run))


@pytest.mark.parametrize("fate", ["handed back", "lost"])
def test_a_job_that_was_asked_to_stop_is_not_queued_again(idle_api, database, fate):
    job = submit(idle_api, ENDLESS)
    claim, run = start(database)
    with database.write() as connection:
        cancel_jobs(connection, jobs.c.id == job["id"])
    if fate == "lost":
        lose_worker(database)
    else:
        save_progress(database, claim, Progress.take(run), hand_back=True)
    assert read(idle_api, job)["status"] == "cancelled"


def test_an_unreadable_checkpoint_restarts_the_job_from_its_seed(idle_api, database, database_url):
    job = submit(idle_api, MEDIUM)
    start(database)
    with database.write() as connection:
        connection.execute(update(checkpoints).values(state=b"of another version"))
    lose_worker(database)
    assert outcome(idle_api, finish_on_a_worker(idle_api, database_url, job)) == undisturbed_outcome(MEDIUM)


def test_history_commits_with_its_checkpoint_or_not_at_all(idle_api, database, monkeypatch):
    job = submit(idle_api, MEDIUM)
    claim, run = start(database)
    stored = read(idle_api, job), history(idle_api, job)
    run.advance()
    progress = Progress.take(run)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(progress_store, "announce", lambda *_: 1 / 0)  # the transaction's last step
        save_progress(database, claim, progress)
    assert (read(idle_api, job), history(idle_api, job)) == stored


def test_a_commit_whose_answer_was_lost_can_be_repeated(idle_api, database_url, monkeypatch):
    answered = threading.Event()

    def lose_every_other_answer(*arguments):
        held = save_progress(*arguments)
        if answered.is_set():
            answered.clear()
            return held
        answered.set()
        raise exc.OperationalError("COMMIT", None, Exception("the connection broke"))

    monkeypatch.setattr("worker.runner.save_progress", lose_every_other_answer)
    monkeypatch.setattr("worker.runner.STEP_SECONDS", 0)
    with worker_thread(database_url, checkpoint_seconds=1e-6):
        job = finish(idle_api, submit(idle_api, MEDIUM))
    assert outcome(idle_api, job) == undisturbed_outcome(MEDIUM)


@pytest.mark.parametrize(("error", "code"), [(MemoryError, "out_of_memory"), (KeyError, "internal_error")])
def test_an_exception_fails_the_job_and_spares_the_worker(api, monkeypatch, error, code):
    def raise_error(*_):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(Run, "advance", raise_error)
        assert finish(api, submit(api, SMALL))["error"]["code"] == code
    assert finish(api, submit(api, SMALL))["status"] == "succeeded"
