"""Mixed and constrained problems as a simulator would state them: a value, and violations that are met at 0 or less."""

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

Outcome = tuple[float | None, list[float]]


class Problem(NamedTuple):
    optimum: float
    variables: list[dict[str, Any]]
    simulate: Callable[..., Outcome]


def _problem(optimum: float, simulate: Callable[..., Outcome], *ranges: tuple[float, ...] | dict[str, Any]) -> Problem:
    """A range is a pair, a pair and a step, or a variable's fields."""
    keys = ("lower", "upper", "step")
    fields = [each if isinstance(each, dict) else dict(zip(keys, each, strict=False)) for each in ranges]
    return Problem(optimum, [{"name": f"x{index}", **each} for index, each in enumerate(fields)], simulate)


def _vessel(shell: float, head: float, radius: float, length: float) -> Outcome:
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2 + shell**2 * (3.1661 * length + 19.84 * radius)
    volume = math.pi * radius**2 * (length + 4 / 3 * radius)
    return cost, [0.0193 * radius - shell, 0.00954 * radius - head, 1 - volume / 1_296_000]


def _spring(wire: float, coil: float, turns: float) -> Outcome:
    shear = (4 * coil**2 - wire * coil) / (12566 * wire**3 * (coil - wire) or 1e-300) + 1 / (5108 * wire**2)
    deflection, surge = coil**3 * turns / (71785 * wire**4), 140.45 * wire / (coil**2 * turns)
    return (turns + 2) * coil * wire**2, [1 - deflection, shear - 1, 1 - surge, wire + coil - 1.5]


def _g09(a: float, b: float, c: float, d: float, e: float, f: float, g: float) -> Outcome:
    value = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2 + 10 * e**6 + 7 * f**2 + g**4
    return value - 4 * f * g - 10 * f - 8 * g, [
        2 * a**2 + 3 * b**4 + c + 4 * d**2 + 5 * e - 127,
        7 * a + 3 * b + 10 * c**2 + d - e - 282,
        23 * a + b**2 + 6 * f**2 - 8 * g - 196,
        4 * a**2 + b**2 - 3 * a * b + 2 * c**2 + 5 * f - 11 * g,
    ]


def _islands(a: float, b: float) -> Outcome:
    """Gramacy's toy problem, whose feasible part has three local minima."""
    return a + b, [1.5 - a - 2 * b - 0.5 * math.sin(2 * math.pi * (a**2 - 2 * b)), a**2 + b**2 - 1.5]


def _gears(a: float, b: float, c: float, d: float) -> Outcome:
    return (1 / 6.931 - a * b / (c * d)) ** 2, []


def _valley(*x: float) -> Outcome:
    return sum(100 * (b - a**2) ** 2 + (1 - a) ** 2 for a, b in itertools.pairwise(x)), []


def _recipe(first: float, second: float, *x: float) -> Outcome:
    """Each pair of choices has a floor of its own, and moves the best place for the other variables."""
    floor = (0.8, 0.3, 0.0, 1.1, 0.5)[int(first)] + (0.4, 0.0, 0.7, 0.2)[int(second)]
    best = np.sin(np.arange(1, 4) * (1 + first)) + 0.3 * np.cos(np.arange(3) + 2 * second)
    return floor + float(np.log1p(np.square(np.array(x) - best).sum())), []


def _training(rate: float, decay: float, layers: float, width: float, method: float) -> Outcome:
    """Like a model's loss by its settings. It fails where the rate is too high for the depth."""
    speed = math.log10(rate) + (2.0, 3.0, 2.5)[int(method)]
    if speed + 0.1 * layers > 1.2:
        return None, []
    size = 0.02 * (layers - 5) ** 2 + 0.1 * math.log(width / 96) ** 2
    fit = 1 - math.exp(-(speed**2) / 2) + 0.03 * (math.log10(decay) + 4 + speed) ** 2
    return (0.15, 0.0, 0.05)[int(method)] + size + fit, []


def _cliff(*x: float) -> Outcome:
    """The lowest point that has a value lies on the edge of those that have none."""
    return (sum((each - 1) ** 2 for each in x) if sum(x) <= 2 else None), []


def _choices(count: int) -> dict[str, Any]:
    return {"choices": list("abcde"[:count])}


def _decades(lower: float, upper: float) -> dict[str, Any]:
    return {"lower": lower, "upper": upper, "scale": "log"}


PROBLEMS = {
    "pressure vessel": _problem(6059.714335, _vessel, *[(0.0625, 6.1875, 0.0625)] * 2, (10, 200), (10, 200)),
    "spring": _problem(0.012665232788, _spring, (0.05, 2), (0.25, 1.3), (2, 15)),
    "g09": _problem(680.6300574, _g09, *[(-10, 10)] * 7),
    "islands": _problem(0.599788, _islands, (0, 1), (0, 1)),
    "gear train": _problem(2.700857e-12, _gears, *[(12, 60, 1)] * 4),
    "mixed valley": _problem(0, _valley, (-5, 10, 1), (-5, 10), (-5, 10, 1), (-5, 10)),
    "recipe": _problem(0, _recipe, _choices(5), _choices(4), *[(-2, 2)] * 3),
    "training": _problem(0, _training, _decades(1e-5, 1), _decades(1e-7, 0.1), (1, 8, 1), (16, 256, 16), _choices(3)),
    "cliff": _problem(1, _cliff, *[(-4, 3)] * 4),
}
