"""The tokens so far and the brackets that are open. This is where an implicit product gets its sign."""

from dataclasses import dataclass

from frogleap.formula.syntax.lalr import Token
from frogleap.formula.syntax.lexicon import CLOSERS, PLAIN_INDEX
from frogleap.formula.syntax.tree import JUXTAPOSED, FormulaError, too_deep, two_readings

OPERAND_ENDS = frozenset({"NUMBER", "NAME", "CALLED_NAME", "ORDER", "_CLOSE", "TERMS"})


@dataclass(slots=True)
class Bracket:
    text: str
    position: int
    depth: int
    in_call: bool
    function: str | None = None
    holds_list: bool = False
    is_index: bool = False
    compares: bool = False
    is_factor: bool = False  # as on paper, a `[` after it multiplies: [a + 1][b + 1] and x²[a + 1]
    terms_seen_to: int = 0  # how far a search for patterns has looked
    product_after_bars: int | None = None


class TokenList:
    def __init__(self, text: str, max_nesting: int) -> None:
        self.tokens: list[Token] = []
        self.last_kind = ""
        self.last_end = 0
        self.bracket = Bracket("", 0, 0, False)  # the innermost
        self._text = text
        self._max_nesting = max_nesting
        self._outer: list[Bracket] = []
        self._depth = 0  # open brackets, and the powers and roots that still wait for their operand
        self._closed = self.bracket

    @property
    def after_operand(self) -> bool:
        return self.last_kind in OPERAND_ENDS

    def starts_line(self, position: int) -> bool:
        return "\n" in self._text[self.last_end : position]

    def add(self, kind: str, text: str, position: int) -> None:
        token = Token(text)
        token.type = self.last_kind = kind
        token.position = position
        self.tokens.append(token)
        if kind in ("COMMA", "FOR"):
            self.bracket.is_factor = False

    def add_operand(self, kind: str, text: str, position: int) -> None:
        if self.last_kind in OPERAND_ENDS:
            if self.starts_line(position):
                raise FormulaError("an operator is missing between this line and the one before; add + or *", position)
            if self.last_kind == "_CLOSE" and self.tokens[-1] == "|" and kind != "OPEN_BAR":
                self.bracket.product_after_bars = position
            self.end_powers()
            self.add("TIMES", JUXTAPOSED, position)
        self.add(kind, text, position)

    def deepen(self, position: int) -> None:
        self._depth += 1
        if self._depth > self._max_nesting:
            raise too_deep(self._max_nesting, position)

    def end_powers(self) -> None:
        self._depth = self.bracket.depth

    def push(self, word: str, position: int, function: str | None = None, holds_list: bool = False) -> None:
        self.deepen(position)
        self._outer.append(self.bracket)
        is_factor = word == "{" or self.last_kind in ("OPEN_RAISED", "OPEN_SUBSCRIPT")
        in_call = bool(function) or self.bracket.in_call
        self.bracket = Bracket(word, position, self._depth, in_call, function, holds_list, is_factor=is_factor)

    def open(self, word: str, position: int) -> None:
        function = None
        if self.last_kind in ("FUNCTION", "FUNCTION_POWER", "METHOD"):
            function = self.tokens[-2 if self.last_kind == "FUNCTION_POWER" else -1]
        follows_factor = self.last_kind == "_CLOSE" and self._closed.is_factor
        multiplies = self.last_kind == "NUMBER" or (follows_factor and not PLAIN_INDEX.match(self._text, position))
        is_index = self.after_operand and not multiplies
        if word == "[" and not function and not multiplies:
            holds_list = True
            self.add("OPEN_SQUARE", word, position)
        else:
            holds_list = bool(function) or self.last_kind in ("IN", "CALLED_NAME")
            self.add_operand("OPEN", word, position)
        self.push(word, position, function, holds_list)
        self.bracket.is_index = word == "[" and is_index
        self.bracket.is_factor |= word == "[" and not is_index

    def close(self, word: str, position: int, kind: str = "_CLOSE") -> None:
        bracket = self.bracket
        if not self._outer:
            raise FormulaError(f"this `{word}` closes nothing; remove it, or add the opening bracket", position)
        if CLOSERS[bracket.text] != word:
            advice = f"so `{CLOSERS[bracket.text]}` must come before this `{word}`"
            raise FormulaError(f"`{bracket.text}` is still open, {advice}", position)
        if self.last_kind == "COMMA" and bracket.holds_list:
            self.tokens.pop()
        self.bracket = self._outer.pop()
        self._depth = bracket.depth - 1
        self._closed = bracket
        self.add(kind, word, position)

    def bar(self, word: str, position: int) -> None:
        """A `|` closes an absolute value, opens one, or is NumPy's `or`."""
        if self.after_operand and self.bracket.text == word:
            self.close(word, position)
        elif self.last_kind == "_CLOSE" and self._closed.compares:
            self.add("OR", "or", position)
        elif self.after_operand and self.bracket.product_after_bars is not None:
            raise two_readings("|a|b|c|", "abs(a)*b*abs(c)", "abs(a*abs(b)*c)", self.bracket.product_after_bars)
        else:
            self.add_operand("OPEN_BAR", word, position)
            self.push(word, position)

    def finished(self) -> list[Token]:
        if self._outer:
            text, position = self.bracket.text, self.bracket.position
            advice = "; for a choice of conditions, write `or`" if text == "|" and self.bracket.compares else ""
            raise FormulaError(f"this `{text}` is never closed; add `{CLOSERS[text]}`{advice}", position)
        return self.tokens
