"""Tree -> graph."""

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from frogleap.formula.lowering import ambiguity, calls, indexing, long_sums, loops, matrices, sparse, vectors
from frogleap.formula.lowering.frames import Frame, Misfit, Value
from frogleap.formula.lowering.indexing import Entry, Pick, Span
from frogleap.formula.lowering.scope import Scope
from frogleap.formula.lowering.sparse import Sparse
from frogleap.formula.lowering.steps import Steps, each
from frogleap.formula.syntax import tree
from frogleap.formula.syntax.parser import parse
from frogleap.formula.syntax.tree import FormulaError, Link, Tree, shortened
from frogleap.formula.syntax.vocabulary import DERIVED, JOINING
from frogleap.limits import DEFAULT_LIMITS

_TAKING_SPARSE = ("sum", "len", "shape", "transpose", "dot", "matmul")


class Lowering(long_sums.Reader):
    def __init__(self, scope: Scope) -> None:
        super().__init__()
        self.scope = scope
        self._has_sparse = any(hasattr(datum, "tocoo") for datum in scope.data.values())
        self.root = Frame(scope.graph)
        # The definitions being read, outermost first. After an error, the last is the one that holds it.
        self.open_definitions = {}
        self.columns = {}
        self._values: dict[str | float, Value | Sparse] = {}
        self._methods: dict[type, Callable[[Any, Frame], Steps[Value | Sparse]]] = {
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
            tree.Listing: self._listing,
            tree.Generator: partial(loops.listed, self),
        }

    def value(self, formula: Tree) -> Value:
        return self.finish(each([formula], self.root))[0]

    def start(self, part: Tree, frame: Frame) -> Value | Sparse | Steps[Value | Sparse]:
        if part in self.columns:
            return self.columns[part]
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

    def _definition(self, name: tree.Name) -> Steps[Value | Sparse]:
        if name.text in self.open_definitions:
            opened = list(self.open_definitions)
            circle = " -> ".join([*opened[opened.index(name.text) :], name.text])
            message = f"definitions must not depend on themselves, but these form a circle: {shortened(circle, 300)}"
            raise FormulaError(f"{message}; write one of them without the others", name.position)
        self.open_definitions[name.text] = None
        value: Value | Sparse = yield self.as_stored(self.scope.definitions[name.text]), self.root
        self._values[name.text] = value
        self.open_definitions.popitem()
        return value

    def _unary(self, unary: tree.Unary, frame: Frame) -> Steps[Value | Sparse]:
        value = yield (
            self.as_stored(unary.operand) if self._has_sparse and unary.operator == "-" else unary.operand,
            frame,
        )
        if isinstance(value, Sparse):
            return value._replace(node=frame.graph.apply("negative", value.node))
        return calls.operate_on_one(frame, unary.operator, value)

    def _power(self, power: tree.Power, frame: Frame) -> Steps[Value]:
        base = yield power.base, frame
        exponent = yield power.exponent, frame
        self.at(power.position)
        return frame.apply("power", base, exponent)

    def _chain(self, chain: tree.Chain, frame: Frame) -> Steps[Value]:
        value = yield chain.first, frame
        return (yield from self._links(value, chain.links, frame))

    def _links(self, value: Value, links: list[Link], frame: Frame) -> Steps[Value]:
        for operator, position, operand in links:
            if isinstance(operand, tree.Terms):
                total = long_sums.added(self, frame, value, operand)
                value = total or (yield from self._links(value, operand.links(), frame))
                continue
            right = yield operand, frame
            self.at(position)
            value = calls.operate(frame, operator, value, right)
        return value

    def _product(self, product: tree.Product, frame: Frame) -> Steps[Value | Sparse]:
        if self._has_sparse and all(link.operator != tree.CENTRE_DOT for link in product.links):
            for operand in (product.first, *(link.operand for link in product.links)):
                self.as_stored(operand)
        value: Any = yield product.first, frame
        before, previous = product.first, Link("*", product.position, product.first)
        for link in product.links:
            right = yield link.operand, frame
            if link.operator == tree.JUXTAPOSED:
                name = ambiguity.last_leaf(previous.operand)
                if isinstance(name, tree.Name) and name.called:
                    bracket = ambiguity.first_leaf(link.operand)
                    named = yield name, frame
                    is_defined = name.text in self.scope.definitions and named.node.constant is None
                    named, factor = sparse.dense(frame, named), sparse.dense(frame, right)
                    ambiguity.check_bracket_after_name(name, named, is_defined, bracket, factor)
                ambiguity.check_reach(before, previous, link)
            elif link.operator == tree.CENTRE_DOT:
                ambiguity.check_centre_dot(value, right, link)
            self.at(link.position)
            value = (_operated if self._has_sparse else calls.operate)(frame, link.operator, value, right)
            before, previous = previous.operand, link
        return value  # type: ignore[no-any-return]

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

    def _index(self, index: tree.Index, frame: Frame) -> Steps[Value | Sparse]:
        brackets = [index]
        while isinstance(inner := tree.ungrouped(brackets[-1].source), tree.Index):
            brackets.append(inner)
        source = yield self.as_stored(inner) if self._has_sparse else inner, frame
        waiting: list[Entry] = []
        for pair in reversed(brackets):
            position = self._position
            entries = yield from self._entries(pair, frame, source)
            if (
                waiting
                and source.ndim > 1
                and not pair.is_subscript
                and (both := indexing.joined(frame, waiting, entries))
            ):
                entries = both
            elif waiting:
                self.at(position)
                source = self._indexed(frame, source, waiting)
            self.at(pair.position)
            if pair.is_subscript:
                source = sparse.dense(frame, source)
                for subscript in indexing.values_in(entries):
                    self.scope.check_subscripts(source, subscript, uses_n="n" in self._values)
                entries = [Pick(frame.apply("subtract", each, frame.number(1))) for each in indexing.values_in(entries)]
            waiting = entries
        return self._indexed(frame, source, waiting)

    def _entries(self, index: tree.Index, frame: Frame, source: Value | Sparse) -> Steps[list[Entry]]:
        only = index.entries[0] if len(index.entries) == 1 else None
        if isinstance(only, tree.Call) and only.function == "ix_":
            calls.check_argument_count(only)
            return indexing.crossing(frame, (yield from each(only.arguments, frame)))
        if isinstance(only, tree.Listing) and only.is_tuple and source.ndim > 1:
            raise tree.two_readings("A[(i, j)]", "the element A[i, j]", "the rows A[[i, j]]", only.position)
        entries: list[Entry] = []
        for entry in index.entries:
            if isinstance(entry, tree.Span):
                bounds = []
                for bound in entry:
                    bounds.append((yield bound, frame) if bound else None)
                entries.append(Span(*bounds))
            else:
                entries.append(entry if isinstance(entry, str) else Pick((yield entry, frame)))
        return entries

    def _indexed(self, frame: Frame, source: Value | Sparse, entries: list[Entry]) -> Value | Sparse:
        if isinstance(source, Sparse) and (result := sparse.indexed(frame, source, entries)):
            return result
        return indexing.indexed(frame, sparse.dense(frame, source), entries, self.scope.ranges)

    def _listing(self, listing: tree.Listing, frame: Frame) -> Steps[Value]:
        items = yield from each(listing.items, frame)
        self.at(listing.position)
        if len(items) == 1 and items[0].edges is not None:  # [… for …], or square brackets used as round ones
            return items[0]
        if all(vectors.are_numbers(frame, item) for item in items):
            return vectors.listed(frame, items)
        return matrices.stacked(frame, items)

    def _call(self, call: tree.Call, frame: Frame) -> Steps[Value | Sparse]:
        calls.check_argument_count(call)
        only = tree.ungrouped(call.arguments[0]) if len(call.arguments) == 1 else None
        if call.function in loops.NEUTRAL and calls.is_idle(call.options):
            if isinstance(only, tree.Listing) and len(only.items) == 1 and isinstance(only.items[0], tree.Generator):
                return (yield from loops.reduction(self, call, only.items[0], frame, in_list=True))
            if isinstance(only, tree.Generator):
                return (yield from loops.reduction(self, call, only, frame, in_list=False))
        if call.function in JOINING:
            if not isinstance(only, tree.Listing) or isinstance(only.items[0], tree.Generator):
                raise Misfit(f"{call.function} takes a list of its parts, as in {call.function}([a, b])")
            parts = yield from each(only.items, frame)
            self.at(call.position)
            return calls.joined(frame, call.function, parts, call.options)
        takes_sparse = self._has_sparse and call.function in _TAKING_SPARSE
        arguments = yield from each([*map(self.as_stored, call.arguments)] if takes_sparse else call.arguments, frame)
        self.at(call.position)
        if takes_sparse and any(isinstance(argument, Sparse) for argument in arguments):
            if result := _call_on_sparse(frame, call, *arguments):
                return result
            arguments = [sparse.dense(frame, argument) for argument in arguments]
        if call.function in DERIVED and calls.is_idle(call.options):
            return _derived(call.function, arguments[0], frame)
        return calls.call(frame, call.function, arguments, call.options)


def _operated(frame: Frame, operator: str, left: Value | Sparse, right: Value | Sparse) -> Value | Sparse:
    has_sparse = isinstance(left, Sparse) or isinstance(right, Sparse)
    result = has_sparse and sparse.operated(frame, "*" if operator == tree.JUXTAPOSED else operator, left, right)
    return result or calls.operate(frame, operator, sparse.dense(frame, left), sparse.dense(frame, right))


def _call_on_sparse(frame: Frame, call: tree.Call, first: Any, *others: Any) -> Value | Sparse | None:
    if call.function == "sum" and "keepdims" not in call.options:
        return sparse.summed(frame, first, call.options.get("axis"))
    if call.options:
        return None
    if call.function == "len":
        return Value(frame.graph.constant(first.dims[0]), None, first.varies)
    if call.function == "shape":
        return matrices.shape_of(frame, first.dims, first.varies)
    return sparse.transposed(first) if call.function == "transpose" else sparse.operated(frame, "@", first, *others)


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
