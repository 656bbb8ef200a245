"""The work of `Client.minimize`: see a job through to its end, evaluating for it if it is external."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from frogleap.client.errors import Conflict, JobFailed, NotFound
from frogleap.client.models import Batch, Front, Job, Observations, Progress
from frogleap.common.arrays import Floats
from frogleap.common.wording import shown
from frogleap.errors import FieldError, SpecError
from frogleap.history import HistoryPoint
from frogleap.problems.arguments import Call
from frogleap.problems.evaluators import Evaluators
from frogleap.problems.told import Offer, with_nulls
from frogleap.result import OptimizeResult, result_of
from frogleap.spec.jobs import JobSpec
from frogleap.spec.methods import keeps_observations
from frogleap.spec.models import Variable

# Those that the server stores as they were given, so that a difference is a real one.
_COMPARED_FIELDS = ("expression", "fit", "dimension", "budget", "seed", "goal", "target", "constraints", "noisy")


class Jobs(Protocol):
    """What this needs of a client."""

    def job(self, job: Job, /) -> Job: ...
    def wait(self, job: Job, /) -> Job: ...
    def cancel(self, job: Job, /) -> Job: ...
    def stream(self, job: Job, /) -> Iterator[Progress]: ...
    def history(self, job: Job, after: int, /) -> list[HistoryPoint]: ...
    def ask(self, job: Job, /) -> Batch: ...
    def tell(self, job: Job, batch: int, values: Any, violations: Any, /) -> Batch: ...
    def front(self, job: Job, /) -> Front: ...
    def observations(self, job: Job, after: int, /, *, importances: bool) -> Observations: ...


def require_same_problem(job: Job, call: Call) -> None:
    """Refuse to go on with a job that the other arguments do not describe: its id was most likely mixed up."""
    spec = call.spec
    if job.best and len(job.best.violations) > len(job.spec.get("constraints") or ()) and not call.constraints:
        raise SpecError(FieldError("constraints", f"Job {job.id} has been told constraints. Give them again."))
    if job.external != bool(spec.get("external")):
        wanted = "a callable" if job.external else "the formula or function that it was started with"
        raise SpecError(FieldError("objective", f"Job {job.id} needs {wanted}."))
    differing = [field for field in _COMPARED_FIELDS if spec.get(field, []) not in ([], job.spec.get(field))]
    if "bounds" in spec and not _same_bounds(spec["bounds"], job.spec.get("bounds")):
        differing.append("bounds")
    for field in differing:
        message = f"Job {job.id} has {shown(job.spec.get(field))}; received {shown(spec[field])}."
        raise SpecError(FieldError(field, f"{message} Leave it out, or leave out job_id to start a new job."))


def _same_bounds(given: Any, stored: Any) -> bool:
    try:
        return bool(np.all(np.equal(given, stored)))  # one pair equals that pair for each variable
    except ValueError:
        return False


def finish(
    client: Jobs,
    job: Job,
    call: Call,
    vectorized: bool,
    executor: Any,
    callback: Callable[[OptimizeResult], bool | None] | None,
    reporter: Callable[[], dict[str, Any]],
) -> OptimizeResult:
    history: list[HistoryPoint] = []
    observations: list[dict[str, Any]] = []
    keeps = job.external and keeps_observations(_known_fields(job.spec))

    def result(current: Job) -> OptimizeResult:
        points = history + client.history(job, history[-1].evaluations if history else 0)
        more: dict[str, Any] = {"front": client.front(job).document()} if job.objectives > 1 else {}
        if keeps:
            with suppress(NotFound):  # an earlier server lists none
                observations.extend(client.observations(job, len(observations), importances=False).document()["points"])
        return _result(current, points, call.warnings, reporter=reporter, observations=observations, **more)

    def report() -> bool:
        """Whether the callback has stopped the job."""
        if callback is None:
            return False
        so_far = result(client.job(job))
        history[:] = so_far.history
        return bool(callback(so_far) and client.cancel(job))

    try:
        if call.function:
            Evaluators(call, job.spec, vectorized, executor).serve(_Source(client, job), report)
        elif callback is not None:
            for progress in client.stream(job):
                if progress.evaluations and report():
                    break
        ended = client.wait(job)
    except BaseException as error:
        error.add_note(f"The job is kept. To go on with it, pass job_id={job.id!r} to minimize.")
        raise
    if ended.error and ended.error.code != "no_finite_value":  # which the result says, as the library's does
        raise JobFailed(ended)
    return result(ended)


def _known_fields(spec: dict[str, Any]) -> JobSpec:
    """A later server may have more."""
    fields = ("external", "algorithm", "dimension", "budget", "noisy", "parallel", "observations", "objectives")
    variables = [Variable.model_construct(**each) for each in spec.get("variables") or ()]
    return JobSpec.model_construct(variables=variables, **{field: spec[field] for field in fields if field in spec})


class _Source:
    def __init__(self, client: Jobs, job: Job) -> None:
        self._client, self._job = client, job

    def ask(self) -> Offer:
        return _offer(self._client.ask(self._job))

    def tell(self, batch: int, values: Floats, misses: Floats | None) -> Offer:
        violations = None if misses is None else with_nulls(misses)
        try:
            return _offer(self._client.tell(self._job, batch, with_nulls(values), violations))
        except Conflict:  # the job was cancelled meanwhile, or another process told this batch first
            return self.ask()


def _offer(batch: Batch) -> Offer:
    return Offer(batch.batch, batch.points, batch.repeat)


def _result(job: Job, history: list[HistoryPoint], warnings: list[dict[str, str]], **more: Any) -> OptimizeResult:
    best = job.best.document() if job.best else None
    if best:
        best["violations"] = [math.inf if miss is None else miss for miss in best["violations"]]
    # A running job may have moved on between the two requests.
    history = [point for point in history if point.evaluations <= job.evaluations]
    warnings = warnings + [warning.document() for warning in job.warnings]
    conclusion = {"verdict": job.verdict, "bound": job.bound, "gap": job.gap, "warnings": warnings}
    counts = job.evaluations, job.invalid_evaluations
    return result_of(job.spec, best, *counts, job.stop_reason, history, job.id, conclusion, **more)
