"""The commands that use a server. The API key comes from FROGLEAP_API_KEY, since other users can see a flag."""

from typing import Annotated, Literal

import typer

from app.cli import options as o

commands = typer.Typer()


@commands.command(rich_help_panel=o.CLIENT_PANEL, no_args_is_help=True)
def submit(
    file: o.SpecFile = None,
    function: o.Function = None,
    expression: o.Expression = None,
    dimension: o.Dimension = None,
    bounds: o.Bounds = None,
    variables: o.Variables = None,
    constraints: o.Constraints = None,
    definitions: o.Definitions = None,
    data: o.DataFiles = None,
    data_options: o.DataOptions = None,
    maximize: o.Maximize = None,
    instance: o.Instance = None,
    rotate: o.Rotate = False,
    algorithm: Annotated[
        str | None, o.search("--algorithm", "-a", metavar="NAME", help="Left out: auto, or gc-sfla for a function.")
    ] = None,
    parameters: Annotated[
        list[str] | None, o.search("--parameter", "-p", metavar="NAME=VALUE", help="The algorithm's own. Repeatable.")
    ] = None,
    initial: Annotated[str | None, o.search("--initial", metavar="X1,X2,...", help="A starting point.")] = None,
    budget: o.Budget = None,
    seed: o.Seed = None,
    target: o.Target = None,
    time_limit: o.TimeLimit = None,
    name: o.Name = None,
    detach: o.Detach = False,
    as_json: o.AsJson = False,
    idempotency_key: o.IdempotencyKey = None,
    url: o.Url = None,
) -> None:
    """Start a job from flags or a spec file, follow it, and show its result."""
    from app.cli import specs
    from app.cli.session import Session

    with Session(url, as_json) as session:
        spec = specs.overridden(
            specs.read_file(file),
            specs.problem_flags(expression, dimension, bounds, variables, constraints, definitions, maximize),
            specs.search_flags(algorithm, parameters, initial),
            {"function": function, "instance": instance, "rotate": rotate or None, "name": name},
            {"budget": budget, "seed": seed, "target": target, "time_limit": time_limit},
        )
        session.spec = spec = specs.overridden(spec, {"data": session.read_data(data, data_options)})
        session.follow(session.client.submit(spec, idempotency_key=idempotency_key), detach)


@commands.command(rich_help_panel=o.CLIENT_PANEL)
def status(
    id: Annotated[
        str | None, typer.Argument(metavar="[ID]", help="A job or an experiment. Left out: list your latest jobs.")
    ] = None,
    wait: Annotated[bool, typer.Option("--wait", help="Follow it until it ends.")] = False,
    limit: Annotated[int, typer.Option(metavar="N", min=1, help="Jobs to list.")] = 20,
    as_json: o.AsJson = False,
    url: o.Url = None,
) -> None:
    """Show a job or an experiment, or list your latest jobs."""
    from app.cli.session import Session

    if wait and id is None:
        raise typer.BadParameter("--wait needs the id of a job or an experiment.")
    with Session(url, as_json) as session:
        if id is None:
            session.list_jobs(limit)
        elif wait:
            session.follow(session.find(id))
        else:
            session.conclude(session.find(id))


@commands.command(rich_help_panel=o.CLIENT_PANEL)
def history(
    id: Annotated[str, typer.Argument(metavar="ID", help="The id of a job.")],
    after: Annotated[int, typer.Option(metavar="N", min=0, help="Only beyond this many evaluations.")] = 0,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print every point as CSV.")] = False,
    as_json: o.AsJson = False,
    url: o.Url = None,
) -> None:
    """Show how a job's best value has improved."""
    from app.cli.session import Session

    if as_csv and as_json:
        raise typer.BadParameter("Choose one of --csv and --json.")
    with Session(url, as_json) as session:
        session.show_history(id, after, as_csv)


@commands.command(rich_help_panel=o.CLIENT_PANEL)
def cancel(id: o.Id, as_json: o.AsJson = False, url: o.Url = None) -> None:
    """Stop a job or an experiment, and keep what it has found."""
    from app.cli.session import Session

    with Session(url, as_json) as session:
        session.show(session.cancel(id))


@commands.command(rich_help_panel=o.CLIENT_PANEL, no_args_is_help=True)
def compare(
    file: o.SpecFile = None,
    functions: o.Functions = None,
    expression: o.Expression = None,
    dimension: o.Dimension = None,
    bounds: o.Bounds = None,
    variables: o.Variables = None,
    constraints: o.Constraints = None,
    definitions: o.Definitions = None,
    data: o.DataFiles = None,
    data_options: o.DataOptions = None,
    maximize: o.Maximize = None,
    instance: o.Instance = None,
    rotate: o.Rotate = False,
    algorithms: Annotated[
        list[str] | None,
        o.search("--algorithm", "-a", metavar="NAME", help="Repeat it. The first is tested against each other one."),
    ] = None,
    runs: Annotated[int | None, o.search("--runs", metavar="N", help="Of each algorithm on each problem.")] = None,
    budget: o.Budget = None,
    seed: o.Seed = None,
    target: o.Target = None,
    time_limit: o.TimeLimit = None,
    name: o.Name = None,
    format: Annotated[
        Literal["csv", "markdown", "latex"] | None, typer.Option(help="Print the table for a spreadsheet or a paper.")
    ] = None,
    detach: o.Detach = False,
    as_json: o.AsJson = False,
    idempotency_key: o.IdempotencyKey = None,
    url: o.Url = None,
) -> None:
    """Compare algorithms over repeated runs. FILE is an experiment, or a job whose problem to use."""
    from app.cli import specs
    from app.cli.session import Session

    if format and as_json:
        raise typer.BadParameter("Choose one of --format and --json.")
    with Session(url, as_json, format) as session:
        problem = specs.problem_flags(expression, dimension, bounds, variables, constraints, definitions, maximize)
        session.spec = spec = specs.experiment(
            specs.read_file(file),
            functions,
            problem | {"instance": instance, "rotate": rotate or None, "data": session.read_data(data, data_options)},
            {"algorithms": algorithms or None, "runs": runs, "seed": seed, "name": name},
            {"budget": budget, "target": target, "time_limit": time_limit},
        )
        session.follow(session.client.submit_experiment(spec, idempotency_key=idempotency_key), detach)
