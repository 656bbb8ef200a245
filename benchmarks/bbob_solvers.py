"""One BBOB problem from `ioh` under a budget, and the solvers that are run on it: ours and the peers."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import ioh
import minionpy
import numpy as np
from modcma import c_maes
from scipy.optimize import differential_evolution

import frogleap
from frogleap.common.arrays import Floats

FUNCTIONS = range(1, 25)
TUNING_INSTANCES, UNSEEN_INSTANCES = range(1, 4), range(11, 16)
TARGETS = np.logspace(2, -8, 51)
LOWER, UPPER = -5.0, 5.0


class Finished(Exception):
    """The budget is spent, or the last target is reached."""


class Trial:
    """Counts for itself, so that no solver is judged by its own account."""

    def __init__(self, function: int, instance: int, dimension: int, budget: int, seed: int = 0) -> None:
        self._problem = ioh.get_problem(function, instance, dimension)
        self._optimum: float = self._problem.optimum.y
        self.dimension, self.budget = dimension, budget
        self.bounds = [(LOWER, UPPER)] * dimension
        self.random = np.random.default_rng([function, instance, dimension, seed])
        self.evaluations, self.best = 0, math.inf

    @property
    def error(self) -> float:
        return self.best - self._optimum

    @property
    def finished(self) -> bool:
        return self.evaluations >= self.budget or self.error <= 1e-8

    def new_seed(self) -> int:
        return int(self.random.integers(1, 2**31))

    def one(self, point: Any) -> float:
        value: float = self._problem(point)
        self._count(1, value)
        return value

    def many(self, points: Any) -> list[float]:
        rows = points[: self.budget - self.evaluations]
        values: list[float] = self._problem(rows.tolist() if isinstance(rows, np.ndarray) else rows)
        self._count(len(values), min(values))
        return values

    def _count(self, evaluations: int, value: float) -> None:
        self.evaluations += evaluations
        if value < self.best:
            self.best = value
        if self.finished:
            raise Finished


Solver: TypeAlias = Callable[[Trial], object]


def solve(solver: Solver, trial: Trial) -> Trial:
    """A solver that stops early is started again, with a new seed."""
    while not trial.finished:
        try:
            solver(trial)
        except (Finished, RuntimeError):  # minionpy turns the first into the second
            if not trial.finished:
                raise
    return trial


def errors_of(solver: Solver, instances: Sequence[int], dimension: int, budget: int, seed: int = 0) -> Floats:
    """A row for each function, and a column for each instance."""
    return np.array([[solve(solver, Trial(f, i, dimension, budget, seed)).error for i in instances] for f in FUNCTIONS])


def share_of_targets(errors: Floats) -> Floats:
    return np.asarray(np.mean(errors[..., None] <= TARGETS, axis=-1))


def ours(algorithm: str, **parameters: Any) -> Solver:
    return lambda trial: frogleap.minimize(
        trial.many, trial.bounds, algorithm, trial.budget, trial.new_seed(), vectorized=True, parameters=parameters
    )


def minionpy_l_shade(trial: Trial) -> None:
    left = trial.budget - trial.evaluations
    minionpy.LSHADE(trial.many, trial.bounds, maxevals=left, seed=trial.new_seed()).optimize()


def new_modcma(lower: Any, upper: Any, budget: int, seed: int) -> Any:
    """Active CMA-ES with BIPOP restarts."""
    c_maes.utils.set_seed(seed)
    modules = c_maes.parameters.Modules()
    modules.active = True
    modules.restart_strategy = c_maes.options.RestartStrategy.BIPOP
    modules.bound_correction = c_maes.options.CorrectionMethod.SATURATE
    width = upper - lower
    first_mean = lower + width * np.random.default_rng(seed).uniform(0.1, 0.9, len(lower))
    settings = c_maes.parameters.Settings(
        len(lower), modules, budget=budget, sigma0=0.2 * width[0], x0=first_mean, lb=lower, ub=upper
    )
    return c_maes.ModularCMAES(c_maes.Parameters(settings))


def modcma_bipop(trial: Trial) -> None:
    lower, upper = np.array(trial.bounds).T
    new_modcma(lower, upper, trial.budget, trial.new_seed()).run(trial.one)


def scipy_differential_evolution(trial: Trial) -> None:
    # The default tolerance is 1% of the value, which would end a run long before the last targets.
    differential_evolution(
        lambda columns: np.array(trial.many(columns.reshape(trial.dimension, -1).T)),
        trial.bounds,
        maxiter=trial.budget,
        tol=1e-12,
        rng=trial.new_seed(),
        vectorized=True,
        updating="deferred",
    )


PEERS: dict[str, Solver] = {
    "minionpy L-SHADE": minionpy_l_shade,
    "modcma BIPOP": modcma_bipop,
    "SciPy DE": scipy_differential_evolution,
}
