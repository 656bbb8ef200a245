"""The gamma function, and the derivatives of its logarithm, one number at a time."""

import math

import numpy as np

from frogleap.compiled import kernel

_LARGE = 16.0  # from here on, six terms of the asymptotic series are exact to rounding


@kernel
def gamma(x: float) -> float:
    if x == 0:
        return 1 / x
    return math.nan if x < 0 and x % 1 == 0 else math.gamma(x)


@kernel
def digamma(x: float) -> float:
    """Abramowitz and Stegun 6.3.5, 6.3.7 and 6.3.18."""
    total = 0.0
    if x < 0:
        turn = x - np.rint(x)
        total, x = -math.pi / math.tan(math.pi * turn) if turn else math.nan, 1 - x
    while x < _LARGE:
        total, x = total - 1 / x, x + 1
    r = 1 / (x * x)
    series = r * (1 / 12 - r * (1 / 120 - r * (1 / 252 - r * (1 / 240 - r * (1 / 132 - r * 691 / 32760)))))
    return total + math.log(x) - 0.5 / x - series


@kernel
def trigamma(x: float) -> float:
    """Abramowitz and Stegun 6.4.6, 6.4.7 and 6.4.12."""
    total, reflected, sign = 0.0, 0.0, 1.0
    if x < 0:
        reflected, sign, x = (math.pi / math.sin(math.pi * (x - np.rint(x)))) ** 2, -1.0, 1 - x
    while x < _LARGE:
        total, x = total + 1 / (x * x), x + 1
    r = 1 / (x * x)
    series = r * (1 / 6 - r * (1 / 30 - r * (1 / 42 - r * (1 / 30 - r * (5 / 66 - r * 691 / 2730)))))
    return reflected + sign * (total + (1 + 0.5 / x + series) / x)
