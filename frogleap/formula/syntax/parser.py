"""Tokens -> tree, by Lark's LALR parser. It uses no recursion, however long or deep the formula is."""

from ast import literal_eval
from collections.abc import Callable, Container
from dataclasses import dataclass
from functools import cache, partial
from importlib.resources import files
from typing import Any

from frogleap.formula.syntax import tree
from frogleap.formula.syntax.headings import check_opening
from frogleap.formula.syntax.lalr import Parser, Token, UnexpectedToken, new_token
from frogleap.formula.syntax.pasted import plain_text
from frogleap.formula.syntax.patterns import patterns_of
from frogleap.formula.syntax.spreadsheet import check_same_in_spreadsheets
from frogleap.formula.syntax.tokens import Scanner
from frogleap.formula.syntax.tree import FormulaError, Tree, shortened, two_readings
from frogleap.formula.syntax.vocabulary import NUMPY_EXTREMES, function_named


@dataclass(frozen=True)
class Formula:
    tree: Tree
    names: frozenset[str]  # every name that it uses and that no `for` of its own introduces


def parse(
    text: str,
    declared: Container[str],
    max_nesting: int,
    start: int = 0,
    from_spreadsheet: bool = False,
    with_patterns: bool = False,
) -> Formula:
    """`with_patterns` lets the tree of a long sum hold Terms."""
    text = plain_text(text)
    check_opening(text, start, declared)
    names: set[str] = set()
    found: list[tree.Terms] = []

    def parse_term(depth: int, term: str) -> Tree:
        formula = parse(term, declared, max_nesting - depth)
        names.update(formula.names)
        return formula.tree

    def take_terms(position: int, terms: list[str], depth: int) -> bool:
        if not (patterns := patterns_of(terms, declared, partial(parse_term, depth))):
            return False
        for pattern in patterns:
            names.update(*(column for leaf, column in pattern.columns.items() if isinstance(leaf, tree.Name)))
        found.append(tree.Terms(position, patterns, partial(_links, terms, position, declared, max_nesting)))
        return True

    scanner = Scanner(text, declared, max_nesting, take_terms if with_patterns and not from_spreadsheet else None)
    tokens = scanner.scan(start)
    if from_spreadsheet:
        check_same_in_spreadsheets(tokens, text)
    if not tokens:
        raise FormulaError("the formula is empty; write one such as sum(x^2)", start)
    for token, terms in zip([token for token in tokens if token.type == "TERMS"] if found else (), found, strict=True):
        token.terms = terms
    tokens.append(new_token("$END", "", len(text)))
    try:
        parsed = _parser().parse(tokens)
    except UnexpectedToken as error:
        raise _misplaced(
            tokens[error.index], tokens[error.index - 1] if error.index else None, error.expected
        ) from None
    return Formula(parsed, _free_names(tokens, names))


def _links(terms: list[str], position: int, declared: Container[str], max_nesting: int) -> list[tree.Link]:
    """The terms as they stand in the text, between two zeros."""
    chain = parse("0".rjust(position) + "".join(terms) + "+0", declared, max_nesting).tree
    assert isinstance(chain, tree.Sum)
    return chain.links[:-1]


def _free_names(tokens: list[Token], used: set[str]) -> frozenset[str]:
    introduced: set[str] = set()
    names = used
    for token in tokens:
        if token.type in ("NAME", "CALLED_NAME"):
            names.add(str(token))
        elif token.type in ("FOR", "IN"):
            names = introduced if token.type == "FOR" else used
    return frozenset(used - introduced)


