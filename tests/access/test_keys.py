"""API keys: who gets in, and what each of them sees."""

import re

import pytest
from fastapi.routing import iter_route_contexts
from sqlalchemy import event
from typer.testing import CliRunner

from app.cli import cli
from app.store.keys import list_keys
from tests.support.in_process import api_client, worker_thread
from tests.support.jobs import SMALL, finish, submit
from tests.support.keys import new_key, revoke
from tests.support.processes import wait_until
from tests.support.servers import Server

EXPERIMENT = {"algorithms": ["gc-sfla"], "problems": [{"function": "sphere", "dimension": 2}], "runs": 2, "budget": 500}
EXTERNAL = {"external": True, "algorithm": "gc-sfla", "dimension": 2, "bounds": [0, 1], "budget": 10_000}
PUBLIC = re.compile(r"/(healthz|readyz|openapi\.json|docs(/oauth2-redirect)?|static-offline-docs|dashboard.*)?")


def routes_of(client):
    """Every route, whether or not the schema shows it."""
    routes = iter_route_contexts(client.app.routes)
    return [(method, route.path) for route in routes for method in route.methods or ["GET"]]


@pytest.fixture
def keys(database_url, monkeypatch):
    monkeypatch.setenv("FROGLEAP_DATABASE_URL", database_url)
    monkeypatch.setattr("app.hosting.logs.configure_logging", lambda _: None)
    return lambda *arguments: CliRunner().invoke(cli, ["keys", *arguments])


def bearer(result):
    return {"Authorization": f"Bearer {result.stdout.strip()}"}


def test_every_route_but_the_pages_and_health_needs_a_working_key(database, database_url):
    revoked = new_key(database, "ada")
    revoke(database, "ada")
    attempts = [({}, "missing_key"), (revoked, "invalid_key"), ({"Authorization": b"Bearer caf\xe9"}, "invalid_key")]
    with api_client(database_url) as client:
        guarded = [(method, path) for method, path in routes_of(client) if not PUBLIC.fullmatch(path)]
        assert len(guarded) >= 20
        for method, path in guarded:
            for headers, code in attempts:
                answer = client.request(method, path, headers=headers)
                assert (answer.status_code, answer.json()["code"]) == (401, code), (method, path)
                assert answer.headers["WWW-Authenticate"].startswith("Bearer")
        assert all(client.get(path).is_success for path in ("/healthz", "/readyz", "/docs", "/openapi.json"))


def test_on_every_route_what_belongs_to_another_key_looks_like_nothing(database, database_url):
    ada, bob = new_key(database, "ada"), new_key(database, "bob")
    with api_client(database_url) as client:
        client.headers.update(ada)
        with worker_thread(database_url):
            finished = finish(client, submit(client, SMALL))
        external, queued = submit(client, EXTERNAL), submit(client, SMALL)
        batch = client.post(f"/jobs/{external['id']}/ask").json()
        told = {"batch": batch["batch"], "values": [1.0] * len(batch["points"])}
        experiment = client.post("/experiments", json=EXPERIMENT).json()["id"]
        run = client.get("/jobs", params={"experiment": experiment}).json()["items"][0]
        ids = {"jobs": [job["id"] for job in (finished, external, queued, run)], "experiments": [experiment]}

        def all_of_adas():
            return [client.get(f"/{kind}/{each}").json() for kind in ids for each in ids[kind]]

        before = all_of_adas()
        named = [(method, path) for method, path in routes_of(client) if "{" in path and not PUBLIC.fullmatch(path)]
        assert len(named) >= 11
        for method, path in named:
            options = {"headers": bob, "params": {"wait": 1}, "json": told}
            nothing = client.request(method, path.format(id="0" * 32), **options)
            for each in ids[path.split("/")[1]]:
                answer = client.request(method, path.format(id=each), **options)
                assert (answer.status_code, answer.text) == (404, nothing.text), (method, path)
        for method, path in set(routes_of(client)) - set(named):
            if method == "GET" and not PUBLIC.fullmatch(path):
                for query in ({}, {"experiment": experiment}):
                    text = client.get(path, params=query, headers=bob).text
                    assert not re.search("|".join([*ids["jobs"], experiment, "key:ada"]), text), path
        assert all_of_adas() == before
        assert len(client.get("/jobs").json()["items"]) == 5


@pytest.mark.parametrize(("path", "spec"), [("/jobs", SMALL), ("/experiments", EXPERIMENT)])
def test_each_key_has_idempotency_keys_of_its_own(database, idle_api, path, spec):
    callers = [new_key(database, name) | {"Idempotency-Key": "1"} for name in ("ada", "bob")]
    assert len({idle_api.post(path, json=spec, headers=headers).json()["id"] for headers in callers * 2}) == 2


def test_a_key_named_open_does_not_see_what_was_posted_without_one(database, idle_api):
    submit(idle_api, SMALL)
    assert idle_api.get("/jobs", headers=new_key(database, "open")).json()["items"] == []


