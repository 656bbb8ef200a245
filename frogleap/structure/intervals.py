"""The range of each term, from the bounds of the variables and from what the constraints imply."""

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.problems.domains import Domains
from frogleap.structure.affine import Affine, totals
from frogleap.structure.lifting import Lifted, Terms

Span = tuple[Floats, Floats]

COMPARISONS = ("less", "less_equal", "equal", "not_equal")
RISING = {
    *("sum", "cumsum", "min", "max", "sign", "floor", "ceil", "round", "exp", "expm1", "expit", "cbrt", "erf"),
    *("log", "log2", "log10", "log1p", "asin", "atan", "sinh", "tanh", "asinh", "acosh", "atanh"),
}
FALLING = {"acos", "erfc"}
_TINY, _BELOW_ONE = float(np.finfo(float).tiny), float(np.nextafter(1, 0))
# Where the operation's value is finite.
_DOMAINS = {
    **dict.fromkeys(("log", "log2", "log10"), (_TINY, np.inf)),
    **dict.fromkeys(("asin", "acos"), (-1.0, 1.0)),
    "log1p": (-_BELOW_ONE, np.inf),
    "acosh": (1.0, np.inf),
    "atanh": (-_BELOW_ONE, _BELOW_ONE),
}
_ROUNDS = 6
_ROUNDING = 1e-12  # of a row's terms, by which a bound that it implies is widened


def column_spans(form: Lifted, domains: Domains, rows: Affine | None = None) -> Span:
    """Bounds on every column, which hold wherever the terms are defined and no element of `rows` is positive."""
    free = np.full(form.width - len(domains), np.inf)
    lower, upper = np.concatenate([domains.lower, -free]), np.concatenate([domains.upper, free])
    with np.errstate(all="ignore"):
        _bound_terms(form, lower, upper)
        for _ in range(_ROUNDS if rows is not None else 0):
            assert rows is not None
            low, high = implied_bounds(rows, lower, upper)
            _bound_terms(form, low, high)
            # Where they cross, no point is feasible. That is for a solver to prove.
            if (low > high).any() or (np.array_equal(low, lower) and np.array_equal(high, upper)):
                break
            lower, upper = low, high
    return lower, upper


def implied_bounds(rows: Affine, lower: Floats, upper: Floats) -> Span:
    """Each entry can be no larger than the rest of its row leaves room for."""
    least = np.minimum(rows.values * lower[rows.columns], rows.values * upper[rows.columns])
    endless = np.isinf(least)
    least[endless] = 0
    sizes = rows.by_row(np.abs(least)) + np.abs(rows.offset)
    room = (_ROUNDING * sizes - rows.by_row(least) - rows.offset)[rows.rows] + least
    limits = room / rows.values
    known = (rows.by_row(endless)[rows.rows] == endless) & np.isfinite(limits)
    lower, upper, rising = lower.copy(), upper.copy(), rows.values > 0
    np.minimum.at(upper, rows.columns[known & rising], limits[known & rising])
    np.maximum.at(lower, rows.columns[known & ~rising], limits[known & ~rising])
    return lower, upper


def _bound_terms(form: Lifted, lower: Floats, upper: Floats) -> None:
    for terms in form.terms:
        low, high = _term_span(terms, [operand.span(lower, upper) for operand in terms.operands])
        # NaN and overflow say nothing.
        lower[terms.columns] = np.fmax(lower[terms.columns], np.where(low == np.inf, np.nan, low))
        upper[terms.columns] = np.fmin(upper[terms.columns], np.where(high == -np.inf, np.nan, high))


def _term_span(terms: Terms, spans: list[Span]) -> Span:
    operation, ones = terms.operation, np.ones(len(terms))
    if operation in COMPARISONS:
        return 0 * ones, ones
    if operation in RISING or operation in FALLING:
        least, most = _DOMAINS.get(operation, (-np.inf, np.inf))
        low, high = spans[0]
        if operation in ("floor", "ceil", "round", "sign"):  # a rounding error here would cost a whole step
            low, high = low - _ROUNDING * np.abs(low), high + _ROUNDING * np.abs(high)
        ends = terms.of(np.clip(low, least, most)), terms.of(np.clip(high, least, most))
        return ends[::-1] if operation in FALLING else ends
    match operation:
        case "abs" | "cosh":
            nearest, farthest = _magnitudes(spans[0])
            return terms.of(nearest), terms.of(farthest)
        case "sin" | "cos":
            return -ones, ones
        case "multiply":
            return _product(*spans)
        case "divide":
            return _product(spans[0], _power(spans[1], -ones))
        case "power":
            (low, high), exponents = spans[0], spans[1]
            corners = [base**exponent for base in (low, high) for exponent in exponents]
            varying = np.where(low > 0, [np.min(corners, axis=0), np.max(corners, axis=0)], np.nan)
            low, high = np.where(terms.operands[1].constant, _power(spans[0], exponents[0]), varying)
            return low, high
        case "prod":
            largest = terms.of(_magnitudes(spans[0])[1])
            signed = totals(terms.owners, spans[0][0] < 0, len(terms)) > 0
            return np.where(signed, -largest, terms.of(spans[0][0])), largest
        case "mod":
            return np.minimum(spans[1][0], 0), np.maximum(spans[1][1], 0)
        case "where":
            return np.fmin(spans[1][0], spans[2][0]), np.fmax(spans[1][1], spans[2][1])
        case "lookup":
            return ones * np.fmin.reduce(spans[1][0]), ones * np.fmax.reduce(spans[1][1])
    return -np.inf * ones, np.inf * ones


def _magnitudes(span: Span) -> Span:
    return np.maximum(np.maximum(span[0], -span[1]), 0), np.maximum(-span[0], span[1])


def _product(first: Span, second: Span) -> Span:
    corners = [np.where((a == 0) | (b == 0), 0.0, a * b) for a in first for b in second]
    return np.min(corners, axis=0), np.max(corners, axis=0)


def _power(base: Span, exponents: Floats) -> Span:
    odd, even = exponents % 2 == 1, exponents % 2 == 0
    low, high = np.where(even, _magnitudes(base), np.where(odd, base, np.maximum(base, 0)))
    low, high = low + 0.0, np.where(odd & (high == 0), -0.0, high)  # a pole at an end is approached from within
    across = (exponents < 0) & (low < 0) & (high > 0)
    ends = low**exponents, high**exponents
    return np.where(across, -np.inf, np.minimum(*ends)), np.where(across, np.inf, np.maximum(*ends))


def may_be_undefined(terms: Terms, spans: list[Span]) -> Flags:
    """Whether each term's operands can leave the operation's domain."""
    if terms.operation in _DOMAINS:
        least, most = _DOMAINS[terms.operation]
        return (spans[0][0] < least) | (spans[0][1] > most)
    match terms.operation:
        case "divide":
            return _magnitudes(spans[1])[0] == 0  # type: ignore[no-any-return]
        case "power":
            whole = terms.operands[1].constant & (spans[1][0] % 1 == 0)
            pole: Flags = (spans[1][0] < 0) & (_magnitudes(spans[0])[0] == 0)
            return pole | (~whole & (spans[0][0] < 0))  # type: ignore[no-any-return]
        case "where":
            return np.isnan(spans[1][0]) | np.isnan(spans[2][0])
    return np.zeros(len(terms), np.bool_)
