"""Small seeded models, and their truth by enumeration. Numbers are multiples of 1/4, so sums do not round."""

import itertools
import random

import numpy as np

from frogleap.run import Run
from frogleap.run.admission import read_spec, take_model

PIECES = [
    "abs({a})",
    "min({a}, {b})",
    "max({a}, {b}, {c})",
    "where({a} < {b}, {c}, {a})",
    "where({a} >= {k}, {k}, {b})",
    "where({a} <= {b} and {c} > 0, {b}, -1)",
    "where({a}, {b}, {c})",
    "({a} == {b})",
    "({a} != {k})",
    "sign({a})",
    "floor({a})",
    "ceil(({a})/2)",
    "round({a})",
    "(({a}) % 2)",
    "(({a}) % -1.5)",
    "on*({a})",
    "(2*on - 1)*({a})",
    "(on - 0.25)^2",
    "table[k]",
    "table[k - 2]",
    "grid[on, k]",
    "[{a}, {b}][on]",
]
CURVES = [
    *("({a})*({b})", "({a})^2", "({a})^3/8", "sqrt({a})", "log(0.1 + {a})", "({a})/(0.1 + {b})", "exp(({a})/8)"),
    *("sin({a})", "cos({a})", "tanh({a})", "atan({a})", "asinh({a})", "cbrt({a})", "1.1^({a})", "asin(({a})/4)"),
]
DISCRETE = [
    {"name": "u", "lower": -2, "upper": 3, "type": "integer"},
    {"name": "v", "lower": -1.25, "upper": 1.5, "step": 0.5},
    {"name": "w", "values": [-2, 0.25, 1, 3.5]},
]
REAL = [{"name": "u", "lower": -2, "upper": 3}, {"name": "v", "lower": -1.25, "upper": 1.5}, DISCRETE[2]]
SWITCHES = [{"name": "on", "type": "binary"}, {"name": "k", "lower": 0, "upper": 3, "type": "integer"}]
DATA = {"table": [3, -1, 2.5, 0], "grid": [[1, -2, 0.5, 4], [0, 3, -1.5, 2]]}


def random_spec(seed, variables, pieces):
    chance = random.Random(seed)

    def number():
        return chance.choice([-3, -2, -1, -0.5, 0.25, 0.5, 1, 2, 3])

    def formula(depth):
        if depth == 0 or chance.random() < 0.25:
            return chance.choice(["u", "v", "w", f"u + {number()}*v", f"w - {number()}", "k - u"])
        parts = {name: formula(depth - 1) for name in "abc"}
        return chance.choice(pieces).format(**parts, k=number())

    def row():
        return " + ".join(f"{number()}*({formula(chance.randint(1, 2))})" for _ in range(2))

    relations = ["<=", ">=", "<", ">", "<=", ">=", "=="]
    constraints = [f"{row()} {chance.choice(relations)} {number()}" for _ in range(chance.randint(0, 3))]
    fields = {"variables": [*variables, *SWITCHES], "data": DATA, "goal": chance.choice(["minimize", "maximize"])}
    return {"expression": row(), "constraints": constraints, **fields}


def enumerated(spec):
    """Each point's value times the sign, and which constraints it meets. A real variable goes in sixteenths."""
    model = take_model(read_spec(spec))
    domains = model.domains
    axes = [
        domains.listed.get(each, np.arange(domains.lower[each], domains.upper[each] + 1e-9, step or 1 / 16))
        for each, step in enumerate(domains.step)
    ]
    found = model.evaluate(np.array(list(itertools.product(*axes))))
    return model.sign, model.sign * found.values, found.violations == 0


def solved(spec, **fields):
    run = Run(read_spec({"seed": 1, **spec, **fields}))
    run.advance()
    return run
