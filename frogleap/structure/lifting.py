"""Splits a model into its linear part and its terms: each element that an operation bends gets a column of its own.

One sweep from the outputs back to the variables pushes rows of coefficients through the linear operations, so the work
grows with the number of coefficients. Terms are then grouped by depth and operation, so later passes work on arrays.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.formula.graph import Node
from frogleap.formula.graph.nodes import needed_by
from frogleap.formula.graph.operations import ELEMENTWISE, OPERATIONS, REDUCTIONS
from frogleap.problems.model import Model, once
from frogleap.structure.affine import Affine, Entries, merged, runs, totals

MOST_ENTRIES = 8_000_000  # at about 100 bytes each while they are sorted
_FEW = 50_000  # entries, for which it does not pay to give a much-used sum a column


class TooManyEntries(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Terms:
    """`z[columns] = operation(*operands)`, where the operands use only variables and shallower terms.

    Every kind of power is a `power`. `min`, `max` and `prod` have one operand, with the term of each of its elements in
    `owners`. A `lookup` has its index and then its table. `sum` is its operand. `cumsum` adds up the elements of its
    operand that have the same number in `owners`. An operation that is not elementwise otherwise has no operands.
    """

    operation: str
    columns: Integers
    operands: tuple[Affine, ...]
    owners: Integers

    def __len__(self) -> int:
        return len(self.columns)

    def __getitem__(self, taken: Flags) -> "Terms":
        if taken.all() or self.operation == "cumsum":
            return self
        elements = taken[self.owners]
        shared = self.operands[1:] if self.operation == "lookup" else ()
        own = [operand[elements] for operand in self.operands[: len(self.operands) - len(shared)]]
        owners = (np.cumsum(taken) - 1)[self.owners[elements]]
        return Terms(self.operation, self.columns[taken], (*own, *shared), owners)

    def of(self, *operands: Floats) -> Floats:
        """The terms' values, from those of their operands."""
        if self.operation == "sum":
            return operands[0]
        reference = OPERATIONS[self.operation].reference
        if self.operation == "cumsum" or self.operation in REDUCTIONS:
            count = int(self.owners[-1]) + 1 if self.operation == "cumsum" else len(self)
            operands = (operands[0], np.searchsorted(self.owners, np.arange(count + 1)))  # type: ignore[assignment]
        with np.errstate(all="ignore"):
            return np.asarray(reference(*(operands[::-1] if self.operation == "lookup" else operands)), np.float64)


@dataclass(frozen=True, eq=False)
class Lifted:
    """Its columns are the variables, and then the terms."""

    objective: Affine  # one row, times the model's sign
    residuals: Affine  # of all comparisons, end to end
    equal: Flags
    strict: Flags
    terms: list[Terms]  # shallow ones first
    width: int

    def columns_at(self, x: Floats) -> Floats:
        point = np.concatenate([x, np.full(self.width - len(x), np.nan)])
        with np.errstate(all="ignore"):
            for terms in self.terms:
                if terms.operands:
                    point[terms.columns] = terms.of(*(operand.at(point) for operand in terms.operands))
        return point

    @cached_property
    def linear(self) -> bool:
        return all(terms.operation in ("sum", "cumsum") for terms in self.terms)

    @cached_property
    def size(self) -> int:
        operands = [operand for terms in self.terms for operand in terms.operands]
        return sum(len(each) + len(each.values) for each in (self.objective, self.residuals, *operands))


@once
def lifted(model: Model) -> Lifted | None:
    """None for a model that is too large, or whose objective is not all in its graph."""
    if model.noisy or (model.objective.constant is not None and np.isnan(model.objective.constant[0])):
        return None
    residuals = [comparison.residual for comparison in model.comparisons]
    try:
        rows, terms, width = lift(model.dimension, [model.objective, *residuals])
    except TooManyEntries:
        return None
    relations = np.array([each.relation for each in model.comparisons], dtype="U2")
    relations = np.repeat(relations, np.array([node.length for node in residuals], dtype=np.int64))
    return Lifted(rows[:1] * model.sign, rows[1:], relations == "==", relations == "<", terms, width)


