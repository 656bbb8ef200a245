"""The commands that use a server. The API key comes from FROGLEAP_API_KEY, since other users can see a flag."""

import json
from functools import partial
from typing import Annotated, Any, Literal

import typer
from typer.core import TyperCommand

from app.cli import options as o
from app.cli.exits import local_problem
from frogleap.errors import FieldError, SpecError

commands = typer.Typer()


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        as_json = "--json" in args
        try:
            return super().parse_args(ctx, args)
        except Exception as error:
            if as_json and hasattr(error, "format_message"):  # a usage error, whose class Typer keeps to itself
                typer.echo(json.dumps(local_problem(FieldError("arguments", error.format_message())), indent=2))
            raise


command = partial(commands.command, cls=_Command, rich_help_panel=o.CLIENT_PANEL)


def _start(
    context: typer.Context,
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="[FILE | ID]",
            help="For submit: a JSON spec, an MPS, LP or .nl model, or - for standard input. For continue: a job's id.",
        ),
    ] = None,
    function: o.Function = None,
    expression: o.Expression = None,
    objectives: o.Objectives = None,
    front_size: o.FrontSize = None,
    fit: o.Fit = None,
    sigma: o.Sigma = None,
    absolute_sigma: o.AbsoluteSigma = False,
    dimension: o.Dimension = None,
    bounds: o.Bounds = None,
    variables: o.Variables = None,
    constraints: o.Constraints = None,
    definitions: o.Definitions = None,
    data: o.DataFiles = None,
    matrices: o.Matrices = None,
    data_options: o.DataOptions = None,
    maximize: o.Maximize = None,
    instance: o.Instance = None,
    rotate: o.Rotate = False,
    algorithm: o.Algorithm = None,
    parameters: o.Parameters = None,
    initial: o.Initial = None,
    budget: o.Budget = None,
    seed: o.Seed = None,
    target: o.Target = None,
    time_limit: o.TimeLimit = None,
    prove: o.Prove = None,
    stop_early: o.StopEarly = None,
    gap_tolerance: o.GapTolerance = None,
    name: o.Name = None,
    webhook: o.Webhook = None,
    detach: o.Detach = False,
    as_json: o.AsJson = False,
    idempotency_key: o.IdempotencyKey = None,
    url: o.Url = None,
) -> None:
    """`submit` and `continue`, whose flags are the same. They override a file's spec or an earlier job's."""
    from app.cli import specs
    from app.cli.session import Session

    with Session(url, as_json) as session:
        continues = context.info_name == "continue"
        if continues and not source:
            raise SpecError(FieldError("ID", "Name the job to continue. `frogleap status` lists yours."))
        parent = session.job(source) if continues and source else None
        spec = parent.spec if parent else specs.read_file(source, session.read_model)
        flags = (
            specs.problem_flags(expression, dimension, bounds, variables, constraints, definitions, maximize),
            specs.search_flags(algorithm, parameters, initial),
            {"objectives": specs.objectives(objectives), "front_size": front_size},
            {"fit": fit, "sigma": sigma, "absolute_sigma": absolute_sigma or None},
            {"function": function, "instance": instance, "rotate": rotate or None, "name": name, "webhook": webhook},
            {"budget": budget, "seed": seed, "target": target, "time_limit": time_limit},
            {"prove": prove, "stop_early": stop_early, "gap_tolerance": gap_tolerance},
            {"data": session.read_data(specs.tables(data, matrices, data_options))},
        )
        session.spec = specs.overridden(spec, *flags)
        if parent:
            job = session.client.continue_job(parent, specs.changes(spec, *flags), idempotency_key=idempotency_key)
        else:
            job = session.client.submit(session.spec, idempotency_key=idempotency_key)
        session.follow(job, detach)


_SUBMIT = "Start a job from flags, a spec or a model file, follow it, and show its result."
_CONTINUE = "Start a job from another's best point, with what the flags change."
command("submit", help=_SUBMIT, no_args_is_help=True)(_start)
command("continue", help=_CONTINUE, no_args_is_help=True)(_start)


