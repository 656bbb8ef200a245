"""Residuals and their slopes at many points at once, over all rows or a sample of them."""

import copy
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from frogleap.common.arrays import Floats, Integers
from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.formula.bytecode.instructions import CHUNK, Program
from frogleap.formula.graph import ELEMENTWISE, Graph, Node, needed_by
from frogleap.formula.graph.terms import spread
from frogleap.limits import NO_LIMITS
from frogleap.problems.model import Model, once
from frogleap.structure.derivatives import Slopes
from frogleap.structure.derivatives_graph import Widened, forward
from frogleap.structure.linear import affine_form
from frogleap.structure.residuals import linear_parameters, sum_of_squares

_MOST_PARAMETERS = 64  # of a table, whose program has a sweep of its own for each
_PIECE = 2**15  # rows between pauses, which also stay in the cache


class Rows(Protocol):
    count: int
    work: int  # of one point's slopes, roughly
    graph: Graph
    node: Node  # the residuals of `inputs`

    def slopes(self, points: Floats, parameters: tuple[int, ...], pause: Callable[[], None] = ...) -> Floats:
        """For each point, a line of slopes in each of these parameters and then a line of residuals."""

    def inputs(self, points: Floats, pick: Callable[[tuple[int, int]], Integers]) -> Floats:
        """Of `graph`, for each point. `pick` may be asked for an array of rows."""


@once
def rows_of(model: Model) -> Rows:
    """Of a model that is a sum of squares."""
    squares = sum_of_squares(model)
    assert squares
    leaves = _leaves(squares.residuals) if model.dimension <= _MOST_PARAMETERS else None
    return Table(model, squares.residuals, *leaves) if leaves else Whole(model, squares.residuals)


class Whole:
    """Residuals that must be worked out together."""

    def __init__(self, model: Model, residuals: Node) -> None:
        self.graph, self.node, self.count = model.graph, residuals, residuals.length
        self.work = (model.work + self.count) * (8 + model.dimension)
        self._slopes = Slopes(model, [residuals])
        # Reading a linear fit's coefficients is one pass, where its slopes would take one for every eight parameters.
        is_wide = model.dimension > _MOST_PARAMETERS
        is_linear = is_wide and linear_parameters(residuals, np.ones(model.dimension, np.bool_)).all()
        form = affine_form(model, [residuals]) if is_linear else None
        self.coefficients = None if form is None else form.matrix(model.dimension)

    def sparse_jacobian(self, point: Floats) -> Any:
        return self._slopes.sparse_jacobian(point) if self.coefficients is None else self.coefficients

    def slopes(self, points: Floats, parameters: tuple[int, ...], pause: Callable[[], None] = lambda: None) -> Floats:
        results = np.empty((len(points), len(parameters) + 1, self.count))
        results[:, -1] = self._slopes.values(points)
        for point, result in zip(points, results, strict=True) if parameters else ():
            pause()
            jacobian = self._slopes.jacobian(point) if self.coefficients is None else self.coefficients.toarray()
            result[:-1] = jacobian.T[list(parameters)]
        return results

    def inputs(self, points: Floats, pick: Callable[[tuple[int, int]], Integers]) -> Floats:
        return points.copy()


def _leaves(residuals: Node) -> tuple[list[Node], list[Node]] | None:
    """The columns and the single numbers that the residuals are made of, if they are made row by row."""
    columns, numbers, wanted = [], [], {residuals}
    for node in reversed(needed_by([residuals])):
        if node not in wanted:
            continue
        if node.length == 1:
            numbers.append(node)
        elif node.constant is not None:
            columns.append(node)
        elif node.operation in ELEMENTWISE:
            wanted.update(node.operands)
        else:
            return None
    is_cheap = all(node.length <= CHUNK for node in needed_by(numbers))
    return (columns, numbers) if columns and is_cheap else None


