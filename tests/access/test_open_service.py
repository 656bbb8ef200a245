"""A service with no keys: other machines, other names and other sites' pages. The addresses here are only labels."""

import subprocess

import pytest
from fastapi.testclient import TestClient
from pydantic import ValidationError

from app.api import create_app
from app.settings import Settings
from app.store.database import Database
from app.store.migrations import migrate
from tests.support.in_process import api_client
from tests.support.jobs import SMALL, read, submit
from tests.support.keys import new_key
from tests.support.servers import FROGLEAP, environment

ELSEWHERE = "192.0.2.7"
FRONT_END = "https://front.example"


@pytest.fixture
def url(tmp_path):
    url = f"sqlite:///{tmp_path / 'open.sqlite3'}"
    migrate(Database(Settings(database_url=url)))
    return url


def verdicts(url, requests, peer="127.0.0.1", **settings):
    """For each set of headers: "ok", or the code of the refusal."""
    app = create_app(Settings(database_url=url, **settings))
    with TestClient(app, base_url="http://localhost:8000", client=(peer, 50000)) as client:
        return [client.get("/jobs", headers=headers).json().get("code", "ok") for headers in requests]


def hosts(*names):
    return [{"Host": name} for name in names]


def test_it_answers_only_to_names_that_nobody_else_can_own(url):
    ours = hosts("localhost", "LocalHost.:8000", "app.localhost:1", "127.0.0.1:8000", "127.8.8.8", "[::1]:8000")
    theirs = hosts(
        "a.example", "localhost.a.example", "127.0.0.1.a.example", "a.example:localhost", "notlocalhost", ELSEWHERE, ""
    )
    assert verdicts(url, ours + theirs) == ["ok"] * len(ours) + ["host_not_allowed"] * len(theirs)


def test_more_names_can_be_allowed(url):
    names = hosts("api:8000", "Lab.Example", "a.example")
    assert verdicts(url, names, allowed_hosts="api, lab.example") == ["ok", "ok", "host_not_allowed"]
    assert verdicts(url, names, allowed_hosts="*") == ["ok"] * 3


@pytest.mark.parametrize(
    ("peer", "verdict"),
    [("::1", "ok"), ("::ffff:127.0.0.1", "ok"), (ELSEWHERE, "loopback_only"), ("unknown", "loopback_only")],
)
def test_it_serves_only_its_own_machine_whatever_the_headers_claim(url, peer, verdict):
    assert verdicts(url, [{}, {"X-Forwarded-For": "127.0.0.1"}], peer) == [verdict] * 2


def test_a_setting_lets_other_machines_in_but_names_are_still_checked(url):
    names = hosts(f"{ELSEWHERE}:8000", "localhost", "a.example")
    assert verdicts(url, names, ELSEWHERE, open_to_network=True) == ["ok", "ok", "host_not_allowed"]


def test_with_a_key_the_address_name_and_origin_do_not_matter(url):
    key = new_key(Database(Settings(database_url=url)), "ada")
    far = {"Host": "a.example", "Origin": FRONT_END}
    assert verdicts(url, [far | key, far], ELSEWHERE, open_to_network=True) == ["ok", "missing_key"]
    assert verdicts(url, [far | key], ELSEWHERE) == ["ok"]


def test_serve_refuses_to_start_on_another_address(url):
    command = [*FROGLEAP, "serve", "--host", "0.0.0.0", "--port", "0", "--workers", "0"]
    refused = subprocess.run(command, env=environment(database_url=url), capture_output=True, text=True, timeout=120)
    assert refused.returncode == 1
    assert "frogleap keys create" in refused.stderr and "FROGLEAP_OPEN_TO_NETWORK" in refused.stderr


def test_requests_from_other_sites_pages_are_refused(url):
    own = [
        {"Origin": "http://localhost:8000"},
        {"Origin": "https://proxy.localhost", "Sec-Fetch-Site": "same-origin"},
        {"Sec-Fetch-Site": "none"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"},
    ]
    foreign = [
        {"Origin": FRONT_END},
        {"Origin": "null"},
        {"Origin": "http://localhost:3000", "Sec-Fetch-Site": "same-site"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"},
    ]
    assert verdicts(url, own + foreign) == ["ok"] * len(own) + ["origin_not_allowed"] * len(foreign)


def test_another_sites_form_cannot_cancel_a_job(url):
    with api_client(url) as client:
        job = submit(client, SMALL)
        form = {"Origin": FRONT_END, "Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}
        assert client.post(f"/jobs/{job['id']}/cancel", headers=form).status_code == 403
        assert read(client, job)["status"] == "queued"


def test_a_listed_origin_may_call_and_read_answers_and_refusals(url):
    asking = {
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization,idempotency-key",
    }
    with api_client(url, cors_origins="HTTPS://front.example:443/") as client:
        client.headers.update({"Origin": FRONT_END, "Sec-Fetch-Site": "cross-site"})
        answers = [client.options("/jobs", headers=asking), client.post("/jobs", json=SMALL), client.get("/jobs/none")]
        assert [answer.status_code for answer in answers] == [200, 202, 404]
        assert {answer.headers["Access-Control-Allow-Origin"] for answer in answers} == {FRONT_END}
        assert "Location" in answers[1].headers["Access-Control-Expose-Headers"]
        client.headers["Origin"] = "https://other.example"
        for answer in (client.options("/jobs", headers=asking), client.get("/jobs")):
            assert answer.is_client_error and "Access-Control-Allow-Origin" not in answer.headers


@pytest.mark.parametrize("text", ["a.example,b.example", "a.example b.example", '["a.example", "B.example"]'])
def test_a_list_is_read_from_the_environment_as_people_write_it(monkeypatch, text):
    monkeypatch.setenv("FROGLEAP_ALLOWED_HOSTS", text)
    assert Settings().allowed_hosts == ("a.example", "b.example")


@pytest.mark.parametrize(
    "setting",
    [{"cors_origins": "a.example"}, {"cors_origins": "https://a.example/app"}, {"allowed_hosts": "a.example:8000"}],
)
def test_a_setting_that_could_never_match_is_refused(setting):
    with pytest.raises(ValidationError, match="as in"):
        Settings(**setting)
