"""Which job runs next."""

from concurrent.futures import ThreadPoolExecutor
from itertools import islice

from app.store.queue import claim_job, rival_lanes
from app.store.signals import Channel
from app.store.tables import Lane
from tests.support.in_process import worker_thread
from tests.support.jobs import ENDLESS, SMALL, finish, progress_beyond, read, run_job, submit
from tests.support.store import queue_experiment, queue_job
from worker.shares import Shares


def claims(database):
    return iter(lambda: claim_job(database, "a worker", 60), None)


def test_concurrent_workers_claim_each_job_once(database):
    queued = [queue_job(database, SMALL) for _ in range(40)]
    with ThreadPoolExecutor(4) as pool:
        claimed = [claim.id for taken in pool.map(lambda _: list(claims(database)), range(4)) for claim in taken]
    assert sorted(claimed) == sorted(queued)


def test_owners_take_turns_and_each_is_served_in_order(database):
    many = [queue_job(database, SMALL, owner="busy") for _ in range(5)]
    assert next(claims(database)).id == many[0]
    few = [queue_job(database, SMALL, owner="late") for _ in range(2)]
    assert [claim.id for claim in claims(database)] == [many[1], few[0], many[2], few[1], many[3], many[4]]


def test_a_large_experiment_holds_up_neither_a_job_nor_another_experiment(database):
    large = queue_experiment(database, SMALL, runs=300)
    assert [claim.seed for claim in islice(claims(database), 10)] == list(range(10))
    small, job = queue_experiment(database, SMALL, runs=2), queue_job(database, SMALL)
    first, *rest = islice(claims(database), 7)
    assert (first.id, [claim.experiment for claim in rest]) == (job, [large, small, large, small, large, large])


def test_the_runs_of_one_experiment_do_not_give_way_to_each_other(database):
    queue_experiment(database, SMALL, runs=50)
    running = next(claims(database))
    with database.read() as connection:
        assert rival_lanes(connection, running) == set()
        queue_experiment(database, SMALL, runs=1)
        assert rival_lanes(connection, running) == {Lane.EXPERIMENT}


def test_lanes_get_equal_time_however_long_their_jobs_are():
    shares, seconds = Shares(), dict.fromkeys(Lane, 0.0)
    job_seconds = {Lane.NEW: 0.003, Lane.EXPERIMENT: 0.05, Lane.RESUMED: 1.0}
    for _ in range(1000):  # the other lanes are empty, and must not save up this time
        shares.charge(Lane.EXPERIMENT, Lane.EXPERIMENT, 1.0)
    while sum(seconds.values()) < 60:
        lane = shares.order()[0]
        shares.charge(lane, lane, job_seconds[lane])
        seconds[lane] += job_seconds[lane]
    assert all(19 <= used <= 21 for used in seconds.values())


def test_long_jobs_give_way_to_a_small_one_and_to_each_other(idle_api, database_url):
    long_jobs = [submit(idle_api, ENDLESS, seed=seed) for seed in range(3)]
    with worker_thread(database_url, slice_seconds=0.01, lease_seconds=0.4):
        progress_beyond(idle_api, long_jobs[0])
        assert run_job(idle_api, SMALL)["status"] == "succeeded"
        for job in long_jobs:
            progress_beyond(idle_api, progress_beyond(idle_api, job))
    assert {read(idle_api, job)["status"] for job in long_jobs} == {"queued"}


def test_a_new_job_is_signalled_to_idle_workers(database):
    listener = database.listen(Channel.WORK)
    listener.receive(0)
    assert listener.receive(0) == []
    queue_job(database, SMALL)
    assert listener.receive(30) == [""]
    listener.close()


def test_a_jobs_end_is_signalled_to_those_who_wait(api, database):
    listener = database.listen(Channel.CHANGE)
    listener.receive(0)
    job = finish(api, submit(api, SMALL))
    assert job["id"] in listener.receive(30)
    listener.close()
