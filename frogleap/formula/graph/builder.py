"""Builds a graph: folds constants, shares equal subexpressions and keeps count of what an evaluation will cost.

It checks no user's mistakes: callers give it operands of matching lengths and indices in range.
"""

import hashlib
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frogleap.common.arrays import Integers
from frogleap.formula.graph.expansions import EXPANSIONS
from frogleap.formula.graph.nodes import Node
from frogleap.formula.graph.operations import OPERATIONS
from frogleap.limits import DEFAULT_LIMITS, Limits

LARGEST_WHOLE_POWER = 64
_POSITION_WORK = 4
_POSITION_BYTES = 32  # with the temporary arrays


class TooLarge(ValueError):
    """The formula is past the limit on work or on memory."""


class Graph:
    def __init__(self, dimension: int, limits: Limits = DEFAULT_LIMITS) -> None:
        self.limits = limits
        self.work = 0
        self.stored_bytes = 0
        self.summed_in_order: set[Node] = set()
        self._nodes: dict[Hashable, Node] = {}
        self._folded: dict[Hashable, Node] = {}
        self._folding_work = 0
        self.variables = self._node("variables", dimension, work=dimension)

    def constant(self, values: ArrayLike) -> Node:
        array = np.array(values, dtype=np.float64, ndmin=1)
        return self._node("constant", len(array), detail=array)

    def apply(self, operation: str, *operands: Node) -> Node:
        """An operation of ELEMENTWISE. Operands have one common length, or length 1."""
        length, are_constant = 1, True
        for node in operands:
            length = node.length if length == 1 else length
            are_constant = are_constant and node.constant is not None
        row = OPERATIONS[operation]
        if length == 0:
            return self.constant(())
        if are_constant:
            if operation in EXPANSIONS:
                return self.expansion(operation, *operands)
            return self._fold(operation, operands, row.work * length, row.reference)
        if operation == "power" and (cheaper := self._cheaper_power(*operands)):
            return cheaper
        return self._node(operation, length, operands, work=row.work * length)

    def expansion(self, operation: str, operand: Node) -> Node:
        """An operation of EXPANSIONS, spelled out."""

        def apply(name: str, *parts: Node | float) -> Node:
            return self.apply(name, *(part if isinstance(part, Node) else self.constant(part) for part in parts))

        return EXPANSIONS[operation](apply, operand)

    def gather(self, source: Node, indices: ArrayLike) -> Node:
        """The elements at these positions, each in range(source.length). Evenly spaced ones cost nothing."""
        positions = np.array(indices, dtype=np.int64, ndmin=1)
        count = len(positions)
        if count == 0:
            return self.constant(())
        if source.constant is not None:
            self.charge_folding(count)
            return self.constant(source.constant[positions])
        if source.operation == "slice":
            positions = source.detail[0] + source.detail[1] * positions
            source = source.operands[0]
        start = int(positions[0])
        step = int(positions[1]) - start if count > 1 else 1
        if count > 2 and (np.diff(positions) != step).any():
            return self._node("gather", count, (source,), positions, work=count)
        if (start, step, count) == (0, 1, source.length):
            return source
        return self._node("slice", count, (source,), (start, step, count))

    def element(self, source: Node, position: int) -> Node:
        """As `gather` of one position, but quicker."""
        if source.constant is not None:
            return self.constant(source.constant[position])
        if source.operation == "slice":
            position, source = source.detail[0] + source.detail[1] * position, source.operands[0]
        return source if source.length == 1 else self._node("slice", 1, (source,), (position, 1, 1))

    def concatenate(self, parts: Sequence[Node]) -> Node:
        operands = tuple(part for part in parts if part.length)
        length = sum(part.length for part in operands)
        if len(operands) == 1:
            return operands[0]
        if all(part.constant is not None for part in operands):
            return self._fold("concatenate", operands, length, OPERATIONS["concatenate"].reference)
        return self._node("concatenate", length, operands, work=length)

    def reduce(self, operation: str, source: Node, segments: Integers | None = None) -> Node:
        """An operation of REDUCTIONS, over the whole vector or over each `source[segments[k]:segments[k + 1]]`.

        Segments run from 0 to source.length. An empty one gives 0 (sum), 1 (prod) or NaN (min, max).
        """
        if segments is None and source.length == 1:
            return source
        edges = np.array([0, source.length] if segments is None else segments, dtype=np.int64)
        count = len(edges) - 1
        if count == source.length and (np.diff(edges) == 1).all():
            return source
        if source.constant is not None:
            self.charge_folding(source.length + count)
            return self._computed(OPERATIONS[operation].reference, source.constant, edges)
        return self._node(operation, count, (source,), edges if count > 1 else None, work=source.length + count)

    def sum_in_order(self, source: Node) -> Node:
        """A sum that is rounded as if its terms were written out, where `reduce` adds them in pairs."""
        if source.constant is not None:
            return self.element(self.cumsum(source), source.length - 1)
        total = self.reduce("sum", source)
        self.summed_in_order.add(total)
        return total

    def cumsum(self, source: Node, segments: Integers | None = None) -> Node:
        """Running sums, which start again at each segment."""
        edges = np.array([0, source.length] if segments is None else segments, dtype=np.int64)
        if source.constant is not None:
            self.charge_folding(source.length + 1000 * len(edges))
            return self._computed(OPERATIONS["cumsum"].reference, source.constant, edges)
        return self._node("cumsum", source.length, (source,), edges, work=source.length + len(edges))

    def lookup(self, table: Node, index: Node) -> Node:
        """An element of `table` for each element of `index`: NaN where that is out of range, or not whole."""
        row = OPERATIONS["lookup"]
        if index.constant is None:
            return self._node("lookup", index.length, (table, index), work=row.work * index.length)
        wanted = index.constant
        found = (wanted >= 0) & (wanted < table.length) & (wanted == np.floor(wanted))
        source = table if found.all() else self.concatenate([table, self.constant(np.nan)])
        return self.gather(source, np.where(found, wanted, table.length))

    def sort(self, source: Node, segments: Integers | None = None) -> Node:
        """Each segment in rising order, with NaN last."""
        return self._ordered("sort", source, segments)

    def argsort(self, source: Node, segments: Integers | None = None) -> Node:
        """The positions, counted from its own start, that sort each segment. Equal elements keep their order."""
        return self._ordered("argsort", source, segments)

    def completion_times(self, durations: Node, jobs: int, machines: int) -> Node:
        """When each job leaves each machine. `durations` has a row for each job, and may hold several shops in turn."""
        row = OPERATIONS["completion_times"]
        if durations.length == 0:
            return durations
        if durations.constant is not None:
            self.charge_folding(row.work * durations.length + 1000 * (jobs + machines))
            return self._computed(row.reference, durations.constant, (jobs, machines))
        work = row.work * durations.length
        return self._node("completion_times", durations.length, (durations,), (jobs, machines), work=work)

    def reserve(self, elements: float) -> None:
        """Refuse now if there is no time or room left to lay out this many positions."""
        self.charge_folding(_POSITION_WORK * int(min(elements, 2.0**62)))
        self.check_memory(_POSITION_BYTES * int(elements))

    def _ordered(self, operation: str, source: Node, segments: Integers | None) -> Node:
        edges = np.array([0, source.length] if segments is None else segments, dtype=np.int64)
        depth = int(np.diff(edges).max(initial=0)).bit_length()
        if source.constant is not None:
            self.charge_folding(source.length * depth + 1000 * len(edges))
            return self._computed(OPERATIONS[operation].reference, source.constant, edges)
        return self._node(operation, source.length, (source,), edges, work=source.length * depth**2 + len(edges))

    def _cheaper_power(self, base: Node, exponent: Node) -> Node | None:
        if exponent.constant is None or exponent.length != 1:
            return None
        power = float(exponent.constant[0])
        if power == 1:
            return base
        if power == 2:
            return self.apply("multiply", base, base)
        if power == 0.5:
            return self.apply("sqrt", base)
        if power == -1:
            return self.apply("divide", self.constant(1), base)
        if power.is_integer() and 2 <= abs(power) <= LARGEST_WHOLE_POWER:
            return self._node(
                "whole_power", base.length, (base,), int(power), work=OPERATIONS["whole_power"].work * base.length
            )
        return None

    def _fold(self, operation: str, operands: tuple[Node, ...], work: int, compute: Callable[..., Any]) -> Node:
        key = (operation, operands)
        if key not in self._folded:
            self.charge_folding(work)
            self._folded[key] = self._computed(compute, *(node.constant for node in operands))
        return self._folded[key]

    def _computed(self, compute: Callable[..., Any], *arguments: Any) -> Node:
        with np.errstate(all="ignore"):
            return self.constant(compute(*arguments))

    def charge_folding(self, work: int) -> None:
        """Work that is done once, while reading, has the same limit as that of an evaluation."""
        self._folding_work += work
        self._check_work(self._folding_work)

    def _check_work(self, work: int) -> None:
        if work > self.limits.max_work:
            raise TooLarge(
                f"one evaluation takes more than the limit of {self.limits.max_work:,} operations (max_work); "
                "use less data or a shorter formula"
            )

    def check_memory(self, working_bytes: int = 0) -> None:
        """Refuse if the constants, with this much more, are past the limit."""
        if self.stored_bytes + working_bytes > self.limits.max_memory_bytes:
            raise TooLarge(
                f"one evaluation needs more than the limit of {self.limits.max_memory_bytes:,} bytes of memory "
                "(max_memory_bytes); use less data or shorter vectors"
            )

    def _node(
        self, operation: str, length: int, operands: tuple[Node, ...] = (), detail: Any = None, work: int = 0
    ) -> Node:
        key = (operation, length, operands, None if detail is None else _fingerprint(detail))
        if (node := self._nodes.get(key)) is None:
            self.work += work
            self._check_work(self.work)
            if isinstance(detail, np.ndarray):
                self.stored_bytes += detail.nbytes
                self.check_memory()
            node = self._nodes[key] = Node(len(self._nodes), operation, length, operands, detail)
        return node


def _fingerprint(detail: Any) -> Hashable:
    if not isinstance(detail, np.ndarray):
        return detail  # type: ignore[no-any-return]
    return detail.tobytes() if detail.size <= 8 else hashlib.sha256(detail.data).digest()
