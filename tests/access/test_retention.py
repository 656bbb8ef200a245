"""FROGLEAP_RETENTION_DAYS."""

from datetime import timedelta

from sqlalchemy import func, select, update

from app.jobs.retention import remove_older_than
from app.store.retention import BATCH
from app.store.tables import experiments, jobs, metadata, now
from tests.support.in_process import api_client
from tests.support.jobs import SMALL, run_job, submit
from tests.support.processes import wait_until

WEEK = timedelta(days=7)


def backdate(database, *conditions):
    """Everything was posted a year ago, and those of these jobs that have ended did so eight days ago."""
    with database.write() as connection:
        for table in (jobs, experiments):
            connection.execute(update(table).values(created_at=now() - timedelta(days=365)))
        ended = update(jobs).where(jobs.c.finished_at.is_not(None), *conditions)
        connection.execute(ended.values(finished_at=now() - timedelta(days=8)))


def expire(client):
    client.portal.call(remove_older_than, client.app.state.service.store, WEEK)


def post_experiment(client, runs):
    spec = {"algorithms": ["gc-sfla"], "problems": [{"function": "sphere", "dimension": 2}], "runs": runs}
    return f"/experiments/{client.post('/experiments', json=spec).json()['id']}"


def listed(client):
    return [job["id"] for job in client.get("/jobs").json()["items"]]


def test_only_jobs_that_ended_long_ago_are_removed(idle_api, database):
    old, recent, waiting = (submit(idle_api, SMALL)["id"] for _ in range(3))
    for job in (old, recent):
        idle_api.post(f"/jobs/{job}/cancel")
    backdate(database, jobs.c.id == old)
    expire(idle_api)
    assert listed(idle_api) == [waiting, recent]


def test_an_experiment_keeps_every_run_until_its_last_has_expired(idle_api, database):
    experiment = post_experiment(idle_api, runs=2 * BATCH)
    first = listed(idle_api)[0]
    for cancelled in (f"/jobs/{first}", experiment):
        idle_api.post(f"{cancelled}/cancel")
        backdate(database, jobs.c.id == first)
        expire(idle_api)
        assert idle_api.get(experiment).json()["progress"]["deleted"] == 0
    backdate(database)
    expire(idle_api)
    assert idle_api.get(experiment).status_code == 404 and listed(idle_api) == []


def test_the_setting_leaves_no_row_behind(api, database, database_url):
    run_job(api, SMALL)
    api.post(f"{post_experiment(api, runs=2)}/cancel")
    backdate(database)

    def rows():
        with database.read() as connection:
            return sum(connection.scalar(select(func.count()).select_from(table)) for table in metadata.sorted_tables)

    assert rows() >= 8
    with api_client(database_url, retention_days=7):
        wait_until(lambda: rows() == 0, 30)
