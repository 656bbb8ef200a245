"""Reads a problem's equalities off its graph, for the repair: which are linear, and with what coefficients."""

from collections import Counter
from functools import cache
from typing import Any

import numpy as np

from frogleap.common.arrays import record
from frogleap.compiled.lanes import LANES
from frogleap.engines.placing.projection import LOWER, ROW_ROWS, UPPER, Matrix
from frogleap.engines.placing.repair import ALL_COLUMN_ROWS, Repair
from frogleap.engines.placing.space import LOG, Space
from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import point_rows
from frogleap.formula.bytecode.instructions import Program
from frogleap.formula.graph import Graph, Node, needed_by
from frogleap.problems.model import Model

# Past these sizes an equality is not repaired, only ranked, so that one point never takes seconds.
_MOST_COEFFICIENTS = 2_000_000
_MOST_WORK_TO_MEASURE_SLOPES = 400_000_000
_MOST_WORK_TO_PROBE = 5_000_000
# With a tolerance above this, the user means the band to be searched, and points inside it are not moved.
_ROUNDING_TOLERANCE = 1e-6


def equality_residuals(model: Model) -> list[Node]:
    return list(dict.fromkeys(part.residual for part in model.comparisons if part.relation == "=="))


def build_repair(model: Model, space: Space) -> Repair:
    """`space` must have its axes. The result has no residuals if there is nothing to repair."""
    residuals, columns = equality_residuals(model), len(space.axes)
    if not residuals or not columns or len(space.orders):  # a key's rank has no slope
        return _no_repair()
    from scipy import sparse  # takes a tenth of a second to import

    work = sum(node.length for node in needed_by(residuals))
    coefficients = _linear_coefficients(residuals)
    blocks = [matrix[:, space.axes["variable"]] for matrix in coefficients.values()]
    curved = [node for node in residuals if node not in coefficients]
    curved_rows = sum(node.length for node in curved)
    if curved_rows * columns > _MOST_COEFFICIENTS or work * columns > _MOST_WORK_TO_MEASURE_SLOPES:
        curved, curved_rows = [], 0
    if work > _MOST_WORK_TO_PROBE or not (blocks or curved):
        return _no_repair()
    matrix = sparse.vstack([*blocks, sparse.csr_array(np.ones((curved_rows, columns)))], format="csr")
    matrix.sort_indices()
    linear_rows = matrix.shape[0] - curved_rows
    matrix.data[matrix.indptr[linear_rows] :] = 0  # unknown until they are first measured
    repair = _repair(
        assemble(model.graph, [*coefficients, *curved]),
        Matrix(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data.astype(np.float64)),
        len(space.template),
        columns,
    )
    repair.by_column[LOWER], repair.by_column[UPPER] = space.axes["smallest"], space.axes["largest"]
    tolerance = model.tolerance
    aim = 1e-6 * min(tolerance, _ROUNDING_TOLERANCE)
    left_alone = tolerance if tolerance > _ROUNDING_TOLERANCE else aim
    repair.settings[0] = (linear_rows, tolerance, aim, left_alone, bool((space.axes["kind"] > LOG).any()))
    return repair


def _repair(program: Program, matrix: Matrix, dimension: int, columns: int) -> Repair:
    rows = len(matrix.starts) - 1
    return Repair(
        record(linear=int, tolerance=float, aim=float, left_alone=float, has_discrete=bool),
        program,
        matrix,
        residuals=np.zeros(rows),
        probes=point_rows(1, dimension),
        probed=np.zeros((LANES, rows)),
        by_column=np.zeros((ALL_COLUMN_ROWS, columns)),
        by_row=np.zeros((ROW_ROWS, rows)),
    )


@cache
def _no_repair() -> Repair:
    return _repair(assemble(Graph(1), []), Matrix(np.zeros(1, np.int64), np.zeros(0, np.int64), np.zeros(0)), 1, 1)


def _linear_coefficients(residuals: list[Node]) -> dict[Node, Any]:
    """For each residual that is linear in the variables, its sparse matrix of coefficients."""
    nodes = needed_by(residuals)
    uses = Counter([*residuals, *(operand for node in nodes for operand in node.operands)])
    dimension = next((node.length for node in nodes if node.operation == "variables"), 0)
    found: dict[Node, Any] = {}
    for node in nodes if dimension else ():
        if node.length <= _MOST_COEFFICIENTS and all(operand in found for operand in node.operands):
            matrix = _coefficients(node, [found[operand] for operand in node.operands], dimension)
            if matrix is not None and np.isfinite(matrix.data).all():
                found[node] = matrix
        for operand in node.operands:
            uses[operand] -= 1
            if not uses[operand]:
                found.pop(operand, None)
    return {node: found[node] for node in residuals if node in found}


def _coefficients(node: Node, inputs: list[Any], dimension: int) -> Any:
    from scipy import sparse

    operation, operands = node.operation, node.operands
    if operation == "variables":
        return sparse.eye_array(dimension, format="csr")
    if operation == "constant":
        return sparse.csr_array((node.length, dimension))
    if operation == "concatenate":
        return sparse.vstack(inputs, format="csr")
    if operation == "slice":
        return _rows(inputs[0], node.detail[0] + node.detail[1] * np.arange(node.length))
    if operation == "gather":
        return _rows(inputs[0], node.detail)
    if operation in ("sum", "cumsum"):
        return _sums(node, inputs[0])
    spread = [m if m.shape[0] == node.length else _rows(m, np.zeros(node.length, np.int64)) for m in inputs]
    if any(matrix is None for matrix in spread):
        return None
    if operation == "negative":
        return -spread[0]
    if operation in ("add", "subtract"):
        return spread[0] + spread[1] if operation == "add" else spread[0] - spread[1]
    if operation == "multiply" and operands[0].constant is not None:
        return _scaled(spread[1], operands[0].constant)
    if operation in ("multiply", "divide") and (factors := operands[1].constant) is not None:
        with np.errstate(all="ignore"):
            return _scaled(spread[0], factors if operation == "multiply" else 1 / factors)
    return None


def _rows(matrix: Any, picks: Any) -> Any:
    return matrix[picks] if np.diff(matrix.indptr)[picks].sum() <= _MOST_COEFFICIENTS else None


def _scaled(matrix: Any, factors: Any) -> Any:
    scaled = matrix.copy()
    with np.errstate(all="ignore"):
        scaled.data *= np.broadcast_to(factors, matrix.shape[:1]).repeat(np.diff(matrix.indptr))
    return scaled


def _sums(node: Node, matrix: Any) -> Any:
    from scipy import sparse

    length = matrix.shape[0]
    edges = np.array([0, length]) if node.detail is None else node.detail
    firsts, ends = edges[:-1], edges[1:]
    if node.operation == "cumsum":
        firsts, ends = firsts.repeat(np.diff(edges)), np.arange(1, length + 1)
    if max((ends - firsts).sum(), (matrix.indptr[ends] - matrix.indptr[firsts]).sum()) > _MOST_COEFFICIENTS:
        return None
    starts = np.append(0, np.cumsum(ends - firsts))
    members = np.arange(starts[-1]) + (firsts - starts[:-1]).repeat(ends - firsts)
    return sparse.csr_array((np.ones(len(members)), members, starts), shape=(len(firsts), length)) @ matrix
