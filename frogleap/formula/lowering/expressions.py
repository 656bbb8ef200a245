"""Tree -> graph."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from frogleap.formula.lowering import ambiguity, calls, loops, vectors
from frogleap.formula.lowering.frames import Frame, Misfit, Value
from frogleap.formula.lowering.scope import Scope
from frogleap.formula.lowering.steps import Steps, Walk, each
from frogleap.formula.syntax import tree
from frogleap.formula.syntax.parser import parse
from frogleap.formula.syntax.tree import FormulaError, Link, Tree, shortened
from frogleap.formula.syntax.vocabulary import DERIVED
from frogleap.limits import DEFAULT_LIMITS


class Lowering(Walk):
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.root = Frame(scope.graph)
        # The definitions being read, outermost first. After an error, the last is the one that holds it.
        self.open_definitions: dict[str, None] = {}
        self._values: dict[str | float, Value] = {}
        self._methods: dict[type, Callable[[Any, Frame], Steps[Value]]] = {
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
            tree.Generator: partial(loops.listed, self),
        }

    def value(self, formula: Tree) -> Value:
        return self.finish(each([formula], self.root))[0]

    def start(self, part: Tree, frame: Frame) -> Value | Steps[Value]:
        if isinstance(part, tree.Number):
            if part.value not in self._values:
                self._values[part.value] = frame.number(part.value)
            return self._values[part.value]
        if not isinstance(part, tree.Name):
            return self._methods[type(part)](part, frame)
        if part.text in frame.loop_names:
            return frame.loop_value(part.text)
        if part.text not in self._values:
            if part.text in self.scope.definitions:
                return self._definition(part)
            if not (value := self.scope.find(part.text)):
                raise self.scope.unknown(part, frame.loop_names)
            self._values[part.text] = value
        return self._values[part.text]

    def _definition(self, name: tree.Name) -> Steps[Value]:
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
            options = yield from each([choice.chosen, choice.otherwise], frame)
            self.at(choice.position)
            return frame.apply("where", condition, *options)
        # Each branch is read only for the rows that take it, so `x[i + 1] if i < n - 1 else 0` stays inside x.
        taken = condition.node.constant != 0
        branches = []
        for part, rows in ((choice.chosen, taken), (choice.otherwise, ~taken)):
            branch = loops.check_depth(frame.filtered(rows), choice)
            branches.append((branch, (yield part, branch)))
        return vectors.merged(frame, branches)

    def _index(self, index: tree.Index, frame: Frame) -> Steps[Value]:
        source = yield index.source, frame
        chosen = yield index.index, frame
        self.at(index.position)
        if index.is_subscript:
            self.scope.check_subscripts(source, chosen, uses_n="n" in self._values)
            chosen = frame.apply("subtract", chosen, frame.number(1))
        return vectors.index(frame, source, chosen)

    def _slice(self, part: tree.Slice, frame: Frame) -> Steps[Value]:
        source = yield part.source, frame
        bounds = []
        for bound in (part.start, part.stop, part.step):
            bounds.append((yield bound, frame) if bound else None)
        self.at(part.position)
        return vectors.sliced(frame, source, *bounds)

    def _listing(self, listing: tree.Listing, frame: Frame) -> Steps[Value]:
        items = yield from each(listing.items, frame)
        self.at(listing.position)
        if len(items) == 1 and items[0].edges is not None:  # [… for …], or square brackets used as round ones
            return items[0]
        return vectors.listed(frame, items)

    def _call(self, call: tree.Call, frame: Frame) -> Steps[Value]:
        calls.check_argument_count(call)
        only = tree.ungrouped(call.arguments[0]) if len(call.arguments) == 1 else None
        if isinstance(only, tree.Listing) and len(only.items) == 1 and isinstance(only.items[0], tree.Generator):
            if call.function in loops.NEUTRAL:
                return (yield from loops.reduction(self, call, only.items[0], frame, numbers_only=True))
        elif isinstance(only, tree.Generator) and call.function in loops.NEUTRAL:
            return (yield from loops.reduction(self, call, only, frame, numbers_only=False))
        arguments = yield from each(call.arguments, frame)
        self.at(call.position)
        if call.function in DERIVED:
            return _derived(call.function, arguments[0], frame)
        return calls.call(frame, call.function, arguments)


@cache
def _derivation(function: str) -> Tree:
    return parse(DERIVED[function], {"a"}, DEFAULT_LIMITS.max_nesting).tree


def _derived(function: str, argument: Value, frame: Frame) -> Value:
    lowering = Lowering(Scope(frame.graph, frame.graph.variables))
    lowering._values["a"] = Value(argument.node)  # elementwise, so the argument's rows and edges don't matter
    try:
        return argument._replace(node=lowering.value(_derivation(function)).node, boolean=False)
    except FormulaError as error:  # past a limit; its position is not one in the user's text
        raise Misfit(error.message) from None