def _misplaced(token: Token, previous: Token | None, expected: set[str]) -> FormulaError:
    word = f"`{shortened(token.strip() or '*')}`"
    if "NUMBER" in expected:
        if previous is None:
            return FormulaError(f"a formula cannot start with {word}; put a number or a name before it", token.position)
        advice = "for a percentage, write 0.05 or 5/100" if previous == "%" else "add one, or remove the operator"
        if previous.type.startswith("OPEN") or previous.type == "COMMA":
            advice = "add one"
        place = (previous if token.type == "$END" else token).position
        return FormulaError(f"a number, a name or a bracket must follow `{previous}`; {advice}", place)
    if token.type == "COMMA":
        advice = (
            "commas only separate a function's arguments or a list's items; write a decimal as 1.5, and each "
            "constraint by itself"
        )
    elif token.type == "COLON":
        advice = "a colon only belongs in a slice such as x[1:], which counts from 0; for 1:n, write arange(1, n + 1)"
    elif "ELSE" in expected and "FOR" not in expected:
        advice = "a choice is written `a if condition else b`"
    elif token.type == "IN" and "FOR" in expected:
        advice = "for a range, write 0 <= a <= 1"
    elif token.type in ("IN", "FOR") or expected & {"IN", "NAME"}:
        advice = "a loop is written sum(x[i] for i in range(n))"
    else:
        advice = "check the operators and brackets before it"
    found = "the formula ends too early" if token.type == "$END" else f"{word} cannot stand here"
    return FormulaError(f"{found}; {advice}", token.position)


def _extending(kind: type[tree.Chain]) -> Callable[..., Tree]:
    def extend(_: object, left: Tree, operator: Token, right: Tree) -> Tree:
        chain = left if isinstance(left, kind) else kind(left.position, left)
        chain.links.append(tree.Link(str(operator), operator.position, right))
        return chain

    return extend


def _without_bare_generator(items: list[Tree]) -> list[Tree]:
    for item in items:
        if len(items) > 1 and isinstance(item, tree.Generator):
            raise FormulaError("beside other items, a `for` needs brackets that show what it repeats", item.position)
    return items


def _enclosed(part: Tree) -> Tree:
    return tree.Group(part.position, part) if isinstance(part, tree.Chain) else part


def _option(token: Token) -> tuple[str, Any]:
    name, _, value = token.partition("=")
    return name, literal_eval(value)


def _numpy_extreme(function: Token, arguments: list[Tree], options: tree.Options) -> Tree:
    name = NUMPY_EXTREMES[str(function)]
    if len(arguments) > 1:
        first, second = f"{name}(a), as in NumPy, where b is an axis", f"{name}imum(a, b), element by element"
        raise two_readings(f"{function}(a, b)", first, second, function.position)
    return tree.Call(function.position, name, arguments, options)


