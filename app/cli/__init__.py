"""The `frogleap` command. Each command imports what it needs when it runs, so that `--help` is instant."""

import typer

from app.cli import client, keys, service

cli = typer.Typer(
    help="Optimization as a service.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
cli.add_typer(service.commands)
cli.add_typer(keys.commands, name="keys", rich_help_panel=service.PANEL)
cli.add_typer(client.commands)


def main() -> None:
    cli(prog_name="frogleap")
