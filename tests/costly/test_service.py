"""Costly jobs over HTTP."""

import csv
import io
import threading
from concurrent.futures import ThreadPoolExecutor

from frogleap import Client
from tests.support.in_process import api_client
from tests.support.jobs import read, submit

COSTLY = {"external": True, "bounds": [[-5, 5]] * 2, "budget": 20, "seed": 1}


def bowl(x):
    return (x[0] - 1) ** 2 + (x[1] + 2) ** 2 / 100


def ask(api, job):
    return api.post(f"/jobs/{job['id']}/ask").json()


def tell(api, job, asked):
    return api.post(f"/jobs/{job['id']}/tell", json={"batch": asked["batch"], "values": [*map(bowl, asked["points"])]})


def evaluated(api, job):
    asked = ask(api, job)
    while asked["points"]:
        asked = tell(api, job, asked).json()
    return api.get(f"/jobs/{job['id']}/observations").json()


def test_open_points_are_told_in_any_order_to_any_server_and_a_retry_counts_once(idle_api, database_url):
    job = submit(idle_api, COSTLY, parallel=3)
    asks = [ask(idle_api, job) for _ in range(3)]
    assert len({tuple(*each["points"]) for each in asks}) == len({each["batch"] for each in asks}) == 3
    with api_client(database_url) as other:
        assert [tell(other, job, each).status_code for each in reversed(asks)] == [200] * 3
    assert tell(idle_api, job, asks[-1]).status_code in (200, 409)
    assert (read(idle_api, job)["evaluations"], read(idle_api, job)["best_value"]) == (
        3,
        min(bowl(*each["points"]) for each in asks),
    )
    assert len(evaluated(idle_api, job)["points"]) == read(idle_api, job)["evaluations"] == 20


def test_told_points_are_listed_weighed_and_carried_over(idle_api):
    job = submit(idle_api, COSTLY, observations=[{"x": [4, 4], "value": bowl([4, 4])}])
    listing = evaluated(idle_api, job)
    assert [point["source"] for point in listing["points"]] == ["given"] + ["told"] * 20
    assert listing["complete"] and listing["importances"]["x1"] > 0.95
    rows = csv.DictReader(io.StringIO(idle_api.get(f"/jobs/{job['id']}/observations?format=csv").text))
    assert [float(row["value"]) for row in rows] == [bowl(point["x"]) for point in listing["points"]]

    child = idle_api.post(f"/jobs/{job['id']}/continue", json={"budget": 5}).json()
    points = [tuple(point["x"]) for point in evaluated(idle_api, child)["points"]]
    assert points[:21] == [tuple(point["x"]) for point in listing["points"]] and len(set(points)) == 26


def test_the_clients_executor_keeps_every_worker_busy(live_server):
    together, calls = threading.Barrier(4, timeout=60), []

    def simulate(x):
        calls.append(tuple(x))
        if len(calls) <= 4:
            together.wait()
        return bowl(x)

    with Client(live_server.url) as client, ThreadPoolExecutor(4) as executor:
        result = client.minimize(simulate, COSTLY["bounds"], budget=30, seed=1, executor=executor)
    assert (result.spec["parallel"], result.nfev, len(calls), len(set(calls))) == (4, 30, 30, 30)
    assert result.fun < 1e-3 and len(result.observations) == 30
