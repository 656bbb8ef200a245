"""The `frogleap` command. Each command imports what it needs when it runs, so that `--help` is instant."""

from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from app.cli import client, keys, service


class _Commands(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # Typer loads pydantic to read an option, even an absent one, and that is a third of a command's `--help`.
        self.add_help_option = not (args and args[0] in self.commands)
        return super().parse_args(ctx, args)


cli = typer.Typer(
    cls=_Commands,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
cli.add_typer(service.commands)
cli.add_typer(keys.commands, name="keys", rich_help_panel=service.PANEL)
cli.add_typer(client.commands)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"frogleap {version('frogleap')}")
        raise typer.Exit


@cli.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Optimization as a service."""


def main() -> None:
    cli(prog_name="frogleap")
