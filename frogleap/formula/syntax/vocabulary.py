"""The built-in names of the formula language."""

import math
import unicodedata
from typing import NamedTuple

from frogleap.formula.syntax.tree import FormulaError

CONSTANTS = {"pi": math.pi, "e": math.e, "inf": math.inf, "nan": math.nan}
KEYWORDS = frozenset({"and", "or", "not", "if", "else", "for", "in"})
MANY = 10**9


class Signature(NamedTuple):
    fewest: int
    most: int
    example: str


_OF_ONE = (
    "sin cos tan asin acos atan sinh cosh tanh exp log10 log2 sqrt abs sign floor ceil square radians degrees "
    "sum prod mean std var cumsum diff len array sumsq flip"
)
# Functions of `a` that are written in the language itself, in forms that stay exact near 0 and far from it.
DERIVED = {
    "sec": "1/cos(a)",
    "csc": "1/sin(a)",
    "cot": "1/tan(a)",
    "exp2": "2^a",
    "cbrt": "sign(a)*abs(a)^(1/3)",
    "trunc": "sign(a)*floor(abs(a))",
    "expm1": "where(abs(a) < 1, 2*exp(a/2)*sinh(a/2), exp(a) - 1)",
    "log1p": "where(1 + a == 1, a, log(1 + a)*where(a < 1, a/((1 + a) - 1), 1))",
    "asinh": "sign(a)*where(abs(a) > 1e8, log(abs(a)) + log(2), log1p(abs(a) + a^2/(1 + sqrt(1 + a^2))))",
    "acosh": "where(abs(a) > 1e8, log(a) + log(2), log1p(a - 1 + sqrt(a - 1)*sqrt(a + 1)))",
    "atanh": "(log1p(a) - log1p(-a))/2",
}
SIGNATURES = {name: Signature(1, 1, f"{name}(x)") for name in [*_OF_ONE.split(), *DERIVED]} | {
    "zeros": Signature(1, 1, "zeros(n)"),
    "ones": Signature(1, 1, "ones(n)"),
    "linspace": Signature(3, 3, "linspace(0, 1, 50)"),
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
    "arcsinh": "asinh",
    "arccosh": "acosh",
    "arctanh": "atanh",
    "fix": "trunc",
    "if": "where",
    "ifelse": "where",
    "pmin": "min",
    "pmax": "max",
    "inner": "dot",
    "sumproduct": "dot",
    "reversed": "flip",
    "numel": "len",
    "size": "len",
    "float": "array",
    "float64": "array",
    "list": "array",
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


def needs_brackets(name: str, function: str, position: int) -> FormulaError:
    return FormulaError(f"`{name}` is a function, so it needs brackets, as in {SIGNATURES[function].example}", position)


def normal_name(name: str) -> str:
    """One spelling for names that look alike: x₁ and x1, the micro sign and mu."""
    return name if name.isascii() else unicodedata.normalize("NFKC", name)