class Table:
    """Residuals of one row each. The data are inputs of the program, so its lanes can be blocks of one point's rows."""

    def __init__(self, model: Model, residuals: Node, columns: list[Node], numbers: list[Node]) -> None:
        self._dimension = model.dimension
        self._width = width = -(-residuals.length // -(-residuals.length // CHUNK))  # of a block
        widened = Widened(numbers, model.dimension, len(columns) * width, NO_LIMITS)
        self.graph = widened.graph
        copies = dict(zip(numbers, widened.nodes, strict=True))
        for index, column in enumerate(columns):
            copies[column] = self.graph.gather(widened.extra, index * width + np.arange(width))
        self.column_nodes = [copies[column] for column in columns]
        for node in needed_by([residuals]):
            if node not in copies and node.length > 1 and node.operands and set(node.operands) <= copies.keys():
                operands = tuple(copies[operand] for operand in node.operands)
                copies[node] = Node(node.number, node.operation, width, operands, node.detail)
        self.node = copies[residuals]
        self._row_work = (model.work // residuals.length + model.dimension) * 3
        self._programs: dict[tuple[int, ...], Program] = {}
        self._fill(np.array([column.detail for column in columns]), None)

    def sample(self, rows: Integers, weights: Floats) -> "Table":
        """These rows, with each residual times its weight."""
        part = copy.copy(self)
        part._fill(self.columns[:, rows], weights)
        return part

    def slopes(self, points: Floats, parameters: tuple[int, ...], pause: Callable[[], None] = lambda: None) -> Floats:
        program, lines, width = self._program(parameters), len(parameters) + 1, self._width
        results = np.empty((len(points), lines, len(self._blocks), width))
        blocks_at_once = _PIECE // width
        points_at_once = max(blocks_at_once // len(self._blocks), 1)
        for first in range(0, len(points), points_at_once):
            some = points[first : first + points_at_once]
            for start in range(0, len(self._blocks), blocks_at_once):
                pause()
                blocks = self._blocks[start : start + blocks_at_once]
                inputs = np.empty((len(some), len(blocks), self.graph.variables.length))
                inputs[..., : self._dimension], inputs[..., self._dimension :] = some[:, None], blocks
                piece = run_program(program, inputs.reshape(-1, inputs.shape[-1])).reshape(len(some), -1, lines, width)
                results[first : first + len(some), :, start : start + len(blocks)] = piece.swapaxes(1, 2)
        flat = results.reshape(len(points), lines, len(self._blocks) * width)[..., : self.count]
        return flat if self._weights is None else flat * self._weights

    def inputs(self, points: Floats, pick: Callable[[tuple[int, int]], Integers]) -> Floats:
        blocks = self.columns[:, pick((len(points), self._width))]
        return np.hstack([points, *blocks])

    def _fill(self, columns: Floats, weights: Floats | None) -> None:
        self.columns, self._weights, self.count = columns, weights, columns.shape[1]
        self.work = self._row_work * self.count
        padded = np.pad(columns, ((0, 0), (0, -self.count % self._width)), mode="edge")
        self._blocks = np.hstack(list(padded.reshape(len(columns), -1, self._width)))

    def _program(self, parameters: tuple[int, ...]) -> Program:
        if parameters not in self._programs:
            graph, lines = self.graph, []
            for parameter in parameters:

                def seeds_at(positions: Integers, parameter: int = parameter) -> Node | None:
                    return graph.constant(positions == parameter) if parameter in positions else None

                lines.append(spread(graph, forward(graph, [self.node], seeds_at)[0] or graph.constant(0), self._width))
            self._programs[parameters] = assemble(graph, [*lines, self.node])
        return self._programs[parameters]


def triangles(lines: Floats) -> Floats:
    """For each point's lines, the square R of a QR factorization, which has all their inner products."""
    count, size, length = lines.shape
    if count == 1 and length > _PIECE // 8 and (quick := _by_cholesky(lines[0])) is not None:
        return quick[None]
    factors = np.asarray(np.linalg.qr(lines.swapaxes(1, 2), mode="r"))
    if factors.shape[1] == size:
        return factors
    return np.concatenate([factors, np.zeros((count, size - factors.shape[1], size))], axis=1)


def _by_cholesky(lines: Floats) -> Floats | None:
    """Several times sooner, but it squares the condition number, so the lines must be far from dependent."""
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        products = lines @ lines.T
        sizes = np.sqrt(np.diag(products))
        factor = np.linalg.cholesky(products / sizes / sizes[:, None], upper=True)
        if sizes.min() > 1e-100 and np.linalg.cond(factor) < 1e4:
            return factor * sizes  # type: ignore[no-any-return]
    return None
