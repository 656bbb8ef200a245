"""MPS, free and fixed, with the quadratic sections."""

import math
import re
from collections.abc import Callable

import numpy as np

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
    number,
    several_objectives,
    too_many,
    unreadable,
)

_LINE = re.compile(r"^(?![^\S\n]*+[*\n]).+", re.MULTILINE)
_PULP_SENSE = re.compile(r"^[^\S\n]*+\*SENSE:[^\S\n]*+max", re.MULTILINE | re.IGNORECASE)
_FIXED_FIELDS = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12})(?: .*)?")
_FIXED_WIDTH = 61
_MOST_FIELDS = 7
_SPARE = -2  # the index of a free row that is not the objective

_QUADRATIC = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")
_WITH_ARGUMENT = ("NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION")
_NOT_STATED = {
    "SOS": "SOS sets",
    "SETS": "SOS sets",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints (GENCONS)",
    "PWLOBJ": "a piecewise-linear objective (PWLOBJ)",
    "PWLNAM": "piecewise-linear constraints (PWLNAM)",
    "CSECTION": "cones (CSECTION)",
}
_AFTER_THE_END = re.compile(
    rf"^({'|'.join([*_QUADRATIC, *_NOT_STATED, 'ROWS', 'COLUMNS', 'RHS', 'RANGES', 'BOUNDS', 'OBJSENSE'])})\b",
    re.MULTILINE | re.IGNORECASE,
)
_BARE_BOUNDS = {"FR": (-math.inf, math.inf), "MI": (-math.inf, None), "PL": (None, math.inf), "BV": (0.0, 1.0)}


def read_mps(text: str, limits: Limits) -> Draft:
    """Fields are parted by spaces. Only where that fails can it be a fixed file whose names hold spaces."""
    failures = []
    for split in (_free_fields, _fixed_fields):
        reader = _Reader(limits, split)
        try:
            return reader.read(text)
        except Misread as error:
            failures.append((reader.position, str(error)))
            if not reader.may_be_fixed:
                break
    position, message = max(failures, key=lambda failure: failure[0])
    raise unreadable(message, text.count("\n", 0, position) + 1 if position < len(text) else None)


def _free_fields(line: str) -> list[str]:
    return line.split(None, _MOST_FIELDS)


def _fixed_fields(line: str) -> list[str]:
    match = _FIXED_FIELDS.fullmatch(line.ljust(_FIXED_WIDTH))
    if not match or "'MARKER'" in line:
        return _free_fields(line)
    return [field.strip() for field in match.groups() if not field.isspace()]


