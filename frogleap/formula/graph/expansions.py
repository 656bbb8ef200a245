"""Smooth functions that are evaluated as several plainer operations, in forms that stay exact near 0 and far from it.

These forms branch, so they are kept out of the graph, where they would look rough, until it is assembled.
"""

from collections.abc import Callable
from typing import TypeAlias

from frogleap.formula.graph.nodes import Node

Apply: TypeAlias = Callable[..., Node]  # (operation, *operands), where an operand may also be a number


def _cbrt(do: Apply, a: Node) -> Node:
    return do("multiply", do("sign", a), do("power", do("abs", a), 1 / 3))


def _expm1(do: Apply, a: Node) -> Node:
    half = do("divide", a, 2)
    near = do("multiply", do("multiply", 2, do("exp", half)), do("sinh", half))
    return do("where", do("less", do("abs", a), 1), near, do("subtract", do("exp", a), 1))


def _log1p(do: Apply, a: Node) -> Node:
    rounded = do("add", 1, a)
    correction = do("where", do("less", a, 1), do("divide", a, do("subtract", rounded, 1)), 1)
    return do("where", do("equal", rounded, 1), a, do("multiply", do("log", rounded), correction))


def _asinh(do: Apply, a: Node) -> Node:
    size, square = do("abs", a), do("multiply", a, a)
    excess = do("divide", square, do("add", 1, do("sqrt", do("add", 1, square))))
    far = do("add", do("log", size), do("log", 2))
    return do("multiply", do("sign", a), do("where", do("less", 1e8, size), far, _log1p(do, do("add", size, excess))))


def _acosh(do: Apply, a: Node) -> Node:
    excess = do("subtract", a, 1)
    near = _log1p(do, do("add", excess, do("multiply", do("sqrt", excess), do("sqrt", do("add", a, 1)))))
    return do("where", do("less", 1e8, do("abs", a)), do("add", do("log", a), do("log", 2)), near)


def _atanh(do: Apply, a: Node) -> Node:
    return do("divide", do("subtract", _log1p(do, a), _log1p(do, do("negative", a))), 2)


def _expit(do: Apply, a: Node) -> Node:
    return do("divide", 1, do("add", 1, do("exp", do("negative", a))))


EXPANSIONS = {
    "cbrt": _cbrt,
    "expm1": _expm1,
    "log1p": _log1p,
    "asinh": _asinh,
    "acosh": _acosh,
    "atanh": _atanh,
    "expit": _expit,
}
