"""Ways to run an algorithm in a test. The files beside this one say what each capability asks of all of them."""

import numpy as np

import frogleap
from frogleap.run import Run

BUMPY = {"expression": "sum((x - 1)^2 - 3*cos(5*x))", "dimension": 5, "bounds": [-4, 7], "budget": 6000, "seed": 1}
MIXED = [
    {"name": "k", "lower": -3.5, "upper": 10.6, "type": "integer"},
    {"name": "s", "lower": 0.1, "upper": 0.75, "step": 0.1},
    {"name": "fixed", "lower": 2, "upper": 2},
    {"name": "r", "values": [470, 100, 330, 220]},
    {"name": "c", "lower": 1e-9, "upper": 1e3, "scale": "log"},
]


def solve(algorithm, objective, bounds=None, **fields):
    return frogleap.minimize(objective, bounds, algorithm, **{"budget": 8000, "seed": 1, **fields})


def watch(algorithm, objective, bounds=None, **fields):
    """The result, and every point that was evaluated."""
    batches = []

    def recorded(points):
        batches.append(points.copy())
        return objective(points)

    return solve(algorithm, recorded, bounds, vectorized=True, **fields), np.vstack(batches)


def outcome(run, history):
    points = [point._replace(elapsed_seconds=0) for point in history + run.take_history()]
    return run.best, run.evaluations, run.invalid_evaluations, run.stop_reason, points


def undisturbed(spec):
    run = Run(spec)
    run.advance()
    return outcome(run, [])


def pause_after(run, quota):
    """Stop between any two evaluations, as `advance` may."""
    run._engine.drive(quota)
    run._apply_stop_rules()
