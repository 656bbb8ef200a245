"""Curve fits of the kinds that are hard to start, on made-up data.

The models are those of NIST's nonlinear regression suite. Each optimum is SciPy's, started from the true parameters.
"""

from collections.abc import Callable

import numpy as np
from numpy import cos, exp, pi, sin
from scipy.optimize import least_squares

from benchmarks.designs import Design
from frogleap.common.arrays import Floats


def _fit(
    formula: str,
    model: Callable[..., Floats],
    t: Floats,
    noise: float,
    parameters: list[tuple[float, float, float]],
) -> Design:
    """A parameter is its lower bound, its true value and its upper bound."""
    lower, truth, upper = np.array(parameters).T
    y = model(t, *truth) + noise * np.random.default_rng(1).standard_normal(len(t))
    exact = {"xtol": 1e-15, "ftol": 1e-15, "gtol": 1e-15, "max_nfev": 100_000}
    found = least_squares(lambda b: model(t, *b) - y, truth, bounds=(lower, upper), x_scale=abs(truth), **exact)
    spec = {"expression": f"sum((y - ({formula}))^2)", "bounds": np.c_[lower, upper].tolist()}
    return Design(2 * found.cost, spec | {"data": {"t": t.tolist(), "y": y.tolist()}})


# fmt: off
FITS = {
    "thermistor": _fit(
        "x1*exp(x2/(t + x3))", lambda t, a, b, c: a * exp(b / (t + c)), np.linspace(50, 125, 16), 2.5,
        [(0, 0.006, 10), (0, 6000, 500_000), (0, 340, 30_000)],
    ),
    "power law": _fit(
        "x1*(x2 + t)^(-1/x3)", lambda t, a, b, c: a * (b + t) ** (-1 / c), np.linspace(7.5, 12.3, 150), 0.002,
        [(-10_000, -2500, 0), (0, 47, 200), (0.1, 0.93, 5)],
    ),
    "growth": _fit(
        "x1/(1 + exp(x2 - x3*t))^(1/x4)", lambda t, a, b, c, d: a / (1 + exp(b - c * t)) ** (1 / d),
        np.linspace(1, 15, 15), 25, [(0, 700, 2000), (0, 5.3, 50), (0, 0.76, 10), (0.01, 1.3, 10)],
    ),
    "two decays": _fit(
        "x1 + x2*exp(-x4*t) + x3*exp(-x5*t)", lambda t, a, b, c, d, e: a + b * exp(-d * t) + c * exp(-e * t),
        np.linspace(0, 320, 33), 0.0014, [(0, 0.38, 50), (0, 1.9, 150), (-100, -1.5, 0), (0, 0.013, 1), (0, 0.022, 2)],
    ),
    "three decays": _fit(
        "x1*exp(-x2*t) + x3*exp(-x4*t) + x5*exp(-x6*t)",
        lambda t, a, b, c, d, e, f: a * exp(-b * t) + c * exp(-d * t) + e * exp(-f * t),
        np.linspace(0, 1.15, 24), 3e-5, [(0, 0.1, 10), (0, 1, 10), (0, 0.9, 10), (0, 3, 10), (0, 1.6, 10), (0, 5, 10)],
    ),
    "rational": _fit(
        "(x1 + x2*t + x3*t^2 + x4*t^3)/(1 + x5*t + x6*t^2 + x7*t^3)",
        lambda t, *b: np.polyval(b[3::-1], t) / np.polyval([*b[:3:-1], 1], t), np.linspace(-3, 2.2, 37), 13,
        [(0, 1290, 5000), (0, 1490, 5000), (0, 580, 2000), (0, 75, 500), (0, 0.97, 5), (0, 0.4, 5), (0, 0.05, 1)],
    ),
    "rational, badly scaled": _fit(
        "(x1 + x2*t + x3*t^2 + x4*t^3)/(1 + x5*t + x6*t^2 + x7*t^3)",
        lambda t, *b: np.polyval(b[3::-1], t) / np.polyval([*b[:3:-1], 1], t), np.geomspace(15, 850, 100), 0.08,
        [(-20, 1.08, 20), (-2, -0.123, 2), (-0.1, 0.0041, 0.1), (-1e-4, -1.4e-6, 1e-4), (-0.1, -0.0058, 0.1),
         (-0.01, 2.4e-4, 0.01), (-1e-5, -1.2e-7, 1e-5)],
    ),
    "two peaks": _fit(
        "x1*exp(-x2*t) + x3*exp(-((t - x4)/x5)^2) + x6*exp(-((t - x7)/x8)^2)",
        lambda t, a, b, c, d, e, f, g, h: a * exp(-b * t) + c * exp(-((t - d) / e) ** 2) + f * exp(-((t - g) / h) ** 2),
        np.linspace(1, 250, 125), 2.3,
        [(0, 99, 500), (0, 0.011, 1), (0, 100, 500), (0, 112, 250), (1, 23, 100), (0, 74, 500), (0, 148, 250),
         (1, 20, 100)],
    ),
    "two cycles": _fit(
        "x1 + x2*cos(2*pi*t/x4) + x3*sin(2*pi*t/x4) + x5*cos(2*pi*t/x7) + x6*sin(2*pi*t/x7)",
        lambda t, a, b, c, p, d, e, q: a + b * cos(2 * pi * t / p) + c * sin(2 * pi * t / p)
        + d * cos(2 * pi * t / q) + e * sin(2 * pi * t / q),
        np.linspace(1, 168, 168), 2.2,
        [(0, 10.5, 20), (-5, -1.6, 5), (-5, 0.5, 5), (5, 44, 100), (-5, 0.2, 5), (-5, 1.5, 5), (5, 27, 100)],
    ),
}
# fmt: on
