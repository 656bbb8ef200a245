"""The LP format of CPLEX, as Gurobi, HiGHS, SCIP, GLPK, PuLP and Pyomo also write it."""

import math
import re
from collections.abc import Callable

from frogleap.common.wording import shown
from frogleap.limits import Limits
from frogleap.problems.files.draft import (
    OBJECTIVE,
    Draft,
    Misread,
    as_bound,
    cannot_state,
    finite,
    listed,
    several_objectives,
    unreadable,
)

_COMMENT = re.compile(r"\\\*[^\\]*+(?<=\*)\\|\\.*")
_HEADING = re.compile(
    r"""^[^\S\n]*+(?:
      (?P<several>m(?:in|ax)\w*+[ ]+multi-objectives)
    | (?P<minimize>min(?:imi[sz]e|imum)?) | (?P<maximize>max(?:imi[sz]e|imum)?) | (?P<title>problem)
    | (?P<rows>(?:subject[^\S\n]+to|such[^\S\n]+that):?|s\.t\.|st\.?) | (?P<lazy>lazy[ ]+constraints|user[ ]+cuts)
    | (?P<bounds>bounds?) | (?P<functions>gen(?:eral)?[ ]+cons\w*+) | (?P<pieces>pwl(?:obj)?)
    | (?P<whole>gen(?:erals?)?|int(?:egers?)?) | (?P<binary>bin(?:ary|aries)?)
    | (?P<semi>semi(?:s|[- ](?:continuous|integers?))?) | (?P<sos>sos[12]?) | (?P<end>end)
    )(?=\s)(?![^\S\n]*+(?:[:<>=]|free\s))""",
    re.MULTILINE | re.IGNORECASE | re.VERBOSE,
)
_NOT_STATED = {
    "functions": "general constraints",
    "pieces": "piecewise-linear parts",
    "semi": "semi-continuous variables",
    "sos": "SOS sets",
}

_NUMBER = r"(?:[0-9]++\.?+[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?+"
# Typographic signs are kept out of names, or −x would be a new variable. Gurobi writes names such as x[1,a-b].
_OUTSIDE_NAMES = r"\s+\-*^<>=:\[\]−–—≤≥×·²"
_NAME = rf"[^{_OUTSIDE_NAMES}0-9.,;/](?:[^{_OUTSIDE_NAMES}]++|\[[^\s\[\]]*+\])*+"
_SIGNS = r"\s*+((?:[+-]\s*+)*+)"
_TERM = re.compile(rf"{_SIGNS}(?:({_NUMBER})\s*+(?:\*\s*+(?={_NAME}))?)?+(?:({_NAME})(?!\s*+:)|(\[))?")
_PARTNER = re.compile(rf"\s*+(?:\^\s*+2(?![0-9.])|\*\s*+({_NAME}))")
_CLOSING = re.compile(rf"\s*+\](?:\s*+/\s*+({_NUMBER}))?")
_LABEL = re.compile(r"\s*+([^\s:]++)\s*+:")
_COMPARISON = re.compile(r"\s*+(<=|=<|>=|=>|==|<|>|=)")
_VALUE = re.compile(rf"{_SIGNS}({_NUMBER}|(?i:inf(?:inity)?)(?![^{_OUTSIDE_NAMES}]))")
_VARIABLE = re.compile(rf"\s*+({_NAME})")
_FREE = re.compile(r"[^\S\n]++free(?!\S)", re.IGNORECASE)
_IMPLIES = re.compile(r"\s*+<?->")
_END_OF_ROW = re.compile(r"(?=[^\S\n]*+(?:\n|\Z|[^\s:]++\s*+:))")
_LAST_VALUE = re.compile(_VALUE.pattern + _END_OF_ROW.pattern)
_SPACE = re.compile(r"\s*+")


def read_lp(text: str, limits: Limits) -> Draft:
    reader = _Reader(_COMMENT.sub(lambda comment: "\n" * comment[0].count("\n") or " ", text), limits)
    try:
        return reader.read()
    except Misread as error:
        raise unreadable(str(error), reader.line()) from None


def _signed(signs: str, value: float) -> float:
    return -value if signs.count("-") % 2 else value


def _bounds(comparison: str, value: float) -> tuple[float | None, float | None]:
    """What `something COMPARISON value` sets. As in every solver, < is read as <=."""
    return None if "<" in comparison else value, None if ">" in comparison else value


