"""Gives every function of a vector its `axis=`: each lane along that axis becomes a pass of a loop."""

from collections.abc import Callable, Sequence

import numpy as np

from frogleap.formula.graph import REDUCTIONS
from frogleap.formula.lowering.frames import Frame, Misfit, Value
from frogleap.formula.lowering.views import edges_of, reserve, sizes_of
from frogleap.formula.syntax.tree import Options

REDUCING = frozenset({*REDUCTIONS, "mean", "var", "std", "norm", "sumsq", "all", "any", "median", "argmin", "argmax"})
# What each of the others does to a matrix where no axis is given.
_ALONG_LAST, _FLATTENING, _KEEPING_SHAPE = ("diff", "sort", "argsort"), ("cumsum",), ("roll", "flip")
ALONG_AN_AXIS = REDUCING.union(_ALONG_LAST, _FLATTENING, _KEEPING_SHAPE)


def axes_in(axis: int | tuple[int, ...], ndim: int) -> list[int]:
    given = axis if isinstance(axis, tuple) else (axis,)
    for number in given:
        if not -ndim <= number < ndim:
            have = ("one number has none", "a vector has only axis 0")[ndim] if ndim < 2 else f"the last is {ndim - 1}"
            raise Misfit(f"there is no axis {number}; axes count from 0, and {have}")
    axes = sorted({number % ndim for number in given})
    if len(axes) < len(given):
        raise Misfit("an axis is given twice; name each once")
    return axes


def along(
    frame: Frame, name: str, function: Callable[..., Value], arguments: Sequence[Value], options: Options
) -> Value:
    value, *others = arguments
    axis = options.get("axis", -1 if name in _ALONG_LAST else None)
    keep = bool(options.get("keepdims"))
    if name not in REDUCING and (keep or isinstance(axis, tuple)):
        raise Misfit(f"{name} takes one axis and no `keepdims`, as in {name}(A, axis=0)")
    if any(other.varies for other in others):
        value = frame.in_every_row(value)
    if axis is None and not keep:
        result = function(frame, value._replace(dims=()), *others)
        return result._replace(dims=value.dims) if name in _KEEPING_SHAPE else result
    axes = list(range(value.ndim)) if axis is None else axes_in(axis, value.ndim)
    kept = [axis for axis in range(value.ndim) if axis not in axes]

    rows = frame.row_count(value)
    view = frame.view(value, rows)
    kept_dims = [view.dims[axis] for axis in kept]
    reserve(frame.graph, kept_dims)
    counts = sizes_of(kept_dims, rows)
    lanes = (frame if value.varies else Frame(frame.graph)).repeated(counts)
    lengths = np.repeat(sizes_of([view.dims[axis] for axis in axes], rows), counts)
    lane = Value(view.arranged([*kept, *axes]).gathered(frame.graph), edges_of(lengths), True, value.boolean)
    result = function(lanes, lane, *map(lanes.inherited, others))

    if name in REDUCING:
        reduced = frame.shaped(result.node, kept_dims, value.varies, rows)._replace(boolean=result.boolean)
        order = [kept.index(axis) if axis in kept else None for axis in range(value.ndim)]
        return frame.arranged(reduced, order) if keep else reduced
    length = np.maximum(view.dims[axes[0]] - (name == "diff"), 0)
    changed = frame.shaped(result.node, [*kept_dims, length], value.varies, rows)
    return frame.arranged(changed, np.argsort([*kept, *axes]).tolist())
