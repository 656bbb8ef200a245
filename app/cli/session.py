"""One command's dealings with a server: results go to standard output, progress and errors to standard error."""

import io
import json
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Any, Literal, NoReturn, Self

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn

from app.cli import display, reports, specs
from app.cli.display import plain
from app.cli.exits import Exit, local_problem
from app.cli.fronts import front_view
from frogleap.client import ApiError, Client, ClientError, Experiment, InvalidRequest, Job, ModelFile, NotFound
from frogleap.client.errors import not_found
from frogleap.common.wording import shown
from frogleap.errors import FieldError, SpecError

_EXIT_OF_HTTP_STATUS = {
    **dict.fromkeys((400, 409, 413, 422), Exit.BAD_INPUT),
    **dict.fromkeys((401, 403, 421), Exit.DENIED),
    **dict.fromkeys((429, 502, 503, 504), Exit.UNAVAILABLE),
    404: Exit.NOT_FOUND,
}
_SHORTEST_ID, _FULL_ID = 4, 32
_UNWRAPPED = 200  # the width of output that goes to a file or a pipe


def _console(stream: Any) -> Console:
    if isinstance(stream, io.TextIOWrapper):
        stream.reconfigure(errors="backslashreplace")  # a Windows pipe cannot hold every name
    return Console(
        file=stream, markup=False, emoji=False, highlight=False, width=None if stream.isatty() else _UNWRAPPED
    )


@contextmanager
def _naming_the_file(path: str) -> Iterator[None]:
    try:
        yield
    except InvalidRequest as refusal:
        raise SpecError(*(replace(e, field=path) if e.field == "body" else e for e in refusal.errors)) from None


