"""What each operator and function does to values. Most are a few operations of the graph."""

import math
from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from frogleap.common.arrays import Integers
from frogleap.formula.graph import ELEMENTWISE, REDUCTIONS
from frogleap.formula.lowering import ambiguity, axes, matrices, vectors
from frogleap.formula.lowering.frames import Frame, Misfit, Value
from frogleap.formula.syntax import tree
from frogleap.formula.syntax.tree import (
    CENTRE_DOT,
    JUXTAPOSED,
    NO_OPTIONS,
    FormulaError,
    Options,
    decimal_comma,
    shortened,
)
from frogleap.formula.syntax.vocabulary import SIGNATURES

_ARITHMETIC = {
    "+": "add",
    "-": "subtract",
    "*": "multiply",
    JUXTAPOSED: "multiply",
    CENTRE_DOT: "multiply",
    "/": "divide",
    "%": "mod",
    "^": "power",
}
_COMPARISONS = {"<": "less", "<=": "less_equal", "==": "equal", "!=": "not_equal"}
_MIRRORED = {">": "<", ">=": "<="}


def operate(frame: Frame, operator: str, left: Value, right: Value) -> Value:
    if operator in _ARITHMETIC:
        return frame.apply(_ARITHMETIC[operator], left, right)
    if operator == "@":
        return matrices.product(frame, left, right)
    if operator == "//":
        # As NumPy does it. floor(1/0.1) is 10, which would not agree with the remainder.
        exact = frame.apply("subtract", left, frame.apply("mod", left, right))
        return frame.apply("round", frame.apply("divide", exact, right))
    if operator in ("and", "or"):
        outcome = frame.apply("minimum" if operator == "and" else "maximum", truth(frame, left), truth(frame, right))
    elif operator in _MIRRORED:
        outcome = frame.apply(_COMPARISONS[_MIRRORED[operator]], right, left)
    else:
        outcome = frame.apply(_COMPARISONS[operator], left, right)
    return outcome._replace(boolean=True)


def operate_on_one(frame: Frame, operator: str, value: Value) -> Value:
    if operator == "not":
        return operate(frame, "==", value, frame.number(0))
    return value if operator == "+" else frame.apply("negative" if operator == "-" else "sqrt", value)


def truth(frame: Frame, value: Value) -> Value:
    return value if value.boolean else operate(frame, "!=", value, frame.number(0))


def check_argument_count(call: tree.Call) -> None:
    fewest, most, example = SIGNATURES[call.function]
    count = len(call.arguments)
    if fewest <= count <= most:
        return
    for left, right in zip(call.arguments, call.arguments[1:], strict=False):
        before, after = ambiguity.last_number(left), ambiguity.first_number(right)
        if count > most and before and after and after.position == before.position + len(before.text) + 1:
            raise decimal_comma(shortened(before.text), shortened(after.text), after.position - 1)
    reduces = call.function in (*REDUCTIONS, "mean", "norm", "sumsq")
    several = f"; for several values, write {call.function}([a, b])" if reduces and count > 1 else ""
    if count == 2 and isinstance(call.arguments[1], tree.Number) and call.function in axes.ALONG_AN_AXIS:
        several += f"; for an axis, write {call.function}(A, axis={shortened(call.arguments[1].text)})"
    given = f"{count} argument" + "s" * (count != 1)
    raise FormulaError(f"{call.function} is written {example}, but here it has {given}{several}", call.position)


def call(frame: Frame, function: str, arguments: list[Value], options: Options = NO_OPTIONS) -> Value:
    """The caller has checked the number of arguments against the function's signature."""
    if is_idle(options) and not any(argument.dims for argument in arguments):
        options = NO_OPTIONS
    elif function in axes.ALONG_AN_AXIS and (len(arguments) == 1 or function not in ("min", "max")):
        return (_norm_of_array if function == "norm" else axes.along)(
            frame, function, _COMPOSED[function], arguments, options
        )
    if options:
        what = f"{function} of several arguments" if function in ("min", "max") else function
        raise Misfit(f"{what} takes no `{next(iter(options))}=`; leave it out")
    if function in _COMPOSED:
        return _COMPOSED[function](frame, *arguments)
    assert function in ELEMENTWISE
    return frame.apply(function, *arguments)


def is_idle(options: Options) -> bool:
    """Whether these change nothing where all arrays are vectors."""
    return not options or (options.get("axis") in (0, -1, None) and not options.get("keepdims"))


def _norm_of_array(
    frame: Frame, name: str, norm: Callable[..., Value], arguments: list[Value], options: Options
) -> Value:
    axis, (value, *order) = options.get("axis"), arguments
    if not order or not value.dims or isinstance(axis, int):
        return axes.along(frame, name, norm, arguments, options)
    power = order[0].node.constant
    if options or value.ndim > 2 or power is None or power.tolist() not in ([1], [math.inf]):
        raise Misfit("a matrix has norm(A), norm(A, 1) and norm(A, inf); for each row's, write norm(A, 2, axis=1)")
    return frame.reduce("max", call(frame, "sum", [frame.apply("abs", value)], {"axis": int(power[0] > 1)}))


