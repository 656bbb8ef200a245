"""Curve fits on defaults, beside SciPy's curve_fit: with no start, with many rows, and with ten times as many.

python -m benchmarks.fits [starts] [rows] [growth]
"""

import sys
import time
import tracemalloc
import warnings
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import curve_fit

from benchmarks.fit_models import CURVES, Curve
from benchmarks.report import print_table
from benchmarks.timing import seconds_of
from frogleap.run import Run
from frogleap.run.admission import read_spec

SAME = 1 + 1e-6
LARGE = ("saturation", "logistic", "narrow peak", "two decays", "separate peaks")
ROUNDS = 5


def finished(spec: dict[str, Any]) -> tuple[Run, float, float]:
    """The run, and the seconds that it took to read the spec and to run it."""
    started = time.perf_counter()
    run = Run(read_spec(spec))
    reading = time.perf_counter() - started
    return run, reading, seconds_of(run.advance)


def seconds_to(value: float, spec: dict[str, Any]) -> float:
    run = Run(read_spec(spec))
    started = time.perf_counter()
    while not (run.best and run.best.value <= value):
        assert not run.finished
        run.advance(0.001)
    seconds = time.perf_counter() - started
    run.close()
    return seconds


def scipy_cost(curve: Curve, y: Any, start: Any) -> float:
    with warnings.catch_warnings(action="ignore"):
        try:
            found = curve_fit(curve.at, curve.t, y, start, full_output=True)
        except RuntimeError:
            return np.inf
    return float(found[2]["fvec"] @ found[2]["fvec"])


def with_rows(name: str, count: int) -> tuple[Curve, dict[str, float]]:
    """And a start that is 20% off in each parameter."""
    curve = CURVES[name]
    start = {key: value * (0.8 if index % 2 else 1.2) for index, (key, value) in enumerate(curve.truth.items())}
    centres = {key: value + 0.02 * np.ptp(curve.t) for key, value in curve.truth.items() if key in ("m", "p")}
    return curve._replace(t=np.linspace(curve.t.min(), curve.t.max(), count)), start | centres


def starts(seeds: range = range(100, 102)) -> None:
    ours, theirs, seconds = [], [], []
    for curve in CURVES.values():
        for seed in seeds:
            optimum = SAME * curve.optimum(seed)
            run, _, taken = finished(curve.spec(seed) | {"seed": seed})
            ours.append(bool(run.best and run.best.value <= optimum))
            theirs.append(scipy_cost(curve, curve.measured(seed), np.ones(len(curve.truth))) <= optimum)
            seconds.append(taken)
    header = ["Fits with no start", "Frogleap reaches", "curve_fit, from its default of ones", "Median seconds"]
    print_table(header, [[len(ours), sum(ours), sum(theirs), float(np.median(seconds))]])


def rows(count: int = 100_000) -> None:
    table = []
    for name in LARGE:
        curve, start = with_rows(name, count)
        spec, optimum = curve.spec(0) | {"initial": start}, SAME * curve.optimum(0)
        peer = partial(scipy_cost, curve, curve.measured(0), list(start.values()))
        assert peer() <= optimum
        times = []
        for seed in range(1 + ROUNDS):
            _, reading, ended = finished(spec | {"seed": seed})
            times.append([seconds_of(peer), reading, seconds_to(optimum, spec | {"seed": seed}), ended])
        theirs, reading, reached, ended = np.median(times[1:], axis=0).tolist()
        table.append([name, 1e3 * theirs, 1e3 * reading, 1e3 * reached, 1e3 * ended, reached / theirs, ended / theirs])
    header = ["curve_fit, ms", "Reading the spec", "To the optimum", "To the end", "Optimum / SciPy", "End / SciPy"]
    print_table([f"{count:,} rows", *header], table)


def growth(name: str = "logistic") -> None:
    table = []
    for count in (10_000, 100_000, 1_000_000):
        curve, start = with_rows(name, count)
        spec = curve.spec(0) | {"initial": start}
        seconds = np.median([sum(finished(spec | {"seed": seed})[1:]) for seed in range(3)])
        tracemalloc.start()
        finished(spec | {"seed": 0})
        table.append([count, float(seconds), tracemalloc.get_traced_memory()[1] / 1e6])
        tracemalloc.stop()
    print_table(["Rows", "Seconds, reading included", "Peak MB"], table)


if __name__ == "__main__":
    for part in (starts, rows, growth):
        if part.__name__ in (sys.argv[1:] or [part.__name__]):
            part()