class Session:
    """Use it in a `with` block, which turns errors into messages and exit codes."""

    def __init__(
        self, url: str | None, as_json: bool, table_format: Literal["csv", "markdown", "latex"] | None = None
    ) -> None:
        self.spec: dict[str, Any] = {}  # what was sent, to point into when it is refused
        self._url, self._as_json, self._table_format = url, as_json, table_format
        self._output, self._notes = _console(sys.stdout), _console(sys.stderr)
        self._following: str | None = None

    @cached_property
    def client(self) -> Client:
        try:
            return Client(self._url)
        except ValueError as error:
            raise SpecError(FieldError("connection", str(error))) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if "client" in vars(self):
            self.client.close()
        if isinstance(error, SpecError | ClientError | KeyboardInterrupt):
            raise typer.Exit(self._explain(error))

    def _explain(self, error: BaseException) -> Exit:
        if isinstance(error, SpecError) and error.errors:
            for fault in error.errors:
                self._notes.print(*display.error_lines(fault, self.spec), sep="\n", soft_wrap=True)
        elif isinstance(error, ClientError):
            self._note(str(error), "red")
        if self._following:
            self._note(f"It goes on. Follow it with `frogleap status --wait {self._following}`,")
            self._note(f"or stop it with `frogleap cancel {self._following}`.")
        if isinstance(error, ApiError):
            if error.status == 401:
                self._note("Put your key in the environment variable FROGLEAP_API_KEY.")
            if self._as_json:
                self._print_json(error.problem)
            return _EXIT_OF_HTTP_STATUS.get(error.status, Exit.FAILED)
        if isinstance(error, KeyboardInterrupt):
            return Exit.INTERRUPTED
        if self._as_json:
            unreachable = {"title": "Service Unavailable", "status": 503, "code": "unreachable", "detail": str(error)}
            self._print_json(local_problem(*error.errors) if isinstance(error, SpecError) else unreachable)
        return Exit.BAD_INPUT if isinstance(error, SpecError) else Exit.UNAVAILABLE

    def _note(self, text: str, style: str = "dim") -> None:
        self._notes.print(plain(text, style), soft_wrap=True)

    def _print_json(self, document: Any) -> None:
        typer.echo(json.dumps(document, indent=2))

    def _print_file(self, text: str) -> None:
        # Line by line, so that Windows does not double the carriage returns.
        typer.echo("\n".join(plain(line).plain if sys.stdout.isatty() else line for line in text.splitlines()))

    def _read_model(self, source: str, content: bytes) -> ModelFile:
        with _naming_the_file(source):
            model = self.client.read_model(content)
        for note in model.notes:
            self._note(f"{source}: {note}")
        return model

    def read_model(self, source: str, content: bytes) -> dict[str, Any]:
        return self._read_model(source, content).spec

    def show_model(self, source: str, content: bytes) -> None:
        model = self._read_model(source, content)
        self._print_json(model.document() if self._as_json else model.spec)

    def read_data(self, tables: list[tuple[str, dict[str, Any]]]) -> dict[str, list[Any]] | None:
        """The columns of these files. It says what formulas are to call them."""
        data: dict[str, list[Any]] = {}
        for path, options in tables:
            with _naming_the_file(path):
                table = self.client.read_data(specs.read_bytes(path), **options)
            for name in data.keys() & table.data.keys():
                raise SpecError(FieldError(path, f"An earlier file has a column {shown(name)} too. Rename one."))
            data |= table.data
            for line in display.data_lines(path, table):
                self._note(line)
        return data or None

    def _full_id(self, id: str) -> str:
        id = id.strip().lower()
        ids = self.client.full_ids(id) if _SHORTEST_ID <= len(id) < _FULL_ID else []
        if len(ids) > 1:
            raise SpecError(FieldError("ID", f"Several ids begin with {shown(id)}: {', '.join(ids[:5])}. Give more."))
        return ids[0] if ids else id

    def job(self, id: str) -> Job:
        return self.client.job(self._full_id(id))

    def find(self, id: str) -> Job | Experiment:
        id = self._full_id(id)
        with suppress(NotFound):
            return self.client.job(id)
        with suppress(NotFound):
            return self.client.experiment(id)
        raise not_found(f"You have no job or experiment with the id {shown(id)}. `frogleap status` lists your jobs.")

    def cancel(self, id: str) -> Job | Experiment:
        found = self.find(id)
        return self.client.cancel(found) if isinstance(found, Job) else self.client.cancel_experiment(found)

    def follow(self, started: Job | Experiment, detach: bool = False) -> None:
        """Show progress until it ends, and then its result."""
        if detach and self._as_json:
            self.show(started)
        elif detach:
            self._output.print(plain(started.id))
        else:
            self._following = started.id
            ended = self._follow_job(started) if isinstance(started, Job) else self._follow_experiment(started)
            self._following = None
            self.conclude(ended)

    def _follow_job(self, job: Job) -> Job:
        if job.external and not job.finished:
            self._note(f"Job {job.id} is external: it advances only while a program asks and tells.")
        with self._progress_bar(job.status, job.budget) as bar:
            for progress in self.client.stream(job):
                best = "" if progress.best_value is None else f"best {display.number(progress.best_value, 6)}"
                best += "" if progress.gap is None else f", gap {progress.gap:.2%}"
                state = plain(progress.status).plain
                bar.update(bar.task_ids[0], completed=progress.evaluations, description=state, remark=best)
        return self.client.job(job)

    def _follow_experiment(self, experiment: Experiment) -> Experiment:
        with self._progress_bar(experiment.status, experiment.progress.total) as bar:
            while not experiment.finished:
                done, state = experiment.progress, plain(experiment.status).plain
                remark = f"{done.finished:,} of {done.total:,} runs"
                bar.update(bar.task_ids[0], completed=done.finished, description=state, remark=remark)
                experiment = self.client.experiment(experiment, wait=1 if self._notes.is_terminal else 25)
        return experiment

    @contextmanager
    def _progress_bar(self, status: str, total: int) -> Iterator[Progress]:
        state, remark = (TextColumn(field, markup=False) for field in ("{task.description}", "{task.fields[remark]}"))
        columns = (state, BarColumn(), TaskProgressColumn(), TimeRemainingColumn(), remark)
        with Progress(*columns, console=self._notes, transient=True, disable=not self._notes.is_terminal) as bar:
            bar.add_task(plain(status).plain, total=total, remark="")
            yield bar

    def show(self, subject: Job | Experiment) -> None:
        if self._as_json:
            self._print_json(subject.document())
        elif isinstance(subject, Job):
            front = self.client.front(subject).document() if subject.objectives > 1 else None
            self._output.print(reports.answer_view(subject, self._report_if_needed(subject), front))
        elif self._table_format:
            self._print_file(self.client.experiment_table(subject, self._table_format))
        else:
            self._output.print(display.experiment_view(subject))

    def _report_if_needed(self, job: Job) -> dict[str, Any] | None:
        """A fit is no answer without its errors, nor a verdict of infeasible without its conflict."""
        if job.finished and (job.verdict in ("infeasible", "unbounded") or (job.best and job.spec.get("fit"))):
            try:
                return self.client.report(job)
            except ApiError as refusal:
                self._note(f"There is no report: {refusal}")
        return None

    def show_report(self, id: str, format: Literal["csv", "xlsx", "markdown"] | None, output: str | None) -> None:
        job = self.job(id)
        if format and output:
            specs.write_bytes(output, self.client.report_file(job, format))
        elif format:
            self._print_file(self.client.report_file(job, format).decode("utf-8-sig"))
        elif self._as_json:
            self._print_json(self.client.report(job))
        else:
            self._output.print(reports.report_view(job, self.client.report(job)))

    def show_front(self, id: str, as_csv: bool) -> None:
        job = self.job(id)
        if as_csv:
            self._print_file(self.client.front_csv(job))
        elif self._as_json:
            self._print_json(self.client.front(job).document())
        else:
            self._output.print(*front_view(self.client.front(job).document()))

    def conclude(self, subject: Job | Experiment) -> NoReturn:
        """Show it, and exit with a code that says how it stands."""
        self.show(subject)
        code = Exit.OK
        if isinstance(subject, Job) and subject.finished:
            infeasible = subject.feasible is False or subject.verdict == "infeasible"
            code = Exit.INFEASIBLE if infeasible else Exit.UNBOUNDED if subject.verdict == "unbounded" else Exit.OK
        by_status = {"failed": Exit.FAILED, "cancelled": Exit.CANCELLED}
        raise typer.Exit(by_status.get(subject.status, code))

    def list_jobs(self, limit: int) -> None:
        jobs = list(islice(self.client.jobs(standalone=True), limit))
        if self._as_json:
            self._print_json({"items": [job.document() for job in jobs]})
        else:
            self._output.print(display.jobs_view(jobs))

    def show_history(self, id: str, after: int, as_csv: bool) -> None:
        id = self._full_id(id)
        if as_csv:
            self._print_file(self.client.history_csv(id, after))
        elif self._as_json:
            self._print_json({"points": [point._asdict() for point in self.client.history(id, after)]})
        else:
            self._output.print(display.history_view(self.client.history(id, after)))
