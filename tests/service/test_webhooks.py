"""Webhooks, against receivers of the tests' own."""

import pytest
from pydantic import ValidationError
from sqlalchemy import func, select, update
from standardwebhooks import WebhookVerificationError
from typer.testing import CliRunner

from app.cli import cli
from app.jobs import webhooks
from app.jobs.resume import resume
from app.settings import Settings
from app.store import progress as progress_store
from app.store.database import clock
from app.store.deliveries import take_due
from app.store.endings import fail_job, recover_lost_jobs
from app.store.progress import Progress, save_progress
from app.store.queue import claim_job, expire_leases
from app.store.tables import deliveries
from tests.support.in_process import api_client
from tests.support.jobs import SMALL, submit
from tests.support.keys import new_key, revoke
from tests.support.processes import wait_until
from tests.support.receiver import SECRET, Receiver

on_sqlite = pytest.mark.parametrize("_migrated_database", ["sqlite"], indirect=True)


@pytest.fixture
def receiver():
    with Receiver() as started:
        yield started


@pytest.fixture
def hooked(database_url, receiver, monkeypatch):
    """An API that may call the receiver, and that tries again at once."""
    monkeypatch.setattr(webhooks, "PAUSES_SECONDS", (0, 0))
    monkeypatch.setattr("app.store.changes.LOOK_ANYWAY_SECONDS", 0.03)
    with api_client(database_url, **receiver.settings) as api:
        yield api


def cancelled(api, url):
    job = submit(api, SMALL, webhook=url)
    api.post(f"/jobs/{job['id']}/cancel")
    return job


def settled(api, job):
    def standing():
        found = api.get(f"/jobs/{job['id']}/webhook").json()
        return found if found["status"] in ("delivered", "abandoned") else None

    return wait_until(standing, pause=0.02)


def owed(database):
    with database.read() as connection:
        return connection.execute(select(func.count()).select_from(deliveries)).scalar_one()


def finished_progress(database):
    claim = claim_job(database, "a worker", 600)
    run = resume(database, claim)
    run.advance()
    return claim, Progress.take(run)


def test_every_kind_of_ending_is_sent_signed_with_the_job_as_listed(hooked, database, receiver):
    url = f"{receiver.url}/hooks?token=1"
    succeeded = submit(hooked, SMALL, webhook=url, name="\N{FROG FACE}")
    assert hooked.get(f"/jobs/{succeeded['id']}/webhook").json()["status"] == "waiting"
    save_progress(database, *finished_progress(database))
    submit(hooked, SMALL, webhook=url)
    fail_job(database, claim_job(database, "a worker", 600), "internal_error", "It broke")
    submit(hooked, SMALL, webhook=url)
    claim_job(database, "doomed", 600)
    expire_leases(database, "doomed")
    recover_lost_jobs(database, max_lost_attempts=1)
    cancelled(hooked, url)
    told = submit(hooked, {"external": True, "bounds": [[0, 1]], "budget": 1}, webhook=url)
    hooked.post(f"/jobs/{told['id']}/ask")
    hooked.post(f"/jobs/{told['id']}/tell", json={"batch": 1, "values": [1]})

    listed = hooked.get("/jobs").json()["items"]
    assert [job["status"] for job in listed] == ["succeeded", "cancelled", "failed", "failed", "succeeded"]
    for job in listed:
        assert settled(hooked, job) == {"url": url, "status": "delivered", "attempts": 1, "last_error": None}
        assert receiver.call_about(job).verified() == {"type": "job.ended", "data": job}
    assert ([call.path for call in receiver.calls], owed(database)) == (["/hooks?token=1"] * 5, 0)


def test_a_call_is_owed_exactly_if_the_ending_commits(hooked, database, receiver, monkeypatch):
    job = submit(hooked, SMALL, webhook=receiver.url)
    claim, progress = finished_progress(database)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(progress_store, "announce", lambda *_: 1 / 0)  # the transaction's last step
        save_progress(database, claim, progress)
    assert (owed(database), receiver.connections) == (0, 0)
    assert [save_progress(database, claim, progress) for _ in range(2)] == [True, False]
    assert (settled(hooked, job)["status"], len(receiver.calls), owed(database)) == ("delivered", 1, 0)


