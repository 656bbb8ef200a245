"""Runs Lark's LALR table. Lark's own loop takes four times as long, which a long formula notices."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from lark import Lark
from lark.parsers.lalr_analysis import Shift


class Token(str):
    """Its text is the string itself."""

    __slots__ = ("position", "terms", "type")
    type: str
    position: int
    terms: Any  # the tree of a token of the type TERMS


def new_token(kind: str, text: str, position: int) -> Token:
    token = Token(text)
    token.type, token.position = kind, position
    return token


class UnexpectedToken(ValueError):
    def __init__(self, index: int, expected: set[str]) -> None:
        super().__init__(index, expected)
        self.index, self.expected = index, expected


class _Reduction(NamedTuple):
    size: int
    origin: str
    build: Callable[..., Any] | None  # None: the rule only passes its one part on


class Parser:
    """`builder` has a method for each alias of the grammar, which is given the parts of its rule."""

    def __init__(self, grammar: str, builder: Any) -> None:
        table = Lark(grammar, parser="lalr", lexer="basic").parse_interactive("").parser_state.parse_conf
        self._start, self._end = table.start_state, table.end_state
        rules = {rule for row in table.states.values() for action, rule in row.values() if action is not Shift}
        reductions = {rule: _reduction(rule, builder) for rule in rules}
        self._rows: dict[int, dict[str, Any]] = {
            state: {str(symbol): to if action is Shift else reductions[to] for symbol, (action, to) in row.items()}
            for state, row in table.states.items()
        }

    def parse(self, tokens: Sequence[Token]) -> Any:
        """The last token is of the type `$END`."""
        rows, end = self._rows, self._end
        state = self._start
        states: list[int] = []  # those under the present one
        values: list[Any] = []
        for index, token in enumerate(tokens):
            kind = token.type
            while type(action := rows[state].get(kind)) is not int:
                if action is None:
                    raise UnexpectedToken(index, {symbol for symbol in rows[state] if symbol.isupper()})
                size, origin, build = action
                if build:
                    values[-size:] = (build(*values[-size:]),)
                    del states[len(values) :]
                state = rows[states[-1]][origin]
                if state == end:
                    return values[0]
            states.append(state)
            values.append(token)
            state = action
        raise AssertionError("the tokens have no end")


def _reduction(rule: Any, builder: Any) -> _Reduction:
    size, origin = len(rule.expansion), str(rule.origin.name)
    method = getattr(builder, rule.alias or origin, None)
    if method is None or (rule.options.expand1 and not rule.alias and size == 1):
        return _Reduction(size, origin, None)
    # As in Lark, a token named with a leading _ is left out, and a [part] that is absent is None.
    parts = iter(enumerate(rule.expansion))
    places = [None if is_absent else next(parts) for is_absent in rule.options.empty_indices or [False] * size]
    kept = [place and place[0] for place in places if not (place and place[1].name.startswith("_"))]
    if kept == list(range(size)):
        return _Reduction(size, origin, method)
    return _Reduction(size, origin, lambda *given: method(*[None if k is None else given[k] for k in kept]))
