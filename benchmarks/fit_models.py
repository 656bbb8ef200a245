"""Curve fits of the kinds that are hard to start, on made-up data.

The first 20 have the models of NIST's nonlinear regression suite. Each optimum is SciPy's, from the true parameters.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import special
from scipy.optimize import least_squares

from frogleap.common.arrays import Floats

_FUNCTIONS = {**vars(np), "erf": special.erf, "max": np.maximum}


class Curve(NamedTuple):
    formula: str  # of t
    truth: dict[str, float]
    t: Floats
    noise: float

    def at(self, t: Floats, *parameters: float) -> Floats:
        names = dict(zip(self.truth, parameters, strict=True))
        return eval(self.formula.replace("^", "**"), _FUNCTIONS, {"t": t, **names})  # type: ignore[no-any-return]

    def measured(self, seed: int) -> Floats:
        scatter = np.random.default_rng(seed).standard_normal(len(self.t))
        return self.at(self.t, *self.truth.values()) + self.noise * scatter

    def spec(self, seed: int) -> dict[str, Any]:
        return {"fit": f"y ~ {self.formula}", "data": {"t": self.t.tolist(), "y": self.measured(seed).tolist()}}

    def optimum(self, seed: int) -> float:
        y, truth = self.measured(seed), np.array(list(self.truth.values()))
        exact = {"xtol": 1e-15, "ftol": 1e-15, "gtol": 1e-15, "max_nfev": 2000, "jac": "3-point"}
        with np.errstate(all="ignore"):
            found = least_squares(lambda scaled: self.at(self.t, *scaled * truth) - y, np.ones(len(truth)), **exact)
        return float(2 * found.cost)


def _curve(formula: str, t: Floats, noise: float, **truth: float) -> Curve:
    return Curve(formula, truth, t, noise)


def _peaks(shape: str, t: Floats, noise: float, *peaks: tuple[float, float, float]) -> Curve:
    """Each has a height, a centre and a width."""
    truth = {f"{name}{k}": value for k, peak in enumerate(peaks) for name, value in zip("Amw", peak, strict=True)}
    return Curve(" + ".join(["c", *(shape.format(k) for k in range(len(peaks)))]), {"c": 0.3, **truth}, t, noise)


_even, _decades = np.linspace, np.geomspace
_UNEVEN = np.sort(np.random.default_rng(0).uniform(0, 100, 150))
_BELL, _LORENTZ = "A{0}*exp(-(t - m{0})^2/(2*w{0}^2))", "A{0}/(1 + ((t - m{0})/w{0})^2)"
_ON_A_SLOPE = "a*exp(-k*t) + A*exp(-(t - m)^2/w^2) + B*exp(-(t - p)^2/v^2)"
_CUBICS = "(a + b*t + c*t^2 + d*t^3)/(1 + p*t + q*t^2 + r*t^3)"
_CYCLES = (
    "c + a*cos(2*pi*t/12) + b*sin(2*pi*t/12) + d*cos(2*pi*t/P) + f*sin(2*pi*t/P) + g*cos(2*pi*t/Q) + h*sin(2*pi*t/Q)"
)

# fmt: off
CURVES = {
    "saturation": _curve("a*(1 - exp(-k*t))", np.array([1.0, 2, 3, 5, 7, 10]), 15, a=210, k=0.55),
    "slow saturation": _curve("a*(1 - (1 + k*t/2)^(-2))", _even(80, 760, 14), 0.08, a=340, k=4e-4),
    "hyperbola": _curve("a*k*t*(1 + k*t)^(-1)", _even(80, 760, 14), 0.07, a=440, k=3e-4),
    "damped decay": _curve("exp(-k*t)/(a + b*t)", _even(0.5, 6, 54), 3, k=0.17, a=0.005, b=0.012),
    "thermistor": _curve("a*exp(b/(t + c))", _even(50, 125, 16), 2.5, a=0.006, b=6000, c=340),
    "shifted power": _curve("a*(b + t)^(-1/c)", _even(7.5, 12.3, 150), 0.002, a=-2500, b=47, c=0.93),
    "logistic": _curve("a/(1 + exp(b - k*t))", _even(9, 79, 9), 1.1, a=72, b=2.6, k=0.067),
    "skewed growth": _curve("a/(1 + exp(b - k*t))^(1/d)", _even(1, 15, 15), 15, a=700, b=5.3, k=0.76, d=1.3),
    "two decays": _curve(
        "c + a*exp(-t*k) + b*exp(-t*h)", _even(0, 320, 33), 0.0014, c=0.38, a=1.9, k=0.013, b=-1.5, h=0.022),
    "three decays": _curve(
        "a*exp(-k*t) + b*exp(-h*t) + c*exp(-g*t)", _even(0, 1.15, 24), 1e-6, a=0.1, k=1, b=0.9, h=3, c=1.6, g=5),
    "enzyme": _curve("a*(t^2 + t*b)/(t^2 + t*c + d)", _decades(0.06, 4, 11), 0.004, a=0.19, b=0.19, c=0.12, d=0.14),
    "quadratics": _curve(
        "(a + b*t + c*t^2)/(1 + p*t + q*t^2)", _even(10, 370, 151), 0.16,
        a=1.7, b=-0.14, c=0.0026, p=-0.0017, q=2.2e-5),
    "cubics": _curve(_CUBICS, _even(-3, 2.2, 37), 13, a=1290, b=1490, c=580, d=75, p=0.97, q=0.4, r=0.05),
    "cubics, badly scaled": _curve(
        _CUBICS, _even(15, 850, 200), 0.08, a=1.08, b=-0.123, c=0.0041, d=-1.4e-6, p=-0.0058, q=2.4e-4, r=-1.2e-7),
    "arctangent": _curve(
        "a - b*t - atan(c/(t - d))/pi", -_decades(460, 4900, 25), 0.004, a=0.2, b=-6e-6, c=1200, d=-180),
    "narrow peak": _curve("(a/w)*exp(-0.5*((t - m)/w)^2)", _even(400, 500, 35), 0.007, a=1.55, w=4.1, m=451.5),
    "separate peaks": _curve(_ON_A_SLOPE, _even(1, 250, 250), 2.3, a=99, k=0.01, A=100, m=67, w=23, B=72, p=179, v=18),
    "blended peaks": _curve(_ON_A_SLOPE, _even(1, 250, 250), 2.3, a=99, k=0.011, A=100, m=112, w=23, B=74, p=148, v=20),
    "three cycles": _curve(
        _CYCLES, _even(1, 168, 168), 2.2, c=10.5, a=3, b=0.5, d=-1.6, f=0.5, P=44, g=0.2, h=1.5, Q=27),
    "power": _curve("a*t^b", _even(1.3, 1.7, 6), 0.03, a=0.77, b=3.9),
    "growth by year": _curve("a*exp(k*t)", _even(2015, 2023, 9), 4, a=2e-162, k=0.1873),
    "growth as a power": _curve("a*r^t + c", _even(0, 400, 30), 2, a=20, r=1.007, c=50),
    "Arrhenius": _curve("A*exp(-E/(8.314*t))", _even(300, 360, 13), 0.02, A=3e13, E=85_000),
    "Hill": _curve("b + V*t^n/(K^n + t^n)", _decades(1e-10, 1e-4, 25), 2, b=5, V=90, n=1.6, K=3e-7),
    "dose and response": _curve("b + (a - b)/(1 + 10^((m - t)*h))", _even(-10, -4, 19), 2, b=4, a=96, m=-6.8, h=-1.2),
    "stretched decay": _curve("a*exp(-(t/tau)^b) + c", _decades(1e-9, 1e-5, 60), 0.01, a=2, tau=3e-7, b=0.6, c=0.1),
    "Gompertz": _curve("a*exp(-b*exp(-k*t))", _even(0, 60, 31), 40, a=9000, b=12, k=0.11),
    "edge in Unix time": _curve(
        "c + A*erf((t - m)/w)", 1.7e9 + _even(0, 3600, 120), 0.05, c=2, A=-1.5, m=1.7e9 + 2500, w=90),
    "hinge": _curve("a + b*t + c*max(t - m, 0)", _even(0, 50, 60), 0.4, a=3, b=0.2, c=-1.1, m=37.3),
    "ringing": _curve(
        "A*exp(-t/tau)*sin(2*pi*f*t + p) + c", _even(0, 2e-3, 400), 0.05, A=1.5, tau=6e-4, f=23_400, p=2, c=0.2),
    "uneven wave": _curve("c + A*sin(w*t + p)", _UNEVEN, 0.5, c=4, A=1, w=7.3, p=-1),
    "beats": _curve("A*sin(w*t + p) + B*sin(v*t + q)", _even(0, 60, 600), 0.3, A=2, w=5, p=1, B=0.7, v=5.25, q=-2),
    "chirp": _curve("A*sin(w*t + k*t^2 + p)", _even(0, 10, 300), 0.2, A=1, w=3, k=0.25, p=0.5),
    "three lines": _peaks(_LORENTZ, _even(1000, 1800, 400), 0.03, (2, 1350, 25), (3, 1580, 12), (0.8, 1615, 9)),
    "five peaks": _peaks(
        _BELL, _even(0, 100, 500), 0.03, (1, 15, 1), (3, 40, 3), (1.5, 47, 2), (0.6, 70, 6), (2, 88, 0.7)),
    "needle in many rows": _peaks(_BELL, _even(0, 1000, 20_000), 0.1, (2, 613, 0.4)),
    "fast wave in many rows": _curve("c + A*cos(w*t + p)", _even(0, 100, 20_000), 1, c=1, A=0.5, w=211, p=1),
}
# fmt: on