class _Reader:
    def __init__(self, text: str, limits: Limits) -> None:
        self._text = text
        self._at = self._end = 0
        self._draft = Draft(limits)
        self._columns: dict[str, int] = {}
        self._binary: list[int] = []
        self._terms_read = 0

    def line(self) -> int:
        self._take(_SPACE)
        return self._text.count("\n", 0, min(self._at, len(self._text) - 1)) + 1

    def read(self) -> Draft:
        headings = _HEADING.finditer(self._text)
        heading = next(headings, None)
        self._end = heading.start() if heading else len(self._text)
        if self._has_more():
            raise self._wanted("Minimize or Maximize")
        seen: set[str] = set()
        used = 0
        while heading and heading.lastgroup != "end":
            following = next(headings, None)
            self._at, self._end = heading.start(), following.start() if following else len(self._text)
            if not following:
                self._at = self._end
                break
            take = self._section(heading, seen)
            self._at = heading.end()
            while self._has_more():
                take()
            used = len(self._columns) if take in (self._objective, self._row) else used
            heading = following
        if not heading or heading.lastgroup != "end":
            raise Misread("An LP file closes with End, and this one does not. It may be cut short: send all of it.")
        self._at, self._end = heading.end(), len(self._text)
        if self._has_more():
            raise Misread("Something follows End. Remove it, or rename the variable if one is called that.")
        return self._finished(used)

    def _section(self, heading: re.Match[str], seen: set[str]) -> Callable[[], None]:
        kind, word = heading.lastgroup or "", heading[0].strip()
        if word in self._columns:
            raise Misread(f"{shown(word)} is both a variable and the heading of a section. Rename the variable.")
        if kind == "several" or (kind in ("minimize", "maximize") and seen & {"minimize", "maximize"}):
            raise several_objectives()
        if kind in seen & {"rows"} or (kind == "title" and seen):
            raise Misread(f"{shown(word)} cannot open a section here. If it is a variable, rename it.")
        seen.add(kind)
        self._draft.maximize |= kind == "maximize"
        if kind == "lazy":
            self._draft.notes.append(f"The rows under {shown(word)} were taken as ordinary constraints.")

        def refuse() -> None:  # not at once, since some writers put the heading there with nothing under it
            raise cannot_state(_NOT_STATED[kind])

        return {
            "title": self._title,
            "minimize": self._objective,
            "maximize": self._objective,
            "rows": self._row,
            "lazy": self._row,
            "bounds": self._bound,
            "whole": self._whole,
            "binary": lambda: self._binary.append(self._variable()),
        }.get(kind, refuse)

    def _finished(self, used: int) -> Draft:
        draft = self._draft
        for column in self._binary:
            draft.whole[column] = True
            draft.lower[column], draft.upper[column] = max(draft.lower[column], 0.0), min(draft.upper[column], 1.0)
        if unused := draft.names[used:]:
            draft.notes.append(f"Neither the objective nor a constraint uses {listed(unused)}. Check the spelling.")
        return draft

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if match := pattern.match(self._text, self._at, self._end):
            self._at = match.end()
        return match

    def _need(self, pattern: re.Pattern[str], what: str) -> re.Match[str]:
        if not (match := self._take(pattern)):
            raise self._wanted(what)
        return match

    def _has_more(self) -> bool:
        self._take(_SPACE)
        return self._at < self._end

    def _wanted(self, what: str) -> Misread:
        self._take(_SPACE)
        found = self._text[self._at : self._at + 40].partition("\n")[0]
        return Misread(f"The LP format needs {what} here; received {shown(found) if found else 'nothing'}.")

    def _column(self, name: str) -> int:
        if (column := self._columns.get(name)) is None:
            column = self._columns[name] = self._draft.add_column(name)
        return column

    def _variable(self) -> int:
        return self._column(self._need(_VARIABLE, "a variable's name")[1])

    def _value(self) -> float:
        signs, digits = self._need(_VALUE, "a number, with every variable to the left of the comparison,").groups()
        return as_bound(_signed(signs, float(digits)))

    def _title(self) -> None:
        self._draft.title, self._at = self._text[self._at : self._end].strip(), self._end

    def _whole(self) -> None:
        self._draft.whole[self._variable()] = True

    def _objective(self) -> None:
        self._take(_LABEL)
        self._draft.constant = self._sum(OBJECTIVE)
        if self._has_more():
            raise self._wanted("+ or - and a term, or Subject To,")

    def _sum(self, row: int) -> float:
        """Adds the terms to the row, and returns their constant."""
        constant, is_first = 0.0, True
        while term := self._term(is_first):
            factor, name, bracket = term
            if name:
                self._draft.add_term(row, self._column(name), factor)
            elif bracket:
                self._products(row, factor)
            else:
                constant += factor
            self._terms_read += bool(name or bracket)
            is_first = False
        return finite(constant)

    def _term(self, is_first: bool) -> tuple[float, str | None, str | None] | None:
        match = _TERM.match(self._text, self._at, self._end)
        signs, digits, name, bracket = match.groups() if match else [None] * 4
        if not match or not (signs or is_first) or not (digits or name or bracket):
            return None
        self._at = match.end()
        return _signed(signs or "", float(digits or 1)), name, bracket

    def _products(self, row: int, scale: float) -> None:
        values = self._draft.products.values
        first = len(values)
        while term := self._term(len(values) == first):
            factor, name, _ = term
            if not name:
                raise self._wanted("a square or a product of two variables")
            partner = self._need(_PARTNER, "^ 2, or * and a variable,")[1] or name
            self._draft.add_product(row, self._column(name), self._column(partner), factor)
        divisor = self._need(_CLOSING, "+ or - and a term, or ],")[1]
        # Without it, some solvers halve an objective's bracket and others do not.
        if float(divisor or 0) != 2 and (divisor or row == OBJECTIVE):
            raise Misread("A bracket of products is written [ ... ] / 2 in the objective, and [ ... ] elsewhere.")
        for index in range(first, len(values)):
            values[index] = finite(values[index] * scale / float(divisor or 1))

    def _row(self) -> None:
        draft, label = self._draft, self._take(_LABEL)
        row = draft.add_row(label[1] if label else f"R{len(draft.row_names) + 1}")
        before, opening = self._terms_read, None
        if self._opens_with_limit():
            opening = self._value(), self._comparison()
        constant = self._sum(row)
        sides = []
        if opening:
            if self._terms_read == before:
                raise self._wanted("a variable")
            sides.append(_bounds(opening[1].translate(str.maketrans("<>", "><")), opening[0]))
        if not opening or _COMPARISON.match(self._text, self._at, self._end):
            sides.append(_bounds(self._comparison(), self._value()))
        if self._take(_IMPLIES):
            raise cannot_state("indicator constraints")
        self._need(_END_OF_ROW, "a new line, with every variable to the left of the comparison,")
        lower, upper = self._joined(sides)
        draft.row_lower[row] = -math.inf if lower is None else lower - constant
        draft.row_upper[row] = math.inf if upper is None else upper - constant

    def _opens_with_limit(self) -> bool:
        """Whether this is `2 <= a + b ...`, and not a row that has lost its variables, such as `0 <= 5`."""
        value = _VALUE.match(self._text, self._at, self._end)
        comparison = value and _COMPARISON.match(self._text, value.end(), self._end)
        return bool(comparison and not _LAST_VALUE.match(self._text, comparison.end(), self._end))

    def _comparison(self) -> str:
        return self._need(_COMPARISON, "+ or - and a term, or one of <=, >= and =,")[1]

    def _joined(self, sides: list[tuple[float | None, float | None]]) -> tuple[float | None, float | None]:
        lower, upper = ([value for value in side if value is not None] for side in zip(*sides, strict=True))
        if len(lower) > 1 or len(upper) > 1:
            raise Misread("The two comparisons of a range must point the same way, as in 1 <= a <= 5.")
        return next(iter(lower), None), next(iter(upper), None)

    def _bound(self) -> None:
        sides = []
        if _VALUE.match(self._text, self._at, self._end):
            value = self._value()
            comparison = self._need(_COMPARISON, "one of <=, >= and =")[1]
            sides.append(_bounds(comparison.translate(str.maketrans("<>", "><")), value))
        column = self._variable()
        if not sides and self._take(_FREE):
            sides.append((-math.inf, math.inf))
        elif not sides or _COMPARISON.match(self._text, self._at, self._end):
            sides.append(_bounds(self._need(_COMPARISON, "one of <=, >=, = and free")[1], self._value()))
        lower, upper = self._joined(sides)
        if lower is not None:
            self._draft.lower[column] = lower
        if upper is not None:
            self._draft.upper[column] = upper
