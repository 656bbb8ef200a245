"""A model's free variables, as compiled code reads them: its permutations, and an axis for each of the others."""

import math
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.arrays import Floats, Integers, Records
from frogleap.compiled import inline
from frogleap.compiled.lanes import LANES
from frogleap.engines.points import first_guess, scattered, snapped
from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import point_rows, run_program
from frogleap.formula.bytecode.instructions import Program
from frogleap.problems.domains import Domains, as_typed
from frogleap.problems.model import Model

REAL, LOGARITHMIC, STEPPED, LISTED, UNORDERED = range(5)
# A discrete variable has whole levels from `low` to `high`. Its value is (first + level*stride)/divisor, or else
# listed[first + level]. A real one is its own level.
AXIS = np.dtype(
    [("variable", int), ("kind", int), *((name, float) for name in ("low", "high", "first", "stride", "divisor"))]
)
STRICT_MISS = 1e-300  # no more than this is the violation of `a < b` where the two are equal


class Axes(NamedTuple):
    axes: Records
    listed: Floats
    permutations: Integers  # a row for each: where it starts, and its length


class Bench(NamedTuple):
    """Where eight points are scored."""

    evaluate: int  # the interpreter's address
    program: Program
    points: Floats
    results: Floats  # a row for each point: its value and its violation
    sign: float
    rounding: float  # a violation up to this may be only that


def bench_of(model: Model, evaluate: int, program: Program, share: float) -> Bench:
    """A miss within this share of the constraints' sides, at their largest, is taken for rounding."""
    largest = 0.0
    if sides := [side for each in model.comparisons for side in (each.left, each.right)]:
        graph, domains = model.graph, model.domains
        sizes = [graph.reduce("max", graph.apply("abs", side)) for side in sides]
        points = [snapped(domains, x) for x in scattered(domains, np.random.default_rng(0), 32, first_guess(domains))]
        found = run_program(assemble(graph, sizes), np.array(points))
        largest = float(found[np.isfinite(found)].max(initial=0))
    return Bench(
        evaluate, program, point_rows(LANES, model.dimension), np.zeros((LANES, 2)), model.sign, share * largest
    )


def axes_of(domains: Domains) -> Axes:
    single = ~domains.fixed
    for span in domains.permutations:
        single[span.start : span.stop] = False
    listed: list[float] = []
    axes = [(position, *_axis(domains, position, listed)) for position in np.flatnonzero(single).tolist()]
    spans = [(span.start, len(span)) for span in domains.permutations if len(span) > 1]
    return Axes(np.array(axes, AXIS), np.array(listed, np.float64), np.array(spans, np.int64).reshape(-1, 2))


def _axis(domains: Domains, position: int, listed: list[float]) -> tuple[float, ...]:
    lower, upper, step = (float(column[position]) for column in (domains.lower, domains.upper, domains.step))
    if (values := domains.listed.get(position)) is not None:
        listed += values.tolist()
        return LISTED, 0, len(values) - 1, len(listed) - len(values), 1, 1
    if not step:
        return LOGARITHMIC if domains.logarithmic[position] else REAL, lower, upper, 0, 1, 1
    if step == 1 and (math.isinf(lower) or lower.is_integer()):
        return UNORDERED if domains.unordered[position] else STEPPED, lower, upper, 0, 1, 1
    first, stride = as_typed(lower), as_typed(step)
    whole = min(math.lcm(first.denominator, stride.denominator), 10**30)
    return STEPPED, 0, domains.steps[position], float(first * whole), float(stride * whole), float(whole)


@inline
def value_at(axes: Axes, axis: Any, level: float) -> float:
    if axis.kind == LISTED:
        return float(axes.listed[int(axis.first + level)])
    return float((axis.first + level * axis.stride) / axis.divisor)


@inline
def level_of(axes: Axes, axis: Any, value: float) -> float:
    if axis.kind == LISTED:
        low, high = 0, int(axis.high)
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if axes.listed[int(axis.first) + middle] < value else (low, middle)
        return float(low)
    return value if axis.kind < STEPPED else float(np.rint((value * axis.divisor - axis.first) / axis.stride))
