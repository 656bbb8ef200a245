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
Id = Annotated[str, typer.Argument(metavar="ID", help="The id of a job or an experiment, or its first characters.")]
SpecFile = Annotated[
    str | None,
    typer.Argument(
        metavar="[FILE]", help="A JSON spec, an MPS, LP or .nl model, or - for standard input. Flags override it."
    ),
]
JobId = Annotated[str, typer.Argument(metavar="ID", help="The id of a job, or its first characters.")]

Function = Annotated[str | None, _problem("--function", "-f", metavar="NAME", help="A benchmark function.")]
Functions = Annotated[
    list[str] | None, _problem("--function", "-f", metavar="NAME", help="A benchmark function. Repeat it for more.")
]
Expression = Annotated[str | None, _problem("--expression", "-e", metavar="FORMULA", help="Your own objective.")]
Objectives = Annotated[
    list[str] | None,
    _problem("--objective", "-O", metavar="FORMULA", help="One of several, as in 'maximize gain: 3*a'. Repeat it."),
]
FrontSize = Annotated[int | None, _problem("--front-size", metavar="N", help="The most points of their front.")]
Fit = Annotated[str | None, _problem("--fit", metavar="MODEL", help="Fit --data by least squares: 'y ~ a*t + b'.")]
Sigma = Annotated[str | None, _problem("--sigma", metavar="FORMULA", help="Divides each residual of a fit.")]
AbsoluteSigma = Annotated[
    bool, _problem("--absolute-sigma", help="Take --sigma as the true errors, not just as weights.")
]
Dimension = Annotated[int | None, _problem("--dimension", "-d", metavar="N", help="The number of variables.")]
Bounds = Annotated[
    tuple[float, float] | None,
    _problem("--bounds", "-b", metavar="LOWER UPPER", help="For every variable. inf leaves a side open."),
]
Variables = Annotated[
    list[str] | None,
    _problem(
        "--variable",
        "-v",
        metavar="NAME=RANGE",
        help="Such as r=0:5, r=0: (open), n=1:9:integer, k=1e-4:1:log, t=0:2:0.25 (a step), d=4,6,10, m=oak,steel, "
        "b=binary, ship[4,5]=0: or order[9]=permutation. Repeatable.",
    ),
]
Constraints = Annotated[
    list[str] | None, _problem("--constraint", "-c", metavar="COMPARISON", help="Such as 'a + b <= 1'. Repeatable.")
]
Definitions = Annotated[list[str] | None, _problem("--define", metavar="NAME=FORMULA", help="Repeatable.")]
DataFiles = Annotated[
    list[str] | None,
    _problem("--data", metavar="FILE", help="A CSV file or workbook, whose columns get names. Repeatable."),
]
Matrices = Annotated[
    list[str] | None, _problem("--matrix", metavar="NAME=FILE", help="A table's numbers as one matrix. Repeatable.")
]
DataOptions = Annotated[
    list[str] | None,
    _problem(
        "--data-option", metavar="NAME=VALUE", help="How to read the tables, as in sheet=2, gaps=drop or decimal=comma."
    ),
]
Maximize = Annotated[bool | None, _problem("--maximize/--minimize", help="The goal.", show_default="minimize")]
Instance = Annotated[int | None, _problem("--instance", metavar="K", help="Move a function's optimum.")]
Rotate = Annotated[bool, _problem("--rotate", help="Rotate a function.")]

Algorithm = Annotated[
    str | None, search("--algorithm", "-a", metavar="NAME", help="Left out: auto, or gc-sfla for a function.")
]
Parameters = Annotated[
    list[str] | None, search("--parameter", "-p", metavar="NAME=VALUE", help="The algorithm's own. Repeatable.")
]
Initial = Annotated[str | None, search("--initial", metavar="POINT", help="A start, as 0.5,2 or as a=0.5,b=2.")]
Prove = Annotated[bool | None, search("--prove/--no-prove", help="Go on until the answer is proved.")]
StopEarly = Annotated[
    bool | None,
    search("--stop-early/--no-stop-early", help="End once searching stops paying.", show_default="without --budget"),
]
GapTolerance = Annotated[
    float | None, search("--gap-tolerance", metavar="SHARE", help="The gap that counts as closed.", show_default="1e-6")
]
Webhook = Annotated[str | None, typer.Option("--webhook", metavar="URL", help="The server calls it when the job ends.")]
Budget = Annotated[
    float | None, search("--budget", metavar="N", help="Evaluations, such as 5e5.", show_default="10,000 a variable")
]
Seed = Annotated[int | None, search("--seed", metavar="N", help="The same seed gives the same result.")]
Target = Annotated[float | None, search("--target", metavar="VALUE", help="Stop at this value.")]
TimeLimit = Annotated[float | None, search("--time-limit", metavar="SECONDS", help="Stop after this long.")]