def lift(dimension: int, outputs: Sequence[Node], share_sums: bool = True) -> tuple[Affine, list[Terms], int]:
    """The outputs end to end, the terms and the number of columns. Raises TooManyEntries."""
    sweep = _Sweep(dimension, share_sums)
    nodes = sorted(needed_by(outputs), key=lambda node: node.number)
    depths: dict[Node, int] = {}
    for node in nodes:
        step = not _is_linear(node) or node.operation in ("sum", "cumsum")
        depths[node] = max((depths[operand] for operand in node.operands), default=0) + step
    for node in outputs:
        sweep.new_rows(node, np.arange(node.length))
    count = sweep.height
    with np.errstate(all="ignore"):
        for node in reversed(nodes):
            if node in sweep.pending:
                sweep.visit(node, depths[node])
        rows = sweep.rows()
    terms = [_grouped(key[1], sweep.found[key], rows) for key in sorted(sweep.found)]
    return rows[:count] if terms else rows, terms, sweep.width


def _is_linear(node: Node) -> bool:
    match node.operation:
        case "multiply":
            return any(operand.constant is not None for operand in node.operands)
        case "divide":
            return node.operands[1].constant is not None
        case "where":
            return node.operands[0].constant is not None
    return node.operation in _LINEAR


_LINEAR = {"variables", "constant", "slice", "gather", "concatenate", "sum", "cumsum", "add", "subtract", "negative"}


class _Found(NamedTuple):
    columns: Integers
    operands: list[Integers]  # their rows
    counts: Integers | None = None  # of the elements that belong together


def _grouped(operation: str, found: list[_Found], rows: Affine) -> Terms:
    columns = np.concatenate([each.columns for each in found])
    operands = [np.concatenate(parts) for parts in zip(*(each.operands for each in found), strict=True)]
    if operation == "lookup":
        operands[1] = found[0].operands[1]
    counts = [each.counts for each in found if each.counts is not None]
    owners = np.repeat(np.arange(sum(map(len, counts))), np.concatenate(counts)) if counts else np.arange(len(columns))
    return Terms(operation, columns, tuple(rows[each] for each in operands), owners)


