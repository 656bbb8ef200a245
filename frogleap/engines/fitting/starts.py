"""Starting values that the data suggest.

A model bends where the argument of a function is near 1, and where two terms are of a size or cancel. So each part of
the formula is asked, from the top, to come out near some value, until that question reaches a parameter: a rate
becomes the inverse of a time in the data, a centre one of the times, a width a distance from that centre.
"""

from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Flags, Floats, Integers
from frogleap.engines.fitting.frequencies import strongest_frequencies
from frogleap.formula.bytecode.assembler import assemble
from frogleap.formula.bytecode.execution import run_program
from frogleap.formula.bytecode.instructions import Program
from frogleap.formula.graph import ELEMENTWISE, Node, needed_by
from frogleap.formula.graph.slopes import positions_of
from frogleap.problems.domains import Domains
from frogleap.structure.derivatives_graph import reads_inputs
from frogleap.structure.residuals import mask_of, members, parameters_of
from frogleap.structure.residuals_rows import Rows, Table

_SUMS = ("add", "subtract", "less", "less_equal", "equal", "not_equal", "minimum", "maximum", "mod", "atan2")
_DEEPEST = 100


class _Kind(Enum):
    SIZE = auto()  # of either sign
    VALUE = auto()
    SWEEP = auto()  # of an angle, from its least to its greatest


class _Wish(NamedTuple):
    sample: Callable[[], Floats]  # a number for each start
    kind: _Kind = _Kind.SIZE

    def through(self, function: Callable[[Floats], Floats], kind: _Kind | None = None) -> "_Wish":
        return _Wish(lambda: function(self.sample()), kind or self.kind)


class Starts:
    def __init__(self, rows: Rows, domains: Domains, free: Flags) -> None:
        self.rows, self.domains, self.free = rows, domains, free
        self.masks = parameters_of([rows.node], free)
        table = rows if isinstance(rows, Table) else None
        self.columns = dict(zip(table.column_nodes, table.columns, strict=True)) if table else {}
        self.has_data: dict[Node, bool] = {}
        for node in self.masks:
            if node.constant is not None and node.length > 1:
                self.columns[node] = node.constant
            self.has_data[node] = node in self.columns or any(self.has_data[each] for each in node.operands)
        # The column that each wave runs along.
        self.waves = {
            node: next(each for each in needed_by([node]) if each in self.columns)
            for node, mask in self.masks.items()
            if mask and node.operation in ("sin", "cos") and self.has_data[node]
        }
        self.frequencies: dict[Node, list[Floats]] = {column: [] for column in self.waves.values()}
        self._programs: dict[Node, Program] = {}

    def listen(self, measured: Floats, unexplained: Floats | None) -> None:
        """Look for frequencies in what is to be fitted, which does not change, and in what the best fit leaves."""
        for column, found in self.frequencies.items():
            if len(times := self.columns[column]) == len(measured):
                found[:] = found[:1] or [strongest_frequencies(times, measured)]
                found += [] if unexplained is None else [strongest_frequencies(times, unexplained)]

    def phases(self) -> list[int]:
        """The parameters that are added to the angle of a wave."""
        angles = [wave.operands[0] for wave in self.waves if wave.operands[0].operation in ("add", "subtract")]
        terms = [term for angle in angles for term in angle.operands if reads_inputs(term)]
        return sorted({position for term in terms for position in members(self.masks[term])})

    def drawn(self, random: np.random.Generator, points: Floats, redrawn: Flags, rows: Integers) -> Floats:
        """The points with the flagged parameters drawn afresh, at rows taken from these."""
        drawing = _Drawing(self, random, self.rows.inputs(points, lambda shape: random.choice(rows, shape)), redrawn)
        drawing.ask(self.rows.node, drawing.sizes(-1, 1), 0)
        for position in members(drawing.pending):
            drawing.set(position, drawing.sizes(-3, 3))
        return drawing.inputs[:, : points.shape[1]].copy()

    def values(self, node: Node, inputs: Floats) -> Floats:
        if node not in self._programs:
            self._programs[node] = assemble(self.rows.graph, [node])
        return run_program(self._programs[node], inputs)


