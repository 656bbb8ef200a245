"""`frogleap.minimize`: a run in the caller's own process, with no server."""

from collections.abc import Callable
from typing import Any

from frogleap.problems.arguments import Objective, evaluate_batch, spec_of
from frogleap.result import OptimizeResult, result_of
from frogleap.run import Run
from frogleap.run.admission import read_spec


def minimize(
    objective: Objective,
    bounds: Any = None,
    algorithm: str | None = None,
    budget: float | None = None,
    seed: int | None = None,
    vectorized: bool = False,
    *,
    executor: Any = None,
    callback: Callable[[OptimizeResult], bool | None] | None = None,
    **fields: Any,
) -> OptimizeResult:
    """Search for the best point of a formula, a benchmark function or a callable.

    objective: a formula such as "sum(x^2)", a benchmark's name, or a callable that takes a point and returns a
        number. NaN, an infinity or None means "no value here". What a callable raises is passed on.
    bounds: a (lower, upper) for each variable, SciPy's Bounds, or one pair for all with `dimension=`.
    algorithm: left out, "auto" for your own objective and "gc-sfla" for a benchmark.
    budget: evaluations, by default 10,000 for each variable.
    seed: the same seed gives the same bits, here and in the service. Left out, one is drawn: see `result.spec`.
    vectorized: the callable takes an array of shape (points, n), and returns a value for each row.
    executor: has a `map`, such as a ProcessPoolExecutor, to call the callable on a batch's points side by side.
    callback: gets the result so far, about ten times a second or after each batch. True stops the run.
    fields: any other field of a job spec, such as variables, constraints, data, goal, target or initial.

    Raises SpecError, a ValueError, if the problem cannot be run as stated.
    """
    run = Run(read_spec(spec_of(objective, bounds, algorithm=algorithm, budget=budget, seed=seed, **fields)))
    history: list[Any] = []

    def result() -> OptimizeResult:
        history.extend(run.take_history())
        best = run.best
        counts = (run.evaluations, run.invalid_evaluations)
        return result_of(
            run.spec.document(), best.document() if best else None, *counts, run.stop_reason, list(history)
        )

    while not run.finished:
        if callable(objective):
            run.tell(evaluate_batch(objective, run.ask(), vectorized, executor))
        else:
            run.advance(0.1)
        if callback is not None and callback(result()):
            run.cancel()
    return result()
