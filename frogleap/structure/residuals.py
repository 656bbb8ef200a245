"""Finds the residuals of an objective that is a sum of squares, however written, and its linear parameters."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.formula.graph import OPERATIONS, Graph, Node, needed_by
from frogleap.formula.graph.operations import Form
from frogleap.formula.graph.slopes import edges_of, owners, positions_of
from frogleap.formula.graph.terms import spread
from frogleap.problems.model import Model, once
from frogleap.structure.derivatives_graph import reads_inputs

_RISING = ("sqrt", "log", "log10", "log2", "log1p", "exp")
_MOST_FACTORS = 32


@dataclass(frozen=True)
class Squares:
    """The objective, times the model's sign, is a rising function of residuals @ residuals."""

    residuals: Node
    floor: float  # that function's value at 0


@once
def sum_of_squares(model: Model) -> Squares | None:
    if model.fit:
        return Squares(model.fit.residuals, 0.0)
    if model.noisy:
        return None
    wrappers, node, sign = [], model.objective, model.sign
    while step := _unwrapped(node):
        wrappers.append(node)
        node, sign = step[0], sign * step[1]
    terms = _terms(model.graph, node) if sign > 0 else None
    if not terms or (terms[1] < 0 and any(each.operation in ("power", "whole_power", "divide") for each in wrappers)):
        return None
    value = np.array([terms[1]])
    with np.errstate(all="ignore"):
        for wrapper in reversed(wrappers):
            operands = [value if each.constant is None else each.constant for each in wrapper.operands]
            details = () if wrapper.detail is None else (wrapper.detail,)
            value = OPERATIONS[wrapper.operation].reference(*operands, *details)
    return Squares(terms[0], -np.inf if np.isnan(value[0]) else model.sign * float(value[0]))


def _unwrapped(node: Node) -> tuple[Node, float] | None:
    """The one number that this is a monotone function of, and 1 or -1 as it rises or falls."""
    moving = [operand for operand in node.operands if operand.constant is None]
    if not moving or moving[0].length != 1:
        return None
    inner, operation = moving[0], node.operation
    if len(moving) > 1:
        return (inner, 1.0) if operation == "multiply" and moving[1] is inner and inner.operation == "sqrt" else None
    if operation in _RISING or operation == "negative":
        return inner, -1.0 if operation == "negative" else 1.0
    if operation not in ("add", "subtract", "multiply", "divide", "power"):
        return None
    is_first = inner is node.operands[0]
    constant = float(node.operands[is_first].detail[0])
    if operation in ("add", "subtract"):
        return inner, 1.0 if is_first or operation == "add" else -1.0
    is_monotone = constant and np.isfinite(constant) and (is_first or operation == "multiply")
    # A power of anything but a sum may be that of a negative number.
    if not is_monotone or (operation == "power" and (constant < 0 or inner.operation not in ("sum", "add"))):
        return None
    return inner, float(np.sign(constant))


def _terms(graph: Graph, total: Node) -> tuple[Node, float] | None:
    """Residuals, and a constant to add to their squares. Each node hands its elements' weights down to its operands."""
    weights = {total: np.ones(1)}
    roots: list[tuple[Node, Floats]] = []
    offset = 0.0
    for node in reversed(needed_by([total])):
        if (weight := weights.pop(node, None)) is None:
            continue
        if node.constant is not None:
            offset += float(weight @ node.constant)
        elif (shares := _shares(node, weight)) is not None:
            for operand, share in shares:
                weights[operand] = weights.get(operand, 0.0) + (share.sum()[None] if operand.length == 1 else share)
        elif (root := _root(graph, node)) is None:
            return None
        else:
            roots.append((spread(graph, root[0], node.length), weight * root[1]))
    every = np.concatenate([np.zeros(0), *(weight for _, weight in roots)])
    if not (every.any() and np.isfinite(every).all() and np.isfinite(offset)) or every.min() < 0:
        return None
    residuals = graph.concatenate([root for root, _ in reversed(roots)])
    every = np.concatenate([weight for _, weight in reversed(roots)])
    residuals, every = graph.gather(residuals, np.flatnonzero(every)), every[every > 0]
    if np.ptp(every):  # one weight for all is only the objective's scale
        residuals = graph.apply("multiply", residuals, graph.constant(np.sqrt(every)))
    return residuals, offset


