"""Weighs the constraints' misses, so that a stress in pascals does not drown a length in metres."""

import numpy as np

from frogleap.engines.points import around, first_guess, scattered, vague
from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.formula.bytecode.instructions import Program
from frogleap.formula.graph import Node
from frogleap.problems.model import Model, once
from frogleap.problems.violations import total_violation

_ALIKE = 1e3  # within this factor, misses are added as they are
_SAMPLES = 16
_MOST_WORK, _MOST_VARIABLES = 2_000_000, 10_000  # a larger model is for the solvers, which scale it themselves


@once
def weighted_scoring(model: Model) -> Program:
    """As `Model.scoring`. Which points are feasible, and their values, are the same."""
    total = _weighted_total(model)
    return model.scoring if total is None else assemble(model.graph, [model.objective, total])


def weighted_violation(model: Model) -> Node:
    return _weighted_total(model) or total_violation(model.graph, model.comparisons, model.tolerance)


def _weighted_total(model: Model) -> Node | None:
    """None where the misses need no weights."""
    graph, comparisons = model.graph, model.comparisons
    if len(comparisons) < 2 or model.work > _MOST_WORK or model.dimension > _MOST_VARIABLES:
        return None
    middle = first_guess(model.domains)
    box = around(model.domains, middle, vague(model.domains))
    points = scattered(box, np.random.default_rng(0), _SAMPLES, middle)
    residuals = np.abs(run_program(assemble(graph, [each.residual for each in comparisons]), points))
    starts = np.cumsum([0, *(each.residual.length for each in comparisons[:-1])])
    largest = np.sort(np.fmax.reduceat(residuals, starts, axis=1), axis=0)  # NaN sorts last
    sizes = largest[np.isfinite(largest).sum(axis=0) // 2 % _SAMPLES, np.arange(len(comparisons))]
    known = np.isfinite(sizes) & (sizes > 0)
    if not known.any() or sizes[known].max() <= _ALIKE * sizes[known].min():
        return None
    # Weights of 1 or more, so that no miss underflows to 0; few of them, so that the program stays short.
    powers = np.clip(np.rint(np.log2(sizes[known].max() / np.where(known, sizes, np.median(sizes[known]))) / 2), 0, 40)
    total = graph.constant(0)
    for power in np.unique(powers).tolist():
        group = [each for each, its in zip(comparisons, powers, strict=True) if its == power]
        misses = total_violation(graph, group, model.tolerance)
        total = graph.apply("add", total, graph.apply("multiply", graph.constant(4.0**power), misses))
    return total
