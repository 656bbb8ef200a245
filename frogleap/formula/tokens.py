"""Text -> tokens. The forms that people type and paste are evened out here, so the grammar stays small."""

import math
import re
import unicodedata
from collections.abc import Container
from dataclasses import dataclass

from lark import Token

from frogleap.formula.tree import CENTRE_DOT, JUXTAPOSED, FormulaError, shortened, two_readings
from frogleap.formula.vocabulary import CONSTANTS, FUNCTION_NAMES, KEYWORDS, function_named, normal_name

# One character for one, so that positions stay those of the original text.
_LOOKALIKES = {"-": "−–—‐‑‒﹣", "*": "×∗✕⨯", "·": "⋅•∙", "/": "÷∕⁄", "^": "ˆ", "|": "∣", "[": "【", "]": "】"}
_INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u2060\u2061\u2062\ufeff\u00ad"
_PLAIN = (
    {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # the full-width forms of ASCII
    | {ord(odd): ord(plain) for plain, odds in _LOOKALIKES.items() for odd in odds}
    | dict.fromkeys(map(ord, _INVISIBLE), ord(" "))
)
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱʲᵏᵗˣʸ"
_FRACTIONS = "¼-¾⅐-⅞"
_NAME = rf"[^\W\d{_RAISED}{_FRACTIONS}₀-₉][^\W{_RAISED}{_FRACTIONS}]*"
_DIGITS = r"[0-9]+(?:_[0-9]{3})*"
_SPACE = r"(?:\s|\\\r?\n|\#[^\n]*)*+"
_TOKEN = re.compile(
    rf"""{_SPACE}(?:
      (?P<number>(?:{_DIGITS}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<library>(?:np|numpy|math|Math|jnp|torch)\.(?:linalg\.)?{_NAME})
    | (?P<name>{_NAME}(?:(?<=_)\{{[0-9]+\}})?|[∑∏∞])
    | (?P<operator>\*\*|//|[<>=!~]=|=[<>]|&&|\.[*/^]|[-+*/%^@<>=&,:·√≤≥≦≧⩽⩾≠])
    | (?P<open>[(\[{{]) | (?P<close>[)\]}}]) | (?P<bar>[|‖])
    | (?P<raised>[{_RAISED}]+) | (?P<fraction>[{_FRACTIONS}]) | (?P<method>\.{_NAME})
    | (?P<end>;?\s*\Z) | (?P<other>.)
    )""",
    re.VERBOSE | re.DOTALL,
)
_CALL = re.compile(r"\s*(?:(?:\^|\*\*)(?P<typed>-?[0-9]+|[({]-?[0-9]+[)}])|(?P<raised>⁻?[⁰¹²³⁴-⁹]+))?\s*(?=[({])")
_NAME_PARTS = re.compile(r"π|[^π₀-₉]+[₀-₉]*|[₀-₉]+")
_HEADING = re.compile(
    rf"{_SPACE}(?:(?P<name>{_NAME})\s*(?:\((?P<named>[^()]*)\)\s*)?:?=(?![=<>])|lambda\s+(?P<bare>[\w\s,]+):)"
)
_SPELLINGS = {
    "SIGN": {"+": "+", "-": "-"},
    "TIMES": {"*": "* .*", "/": "/ ./", "//": "//", "%": "%", "@": "@", CENTRE_DOT: "·"},
    "POWER": {"^": "^ ** .^"},
    "ROOT": {"√": "√"},
    "COMPARE": {"<": "<", ">": ">", "<=": "<= =< ≤ ≦ ⩽", ">=": ">= => ≥ ≧ ⩾", "==": "== =", "!=": "!= ~= ≠"},
    "AND": {"and": "& &&"},
    "COMMA": {",": ","},
    "COLON": {":": ":"},
}
_OPERATORS = {
    spelling: (kind, operator)
    for kind, operators in _SPELLINGS.items()
    for operator, spellings in operators.items()
    for spelling in spellings.split()
}
_SYMBOLS = {"π": "pi", "∞": "inf", "∑": "sum", "Σ": "sum", "∏": "prod", "Π": "prod"}
_CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|", "‖": "‖"}
_OPERAND_ENDS = frozenset({"NUMBER", "NAME", "CALLED_NAME", "_CLOSE"})
_ADVICE = {
    "\\": "write LaTeX in plain notation, such as (a + b)/2 for \\frac{a + b}{2}",
    "$": "leave it out, and write the formula in plain notation",
    "!": "for the factorial of a fixed k, write prod(arange(1, k + 1))",
    "°": "angles are in radians, so write radians(30) for 30°",
    ";": "give one formula, with commas between arguments; named parts go in `definitions`",
    "?": "for a choice, write where(condition, a, b)",
    ".": "write a decimal as 0.5 and a product as a*b",
    "'": "a formula holds numbers, names and operators, but no text",
    '"': "a formula holds numbers, names and operators, but no text",
}


@dataclass(frozen=True)
class Heading:
    """A leading `f(x) =`, `cost =` or `lambda x:`."""

    name: str | None
    parameters: list[str]
    end: int


def plain_text(text: str) -> str:
    return text if text.isascii() else text.translate(_PLAIN)


def find_heading(text: str) -> Heading | None:
    match = _HEADING.match(plain_text(text))
    if not match:
        return None
    parameters = match["named"] or match["bare"] or ""
    names = [normal_name(name.strip()) for name in parameters.split(",")] if parameters else []
    return Heading(match["name"] and normal_name(match["name"]), names, match.end())


@dataclass(slots=True)
class _Bracket:
    text: str
    position: int
    depth: int
    in_call: bool
    holds_list: bool = False
    compares: bool = False
    product_after_bars: int | None = None


class Scanner:
    def __init__(self, text: str, declared: Container[str], max_nesting: int) -> None:
        self._text = plain_text(text)
        self._declared = declared
        self._max_nesting = max_nesting
        self._tokens: list[Token] = []
        self._brackets = [_Bracket("", 0, 0, False)]
        self._depth = 0  # open brackets, and the powers and roots that still wait for their operand
        self._last_kind = ""
        self._last_end = 0
        self._closed_comparison = False

    def scan(self, start: int = 0) -> list[Token]:
        self._scan(self._text, start, 0)
        if len(self._brackets) > 1:
            bracket = self._brackets[-1]
            raise FormulaError(
                f"this `{bracket.text}` is never closed; add `{_CLOSERS[bracket.text]}`", bracket.position
            )
        return self._tokens

    def _scan(self, text: str, cursor: int, offset: int) -> None:
        while True:
            match = _TOKEN.match(text, cursor)
            assert match and match.lastgroup  # `other` and `end` leave nothing unmatched
            kind = match.lastgroup
            if kind == "end":
                return
            cursor = match.end()
            word = match[kind]
            position = offset + cursor - len(word)
            if kind == "operator":
                self._operator(word, position)
            elif kind in ("name", "library", "method"):
                cursor += self._word(kind, word, position, _CALL.match(text, cursor))
            else:
                getattr(self, f"_{kind}")(word, position)
            self._last_end = offset + cursor

    def _add(self, kind: str, text: str, position: int) -> None:
        self._tokens.append(Token(kind, text, position))
        self._last_kind = kind

    def _add_operand(self, kind: str, text: str, position: int) -> None:
        if self._last_kind in _OPERAND_ENDS:
            if "\n" in self._text[self._last_end : position]:
                raise FormulaError("an operator is missing between this line and the one before; add + or *", position)
            if self._last_kind == "_CLOSE" and self._tokens[-1] == "|" and kind != "OPEN_BAR":
                self._brackets[-1].product_after_bars = position
            self._depth = self._brackets[-1].depth
            self._add("TIMES", JUXTAPOSED, position)
        self._add(kind, text, position)

    def _deepen(self, position: int) -> None:
        self._depth += 1
        if self._depth > self._max_nesting:
            raise too_deep(self._max_nesting, position)

    def _operator(self, word: str, position: int) -> None:
        kind, operator = _OPERATORS[word]
        bracket = self._brackets[-1]
        if kind == "ROOT":
            self._add_operand(kind, operator, position)
            self._deepen(position)
            return
        if kind == "POWER":
            self._deepen(position)
        elif self._last_kind in _OPERAND_ENDS:
            self._depth = bracket.depth
        if kind == "COMPARE":
            bracket.compares = True
        elif kind == "COMMA":
            self._check_comma(position)
        elif operator == CENTRE_DOT and bracket.in_call:
            operator = "*"
        self._add(kind, operator, position)

    def _check_comma(self, position: int) -> None:
        """Where no list is expected, a comma between digits is refused here, before it is taken for one."""
        if self._last_kind != "NUMBER" or not self._text[position - 1].isdigit():
            return
        after = re.match(r"[0-9]{1,20}", self._text[position + 1 : position + 21])
        bracket = self._brackets[-1]
        if after and not bracket.holds_list:
            raise decimal_comma(shortened(self._tokens[-1]), after[0], position)

    def _number(self, word: str, position: int) -> None:
        if self._last_kind in _OPERAND_ENDS and "\n" not in self._text[self._last_end : position]:
            raise self._number_after_operand(shortened(word), position)
        if math.isinf(float(word)):
            raise FormulaError(f"`{shortened(word)}` is too large; the largest number is about 1.8e308", position)
        if not word.isdigit():
            digits, letter, exponent = word.partition("E" if "E" in word else "e")
            if exponent and letter + exponent in self._declared:
                raise two_readings(word, f"{digits}*10^{exponent}", f"{digits}*{letter}{exponent}", position)
        elif word == "0" and self._text.startswith("x", position + 1):
            raise two_readings("0x…", "a hexadecimal number (write it in decimal)", "0*x…", position)
        self._add_operand("NUMBER", word, position)

    def _number_after_operand(self, word: str, position: int) -> FormulaError:
        before = "(…)" if self._last_kind == "_CLOSE" else shortened(self._tokens[-1])
        other = f"the one number {before}{word}" if self._last_kind == "NUMBER" else f"{before}^{word}"
        if word.startswith("."):
            return FormulaError(
                f"`{before}{word}` is no number; an operator is missing, or a point is too many", position
            )
        return two_readings(f"{before} {word}", f"{before}*{word}", other, position)

    def _fraction(self, word: str, position: int) -> None:
        fraction = unicodedata.normalize("NFKC", word).replace("⁄", "/")
        if self._last_kind == "NUMBER":
            whole = shortened(self._tokens[-1])
            raise two_readings(whole + word, f"({whole} + {fraction})", f"{whole}*{fraction}", position)
        self._open("(", position)
        for kind, part in zip(("NUMBER", "TIMES", "NUMBER"), fraction.partition("/"), strict=True):
            self._add(kind, part, position)
        self._close(")", position)

    def _word(self, kind: str, word: str, position: int, call: re.Match[str] | None) -> int:
        """Add a name. Returns how many further characters were used, by the power in sin²(x)."""
        name = normal_name(word).rpartition(".")[2].replace("{", "").replace("}", "")
        declared = kind == "name" and name in self._declared
        if not declared:
            if kind == "name" and name in KEYWORDS:
                self._depth = self._brackets[-1].depth
                self._add(name.upper(), name, position)
                return 0
            if kind == "name" and not word.isascii() and len(parts := _NAME_PARTS.findall(word)) > 1:
                for part in parts[:-1]:
                    self._word(kind, part, position, None)
                    position += len(part)
                return self._word(kind, parts[-1], position, call)
            name = _SYMBOLS.get(name, name)
        power = call and (call["typed"] or call["raised"])
        function = FUNCTION_NAMES.get(name) if declared else function_named(name)
        if call and function and not (power and (declared or kind == "method")):
            if kind != "name" and name in ("min", "max", "amin", "amax") and not word.startswith("Math"):
                function = f"np.{function}"
            if kind == "method":
                self._add("METHOD", function, position)
            else:
                self._add_operand("FUNCTION", function, position)
            if power:
                self._add("FUNCTION_POWER", plain_text(normal_name(power)).strip("(){}"), position)
            return call.end() - call.start()
        if kind == "method":
            raise FormulaError(f"`{shortened(word)}` is not known; use a function, as in sum(x) or len(x)", position)
        if kind == "library" and name.lower() in CONSTANTS:
            self._add_operand(
                "NAME", f"math.{name.lower()}" if name.lower() in self._declared else name.lower(), position
            )
        elif kind == "library":
            self._add_operand("CALLED_NAME" if call else "NAME", word, position)
        else:
            self._add_operand("CALLED_NAME" if call and not power else "NAME", name, position)
        return 0

    def _raised(self, word: str, position: int) -> None:
        self._add("OPEN_RAISED", word, position)
        self._push("(", position)
        self._scan(plain_text(normal_name(word)), 0, position)
        self._close(")", position + len(word) - 1)

    def _push(self, word: str, position: int, call: bool = False, holds_list: bool = False) -> None:
        self._deepen(position)
        self._brackets.append(_Bracket(word, position, self._depth, call or self._brackets[-1].in_call, holds_list))

    def _open(self, word: str, position: int) -> None:
        call = self._last_kind in ("FUNCTION", "FUNCTION_POWER", "METHOD")
        holds_list = call or word == "[" or self._last_kind in ("IN", "CALLED_NAME")
        if word == "[" and self._last_kind != "NUMBER":
            self._add("OPEN_SQUARE", word, position)
        else:
            holds_list = holds_list and word != "["
            self._add_operand("OPEN", word, position)
        self._push(word, position, call, holds_list)

    def _close(self, word: str, position: int) -> None:
        bracket = self._brackets.pop()
        if not bracket.text:
            raise FormulaError(f"this `{word}` closes nothing; remove it, or add the opening bracket", position)
        if _CLOSERS[bracket.text] != word:
            raise FormulaError(
                f"`{bracket.text}` is still open, so `{_CLOSERS[bracket.text]}` must come before this `{word}`",
                position,
            )
        if self._last_kind == "COMMA" and bracket.holds_list:
            self._tokens.pop()
        self._depth = bracket.depth - 1
        self._closed_comparison = bracket.compares
        self._add("_CLOSE", word, position)

    def _bar(self, word: str, position: int) -> None:
        bracket = self._brackets[-1]
        if self._last_kind in _OPERAND_ENDS and bracket.text == word:
            self._close(word, position)
        elif self._last_kind == "_CLOSE" and self._closed_comparison:
            self._add("OR", "or", position)
        elif self._last_kind in _OPERAND_ENDS and bracket.product_after_bars is not None:
            raise two_readings("|a|b|c|", "abs(a)*b*abs(c)", "abs(a*abs(b)*c)", bracket.product_after_bars)
        else:
            self._add_operand("OPEN_BAR", word, position)
            self._push(word, position)

    def _other(self, word: str, position: int) -> None:
        shown = f"`{word}`" if word.isprintable() else f"the character U+{ord(word):04X}"
        raise FormulaError(f"{shown} has no meaning here; {_ADVICE.get(word, 'remove it')}", position)


def decimal_comma(before: str, after: str, position: int) -> FormulaError:
    other = f"the number {before}{after}" if len(after) == 3 else f"the two numbers {before}, {after}"
    return two_readings(f"{before},{after}", f"the decimal {before}.{after}", other, position)


def too_deep(max_nesting: int, position: int) -> FormulaError:
    return FormulaError(
        f"the formula is nested more than the limit of {max_nesting} deep (max_nesting); "
        "move inner parts to `definitions`",
        position,
    )
