"""Each dependency is put to work once. lowest.py runs this at their lowest versions."""

import subprocess

from tests.support.jobs import SMALL, run_job
from tests.support.receiver import Receiver
from tests.support.servers import FROGLEAP, deployed, environment
from tests.support.tour import solve_one_of_each


def test_every_part_works_under_celery():
    with Receiver() as receiver, deployed("celery", **receiver.settings) as (server, _, _):
        solve_one_of_each(server.http)
        job = run_job(server.http, SMALL, webhook=receiver.url, data={"large": [0.5] * 5000})
        assert receiver.call_about(job).verified()["data"]["status"] == "succeeded"
        for path in ("/docs", "/openapi.json", "/metrics", "/dashboard/plotly.min.js", f"/jobs/{job['id']}/events"):
            assert server.http.get(path).is_success, path
        variables = environment(url=server.url)
        for words in (["submit", "--help"], ["submit", "--function", "sphere", "--dimension", "2"]):
            subprocess.run([*FROGLEAP, *words], env=variables, check=True, capture_output=True)
