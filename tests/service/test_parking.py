"""A run that cannot be resumed without loss stays with its worker while others are served."""

import pytest
from sqlalchemy import select

from app.store.tables import jobs
from frogleap.run import Run
from tests.support.in_process import worker_thread
from tests.support.jobs import ENDLESS, SMALL, progress_beyond, read, run_job, submit
from tests.support.processes import wait_until
from worker.runner import MOST_PARKED

PROOF = ENDLESS | {"name": "proof"}
HASTY = {"slice_seconds": 0.01, "lease_seconds": 2}


@pytest.fixture
def closed(monkeypatch):
    """The seeds of the runs that were closed. A run named `proof` claims to have saved nothing."""
    seeds, close = [], Run.close
    monkeypatch.setattr(Run, "unsaved_seconds", property(lambda run: 60 * (run.spec.name == "proof")))
    monkeypatch.setattr(Run, "close", lambda run: (seeds.append(run.spec.seed), close(run)))
    return seeds


def attempts(database, job):
    with database.read() as connection:
        return connection.execute(select(jobs.c.attempt).where(jobs.c.id == job["id"])).scalar_one()


def test_a_long_proof_lets_others_through_and_is_never_restarted(idle_api, database, database_url, closed):
    proof, search = submit(idle_api, PROOF, seed=7), submit(idle_api, ENDLESS, seed=8)
    with worker_thread(database_url, **HASTY):
        for _ in range(2):
            assert run_job(idle_api, SMALL)["status"] == "succeeded"
            proof, search = (progress_beyond(idle_api, read(idle_api, job)) for job in (proof, search))
        assert (proof["status"], attempts(database, proof), 7 in closed, 8 in closed) == ("running", 1, False, True)
    assert (read(idle_api, proof)["status"], closed.count(7)) == ("queued", 1)


@pytest.mark.parametrize("_migrated_database", ["sqlite"], indirect=True)
def test_only_a_few_runs_are_parked_and_one_that_ends_makes_room(idle_api, database, database_url, closed):
    *parked, last = [submit(idle_api, PROOF, seed=seed) for seed in range(MOST_PARKED + 1)]
    with worker_thread(database_url, **HASTY):
        wait_until(lambda: closed)
        assert set(closed) == {MOST_PARKED}
        cancelled = idle_api.post(f"/jobs/{parked[0]['id']}/cancel").json()
        assert cancelled["status"] == "cancelled" and cancelled["best"]
        idle_api.delete(f"/jobs/{parked[1]['id']}")
        wait_until(lambda: {0, 1} <= set(closed))
        progress_beyond(idle_api, read(idle_api, last))
        assert attempts(database, parked[2]) == 1
