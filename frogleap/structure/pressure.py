"""Which way a model pushes each term. One that is only pushed down may be replaced by anything at least as large."""

from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Flags
from frogleap.structure.affine import Affine
from frogleap.structure.intervals import COMPARISONS, FALLING, RISING, Span
from frogleap.structure.lifting import Terms


class Pressure(NamedTuple):
    """A flag for each column."""

    down: Flags
    up: Flags
    guarded: Flags  # under a condition, which may hide that it is undefined


def pressure_on(terms: list[Terms], pushed_down: Affine, bounds: Span) -> Pressure:
    """When the elements of `pushed_down` are all wanted small."""
    down, up, guarded = np.zeros((3, len(bounds[0])), np.bool_)

    def push(rows: Affine, lower: Flags, higher: Flags) -> None:
        rising, lower, higher = rows.values > 0, lower[rows.rows], higher[rows.rows]
        down[rows.columns[np.where(rising, lower, higher)]] = True
        up[rows.columns[np.where(rising, higher, lower)]] = True

    push(pushed_down, np.ones(len(pushed_down), np.bool_), np.zeros(len(pushed_down), np.bool_))
    for group in reversed(terms):
        with np.errstate(all="ignore"):
            trends = _trends(group, [operand.span(*bounds) for operand in group.operands])
        for place, (operand, (rising, falling)) in enumerate(zip(group.operands, trends, strict=True)):
            table = (group.operation, place) == ("lookup", 1)
            lower, higher, hidden = (
                np.full(len(operand), flags.any()) if table or group.operation == "cumsum" else flags[group.owners]
                for flags in (down[group.columns], up[group.columns], guarded[group.columns])
            )
            push(operand, (lower & ~falling) | (higher & ~rising), (lower & ~rising) | (higher & ~falling))
            if table or group.operation in ("where", *COMPARISONS):
                hidden = lower | higher
            guarded[operand.columns[hidden[operand.rows]]] = True
    return Pressure(down, up, guarded)


def _trends(terms: Terms, spans: list[Span]) -> list[tuple[Flags | np.bool_, Flags | np.bool_]]:
    """For each operand: whether the term surely rises with it, and whether it surely falls."""
    rises, falls, neither = (np.True_, np.False_), (np.False_, np.True_), (np.False_, np.False_)
    if terms.operation in RISING or terms.operation in FALLING:
        return [rises if terms.operation in RISING else falls]
    match terms.operation:
        case "abs" | "cosh":
            return [_by_sign(spans[0])]
        case "less" | "less_equal":
            return [falls, rises]
        case "where":
            return [neither, rises, rises]
        case "lookup":
            return [neither, rises]
        case "multiply":
            return [_by_sign(spans[1]), _by_sign(spans[0])]
        case "divide":
            positive = spans[1][0] >= 0
            return [(positive, np.False_), (positive & (spans[0][1] <= 0), positive & (spans[0][0] >= 0))]
        case "power":
            (positive, negative), exponents, known = _by_sign(spans[0]), spans[1][0], terms.operands[1].constant
            rising = known & (exponents > 0) & (positive | (exponents % 2 == 1) | (exponents < 1))
            falling = known & np.where(exponents > 0, negative & (exponents % 2 == 0), positive)
            return [(rising, falling), (spans[0][0] >= 1, (spans[0][0] > 0) & (spans[0][1] <= 1))]
    return [neither] * len(spans)


def _by_sign(span: Span) -> tuple[Flags, Flags]:
    return span[0] >= 0, span[1] <= 0
