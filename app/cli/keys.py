"""`frogleap keys`. These commands work on the database itself, so only its operator can run them."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Annotated

import typer

from app.cli.service import fail, load_settings, open_database, require_posix

if TYPE_CHECKING:
    from sqlalchemy import Connection

commands = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True, callback=require_posix)

Name = Annotated[str, typer.Argument(help="Whose key it is, such as ada or nightly-tuning.")]


@contextmanager
def _transaction() -> Iterator["Connection"]:
    from app.store.database import UNAVAILABLE, cause

    with closing(open_database(load_settings())) as database:
        # Without this, a key made in another database than the server's would leave the server open unnoticed.
        _note(f"Database: {database}")
        try:
            with database.write() as connection:
                yield connection
        except UNAVAILABLE as error:
            fail(f"Cannot use the database: {cause(error)}")


def _note(message: str) -> None:
    typer.echo(message, err=True)


def _require_known(connection: "Connection", name: str) -> None:
    from app.store.keys import list_keys
    from frogleap.common.wording import shown

    if name not in (key.name for key in list_keys(connection)):
        fail(f"There is no key named {shown(name)}. `frogleap keys list` shows the names.")


@commands.command()
def create(name: Name) -> None:
    """Print a new key. From the first key on, every request needs one."""
    from app.store import keys
    from frogleap.common.wording import shown

    if not keys.NAME.fullmatch(name):
        fail(f"A name has 1 to 64 letters, digits and . _ @ + -, with no space; received {shown(name)}.")
    with _transaction() as connection:
        key = keys.create_key(connection, name)
        if key is None:
            fail(f"{name} has a key. To replace it, run `frogleap keys revoke {name}` first.")
        if keys.has_jobs(connection, keys.owner_of(name)):
            _note(f"This key sees the jobs that {name} posted before.")
        if keys.has_jobs(connection, keys.OPEN_OWNER):
            _note(f"No key sees the jobs that were posted without one. `frogleap keys adopt {name}` takes them over.")
    _note("Keep this key: it cannot be shown again.")
    typer.echo(key)


@commands.command("list")
def list_names() -> None:
    """Show each key's name, and when it was made and revoked."""
    from app.store.keys import list_keys

    with _transaction() as connection:
        keys = list_keys(connection)
    if not keys:
        _note("There are no keys, so the service is open on loopback.")
    width = max((len(key.name) for key in keys), default=0)
    for key in keys:
        state = f"revoked {key.revoked_at:%Y-%m-%dT%H:%M:%SZ}" if key.revoked_at else "active"
        typer.echo(f"{key.name:{width}}  created {key.created_at:%Y-%m-%dT%H:%M:%SZ}  {state}")


@commands.command()
def revoke(name: Name) -> None:
    """Stop a key from working. Its jobs stay, and a new key of the same name sees them."""
    from app.store.keys import revoke_key

    with _transaction() as connection:
        _require_known(connection, name)
        revoke_key(connection, name)
    typer.echo(f"The key of {name} is revoked.")


@commands.command()
def secret(
    name: Name, replace: Annotated[bool, typer.Option("--replace", help="Make a new one first.")] = False
) -> None:
    """Print the secret that signs the webhooks of a key's jobs."""
    from app.store import keys

    with _transaction() as connection:
        _require_known(connection, name)
        if replace:
            keys.replace_secret(connection, name)
        current = keys.secret_of(connection, keys.owner_of(name))
    typer.echo(current)


@commands.command()
def adopt(name: Name) -> None:
    """Give a key the jobs and experiments that were posted before there were keys."""
    from app.store.keys import adopt_open_jobs

    with _transaction() as connection:
        _require_known(connection, name)
        count = adopt_open_jobs(connection, name)
    typer.echo(f"Jobs given to {name}: {count:,}.")
