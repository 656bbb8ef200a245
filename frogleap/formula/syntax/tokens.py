"""Text -> tokens. The many ways to write one thing end here, so the grammar stays small."""

import math
import re
from collections.abc import Callable, Container

from frogleap.formula.syntax import advice, lexicon, patterns
from frogleap.formula.syntax.brackets import TokenList
from frogleap.formula.syntax.lalr import Token
from frogleap.formula.syntax.latex import SPELLED_GREEK
from frogleap.formula.syntax.pasted import without_lookalikes
from frogleap.formula.syntax.tree import (
    CENTRE_DOT,
    NEW_AXIS,
    OTHER_AXES,
    FormulaError,
    decimal_comma,
    shortened,
    two_readings,
)
from frogleap.formula.syntax.vocabulary import (
    CONSTANTS,
    FUNCTION_NAMES,
    KEYWORDS,
    YIELDING,
    function_named,
    needs_brackets,
    normal_name,
)

_NOT_ALWAYS_VALUES = KEYWORDS | {"None", "newaxis"}
# Is offered a long sum's position, terms and depth. If it takes them, they become one token.
TakeTerms = Callable[[int, list[str], int], bool]


class Scanner:
    """Has a method for each group of `lexicon.TOKEN`. One that reads on past its word moves `_cursor`."""

    def __init__(
        self, plain: str, declared: Container[str], max_nesting: int, take_terms: TakeTerms | None = None
    ) -> None:
        self._text = plain
        self._declared = declared
        loops = lexicon.LOOP_NAMES.findall(plain) if "for" in plain else ()
        self._loop_names = set(re.findall(r"\w+", normal_name(" ".join(loops)))) - KEYWORDS if loops else set()
        self._take_terms = take_terms if len(plain) > 2 * patterns.FEWEST_TERMS and not loops else None
        self._plain_names: set[str] = set()  # have been values, so they are again unless a bracket follows
        self._out = TokenList(plain, max_nesting)
        self._source, self._cursor = plain, 0

    def scan(self, start: int = 0) -> list[Token]:
        self._scan(self._text, start, 0)
        return self._out.finished()

    def _scan(self, source: str, start: int, offset: int) -> None:
        outer = self._source, self._cursor
        self._source, self._cursor = source, start
        while (match := lexicon.TOKEN.match(source, self._cursor)) and (kind := match.lastgroup or "") != "end":
            self._cursor = match.end()
            _METHODS[kind](self, match[kind], offset + match.start(kind))
            self._out.last_end = offset + self._cursor
        self._source, self._cursor = outer

    def _scan_part(self, part: str, position: int) -> None:
        """A superscript, a subscript or a limit, as if it stood on the line."""
        self._scan(without_lookalikes(normal_name(part)), 0, position)

    def _scan_enclosed(self, kind: str, part: str, position: int) -> None:
        self._out.add(kind, part, position)
        self._out.push("(", position)
        self._scan_part(part, position)
        self._out.close(")", position + len(part) - 1)

    def _operator(self, word: str, position: int) -> None:
        kind, operator = lexicon.OPERATORS[word]
        out = self._out
        if kind == "ROOT":
            out.add_operand(kind, operator, position)
            out.deepen(position)
            return
        if kind == "POWER":
            out.deepen(position)
        elif out.after_operand:
            out.end_powers()
            if kind == "SIGN" and self._take_terms and position >= out.bracket.terms_seen_to and self._terms(position):
                return
        if kind == "COMPARE":
            out.bracket.compares = True
        elif kind == "COMMA":
            self._check_comma(position)
        elif operator == CENTRE_DOT and out.bracket.in_call:
            operator = "*"
        out.add(kind, operator, position)

    def _terms(self, position: int) -> bool:
        """Adds the long sum that goes on from this sign, if that is what this is."""
        bracket = self._out.bracket
        if self._source is not self._text or not self._take_terms:
            return False
        terms = patterns.terms_at(self._text, position)
        bracket.terms_seen_to = position + sum(map(len, terms))
        if len(terms) < patterns.FEWEST_TERMS or not self._take_terms(position, terms, bracket.depth):
            return False
        self._out.add("TERMS", "+", position)
        self._cursor = bracket.terms_seen_to
        return True

    def _check_comma(self, position: int) -> None:
        bracket = self._out.bracket
        if (bracket.function, bracket.text) == ("log", "["):
            raise two_readings("Log[a, b]", "log(b, a), as in Mathematica", "log(a, b)", position)
        # Where no list is expected, a comma between digits is refused before it is taken for one.
        after = re.match("[0-9],([0-9]+)", self._text[position - 1 : position + 21])
        if after and self._out.last_kind == "NUMBER" and not bracket.holds_list:
            raise decimal_comma(shortened(self._out.tokens[-1]), after[1], position)

    def _number(self, word: str, position: int) -> None:
        if self._out.after_operand and not self._out.starts_line(position):
            raise self._number_after_operand(shortened(word), position)
        if math.isinf(float(word)):
            raise FormulaError(f"`{shortened(word)}` is too large; the largest number is about 1.8e308", position)
        if not word.isdigit():
            digits, letter, exponent = word.partition("E" if "E" in word else "e")
            if exponent and letter + exponent in self._declared:
                raise two_readings(word, f"{digits}*10^{exponent}", f"{digits}*{letter}{exponent}", position)
        elif word == "0" and self._text.startswith("x", position + 1):
            raise two_readings("0x…", "a hexadecimal number (write it in decimal)", "0*x…", position)
        self._out.add_operand("NUMBER", word, position)

    def _number_after_operand(self, word: str, position: int) -> FormulaError:
        last_kind = self._out.last_kind
        before = "(…)" if last_kind in ("_CLOSE", "ORDER") else shortened(self._out.tokens[-1])
        if word.startswith("."):
            message = f"`{before}{word}` is no number; an operator is missing, or a point is too many"
            return FormulaError(message, position)
        if (before, word) == ("x", "10"):
            return FormulaError("an `x` is a name, not a times sign; write 1.5e3 or 1.5*10^3", position)
        other = f"the one number {before}{word}" if last_kind == "NUMBER" else f"{before}^{word}"
        return two_readings(f"{before} {word}", f"{before}*{word}", other, position)

    def _fraction(self, word: str, position: int) -> None:
        fraction = without_lookalikes(normal_name(word))
        if self._out.last_kind == "NUMBER":
            whole = shortened(self._out.tokens[-1])
            raise two_readings(whole + word, f"({whole} + {fraction})", f"{whole}*{fraction}", position)
        self._out.open("(", position)
        for kind, part in zip(("NUMBER", "TIMES", "NUMBER"), fraction.partition("/"), strict=True):
            self._out.add(kind, part, position)
        self._out.close(")", position)

    def _name(self, word: str, position: int) -> None:
        if word in self._plain_names and lexicon.AFTER_A_VALUE.match(self._source, self._cursor):
            self._out.add_operand("NAME", word, position)
            return
        name = self._spelling(word)
        starts_argument = self._out.last_kind == "COMMA" and self._out.bracket.function
        is_own = name in self._declared or name in self._loop_names
        if name in lexicon.OPTIONS and self._option(name, position, is_own):
            return
        if is_own:
            function = None if name in YIELDING else FUNCTION_NAMES.get(name)
            self._call_or_value(name, function, position, takes_all_forms=False)
        elif starts_argument and lexicon.NAMED_ARGUMENT.match(self._source, self._cursor):
            if name in lexicon.OPTIONS:
                raise FormulaError("options are written out, as in axis=0, axis=(0, 1) or keepdims=True", position)
            advice = f"only `axis=` and `keepdims=` are named here; leave out `{shortened(name)}=`"
            raise FormulaError(advice, position)
        elif name in ("None", "newaxis") and self._out.bracket.is_index:
            self._out.add("AXIS_MARK", NEW_AXIS, position)
        elif name in KEYWORDS and (name != "if" or self._out.after_operand):
            self._out.end_powers()
            self._out.add(name.upper(), name, position)
        elif len(parts := _parts_of(word)) > 1:
            source, self._source = self._source, ""  # only the last part is followed by what comes next
            for part in parts[:-1]:
                self._name(part, position)
                position += len(part)
            self._source = source
            self._name(parts[-1], position)
        elif not self._subscripted(word, name, position):
            name = lexicon.SYMBOLS.get(name, name)
            function = function_named(name)
            if function and lexicon.NUMBER_AS_ARGUMENT.match(self._source, self._cursor):
                raise needs_brackets(name, function, position)
            self._call_or_value(name, function, position)

    def _option(self, name: str, position: int, is_own: bool) -> bool:
        """Adds `axis=1`, if that is what this is."""
        out, option = self._out, lexicon.OPTIONS[name].match(self._source, self._cursor)
        if not (option and out.bracket.function and out.last_kind in ("COMMA", "OPEN")):
            return False
        if is_own and not (out.last_kind == "COMMA" and lexicon.VECTOR_AXIS.match(self._source, self._cursor)):
            return False
        out.add("OPTION", f"{name}={option[1]}", position)
        self._cursor = option.end()
        return True

    def _spelling(self, word: str) -> str:
        """α_{1} is the declared α_1, α1, alpha_1 or alpha1."""
        if word.isascii() and "_" not in word:
            return word
        name = re.sub("[{} ]", "", normal_name(word))
        for form in (name, name.translate(SPELLED_GREEK)):
            for spelling in (form, re.sub("_(?=[0-9]+$)", "", form)):
                if spelling in self._declared:
                    return spelling
        return name

    def _subscripted(self, word: str, name: str, position: int) -> bool:
        """Adds x_i, xᵢ₊₁ or the start of x_{i + 1}, if that is what this is."""
        if word.endswith("_") and self._source.startswith("{", self._cursor):
            self._out.add_operand("NAME", self._spelling(word[:-1]), position)
            self._out.add("OPEN_SUBSCRIPT", "{", position + len(word))
            self._out.push("{", position + len(word))
            self._cursor += 1
            return True
        if not (parts := lexicon.SUBSCRIPTED.fullmatch(name if word.endswith("}") else word)):
            return False
        vector, subscript = self._spelling(parts["vector"]), parts["typed"] or parts["lowered"]
        if vector != "x" and (vector not in self._declared or normal_name(subscript) == "n"):
            return False
        self._out.add_operand("NAME", vector, position)
        self._scan_enclosed("OPEN_SUBSCRIPT", subscript, position + len(word.rstrip("}")) - len(subscript))
        return True

    def _library(self, word: str, position: int) -> None:
        name = normal_name(word).rpartition(".")[2]
        if name == "newaxis":
            self._out.add("AXIS_MARK", NEW_AXIS, position)
        elif name.lower() in CONSTANTS:
            constant = name.lower()
            self._out.add_operand("NAME", f"math.{constant}" if constant in self._declared else constant, position)
        else:
            function = function_named(name)
            self._call_or_value(word, function if word.startswith("Math") else _as_in_numpy(name, function), position)

    def _call_or_value(self, name: str, function: str | None, position: int, takes_all_forms: bool = True) -> None:
        """Where the user has taken a function's name for a value, max[0] and max²(…) are about that value."""
        call = lexicon.CALL.match(self._source, self._cursor)
        power = call and (call["typed"] or call["raised"])
        is_plain_call = call and not power and call["bracket"] != "["
        if call and function and (is_plain_call or takes_all_forms):
            self._out.add_operand("FUNCTION", function, position)
            if power:
                self._out.add("FUNCTION_POWER", without_lookalikes(normal_name(power)).strip("(){}"), position)
            self._cursor = call.end()
        else:
            may_be_call = is_plain_call and not (name == "pi" and takes_all_forms)
            self._out.add_operand("CALLED_NAME" if may_be_call else "NAME", name, position)
            if name.isascii() and name.isalnum() and not function and name not in _NOT_ALWAYS_VALUES:
                self._plain_names.add(name)

    def _method(self, word: str, position: int) -> None:
        function = _as_in_numpy(word[1:], function_named(word[1:]))
        if not function or not self._source.startswith("(", self._cursor):
            raise FormulaError(f"`{shortened(word)}` is not known; use a function, as in sum(x) or len(x)", position)
        self._out.add("METHOD", function, position)

    def _attribute(self, word: str, position: int) -> None:
        self._out.add("METHOD", lexicon.ATTRIBUTES[word], position)
        self._out.open("(", position)
        self._out.close(")", position)

    def _series(self, word: str, position: int) -> None:
        limits = next(filter(None, (form.match(self._source, self._cursor) for form in lexicon.LIMITS)), None)
        function = lexicon.SYMBOLS.get(word, word)
        if not limits:
            message = f"`{word}` needs its limits, as in {word}_{{i=1}}^{{n}}; or write {function}(x)"
            raise FormulaError(message, position)
        offset = position + len(word) - self._cursor
        last = "last" if limits["last"] else "one"
        out = self._out
        out.add_operand("SERIES", function, position)
        out.add("FOR", "for", position)
        out.add("NAME", normal_name(limits["name"]), offset + limits.start("name"))
        out.add("IN", "=", offset + limits.start("first") - 1)
        out.push("{", position)
        self._scan_part(limits["first"], offset + limits.start("first"))
        out.add("COMMA", "^", offset + limits.end("first"))
        self._scan_part(limits[last], offset + limits.start(last))
        out.close("}", offset + limits.end() - 1, "_END_OF_LIMITS")
        self._cursor = limits.end()

    def _quotient(self, word: str, position: int) -> None:
        self._out.add_operand("QUOTIENT", word, position)

    def _order(self, word: str, position: int) -> None:
        self._out.add("ORDER", normal_name(word).strip("_{} ").replace("∞", "inf"), position)

    def _raised(self, word: str, position: int) -> None:
        self._scan_enclosed("OPEN_RAISED", word, position)

    def _open(self, word: str, position: int) -> None:
        if word in lexicon.ROUNDING_BRACKETS:
            self._out.add_operand("FUNCTION", lexicon.ROUNDING_BRACKETS[word], position)
        self._out.open(word, position)

    def _close(self, word: str, position: int) -> None:
        self._out.close(word, position)

    def _bar(self, word: str, position: int) -> None:
        self._out.bar(word, position)

    def _other(self, word: str, position: int) -> None:
        if word == OTHER_AXES and self._out.bracket.is_index:
            self._out.add("AXIS_MARK", word, position)
            return
        shown = f"`{word}`" if word.isprintable() else f"the character U+{ord(word):04X}"
        remedy = advice.FOR_SIGNS.get(word, "remove it, or write what it stands for with operators and functions")
        raise FormulaError(f"{shown} has no meaning here; {remedy}", position)


_METHODS = {kind: getattr(Scanner, f"_{kind}") for kind in lexicon.TOKEN.groupindex if kind != "end"}


def _parts_of(word: str) -> list[str]:
    if lexicon.SUBSCRIPTED_LETTERS.fullmatch(word):
        return [word[start : start + 3] for start in range(0, len(word), 3)]
    return [word] if word.isascii() else lexicon.NAME_PARTS.findall(word)


def _as_in_numpy(name: str, function: str | None) -> str | None:
    return f"np.{function}" if name in ("min", "max", "amin", "amax") else function
