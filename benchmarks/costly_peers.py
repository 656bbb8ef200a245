"""The solvers that the surrogate engine is compared with, and a store of their results, which never change."""

import json
import warnings
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import optuna
from scipy.optimize import minimize

from benchmarks.bbob_solvers import Solver, Trial

_KEPT = Path(__file__).parent / "results"
SAMPLERS = {"Optuna TPE": optuna.samplers.TPESampler, "Optuna GP": optuna.samplers.GPSampler}

optuna.logging.set_verbosity(optuna.logging.CRITICAL)
warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)


def kept(peer: str, case: str, compute: Callable[[], float] | None) -> float | None:
    """A peer's result on one case. Without `compute`, None if it was never run."""
    package = peer.split()[0].lower()
    path = _KEPT / f"costly-{peer.replace(' ', '-').lower()}-{version(package)}" / f"{case}.json"
    if not path.exists() and compute:
        result = compute()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(result))
    return json.loads(path.read_text()) if path.exists() else None


def cobyqa(trial: Trial) -> None:
    """From the middle of the box, as ours starts, and again from random points if it ends early."""
    lower, upper = np.array(trial.bounds).T
    start = trial.random.uniform(lower, upper) if trial.evaluations else (lower + upper) / 2
    options = {"maxfev": trial.budget, "initial_tr_radius": 2.0, "final_tr_radius": 1e-9}
    minimize(trial.one, start, method="COBYQA", bounds=trial.bounds, options=options)


def with_sampler(name: str) -> Solver:
    def solver(trial: Trial) -> None:
        def objective(each: Any) -> float:
            return trial.one([each.suggest_float(f"x{index}", *pair) for index, pair in enumerate(trial.bounds)])

        optuna.create_study(sampler=SAMPLERS[name](seed=trial.new_seed())).optimize(objective, trial.budget)

    return solver


PEERS: dict[str, Solver] = {"SciPy COBYQA": cobyqa, **{name: with_sampler(name) for name in SAMPLERS}}
