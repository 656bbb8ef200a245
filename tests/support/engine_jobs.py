"""A job for each engine that reads the formula. Each takes long enough to be interrupted."""

import math
import random

from tests.support.jobs import Json


def market_split(rows: int, columns: int) -> Json:
    """Cornuejols and Dawande's problem, which branch and bound finds hard: 5 rows of 40 take it hours."""
    chance = random.Random(1)
    weights = [[chance.randrange(100) for _ in range(columns)] for _ in range(rows)]
    return {
        "expression": "sum(over + under)",
        "variables": [
            {"name": "pick", "type": "binary", "shape": [columns]},
            *({"name": name, "lower": 0, "shape": [rows]} for name in ("over", "under")),
        ],
        "constraints": ["A @ pick + under - over == b"],
        "data": {"A": weights, "b": [sum(row) // 2 for row in weights]},
    }


ENDLESS_PROOF = market_split(6, 50) | {"algorithm": "highs", "budget": 10**11}
_TIMES = [step / 4 for step in range(40)]
ENGINE_JOBS: list[Json] = [
    {
        "fit": "y ~ a*exp(-k*t)*cos(w*t) + c",
        "data": {"t": _TIMES, "y": [round(3 * math.exp(-t / 5) * math.cos(2 * t) + 1, 2) for t in _TIMES]},
    },
    market_split(2, 14),
    {
        "expression": "sum(x^4 - 8*x^2) + x1*x2 - x2*x3",
        "bounds": [[-5, 5]] * 3,
        "constraints": ["x1*x3 >= 1"],
        "prove": True,
    },
    {
        "expression": "sum(D[order[:-1], order[1:]])",
        "variables": [{"name": "order", "type": "permutation", "shape": [14]}],
        "data": {"D": [[(row * column * 37 + row + column) % 101 for column in range(14)] for row in range(14)]},
        "budget": 20_000,
    },
]
