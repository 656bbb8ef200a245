"""An .nl expression, which puts each operator before its operands, as a formula with no needless brackets."""

from collections.abc import Callable, Iterator
from itertools import chain, repeat
from typing import NamedTuple

from frogleap.common.wording import shown
from frogleap.problems.files.draft import Misread, cannot_state, finite, spelled, too_many
from frogleap.problems.files.nl_sources import Source

# How tightly a form holds together. An operand that is looser than its place asks for gets brackets.
LOGIC, COMPARISON, SIGNED, SUM, PRODUCT, POWER, ATOM = range(7)
# Below this depth a sum within a sum keeps its brackets, and so its rounding. Some writers nest every term.
_FLATTEN_FROM = 30


class Form(NamedTuple):
    tightness: int
    pieces: tuple[str | int, ...]  # text, or the tightness that an operand needs there


def _call(name: str, operands: int = 1) -> Form:
    others = (", ", LOGIC) * (operands - 1)
    return Form(ATOM, (f"{name}(", LOGIC, *others, ")"))


_FUNCTIONS = {13: "floor", 14: "ceil", 15: "abs", 37: "tanh", 38: "tan", 39: "sqrt", 40: "sinh", 41: "sin"}
_FUNCTIONS |= {42: "log10", 43: "log", 44: "exp", 45: "cosh", 46: "cos", 47: "atanh", 49: "atan", 50: "asinh"}
_FUNCTIONS |= {51: "asin", 52: "acosh", 53: "acos"}
_COMPARISONS = {22: "<", 23: "<=", 24: "==", 28: ">=", 29: ">", 30: "!="}
_PLUS = Form(SUM, (SIGNED, " + ", PRODUCT))
_FORMS = {
    0: _PLUS,
    1: Form(SUM, (SIGNED, " - ", PRODUCT)),
    2: Form(PRODUCT, (PRODUCT, "*", POWER)),
    3: Form(PRODUCT, (PRODUCT, "/", POWER)),
    6: Form(ATOM, ("max(", SIGNED, " - ", PRODUCT, ", 0)")),  # less
    16: Form(SIGNED, ("-", ATOM)),
    20: Form(LOGIC, (COMPARISON, " or ", COMPARISON)),
    21: Form(LOGIC, (COMPARISON, " and ", COMPARISON)),
    34: Form(LOGIC, ("not ", ATOM)),
    35: _call("where", 3),
    48: _call("atan2", 2),
    55: Form(ATOM, ("trunc(", PRODUCT, "/", POWER, ")")),  # div
    77: Form(POWER, (ATOM, "^2")),
    **dict.fromkeys((5, 76, 78), Form(POWER, (ATOM, "^", ATOM))),
    **{code: _call(name) for code, name in _FUNCTIONS.items()},
    **{code: Form(COMPARISON, (SIGNED, f" {sign} ", SIGNED)) for code, sign in _COMPARISONS.items()},
}
_EXTREMES = {11: "min(", 12: "max("}
_SUM_OF_MANY, _PIECEWISE = 54, 64
_NOT_STATED = {4: "mod", 56: "precision", 57: "round", 58: "trunc", 59: "count", 60: "numberof", 61: "numberof"}
_NOT_STATED |= {62: "atleast", 63: "atmost", 66: "exactly", 70: "forall", 71: "exists", 72: "==>", 73: "<==>"}
_NOT_STATED |= {74: "alldiff"}


class FormulaReader:
    """Keeps a stack of its own, since a long sum may be nested deeper than Python recurses."""

    def __init__(self, source: Source, symbol: Callable[[int], str], most_characters: int, most_nesting: int) -> None:
        self._source, self._symbol = source, symbol
        self._most_characters = self._room = most_characters
        self._most_nesting = most_nesting

    def read(self) -> str:
        written: list[str] = []
        pending: list[Iterator[str | int]] = [iter([SIGNED])]
        depth = 0
        while pending:
            piece = next(pending[-1], None)
            if piece is None:
                pending.pop()
            elif isinstance(piece, str):
                written.append(piece)
                self._room -= len(piece)
                depth += piece.count("(") - piece.count(")")
                if depth >= self._most_nesting:
                    raise too_many("levels of brackets", "max_nesting", self._most_nesting)
            else:
                tightness, pieces = self._next_form(flatten=depth >= _FLATTEN_FROM)
                pending.append(chain("(", pieces, ")") if tightness < piece else pieces)
            if len(pending) > self._room:
                raise too_many("characters of formulas", "max_formula_characters", self._most_characters)
        return "".join(written)

    def _next_form(self, flatten: bool) -> tuple[int, Iterator[str | int]]:
        letter = self._source.letter()
        if letter == "v":
            return ATOM, iter([self._symbol(self._source.whole())])
        if letter != "o":
            value = self._constant(letter)
            return SIGNED if value < 0 else ATOM, iter([spelled(value)])
        code = self._source.whole()
        if code == _PIECEWISE:
            return SUM, self._piecewise()
        if code == _SUM_OF_MANY or code in _EXTREMES:
            return self._of_many(code)
        if code not in _FORMS:
            operator = f"`{_NOT_STATED[code]}`" if code in _NOT_STATED else f"o{code}"
            raise cannot_state(f"the operator {operator}", "Write that part with other operators.")
        form = _FORMS[code]
        return form.tightness, iter((SIGNED, " + ", SUM) if flatten and form is _PLUS else form.pieces)

    def _constant(self, letter: str) -> float:
        if letter in ("f", "h"):
            raise cannot_state("a call of an imported function", "Write it out, or use an `external` job.")
        if letter not in ("n", "s", "l"):
            received = shown(letter) if letter else "the end of the file"
            raise Misread(f"An expression is needed here; received {received}. Write the .nl file again.")
        return finite(self._source.real()) if letter == "n" else self._source.whole(short=letter == "s")

    def _count(self) -> int:
        if (count := self._source.whole()) < 1:
            raise Misread(f"An operator needs at least one operand; received {count}. Write the .nl file again.")
        return count

    def _of_many(self, code: int) -> tuple[int, Iterator[str | int]]:
        others = self._count() - 1
        if code == _SUM_OF_MANY:
            return SUM, chain([SIGNED], chain.from_iterable(repeat((" + ", PRODUCT), others)))
        return ATOM, chain([_EXTREMES[code], LOGIC], chain.from_iterable(repeat((", ", LOGIC), others)), ")")

    def _piecewise(self) -> Iterator[str | int]:
        """Slopes with the breakpoints between them, then a variable. The value at 0 is 0."""
        numbers = [self._constant(self._source.letter()) for _ in range(2 * self._count() - 1)]
        if self._source.letter() != "v":
            raise Misread("A piecewise-linear term must end with its variable. Write the .nl file again.")
        symbol, slopes = self._symbol(self._source.whole()), numbers[::2]
        yield f"{spelled(slopes[0])}*{symbol}"
        for before, after, at in zip(slopes, slopes[1:], numbers[1::2], strict=False):
            yield f" + {spelled(finite(after - before))}*(max({symbol}, {spelled(at)}) - {spelled(max(at, 0))})"
