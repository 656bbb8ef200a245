"""`frogleap.minimize`: a run in the caller's own process, with no server."""

import os
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from frogleap.common.arrays import Floats
from frogleap.problems import files
from frogleap.problems.arguments import Objective, call_of
from frogleap.problems.evaluators import Evaluators
from frogleap.problems.observations import given_points, listed
from frogleap.problems.told import Offer
from frogleap.result import OptimizeResult, result_of
from frogleap.run import Run
from frogleap.run.admission import read_spec
from frogleap.spec.methods import keeps_observations


def minimize(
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
    **fields: Any,
) -> OptimizeResult:
    """Search for the best point of a formula, a fit, a model file, a benchmark function or a callable.

    objective: a formula such as "sum(x^2)", a fit such as "y ~ a*t + b", a benchmark's name, the path of an MPS, LP
        or .nl file, a whole spec, or a callable that takes a point and returns a number. NaN, an infinity or None
        means "no value here". What a callable raises is passed on. A list of formulas or of callables states
        several objectives; so does a callable that returns a list, with `objectives=`.
    bounds: a (lower, upper) for each variable, SciPy's Bounds, or one pair for all with `dimension=`. For a formula,
        None or an infinity leaves that side open.
    algorithm: left out, "auto" for your own objective and "gc-sfla" for a benchmark.
    budget: evaluations, by default at most 10,000 for each variable.
    seed: the same seed gives the same bits, here and in the service. Left out, one is drawn: see `result.spec`.
    vectorized: the callable takes an array of shape (points, n), and returns a value for each row.
    args: more arguments for the callable, after the point.
    executor: has a `map`, such as a ProcessPoolExecutor, to call the callable on a batch's points side by side.
        With a small budget it sets `parallel`: each worker gets its next point as soon as it is done.
    callback: gets the result so far, about ten times a second or after each batch. True stops the run.
    fields: any other field of a job spec, such as variables, constraints, data, goal, target or initial.
        `data` may be a data frame. `constraints` may hold SciPy's objects and dicts, and callables that must be >= 0.

    Raises SpecError, a ValueError, if the problem cannot be run as stated.
    """
    call = call_of(
        objective, read_model, bounds=bounds, algorithm=algorithm, budget=budget, seed=seed, args=args, **fields
    )
    call.share_among(executor)
    history: list[Any] = []

    def result() -> OptimizeResult:
        history.extend(run.take_history())
        best, conclusion, front = run.best, run.conclusion, run.front
        return result_of(
            document,
            best.document() if best else None,
            run.evaluations,
            run.invalid_evaluations,
            run.stop_reason,
            list(history),
            conclusion={**conclusion, "warnings": [*call.warnings, *conclusion["warnings"]]},
            reporter=partial(_report, run.spec, best.x if best else None, conclusion | {"front": front}),
            front=front,
            observations=source.observations,
        )

    def stopped() -> bool:
        if callback is not None and callback(result()):
            run.cancel()
        return run.finished

    with closing(Run(read_spec(call.spec))) as run:
        document, source = run.spec.document(), _Source(run)
        if call.function:
            Evaluators(call, document, vectorized, executor).serve(source, stopped)
        while not run.finished:
            run.advance(0.1)
            stopped()
        return result()


class _Source:
    """A run, asked and told as a server would do it."""

    def __init__(self, run: Run) -> None:
        self._run, self._keeps = run, keeps_observations(run.spec)
        self.observations = listed(run.model, given_points(run.spec), "given", 1)

    def ask(self) -> Offer:
        return self._run.offer()

    def tell(self, batch: int, values: Floats, misses: Floats | None) -> Offer:
        told = self._run.tell(values, misses, batch)
        if self._keeps:
            self.observations += listed(self._run.model, [told], "told", len(self.observations) + 1)
        return self._run.offer(unasked=True)


def _report(*arguments: Any) -> dict[str, Any]:
    from frogleap.report import report_of  # loads parts of SciPy that most runs never need

    return report_of(*arguments)


def read_model(file: str | os.PathLike[str] | bytes) -> files.ModelFile:
    """The `spec` and `notes` of an MPS, LP or .nl file, gzipped or not, given by its path or its bytes."""
    return files.read_model(file if isinstance(file, bytes) else Path(file).read_bytes())