@command()
def report(
    id: o.JobId,
    format: Annotated[
        Literal["csv", "xlsx", "markdown"] | None, typer.Option(help="Left out: by the ending of --output.")
    ] = None,
    output: Annotated[str | None, typer.Option("--output", "-o", metavar="FILE", help="Save it there.")] = None,
    as_json: o.AsJson = False,
    url: o.Url = None,
) -> None:
    """Explain a job's answer: binding constraints, shadow prices, a conflict, or a fit's errors."""
    from app.cli import specs
    from app.cli.session import Session

    with Session(url, as_json) as session:
        session.show_report(id, specs.report_format(format, output, as_json), output)


@command()
def front(
    id: o.JobId,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print every point as CSV.")] = False,
    as_json: o.AsJson = False,
    url: o.Url = None,
) -> None:
    """Show the best trade-offs between a job's objectives."""
    from app.cli.session import Session

    with Session(url, as_json) as session:
        if as_csv and as_json:
            raise SpecError(FieldError("--csv", "Choose one of --csv and --json."))
        session.show_front(id, as_csv)


@command()
def model(
    file: Annotated[str, typer.Argument(metavar="FILE", help="An MPS, LP or .nl file, or - for standard input.")],
    as_json: o.AsJson = False,
    url: o.Url = None,
) -> None:
    """Print a model file as a spec, to check or edit it."""
    from app.cli import specs
    from app.cli.session import Session

    with Session(url, as_json) as session:
        session.show_model(specs.source_name(file), specs.read_bytes(file))


@command()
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

    with Session(url, as_json) as session:
        if wait and id is None:
            raise SpecError(FieldError("--wait", "It needs the id of a job or an experiment."))
        if id is None:
            session.list_jobs(limit)
        elif wait:
            session.follow(session.find(id))
        else:
            session.conclude(session.find(id))


@command()
def history(
    id: o.JobId,
    after: Annotated[int, typer.Option(metavar="N", min=0, help="Only beyond this many evaluations.")] = 0,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print every point as CSV.")] = False,
    as_json: o.AsJson = False,
    url: o.Url = None,
) -> None:
    """Show how a job's best value has improved."""
    from app.cli.session import Session

    with Session(url, as_json) as session:
        if as_csv and as_json:
            raise SpecError(FieldError("--csv", "Choose one of --csv and --json."))
        session.show_history(id, after, as_csv)


@command()
def cancel(id: o.Id, as_json: o.AsJson = False, url: o.Url = None) -> None:
    """Stop a job or an experiment, and keep what it has found."""
    from app.cli.session import Session

    with Session(url, as_json) as session:
        session.show(session.cancel(id))


@command(no_args_is_help=True)
def compare(
    file: o.SpecFile = None,
    functions: o.Functions = None,
    expression: o.Expression = None,
    fit: o.Fit = None,
    dimension: o.Dimension = None,
    bounds: o.Bounds = None,
    variables: o.Variables = None,
    constraints: o.Constraints = None,
    definitions: o.Definitions = None,
    data: o.DataFiles = None,
    matrices: o.Matrices = None,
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

    with Session(url, as_json, format) as session:
        if format and as_json:
            raise SpecError(FieldError("--format", "Choose one of --format and --json."))
        tables = session.read_data(specs.tables(data, matrices, data_options))
        problem = specs.problem_flags(expression, dimension, bounds, variables, constraints, definitions, maximize)
        session.spec = spec = specs.experiment(
            specs.read_file(file, session.read_model),
            functions,
            problem | {"instance": instance, "rotate": rotate or None, "fit": fit, "data": tables},
            {"algorithms": algorithms or None, "runs": runs, "seed": seed, "name": name},
            {"budget": budget, "target": target, "time_limit": time_limit},
        )
        session.follow(session.client.submit_experiment(spec, idempotency_key=idempotency_key), detach)