def test_a_call_outlasts_the_process_that_took_it_and_the_job_itself(database, database_url, receiver, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(webhooks, "take_due", lambda *_: [])
        with api_client(database_url, **receiver.settings) as api:
            job = cancelled(api, receiver.url)
            api.delete(f"/jobs/{job['id']}")
    assert [len(take_due(database, 5, (), seconds=600)) for _ in range(2)] == [1, 0]
    with database.write() as connection:
        connection.execute(update(deliveries).values(due=deliveries.c.due - 600))
    with api_client(database_url, **receiver.settings):
        assert receiver.call_about(job).verified()["data"]["status"] == "cancelled"


@on_sqlite
@pytest.mark.parametrize(
    ("statuses", "outcome"),
    [([500, 503, 200], "delivered"), ([500, 404, 500], "abandoned"), ([410], "abandoned")],
)
def test_a_failed_call_is_repeated_under_the_same_id_until_it_is_given_up(hooked, receiver, statuses, outcome):
    receiver.answer = lambda _: (statuses[len(receiver.calls) - 1], {"Set-Cookie": "a=b"})
    standing = settled(hooked, cancelled(hooked, receiver.url))
    assert (standing["status"], standing["attempts"], len(receiver.calls)) == (outcome, *[len(statuses)] * 2)
    assert len({call.headers["webhook-id"] for call in receiver.calls}) == 1
    assert all(call.verified() and "Cookie" not in call.headers for call in receiver.calls)


@on_sqlite
def test_a_receiver_may_ask_for_a_longer_pause(hooked, receiver, database):
    receiver.answer = lambda _: (429, {"Retry-After": "3600"})
    job = cancelled(hooked, receiver.url)
    wait_until(lambda: hooked.get(f"/jobs/{job['id']}/webhook").json()["last_error"])
    with database.read() as connection:
        assert 3400 < connection.execute(select(deliveries.c.due - clock())).scalar_one() <= 3600


@on_sqlite
def test_no_redirect_or_proxy_is_followed_and_no_body_is_read(hooked, receiver, monkeypatch):
    with Receiver() as elsewhere:
        monkeypatch.setenv("HTTP_PROXY", elsewhere.url)
        receiver.answer = lambda _: (307, {"Location": elsewhere.url})
        assert "redirects are not followed" in settled(hooked, cancelled(hooked, receiver.url))["last_error"]
        receiver.answer = lambda _: (200, {"Content-Length": str(10**12)})
        assert settled(hooked, cancelled(hooked, receiver.url))["status"] == "delivered"
        assert elsewhere.connections == 0


@on_sqlite
def test_a_receiver_that_hangs_holds_up_no_other(database_url, receiver, monkeypatch):
    monkeypatch.setattr(webhooks, "CALLS_AT_ONCE", 2)
    with Receiver(lambda _: slow.closing.wait() and (204, {})) as slow:
        settings = receiver.settings | {"webhook_origins": [receiver.url, slow.url], "webhook_timeout_seconds": 600}
        with api_client(database_url, **settings) as api:
            for _ in range(2):
                slow.call_about(cancelled(api, slow.url))
            held_back = cancelled(api, slow.url)
            assert settled(api, cancelled(api, receiver.url))["status"] == "delivered"
            assert len(slow.calls) == 2
            slow.closing.set()
            assert settled(api, held_back)["status"] == "delivered"


@on_sqlite
def test_a_call_has_a_time_limit(database_url, receiver, monkeypatch):
    monkeypatch.setattr(webhooks, "PAUSES_SECONDS", ())
    receiver.answer = lambda _: receiver.closing.wait() and (204, {})
    with api_client(database_url, **receiver.settings, webhook_timeout_seconds=0.1) as api:
        assert settled(api, cancelled(api, receiver.url))["last_error"] == "No answer within 0.1 s"


@on_sqlite
def test_any_other_address_is_refused_with_no_connection_made(hooked, receiver):
    with Receiver() as unlisted:
        listed, other = (each.url.removeprefix("http://") for each in (receiver, unlisted))
        refused = [f"http://{other}/", f"http://{listed}@{other}/", f"http://{listed}\\@{other}/", f"https://{listed}/"]
        refused += [f"http://{other}#@{listed}", f"http://me:secret@{listed}/", f"ftp://{listed}/", listed, ""]
        refused += [f"http://{listed}/\r\nHost: {other}", f"http://{listed}/{'a' * 2000}", "http://[", "http://"]
        for url in refused:
            answer = hooked.post("/jobs", json=SMALL | {"webhook": url})
            assert (answer.status_code, answer.json()["errors"][0]["field"]) == (422, "webhook"), url
        job = submit(hooked, SMALL)
        assert hooked.post(f"/jobs/{job['id']}/continue", json={"webhook": unlisted.url}).status_code == 422
        assert hooked.get(f"/jobs/{job['id']}/webhook").json()["code"] == "no_webhook"
        assert (len(hooked.get("/jobs").json()["items"]), receiver.connections, unlisted.connections) == (1, 0, 0)


@on_sqlite
def test_an_origin_that_is_no_longer_listed_is_not_called(database_url, receiver, monkeypatch):
    monkeypatch.setattr(webhooks, "PAUSES_SECONDS", ())
    with api_client(database_url, **receiver.settings) as api:
        job = submit(api, SMALL, webhook=receiver.url)
    with Receiver() as other, api_client(database_url, **other.settings) as api:
        api.post(f"/jobs/{job['id']}/cancel")
        assert "is not listed" in settled(api, job)["last_error"]
    assert receiver.connections == 0


@on_sqlite
@pytest.mark.parametrize("unset", ["webhook_origins", "webhook_secret"])
def test_webhooks_are_off_until_they_are_set_up(database_url, receiver, unset):
    with api_client(database_url, **{name: value for name, value in receiver.settings.items() if name != unset}) as api:
        assert f"FROGLEAP_{unset.upper()}" in api.post("/jobs", json=SMALL | {"webhook": receiver.url}).json()["detail"]


def test_the_settings_take_only_whole_origins_and_real_secrets():
    given = "HTTPS://A.example:443/,http://[::1]:9000"
    assert Settings(webhook_origins=given).webhook_origins == ("https://a.example", "http://[::1]:9000")
    for origin in ("*", "https://*.example", "a.example", "https://a.example/hooks", "https://me@a.example"):
        with pytest.raises(ValidationError, match="write origins"):
            Settings(webhook_origins=origin)
    with pytest.raises(ValidationError, match="base64"):
        Settings(webhook_secret="open sesame")


def test_each_key_has_a_secret_of_its_own(hooked, database, database_url, receiver):
    assert hooked.get("/webhook-secret").status_code == 404
    keys = {name: new_key(database, name) for name in ("ada", "bob")}
    secrets = {name: hooked.get("/webhook-secret", headers=key).json()["secret"] for name, key in keys.items()}
    hooked.headers.update(keys["ada"])
    call = receiver.call_about(cancelled(hooked, receiver.url))
    assert call.verified(secrets["ada"])
    for other in (secrets["bob"], SECRET):
        with pytest.raises(WebhookVerificationError):
            call.verified(other)

    def printed(*options):
        variables = {"FROGLEAP_DATABASE_URL": database_url}
        return CliRunner().invoke(cli, ["keys", "secret", *options], env=variables).stdout.strip()

    assert printed("ada") == secrets["ada"] != printed("ada", "--replace")
    revoke(database, "bob")
    new_key(database, "bob")
    assert printed("bob").startswith("whsec_") and printed("bob") != secrets["bob"]
