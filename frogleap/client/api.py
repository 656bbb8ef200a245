"""`Client`: one method for each thing that a server does."""

import math
import os
import re
import time
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, nullcontext, suppress
from datetime import datetime
from itertools import chain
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
    Delivery,
    Evaluation,
    Experiment,
    ExperimentSummary,
    Front,
    History,
    Job,
    JobSummary,
    ModelFile,
    Observations,
    Page,
    Progress,
    Secret,
    Stored,
    Table,
)
from frogleap.client.transport import Patience, Transport, server_events
from frogleap.common.wording import shown
from frogleap.history import HistoryPoint
from frogleap.problems.arguments import Objective, call_of
from frogleap.problems.plain_values import plain_fields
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
        objective: Objective = None,
        bounds: Any = None,
        algorithm: str | None = None,
        budget: float | None = None,
        seed: int | None = None,
        vectorized: bool = False,
        *,
        args: Any = (),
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
        call = call_of(
            objective,
            self.read_model,
            bounds=bounds,
            algorithm=algorithm,
            budget=budget,
            seed=seed,
            args=args,
            **fields,
        )
        if job_id is None:
            call.share_among(executor)
            job = self._create(Job, "/jobs", call.spec, idempotency_key)
        else:
            job = self.job(job_id)
            remote_run.require_same_problem(job, call)
        return remote_run.finish(self, job, call, vectorized, executor, callback, _Reporter(self.url, job.id, self))

    def submit(
        self, spec: Mapping[str, Any] | None = None, *, idempotency_key: str | None = None, **fields: Any
    ) -> Job:
        """Start a job from a spec, from its fields as keywords, or from both."""
        return self._create(Job, "/jobs", plain_fields({**(spec or {}), **fields}), idempotency_key)

    def continue_job(
        self,
        job: Reference,
        changes: Mapping[str, Any] | None = None,
        *,
        idempotency_key: str | None = None,
        **fields: Any,
    ) -> Job:
        """Start a new job from this one's best point, with these fields of its spec replaced."""
        body = plain_fields({**(changes or {}), **fields})
        return self._create(Job, f"{_path('job', job)}/continue", body, idempotency_key)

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
        verdict: str | None = None,
        parent: str | None = None,
    ) -> Iterator[JobSummary]:
        """Your jobs, newest first, fetched a page at a time. `standalone` leaves out the runs of experiments."""
        equal = {"status": status, "algorithm": algorithm, "function": function, "name": name, "experiment": experiment}
        equal |= {"verdict": verdict, "parent": parent}
        after = created_after and created_after.astimezone().isoformat()
        return self._pages(JobSummary, "/jobs", equal | {"standalone": standalone, "created_after": after})

    def full_ids(self, prefix: str) -> list[str]:
        """The ids of your jobs and experiments that begin so. The dashboard shows the first 8 characters."""
        if not re.fullmatch("[0-9a-f]{1,32}", prefix):
            return []
        query = {"id_prefix": prefix}
        found = chain(self._pages(JobSummary, "/jobs", query), self._pages(ExperimentSummary, "/experiments", query))
        return [each.id for each in found if each.id.startswith(prefix)]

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
        return self._csv(f"{_path('job', job)}/history", after=after)

    def front(self, job: Reference) -> Front:
        """The best trade-offs between the job's `objectives` so far."""
        return self._transport.call(Front, "GET", f"{_path('job', job)}/front")

    def front_csv(self, job: Reference) -> str:
        """The same, as the text of a CSV file."""
        return self._csv(f"{_path('job', job)}/front")

    def observations(self, job: Reference, after: int = 0, *, importances: bool = True) -> Observations:
        """The points that an external job was given and told, beyond the first `after`, and which variables matter."""
        query = {"after": after, "importances": importances}
        return self._transport.call(Observations, "GET", f"{_path('job', job)}/observations", query=query)

    def observations_csv(self, job: Reference, after: int = 0) -> str:
        """The same points, as the text of a CSV file."""
        return self._csv(f"{_path('job', job)}/observations", after=after)

    def report(self, job: Reference) -> dict[str, Any]:
        """What explains the job's best point: binding constraints, shadow prices, a conflict, a fit's errors."""
        return self._transport.call(Answer, "GET", f"{_path('job', job)}/report").document()

    def report_file(self, job: Reference, format: Literal["csv", "xlsx", "markdown"] = "xlsx") -> bytes:
        """The same, as the content of a file."""
        return self._transport.send("GET", f"{_path('job', job)}/report", query={"format": format}).content

    def webhook(self, job: Reference) -> Delivery:
        """Whether the job's ending has reached its `webhook`."""
        return self._transport.call(Delivery, "GET", f"{_path('job', job)}/webhook")

    def webhook_secret(self) -> str:
        """The secret that signs the webhooks of your jobs."""
        return self._transport.call(Secret, "GET", "/webhook-secret").secret

    def cancel(self, job: Reference) -> Job:
        """Stop the job and keep its best point so far."""
        return self._transport.call(Job, "POST", f"{_path('job', job)}/cancel")

    def delete(self, job: Reference) -> None:
        """Remove the job and its history. One that is gone already is no error: a retry could not tell them apart."""
        with suppress(NotFound):
            self._transport.send("DELETE", _path("job", job))

    def ask(self, job: Reference) -> Batch:
        """An external job's open batch. It stays the same until it is told; with `parallel`, each call gets its own."""
        headers = {"Idempotency-Key": str(uuid.uuid4())}
        return self._transport.call(Batch, "POST", f"{_path('job', job)}/ask", headers=headers)

    def tell(self, job: Reference, batch: Batch | int, values: Any, violations: Any = None) -> Batch:
        """Give a value for each of a batch's points, or with `objectives` a list for each, and get the next batch.

        None, NaN or an infinity is a failed evaluation. `violations` has, for each point, one number or one for each
        of your own constraints; 0 or less means that it is met.
        """
        body = {"batch": batch.batch if isinstance(batch, Batch) else batch, "values": values, "violations": violations}
        return self._transport.call(Batch, "POST", f"{_path('job', job)}/tell", body=body)

    def evaluate(self, problem: Mapping[str, Any], points: Any) -> Evaluation:
        """The values of a problem at these points, without starting a job."""
        body = {**plain_fields(problem), "points": np.atleast_2d(points)}
        return self._transport.call(Evaluation, "POST", "/evaluate", body=body)

    def read_data(self, file: str | os.PathLike[str] | bytes, **options: Any) -> Table:
        """The columns of a CSV file or a workbook, given by its path or its bytes, ready for a spec's `data`.

        options: those of POST /data, such as `sheet`, `gaps`, `matrix`, `decimal`, `header_row` and `columns`.
        """
        # Without `gaps`, a server takes this for an earlier client, which cannot read one.
        return self._send_file(Table, "/data", file, options | {"gaps": options.get("gaps") or "keep"})

    def read_model(self, file: str | os.PathLike[str] | bytes) -> ModelFile:
        """The `spec` and `notes` of an MPS, LP or .nl file, gzipped or not, given by its path or its bytes."""
        return self._send_file(ModelFile, "/models", file, {})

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

    def _csv(self, path: str, **query: Any) -> str:
        return self._transport.send("GET", path, query=query | {"format": "csv"}).content.decode("utf-8-sig")

    def _send_file(
        self, answer: type[AnswerT], path: str, file: str | os.PathLike[str] | bytes, query: dict[str, Any]
    ) -> AnswerT:
        content = file if isinstance(file, bytes) else Path(file).read_bytes()
        headers = {"Content-Type": "application/octet-stream"}
        return self._transport.call(answer, "POST", path, query=query, body=content, headers=headers)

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


class _Reporter:
    """Fetches a result's report. A pickled result leaves its connection behind, and with that its API key."""

    def __init__(self, url: str, id: str, client: Client | None = None) -> None:
        self._url, self._id, self._client = url, id, client

    def __reduce__(self) -> tuple[Any, ...]:
        return _Reporter, (self._url, self._id)

    def __call__(self) -> dict[str, Any]:
        with nullcontext(self._client) if self._client else Client(self._url) as client:
            return client.report(self._id)


def _ended(stored: StoredT) -> StoredT:
    if not stored.finished:
        raise TimeoutError(f"The time is up, and {stored.id} is still {stored.status}. It goes on.")
    return stored


def _path(kind: str, reference: Reference) -> str:
    id = reference.id if isinstance(reference, Stored) else str(reference).strip()
    if not re.fullmatch(r"[\w-]+", id, re.ASCII):  # anything else could name another route
        raise not_found(f"There is no {kind} with the id {shown(id)}.")
    return f"/{kind}s/{id}"
