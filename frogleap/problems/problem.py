"""A problem ready to evaluate: its formulas read, and assembled when first needed."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from frogleap.arrays import Flags, Floats
from frogleap.compiled.cache import load
from frogleap.compiled.lanes import LANES, aligned_zeros
from frogleap.compiled.random import new_generator, uniform_array
from frogleap.errors import FieldError, SpecError
from frogleap.formula.assembler import assemble
from frogleap.formula.graph import TooLarge
from frogleap.formula.instructions import Program
from frogleap.formula.interpreter import evaluate
from frogleap.limits import DEFAULT_LIMITS, NO_LIMITS, Limits
from frogleap.problems.functions import FUNCTIONS
from frogleap.problems.model import read_model, variable_names
from frogleap.problems.violations import largest_violations, total_violation
from frogleap.spec.models import ProblemSpec


class Evaluation(NamedTuple):
    values: Floats
    violations: Floats  # a row for each point, a column for each constraint
    feasible: Flags


class Problem:
    def __init__(self, spec: ProblemSpec, limits: Limits = DEFAULT_LIMITS) -> None:
        self.spec = spec
        self.model = read_model(spec, limits)
        self.noisy = spec.function is not None and FUNCTIONS[spec.function].noisy
        graph = self.model.graph
        self.work = graph.work
        # What the engine adds to the graph counts toward the memory limit, but is not the user's work.
        graph.limits = NO_LIMITS.model_copy(update={"max_memory_bytes": limits.max_memory_bytes})
        self._objective = self.model.objective or graph.constant(np.nan)
        try:
            # Gives a point's value and its total violation.
            self.scoring = assemble(graph, [self._objective, total_violation(self.model, spec.tolerance)])
        except TooLarge as error:
            raise SpecError(FieldError("expression" if spec.expression else "constraints", str(error))) from None
        graph.limits = NO_LIMITS

    @cached_property
    def names(self) -> list[str]:
        return variable_names(self.spec)

    def evaluate(self, points: ArrayLike) -> Evaluation:
        """The points are taken as given: no bounds, rounding or repair. Noise is the same on every call."""
        rows = np.asarray(points, dtype=np.float64).reshape(-1, self.spec.dimension)
        results = run_program(self._reporting if self.model.constraints else self.scoring, rows)
        values, violations = results[:, 0], results[:, 1 : 1 + len(self.model.constraints)]
        if self.noisy:
            values = values + uniform_array(new_generator(0, "noise"), len(values))
        return Evaluation(values, violations, (violations == 0).all(axis=1))

    @cached_property
    def _reporting(self) -> Program:
        return assemble(self.model.graph, [self._objective, *largest_violations(self.model, self.spec.tolerance)])


def check_problem(spec: ProblemSpec, limits: Limits) -> None:
    """Raises SpecError if the formulas cannot be read, or are past a limit."""
    Problem(spec, limits)


def point_rows(count: int, dimension: int) -> Floats:
    """Rows for `count` points, and the spare ones that the interpreter reads past the last."""
    return aligned_zeros(count + LANES - 1, dimension)


def run_program(program: Program, points: Floats) -> Floats:
    rows, results = point_rows(*points.shape), np.empty((len(points), len(program.outputs)))
    rows[: len(points)] = points
    arguments = (program, rows, 0, len(points), results)
    load(evaluate, *arguments).call(*arguments)
    return results