class _Sweep:
    def __init__(self, dimension: int, share_sums: bool) -> None:
        self.width, self.height = dimension, 0
        self.pending: dict[Node, list[Entries]] = defaultdict(list)  # rows, the node's elements, weights
        self.found: dict[tuple[int, str, int], list[_Found]] = defaultdict(list)
        self._share_sums = share_sums
        self._entries: list[Entries] = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]
        self._offsets: list[tuple[Integers, Floats]] = [(np.zeros(0, np.int64), np.zeros(0))]
        self._tables: dict[Node, Integers] = {}
        self._count = 0

    def rows(self) -> Affine:
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        owners, amounts = map(np.concatenate, zip(*self._offsets, strict=True))
        return Affine(*merged(rows, columns, values), totals(owners, amounts, self.height))

    def new_rows(self, node: Node, elements: Integers) -> Integers:
        rows = self._reserve(len(elements))
        self._push(node, rows, elements, np.ones(len(rows)))
        return rows

    def _reserve(self, count: int) -> Integers:
        self._check(self.height + count)
        self.height += count
        return np.arange(self.height - count, self.height)

    def _check(self, more: int) -> None:
        if self._count + more > MOST_ENTRIES:
            raise TooManyEntries

    def _record(self, rows: Integers, columns: Integers, weights: Floats) -> None:
        self._check(len(rows))
        self._count += len(rows)
        self._entries.append((rows, columns, weights))

    def _push(self, node: Node, rows: Integers, elements: Integers, weights: Floats) -> None:
        if node.constant is not None:
            self._offsets.append((rows, weights * _pick(node, elements)))
        elif len(rows):
            elements = np.zeros(len(rows), np.int64) if node.length == 1 else elements
            if node.operation == "variables":
                self._record(rows, elements, weights)
            else:
                self.pending[node].append((rows, elements, weights))

    def visit(self, node: Node, depth: int) -> None:
        parts = self.pending.pop(node)
        rows, elements, weights = parts[0]
        if len(parts) > 1:
            self._check(sum(len(part[0]) for part in parts))
            rows, elements, weights = map(np.concatenate, zip(*parts, strict=True))
            if len(rows) > 64 or not _is_linear(node):  # shared nodes could double them at each link, or cancel
                rows, elements, weights = merged(rows, elements, weights)
        if len(rows) and not (_is_linear(node) and self._pass_through(node, rows, elements, weights)):
            self._make_terms(node, depth, rows, elements, weights)

    def _pass_through(self, node: Node, rows: Integers, elements: Integers, weights: Floats) -> bool:
        first, last = node.operands[0], node.operands[-1]
        match node.operation:
            case "slice":
                self._push(first, rows, node.detail[0] + node.detail[1] * elements, weights)
            case "gather":
                self._push(first, rows, node.detail[elements], weights)
            case "negative":
                self._push(first, rows, elements, -weights)
            case "add" | "subtract":
                self._push(first, rows, elements, weights)
                self._push(last, rows, elements, weights if node.operation == "add" else -weights)
            case "multiply":
                factor, other = (first, last) if first.constant is not None else (last, first)
                self._push(other, rows, elements, weights * _pick(factor, elements))
            case "divide":
                self._push(first, rows, elements, weights / _pick(last, elements))
            case "where":
                chosen = np.broadcast_to(_pick(first, elements) != 0, len(rows))
                for branch, taken in zip(node.operands[1:], (chosen, ~chosen), strict=True):
                    self._push(branch, rows[taken], elements[taken], weights[taken])
            case "concatenate":
                edges = np.cumsum([0, *(part.length for part in node.operands)])
                order = np.argsort(elements, kind="stable")
                shares = np.split(order, np.searchsorted(elements[order], edges[1:-1]))
                for part, start, taken in zip(node.operands, edges, shares, strict=False):
                    self._push(part, rows[taken], elements[taken] - start, weights[taken])
            case _:
                starts, counts = _segments(node, elements)
                if self._share_sums and counts.sum() > max(_FEW, 8 * (first.length + len(rows))):
                    return False
                self._check(int(counts.sum()))
                owners, inner = runs(starts, counts)
                self._push(first, rows[owners], inner, weights[owners])
        return True

    def _make_terms(self, node: Node, depth: int, rows: Integers, elements: Integers, weights: Floats) -> None:
        if node.length == 1 or node.operation == "cumsum":
            wanted, places = np.arange(node.length), elements
        else:
            wanted, places = np.unique(elements, return_inverse=True)
        columns = np.arange(self.width, self.width + len(wanted))
        self.width += len(wanted)
        self._record(rows, columns[places], weights)
        operation, operands, counts = self._operands(node, wanted)
        table = node.operands[0].number if operation == "lookup" else 0
        self.found[depth, operation, table].append(_Found(columns, operands, counts))

    def _operands(self, node: Node, wanted: Integers) -> tuple[str, list[Integers], Integers | None]:
        operation, first, count = node.operation, node.operands[0], len(wanted)
        if operation in ("sqrt", "whole_power") or (operation == "multiply" and first is node.operands[1]):
            exponents = self._reserve(count)
            self._offsets.append((exponents, np.full(count, {"sqrt": 0.5, "multiply": 2}.get(operation, node.detail))))
            return "power", [self.new_rows(first, wanted), exponents], None
        if operation in ("minimum", "maximum"):
            pairs = np.column_stack([self.new_rows(operand, wanted) for operand in node.operands])
            return operation[:3], [pairs.ravel()], np.full(count, 2)
        if operation == "cumsum":
            return operation, [self.new_rows(first, wanted)], np.diff(node.detail)
        if operation in REDUCTIONS:
            starts, counts = _segments(node, wanted)
            owners, inner = runs(starts, counts)
            if operation != "sum":
                return operation, [self.new_rows(first, inner)], counts
            sums = self._reserve(count)
            self._push(first, sums[owners], inner, np.ones(len(inner)))
            return operation, [sums], None
        if operation == "lookup":
            if first not in self._tables:
                self._tables[first] = self.new_rows(first, np.arange(first.length))
            return operation, [self.new_rows(node.operands[1], wanted), self._tables[first]], None
        return operation, [self.new_rows(each, wanted) for each in node.operands if operation in ELEMENTWISE], None


def _pick(constant: Node, elements: Integers) -> Floats:
    values: Floats = constant.detail
    return values if constant.length == 1 else values[elements]


def _segments(node: Node, elements: Integers) -> tuple[Integers, Integers]:
    """Where the operand's elements that go into each of these start, and how many they are."""
    edges = np.array([0, node.operands[0].length]) if node.detail is None else node.detail
    if node.operation == "cumsum":
        starts = edges[np.searchsorted(edges, elements, side="right") - 1]
        return starts, elements + 1 - starts
    return edges[elements], edges[elements + 1] - edges[elements]
