"""AMPL's .nl format: ten lines of counts, then segments that each begin with a letter."""

import math
import re
from collections.abc import Iterator

from frogleap.common.wording import shown
from frogleap.limits import Limits
from frogleap.problems.files.draft import (
    OBJECTIVE,
    Draft,
    Misread,
    cannot_state,
    finite,
    listed,
    several_objectives,
    spelled,
    too_many,
    unreadable,
)
from frogleap.problems.files.nl_formulas import FormulaReader
from frogleap.problems.files.nl_sources import BinarySource, Source, TextSource

_HEADER = r"\s*+(.*\n)" + r"\s*+([0-9][0-9 \t\r]*+)(?:#.*)?\n" * 9
_FEWEST_COUNTS = (3, 2, 2, 2, 2, 2, 2, 2, 3)
_WRITE_AGAIN = "Write the .nl file again."
_SOS_SUFFIXES = ("sos", "sosno", "sosref", "ref")
_BIG_ENDIAN = 2
_REAL_SUFFIX = 4


def read_nl(content: str | bytes, limits: Limits) -> Draft:
    """Text for the text form, and bytes for the binary one."""
    header = re.match(_HEADER, content if isinstance(content, str) else content[:10_000].decode("latin-1"))
    lines = [line.split()[:10] for line in header.groups()[1:]] if header else []
    if not header or any(
        len(line) < n or max(map(len, line)) > 18 for line, n in zip(lines, _FEWEST_COUNTS, strict=True)
    ):
        raise unreadable(f"An .nl file begins with ten lines of counts, and these are damaged. {_WRITE_AGAIN}")
    counts = [[*map(int, line), 0, 0, 0, 0] for line in lines]
    source: Source = (
        TextSource(content, header.end())
        if isinstance(content, str)
        else BinarySource(content, header.end(), counts[4][2] == _BIG_ENDIAN)
    )
    try:
        reader = _Reader(source, counts, limits)
    except Misread as error:
        raise unreadable(str(error)) from None
    try:
        draft = reader.read()
    except Misread as error:
        raise unreadable(str(error), source.line()) from None
    title = re.search(r"# problem (\S+)", header[1])
    draft.title = title[1] if title and title[1] != "unknown" else ""
    return draft


def _whole_columns(counts: list[list[int]]) -> Iterator[int]:
    """Columns come in groups by where they are nonlinear, and the whole-number ones close each group."""
    in_rows, in_objective, in_both = counts[3][:3]
    binary, integer, *nonlinear = counts[5][:5]
    ends = (in_both, in_rows, max(in_rows, in_objective), counts[0][0])
    for end, count in zip(ends, (*nonlinear, binary + integer), strict=True):
        if not count <= end <= counts[0][0]:
            raise Misread(f"The counts of variables in the header do not agree. {_WRITE_AGAIN}")
        yield from range(end - count, end)


