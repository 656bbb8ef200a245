import math
import pickle
import subprocess
import sys
import uuid
from datetime import datetime, timedelta

import numpy as np
import pytest

from frogleap import Client, SpecError
from frogleap.client import Conflict, InvalidRequest, NotFound
from tests.support.jobs import ENDLESS, SMALL

EXTERNAL = {"external": True, "dimension": 2, "bounds": [-1, 1], "budget": 500, "algorithm": "gc-sfla"}


def test_using_the_client_loads_no_numba(live_server):
    script = (
        "import sys, frogleap;"
        f"result = frogleap.Client({live_server.url!r}).minimize(sum, [(0, 1)], 'sfla', budget=10);"
        "print(result.nfev, {'numba', 'llvmlite', 'scipy', 'fastapi'} & sys.modules.keys())"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "10 set()\n"


def test_a_job_is_submitted_awaited_and_read(client, live_server):
    job = client.wait(client.submit(SMALL, budget=np.int64(3000), bounds=np.array([-1.0, 2.0])))
    assert (job.status, job.finished, job.evaluations, job.spec["bounds"]) == ("succeeded", True, 3000, [-1, 2])
    assert job.document() == live_server.http.get(f"/jobs/{job.id}").json()
    history = client.history(job.id)
    assert (history[-1].evaluations, history[-1].best_value) == (3000, job.best.value)
    assert client.history(job, after=history[-3].evaluations) == history[-2:]
    assert len(client.history_csv(job).splitlines()) == len(history) + 1


def test_a_stream_gives_each_point_once_and_ends_with_the_job(client):
    job = client.submit(ENDLESS, name="é")
    points = []
    for progress in client.stream(job):
        points += progress.points
        if points and not progress.finished:
            client.cancel(job)
    assert progress.status == "cancelled"
    assert points == client.history(job)


def test_waiting_too_long_raises_and_leaves_the_job_alone(client):
    job = client.submit(EXTERNAL)
    with pytest.raises(TimeoutError, match=job.id):
        client.wait(job, timeout=0.05)
    assert not client.job(job).finished
    assert client.cancel(job).status == "cancelled"


def test_a_deleted_job_ends_its_stream_and_is_not_found(client):
    job = client.submit(EXTERNAL)
    with pytest.raises(NotFound, match="deleted"):
        for _ in client.stream(job):
            client.delete(job)
    client.delete(job)
    with pytest.raises(NotFound):
        client.job(job)


@pytest.mark.parametrize("id", ["", "..", "../algorithms", "a/history", "a?wait=60", "é"])
def test_an_id_cannot_name_another_route(client, id):
    with pytest.raises(NotFound):
        client.job(id)


def test_listing_follows_pages_and_filters(client):
    name = str(uuid.uuid4())
    spec = {"algorithms": ["sfla"], "problems": [{"function": "sphere", "dimension": 1}], "budget": 1, "name": name}
    experiment = client.wait_experiment(client.submit_experiment(spec, runs=120))
    assert len({job.id for job in client.jobs(experiment=experiment.id, status="succeeded")}) == 120
    assert not list(client.jobs(experiment=experiment.id, created_after=datetime.now() + timedelta(minutes=5)))
    assert not list(client.jobs(experiment=experiment.id, standalone=True))
    client.delete_experiment(experiment)
    assert not list(client.jobs(name=name))


def test_a_refusal_carries_the_problem_document_and_is_a_spec_error(client):
    with pytest.raises(InvalidRequest, match="expression") as caught:
        client.submit(expression="x1 + * 2", bounds=[[0, 1]])
    for error in (caught.value, pickle.loads(pickle.dumps(caught.value))):
        assert isinstance(error, SpecError)
        assert (error.status, error.problem["code"], error.errors[0].column) == (422, "invalid_request", 6)
    with pytest.raises(InvalidRequest, match=r"bounds\[1\].*finite"):
        client.submit(SMALL, bounds=[0, math.nan])


def test_the_same_idempotency_key_gives_the_same_job(client):
    key = str(uuid.uuid4())
    assert client.submit(SMALL, idempotency_key=key).id == client.submit(SMALL, idempotency_key=key).id
    assert client.submit(SMALL).id != client.submit(SMALL).id
    with pytest.raises(ValueError, match="ASCII"):
        client.submit(SMALL, idempotency_key="two\nlines")


def test_ask_and_tell_take_arrays_failures_and_violations(client):
    job = client.submit(EXTERNAL)
    first = batch = client.ask(job)
    while len(batch.points):
        values = np.where(batch.points[:, 1] > 0.9, np.nan, batch.points.sum(axis=1))
        batch = client.tell(job, batch, values, violations=-batch.points[:, :1])
    job = client.job(job)
    assert job.best.feasible and job.best.x[0] >= 0 and job.invalid_evaluations > 0
    with pytest.raises(Conflict) as caught:
        client.tell(job, first, [0] * len(first.points))
    assert caught.value.code == "job_ended"


def test_formulas_and_tables_are_read_without_a_job(client, tmp_path):
    file = tmp_path / "levels.csv"
    file.write_bytes("Time (s);Level\n0;1,5\n10;2,25\n".encode("utf-16"))
    table = client.read_data(file)
    assert table.data == {"Time_s": [0, 10], "Level": [1.5, 2.25]}
    assert list(client.read_data(file, columns=["Level"]).data) == ["Level"]
    assert client.evaluate({"expression": "sum(Level)/x1", "data": table.data}, [[3], [0]]).values == [1.25, None]
    assert "sfla" in [each["name"] for each in client.algorithms()]
    assert "sphere" in [each["name"] for each in client.functions()]


def test_an_experiment_gives_results_tables_and_curves(client):
    problems = [{"function": "sphere", "dimension": 3, "label": "bowl"}]
    started = client.submit_experiment(algorithms=["gc-sfla", "sfla"], problems=problems, runs=3, budget=900)
    experiment = client.wait_experiment(started)
    assert [(each.algorithm, len(each.values)) for each in experiment.results] == [("gc-sfla", 3), ("sfla", 3)]
    assert client.experiment_curves(experiment, "bowl")[1].median[-1] == experiment.results[1].median
    assert client.experiment_table(experiment, "csv").splitlines()[1].startswith("bowl,gc-sfla,3,")
    assert next(client.experiments()).id == experiment.id
    endless = client.submit_experiment(experiment.spec, problems=[{**problems[0], "budget": 10**11}])
    assert client.cancel_experiment(endless).status == "cancelled"


def test_the_address_and_key_come_from_the_environment(monkeypatch, live_server):
    monkeypatch.setenv("FROGLEAP_URL", live_server.url.removeprefix("http://") + "/")
    assert Client().algorithms()
    monkeypatch.setenv("FROGLEAP_API_KEY", "a\nb")
    with pytest.raises(ValueError, match="API key"):
        Client()
    with pytest.raises(ValueError, match="URL"):
        Client("ftp://127.0.0.1", "key")
    assert "secret" not in repr(Client("http://me:secret@127.0.0.1:1", "key"))
