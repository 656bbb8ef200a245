"""The solvers that the surrogate engine is compared with, and a store of their results, which never change."""

import argparse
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

SAMPLERS = {"Optuna TPE": optuna.samplers.TPESampler, "Optuna GP": optuna.samplers.GPSampler}

optuna.logging.set_verbosity(optuna.logging.CRITICAL)
warnings.filterwarnings("ignore", module="optuna")
warnings.filterwarnings("ignore", category=optuna.exceptions.ExperimentalWarning)


def add_store_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--kept", type=Path, default=Path(__file__).parent / "results", help="the peers' results")


def kept(folder: Path, peer: str, case: str, compute: Callable[[], float]) -> float:
    """A peer's result on one case."""
    package = peer.split()[0].lower()
    path = folder / f"costly-{peer.replace(' ', '-').lower()}-{version(package)}" / f"{case}.json"
    if not path.exists():
        result = compute()
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(result))
    return float(json.loads(path.read_text()))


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
