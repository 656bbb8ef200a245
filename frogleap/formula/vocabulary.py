"""The built-in names of the formula language."""

import math
import unicodedata
from typing import NamedTuple

CONSTANTS = {"pi": math.pi, "e": math.e, "inf": math.inf, "nan": math.nan}
KEYWORDS = frozenset({"and", "or", "not", "if", "else", "for", "in"})
MANY = 10**9


class Signature(NamedTuple):
    fewest: int
    most: int
    example: str


_OF_ONE = (
    "sin cos tan asin acos atan sinh cosh tanh exp log10 log2 sqrt abs sign floor ceil square radians degrees "
    "sum prod mean std var cumsum diff len array"
)
SIGNATURES = {name: Signature(1, 1, f"{name}(x)") for name in _OF_ONE.split()} | {
    "log": Signature(1, 2, "log(x) or log(x, base)"),
    "round": Signature(1, 2, "round(x) or round(x, decimals)"),
    "norm": Signature(1, 2, "norm(x) or norm(x, 1)"),
    "atan2": Signature(2, 2, "atan2(y, x)"),
    "hypot": Signature(2, MANY, "hypot(a, b)"),
    "pow": Signature(2, 2, "pow(x, 2)"),
    "mod": Signature(2, 2, "mod(x, 2)"),
    "dot": Signature(2, 2, "dot(w, x)"),
    "min": Signature(1, MANY, "min(x) or min(a, b)"),
    "max": Signature(1, MANY, "max(x) or max(a, b)"),
    "where": Signature(3, 3, "where(x > 0, x, 0)"),
    "clip": Signature(3, 3, "clip(x, 0, 1)"),
    "roll": Signature(2, 2, "roll(x, 1)"),
    "all": Signature(1, 1, "all(x > 0)"),
    "any": Signature(1, 1, "any(x > 0)"),
    "range": Signature(1, 3, "range(n), range(1, n) or range(0, n, 2)"),
    "arange": Signature(1, 3, "arange(n), arange(1, n + 1) or arange(0, 1, 0.1)"),
    "zip": Signature(1, MANY, "for a, b in zip(x, w)"),
    "enumerate": Signature(1, 2, "for i, a in enumerate(x)"),
}
_ALIASES = {
    "ln": "log",
    "arcsin": "asin",
    "arccos": "acos",
    "arctan": "atan",
    "arctan2": "atan2",
    "fabs": "abs",
    "absolute": "abs",
    "sgn": "sign",
    "ceiling": "ceil",
    "rint": "round",
    "power": "pow",
    "minimum": "min",
    "maximum": "max",
    "amin": "min",
    "amax": "max",
    "fsum": "sum",
    "product": "prod",
    "average": "mean",
    "length": "len",
    "asarray": "array",
    "deg2rad": "radians",
    "rad2deg": "degrees",
}
FUNCTION_NAMES = {name: name for name in SIGNATURES} | _ALIASES
# With a second argument, these mean something else than plain min and max do.
NUMPY_EXTREMES = {"np.min": "min", "np.max": "max"}


def function_named(name: str) -> str | None:
    """The function that `sin`, `Sin`, `arcsin` or `log_2` stands for."""
    return FUNCTION_NAMES.get(name.lower().replace("log_", "log"))


def normal_name(name: str) -> str:
    """One spelling for names that look alike: x₁ and x1, the micro sign and mu."""
    return name if name.isascii() else unicodedata.normalize("NFKC", name)
