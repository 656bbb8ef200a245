"""How time and memory grow with ten times the variables, the data and the formula's length.

Linear growth is a ratio of 10. Times are the median processor time of some rounds; memory is the peak that
tracemalloc sees, which includes NumPy's arrays. Exits with 1 if a ratio is past what noise and caches explain.
"""

import argparse
import gc
import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks.report import print_table
from frogleap.run import Run
from frogleap.spec import read_spec
from frogleap.tables import read_table

Spec = dict[str, Any]
MOST_GROWTH = 15  # quadratic growth would be 100
_RASTRIGIN = "sum(x^2 - 10*cos(2*pi*x) + 10)"


def vector(count: int, **fields: Any) -> Spec:
    return {"expression": _RASTRIGIN, "dimension": count, "bounds": [-5, 5], "budget": 2_000, **fields}


def named_integers(count: int) -> Spec:
    variables = [{"name": f"v{k}", "lower": -5, "upper": 5, "type": "integer"} for k in range(count)]
    return {"expression": _RASTRIGIN, "variables": variables, "budget": 2_000}


def constrained(count: int) -> Spec:
    return vector(100, constraints=[f"x[{k % 100}] + {k + 1}*x[{k // 10}] <= 50" for k in range(count)], budget=10_000)


def curve_fit(values: int) -> Spec:
    t, y = np.random.default_rng(0).random((2, values // 2)).tolist()
    return vector(3, expression="sum((x1*exp(-x2*t) + x3 - y)^2)", data={"t": t, "y": y}, budget=200)


def long_sum(characters: int) -> Spec:
    terms = [f"{1000 + k}*(x[{k % 10}] - 0.{1000 + k})^2" for k in range(characters // 25)]
    return vector(10, expression=" + ".join(terms), budget=10_000)


class Case(NamedTuple):
    name: str
    size: int  # the larger of the two
    spec: Callable[[int], Spec]


CASES = [
    Case("Variables", 10_000, vector),
    Case("Variables, with `auto`", 10_000, partial(vector, algorithm="auto")),
    Case("Variables, with an equality", 10_000, partial(vector, constraints=["sum(x) == 100"])),
    Case("Named integer variables", 10_000, named_integers),
    Case("Constraints", 1_000, constrained),
    Case("Data values", 1_000_000, curve_fit),
    Case("Characters of formula", 100_000, long_sum),
]


def time_job(spec: Spec) -> list[float]:
    """Seconds to read the spec and set the run up, and seconds to run it."""
    started = time.process_time()
    run = Run(read_spec({"algorithm": "gc-sfla", "seed": 1, **spec}))
    ready = time.process_time()
    while not run.finished:
        run.advance(1)
    return [ready - started, time.process_time() - ready]


def time_csv(content: bytes) -> list[float]:
    started = time.process_time()
    read_table(content)
    return [time.process_time() - started]


def csv_file(values: int) -> bytes:
    return ("t;y\n" + "".join(f"{k};{k % 977},25\n" for k in range(values // 2))).encode()


def peak_megabytes(action: Callable[[], object]) -> float:
    gc.collect()
    tracemalloc.start()
    action()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def growth(small: Callable[[], list[float]], large: Callable[[], list[float]], rounds: int) -> list[tuple[float, ...]]:
    """(at the small size, at the large one, their ratio) for each time that the actions give, and then for memory."""
    small()  # compiles
    taken = [(small(), large()) for _ in range(rounds)]
    medians = [[statistics.median(part) for part in zip(*size, strict=True)] for size in zip(*taken, strict=True)]
    pairs = [*zip(*medians, strict=True), (peak_megabytes(small), peak_megabytes(large))]
    return [(before, after, after / before) for before, after in pairs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=7)
    rounds = parser.parse_args().rounds
    rows = []
    for name, size, spec in CASES:
        found = growth(partial(time_job, spec(size // 10)), partial(time_job, spec(size)), rounds)
        rows += [(name, size, *row) for row in zip(("Set-up, s", "Run, s", "Memory, MB"), found, strict=True)]
    found = growth(partial(time_csv, csv_file(100_000)), partial(time_csv, csv_file(1_000_000)), rounds)
    rows += [("Values in a CSV file", 1_000_000, *row) for row in zip(("Reading, s", "Memory, MB"), found, strict=True)]
    header = ["What grows", "Size", "Measure", "At a tenth", "At that size", "Ratio"]
    print_table(header, [(name, size, measure, *figures) for name, size, measure, figures in rows])
    sys.exit(any(figures[-1] > MOST_GROWTH for *_, figures in rows))


if __name__ == "__main__":
    main()
