"""Values and exact slopes of a model's nodes: gradients, Jacobians and Hessians."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.compiled.lanes import LANES
from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.formula.bytecode.instructions import Program
from frogleap.formula.graph import OPERATIONS, Graph, Node, TooLarge
from frogleap.formula.graph.operations import Smoothness
from frogleap.formula.graph.terms import spread
from frogleap.limits import DEFAULT_LIMITS, Limits
from frogleap.problems.model import Model
from frogleap.structure.derivatives_graph import Widened, backward, forward, moved_by
from frogleap.structure.sparsity import colours_of, dense_rows, pattern_of

# A derivative may cost this many of the dearest evaluations, which keeps one call near a second.
_WORK_FACTOR = 4


def smoothness(model: Model, nodes: Sequence[Node], moving: Flags | None = None) -> Smoothness:
    """That of the roughest operation which the `moving` variables reach: by default, all of them."""
    flags = np.ones(model.dimension, np.bool_) if moving is None else moving
    reached = moved_by(nodes, flags, through_jumps=True)
    return max((OPERATIONS[node.operation].smoothness for node in reached), default=Smoothness.SMOOTH)


class _Function:
    """Nodes, end to end, with slopes in the first `columns` of the graph's inputs."""

    def __init__(self, graph: Graph, nodes: Sequence[Node], columns: int, limits: Limits) -> None:
        self._graph, self._inputs, self._limits = graph, graph.variables.length, limits
        self._nodes = [node for node in nodes if node.length]
        self._budget = Graph(1, limits)
        self.shape = (sum(node.length for node in nodes), columns)

    def values(self, x: ArrayLike) -> Floats:
        """At one point, or a row for each row of points."""
        points = np.asarray(x, dtype=np.float64)
        results = run_program(self._values, points.reshape(-1, self._inputs))
        return results[0] if points.ndim == 1 else results

    def gradient(self, x: ArrayLike, weights: ArrayLike = 1.0) -> Floats:
        """weights @ Jacobian, in one backward sweep. An element of weight 0 has no say, even where it is NaN."""
        return self._swept(self._backward, x, np.broadcast_to(weights, (1, self.shape[0])))[0]  # type: ignore[no-any-return]

    def jacobian(self, x: ArrayLike) -> Floats:
        rows, columns = self.shape
        self._budget.check_memory(16 * rows * columns)
        if columns <= 2 * LANES:
            return self._swept(self._forward, x, np.eye(columns)).T
        if rows <= LANES:
            return self._swept(self._backward, x, np.eye(rows))
        return self.sparse_jacobian(x).toarray()  # type: ignore[no-any-return]

    def sparse_jacobian(self, x: ArrayLike) -> sparse.csr_array:
        """Its entries are those of `pattern`, zeros included."""
        pattern, (rows, dense, colours) = self.pattern, self._plan
        entries, is_dense = np.empty(pattern.nnz), dense[rows]
        if not is_dense.all():
            swept = self._swept(self._forward, x, np.arange(colours.max() + 1)[:, None] == colours)
            entries[:] = swept[colours[pattern.indices], rows]
        if is_dense.any():
            chosen = np.flatnonzero(dense)
            swept = self._swept(self._backward, x, chosen[:, None] == np.arange(self.shape[0]))
            entries[is_dense] = swept[np.searchsorted(chosen, rows[is_dense]), pattern.indices[is_dense]]
        return sparse.csr_array((entries, pattern.indices.copy(), pattern.indptr.copy()), shape=self.shape)

    @cached_property
    def pattern(self) -> sparse.csr_array:
        """Flags for the entries of the Jacobian that can be nonzero."""
        return pattern_of(self._budget, self._nodes, self.shape[1])

    @cached_property
    def _plan(self) -> tuple[Integers, Flags, Integers]:
        """The row of each entry, the rows to sweep backward, and the colours of the columns for the others."""
        dense = dense_rows(self.pattern)
        colours = colours_of(self.pattern[np.flatnonzero(~dense)])
        self._budget.check_memory(24 * (int(colours.max()) + 1 + int(dense.sum())) * sum(self.shape))
        return np.repeat(np.arange(self.shape[0]), np.diff(self.pattern.indptr)), dense, colours

    @cached_property
    def _values(self) -> Program:
        return assemble(self._graph, self._nodes)

    @cached_property
    def _forward(self) -> tuple[Program, int]:
        """The seeds are further inputs, so that eight lanes are eight colours."""
        copy = Widened(self._nodes, self._inputs, self.shape[1], self._limits)
        graph, columns = copy.graph, self.shape[1]
        tangents = forward(graph, copy.nodes, lambda at: graph.gather(copy.extra, at) if at[0] < columns else None)
        zero = graph.constant(0)
        outputs = [spread(graph, each or zero, node.length) for each, node in zip(tangents, copy.nodes, strict=True)]
        return assemble(graph, outputs), graph.work

    @cached_property
    def _gradient(self) -> tuple[Graph, Node]:
        copy = Widened(self._nodes, self._inputs, self.shape[0], self._limits)
        return copy.graph, backward(copy.graph, copy.nodes, copy.extra, self.shape[1])

    @cached_property
    def _backward(self) -> tuple[Program, int]:
        graph, gradient = self._gradient
        return assemble(graph, [gradient]), graph.work

    def _swept(self, sweep: tuple[Program, int], x: ArrayLike, seeds: Floats | Flags) -> Floats:
        program, work = sweep
        if work * -(-len(seeds) // LANES) > self._limits.max_work:
            raise TooLarge(f"its slopes take more than {self._limits.max_work:,} operations (from max_work)")
        inputs = np.zeros((len(seeds), self._inputs + max(seeds.shape[1], 1)))
        inputs[:, : self._inputs], inputs[:, self._inputs : self._inputs + seeds.shape[1]] = x, seeds
        return run_program(program, inputs)


class Slopes(_Function):
    """Of these nodes, end to end, in all variables. Each part is built on first use, and may then raise TooLarge.

    At a kink, the sides that tie share the slope. Across a jump it is 0. One thread uses it at a time.
    """

    def __init__(self, model: Model, nodes: Sequence[Node], limits: Limits = DEFAULT_LIMITS) -> None:
        limits = limits.model_copy(update={"max_work": _WORK_FACTOR * limits.max_work})
        super().__init__(model.graph, nodes, model.dimension, limits)

    def hessian(self, x: ArrayLike, weights: ArrayLike = 1.0) -> sparse.csr_array:
        """Of weights @ nodes. It has both triangles, and the entries of `hessian_pattern`."""
        inputs = np.zeros(self._second._inputs)
        inputs[: self._inputs], inputs[self._inputs : self._inputs + self.shape[0]] = x, weights
        return self._second.sparse_jacobian(inputs)

    @property
    def hessian_pattern(self) -> sparse.csr_array:
        return self._second.pattern

    @cached_property
    def _second(self) -> _Function:
        graph, gradient = self._gradient
        return _Function(graph, [gradient], self.shape[1], self._limits)
