"""Real processes, really killed. The fault run mixes such faults at random; these check what each one must lead to."""

import resource
import signal

import psutil
import pytest

from app.cli.service import open_database
from app.settings import Settings
from benchmarks.faults import Plan, fault_run
from tests.support.backends import PrivatePostgresql
from tests.support.in_process import api_client, worker_thread
from tests.support.jobs import (
    ENDLESS,
    SMALL,
    finish,
    outcome,
    progress_beyond,
    read,
    run_job,
    submit,
    undisturbed_outcome,
)
from tests.support.processes import is_alive, wait_until
from tests.support.servers import MODES, Server, deployed


@pytest.fixture
def server(tmp_path):
    # With so long a lease, only a worker that hands its job back, or a server that sees it die, lets the job go on.
    with Server(tmp_path, f"sqlite:///{tmp_path}/jobs.sqlite3", lease_seconds=600) as server:
        yield server


def gone(processes):
    return wait_until(lambda: not any(map(is_alive, processes)), 30)


def test_a_dead_local_worker_is_replaced_and_none_outlives_a_killed_server(server):
    job = progress_beyond(server.http, submit(server.http, ENDLESS))
    [worker] = server.children()
    worker.kill()
    gone([worker])
    job = progress_beyond(server.http, read(server.http, job))
    [replacement] = server.children()
    server.popen.kill()
    gone([replacement])
    with api_client(server.database_url) as api:
        assert read(api, job)["status"] == "queued"


@pytest.mark.parametrize("how", ["Ctrl-C", "SIGTERM"])
def test_a_stopped_server_hands_its_jobs_back_and_ends_its_streams(server, how):
    job = progress_beyond(server.http, submit(server.http, ENDLESS))
    workers = server.children()
    with server.http.stream("GET", f"/jobs/{job['id']}/events") as stream:
        server.signal_group(signal.SIGINT) if how == "Ctrl-C" else server.popen.terminate()
        assert b"event: end" not in stream.read()
    assert (server.popen.wait(60), any(map(is_alive, workers)), "Traceback" in server.log) == (0, False, False)
    with api_client(server.database_url) as api:
        handed_back = read(api, job)
    assert handed_back["status"] == "queued" and handed_back["evaluations"] > job["evaluations"]


def assert_unavailable(answer):
    assert (answer.status_code, answer.json()["code"]) == (503, "database_unavailable")
    assert int(answer.headers["Retry-After"]) > 0


@pytest.mark.skipif(not hasattr(psutil.Process, "rlimit"), reason="only Linux can limit another process's files")
def test_a_full_disk_gives_503_and_everything_recovers(server):
    job = progress_beyond(server.http, submit(server.http, ENDLESS))
    processes = [psutil.Process(server.popen.pid), *server.children()]
    for process in processes:
        process.rlimit(resource.RLIMIT_FSIZE, (20_000, resource.RLIM_INFINITY))
    assert_unavailable(server.http.post("/jobs", json=SMALL))
    wait_until(lambda: "Waiting for the database" in server.log)
    job = read(server.http, job)
    for process in processes:
        process.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
    progress_beyond(server.http, job)
    assert run_job(server.http, SMALL)["status"] == "succeeded"
    assert len(server.http.get("/jobs").json()["items"]) == 2


def test_a_stopped_postgresql_gives_503_and_everything_recovers():
    with PrivatePostgresql() as postgresql:
        open_database(Settings(database_url=postgresql.url)).close()
        with api_client(postgresql.url) as api, worker_thread(postgresql.url):
            job = progress_beyond(api, submit(api, ENDLESS))
            postgresql.kill()
            for answer in (api.post("/jobs", json=SMALL), api.get(f"/jobs/{job['id']}"), api.get("/readyz")):
                assert_unavailable(answer)
            assert api.get("/healthz").is_success
            postgresql.start()
            progress_beyond(api, read(api, job))
            assert outcome(api, run_job(api, SMALL)) == undisturbed_outcome(SMALL)


@pytest.fixture(scope="module")
def celery():
    with deployed("celery", lease_seconds=600) as parts:
        yield parts


def test_a_job_posted_while_redis_is_frozen_or_down_runs_later(celery):
    server, _, redis = celery
    redis.signal_group(signal.SIGSTOP)
    while_frozen = submit(server.http, SMALL)
    redis.kill()
    while_down = submit(server.http, SMALL)
    wait_until(lambda: server.http.get("/readyz").json()["broker"] == "unreachable")
    redis.start()
    for job in (while_frozen, while_down):
        assert outcome(server.http, finish(server.http, job)) == undisturbed_outcome(SMALL)


@pytest.mark.parametrize("whole_group", [False, True])
def test_a_stopped_celery_worker_hands_its_job_back(celery, whole_group):
    server, worker, redis = celery
    job = progress_beyond(server.http, submit(server.http, ENDLESS))
    worker.signal_group(signal.SIGTERM) if whole_group else worker.popen.terminate()
    assert (worker.popen.wait(60), read(server.http, job)["status"]) == (0, "queued")
    redis.empty()
    job = read(server.http, job)
    worker.start()
    progress_beyond(server.http, job)
    assert server.http.post(f"/jobs/{job['id']}/cancel").json()["status"] == "cancelled"


@pytest.mark.parametrize("mode", MODES)
def test_a_short_fault_run_loses_nothing_and_changes_nothing(mode, tmp_path):
    report = fault_run(mode, Plan(jobs=40, faults=None, lease_seconds=1, algorithms=("gc-sfla", "sfla")), tmp_path)
    assert (report.accepted, report.stored, report.lost, report.different, report.uncalled) == (41, 41, 0, 0, 0)
    assert report.resumed > 0 and report.without_solver > 0
