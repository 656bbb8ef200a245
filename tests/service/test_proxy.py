"""Behind a proxy, under a sub-path."""

import re
import shutil
import socket
from pathlib import Path

import httpx
import pytest

from app.store.changes import Changes
from tests.support.in_process import api_client
from tests.support.jobs import ENDLESS, SMALL, submit
from tests.support.processes import Missing, Process, free_port

EXAMPLE = Path(__file__).parents[2] / "packaging" / "nginx.conf"
on_sqlite = pytest.mark.parametrize("_migrated_database", ["sqlite"], indirect=True)


class Nginx(Process):
    """With the example, and otherwise its own defaults."""

    def __init__(self, folder, upstream):
        program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
        if program is None:
            raise Missing("nginx is not installed")
        self.port = free_port()
        location = EXAMPLE.read_text().replace("http://127.0.0.1:8000", upstream)
        spools = "".join(f"{kind}_temp_path {folder};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))
        (folder / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {folder}/pid; events {{}}\n"
            f"http {{ access_log off; {spools} server {{ listen 127.0.0.1:{self.port};\n{location} }} }}"
        )
        super().__init__([program, "-e", "stderr", "-c", str(folder / "nginx.conf")], folder / "nginx.log")

    def is_ready(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


def test_the_nginx_example(live_server, tmp_path):
    with Nginx(tmp_path, live_server.url) as nginx, httpx.Client(timeout=90, trust_env=False) as http:
        base = httpx.URL(f"http://127.0.0.1:{nginx.port}/frogleap/")
        for page in (base, base.join("docs")):
            files = re.findall(
                r"""(?:<(?:script|link)[^>]* (?:src|href)="|url: ')(?!data:)([^"']+)""", http.get(page).text
            )
            assert files and all(http.get(page.join(file)).is_success for file in files), page
        assert http.get(base.join("openapi.json")).json()["servers"] == [{"url": "/frogleap"}]

        large = SMALL | {"data": {"unused": [0.123456789] * 130_000}}
        answer = http.post(base.join("jobs?wait=60"), json=large, headers={"Origin": f"http://127.0.0.1:{nginx.port}"})
        assert len(answer.request.content) > 1.4e6 and answer.is_success
        assert http.delete(base.join(answer.headers["Location"])).status_code == 204

        job = base.join(http.post(base.join("jobs"), json=ENDLESS).headers["Location"])
        with http.stream("GET", f"{job}/events") as stream:
            assert next(stream.iter_lines()) == "event: progress"
        http.delete(job)
    assert "servers" not in live_server.http.get("/openapi.json").json()


@on_sqlite
def test_the_sub_path_may_be_a_setting_whether_or_not_the_proxy_strips_it(database_url):
    with api_client(database_url, root_path="/tools/frogleap/") as api:
        for prefix in ("", "/tools/frogleap"):
            assert api.post(f"{prefix}/jobs", json=SMALL).headers["Location"].startswith("/tools/frogleap/jobs/")
            assert api.get(f"{prefix}/static-offline-docs/swagger-ui.css").is_success


@on_sqlite
@pytest.mark.parametrize("prefix", ["//elsewhere.example", "/'><script>", "/..", "https://elsewhere.example"])
def test_a_forwarded_prefix_that_is_no_plain_path_is_ignored(idle_api, prefix):
    assert idle_api.get("/docs", headers={"X-Forwarded-Prefix": prefix}).text == idle_api.get("/docs").text


@on_sqlite
def test_the_longest_wait_ends_before_a_proxy_gives_up(idle_api, monkeypatch):
    held, moments = [], Changes.moments
    job = submit(idle_api, SMALL)
    monkeypatch.setattr(Changes, "moments", lambda self, job, seconds: held.append(seconds) or moments(self, job, 0))
    idle_api.get(f"/jobs/{job['id']}?wait=60")
    assert 50 < held[-1] < 60