def test_the_first_key_closes_a_running_service_and_revoking_the_last_does_not_open_it(keys, idle_api):
    assert idle_api.get("/jobs").status_code == 200
    ada = bearer(keys("create", "ada"))
    wait_until(lambda: idle_api.get("/jobs").status_code == 401, 10)
    assert idle_api.get("/jobs", headers=ada).status_code == 200
    assert keys("revoke", "ada").exit_code == 0
    wait_until(lambda: idle_api.get("/jobs", headers=ada).status_code == 401, 10)
    assert idle_api.get("/jobs").status_code == 401


def test_a_key_works_at_once_even_if_its_signal_is_lost(database, idle_api, monkeypatch):
    monkeypatch.setattr("app.store.keys.signal", lambda *_: None)
    for name in ("ada", "bob"):
        assert idle_api.get("/jobs", headers=new_key(database, name)).status_code == 200


def test_a_known_key_costs_no_query(database, idle_api):
    idle_api.headers.update(new_key(database, "ada"))
    idle_api.get("/functions")
    statements = []
    engine = idle_api.app.state.service.database.engine
    event.listen(engine, "before_cursor_execute", lambda *arguments: statements.append(arguments[2]))
    assert all(idle_api.get("/functions").is_success for _ in range(50))
    assert sum("api_keys" in statement for statement in statements) < 25  # the keys are read once a second


def test_create_prints_the_key_alone_and_only_its_digest_is_kept(keys, database):
    made = keys("create", "ada")
    assert re.fullmatch(r"frogleap_[0-9a-f]{40}\n", made.stdout)
    secret = made.stdout.strip().removeprefix("frogleap_")
    with database.read() as connection:
        assert secret not in repr(list_keys(connection)) + made.stderr + keys("list").output


def test_list_shows_which_keys_are_revoked(keys):
    assert keys("list").stdout == ""
    for command in (("create", "ada"), ("create", "Zoë@lab"), ("revoke", "ada"), ("revoke", "ada")):
        assert keys(*command).exit_code == 0
    rows = [line.split() for line in keys("list").stdout.splitlines()]
    assert [(row[0], row[3]) for row in rows] == [("ada", "revoked"), ("Zoë@lab", "active")]


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (("create", "ada"), "revoke ada"),
        (("create", "two words"), "no space"),
        (("create", ""), "1 to 64"),
        (("create", "a\udcff"), "1 to 64"),
        (("revoke", "Ada"), "no key named"),
        (("adopt", "a\udcff"), "no key named"),
    ],
)
def test_a_mistaken_command_says_why_and_changes_nothing(keys, arguments, reason):
    keys("create", "ada")
    before = keys("list").stdout
    refused = keys(*arguments)
    assert (refused.exit_code, refused.stdout) == (1, "") and reason in refused.stderr
    assert keys("list").stdout == before


def test_a_replaced_key_keeps_its_jobs(keys, idle_api):
    old = bearer(keys("create", "ada"))
    job = idle_api.post("/jobs", json=SMALL, headers=old).json()
    keys("revoke", "ada")
    replaced = keys("create", "ada")
    assert "posted before" in replaced.stderr
    assert idle_api.get(f"/jobs/{job['id']}", headers=bearer(replaced)).status_code == 200
    assert idle_api.get(f"/jobs/{job['id']}", headers=old).status_code == 401


def test_a_key_can_adopt_what_was_posted_without_one(keys, idle_api):
    idle_api.headers["Idempotency-Key"] = "same"
    submit(idle_api, SMALL)
    experiment = idle_api.post("/experiments", json=EXPERIMENT).json()
    made = keys("create", "ada")
    assert "frogleap keys adopt ada" in made.stderr
    idle_api.headers.update(bearer(made))
    submit(idle_api, SMALL)
    assert keys("adopt", "ada").stdout == "Jobs given to ada: 3.\n"
    assert len(idle_api.get("/jobs").json()["items"]) == 4
    assert idle_api.get(f"/experiments/{experiment['id']}").json()["progress"]["queued"] == 2


def test_revoking_a_key_ends_its_stream_and_no_log_holds_it(database, database_url, tmp_path):
    ada = new_key(database, "ada")
    with Server(tmp_path, database_url, workers=0, log_level="debug") as server:
        server.http.headers.update(ada)
        job = submit(server.http, SMALL)
        secret = ada["Authorization"].removeprefix("Bearer frogleap_")
        server.http.get(f"/jobs/frogleap_{secret}", params={"key": secret})
        with server.http.stream("GET", f"/jobs/{job['id']}/events") as stream:
            lines = stream.iter_lines()
            assert next(lines) == "event: progress"
            revoke(database, "ada")
            assert not any(line.startswith(("event", ":")) for line in lines)
        assert f"job={job['id']}" in server.log and "owner=key:ada" in server.log
        assert secret not in server.log