class _Builder:
    """One method for each alias in grammar.lark."""

    add = _extending(tree.Sum)
    multiply = _extending(tree.Product)
    compare = _extending(tree.Comparisons)
    both = _extending(tree.Conjunction)
    either = _extending(tree.Disjunction)

    def add_terms(self, left: Tree, token: Token) -> Tree:
        return self.add(left, new_token("SIGN", "+", token.position), token.terms)

    def first(self, item: Any) -> list[Any]:
        return [item]

    def more(self, items: list[Any], _: Token | None, item: Any) -> list[Any]:
        items.append(item)
        return items

    def more_loops(self, clauses: list[Any], loop: tree.Loop) -> list[Any]:
        clauses.append(loop)
        return clauses

    def loop(self, _for: Token, names: list[Token], _in: Token, source: Tree) -> tree.Loop:
        return tree.Loop([tree.Name(name.position, str(name)) for name in names], source)

    def bracketed_loop(self, _for: Token, _open: Token, names: list[Token], _in: Token, source: Tree) -> tree.Loop:
        return tree.Loop([tree.Name(name.position, str(name)) for name in names], source)

    def generator(self, body: Tree, clauses: list[tree.Loop | Tree]) -> Tree:
        return tree.Generator(body.position, body, clauses)

    def conditional(self, chosen: Tree, keyword: Token, condition: Tree, _else: Token, otherwise: Tree) -> Tree:
        return tree.Conditional(keyword.position, chosen, condition, otherwise)

    def unary(self, operator: Token, operand: Tree) -> Tree:
        return tree.Unary(operator.position, str(operator), operand)

    def power(self, base: Tree, operator: Token, exponent: Tree) -> Tree:
        return tree.Power(operator.position, base, exponent)

    def raised(self, base: Tree, opening: Token, exponent: Tree) -> Tree:
        return tree.Power(opening.position, base, exponent, raised=True)

    def number(self, token: Token) -> Tree:
        return tree.Number(token.position, str(token), float(token))

    def name(self, token: Token) -> Tree:
        return tree.Name(token.position, str(token))

    def called_name(self, token: Token) -> Tree:
        return tree.Name(token.position, str(token), called=True)

    def group(self, opening: Token, items: list[Tree]) -> Tree:
        if len(items) == 1:
            return tree.Group(opening.position, items[0])
        return tree.Listing(opening.position, _without_bare_generator(items), is_tuple=True)

    def listing(self, opening: Token, items: list[Tree]) -> Tree:
        return tree.Listing(opening.position, _without_bare_generator(items))

    def bars(self, opening: Token, inner: Tree, order: Token | None) -> Tree:
        function, arguments = "abs" if opening == "|" and not order else "norm", [inner]
        # Doubled bars are a norm: nobody takes the absolute value twice.
        if isinstance(inner, tree.Call) and inner.function == "abs" and inner.position == opening.position + 1:
            function, arguments = "norm", inner.arguments
        if order:
            arguments.append(self.number(order))
        return tree.Call(opening.position, function, arguments)

    def quotient(self, command: Token, _open: Token, above: Tree, between: Token, _below: Token, below: Tree) -> Tree:
        if between != tree.JUXTAPOSED:
            raise FormulaError("a fraction is written \\frac{a}{b}; remove this operator", between.position)
        divided = tree.Product(command.position, _enclosed(above), [tree.Link("/", command.position, _enclosed(below))])
        return tree.Group(command.position, divided)

    def series(self, sign: Token, _for: Token, name: Token, _in: Token, *parts: Any) -> Tree:
        first, _, last, body = parts
        stop = tree.Sum(last.position, last, [tree.Link("+", last.position, tree.Number(last.position, "1", 1))])
        loop = tree.Loop([tree.Name(name.position, str(name))], tree.Call(sign.position, "range", [first, stop]))
        return tree.Call(sign.position, str(sign), [tree.Generator(sign.position, body, [loop])])

    def arguments(self, _open: Token, items: list[Any] | None) -> list[Any]:
        return items or []

    def call(self, function: Token, given: list[Any]) -> Tree:
        arguments = _without_bare_generator([item for item in given if isinstance(item, Tree)])
        options = dict(_option(item) for item in given if not isinstance(item, Tree))
        if str(function) in NUMPY_EXTREMES:
            return _numpy_extreme(function, arguments, options)
        return tree.Call(function.position, str(function), arguments, options)

    def method(self, source: Tree, function: Token, arguments: list[Any]) -> Tree:
        return self.call(function, [source, *arguments])

    def power_of_call(self, function: Token, power: Token, arguments: list[Tree]) -> Tree:
        if power.startswith("-"):
            inverse = f"a{function}(…)" if function_named(f"a{function}") else "the inverse function"
            exponent = shortened(power)
            raise two_readings(f"{function}^{exponent}(…)", inverse, f"{function}(…)^{exponent}", function.position)
        exponent_tree = tree.Number(power.position, str(power), float(power))
        return tree.Power(function.position, self.call(function, arguments), exponent_tree, True)

    def index(self, source: Tree, opening: Token, entries: list[Any]) -> Tree:
        return tree.Index(opening.position, source, entries)

    def subscript(self, source: Tree, opening: Token, entries: list[Any]) -> Tree:
        return tree.Index(opening.position, source, entries, is_subscript=True)

    def span(self, start: Tree | None, _: Token, stop: Tree | None, *rest: Any) -> tree.Span:
        return tree.Span(start, stop, rest[-1])

    def axis_mark(self, token: Token) -> str:
        return tree.NEW_AXIS if token == tree.NEW_AXIS else tree.OTHER_AXES


@cache
def _parser() -> Parser:
    grammar = files(__package__).joinpath("grammar.lark").read_text(encoding="utf-8")
    return Parser(grammar, _Builder())
