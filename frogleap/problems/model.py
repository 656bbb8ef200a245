"""A whole problem: its variables, goal, objective and comparisons, over the graph of its formulas."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from frogleap.common.arrays import Flags, Floats
from frogleap.common.solutions import element_name
from frogleap.compiled.random import new_generator, uniform_array
from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.formula.bytecode.instructions import Program
from frogleap.formula.graph import Graph, Node
from frogleap.formula.lowering.comparisons import Comparison
from frogleap.problems.blocks import Block
from frogleap.problems.domains import Domains
from frogleap.problems.fit import Fit
from frogleap.problems.violations import largest_violation, total_violation

T = TypeVar("T")


@dataclass(frozen=True)
class Constraint:
    reading: str
    comparisons: tuple[Comparison, ...]  # two for a chain such as 5 <= a <= 12
    name: str | None = None  # from `volume: …`
    row_names: tuple[str, ...] | None = None  # from the spec's `names`: of each element of each comparison


@dataclass(frozen=True)
class Definition:
    name: str
    reading: str
    value: Node  # flat, row by row
    shape: tuple[int, ...] = ()


class Objective(NamedTuple):
    """One of several."""

    name: str
    sign: float
    value: Node
    reading: str | None


class Evaluation(NamedTuple):
    values: Floats
    violations: Floats  # a row for each point, a column for each constraint
    feasible: Flags


@dataclass(frozen=True, eq=False)
class Model:
    """Its programs have memory of their own, so one thread uses it at a time."""

    graph: Graph
    variables: tuple[Block, ...]
    domains: Domains
    sign: float  # times the objective, lower is better
    objective: Node  # of length 1; NaN where the caller evaluates it
    reading: str | None  # the objective in plain notation, as it was understood
    constraints: tuple[Constraint, ...]
    definitions: tuple[Definition, ...]
    tolerance: float  # of equalities
    noisy: bool  # a uniform number from [0, 1) is added to each value
    work: int  # of one evaluation
    fit: Fit | None = None
    warnings: tuple[tuple[str, str], ...] = ()  # a code and a message each
    objectives: tuple[Objective, ...] = ()  # none, or two or more: then `objective` is the first
    _analyses: dict[Any, Any] = field(default_factory=dict, repr=False)

    @property
    def dimension(self) -> int:
        return len(self.domains)

    @cached_property
    def names(self) -> Sequence[str]:
        """Of each number of a point."""
        return [name for block in self.variables for name in block.element_names()]

    def solution(self, x: ArrayLike) -> dict[str, Any]:
        """Each declared variable by name: a number, a choice's text, or nested lists of those."""
        point = np.asarray(x, dtype=np.float64)
        return {name: value for block in self.variables for name, value in block.entries(point)}

    def row_names(self, constraint: int) -> list[str | None]:
        """A name for each element of each of this constraint's comparisons, such as `supply[2]`."""
        own = self.constraints[constraint]
        names: list[str | None] = []
        for comparison in own.comparisons:
            if own.row_names or own.name is None:
                names += own.row_names or [None] * comparison.residual.length
            else:
                names += [element_name(own.name, indices) for indices in comparison.indices().tolist()]
        return names

    @cached_property
    def comparisons(self) -> list[Comparison]:
        return [comparison for constraint in self.constraints for comparison in constraint.comparisons]

    @cached_property
    def scoring(self) -> Program:
        """Gives a point's value and its total violation."""
        return assemble(self.graph, [self.objective, total_violation(self.graph, self.comparisons, self.tolerance)])

    def evaluate(self, points: ArrayLike) -> Evaluation:
        """The points are taken as given: no bounds, rounding or repair. Noise is the same on every call."""
        rows = np.asarray(points, dtype=np.float64).reshape(-1, self.dimension)
        results = run_program(self._reporting if self.constraints else self.scoring, rows)
        values, violations = results[:, 0], results[:, 1 : 1 + len(self.constraints)]
        if self.noisy:
            values = values + uniform_array(new_generator(0, "noise"), len(values))
        return Evaluation(values, violations, (violations == 0).all(axis=1))

    @cached_property
    def _reporting(self) -> Program:
        largest = [largest_violation(self.graph, each.comparisons, self.tolerance) for each in self.constraints]
        return assemble(self.graph, [self.objective, *largest])


def once(analysis: Callable[[Model], T]) -> Callable[[Model], T]:
    """Keeps what is read from a model with that model."""

    @wraps(analysis)
    def remembered(model: Model) -> T:
        if analysis not in model._analyses:
            model._analyses[analysis] = analysis(model)
        return model._analyses[analysis]  # type: ignore[no-any-return]

    return remembered