def _square(frame: Frame, value: Value) -> Value:
    return frame.apply("multiply", value, value)


def _size(frame: Frame, value: Value) -> Value:
    return Value(frame.graph.constant(frame.extents(value, frame.row_count(value))[1]), None, value.varies)


def _length(frame: Frame, value: Value) -> Value:
    return Value(frame.graph.constant(value.dims[0]), None, value.varies) if value.dims else _size(frame, value)


def _mean(frame: Frame, value: Value) -> Value:
    frame.check_filled("mean", value)
    return frame.apply("divide", frame.reduce("sum", value), _size(frame, value))


def _variance(frame: Frame, value: Value) -> Value:
    return _mean(frame, _square(frame, frame.apply("subtract", value, _mean(frame, value))))


def _norm(frame: Frame, value: Value, order: Value | None = None) -> Value:
    power = 2.0
    if order:
        if order.varies or order.node.length != 1 or order.node.constant is None or not order.node.constant[0] > 0:
            raise Misfit(
                "a norm's order must be a fixed positive number or inf; for the norm of a and b, write norm([a, b])"
            )
        power = float(order.node.constant[0])
    if power == 2:
        return frame.apply("sqrt", frame.reduce("sum", _square(frame, value)))
    sizes = frame.apply("abs", value)
    if power == math.inf:
        return frame.reduce("max", sizes)
    total = frame.reduce("sum", frame.apply("power", sizes, frame.number(power)))
    return frame.apply("power", total, frame.number(1 / power))


def _extreme(reduction: str, pairwise: str, frame: Frame, *values: Value) -> Value:
    return frame.reduce(reduction, values[0]) if len(values) == 1 else reduce(partial(frame.apply, pairwise), values)


def _hypot(frame: Frame, *sides: Value) -> Value:
    return frame.apply("sqrt", reduce(partial(frame.apply, "add"), [_square(frame, side) for side in sides]))


def _log(frame: Frame, value: Value, base: Value | None = None) -> Value:
    natural = frame.apply("log", value)
    return frame.apply("divide", natural, frame.apply("log", base)) if base else natural


def _round(frame: Frame, value: Value, decimals: Value | None = None) -> Value:
    if not decimals:
        return frame.apply("round", value)
    if decimals.node.constant is None:
        raise Misfit("the number of decimals must be fixed, as in round(x, 2)")
    vectors.whole(decimals.node.constant, "the number of decimals")
    scale = frame.apply("power", frame.number(10), decimals)
    return frame.apply("divide", frame.apply("round", frame.apply("multiply", value, scale)), scale)


def _linspace(frame: Frame, first: Value, last: Value, count: Value) -> Value:
    gaps = frame.apply("maximum", frame.apply("subtract", count, frame.number(1)), frame.number(1))
    shares = frame.apply("divide", vectors.counted(frame, [count], whole_only=True), gaps)
    # Weighing both ends gives each of them exactly.
    rest = frame.apply("multiply", frame.apply("subtract", frame.number(1), shares), first)
    return frame.apply("add", rest, frame.apply("multiply", shares, last))


def _cumsum(frame: Frame, value: Value) -> Value:
    node, edges = frame.as_vector(value)
    return Value(frame.graph.cumsum(node, edges) if node.length else node, edges, value.varies)


def _diff(frame: Frame, value: Value) -> Value:
    later = vectors.sliced(frame, value, frame.number(1), None, None)
    return frame.apply("subtract", later, vectors.sliced(frame, value, None, frame.number(-1), None))


def _all(frame: Frame, value: Value) -> Value:
    return frame.reduce("prod", truth(frame, value))._replace(boolean=True)


def _any(frame: Frame, value: Value) -> Value:
    return truth(frame, frame.reduce("sum", truth(frame, value)))


def _ordered(operation: str, frame: Frame, value: Value) -> Value:
    node, edges = frame.as_vector(value)
    ordered = frame.graph.sort if operation == "sort" else frame.graph.argsort
    return Value(ordered(node, edges) if node.length else node, edges, value.varies)


def _ranked(frame: Frame, ordered: Value, rank: Callable[[Integers], Integers]) -> Value:
    starts, lengths = frame.extents(ordered, frame.row_count(ordered))
    return Value(frame.graph.gather(ordered.node, starts + rank(lengths)), None, ordered.varies)


