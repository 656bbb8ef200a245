"""Ask and tell over HTTP."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import update

from app.store.queue import claim_job
from app.store.tables import checkpoints
from frogleap.algorithms import ALGORITHM_NAMES
from frogleap.run import Run
from frogleap.spec import read_spec
from tests.support.in_process import api_client
from tests.support.jobs import SMALL, history, read, submit

EXTERNAL = {"external": True, "algorithm": "gc-sfla", "dimension": 3, "bounds": [-2, 3], "budget": 400, "seed": 4}


def objective(points):
    return [sum((coordinate - 1) ** 2 for coordinate in point) for point in points]


def ask(api, job):
    return api.post(f"/jobs/{job['id']}/ask").json()


def tell(api, job, asked, **changes):
    body = {"batch": asked["batch"], "values": objective(asked["points"])}
    return api.post(f"/jobs/{job['id']}/tell", json=body | changes)


@pytest.mark.parametrize("algorithm", ALGORITHM_NAMES)
def test_two_servers_taking_turns_give_the_same_bits_as_the_engine(idle_api, database_url, algorithm):
    spec = EXTERNAL | {"algorithm": algorithm, "budget": 260}
    job, run = submit(idle_api, spec), Run(read_spec(spec))
    with api_client(database_url) as other:
        asked = ask(other, job)
        while asked["points"]:
            assert asked["points"] == run.ask().tolist()
            run.tell(objective(asked["points"]))
            asked = tell(other if asked["batch"] % 3 == 1 else idle_api, job, asked).json()
    job = read(idle_api, job)
    assert (job["status"], job["evaluations"], job["best"]) == ("succeeded", 260, run.best.document())
    assert [point["best_value"] for point in history(idle_api, job)] == [p.best_value for p in run.take_history()]
    assert ask(idle_api, job)["points"] == []


def test_asking_again_gives_the_same_batch_and_ties_up_no_worker(idle_api, database):
    job = submit(idle_api, EXTERNAL)
    assert ask(idle_api, job) == ask(idle_api, job)
    assert read(idle_api, job)["status"] == "running"
    assert claim_job(database, "a worker", 10) is None


def test_a_repeated_tell_counts_once_even_when_concurrent(idle_api):
    job = submit(idle_api, EXTERNAL)
    asked = ask(idle_api, job)
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: tell(idle_api, job, asked).json(), range(8)))
    assert answers == [ask(idle_api, job)] * 8
    assert read(idle_api, job)["evaluations"] == len(asked["points"])


def test_the_last_tell_can_be_repeated(idle_api):
    job = submit(idle_api, EXTERNAL, budget=5)
    asked = ask(idle_api, job)
    while (answer := tell(idle_api, job, asked).json())["points"]:
        asked = answer
    assert tell(idle_api, job, asked).json() == answer
    assert tell(idle_api, job, asked, values=[0]).json()["code"] == "job_ended"


def test_a_stale_or_wrong_sized_tell_is_refused_and_changes_nothing(idle_api):
    job = submit(idle_api, EXTERNAL)
    assert tell(idle_api, job, {"batch": 1, "points": [[0]]}).json()["code"] == "stale_batch"
    first = ask(idle_api, job)
    second = tell(idle_api, job, first).json()
    for batch in (first["batch"], second["batch"] + 1):
        refusal = tell(idle_api, job, second, batch=batch)
        assert (refusal.status_code, refusal.json()["code"]) == (409, "stale_batch")
    for field, wrong in [("values", [1.0] * 999), ("values", ["1"]), ("violations", [0.0] * 999)]:
        refusal = tell(idle_api, job, second, **{field: wrong})
        assert (refusal.status_code, refusal.json()["errors"][0]["field"][:6]) == (422, field[:6])
    assert ask(idle_api, job) == second


def test_failed_evaluations_are_counted_and_feasible_points_win(idle_api):
    job = submit(idle_api, EXTERNAL)
    asked = ask(idle_api, job)
    others = len(asked["points"]) - 4
    told = {"values": [None, float("nan"), 1, 2, *[3] * others], "violations": [0, 0, 0.5, -1, *[0] * others]}
    body = json.dumps({"batch": asked["batch"], **told})
    idle_api.post(f"/jobs/{job['id']}/tell", content=body, headers={"Content-Type": "application/json"})
    job = read(idle_api, job)
    assert (job["invalid_evaluations"], job["best"]["value"], job["best"]["x"]) == (2, 2, asked["points"][3])


def test_cancelling_keeps_the_best_and_closes_the_batch(idle_api):
    job = submit(idle_api, EXTERNAL, budget=10**6)
    first = ask(idle_api, job)
    second = tell(idle_api, job, first).json()
    job = idle_api.post(f"/jobs/{job['id']}/cancel").json()
    assert (job["status"], job["best"]["value"]) == ("cancelled", min(objective(first["points"])))
    assert history(idle_api, job)[-1]["evaluations"] == job["evaluations"]
    assert (ask(idle_api, job)["points"], tell(idle_api, job, second).json()["code"]) == ([], "job_ended")


def test_an_unreadable_checkpoint_restarts_the_run(idle_api, database, database_url):
    job = submit(idle_api, EXTERNAL)
    first = ask(idle_api, job)
    second = tell(idle_api, job, first).json()
    with database.write() as connection:
        connection.execute(update(checkpoints).values(state=b"of another version"))
    with api_client(database_url) as upgraded:
        assert tell(upgraded, job, second).json()["code"] == "stale_batch"
        assert ask(upgraded, job) == first
        assert tell(upgraded, job, first).json() == second


def test_only_an_external_job_can_be_asked(idle_api):
    assert ask(idle_api, submit(idle_api, SMALL))["code"] == "not_external"
