"""Loops (`… for i in range(n) if …`) -> the frames in which their bodies are read."""

import math
from typing import NamedTuple

import numpy as np

from frogleap.formula.lowering import calls, matrices, vectors
from frogleap.formula.lowering.frames import Frame, Misfit, Value
from frogleap.formula.lowering.indexing import ALL, Pick, indexed
from frogleap.formula.lowering.ranges import Ranges
from frogleap.formula.lowering.steps import Steps, Walk, each
from frogleap.formula.lowering.views import edges_of
from frogleap.formula.syntax import tree
from frogleap.formula.syntax.printing import brief
from frogleap.formula.syntax.tree import Tree, too_deep

# What a pass that fails the loop's `if` contributes.
NEUTRAL = {"sum": 0.0, "mean": 0.0, "prod": 1.0, "min": math.inf, "max": -math.inf}


class Passes(NamedTuple):
    frame: Frame
    kept: Value | None  # the outcome of the `if` clauses that depend on the variables


def reduction(walk: Walk, call: tree.Call, loop: tree.Generator, frame: Frame, in_list: bool) -> Steps[Value]:
    inner, kept = yield from passes(walk, loop, frame)
    body = yield loop.body, inner
    walk.at(call.position)
    if in_list and (not call.options or vectors.are_numbers(inner, body)):
        # With no axis, NumPy would reduce a list of vectors to one number, and Python to a vector.
        body = vectors.single_numbers(inner, body, "without `axis=`, each item of this list")
    elif in_list and call.options != {"axis": 0}:
        return calls.call(frame, call.function, [_list(frame, inner, kept, body)], call.options)
    if kept:
        body = inner.apply("where", kept, body, inner.number(NEUTRAL[call.function]))
    if call.function != "mean":
        return vectors.reduced_over_passes(frame, inner, call.function, body)
    counted = vectors.collected(frame, inner, kept or inner.number(1))
    frame.check_filled("mean", counted)
    total = vectors.reduced_over_passes(frame, inner, "sum", body)
    return frame.apply("divide", total, frame.reduce("sum", counted))


def listed(walk: Walk, loop: tree.Generator, frame: Frame) -> Steps[Value]:
    inner, kept = yield from passes(walk, loop, frame)
    body = yield loop.body, inner
    walk.at(loop.position)
    return _list(frame, inner, kept, body)


def _list(frame: Frame, inner: Frame, kept: Value | None, body: Value) -> Value:
    if kept:
        raise Misfit("an `if` may depend on the variables only in sum, prod, min, max or mean; use where(…)")
    if vectors.are_numbers(inner, body):
        return vectors.collected(frame, inner, body._replace(edges=None))
    return matrices.stacked_passes(frame, inner, body)


def passes(walk: Walk, loop: tree.Generator, frame: Frame) -> Steps[Passes]:
    """The frame in which a generator's body is read."""
    kept = None
    for clause in loop.clauses:
        outer = frame
        if isinstance(clause, tree.Loop):
            frame = yield from _loop(walk, clause, frame)
        else:
            condition = calls.truth(frame, vectors.single_numbers(frame, (yield clause, frame), "a loop's `if`"))
            if condition.node.constant is None:
                kept = frame.in_every_row(calls.operate(frame, "and", kept, condition) if kept else condition)
                continue
            frame = frame.filtered(condition.node.constant != 0)
        check_depth(frame, loop)
        if kept:
            kept = kept._replace(node=outer.graph.gather(kept.node, frame.parent_rows))
    return Passes(frame, kept)


def _loop(walk: Walk, loop: tree.Loop, frame: Frame) -> Steps[Frame]:
    source = tree.ungrouped(loop.source)
    if isinstance(source, tree.Call) and source.function in ("zip", "enumerate"):
        calls.check_argument_count(source)
        columns = yield from each(source.arguments, frame)
        if source.function == "enumerate":
            first = columns[1] if len(columns) > 1 else frame.number(0)
            stop = frame.apply("add", first, calls.call(frame, "len", columns[:1]))
            columns = [vectors.counted(frame, [first, stop], whole_only=True), columns[0]]
    else:
        columns = [(yield source, frame)]
    walk.at(source.position)
    if len(columns) == 1 < len(loop.names) and columns[0].dims:  # for i, j in pairs
        columns = _unpacked(frame, columns[0], len(loop.names))
    if len(columns) != len(loop.names):
        raise Misfit(f"the loop names {len(loop.names)} values, but `{brief(source)}` gives {len(columns)} a pass")
    if any(column.edges is None for column in columns):
        raise Misfit(f"a loop runs over a vector, and `{brief(source)}` is one number; write range(…) to count")
    # As in Python, zip ends with its shortest vector: zip(x, x[1:]).
    views = [frame.view(column, frame.count) for column in columns]
    counts = np.minimum.reduce([view.dims[0] for view in views])
    inner = frame.repeated(counts)
    for name, view in zip(loop.names, views, strict=True):
        node = frame.graph.gather(view.node, view._replace(dims=[counts, *view.dims[1:]]).positions(frame.graph))
        dims = [lengths[inner.parent_rows] for lengths in view.dims[1:]]
        inner.bind(name.text, inner.shaped(node, dims, True, inner.count))
    if isinstance(source, tree.Call) and source.function in ("range", "arange", "enumerate"):
        inner.pass_labels = inner.loop_value(loop.names[0].text).node.constant
    else:
        inner.pass_labels = np.arange(inner.count, dtype=np.float64) - edges_of(counts)[inner.parent_rows]
    return inner


def _unpacked(frame: Frame, table: Value, names: int) -> list[Value]:
    if (table.dims[1] != names).any():
        width = table.dims[1][(table.dims[1] != names).argmax()]
        raise Misfit(f"the loop names {names} values, but each row of this matrix has {width:,}")
    return [indexed(frame, table, [ALL, Pick(frame.number(column))], Ranges()) for column in range(names)]


def check_depth(frame: Frame, where: Tree) -> Frame:
    if frame.depth > frame.graph.limits.max_nesting:
        raise too_deep(frame.graph.limits.max_nesting, where.position)
    return frame
