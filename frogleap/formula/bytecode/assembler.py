"""Turns a graph into bytecode, and gives each value a place in memory."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from frogleap.compiled.lanes import LANES, aligned_zeros, padded
from frogleap.formula.bytecode.fusion import FUSED, fuse
from frogleap.formula.bytecode.instructions import CHUNK, INSTRUCTION, Op, Operand, Program
from frogleap.formula.bytecode.rewriting import rewrite
from frogleap.formula.graph import ELEMENTWISE, REDUCTIONS, Graph, Node, needed_by

# Each element of these needs only the same element of its inputs, so it can be made one chunk at a time.
_STREAMABLE = {*ELEMENTWISE, *FUSED, "gather", "constant", "lookup", "lookup_constant"}
_READS_BY_CHUNK = {*ELEMENTWISE, *FUSED, *REDUCTIONS, "lookup", "lookup_constant"}
_SORTS = {"sort", "argsort"}
_MADE_WHOLE = {*_SORTS, "cumsum", "completion_times"}
_ONE_INSTRUCTION = {*ELEMENTWISE, *FUSED}
_OPS = {op.name.lower(): op for op in Op}
_NO_OPERAND = Operand()


def assemble(graph: Graph, outputs: Sequence[Node]) -> Program:
    """A program that gives the elements of these nodes, one after another. Raises TooLarge past the memory limit."""
    return _Assembler(graph, fuse(rewrite(outputs, graph.summed_in_order))).program()


class _Memory:
    """Hands out blocks of slots, and hands them out again once they are released."""

    def __init__(self, reserved: int) -> None:
        self.slots = reserved
        self._free: list[tuple[int, int]] = []
        self._sizes: dict[int, int] = {}

    def fresh(self, size: int) -> int:
        self.slots += size
        return (self.slots - size) * LANES

    def take(self, size: int) -> int:
        found = bisect_left(self._free, (size, 0))
        if found < len(self._free) and self._free[found][0] <= 2 * size:
            return self._free.pop(found)[1]
        at = self.fresh(size)
        self._sizes[at] = size
        return at

    def release(self, at: int) -> None:
        if at in self._sizes:
            insort(self._free, (self._sizes[at], at))


class _Pool:
    """Arrays laid end to end."""

    def __init__(self, dtype: type) -> None:
        self.parts: list[Any] = [np.zeros(0, dtype)]
        self._size = 0
        self._positions: dict[Node, int] = {}

    def position(self, node: Node, array: Any) -> int:
        if node not in self._positions:
            self._positions[node] = self._size
            self.parts.append(array)
            self._size += len(array)
        return self._positions[node]


def _storage(node: Node) -> Node:
    return node.operands[0] if node.operation == "slice" else node


def _is_long_constant(node: Node) -> bool:
    return node.operation == "constant" and node.length > CHUNK


class _Assembler:
    def __init__(self, graph: Graph, outputs: Sequence[Node]) -> None:
        self.graph = graph
        self.outputs = outputs
        self.memory = _Memory(padded(graph.variables.length))
        self.constants = _Pool(np.float64)
        self.indices = _Pool(np.int64)
        self.code: list[tuple[int, ...]] = []
        self.places: dict[Node, Operand] = {}
        self._place(graph.variables, 0)
        self.presets: list[Node] = []

    def program(self) -> Program:
        groups = self._groups()
        last_use = {_storage(operand): root for root, group in groups for node in group for operand in node.operands}
        kept = {_storage(node) for node in self.outputs}
        for root, group in groups:
            self._emit_group(root, group)
            for stored in dict.fromkeys(_storage(operand) for node in group for operand in node.operands):
                if last_use[stored] is root and stored not in kept and stored in self.places:
                    self.memory.release(self.places[stored].at)

        pools = self.constants.parts + self.indices.parts
        self.graph.check_memory(self.memory.slots * LANES * 8 + sum(part.nbytes for part in pools))
        memory = aligned_zeros(self.memory.slots * LANES)
        for node in self.presets:
            at = self.places[node].at
            memory[at : at + node.length * LANES] = node.detail.repeat(LANES)
        places = [(self.places[node], node.length) for node in self.outputs]
        return Program(
            np.array(self.code, dtype=np.int64).ravel().view(INSTRUCTION),
            np.concatenate(self.constants.parts),
            np.concatenate(self.indices.parts),
            memory,
            np.concatenate([np.zeros(0, np.int64), *(at + step * np.arange(size) for (at, step, _), size in places)]),
        )

    def _groups(self) -> list[tuple[Node, list[Node]]]:
        """Each node that is stored whole, with the long nodes that only it needs and that never have to be."""
        nodes = needed_by(self.outputs)
        readers: dict[Node, set[Node | None]] = defaultdict(set)  # None: someone needs it whole
        for node in self.outputs:
            readers[node].add(None)
        roots: dict[Node, Node] = {}
        for node in reversed(nodes):
            if _is_long_constant(node) and None not in readers[node]:
                continue  # read from the pool, wherever it is needed
            streamed = node.length > CHUNK and node.operation in _STREAMABLE and len(readers[node]) == 1
            roots[node] = root = (next(iter(readers[node])) or node) if streamed else node
            for operand in node.operands:
                readers[operand].add(root if node.operation in _READS_BY_CHUNK else None)
            if node.operation == "lookup":
                readers[node.operands[0]].add(None)
        members = defaultdict(list)
        for node in nodes:
            if node in roots:
                members[roots[node]].append(node)
        return [(node, members[node]) for node in nodes if node in members]

    def _emit_group(self, root: Node, group: list[Node]) -> None:
        if root.operation == "variables":
            return
        if root.operation == "slice":
            (start, step, _), source = root.detail, self.places[root.operands[0]]
            self._place(root, source.at + start * LANES, step * LANES)
        elif root.operation == "constant" and root.length <= CHUNK:
            self._place(root, self.memory.fresh(root.length))
            self.presets.append(root)
        else:
            out = self._place(root, self.memory.take(root.length * (2 if root.operation in _SORTS else 1)))
            if root.length == 1 and root.operation in _ONE_INSTRUCTION:  # most of a long formula
                self._emit(
                    _OPS[root.operation], 1, out, [self.places[each] for each in root.operands], root.detail or 0
                )
            elif root.operation == "concatenate":
                at = out.at
                for part in root.operands:
                    self._emit(Op.COPY, part.length, Operand(at), [self.places[part]])
                    at += part.length * LANES
            else:
                self._emit_loop(group, out)

    def _place(self, node: Node, at: int, step: int = LANES) -> Operand:
        self.places[node] = Operand(at) if node.length == 1 else Operand(at, step, step)
        return self.places[node]

    def _emit_loop(self, group: list[Node], out: Operand) -> None:
        root, first_instruction = group[-1], len(self.code)
        buffers: dict[Node, Operand] = {}
        last_use = {operand: node for node in group for operand in node.operands}
        for node in group:
            for operand in node.operands:
                if operand not in self.places and operand not in buffers:
                    buffers[operand] = Operand(self.memory.take(CHUNK), LANES)
                    self._emit_node(operand, buffers[operand], [])
            inputs = [buffers.get(operand) or self.places[operand] for operand in node.operands]
            if node is not root:
                buffers[node] = Operand(self.memory.take(CHUNK), LANES)
            self._emit_node(node, buffers.get(node, out), inputs)
            for operand in node.operands:
                if last_use[operand] is node and operand in buffers:
                    self.memory.release(buffers.pop(operand).at)
        length = root.operands[0].length if root.operation in REDUCTIONS else root.length
        if length > CHUNK and root.operation not in _MADE_WHOLE:
            self._emit(Op.NEXT_CHUNK, length, _NO_OPERAND, [], first_instruction)

    def _emit_node(self, node: Node, out: Operand, inputs: list[Operand]) -> None:
        op = _OPS[node.operation]
        if op == Op.CONSTANT:
            self._emit(op, node.length, out, inputs, self.constants.position(node, node.detail))
        elif op == Op.GATHER:
            self._emit(op, node.length, out, inputs, self.indices.position(node, node.detail))
        elif op == Op.LOOKUP:
            self._emit(op, node.length, out, inputs, 0, node.operands[0].length)
        elif op == Op.LOOKUP_CONSTANT:
            table = node.detail
            self._emit(op, node.length, out, inputs, self.constants.position(table, table.detail), table.length)
        elif op == Op.COMPLETION_TIMES:
            self._emit(op, node.length, out, inputs, *node.detail)
        elif node.operation in _MADE_WHOLE or node.operation in REDUCTIONS:
            edges = node.detail
            detail, segments = (0, 0) if edges is None else (self.indices.position(node, edges), len(edges) - 1)
            self._emit(op, node.operands[0].length, out, inputs, detail, segments)
        else:
            self._emit(op, node.length, out, inputs, node.detail or 0)

    def _emit(
        self, op: Op, length: int, out: Operand, inputs: list[Operand], detail: int = 0, segments: int = 0
    ) -> None:
        a, b, c = (*inputs, _NO_OPERAND, _NO_OPERAND, _NO_OPERAND)[:3]
        self.code.append((op, length, detail, segments, *out, *a, *b, *c))