def _shares(node: Node, weight: Floats) -> list[tuple[Node, Floats]] | None:
    """None unless the node is a linear function of its operands."""
    operation, operands = node.operation, node.operands
    if operation in ("add", "subtract"):
        return [(operands[0], weight), (operands[1], weight if operation == "add" else -weight)]
    if operation == "negative":
        return [(operands[0], -weight)]
    if operation == "sum":
        return [(operands[0], weight[owners(edges_of(node))])]
    if operation in ("slice", "gather"):
        return [(operands[0], np.bincount(positions_of(node), weight, operands[0].length).astype(np.float64))]
    if operation == "concatenate":
        return list(zip(operands, np.split(weight, np.cumsum([part.length for part in operands])[:-1]), strict=True))
    if operation in ("multiply", "divide") and operands[1].constant is not None:
        with np.errstate(all="ignore"):
            return [(operands[0], OPERATIONS[operation].reference(weight, operands[1].constant))]
    if operation == "multiply" and operands[0].constant is not None:
        return [(operands[1], weight * operands[0].constant)]
    if operation == "multiply" and operands[0] is operands[1] and operands[0].operation == "sqrt":
        inner = operands[0].operands[0]
        return [(inner, weight)] if inner.operation in ("sum", "add") else None
    return None


def _root(graph: Graph, node: Node) -> tuple[Node, Floats] | None:
    """A node and a constant factor of its square, where this is a product in which all else comes in pairs."""
    if node.operation == "multiply" and node.operands[0] is node.operands[1]:
        root = node.operands[0]
        return root.operands[0] if root.operation == "abs" else root, np.ones(1)
    powers: Counter[Node] = Counter()
    factor, pending = np.ones(1), [(node, 1)]
    for _ in range(_MOST_FACTORS):
        part, power = pending.pop()
        if part.constant is not None:
            with np.errstate(all="ignore"):
                factor = factor * part.constant**power
        elif part.operation in ("multiply", "divide"):
            pending += [(part.operands[0], power), (part.operands[1], -power if part.operation == "divide" else power)]
        else:
            powers[part] += power
        if not pending:
            break
    if pending or any(power % 2 or not power for power in powers.values()):
        return None
    halves = [graph.apply("power", part, graph.constant(power // 2)) for part, power in powers.items()]
    return reduce(lambda a, b: graph.apply("multiply", a, b), halves), factor


def members(mask: int) -> Iterator[int]:
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1


def mask_of(positions: Integers) -> int:
    return reduce(or_, (1 << position for position in np.unique(positions).tolist()), 0)


def parameters_of(nodes: list[Node], free: Flags) -> dict[Node, int]:
    """For these nodes and all that they need, a bit for each free parameter that they depend on."""
    masks: dict[Node, int] = {}
    for node in needed_by(nodes):
        if node.operation == "variables" or reads_inputs(node):
            positions = positions_of(node) if node.operands else np.arange(node.length)
            positions = positions[positions < len(free)]
            masks[node] = mask_of(positions[free[positions]])
        else:
            masks[node] = reduce(or_, (masks[operand] for operand in node.operands), 0)
    return masks


def linear_parameters(residuals: Node, free: Flags) -> Flags:
    """A large set of the free parameters in which, all together, the residuals are affine."""
    masks = parameters_of([residuals], free)
    curved, products = 0, set()
    for node in masks:
        operands = [masks[operand] for operand in node.operands]
        if node.operation == "multiply":
            products.add((operands[0], operands[1]))
        elif node.operation == "divide":
            curved |= operands[1]
        elif node.operation == "where":
            curved |= operands[0]
        elif OPERATIONS[node.operation].form is not Form.ARRANGEMENT:
            curved |= 0 if node.operation in ("variables", "add", "subtract", "negative", "sum") else masks[node]
    rivals = [0] * len(free)  # those that it is multiplied by
    for first, second in products:
        curved |= first & second
        for own, others in ((first, second), (second, first)):
            for position in members(own & ~curved if others else 0):
                rivals[position] |= others
    linear, flags = 0, np.zeros(len(free), np.bool_)
    for position in sorted(
        members(mask_of(np.flatnonzero(free)) & ~curved), key=lambda p: (rivals[p] & ~curved).bit_count()
    ):
        if not rivals[position] & linear:
            linear, flags[position] = linear | 1 << position, True
    return flags
