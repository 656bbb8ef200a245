"""Databases and brokers that are not set up as we would have them."""

import shutil
import subprocess
from contextlib import closing

import psycopg
import pytest
import redis
from sqlalchemy import inspect, make_url
from typer.testing import CliRunner

from app.cli import cli
from app.hosting.broker import Waker, broker_refusal
from app.hosting.sweeper import Sweeper
from app.settings import Settings
from app.store.database import Database
from app.store.migrations import UnfitDatabase, migrate
from tests.support.backends import Redis, postgresql_server, scratch_database, scratch_postgresql
from tests.support.in_process import api_client, worker_thread
from tests.support.jobs import SMALL, run_job
from tests.support.processes import Missing, wait_until
from tests.support.servers import FROGLEAP, environment


def opened(url):
    return closing(Database(Settings(database_url=url)))


def test_an_old_sqlite_is_refused_at_the_start(tmp_path, monkeypatch):
    monkeypatch.setattr("sqlite3.sqlite_version_info", (3, 34, 1))
    result = CliRunner().invoke(cli, ["migrate"], env={"FROGLEAP_DATABASE_URL": f"sqlite:///{tmp_path}/jobs"})
    assert (result.exit_code, "SQLite 3.35 or later" in result.stderr, "PostgreSQL" in result.stderr) == (1, True, True)


def encoded(server, encoding):
    return scratch_postgresql(server, f"ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")


def test_postgresql_may_have_other_defaults():
    with postgresql_server() as server, encoded(server, "SQL_ASCII") as url:
        with psycopg.connect(url, autocommit=True) as connection:
            odd = ("DateStyle = 'SQL, DMY'", "extra_float_digits = 0", "TimeZone = 'Asia/Kathmandu'")
            for setting in (*odd, "default_transaction_isolation = serializable", "bytea_output = escape"):
                connection.execute(f"ALTER DATABASE {make_url(url).database} SET {setting}")
        with opened(url) as database:
            migrate(database)
        with api_client(url) as api, worker_thread(url):
            job = run_job(api, SMALL, name="\N{FROG FACE}", budget=10)
    assert (job["name"], job["best_value"], job["finished_at"][-1]) == ("\N{FROG FACE}", job["best"]["value"], "Z")


def test_an_encoding_that_cannot_hold_all_text_is_refused_at_the_start():
    refused = pytest.raises(UnfitDatabase, match=r"LATIN1.*--encoding=UTF8")
    with postgresql_server() as server, encoded(server, "LATIN1") as url, opened(url) as database, refused:
        migrate(database)


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
@pytest.mark.parametrize("revision", ["0001", "3f2a9c1b7e04"])
def test_a_database_can_be_shared_with_another_program_that_uses_alembic(kind, revision, tmp_path):
    with scratch_database(kind, tmp_path) as url, opened(url) as database:
        with database.write() as connection:
            connection.exec_driver_sql(f"CREATE TABLE alembic_version AS SELECT '{revision}' AS version_num")
            connection.exec_driver_sql("CREATE TABLE jobs (title text)")
        with pytest.raises(UnfitDatabase, match="names that Frogleap needs: jobs"):
            migrate(database)
        with database.write() as connection:
            connection.exec_driver_sql("DROP TABLE jobs")
        for _ in range(2):
            migrate(database)
        with database.read() as connection:
            assert connection.exec_driver_sql("SELECT * FROM alembic_version").all() == [(revision,)]
            assert inspect(connection).has_table("deliveries")


@pytest.fixture
def secure_redis(tmp_path):
    """Its port, and the certificate that it has signed itself for the name localhost."""
    if not shutil.which("openssl"):
        raise Missing("OpenSSL is not installed")
    key, certificate = tmp_path / "key.pem", tmp_path / "ca.pem"
    request = [
        "req",
        "-x509",
        "-newkey",
        "rsa:2048",
        "-nodes",
        "-subj",
        "/CN=a",
        "-addext",
        "subjectAltName=DNS:localhost",
    ]
    subprocess.run(["openssl", *request, "-keyout", key, "-out", certificate], check=True, capture_output=True)
    server = Redis(tmp_path)
    port = make_url(server.url).port
    server.command += ["--port", "0", "--tls-port", str(port), "--tls-auth-clients", "no"]
    server.command += ["--tls-cert-file", str(certificate), "--tls-key-file", str(key)]
    with server:
        yield port, certificate


def test_the_certificate_of_redis_is_verified_unless_the_url_says_not_to(secure_redis):
    port, authority = secure_redis

    def refusal(host, query=""):
        return broker_refusal(Settings(broker_url=f"rediss://{host}:{port}/0?{query}").broker_url)

    assert "ssl_ca_certs" in refusal("localhost")
    assert "mismatch" in refusal("127.0.0.1", f"ssl_ca_certs={authority}")
    for query in (f"ssl_ca_certs={authority}", "ssl_cert_reqs=none"):
        with closing(Waker(Settings(broker_url=f"rediss://localhost:{port}/0?{query}").broker_url)) as waker:
            waker.wake(1)
            with redis.Redis("localhost", port, ssl=True, ssl_ca_certs=str(authority)) as client:
                wait_until(lambda: client.rpop("frogleap"), 30)
    for query in ("ssl_cert_reqs=requierd", "ssl_ca_certs=/no/such.pem"):
        with pytest.raises(ValueError, match=query.partition("=")[0]):
            refusal("localhost", query)


@pytest.mark.parametrize("_migrated_database", ["sqlite"], indirect=True)
def test_a_wrong_redis_password_stops_the_start_or_else_the_heartbeat(redis_server, database, database_url, tmp_path):
    with redis.Redis.from_url(redis_server.url) as client:
        client.config_set("requirepass", "right")
    wrong = redis_server.url.replace("//", "//:mistaken@")
    variables = environment(database_url=database_url, broker_url=wrong)
    done = subprocess.run([*FROGLEAP, "worker"], env=variables, capture_output=True, text=True, timeout=120)
    assert (done.returncode, "password of FROGLEAP_BROKER_URL" in done.stderr, "mistaken" in done.stderr) == (1, 1, 0)

    settings = Settings(database_url=database_url, heartbeat_file=tmp_path / "heartbeat")
    with closing(Waker(wrong)) as waker:
        wait_until(lambda: not waker.reachable)
        Sweeper(settings, database, waker).sweep()
        assert not settings.heartbeat_file.exists()