class _Reader:
    def __init__(self, limits: Limits, split: Callable[[str], list[str]]) -> None:
        self.position = 0
        self.may_be_fixed = False
        self._split = split
        self._draft = Draft(limits)
        self._section = self._objective = ""
        self._rows: dict[str, int] = {}
        self._columns: dict[str, int] = {}
        self._kinds: list[str] = []
        self._in_markers = False
        self._sense: bool | None = None
        self._set_names: dict[str, str] = {}
        self._sides: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}
        self._bounded: set[int] = set()
        self._with_lower: set[int] = set()
        self._quadratic_row = OBJECTIVE
        self._quadratic: dict[tuple[int, int], float] = {}
        self._sections: dict[str, Callable[[list[str]], None]] = {
            **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS"), self._row),
            **dict.fromkeys(("OBJSENSE", "OBJSENS"), self._goal),
            **dict.fromkeys(self._sides, self._side),
            **dict.fromkeys(_QUADRATIC, self._product),
            "NAME": self._stray,
            "OBJNAME": self._objective_name,
            "COLUMNS": self._entries,
            "BOUNDS": self._bound,
        }

    def read(self, text: str) -> Draft:
        take = self._sections["NAME"]
        for match in _LINE.finditer(text):
            self.position, line = match.start(), match[0]
            fields = self._split(line)
            if (len(fields) == 1 or line[0] != " " or not self._section) and self._is_heading(line, fields):
                self._close_section()
                if fields[0].upper() == "ENDATA":
                    self._after_the_end(text, match.end())
                    self.position = len(text)
                    return self._finished(bool(_PULP_SENSE.search(text)))
                take = self._open_section(fields[0].upper(), line.strip()[len(fields[0]) :].strip())
                continue
            if "$" in line:  # opens a comment, where a row's name is due
                fields = next((fields[:at] for at in (2, 3, 4, 5) if self._is_comment(fields[at : at + 1])), fields)
            try:
                take(fields)
            except Misread:
                self.may_be_fixed = _fixed_fields(line) != fields
                raise
        self.position = len(text)
        raise Misread("An MPS file ends with ENDATA, and this one has none. It may be cut short: send all of it.")

    def _is_comment(self, words: list[str]) -> bool:
        return any(word[0] == "$" and word not in self._rows and word not in self._columns for word in words)

    def _is_heading(self, line: str, fields: list[str]) -> bool:
        word = fields[0].upper()
        if word in _WITH_ARGUMENT:
            return len(fields) == 1 or not self._section or (not line[0].isspace() and fields[0] not in self._columns)
        is_known = word == "ENDATA" or word in self._sections or word in _NOT_STATED
        return len(fields) == 1 and (is_known or not (line[0].isspace() or self._section.startswith("OBJ")))

    def _open_section(self, section: str, argument: str) -> Callable[[list[str]], None]:
        self._section = section
        if section in _NOT_STATED:
            # Some writers put the heading there with nothing under it.
            return self._refuse
        if section not in self._sections:
            raise Misread(f"There is no section {shown(section)} in the MPS that is read here. Remove or restate it.")
        if section == "NAME":
            self._draft.title = argument
        elif section in ("LAZYCONS", "USERCUTS"):
            self._draft.notes.append(f"The rows under {section} were taken as ordinary constraints.")
        elif section in _QUADRATIC:
            self._quadratic_row = self._row_index(argument) if argument or section == "QCMATRIX" else OBJECTIVE
        elif argument:
            self._sections[section]([argument])
        return self._sections[section]

    def _close_section(self) -> None:
        """An objective is x'Qx/2, and QCMATRIX x'Qx. QUADOBJ should list half of Q, but Pyomo lists all of it."""
        for (column, partner), value in self._quadratic.items():
            if self._section != "QCMATRIX" and (self._section == "QMATRIX" or (partner, column) in self._quadratic):
                value /= 2
            if self._quadratic_row != _SPARE:
                self._draft.add_product(self._quadratic_row, column, partner, value)
        self._quadratic = {}

    def _after_the_end(self, text: str, end: int) -> None:
        if found := _AFTER_THE_END.search(text, end):
            self.position = found.start()
            raise Misread(f"The section {found[0]} comes after ENDATA. Move it above, or remove it.")
        if _LINE.search(text, end):
            self._draft.notes.append("The text after ENDATA is no part of the model, and was left out.")

    def _refuse(self, fields: list[str]) -> None:
        raise cannot_state(_NOT_STATED[self._section])

    def _stray(self, fields: list[str]) -> None:
        raise Misread(f"A section such as ROWS must begin here; received {shown(' '.join(fields))}.")

    def _wrong_fields(self, wanted: str, fields: list[str]) -> Misread:
        return Misread(f"A line of {self._section} holds {wanted}; received {shown(' '.join(fields))}.")

    def _goal(self, fields: list[str]) -> None:
        if not (found := re.fullmatch(r"(MIN|MAX)(IMI[SZ]E)?", " ".join(fields).upper())):
            raise self._wrong_fields("MIN or MAX", fields)
        self._sense = found[1] == "MAX"

    def _objective_name(self, fields: list[str]) -> None:
        if self._rows:
            raise Misread("OBJNAME must come before ROWS. Move it up.")
        self._objective = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        kind = fields[0].upper()
        if kind == "N" and len(fields) == 6:  # with a priority, a weight and two tolerances
            raise several_objectives()
        if len(fields) != 2 or kind not in ("N", "L", "G", "E"):
            raise self._wrong_fields("N, L, G or E, then a name", fields)
        name = fields[1]
        if name in self._rows:
            raise Misread(f"The row {shown(name)} is declared twice. Rename one.")
        if len(self._rows) > (most := self._draft.limits.max_data_values):
            raise too_many("rows", "max_data_values", most)
        if kind == "N":
            self._objective = self._objective or name
            self._rows[name] = OBJECTIVE if name == self._objective else _SPARE
        else:
            self._rows[name] = self._draft.add_row(name)
            self._kinds.append(kind)

    def _row_index(self, name: str) -> int:
        if (row := self._rows.get(name)) is None:
            raise Misread(f"There is no row {shown(name)} under ROWS. Declare it, or mend its spelling.")
        return row

    def _column_index(self, name: str) -> int:
        if (column := self._columns.get(name)) is None:
            raise Misread(f"There is no column {shown(name)} under COLUMNS. Declare it, or mend its spelling.")
        return column

    def _entries(self, fields: list[str]) -> None:
        if len(fields) > 2 and fields[-2] not in self._rows and fields[-2].strip("'\"").upper() == "MARKER":
            return self._marker(fields[-1].strip("'\"").upper())
        if len(fields) not in (3, 5):
            raise self._wrong_fields("a column, then one or two pairs of a row and a number", fields)
        if (column := self._columns.get(fields[0])) is None:
            column = self._columns[fields[0]] = self._draft.add_column(fields[0], self._in_markers)
        for at in range(1, len(fields), 2):
            row, value = self._row_index(fields[at]), number(fields[at + 1])
            if row != _SPARE:
                self._draft.add_term(row, column, value)

    def _marker(self, word: str) -> None:
        if word.startswith("SOS"):
            raise cannot_state("SOS sets")
        if word not in ("INTORG", "INTEND"):
            raise Misread(f"A marker is 'INTORG' or 'INTEND'; received {shown(word)}.")
        self._in_markers = word == "INTORG"

    def _one_set(self, name: str) -> None:
        """Of several sets, some solvers take the first and others all."""
        if (first := self._set_names.setdefault(self._section, name)) != name:
            raise Misread(f"{self._section} has two sets, {shown(first)} and {shown(name)}. Keep the one to solve.")

    def _side(self, fields: list[str]) -> None:
        if not 2 <= len(fields) <= 5:
            raise self._wrong_fields("a set's name, then one or two pairs of a row and a number", fields)
        if len(fields) % 2:
            self._one_set(fields[0])
        given = self._sides[self._section]
        for at in range(len(fields) % 2, len(fields), 2):
            row, value = self._row_index(fields[at]), number(fields[at + 1])
            if given.setdefault(row, value) != value and row != _SPARE:
                raise Misread(f"The row {shown(fields[at])} has two values under {self._section}. Keep one.")

    def _bound(self, fields: list[str]) -> None:
        kind, *rest = fields
        kind, draft = kind.upper(), self._draft
        if kind in ("SC", "SI"):
            raise cannot_state("semi-continuous variables")
        if kind in _BARE_BOUNDS:
            lower, upper = _BARE_BOUNDS[kind]
            if len(rest) == 3 or (len(rest) == 2 and rest[0] in self._columns and rest[1] not in self._columns):
                number(rest.pop())  # some writers add one, which means nothing
        elif kind in ("LO", "LI", "UP", "UI", "FX") and len(rest) > 1:
            value = as_bound(number(rest.pop()))
            lower, upper = None if kind[0] == "U" else value, None if kind[0] == "L" else value
        else:
            rest = []
        if len(rest) not in (1, 2):
            raise self._wrong_fields("a kind such as UP, LO or FR, a set's name, a column and its bound", fields)
        column = self._column_index(rest[-1])
        if len(rest) == 2:
            self._one_set(rest[0])
        self._bounded.add(column)
        draft.whole[column] |= kind in ("BV", "LI", "UI")
        if lower is not None:
            draft.lower[column] = lower
            self._with_lower.add(column)
        if upper is not None:
            draft.upper[column] = upper

    def _product(self, fields: list[str]) -> None:
        if len(fields) not in (3, 5):
            raise self._wrong_fields("two columns and a number", fields)
        if len(self._quadratic) > (most := self._draft.limits.max_data_values):
            raise too_many("coefficients", "max_data_values", most)
        for at in range(1, len(fields), 2):
            pair = self._column_index(fields[0]), self._column_index(fields[at])
            self._quadratic[pair] = self._quadratic.get(pair, 0.0) + finite(number(fields[at + 1]))

    def _finished(self, marked_by_pulp: bool) -> Draft:
        draft = self._draft
        if self._objective and self._rows.get(self._objective) != OBJECTIVE:
            raise Misread(f"OBJNAME names {shown(self._objective)}, which is no N row. Name one that is.")
        if spare := [name for name, row in self._rows.items() if row == _SPARE]:
            draft.notes.append(
                f"The objective is {shown(self._objective)}. Other N rows limit nothing: {listed(spare)}."
            )
        draft.maximize = marked_by_pulp if self._sense is None else self._sense
        if self._sense is None and marked_by_pulp:
            draft.notes.append("The objective is maximized, as the comment *SENSE:Maximize says.")
        draft.constant = -finite(self._sides["RHS"].get(OBJECTIVE, 0.0))
        if draft.constant:
            draft.notes.append("The objective row's RHS was subtracted from the objective.")
        self._refuse_repeats()
        self._set_row_bounds()
        self._set_implied_bounds()
        return draft

    def _refuse_repeats(self) -> None:
        """Solvers add them, keep the first or keep the last."""
        draft = self._draft
        places = np.sort(np.array(draft.linear.rows, np.int64) * len(draft.names) + np.array(draft.linear.columns))
        if len(repeated := places[1:][places[1:] == places[:-1]]):
            row, column = divmod(int(repeated[0]), len(draft.names))
            row_name = self._objective if row == OBJECTIVE else draft.row_names[row]
            raise Misread(f"The column {shown(draft.names[column])} has two entries in {shown(row_name)}. Keep one.")

    def _set_row_bounds(self) -> None:
        for row, kind in enumerate(self._kinds):
            side = as_bound(self._sides["RHS"].get(row, 0.0))
            width = as_bound(self._sides["RANGES"].get(row, 0.0 if kind == "E" else math.inf))
            downward = kind == "L" or (kind == "E" and width < 0)
            reach = -abs(width) if downward else abs(width)
            other = reach if math.isinf(reach) else side + reach
            self._draft.row_lower[row], self._draft.row_upper[row] = (other, side) if downward else (side, other)

    def _set_implied_bounds(self) -> None:
        """Two old rules that most solvers keep."""
        draft = self._draft
        binary = [column for column, whole in enumerate(draft.whole) if whole and column not in self._bounded]
        negative = [column for column in sorted(self._bounded - self._with_lower) if draft.upper[column] < 0]
        for columns, bounds, value, rule in (
            (binary, draft.upper, 1.0, "Integer columns with no bound were taken as 0 or 1"),
            (negative, draft.lower, -math.inf, "Columns with only a negative upper bound were given no lower one"),
        ):
            for column in columns:
                bounds[column] = value
            if columns:
                draft.notes.append(f"{rule}: {listed([draft.names[column] for column in columns])}.")
