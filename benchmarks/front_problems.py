"""The usual test problems with several objectives, as formulas, each with the best and worst values on its front."""

import math
from typing import Any, NamedTuple


class Problem(NamedTuple):
    spec: dict[str, Any]
    best: list[float]
    worst: list[float]
    options: dict[str, int]  # for pymoo's problem of the same name


def _spec(objectives: list[str], bounds: Any, *constraints: str, **definitions: str) -> dict[str, Any]:
    stated = [{"expression": each} for each in objectives]
    return {"objectives": stated, "bounds": bounds, "constraints": list(constraints), "definitions": definitions}


def _zdt(first: str, shape: str, g: str, bounds: list[list[float]], best: list[float], worst: list[float]) -> Problem:
    """Zitzler, Deb and Thiele 2000."""
    return Problem(_spec(["f", f"g*({shape})"], bounds, f=first, g=g, y="x[1:]"), best, worst, {})


def _dtlz(number: int, count: int) -> Problem:
    """Deb, Thiele, Laumanns and Zitzler 2005, with their numbers of variables."""
    distances = {1: 5, 7: 20}.get(number, 10)
    rugged = f"100*({distances} + sum((y - 0.5)^2 - cos(20*pi*(y - 0.5))))"
    g = {1: rugged, 3: rugged, 6: "sum(y^0.1)", 7: "1 + 9*mean(y)"}.get(number, "sum((y - 0.5)^2)")
    places = [f"x{at}" for at in range(1, count)]
    best, worst = [0.0] * count, [0.5 if number == 1 else 1.0] * count
    if number == 4:
        places = [f"{each}^100" for each in places]
    if number in (5, 6):
        places[1:] = [f"(1 + 2*g*{each})/(2*(1 + g))" for each in places[1:]]
        worst = [math.sqrt(0.5), math.sqrt(0.5), 1.0]
    along, across = ("{}", "(1 - {})") if number == 1 else ("cos(pi/2*{})", "sin(pi/2*{})")
    objectives = [
        "*".join([f"{worst[-1]}*(1 + g)", *map(along.format, places[:at]), *map(across.format, places[at : at + 1])])
        for at in reversed(range(count))
    ]
    if number == 7:
        objectives = [*places, f"(1 + g)*{count} - " + " - ".join(f"{x}*(1 + sin(3*pi*{x}))" for x in places)]
        best, worst = [0.0, 0.0, 2.614], [0.8594, 0.8594, 6.0]
    size = count - 1 + distances
    spec = _spec(objectives, [[0, 1]] * size, g=g, y=f"x[{count - 1}:]")
    return Problem(spec, best, worst, {"n_var": size, "n_obj": count})


_UNIT, _MEAN = [[0.0, 1.0]], "1 + 9*mean(y)"
_BEAM = _spec(
    ["1.10471*x1^2*x2 + 0.04811*x3*x4*(14 + x2)", "2.1952/(x4*x3^3)"],
    [[0.125, 5], [0.1, 10], [0.1, 10], [0.125, 5]],
    "sqrt(direct^2 + twist^2 + direct*twist*x2/radius) <= 13600",
    "504000/(x4*x3^2) <= 30000",
    "x1 <= x4",
    "64746.022*(1 - 0.0282346*x3)*x3*x4^3 >= 6000",
    radius="sqrt(x2^2 + (x1 + x3)^2)/2",
    direct="6000/(sqrt(2)*x1*x2)",
    twist="6000*(14 + x2/2)*radius/(sqrt(2)*x1*x2*(x2^2/12 + (x1 + x3)^2/4))",
)
_OSY = _spec(
    ["-(25*(x1 - 2)^2 + (x2 - 2)^2 + (x3 - 1)^2 + (x4 - 4)^2 + (x5 - 1)^2)", "sum(x^2)"],
    [[0, 10], [0, 10], [1, 5], [0, 6], [1, 5], [0, 10]],
    *("2 <= x1 + x2 <= 6", "x2 - x1 <= 2", "x1 - 3*x2 <= 2", "(x3 - 3)^2 + x4 <= 4", "(x5 - 3)^2 + x6 >= 4"),
)
_BNH = _spec(
    ["4*sum(x^2)", "sum((x - 5)^2)"], [[0, 5], [0, 3]], "(x1 - 5)^2 + x2^2 <= 25", "(x1 - 8)^2 + (x2 + 3)^2 >= 7.7"
)
_SRN = _spec(
    ["2 + (x1 - 2)^2 + (x2 - 1)^2", "9*x1 - (x2 - 1)^2"], [[-20, 20]] * 2, "sum(x^2) <= 225", "3*x2 - x1 >= 10"
)
_TNK = _spec(
    ["x1", "x2"],
    [[0, math.pi], [1e-30, math.pi]],
    *("sum(x^2) >= 1 + 0.1*cos(16*atan(x1/x2))", "sum((x - 0.5)^2) <= 0.5"),
)
_TRUSS = _spec(
    ["x1*sqrt(16 + x3^2) + x2*sqrt(1 + x3^2)", "stress"],
    [[0, 0.01], [0, 0.01], [1, 3]],
    "stress <= 100000",
    stress="max(20*sqrt(16 + x3^2)/(x3*x1), 80*sqrt(1 + x3^2)/(x3*x2))",
)
PROBLEMS = {
    "zdt1": _zdt("x1", "1 - sqrt(f/g)", _MEAN, _UNIT * 30, [0, 0], [1, 1]),
    "zdt2": _zdt("x1", "1 - (f/g)^2", _MEAN, _UNIT * 30, [0, 0], [1, 1]),
    "zdt3": _zdt("x1", "1 - sqrt(f/g) - f/g*sin(10*pi*f)", _MEAN, _UNIT * 30, [0, -0.7734], [0.8518, 1]),
    "zdt4": _zdt("x1", "1 - sqrt(f/g)", "91 + sum(y^2 - 10*cos(4*pi*y))", _UNIT + [[-5, 5]] * 9, [0, 0], [1, 1]),
    "zdt6": _zdt(
        "1 - exp(-4*x1)*sin(6*pi*x1)^6", "1 - (f/g)^2", "1 + 9*mean(y)^0.25", _UNIT * 10, [0.2808, 0], [1, 0.9212]
    ),
    **{f"dtlz{number}": _dtlz(number, 3) for number in range(1, 8)},
    "dtlz1, 5 objectives": _dtlz(1, 5),  # on DTLZ2 with five, SMS-EMOA takes over five minutes a run
    "bnh": Problem(_BNH, [0, 4], [136, 50], {}),
    "srn": Problem(_SRN, [10.1, -217.74], [222.97, 2.61], {}),
    "tnk": Problem(_TNK, [0.0417, 0.0417], [1.0384, 1.0384], {}),
    "osy": Problem(_OSY, [-274, 4], [-42, 76], {}),
    "truss2d": Problem(_TRUSS, [0.004, 8433], [0.0514, 100_000], {}),
    "welded_beam": Problem(_BEAM, [2.381, 0.000439], [36.42, 0.01576], {}),
}