class _Drawing:
    def __init__(self, starts: Starts, random: np.random.Generator, inputs: Floats, redrawn: Flags) -> None:
        self.starts, self.random, self.inputs, self.redrawn = starts, random, inputs, redrawn
        self.count = len(inputs)
        self.pending = mask_of(np.flatnonzero(starts.free))

    def ask(self, node: Node, wish: _Wish, depth: int) -> None:
        """Draw the parameters that this node is first to need, so that it comes out as wished."""
        if not self._is_pending(node) or depth > _DEEPEST:
            return
        if node.operation == "variables" or reads_inputs(node):
            for position in np.unique(positions_of(node)).tolist() if node.operands else range(node.length):
                if self.pending >> position & 1:
                    self.set(position, wish)
        elif node.operation in _SUMS:
            self._sum(node, wish, depth + 1)
        elif node.operation in ("multiply", "divide") and node.operands[0] is not node.operands[1]:
            self._product(node, wish, depth + 1)
        elif node.operation == "power":
            self._power(node, wish, depth + 1)
        else:
            for operand in node.operands:
                self.ask(operand, self._inner(node, wish), depth + 1)

    def set(self, position: int, wish: _Wish) -> None:
        values = wish.sample()
        if wish.kind is not _Kind.VALUE:
            values = np.abs(values) * (1 if wish.kind is _Kind.SWEEP else self._signs(0.75))
        values = np.where(np.isfinite(values) & (values != 0), values, self._decades(-2, 2))
        values = self._within(position, values, wish.kind)
        self.inputs[:, position] = np.where(self.redrawn[:, position], values, self.inputs[:, position])
        self.pending &= ~(1 << position)

    def sizes(self, least: float, most: float) -> _Wish:
        """Mostly between these powers of ten, and at times well beyond."""
        return _Wish(lambda: self._decades(least, most) * np.where(self._chance(0.2), self._decades(-2, 2), 1))

    def _within(self, position: int, values: Floats, kind: _Kind) -> Floats:
        domains = self.starts.domains
        lower, upper = domains.lower[position], domains.upper[position]
        if kind is not _Kind.VALUE:
            values = np.where((values < lower) | (values > upper), -values, values)
        outside = (values <= lower) | (values >= upper)
        if np.isinf(upper - lower):
            inside = lower + np.abs(values) if np.isfinite(lower) else upper - np.abs(values)
            return np.where(outside, inside, values)
        anywhere = self.random.uniform(lower, upper, self.count)
        if lower > 0:
            anywhere = np.where(self._chance(0.5), anywhere, self._decades(np.log10(lower), np.log10(upper)))
        return np.clip(np.where(outside | self._chance(0.15), anywhere, values), lower, upper)

    def _sum(self, node: Node, wish: _Wish, depth: int) -> None:
        first, second = self._in_order(node)
        self.ask(first, wish, depth)
        if not self._is_pending(second):
            return
        has_data, values = self.starts.has_data, self._values(first)
        cancelling = -values if node.operation == "add" else values
        if has_data[first] and not has_data[second]:
            is_phase = wish.kind is _Kind.SWEEP
            wish = _Wish(self._angles if is_phase else lambda: self._places(cancelling), _Kind.VALUE)
        elif wish.kind is not _Kind.SWEEP and values.any():
            wish = self.sizes(-1, 1).through(lambda sizes: sizes * np.abs(values).mean(axis=1))
        self.ask(second, wish, depth)

    def _product(self, node: Node, wish: _Wish, depth: int) -> None:
        first, second = self._in_order(node)
        self.ask(first, self.sizes(-1, 1), depth)
        if not self._is_pending(second):
            return
        values, kind = self._values(first), wish.kind
        if self.starts.has_data[first] and kind is _Kind.VALUE:
            kind = _Kind.SIZE

        def other(wished: Floats) -> Floats:
            sweeps = kind is _Kind.SWEEP and self.starts.has_data[first]
            known = np.ptp(values, axis=1) if sweeps else self._magnitudes(values)
            if node.operation == "multiply":
                return wished / known
            return known / wished if first is node.operands[0] else wished * known

        self.ask(second, wish.through(other, kind), depth)

    def _power(self, node: Node, wish: _Wish, depth: int) -> None:
        base, exponent = node.operands
        is_growth = self.starts.has_data[exponent] or (base.constant is not None and base.length == 1)
        if is_growth and not self.starts.has_data[node]:
            self.ask(exponent, wish.through(lambda size: np.log(abs(size)) / np.log(base.detail), _Kind.VALUE), depth)
        self.ask(exponent, self.sizes(-1, 1) if is_growth else _Wish(lambda: self._decades(-0.6, 0.7)), depth)
        if self._is_pending(base):
            powers = self._values(exponent)
            if is_growth:
                wish = self.sizes(-1, 1).through(lambda size: np.exp(size * self._signs(0.5)), _Kind.VALUE)
            self.ask(base, wish.through(lambda size: np.abs(size) ** (1 / self._magnitudes(powers))), depth)

    def _inner(self, node: Node, wish: _Wish) -> _Wish:
        """What to ask of the operands of anything but a sum, a product or a power."""
        operation = node.operation
        if node in self.starts.waves:
            return _Wish(lambda: self._sweeps(self.starts.waves[node]), _Kind.SWEEP)
        if operation == "negative":
            return wish.through(np.negative)
        if power := {"multiply": 2, "sqrt": 0.5, "whole_power": node.detail, "cbrt": 1 / 3}.get(operation):
            return wish.through(lambda size: np.abs(size) ** (1 / power), _Kind.SIZE)
        if operation == "exp" and not self.starts.has_data[node]:
            return wish.through(lambda size: np.log(np.abs(size)), _Kind.VALUE)
        return self.sizes(-1, 1) if operation in ELEMENTWISE and operation not in ("abs", "where") else wish

    def _is_pending(self, node: Node) -> bool:
        return bool(self.starts.masks[node] & self.pending)

    def _in_order(self, node: Node) -> list[Node]:
        """What is known comes first, and then what has data."""
        return sorted(node.operands, key=lambda each: (self._is_pending(each), not self.starts.has_data[each]))

    def _values(self, node: Node) -> Floats:
        return np.nan_to_num(self.starts.values(node, self.inputs), posinf=0, neginf=0)

    def _magnitudes(self, values: Floats) -> Floats:
        """One value, or one of the smallest, or their range. A single number is itself."""
        width = values.shape[1]
        if width == 1:
            return values[:, 0]
        ranks = (width ** self.random.random(self.count)).astype(np.int64)
        small = np.sort(np.abs(values), axis=1)[np.arange(self.count), np.minimum(ranks, width - 1)]
        chosen = np.choose(self.random.integers(3, size=self.count), [self._one_of(values), small, np.ptp(values, 1)])
        return np.where(chosen == 0, np.abs(values).max(axis=1), np.abs(chosen))

    def _places(self, values: Floats) -> Floats:
        """Among the values, or beyond either end of them, or of their size on the other side of 0."""
        span = np.ptp(values, axis=1)
        among = self._one_of(values) + 0.003 * span * self.random.normal(size=self.count)
        reach = span * self._decades(-2, 1)
        beyond = np.where(self._chance(0.5), values.min(axis=1) - reach, values.max(axis=1) + reach)
        opposite = -self._one_of(values) * self._decades(-1, 1)
        return np.choose(self.random.choice(3, self.count, p=[0.6, 0.2, 0.2]), [among, beyond, opposite])

    def _sweeps(self, column: Node) -> Floats:
        sweeps = 2 * np.pi * self._decades(-0.7, np.log10(max(len(self.starts.columns[column]) / 2, 1)))
        span = np.ptp(self._values(column), axis=1)
        for found, share in zip(self.starts.frequencies[column], (0.8, 0.5), strict=False):
            if len(found):
                ranks = np.minimum(self.random.geometric(0.45, self.count), len(found)) - 1
                heard = found[ranks] * span + self.random.normal(0, 0.4, self.count)
                sweeps = np.where(self._chance(share), heard, sweeps)
        return sweeps

    def _angles(self) -> Floats:
        return self.random.uniform(-np.pi, np.pi, self.count)

    def _one_of(self, values: Floats) -> Floats:
        return values[np.arange(self.count), self.random.integers(values.shape[1], size=self.count)]

    def _decades(self, least: float, most: float) -> Floats:
        return 10 ** self.random.uniform(least, most, self.count)

    def _chance(self, share: float) -> Flags:
        return self.random.random(self.count) < share

    def _signs(self, positive: float) -> Floats:
        return np.where(self._chance(positive), 1.0, -1.0)
