"""Tree -> graph.

The methods for trees with parts are coroutines: one yields a part and is sent its value. `finish` runs them on a
stack of its own, so neither deep brackets nor a long chain of definitions meets Python's recursion limit.
"""

import math
from collections.abc import Callable, Generator
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from frogleap.formula import ambiguity, calls, tree, vectors
from frogleap.formula.frames import Frame, Misfit, Value
from frogleap.formula.graph import TooLarge
from frogleap.formula.reading import brief
from frogleap.formula.scope import Scope
from frogleap.formula.tokens import decimal_comma, too_deep
from frogleap.formula.tree import FormulaError, Link, Tree, shortened
from frogleap.formula.vocabulary import SIGNATURES

Result = TypeVar("Result")
Steps: TypeAlias = Generator[tuple[Tree, Frame], Value, Result]
# What a pass that fails the loop's `if` contributes.
_NEUTRAL = {"sum": 0.0, "mean": 0.0, "prod": 1.0, "min": math.inf, "max": -math.inf}


class Passes(NamedTuple):
    frame: Frame
    kept: Value | None  # the outcome of the `if` clauses that depend on the variables


class Lowering:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.root = Frame(scope.graph)
        # The definitions being read, outermost first. After an error, the last is the one that holds it.
        self.open_definitions: dict[str, None] = {}
        self._values: dict[str | float, Value] = {}
        self._position = 0
        self._methods: dict[type, Callable[[Any, Frame], Steps[Value]]] = {
            tree.Name: self._definition,
            tree.Unary: self._unary,
            tree.Power: self._power,
            tree.Sum: self._chain,
            tree.Conjunction: self._chain,
            tree.Disjunction: self._chain,
            tree.Product: self._product,
            tree.Comparisons: self._comparisons,
            tree.Conditional: self._conditional,
            tree.Call: self._call,
            tree.Index: self._index,
            tree.Slice: self._slice,
            tree.Listing: self._listing,
            tree.Generator: self._generator,
        }

    def value(self, formula: Tree) -> Value:
        return self.finish(self._each([formula], self.root))[0]

    def finish(self, steps: Steps[Result]) -> Result:
        stack: list[Steps[Any]] = [steps]
        value: Any = None
        try:
            while stack:
                try:
                    part, frame = stack[-1].send(value)
                except StopIteration as stop:
                    stack.pop()
                    value = stop.value
                    continue
                while isinstance(part, tree.Group):
                    part = part.inner
                value = self._leaf(part, frame)
                if value is None:
                    stack.append(self._methods[type(part)](part, frame))
        except (Misfit, TooLarge) as error:
            raise FormulaError(str(error), self._position) from None
        return value  # type: ignore[no-any-return]

    def at(self, position: int) -> None:
        """Say where the next operation stands in the text, in case it is refused."""
        self._position = position

    def _leaf(self, part: Tree, frame: Frame) -> Value | None:
        self._position = part.position
        if isinstance(part, tree.Number):
            if part.value not in self._values:
                self._values[part.value] = frame.number(part.value)
            return self._values[part.value]
        if not isinstance(part, tree.Name):
            return None
        if part.text in frame.loop_names:
            return frame.loop_value(part.text)
        if part.text not in self._values:
            if part.text in self.scope.definitions:
                return None
            if not (value := self.scope.find(part.text)):
                raise self.scope.unknown(part, frame.loop_names)
            self._values[part.text] = value
        return self._values[part.text]

    def _each(self, parts: list[Tree], frame: Frame) -> Steps[list[Value]]:
        values = []
        for part in parts:
            values.append((yield part, frame))
        return values

    def _definition(self, name: tree.Name, frame: Frame) -> Steps[Value]:
        if name.text in self.open_definitions:
            opened = list(self.open_definitions)
            circle = " -> ".join([*opened[opened.index(name.text) :], name.text])
            message = f"definitions must not depend on themselves, but these form a circle: {shortened(circle, 300)}"
            raise FormulaError(f"{message}; write one of them without the others", name.position)
        self.open_definitions[name.text] = None
        value = self._values[name.text] = yield self.scope.definitions[name.text], self.root
        self.open_definitions.popitem()
        return value

    def _unary(self, unary: tree.Unary, frame: Frame) -> Steps[Value]:
        return calls.operate_on_one(frame, unary.operator, (yield unary.operand, frame))

    def _power(self, power: tree.Power, frame: Frame) -> Steps[Value]:
        base = yield power.base, frame
        exponent = yield power.exponent, frame
        self.at(power.position)
        return frame.apply("power", base, exponent)

    def _chain(self, chain: tree.Chain, frame: Frame) -> Steps[Value]:
        value = yield chain.first, frame
        for operator, position, operand in chain.links:
            right = yield operand, frame
            self.at(position)
            value = calls.operate(frame, operator, value, right)
        return value

    def _product(self, product: tree.Product, frame: Frame) -> Steps[Value]:
        value = yield product.first, frame
        before, previous = product.first, Link("*", product.position, product.first)
        for link in product.links:
            right = yield link.operand, frame
            if link.operator == tree.JUXTAPOSED:
                name = ambiguity.last_leaf(previous.operand)
                if isinstance(name, tree.Name) and name.called:
                    bracket = ambiguity.first_leaf(link.operand)
                    named = yield name, frame
                    is_defined = name.text in self.scope.definitions and named.node.constant is None
                    ambiguity.check_bracket_after_name(name, named, is_defined, bracket, right)
                ambiguity.check_reach(before, previous, link)
            elif link.operator == tree.CENTRE_DOT:
                ambiguity.check_centre_dot(value, right, link)
            self.at(link.position)
            value = calls.operate(frame, link.operator, value, right)
            before, previous = previous.operand, link
        return value

    def _comparisons(self, chain: tree.Comparisons, frame: Frame) -> Steps[Value]:
        left = yield chain.first, frame
        outcome = None
        for operator, position, operand in chain.links:
            right = yield operand, frame
            self.at(position)
            holds = calls.operate(frame, operator, left, right)
            outcome = calls.operate(frame, "and", outcome, holds) if outcome else holds
            left = right
        assert outcome
        return outcome

    def _conditional(self, choice: tree.Conditional, frame: Frame) -> Steps[Value]:
        condition = yield choice.condition, frame
        if condition.node.constant is None or condition.edges is not None:
            options = yield from self._each([choice.chosen, choice.otherwise], frame)
            self.at(choice.position)
            return frame.apply("where", condition, *options)
        # Each branch is read only for the rows that take it, so `x[i + 1] if i < n - 1 else 0` stays inside x.
        taken = condition.node.constant != 0
        branches = []
        for part, rows in ((choice.chosen, taken), (choice.otherwise, ~taken)):
            branch = self._checked(frame.filtered(rows), choice)
            branches.append((branch, (yield part, branch)))
        return vectors.merged(frame, branches)

    def _index(self, index: tree.Index, frame: Frame) -> Steps[Value]:
        source = yield index.source, frame
        chosen = yield index.index, frame
        self.at(index.position)
        return vectors.index(frame, source, chosen)

    def _slice(self, part: tree.Slice, frame: Frame) -> Steps[Value]:
        source = yield part.source, frame
        bounds = []
        for bound in (part.start, part.stop, part.step):
            bounds.append((yield bound, frame) if bound else None)
        self.at(part.position)
        return vectors.sliced(frame, source, *bounds)

    def _listing(self, listing: tree.Listing, frame: Frame) -> Steps[Value]:
        items = yield from self._each(listing.items, frame)
        self.at(listing.position)
        if len(items) == 1 and items[0].edges is not None:  # [… for …], or square brackets used as round ones
            return items[0]
        return vectors.listed(frame, items)

    def _call(self, call: tree.Call, frame: Frame) -> Steps[Value]:
        _check_argument_count(call)
        only = tree.ungrouped(call.arguments[0]) if len(call.arguments) == 1 else None
        if isinstance(only, tree.Listing) and len(only.items) == 1 and isinstance(only.items[0], tree.Generator):
            if call.function in _NEUTRAL:
                return (yield from self._reduction(call, only.items[0], frame, numbers_only=True))
        elif isinstance(only, tree.Generator) and call.function in _NEUTRAL:
            return (yield from self._reduction(call, only, frame, numbers_only=False))
        arguments = yield from self._each(call.arguments, frame)
        self.at(call.position)
        return calls.call(frame, call.function, arguments)

    def _reduction(self, call: tree.Call, loop: tree.Generator, frame: Frame, numbers_only: bool) -> Steps[Value]:
        inner, kept = yield from self.passes(loop, frame)
        body = yield loop.body, inner
        self.at(call.position)
        if numbers_only:  # NumPy would reduce a list of vectors to one number, and Python to a vector
            body = vectors.single_numbers(inner, body, "each item of a list")
        if kept:
            body = inner.apply("where", kept, body, inner.number(_NEUTRAL[call.function]))
        if call.function != "mean":
            return vectors.reduced_over_passes(frame, inner, call.function, body)
        counted = vectors.collected(frame, inner, kept or inner.number(1))
        frame.check_filled("mean", counted)
        total = vectors.reduced_over_passes(frame, inner, "sum", body)
        return frame.apply("divide", total, frame.reduce("sum", counted))

    def _generator(self, loop: tree.Generator, frame: Frame) -> Steps[Value]:
        inner, kept = yield from self.passes(loop, frame)
        body = yield loop.body, inner
        self.at(loop.position)
        if kept:
            raise Misfit("an `if` may depend on the variables only in sum, prod, min, max or mean; use where(…)")
        return vectors.collected(frame, inner, vectors.single_numbers(inner, body, "each item of a list"))

    def passes(self, loop: tree.Generator, frame: Frame) -> Steps[Passes]:
        """The frame in which a generator's body is read."""
        kept = None
        for clause in loop.clauses:
            outer = frame
            if isinstance(clause, tree.Loop):
                frame = yield from self._loop(clause, frame)
            else:
                condition = calls.truth(frame, vectors.single_numbers(frame, (yield clause, frame), "a loop's `if`"))
                if condition.node.constant is None:
                    kept = frame.in_every_row(calls.operate(frame, "and", kept, condition) if kept else condition)
                    continue
                frame = frame.filtered(condition.node.constant != 0)
            self._checked(frame, loop)
            if kept:
                kept = kept._replace(node=outer.graph.gather(kept.node, frame.parent_rows))
        return Passes(frame, kept)

    def _loop(self, loop: tree.Loop, frame: Frame) -> Steps[Frame]:
        source = tree.ungrouped(loop.source)
        if isinstance(source, tree.Call) and source.function in ("zip", "enumerate"):
            _check_argument_count(source)
            columns = yield from self._each(source.arguments, frame)
            if source.function == "enumerate":
                first = columns[1] if len(columns) > 1 else frame.number(0)
                stop = frame.apply("add", first, calls.call(frame, "len", columns[:1]))
                columns = [vectors.counted(frame, [first, stop], whole_only=True), columns[0]]
        else:
            columns = [(yield source, frame)]
        self.at(source.position)
        if len(columns) != len(loop.names):
            raise Misfit(f"the loop names {len(loop.names)} values, but `{brief(source)}` gives {len(columns)} a pass")
        if any(column.edges is None for column in columns):
            raise Misfit(f"a loop runs over a vector, and `{brief(source)}` is one number; write range(…) to count")
        # As in Python, zip ends with its shortest vector: zip(x, x[1:]).
        extents = [frame.extents(column, frame.count) for column in columns]
        counts = np.minimum.reduce([lengths for _, lengths in extents])
        inner = frame.repeated(counts)
        for name, column, (starts, _) in zip(loop.names, columns, extents, strict=True):
            inner.bind(name.text, frame.graph.gather(column.node, frame.runs(starts, counts)))
        return inner

    def _checked(self, frame: Frame, where: Tree) -> Frame:
        if frame.depth > frame.graph.limits.max_nesting:
            raise too_deep(frame.graph.limits.max_nesting, where.position)
        return frame


def _check_argument_count(call: tree.Call) -> None:
    fewest, most, example = SIGNATURES[call.function]
    count = len(call.arguments)
    if fewest <= count <= most:
        return
    for left, right in zip(call.arguments, call.arguments[1:], strict=False):
        before, after = ambiguity.last_number(left), ambiguity.first_number(right)
        if count > most and before and after and after.position == before.position + len(before.text) + 1:
            raise decimal_comma(shortened(before.text), shortened(after.text), after.position - 1)
    several = f"; for several values, write {call.function}([a, b])" if call.function in (*_NEUTRAL, "norm") else ""
    given = f"{count} argument" + "s" * (count != 1)
    raise FormulaError(
        f"{call.function} is written {example}, but here it has {given}{several * (count > 1)}", call.position
    )
