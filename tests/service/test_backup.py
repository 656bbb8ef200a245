"""The backup commands of docs/operations.md."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from tests.support.backends import scratch_database
from tests.support.in_process import api_client, worker_thread
from tests.support.jobs import ENDLESS, SMALL, history, progress_beyond, read, run_job, submit
from tests.support.processes import Missing

PAGE = (Path(__file__).parents[2] / "docs/operations.md").read_text("utf-8")


def run_documented(start, folder, **variables):
    if not shutil.which(start.split()[0]):
        raise Missing(f"{start.split()[0]} is not installed")
    [command] = re.findall(rf"^{start}.*", PAGE, re.MULTILINE)
    subprocess.run(command, shell=True, check=True, cwd=folder, env=os.environ | variables)


def test_a_backup_restores_finished_and_running_jobs(database_url, tmp_path):
    kind = database_url.partition(":")[0]
    with scratch_database(kind, tmp_path) as restored_url:
        with api_client(database_url) as api, worker_thread(database_url, lease_seconds=2):
            finished = run_job(api, SMALL)
            running = progress_beyond(api, submit(api, ENDLESS))
            points = history(api, running)
            if kind == "sqlite":
                run_documented("python3 -c", tmp_path, DATABASE=database_url.removeprefix("sqlite:///"))
                restored_url = f"sqlite:///{tmp_path}/backup.sqlite3"
            else:
                run_documented("pg_dump", tmp_path, DATABASE=database_url)
                run_documented("pg_restore", tmp_path, EMPTY_DATABASE=restored_url)
        with api_client(restored_url) as api, worker_thread(restored_url):
            assert read(api, finished) == finished
            progress_beyond(api, read(api, running))
            assert history(api, running)[: len(points)] == points
