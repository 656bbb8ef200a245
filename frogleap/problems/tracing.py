"""Reads a Python function that is plain arithmetic as a formula, by calling it with names in place of numbers."""

import math
import numbers
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

import numpy as np

_LONGEST = 20_000  # a value that is used twice doubles its text
_OPERATORS = {"add": "+", "sub": "-", "mul": "*", "truediv": "/", "floordiv": "//", "mod": "%", "pow": "^"}
# NumPy calls the method of this name on an object.
_FUNCTIONS = (
    "sin cos tan arcsin arccos arctan sinh cosh tanh arcsinh arccosh arctanh exp expm1 log log2 log10 log1p sqrt cbrt "
    "fabs radians degrees"
)


class _Term:
    def __init__(self, text: str, failures: list[str]) -> None:
        self.text, self._failures = text, failures
        if len(text) > _LONGEST:
            self._refuse()

    def _refuse(self, *_: object) -> NoReturn:
        self._failures.append(self.text)  # in case the function catches the error, and answers something else
        raise TypeError("This needs a number")

    __bool__ = __float__ = __int__ = __index__ = __complex__ = __round__ = __hash__ = _refuse
    __lt__ = __le__ = __gt__ = __ge__ = __eq__ = __ne__ = _refuse

    def formed(self, form: str, other: Any = 0) -> Any:
        if isinstance(other, np.ndarray):
            return NotImplemented  # NumPy then works element by element
        if (text := _text_of(other)) is None:
            self._refuse()
        return _Term(form.format(self.text, text), self._failures)


def _text_of(value: Any) -> str | None:
    if isinstance(value, _Term):
        return value.text
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        return None
    text = repr(float(value)).removesuffix(".0")
    return f"({text})" if text.startswith("-") else text


def _define(method: str, form: str) -> None:
    setattr(_Term, method, lambda term, *other: term.formed(form, *other))


for _name, _sign in _OPERATORS.items():
    _define(f"__{_name}__", f"({{0}} {_sign} {{1}})")
    _define(f"__r{_name}__", f"({{1}} {_sign} {{0}})")
for _name in _FUNCTIONS.split():
    _define(_name, f"{_name}({{0}})")
for _name, _form in {"__neg__": "(-{0})", "__pos__": "{0}", "__abs__": "abs({0})", "conjugate": "{0}"}.items():
    _define(_name, _form)


def traced(function: Callable[[Any], Any], symbols: Sequence[str]) -> list[str] | None:
    """A formula for each value that it returns. None if it branches on a value, or needs a real number."""
    failures: list[str] = []
    point = np.array([_Term(symbol, failures) for symbol in symbols], dtype=object)
    try:
        with warnings.catch_warnings(action="ignore"):
            values = np.ravel(np.asarray(function(point), dtype=object))
    except Exception:  # whatever it is, the function will raise it again when given numbers, if it is a real fault
        return None
    if failures or not all(isinstance(value, _Term) for value in values):
        return None
    return [value.text for value in values]
