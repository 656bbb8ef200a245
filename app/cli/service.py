"""The commands that run the service."""

import os
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated, Any, NoReturn

import typer

if TYPE_CHECKING:
    from app.settings import Settings
    from app.store.database import Database

commands = typer.Typer()
PANEL = "Run the service"

Workers = Annotated[int | None, typer.Option(help="Worker processes.", show_default="the cores", min=0)]


def fail(message: str) -> NoReturn:
    typer.echo(message, err=True)
    raise typer.Exit(1)


def require_posix() -> None:
    if find_spec("fcntl") is None:
        fail("The service needs Linux or macOS. On Windows, run it in Docker or WSL; the client commands work here.")


def load_settings(**options: Any) -> "Settings":
    """The settings from the environment and from the options that were given, with logging set up."""
    require_posix()

    from pydantic import ValidationError

    from app.hosting.logs import configure_logging
    from app.settings import PREFIX, Settings

    try:
        settings = Settings(**{name: value for name, value in options.items() if value is not None})
    except ValidationError as error:
        # The values are left out: a URL may hold a password.
        faults = (
            (str(fault["loc"][0]).upper(), fault["msg"].removeprefix("Value error, ")) for fault in error.errors()
        )
        fail("\n".join(f"{PREFIX}{name}: {message}" for name, message in faults))
    configure_logging(settings)
    return settings


def open_database(settings: "Settings") -> "Database":
    """The database, migrated."""
    from sqlalchemy.exc import SQLAlchemyError

    from app.store.database import Database, DatabaseBusy, cause
    from app.store.migrations import UnfitDatabase, migrate

    try:
        database = Database(settings)
        migrate(database)
    except UnfitDatabase as error:
        fail(str(error))
    except (SQLAlchemyError, DatabaseBusy, OSError, ValueError) as error:
        fail(f"Cannot use the database: {cause(error)}\nCheck FROGLEAP_DATABASE_URL, and that the database is running.")
    return database


def _prepare_to_run_jobs(settings: "Settings") -> None:
    # Celery would obey these before our settings, though they are meant for another program.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    # No child process may take a module from the current directory.
    os.environ["PYTHONSAFEPATH"] = "1"
    if settings.broker_url:
        from app.hosting.broker import broker_refusal

        if refusal := broker_refusal(settings.broker_url):
            fail(refusal)


@commands.command(rich_help_panel=PANEL)
def serve(
    host: Annotated[str | None, typer.Option(help="The address to listen on.", show_default="127.0.0.1")] = None,
    port: Annotated[int | None, typer.Option(help="The port.", show_default="8000", min=0, max=65535)] = None,
    workers: Workers = None,
) -> None:
    """Migrate the database and serve the API. Without a broker, also run the jobs."""
    from app.hosting.threads import ONE_THREAD

    os.environ.update(ONE_THREAD)
    settings = load_settings(host=host, port=port, workers=workers)
    _prepare_to_run_jobs(settings)
    database = open_database(settings)

    from app.cli import server

    try:
        listener = server.listen(settings)
    except OSError as error:
        fail(f"Cannot listen on {settings.host}:{settings.port}: {error.strerror}. Choose another --host or --port.")
    if refusal := server.refusal_to_serve(settings, database, listener):
        fail(refusal)
    server.serve(settings, database, listener)


@commands.command(rich_help_panel=PANEL)
def worker(workers: Workers = None) -> None:
    """Run jobs as a Celery worker."""
    settings = load_settings(workers=workers)
    if not settings.broker_url:
        fail("Set FROGLEAP_BROKER_URL, as in redis://localhost:6379/0. Without one, `frogleap serve` runs the jobs.")
    if not settings.workers:
        fail("A Celery worker needs at least one process: raise --workers.")
    _prepare_to_run_jobs(settings)

    from app.hosting.processes import python_command, worker_environment

    command = python_command("worker.distributed")
    os.execve(command[0], command, worker_environment(settings))


@commands.command(rich_help_panel=PANEL)
def migrate() -> None:
    """Create the database's tables, or bring them up to date."""
    typer.echo(f"The database {open_database(load_settings())} is up to date.")
