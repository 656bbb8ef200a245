"""The service among other people's programs: their modules, their variables, their signals and their machines."""

import ipaddress
import signal
import subprocess
import sys

import pytest

from app.hosting import processes
from app.hosting.processes import LocalWorkers
from app.settings import Settings
from app.settings.machine import attached_networks, usable_cores
from tests.support.in_process import api_client
from tests.support.jobs import ENDLESS, SMALL, progress_beyond, read, run_job, submit
from tests.support.processes import free_port, wait_until
from tests.support.servers import FROGLEAP, CeleryWorker, Server, environment

LARGE = {"data": {"unused": [0.5] * 5000}}  # so that a child process reads it


def test_a_users_app_and_worker_are_never_loaded(installed_wheel, tmp_path):
    (tmp_path / "app").mkdir()
    for file in ("app/__init__.py", "worker.py"):
        (tmp_path / file).write_text("raise SystemExit('the user\\'s own')")
    server = Server(tmp_path, f"sqlite:///{tmp_path}/jobs")
    server.command[: len(FROGLEAP)] = [str(installed_wheel / "frogleap")]
    server.environment["PYTHONPATH"] = "."
    with server:
        assert run_job(server.http, SMALL | LARGE)["status"] == "succeeded"
        assert server.http.get("/readyz").json()["workers"] == "ok"
    assert "user's own" not in server.log


@pytest.mark.parametrize("_migrated_database", ["sqlite"], indirect=True)
def test_workers_that_keep_dying_make_the_service_unready_until_one_lives(idle_api, database, monkeypatch):
    monkeypatch.setattr(processes, "python_command", lambda _: ["false"])
    monkeypatch.setattr(processes, "PAUSE_SECONDS", 0)
    service = idle_api.app.state.service
    service.local_workers = workers = LocalWorkers(Settings(workers=1), database)
    workers.start()
    try:
        wait_until(lambda: idle_api.get("/readyz").json().get("code") == "workers_dying")
        monkeypatch.setattr(processes, "python_command", lambda _: ["cat"])
        monkeypatch.setattr(processes, "SHORT_LIFE_SECONDS", 1)
        wait_until(lambda: idle_api.get("/readyz").json().get("workers") == "ok")
    finally:
        workers.stop()


def test_a_worker_heeds_neither_foreign_variables_nor_a_hangup(redis_server, tmp_path, monkeypatch):
    foreign = {
        "CELERY_BROKER_URL": f"redis://127.0.0.1:{free_port()}/0",
        "CELERY_RESULT_BACKEND": "no_such_module:Backend",
        "FROGLEAP_PORT": "tcp://10.96.0.7:8000",  # Kubernetes sets this
    }
    url = f"sqlite:///{tmp_path}/jobs"
    subprocess.run([*FROGLEAP, "migrate"], env=environment(database_url=url) | foreign, check=True)
    worker = CeleryWorker(tmp_path, url, redis_server.url)
    worker.environment |= foreign
    monkeypatch.setenv("CELERY_BROKER_URL", foreign["CELERY_BROKER_URL"])
    with worker, api_client(url, broker_url=redis_server.url) as api:
        job = progress_beyond(api, submit(api, ENDLESS))
        assert api.get("/readyz").json()["broker"] == "ok"
        worker.popen.send_signal(signal.SIGHUP)
        progress_beyond(api, read(api, job))
        assert (worker.stop(), read(api, job)["status"], worker.log.count("Ready, with")) == (0, "queued", 1)


WITHOUT_POSIX = """
import os, signal, sys
sys.modules.update(dict.fromkeys(("fcntl", "resource", "termios", "pwd", "grp")))
del os.fork, os.mkfifo, os.nice, os.sched_getaffinity, signal.SIGHUP
"""


@pytest.mark.parametrize("command", [["serve"], ["worker"], ["migrate"], ["keys", "list"]])
def test_on_windows_the_service_says_where_it_runs(command):
    script = f"{WITHOUT_POSIX}from app.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", script, *command], env=environment(), capture_output=True, text=True)
    assert (done.returncode, "Docker or WSL" in done.stderr, "Traceback" in done.stderr) == (1, True, False)


def test_the_library_and_the_client_need_nothing_that_windows_lacks(live_server):
    script = f"""{WITHOUT_POSIX}
import frogleap, app.cli
assert frogleap.minimize("(x1 - 1)^2", bounds=[[-5, 5]]).fun < 1e-9
assert frogleap.Client({live_server.url!r}).minimize("(x1 - 1)^2", bounds=[[-5, 5]]).fun < 1e-9
"""
    subprocess.run([sys.executable, "-c", script], env=environment(), check=True)


@pytest.mark.parametrize(
    ("group", "files", "cores"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, 2),
        ("0::/", {"cpu.max": "max 100000"}, 64),
        ("0::/pod/box", {"pod/cpu.max": "300000 100000", "pod/box/cpu.max": "max 100000"}, 3),
        ("3:cpu,cpuacct:/docker/1", {"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
        ("3:cpu,cpuacct:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_the_default_number_of_workers_respects_a_cpu_quota(tmp_path, monkeypatch, group, files, cores):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    for name, text in {"proc/self/cgroup": group, **{f"sys/fs/cgroup/{k}": v for k, v in files.items()}}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert usable_cores(tmp_path) == cores
    assert Settings.model_fields["workers"].default_factory is usable_cores


@pytest.mark.skipif(sys.byteorder != "little", reason="The kernel writes routes in the machine's byte order")
def test_a_containers_own_network_is_read_from_its_routes(tmp_path):
    rows = ["Iface Destination Gateway", "eth0 00000000 010012AC 3 0 0 0 00000000", "eth0 000012AC 0 1 0 0 0 0000FFFF"]
    (tmp_path / "route").write_text("\n".join(rows))
    assert attached_networks(tmp_path / "route") == [ipaddress.ip_network("172.18.0.0/16")]