class _Reader:
    def __init__(self, source: Source, counts: list[list[int]], limits: Limits) -> None:
        self._columns, self._rows, self._objectives, _, _, logical = counts[0][:6]
        if self._objectives > 1:
            raise several_objectives()
        if logical:
            raise cannot_state("logical constraints")
        if counts[1][2]:
            raise cannot_state("complementarity constraints")
        if counts[4][1]:
            raise cannot_state("imported functions", "Write them out, or use an `external` job.")
        if self._rows > limits.max_data_values:
            raise too_many("rows", "max_data_values", limits.max_data_values)
        self._source = source
        self._draft = draft = Draft(limits)
        self._formulas = FormulaReader(source, self._symbol, limits.max_formula_characters, limits.max_nesting)
        self._terms_due = sum(counts[6][:2])
        self._seen: set[tuple[str, int]] = set()
        self._defined_terms: dict[str, set[tuple[str, float]]] = {}
        self._suffixes: dict[str, None] = {}
        for column in range(self._columns):
            draft.add_column(f"v{column}")
        for column in _whole_columns(counts):
            draft.whole[column] = True
        for row in range(self._rows):
            draft.add_row(f"c{row}")

    def read(self) -> Draft:
        segments = {
            "C": self._constraint,
            "O": self._objective,
            "V": self._definition,
            "J": lambda: self._terms(self._once("J", self._index(self._rows))),
            "G": lambda: self._terms(OBJECTIVE + self._once("G", self._index(self._objectives))),
            "x": lambda: self._draft.start.update((at, finite(value)) for at, value in self._pairs(self._columns)),
            "d": lambda: dict(self._pairs(self._rows)),  # a start for the multipliers
            "r": lambda: self._bounds("r", self._draft.row_names, self._draft.row_lower, self._draft.row_upper),
            "b": lambda: self._bounds("b", self._draft.names, self._draft.lower, self._draft.upper),
            "k": lambda: [self._source.whole() for _ in range(self._index(self._columns + 1))],
            "S": self._suffix,
        }
        while letter := self._source.letter():
            if letter not in segments:
                raise Misread(f"There is no segment {shown(letter)} in the .nl format. {_WRITE_AGAIN}")
            segments[letter]()
        self._check_complete()
        self._note_terms_given_twice()
        if self._suffixes:
            self._draft.notes.append(
                f"Suffixes are hints to other solvers, and were not used: {listed([*self._suffixes])}."
            )
        return self._draft

    def _check_complete(self) -> None:
        """The format has no closing mark, so only its counts can show that a file was cut short."""
        due = [("b", 0)] * bool(self._columns) + [("r", 0)] * bool(self._rows) + [("O", 0)] * self._objectives
        due += [("C", row) for row in range(self._rows)]
        if not self._seen.issuperset(due) or len(self._draft.linear.values) != self._terms_due:
            raise Misread("The .nl file does not hold what its header counts. It may be cut short: send all of it.")

    def _note_terms_given_twice(self) -> None:
        """Such files exist, and by the format's rules they state another model than their author's."""
        draft, terms = self._draft, self._draft.linear
        suspects = {
            row: (-1 if formula[0] == "-" else 1, defined)
            for row, formula in draft.formulas.items()
            if row != OBJECTIVE and (defined := self._defined_terms.get(formula.removeprefix("-")))
        }
        repeated = {
            draft.row_names[row]: None
            for row, column, value in zip(terms.rows, terms.columns, terms.values, strict=True)
            if row in suspects and (f"#{column}", suspects[row][0] * value) in suspects[row][1]
        }
        if repeated:
            draft.notes.append(
                f"{listed([*repeated])} repeat linear terms of a defined variable, which then count twice. "
                "If that is not meant, write the file again without defined variables."
            )

    def _index(self, count: int) -> int:
        if not 0 <= (index := self._source.whole()) < count:
            raise Misread(f"The number {index} is beyond what the header counts. {_WRITE_AGAIN}")
        return index

    def _once(self, letter: str, index: int) -> int:
        if (letter, index) in self._seen:
            raise Misread(f"A segment {shown(letter)} is repeated. {_WRITE_AGAIN}")
        self._seen.add((letter, index))
        return index

    def _symbol(self, index: int) -> str:
        if not 0 <= index < self._columns and index not in self._draft.definitions:
            raise Misread(f"There is no variable v{index}. {_WRITE_AGAIN}")
        return f"#{index}"

    def _pairs(self, count: int) -> Iterator[tuple[int, float]]:
        for _ in range(self._index(count + 1)):
            yield self._index(count), self._source.real()

    def _formula(self, row: int) -> None:
        if (formula := self._formulas.read()) != "0":
            self._draft.formulas[row] = formula

    def _constraint(self) -> None:
        self._formula(self._once("C", self._index(self._rows)))

    def _objective(self) -> None:
        self._once("O", self._index(self._objectives))
        self._draft.maximize = bool(self._index(2))
        self._formula(OBJECTIVE)

    def _definition(self) -> None:
        source = self._source
        index, count, _ = (
            self._once("V", source.whole()),
            self._index(self._draft.limits.max_data_values),
            source.whole(),
        )
        if index < self._columns:
            raise Misread(f"The variable v{index} cannot be defined as well. {_WRITE_AGAIN}")
        pairs = [(self._symbol(source.whole()), finite(source.real())) for _ in range(count)]
        terms = [f"{spelled(value)}*{symbol}" for symbol, value in pairs if value]
        self._defined_terms[f"#{index}"] = {pair for pair in pairs if pair[1]}
        self._draft.definitions[index] = " + ".join([self._formulas.read(), *terms]).replace(" + -", " - ")

    def _terms(self, row: int) -> None:
        for column, value in self._pairs(self._columns):
            self._draft.add_term(row, column, value)

    def _bounds(self, letter: str, names: list[str], lower: list[float], upper: list[float]) -> None:
        source = self._source
        self._once(letter, 0)
        for index in range(len(names)):
            kind = source.letter()
            if kind == "5":
                raise cannot_state("complementarity constraints")
            if kind not in ("0", "1", "2", "3", "4"):
                raise Misread(f"A bound begins with a digit from 0 to 4; received {shown(kind)}. {_WRITE_AGAIN}")
            lower[index] = source.real() if kind in "024" else -math.inf
            upper[index] = source.real() if kind in "01" else lower[index] if kind == "4" else math.inf
            names[index] = source.remark() or names[index]

    def _suffix(self) -> None:
        source = self._source
        kind, count, name = source.whole(), source.whole(), source.name()
        if name.lower() in _SOS_SUFFIXES and count:
            raise cannot_state("SOS sets")
        self._suffixes[name] = None
        for _ in range(count):
            source.whole()
            _ = source.real() if kind & _REAL_SUFFIX else source.whole()
