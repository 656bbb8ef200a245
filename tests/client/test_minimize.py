"""`Client.minimize` against `frogleap.minimize`."""

import inspect
import itertools
import math
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import Bounds

import frogleap
from frogleap import Client, SpecError
from frogleap.algorithms import ALGORITHM_NAMES
from tests.support.servers import Server

SEARCH = {"bounds": [(-5, 5)] * 4, "algorithm": "gc-sfla", "budget": 1000, "seed": 7}


def bumpy(x):
    return None if x[0] > 4 else math.inf if x[1] > 4 else float(np.sum((x - 1) ** 2 - np.cos(7 * x)))


def bits(result):
    """Everything in a result but its times and its job."""
    fields = {name: value for name, value in dict(result).items() if name != "job_id"}
    history = [point._replace(elapsed_seconds=0) for point in result.history]
    return repr(fields | {"x": result.x.tobytes(), "history": history, "spec": sorted(result.spec.items())})


def test_it_takes_every_argument_of_the_library_in_the_same_place():
    local, remote = (inspect.signature(function).parameters for function in (frogleap.minimize, Client().minimize))
    assert [each for each in remote.values() if each.name in local] == list(local.values())


def test_a_server_killed_halfway_changes_no_bit(database_url, tmp_path):
    calls = itertools.count()
    with Server(tmp_path, database_url, workers=0) as server:
        restart = threading.Thread(target=server.start)

        def objective(x):
            if next(calls) == SEARCH["budget"] // 2:
                server.kill()
                restart.start()  # while the client is trying to tell
            return bumpy(x)

        result = Client(server.url).minimize(objective, **SEARCH)
        restart.join()
    assert bits(result) == bits(frogleap.minimize(bumpy, **SEARCH))
    assert next(calls) == SEARCH["budget"]


@pytest.mark.parametrize("algorithm", ALGORITHM_NAMES)
def test_every_algorithm_gives_the_librarys_bits(client, algorithm):
    arguments = SEARCH | {"algorithm": algorithm, "budget": 400}
    assert bits(client.minimize(bumpy, **arguments)) == bits(frogleap.minimize(bumpy, **arguments))


@pytest.mark.parametrize(
    ("objective", "changes"),
    [
        ("sum(x^2)", {"constraints": "x1 + x2 >= 1"}),
        ("rastrigin", {"bounds": None, "dimension": 3}),
        ("x1", {"constraints": ["x1 >= 9"]}),
        ("log(-1 - x1^2)", {}),
        (lambda x: None, {"budget": 50}),
        (lambda x: -0.0 * abs(x[0]), {"budget": 50}),
        (lambda rows: rows.sum(axis=1), {"vectorized": True, "goal": "maximize", "target": 12}),
        (bumpy, {"bounds": Bounds([0, -1], [1, 2]), "x0": np.array([0.5, 0.5]), "constraints": ["x1 <= x2"]}),
        (bumpy, {"callback": lambda so_far: so_far.nfev > 300}),
    ],
)
def test_every_kind_of_problem_gives_the_librarys_result(client, objective, changes):
    arguments = SEARCH | changes
    assert bits(client.minimize(objective, **arguments)) == bits(frogleap.minimize(objective, **arguments))


def test_an_executor_evaluates_the_points(client):
    threads = set()

    def objective(x):
        threads.add(threading.current_thread())
        return bumpy(x)

    with ThreadPoolExecutor(3) as executor:
        result = client.minimize(objective, executor=executor, **SEARCH)
    assert threading.current_thread() not in threads
    assert bits(result) == bits(frogleap.minimize(bumpy, **SEARCH))


def test_a_callback_follows_and_stops_a_formula(client):
    result = client.minimize("quartic-noise", dimension=30, budget=1e11, callback=lambda so_far: so_far.fun < math.inf)
    assert (result.stop_reason, result.history[-1].evaluations) == ("cancelled", result.nfev)


@pytest.mark.parametrize("by", ["job_id", "idempotency_key"])
def test_a_crashed_program_goes_on_with_its_job(client, by):
    calls, key = itertools.count(), str(uuid.uuid4())
    with pytest.raises(ZeroDivisionError) as caught:
        client.minimize(lambda x: bumpy(x) if next(calls) < 600 else 1 / 0, idempotency_key=key, **SEARCH)
    job = next(client.jobs())
    assert job.id in caught.value.__notes__[0] and 0 < job.evaluations <= 600
    again = {"job_id": job.id} if by == "job_id" else SEARCH | {"idempotency_key": key}
    result = client.minimize(bumpy, **again)
    assert result.job_id == job.id and bits(result) == bits(frogleap.minimize(bumpy, **SEARCH))


def test_going_on_with_the_wrong_job_is_refused(client):
    job_id = client.minimize(bumpy, **SEARCH | {"budget": 10}).job_id
    assert client.minimize(bumpy, (-5, 5), job_id=job_id).nfev == 10
    for objective, changes in [("x1", {}), (bumpy, {"budget": 20}), (bumpy, {"bounds": [(-5, 5)] * 3})]:
        with pytest.raises(SpecError, match=job_id):
            client.minimize(objective, job_id=job_id, **changes)


def test_a_job_cancelled_from_elsewhere_returns_its_best_so_far(client):
    calls = itertools.count()

    def objective(x):
        if next(calls) == 500:
            client.cancel(next(client.jobs()))
        return bumpy(x)

    result = client.minimize(objective, **SEARCH)
    assert result.stop_reason == "cancelled" and 0 < result.nfev <= 500 and result.fun == bumpy(result.x)
