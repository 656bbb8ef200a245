"""`Client`: one method for each thing that a server does."""

import math
import os
import re
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, Self, TypeAlias, TypeVar

import httpx
import numpy as np

from frogleap.client import remote_run
from frogleap.client.errors import NotFound, not_found
from frogleap.client.models import (
    Answer,
    Batch,
    Curve,
    Curves,
    Evaluation,
    Experiment,
    ExperimentSummary,
    History,
    Job,
    JobSummary,
    Page,
    Progress,
    Stored,
    Table,
)
from frogleap.client.transport import Patience, Transport, server_events
from frogleap.common.wording import shown
from frogleap.history import HistoryPoint
from frogleap.problems.arguments import Objective, spec_of
from frogleap.result import OptimizeResult

Reference: TypeAlias = str | Stored  # an id, or something that has one
AnswerT = TypeVar("AnswerT", bound=Answer)
StoredT = TypeVar("StoredT", bound=Stored)

DEFAULT_URL = "http://127.0.0.1:8000"
_LONGEST_WAIT = 25.0  # under the idle timeout of common proxies


class Client:
    """Talks to a Frogleap server. Threads may share one.

    url: left out, FROGLEAP_URL, or else http://127.0.0.1:8000.
    api_key: left out, FROGLEAP_API_KEY.
    timeout: seconds to wait for one answer.
    retry_seconds: how long to keep trying while the server restarts or is overloaded. Nothing is ever done twice.

    Methods raise ApiError if the server refuses, and Unreachable if it stays away.
    """

    def __init__(
        self, url: str | None = None, api_key: str | None = None, *, timeout: float = 60, retry_seconds: float = 120
    ) -> None:
        url = url or os.environ.get("FROGLEAP_URL") or DEFAULT_URL
        self._transport = Transport(url, api_key or os.environ.get("FROGLEAP_API_KEY"), timeout, retry_seconds)
        self.url = self._transport.url

    def __repr__(self) -> str:
        return f"Client({self.url!r})"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._transport.close()

    def minimize(
        self,
        objective: Objective,
        bounds: Any = None,
        algorithm: str | None = None,
        budget: float | None = None,
        seed: int | None = None,
        vectorized: bool = False,
        *,
        executor: Any = None,
        callback: Callable[[OptimizeResult], bool | None] | None = None,
        job_id: str | None = None,
        idempotency_key: str | None = None,
        **fields: Any,
    ) -> OptimizeResult:
        """`frogleap.minimize` as a job: the same arguments give the same bits. A callable runs here, by ask and tell.

        job_id: go on with this job instead of starting one. Only the objective need be given again.
        idempotency_key: the same call with the same key goes on with the same job, so a script can just be rerun.
        """
        spec = spec_of(objective, bounds, algorithm=algorithm, budget=budget, seed=seed, **fields)
        if job_id is None:
            job = self.submit(spec, idempotency_key=idempotency_key)
        else:
            job = self.job(job_id)
            remote_run.require_same_problem(job, spec)
        return remote_run.finish(self, job, objective, vectorized, executor, callback)

    def submit(
        self, spec: Mapping[str, Any] | None = None, *, idempotency_key: str | None = None, **fields: Any
    ) -> Job:
        """Start a job from a spec, from its fields as keywords, or from both."""
        return self._create(Job, "/jobs", {**(spec or {}), **fields}, idempotency_key)

    def job(self, job: Reference, wait: float = 0) -> Job:
        """The job and its best point so far, once it has ended or `wait` seconds have passed."""
        return self._wait(Job, _path("job", job), wait)

    def jobs(
        self,
        *,
        status: str | None = None,
        algorithm: str | None = None,
        function: str | None = None,
        name: str | None = None,
        experiment: str | None = None,
        standalone: bool = False,
        created_after: datetime | None = None,
    ) -> Iterator[JobSummary]:
        """Your jobs, newest first, fetched a page at a time. `standalone` leaves out the runs of experiments."""
        equal = {"status": status, "algorithm": algorithm, "function": function, "name": name, "experiment": experiment}
        after = created_after and created_after.astimezone().isoformat()
        return self._pages(JobSummary, "/jobs", equal | {"standalone": standalone, "created_after": after})

    def wait(self, job: Reference, timeout: float | None = None) -> Job:
        """The job once it has ended, in whichever way. After `timeout` seconds, TimeoutError; the job goes on."""
        return _ended(self.job(job, math.inf if timeout is None else timeout))

    def stream(self, job: Reference, after: int = 0) -> Iterator[Progress]:
        """The job's progress until it ends. Each history point beyond `after` evaluations comes exactly once."""
        path, patience = f"{_path('job', job)}/events", Patience()
        while True:
            response = self._transport.send("GET", path, query={"after": after}, stream=True)
            with closing(response), suppress(httpx.TransportError):
                for event, data in server_events(response.iter_bytes()):
                    patience = Patience()
                    if event == "progress":
                        progress = self._transport.parse(Progress, data)
                        after = progress.points[-1].evaluations if progress.points else after
                        yield progress
                    elif event == "deleted":
                        raise not_found("The job was deleted.")
                    elif event == "end":
                        return
            if not patience.pause(self._transport.retry_seconds):
                raise self._transport.unreachable("its stream of events broke off")

    def history(self, job: Reference, after: int = 0) -> list[HistoryPoint]:
        """The best so far at up to about 1,000 evaluation counts, those beyond `after`."""
        return self._transport.call(History, "GET", f"{_path('job', job)}/history", query={"after": after}).points

    def history_csv(self, job: Reference, after: int = 0) -> str:
        """The same, as the text of a CSV file."""
        return self._transport.send("GET", f"{_path('job', job)}/history", query={"after": after, "format": "csv"}).text

    def cancel(self, job: Reference) -> Job:
        """Stop the job and keep its best point so far."""
        return self._transport.call(Job, "POST", f"{_path('job', job)}/cancel")

    def delete(self, job: Reference) -> None:
        """Remove the job and its history. One that is gone already is no error: a retry could not tell them apart."""
        with suppress(NotFound):
            self._transport.send("DELETE", _path("job", job))

    def ask(self, job: Reference) -> Batch:
        """An external job's open batch. It stays the same until it is told."""
        return self._transport.call(Batch, "POST", f"{_path('job', job)}/ask")

    def tell(self, job: Reference, batch: Batch | int, values: Any, violations: Any = None) -> Batch:
        """Give a value for each of a batch's points, and get the next batch.

        None, NaN or an infinity is a failed evaluation. `violations` has, for each point, one number or one for each
        of your own constraints; 0 or less means that it is met.
        """
        body = {"batch": batch.batch if isinstance(batch, Batch) else batch, "values": values, "violations": violations}
        return self._transport.call(Batch, "POST", f"{_path('job', job)}/tell", body=body)

    def evaluate(self, problem: Mapping[str, Any], points: Any) -> Evaluation:
        """The values of a problem at these points, without starting a job."""
        return self._transport.call(Evaluation, "POST", "/evaluate", body={**problem, "points": np.atleast_2d(points)})

    def read_data(self, file: str | os.PathLike[str] | bytes, **options: Any) -> Table:
        """The columns of a CSV file, given by its path or its bytes, ready for a spec's `data`.

        options: `encoding`, `delimiter`, `decimal`, `header_row` and `columns`, where looking at it is not enough.
        """
        content = file if isinstance(file, bytes) else Path(file).read_bytes()
        return self._transport.call(
            Table, "POST", "/data", query=options, body=content, headers={"Content-Type": "text/csv"}
        )

    def algorithms(self) -> list[dict[str, Any]]:
        """The server's algorithms, with their parameters."""
        return self._transport.call(Page, "GET", "/algorithms").items

    def functions(self) -> list[dict[str, Any]]:
        """The server's benchmark functions, with their formulas and bounds."""
        return self._transport.call(Page, "GET", "/functions").items

    def submit_experiment(
        self, spec: Mapping[str, Any] | None = None, *, idempotency_key: str | None = None, **fields: Any
    ) -> Experiment:
        """Start every algorithm on every problem, `runs` times."""
        return self._create(Experiment, "/experiments", {**(spec or {}), **fields}, idempotency_key)

    def experiment(self, experiment: Reference, wait: float = 0) -> Experiment:
        """The experiment and its results so far, once it has ended or `wait` seconds have passed."""
        return self._wait(Experiment, _path("experiment", experiment), wait)

    def experiments(self) -> Iterator[ExperimentSummary]:
        """Your experiments, newest first."""
        return self._pages(ExperimentSummary, "/experiments", {})

    def wait_experiment(self, experiment: Reference, timeout: float | None = None) -> Experiment:
        """The experiment once it has ended. After `timeout` seconds, TimeoutError; the experiment goes on."""
        return _ended(self.experiment(experiment, math.inf if timeout is None else timeout))

    def cancel_experiment(self, experiment: Reference) -> Experiment:
        """Stop the remaining runs and keep the results so far."""
        return self._transport.call(Experiment, "POST", f"{_path('experiment', experiment)}/cancel")

    def delete_experiment(self, experiment: Reference) -> None:
        """Remove the experiment and its jobs. One that is gone already is no error."""
        with suppress(NotFound):
            self._transport.send("DELETE", _path("experiment", experiment))

    def experiment_curves(self, experiment: Reference, problem: str | None = None) -> list[Curve]:
        """Median convergence with quartiles, for every problem or for the one with this label."""
        path = f"{_path('experiment', experiment)}/curves"
        return self._transport.call(Curves, "GET", path, query={"problem": problem}).curves

    def experiment_table(self, experiment: Reference, format: Literal["csv", "markdown", "latex"] = "markdown") -> str:
        """The results as a table for a spreadsheet or a paper."""
        return self._transport.send("GET", _path("experiment", experiment), query={"format": format}).text

    def _create(self, answer: type[StoredT], path: str, spec: dict[str, Any], key: str | None) -> StoredT:
        key = key or str(uuid.uuid4())
        if not (key.isascii() and key.isprintable() and key == key.strip()):
            raise ValueError(f"An idempotency key is ASCII text with no space at either end; received {shown(key)}.")
        return self._transport.call(answer, "POST", path, body=spec, headers={"Idempotency-Key": key})

    def _wait(self, answer: type[StoredT], path: str, wait: float) -> StoredT:
        deadline = time.monotonic() + wait
        while True:
            seconds = round(min(max(deadline - time.monotonic(), 0), _LONGEST_WAIT), 3)
            current = self._transport.call(answer, "GET", path, query={"wait": seconds})
            if current.finished or time.monotonic() >= deadline:
                return current

    def _pages(self, item: type[AnswerT], path: str, filters: dict[str, Any]) -> Iterator[AnswerT]:
        cursor = None
        while True:
            page = self._transport.call(Page, "GET", path, query=filters | {"limit": 100, "cursor": cursor})
            yield from map(item.model_validate, page.items)
            if (cursor := page.next) is None:
                return


def _ended(stored: StoredT) -> StoredT:
    if not stored.finished:
        raise TimeoutError(f"The time is up, and {stored.id} is still {stored.status}. It goes on.")
    return stored


def _path(kind: str, reference: Reference) -> str:
    id = reference.id if isinstance(reference, Stored) else str(reference).strip()
    if not re.fullmatch(r"[\w-]+", id, re.ASCII):  # anything else could name another route
        raise not_found(f"There is no {kind} with the id {shown(id)}.")
    return f"/{kind}s/{id}"
