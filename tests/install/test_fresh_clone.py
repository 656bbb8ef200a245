"""The first commands of the README."""

import shutil
import signal
import sys

from tests.support.installs import MAIN_JOB, OFFLINE, InstalledServer, run
from tests.support.jobs import history, run_job
from tests.support.processes import Missing, is_alive, wait_until


def test_make_run(repository, dependencies, tmp_path):
    if not shutil.which("make"):
        raise Missing("make is not installed")
    clone = tmp_path / "a fresh clone"
    run("git", "clone", repository, clone)
    server = InstalledServer(tmp_path, clone / ".venv" / "bin", workers=1)
    server.command = ["make", "--directory", str(clone), "run"]
    server.environment |= OFFLINE
    # MAKEFLAGS would hand down the ARGS of `make test`.
    server.environment |= {"PYTHON": sys.executable, "PYTHONPATH": str(dependencies), "MAKEFLAGS": "", "ARGS": ""}
    with server:
        job = run_job(server.http, MAIN_JOB)
        assert (job["status"], job["evaluations"]) == ("succeeded", MAIN_JOB["budget"])
        assert history(server.http, job)[-1]["best_value"] == job["best"]["value"]

        [serve] = server.children()
        processes = [serve, *serve.children()]
        server.signal_group(signal.SIGINT)
        wait_until(lambda: not any(map(is_alive, processes)))
    assert "Traceback" not in server.log
    assert run("git", "status", "--porcelain", cwd=clone) == ""
