"""Scratch PostgreSQL and Redis."""

import os
import shutil
import signal
import subprocess
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psycopg
import redis
from sqlalchemy import make_url

from tests.support.processes import Missing, Process, free_port

# A server on which the tests may create and drop databases of their own.
POSTGRESQL_URL = os.environ.get("FROGLEAP_TEST_POSTGRESQL_URL", "postgresql://postgres@127.0.0.1:5432/postgres")


def _answers(url: str) -> bool:
    try:
        psycopg.connect(url, connect_timeout=3).close()
    except psycopg.OperationalError:
        return False
    return True


@contextmanager
def postgresql_server() -> Iterator[str]:
    """The URL of the running server if there is one, or else of a private one."""
    if _answers(POSTGRESQL_URL):
        yield POSTGRESQL_URL
    else:
        with PrivatePostgresql() as server:
            yield server.url


@contextmanager
def scratch_postgresql(server_url: str, options: str = "") -> Iterator[str]:
    """The URL of a new, empty database, which is dropped afterwards."""
    name = f"frogleap_test_{uuid.uuid4().hex}"
    with psycopg.connect(server_url, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name} {options}")
    try:
        yield make_url(server_url).set(database=name).render_as_string(hide_password=False)
    finally:
        with psycopg.connect(server_url, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@contextmanager
def scratch_database(kind: str, folder: Path) -> Iterator[str]:
    """The URL of an empty "sqlite" or "postgresql" database."""
    if kind == "sqlite":
        yield f"sqlite:///{folder / uuid.uuid4().hex}.sqlite3"
    else:
        with postgresql_server() as server_url, scratch_postgresql(server_url) as url:
            yield url


def _postgresql_program(name: str) -> str:
    found = shutil.which(name) or max(map(str, Path("/usr/lib/postgresql").glob(f"*/bin/{name}")), default=None)
    if found is None:
        raise Missing("PostgreSQL is not installed")
    return found


class PrivatePostgresql(Process):
    """A server of our own, which may be stopped and started."""

    stop_signal = signal.SIGINT  # a fast shutdown

    def __init__(self) -> None:
        initdb, postgres = _postgresql_program("initdb"), _postgresql_program("postgres")
        self._folder = Path(tempfile.mkdtemp(prefix="frogleap-postgresql-"))
        user: dict[str, Any] = {"user": "postgres"} if os.geteuid() == 0 else {}  # it refuses to run as root
        if user:
            shutil.chown(self._folder, "postgres")
        data, port = str(self._folder / "data"), free_port()
        options = ["--auth=trust", "--username=postgres", "--encoding=UTF8", "--no-sync"]
        subprocess.run([initdb, *options, data], check=True, capture_output=True, cwd=self._folder, **user)
        self.url = f"postgresql://postgres@127.0.0.1:{port}/postgres"
        command = [postgres, "-D", data, "-h", "127.0.0.1", "-p", str(port), "-k", ""]
        super().__init__(command, self._folder / "postgresql.log", **user)

    def __exit__(self, *_: object) -> None:
        self.kill()
        shutil.rmtree(self._folder, ignore_errors=True)

    def is_ready(self) -> bool:
        return _answers(self.url)

    def kill(self) -> None:
        """Stop it with no checkpoint, so that it starts again by crash recovery."""
        self.popen.send_signal(signal.SIGQUIT)
        self.popen.wait(60)


class Redis(Process):
    """It saves nothing, so a restart empties it."""

    def __init__(self, folder: Path) -> None:
        program = shutil.which("redis-server")
        if program is None:
            raise Missing("Redis is not installed")
        port = free_port()
        self.url = f"redis://127.0.0.1:{port}/0"
        command = [program, "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
        super().__init__(command, folder / f"redis-{port}.log")

    def is_ready(self) -> bool:
        return self.has_logged("Ready to accept connections")

    def empty(self) -> None:
        with redis.Redis.from_url(self.url) as client:
            client.flushall()
