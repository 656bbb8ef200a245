"""Elementary functions on eight lanes, within 2 ulp of NumPy's.

Each reduces its argument and sums a Taylor series that is cut off below the last bit. A lane's result never
depends on its neighbours: the rare lanes out of range go to the C library, one by one.
"""

import math

import numpy as np

from frogleap.compiled import inline, kernel
from frogleap.compiled.lanes import (
    LANES,
    Mask,
    Reals,
    absolute,
    any_lane,
    bits_of,
    fma,
    from_bits,
    lane,
    lane_numbers,
    spread,
    where,
)

# Adding this rounds to a whole number, and leaves that number in the low bits.
_ROUNDER = 1.5 * 2.0**52
# Constants split over several doubles, for an argument reduction that is exact enough.
_HALF_PI = (1.5707963267948966, 6.123233995736766e-17, -1.4973849048591698e-33)
_LN2 = (0.6931471805599453, 2.3190468138462996e-17)
_LARGEST_REDUCED_ANGLE = 2.0**30
_LARGEST_PLAIN_EXPONENT = 708.0  # exp() of more is near overflow, or denormal
_SMALLEST_NORMAL = 2.0**-1022
_ONE_BITS = 1023 << 52
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))

# Highest term first.
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8, 0, -1))
_COSINE = tuple((-1) ** k / math.factorial(2 * k) for k in range(8, 0, -1))
_EXPONENTIAL = tuple(1 / math.factorial(k) for k in range(13, 1, -1))
_ATANH = tuple(2 / (2 * k + 1) for k in range(10, 0, -1))

SIN, COS, EXP, LOG, _POWER = range(5)


@inline
def minimum(a: Reals, b: Reals) -> Reals:
    """NaN passes through."""
    return where((a < b) | (a != a), a, b)


@inline
def maximum(a: Reals, b: Reals) -> Reals:
    """NaN passes through."""
    return where((a > b) | (a != a), a, b)


@inline
def clip(x: Reals, lower: Reals, upper: Reals) -> Reals:
    """NaN becomes the lower bound."""
    raised = where(x > lower, x, lower)
    return where(raised < upper, raised, upper)


@inline
def _polynomial(x: Reals, coefficients: tuple[float, ...]) -> Reals:
    total = spread(coefficients[0])
    for term in range(1, len(coefficients)):
        total = fma(total, x, coefficients[term])
    return total


@kernel
def _from_c_library(function: int, x: Reals, exponent: int, wanted: Mask, results: Reals) -> Reals:
    for index in range(LANES):
        this_lane = wanted & (lane_numbers() == index)
        if not any_lane(this_lane):
            continue
        argument = lane(x, index)
        if function == SIN:
            result = math.sin(argument)
        elif function == COS:
            result = math.cos(argument)
        elif function == EXP:
            result = math.exp(argument)
        elif function == LOG:
            result = math.log(argument)
        else:
            result = math.pow(argument, float(exponent))
        results = where(this_lane, result, results)
    return results


@inline
def _sine_or_cosine(x: Reals, function: int) -> tuple[Reals, Mask]:
    shifted = fma(x, 2 / math.pi, _ROUNDER)
    quarters = _ROUNDER - shifted
    angle = fma(quarters, _HALF_PI[2], fma(quarters, _HALF_PI[1], fma(quarters, _HALF_PI[0], x)))
    square = angle * angle
    sine = fma(angle * square, _polynomial(square, _SINE), angle)
    cosine = fma(square, _polynomial(square, _COSINE), 1.0)
    quadrant = bits_of(shifted) + function  # a cosine is the sine a quarter turn later
    result = from_bits(bits_of(where((quadrant & 1) == 0, sine, cosine)) ^ ((quadrant & 2) << 62))
    if function == SIN:
        result = where(x == 0.0, x, result)  # keeps the sign of a zero
    return result, absolute(x) > _LARGEST_REDUCED_ANGLE


@inline
def _exponential(x: Reals) -> tuple[Reals, Mask]:
    shifted = fma(x, 1 / _LN2[0], _ROUNDER)
    doublings = _ROUNDER - shifted
    high, low = fma(doublings, _LN2[0], x), doublings * _LN2[1]
    rest, head = high + low, 1.0 + high
    # What rounding took from `head` is added back, which makes exp(1) equal e, and Ackley's minimum 0.
    series = head + (((1.0 - head) + high) + fma(rest * rest, _polynomial(rest, _EXPONENTIAL), low))
    result = series * from_bits((bits_of(shifted) << 52) + _ONE_BITS)
    vanishing = x < -746.0  # bell curves underflow over most of their range, so that case is kept quick
    return where(vanishing, 0.0, result), (absolute(x) > _LARGEST_PLAIN_EXPONENT) & ~vanishing


@inline
def _logarithm(x: Reals) -> tuple[Reals, Mask]:
    # x = 2^k (1 + f), with 1 + f between sqrt(1/2) and sqrt(2); log(1 + f) = 2 atanh(s), with s = f/(2 + f).
    biased = (bits_of(x) + (_ONE_BITS - _ROOT_HALF_BITS)) >> 52
    k = from_bits(bits_of(_ROUNDER) + biased) - (_ROUNDER + 1023)
    f = from_bits(bits_of(x) - (biased << 52) + _ONE_BITS) - 1.0
    s = f / (2.0 + f)
    square = s * s
    # As 2s = f - sf, the largest term is f itself, which has no rounding error.
    correction = fma(s, fma(square, _polynomial(square, _ATANH), -f), k * _LN2[1])
    return fma(k, _LN2[0], f + correction), ~((x >= _SMALLEST_NORMAL) & (x < math.inf))


@inline
def _by_series(function: int, x: Reals) -> tuple[Reals, Mask]:
    """The result, and the lanes for which it does not hold."""
    if function == EXP:
        return _exponential(x)
    return _logarithm(x) if function == LOG else _sine_or_cosine(x, function)


@inline
def of_one(function: int, x: Reals) -> Reals:
    """`function` is SIN, COS, EXP or LOG."""
    result, unusual = _by_series(function, x)
    return _from_c_library(function, x, 0, unusual, result) if any_lane(unusual) else result


@inline
def of_two(function: int, x: Reals, y: Reals) -> tuple[Reals, Reals]:
    """Each step of a series waits for the one before, so two side by side take little longer than one."""
    (of_x, unusual_x), (of_y, unusual_y) = _by_series(function, x), _by_series(function, y)
    if any_lane(unusual_x | unusual_y):
        return _from_c_library(function, x, 0, unusual_x, of_x), _from_c_library(function, y, 0, unusual_y, of_y)
    return of_x, of_y


@inline
def whole_power(x: Reals, exponent: int) -> Reals:
    """By squaring, carrying each product's rounding error in `low`."""
    size = abs(exponent)
    bit = 1
    while 2 * bit <= size:
        bit *= 2
    high, low = x, spread(0.0)
    while bit > 1:
        bit //= 2
        product = high * high
        high, low = product, fma(high + high, low, fma(high, high, -product))
        if size & bit:
            product = high * x
            high, low = product, fma(low, x, fma(high, x, -product))
    result = high + low if exponent > 0 else 1.0 / (high + low)
    unusual = ~((absolute(high) > 1e-280) & (absolute(high) < 1e280))
    if any_lane(unusual):
        # Zeros are common (penalty terms, converged runs), and `high` is right for them as it is.
        exact = (high == 0.0) if exponent > 0 else (x != x)
        result = _from_c_library(_POWER, x, exponent, unusual & ~exact, where(exact, high, result))
    return result
