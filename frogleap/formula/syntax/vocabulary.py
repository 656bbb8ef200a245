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
    "sum prod mean std var cumsum diff len array sumsq flip reversed size cbrt expm1 log1p asinh acosh atanh"
)
JOINING = ("concatenate", "stack", "hstack", "vstack", "column_stack")
# Everyday names for a user's own values. Once one is declared, `gamma(1 - a)` is a product.
_YIELDING = {
    **{name: Signature(1, 1, f"{name}(x)") for name in ("erf", "erfc", "gamma", "gammaln", "expit")},
    **{name: Signature(1, 1, f"{name}(x)") for name in ("sort", "argsort", "median", "argmin", "argmax")},
    **{name: Signature(1, 1, f"{name}(A)") for name in ("transpose", "ravel", "shape", "diag", "trace")},
    **{name: Signature(2, 2, f"{name}(a, b)") for name in ("matmul", "outer", "append")},
    **{name: Signature(1, 2, f"{name}(A) or {name}(A, 1)") for name in ("triu", "tril")},
    **{name: Signature(1, 1, f"{name}([a, b])") for name in JOINING},
    "completion_times": Signature(1, 1, "completion_times(T[order])"),
    "reshape": Signature(2, 9, "reshape(x, (2, 3))"),
    "eye": Signature(1, 1, "eye(3)"),
    "ix_": Signature(1, 8, "A[ix_(p, q)]"),
}
_YIELDING_ALIASES = {"sorted": "sort", "flatten": "ravel", "lgamma": "gammaln", "sigmoid": "expit"}
YIELDING = frozenset({*_YIELDING, *_YIELDING_ALIASES})
# Functions of `a` that are written in the language itself.
DERIVED = {
    "sec": "1/cos(a)",
    "csc": "1/sin(a)",
    "cot": "1/tan(a)",
    "exp2": "2^a",
    "trunc": "sign(a)*floor(abs(a))",
}
SIGNATURES = {name: Signature(1, 1, f"{name}(x)") for name in [*_OF_ONE.split(), *DERIVED]} | {
    **_YIELDING,
    "inner": Signature(2, 2, "inner(w, x)"),
    "sumproduct": Signature(2, 2, "sumproduct(w, x)"),
    "zeros": Signature(1, 1, "zeros(n) or zeros((2, 3))"),
    "ones": Signature(1, 1, "ones(n) or ones((2, 3))"),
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
    "numel": "size",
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
FUNCTION_NAMES = {name: name for name in SIGNATURES} | _ALIASES | _YIELDING_ALIASES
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
