"""The arguments and options that the client commands share."""

from typing import Annotated, Any

import typer

CLIENT_PANEL = "Use a server"


def _problem(*names: str, **details: Any) -> Any:
    return typer.Option(*names, rich_help_panel="Problem", **details)


def search(*names: str, **details: Any) -> Any:
    return typer.Option(*names, rich_help_panel="Search", **details)


Url = Annotated[
    str | None,
    typer.Option("--url", metavar="URL", help="The server.", show_default="FROGLEAP_URL, or http://127.0.0.1:8000"),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the server's JSON, for scripts.")]
Detach = Annotated[bool, typer.Option("--detach", help="Print the id and return at once.")]
Name = Annotated[str | None, typer.Option("--name", metavar="TEXT", help="A label of your own.")]
IdempotencyKey = Annotated[
    str | None, typer.Option(metavar="TEXT", help="The same command with the same key starts nothing new.")
]
Id = Annotated[str, typer.Argument(metavar="ID", help="The id of a job or an experiment.")]
SpecFile = Annotated[
    str | None, typer.Argument(metavar="[FILE]", help="A JSON spec, or - for standard input. Flags override it.")
]

Function = Annotated[str | None, _problem("--function", "-f", metavar="NAME", help="A benchmark function.")]
Functions = Annotated[
    list[str] | None, _problem("--function", "-f", metavar="NAME", help="A benchmark function. Repeat it for more.")
]
Expression = Annotated[str | None, _problem("--expression", "-e", metavar="FORMULA", help="Your own objective.")]
Dimension = Annotated[int | None, _problem("--dimension", "-d", metavar="N", help="The number of variables.")]
Bounds = Annotated[
    tuple[float, float] | None, _problem("--bounds", "-b", metavar="LOWER UPPER", help="For every variable.")
]
Variables = Annotated[
    list[str] | None,
    _problem(
        "--variable",
        "-v",
        metavar="NAME=RANGE",
        help="One of r=0:5, n=1:9:integer, k=1e-4:1:log, t=0:2:0.25 (a step) or d=4,6,10. Repeatable.",
    ),
]
Constraints = Annotated[
    list[str] | None, _problem("--constraint", "-c", metavar="COMPARISON", help="Such as 'a + b <= 1'. Repeatable.")
]
Definitions = Annotated[list[str] | None, _problem("--define", metavar="NAME=FORMULA", help="Repeatable.")]
DataFiles = Annotated[
    list[str] | None, _problem("--data", metavar="FILE.csv", help="Its columns become named data. Repeatable.")
]
DataOptions = Annotated[
    list[str] | None,
    _problem("--data-option", metavar="NAME=VALUE", help="encoding, delimiter, decimal, header_row or columns."),
]
Maximize = Annotated[bool | None, _problem("--maximize/--minimize", help="The goal.", show_default="minimize")]
Instance = Annotated[int | None, _problem("--instance", metavar="K", help="Move a function's optimum.")]
Rotate = Annotated[bool, _problem("--rotate", help="Rotate a function.")]

Budget = Annotated[
    float | None, search("--budget", metavar="N", help="Evaluations, such as 5e5.", show_default="10,000 a variable")
]
Seed = Annotated[int | None, search("--seed", metavar="N", help="The same seed gives the same result.")]
Target = Annotated[float | None, search("--target", metavar="VALUE", help="Stop at this value.")]
TimeLimit = Annotated[float | None, search("--time-limit", metavar="SECONDS", help="Stop after this long.")]