def _median(frame: Frame, value: Value) -> Value:
    frame.check_filled("median", value)
    ranked = partial(_ranked, frame, _ordered("sort", frame, value))
    below, above = ranked(lambda count: (count - 1) // 2), ranked(lambda count: count // 2)
    middle = frame.apply("divide", frame.apply("add", below, above), frame.number(2))
    # A NaN sorts last, and must pass through.
    return frame.apply("minimum", below if below.node is above.node else middle, ranked(lambda count: count - 1))


def _argmin(frame: Frame, value: Value) -> Value:
    frame.check_filled("argmin or argmax", value)
    return _ranked(frame, _ordered("argsort", frame, value), np.zeros_like)


def _inner(frame: Frame, left: Value, right: Value) -> Value:
    if right.ndim > 2:
        raise Misfit("inner takes vectors and matrices; write sum(a*b, axis=-1)")
    return matrices.product(frame, left, matrices.transposed(frame, right) if left.ndim else right)


def _sumproduct(frame: Frame, left: Value, right: Value) -> Value:
    if not left.dims and not right.dims:
        return matrices.product(frame, left, right)
    frame.check_same_shape("sumproduct takes arrays of one shape", left, right)
    return frame.reduce("sum", frame.apply("multiply", left, right))


def joined(frame: Frame, function: str, parts: list[Value], options: Options) -> Value:
    """A function of JOINING, on the items of its list."""
    if options.keys() - ({"axis"} if function in ("stack", "concatenate") else set()):
        raise Misfit(f"{function} takes no `{next(reversed(list(options)))}=`; leave it out")
    if function == "stack":
        return matrices.stacked(frame, parts, options.get("axis", 0))
    if function in ("vstack", "column_stack"):
        order = [None, 0] if function == "vstack" else [0, None]
        parts = [part if part.dims else frame.arranged(matrices.flat(frame, part), order) for part in parts]
    beside = function == "column_stack" or (function == "hstack" and parts[0].ndim > 1)
    return matrices.concatenated(frame, parts, options.get("axis", int(beside)))


def _only_in_an_index(frame: Frame, *values: Value) -> Value:
    raise Misfit("ix_ belongs in an index, as in A[ix_(p, q)]")


def _only_in_loops(frame: Frame, *values: Value) -> Value:
    raise Misfit("zip and enumerate belong in a loop, as in sum(a*b for a, b in zip(x, w))")


_COMPOSED: dict[str, Callable[..., Value]] = {
    "sum": lambda frame, value: frame.reduce("sum", value),
    "prod": lambda frame, value: frame.reduce("prod", value),
    "min": partial(_extreme, "min", "minimum"),
    "max": partial(_extreme, "max", "maximum"),
    "mean": _mean,
    "var": _variance,
    "std": lambda frame, value: frame.apply("sqrt", _variance(frame, value)),
    "median": _median,
    "sort": partial(_ordered, "sort"),
    "argsort": partial(_ordered, "argsort"),
    "argmin": _argmin,
    "argmax": lambda frame, value: _argmin(frame, frame.apply("negative", value)),
    "dot": matrices.dot,
    "matmul": matrices.product,
    "inner": _inner,
    "sumproduct": _sumproduct,
    "outer": matrices.outer,
    "transpose": matrices.transposed,
    "reshape": matrices.reshaped,
    "ravel": matrices.flat,
    "diag": matrices.diagonal,
    "trace": matrices.trace,
    "triu": partial(matrices.triangle, True),
    "tril": partial(matrices.triangle, False),
    "eye": matrices.eye,
    "completion_times": matrices.completion_times,
    "append": lambda frame, *parts: matrices.concatenated(frame, parts, None),
    "shape": lambda frame, value: matrices.shape_of(
        frame, frame.view(value, frame.row_count(value)).dims, value.varies
    ),
    "size": _size,
    "reversed": lambda frame, value: call(frame, "flip", [value], {"axis": 0}),
    "ix_": _only_in_an_index,
    "norm": _norm,
    "hypot": _hypot,
    "square": _square,
    "sumsq": lambda frame, value: frame.reduce("sum", _square(frame, value)),
    "flip": lambda frame, value: vectors.sliced(frame, value, None, None, frame.number(-1)),
    "zeros": partial(matrices.filled, 0),
    "ones": partial(matrices.filled, 1),
    "linspace": _linspace,
    "pow": lambda frame, base, exponent: frame.apply("power", base, exponent),
    "log": _log,
    "round": _round,
    "clip": lambda frame, value, low, high: frame.apply("minimum", frame.apply("maximum", value, low), high),
    "radians": lambda frame, value: frame.apply("multiply", value, frame.number(math.pi / 180)),
    "degrees": lambda frame, value: frame.apply("multiply", value, frame.number(180 / math.pi)),
    "cumsum": _cumsum,
    "diff": _diff,
    "roll": vectors.rolled,
    "len": _length,
    "array": lambda frame, value: value,
    "all": _all,
    "any": _any,
    "range": lambda frame, *bounds: vectors.counted(frame, bounds, whole_only=True),
    "arange": lambda frame, *bounds: vectors.counted(frame, bounds, whole_only=False),
    "zip": _only_in_loops,
    "enumerate": _only_in_loops,
}
