"""Fixed specs, and a digest of all that a run of each gives.

released-0001.json is what `python released.py` prints with release 5d4917d installed. Never make it again.
"""

import hashlib
import json
import math

from frogleap.run import Run
from frogleap.spec import read_spec

RELEASED_ALGORITHMS = ("gc-sfla", "sfla", "cma-es", "l-shade", "auto", "apso", "gabc", "dcpso", "meabc")
SPECS = {
    "function": {"function": "rastrigin", "dimension": 12, "instance": 3, "rotate": True},
    "noise": {"function": "quartic-noise", "dimension": 5, "target": 0.02},
    "formula": {
        "expression": "sum(log1p(x^2)) - asinh(x1)*cbrt(x2) + expm1(x3/9) + atanh(x4/8) + acosh(6 + x5)"
        " + max(cumsum(x))",
        "dimension": 70,
        "bounds": [-4, 7],
        "goal": "maximize",
    },
    "mixed": {
        "expression": "(k - 2.2)^2 + abs(s - 0.33) + fixed*abs(r - 300)/50 + (log10(c) + 6)^2 + u*w/100",
        "variables": [
            {"name": "k", "lower": -3.5, "upper": 10.6, "type": "integer"},
            {"name": "s", "lower": 0.1, "upper": 0.75, "step": 0.1},
            {"name": "fixed", "lower": 2, "upper": 2},
            {"name": "r", "values": [470, 100, 330, 220]},
            {"name": "c", "lower": 1e-9, "upper": 1e3, "scale": "log"},
            {"name": "w", "lower": 1, "upper": 900, "scale": "log", "type": "integer"},
            {"name": "u", "lower": -2, "upper": 3},
        ],
        "constraints": ["u + k + s == 4", "u^2 + c < 5"],
    },
    "equalities": {
        "expression": "sum((x - 1)^2 - 3*cos(5*x))",
        "bounds": [[-4, 7]] * 5,
        "constraints": ["sum(x^2) == 9", "x1 + x2 == 1", "x3 >= 1"],
        "initial": [1, 1, 1, 1, 1],
    },
}


def digest(value):
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def library_digest():
    """Runs go through the C library, whose last bits differ between machines."""
    numbers = [0.01 + index * 0.003719 for index in range(20_000)]
    functions = (math.log, math.exp, math.sinh, math.log10, math.sin, math.cos, math.tan, lambda x: x**0.37)
    return digest([function(number) for function in functions for number in numbers])


def run_digest(algorithm, spec):
    run = Run(read_spec({**SPECS[spec], "algorithm": algorithm, "budget": 6000, "seed": 7}))
    run.advance()
    best, history = run.best, [tuple(point._replace(elapsed_seconds=0)) for point in run.take_history()]
    return digest([best.value, best.x, best.violations, run.evaluations, run.stop_reason, history])


if __name__ == "__main__":
    runs = {name: {spec: run_digest(name, spec) for spec in SPECS} for name in RELEASED_ALGORITHMS}
    print(json.dumps({"library": library_digest(), "runs": runs}, indent=1))
