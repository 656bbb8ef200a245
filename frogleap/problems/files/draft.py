"""What every reader fills in: columns, rows and their terms, in the file's own order and names."""

import math
import re
from array import array

from frogleap.common.wording import shown
from frogleap.errors import FieldError, SpecError
from frogleap.limits import Limits

OBJECTIVE = -1  # in place of a row's index
# Writers of MPS and LP files spell "no bound" as 1e20, 1e30 or 1e100.
_AS_GOOD_AS_INFINITE = 1e20
_NAMED_IN_A_NOTE = 5
_FORTRAN = re.compile(r"[+-]?[0-9.]+[dD][+-]?[0-9]+")


class Misread(Exception):
    """What is wrong at the place that a reader has reached. The reader adds the place."""


def unreadable(message: str, line: int | None = None) -> SpecError:
    return SpecError(FieldError("body", message if line is None else f"Line {line:,}: {message}", line))


def cannot_state(what: str, remedy: str = "State the same with binary variables and linear constraints.") -> Misread:
    return Misread(f"The model has {what}, which a spec cannot state. {remedy}")


def several_objectives() -> Misread:
    return cannot_state("several objectives", "Keep one, or write their weighted sum.")


def too_many(what: str, setting: str, limit: int) -> Misread:
    return Misread(f"At most {limit:,} {what} are allowed; the file has more. Raise the setting {setting}.")


def number(word: str) -> float:
    """May be infinite, but never NaN."""
    try:
        value = float(word)
    except ValueError:
        value = _fortran_number(word)
    if value != value or "_" in word:
        raise Misread(f"A number is needed here; received {shown(word)}. Write one such as 2.5 or -1e6.")
    return value


def _fortran_number(word: str) -> float:
    try:
        return float(word.lower().replace("d", "e")) if _FORTRAN.fullmatch(word) else math.nan
    except ValueError:
        return math.nan


def as_bound(value: float) -> float:
    return value if abs(value) < _AS_GOOD_AS_INFINITE else math.copysign(math.inf, value)


def finite(value: float) -> float:
    if not math.isfinite(value):
        raise Misread("A coefficient must be a finite number. Use one between -1.79e308 and 1.79e308.")
    return value


def spelled(value: float) -> str:
    """The shortest text that a formula reads as this very number."""
    return repr(float(value) + 0.0).removesuffix(".0")


def listed(names: list[str]) -> str:
    more = len(names) - _NAMED_IN_A_NOTE
    return ", ".join(map(shown, names[:_NAMED_IN_A_NOTE])) + (f" and {more:,} more" if more > 0 else "")


class Terms:
    """Coefficients, each with its row and its one or two columns. Packed, since there may be millions."""

    def __init__(self) -> None:
        self.rows, self.columns, self.partners = array("i"), array("i"), array("i")
        self.values = array("d")


class Draft:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.title = ""
        self.maximize = False
        self.constant = 0.0
        self.names: list[str] = []
        self.lower: list[float] = []
        self.upper: list[float] = []
        self.whole: list[bool] = []
        self.start: dict[int, float] = {}
        self.row_names: list[str] = []
        self.row_lower: list[float] = []
        self.row_upper: list[float] = []
        self.linear, self.products = Terms(), Terms()
        # In these, #3 stands for a column, or past the last column for a definition.
        self.formulas: dict[int, str] = {}
        self.definitions: dict[int, str] = {}
        self.notes: list[str] = []
        self._room = limits.max_data_values

    def add_column(self, name: str, whole: bool = False) -> int:
        if len(self.names) >= self.limits.max_variables:
            raise too_many("variables", "max_variables", self.limits.max_variables)
        self.names.append(name)
        self.lower.append(0.0)
        self.upper.append(math.inf)
        self.whole.append(whole)
        return len(self.names) - 1

    def add_row(self, name: str, lower: float = -math.inf, upper: float = math.inf) -> int:
        self._take_room()
        self.row_names.append(name)
        self.row_lower.append(lower)
        self.row_upper.append(upper)
        return len(self.row_names) - 1

    def add_term(self, row: int, column: int, value: float) -> None:
        self._take_room()
        terms = self.linear
        terms.values.append(finite(value))
        terms.rows.append(row)
        terms.columns.append(column)

    def add_product(self, row: int, column: int, partner: int, value: float) -> None:
        self._take_room()
        terms = self.products
        terms.values.append(finite(value))
        terms.rows.append(row)
        terms.columns.append(column)
        terms.partners.append(partner)

    def _take_room(self) -> None:
        self._room -= 1
        if self._room < 0:
            raise too_many("rows and coefficients", "max_data_values", self.limits.max_data_values)
