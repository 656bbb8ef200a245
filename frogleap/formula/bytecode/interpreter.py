"""Runs bytecode on a batch of points. It is compiled once, and serves every formula."""

import math
from typing import Any, TypeAlias

import numpy as np

from frogleap.common.arrays import Floats, Integers
from frogleap.compiled import inline, kernel, lanes, maths, special
from frogleap.compiled.lanes import LANES, Reals, load, spread, store, where
from frogleap.formula.bytecode.instructions import CHUNK, Op, Program
from frogleap.formula.bytecode.selections import select

_Source: TypeAlias = tuple[int, int]  # where an operand begins in memory, and its step


@kernel
def evaluate(program: Program, points: Floats, first: int, last: int, results: Floats) -> None:
    """Fill results[first:last] from points[first:last]. `points` must have seven rows to spare after `last`."""
    dimension, memory = points.shape[1], program.memory
    for row in range(first, last, LANES):
        for column in range(0, dimension if dimension >= LANES else 0, LANES):
            at = min(column, dimension - LANES)  # the last block overlaps the one before
            lanes.transpose(points, row * dimension + at, dimension, memory, at * LANES)
        for column in range(dimension if dimension < LANES else 0):
            for index in range(LANES):
                memory[column * LANES + index] = points[row + index, column]
        _execute(program)
        for output in range(len(program.outputs)):
            for index in range(min(LANES, last - row)):
                results[row + index, output] = memory[program.outputs[output] + index]


@inline
def _get(memory: Floats, operand: _Source, index: int) -> Reals:
    return load(memory, operand[0] + index * operand[1])


@inline
def _execute(program: Program) -> None:
    memory, position, start = program.memory, 0, 0
    while position < len(program.code):
        instruction = program.code[position]
        position += 1
        op, count = instruction.op, min(instruction.length - start, CHUNK)
        out = instruction.out_at + start * instruction.out_drift
        a = (instruction.a_at + start * instruction.a_drift, instruction.a_step)
        b = (instruction.b_at + start * instruction.b_drift, instruction.b_step)
        if op <= Op.DIVIDE:
            _arithmetic(op, memory, out, a, b, count)
        elif op <= Op.NOT_EQUAL:
            _compare(op, memory, out, a, b, count)
        elif op <= Op.PRODUCT_MINUS:
            c = (instruction.c_at + start * instruction.c_drift, instruction.c_step)
            _of_three(op, memory, out, a, b, c, count)
        elif op <= Op.SQRT:
            _simple_function(op, memory, out, a, count)
        elif op <= Op.WHOLE_POWER:
            _series_function(op, memory, out, a, count, instruction.detail)
        elif op <= Op.CUMSUM:
            _move(instruction, program, out, a, start, count)
        elif op <= Op.MAX and instruction.segments == 0:
            total = _fold(op, memory, a, count)
            store(memory, out, _combine(op, load(memory, out), total) if start else total)
        elif op <= Op.MAX:
            _fold_segments(instruction, program.indices, memory, a, start, count)
        elif op == Op.NEXT_CHUNK:
            start = start + CHUNK if start + CHUNK < instruction.length else 0
            position = instruction.detail if start else position
        elif op <= Op.COMPLETION_TIMES:
            select(instruction, program, start, count)
        else:
            for i in range(count):
                for index in range(LANES):
                    x, y = memory[a[0] + i * a[1] + index], memory[b[0] + i * b[1] + index]
                    memory[out + i * LANES + index] = _library_function(op, x, y)


@inline
def _arithmetic(op: int, memory: Floats, out: int, a: _Source, b: _Source, count: int) -> None:
    if op == Op.ADD:
        for i in range(count):
            store(memory, out + i * LANES, _get(memory, a, i) + _get(memory, b, i))
    elif op == Op.SUBTRACT:
        for i in range(count):
            store(memory, out + i * LANES, _get(memory, a, i) - _get(memory, b, i))
    elif op == Op.MULTIPLY:
        for i in range(count):
            store(memory, out + i * LANES, _get(memory, a, i) * _get(memory, b, i))
    elif op == Op.SQUARED_DIFFERENCE:
        for i in range(count):
            difference = _get(memory, a, i) - _get(memory, b, i)
            store(memory, out + i * LANES, difference * difference)
    else:
        for i in range(count):
            store(memory, out + i * LANES, _get(memory, a, i) / _get(memory, b, i))


@inline
def _of_three(op: int, memory: Floats, out: int, a: _Source, b: _Source, c: _Source, count: int) -> None:
    if op == Op.PLUS_PRODUCT:
        for i in range(count):
            store(memory, out + i * LANES, _get(memory, a, i) + _get(memory, b, i) * _get(memory, c, i))
    elif op == Op.MINUS_PRODUCT:
        for i in range(count):
            store(memory, out + i * LANES, _get(memory, a, i) - _get(memory, b, i) * _get(memory, c, i))
    elif op == Op.PRODUCT_MINUS:
        for i in range(count):
            store(memory, out + i * LANES, _get(memory, b, i) * _get(memory, c, i) - _get(memory, a, i))
    else:
        for i in range(count):
            store(memory, out + i * LANES, where(_get(memory, a, i) != 0.0, _get(memory, b, i), _get(memory, c, i)))


@inline
def _compare(op: int, memory: Floats, out: int, a: _Source, b: _Source, count: int) -> None:
    for i in range(count):
        x, y = _get(memory, a, i), _get(memory, b, i)
        if op == Op.MINIMUM:
            result = maths.minimum(x, y)
        elif op == Op.MAXIMUM:
            result = maths.maximum(x, y)
        elif op == Op.SCALE:
            result = where((x == 0.0) | (y == 0.0), 0.0, x * y)
        elif op == Op.LESS:
            result = where(x < y, 1.0, 0.0)
        elif op == Op.LESS_EQUAL:
            result = where(x <= y, 1.0, 0.0)
        elif op == Op.EQUAL:
            result = where(x == y, 1.0, 0.0)
        else:
            result = where(x != y, 1.0, 0.0)
        store(memory, out + i * LANES, result)


@inline
def _simple_function(op: int, memory: Floats, out: int, a: _Source, count: int) -> None:
    for i in range(count):
        x = _get(memory, a, i)
        if op == Op.NEGATIVE:
            result = -x
        elif op == Op.ABS:
            result = lanes.absolute(x)
        elif op == Op.SIGN:
            result = where(x > 0.0, 1.0, where(x < 0.0, -1.0, lanes.absolute(x)))
        elif op == Op.FLOOR:
            result = lanes.floor(x)
        elif op == Op.CEIL:
            result = lanes.ceil(x)
        elif op == Op.ROUND:
            result = lanes.rint(x)
        else:
            result = lanes.sqrt(x)
        store(memory, out + i * LANES, result)


@inline
def _series_function(op: int, memory: Floats, out: int, a: _Source, count: int, exponent: int) -> None:
    if op == Op.SIN:
        _in_pairs(maths.SIN, memory, out, a, count)
    elif op == Op.COS:
        _in_pairs(maths.COS, memory, out, a, count)
    elif op == Op.EXP:
        _in_pairs(maths.EXP, memory, out, a, count)
    elif op == Op.LOG:
        _in_pairs(maths.LOG, memory, out, a, count)
    else:
        for i in range(count):
            store(memory, out + i * LANES, maths.whole_power(_get(memory, a, i), exponent))


@inline
def _in_pairs(function: int, memory: Floats, out: int, a: _Source, count: int) -> None:
    for i in range(0, count - 1, 2):
        first, second = maths.of_two(function, _get(memory, a, i), _get(memory, a, i + 1))
        store(memory, out + i * LANES, first)
        store(memory, out + (i + 1) * LANES, second)
    if count % 2:
        store(memory, out + (count - 1) * LANES, maths.of_one(function, _get(memory, a, count - 1)))


@inline
def _move(instruction: Any, program: Program, out: int, a: _Source, start: int, count: int) -> None:
    memory, detail = program.memory, instruction.detail
    if instruction.op == Op.CONSTANT:
        for i in range(count):
            store(memory, out + i * LANES, program.constants[detail + start + i])
    elif instruction.op == Op.GATHER:
        for i in range(count):
            store(memory, out + i * LANES, _get(memory, (instruction.a_at, a[1]), program.indices[detail + start + i]))
    elif instruction.op == Op.COPY:
        for i in range(instruction.length):
            store(memory, out + i * LANES, _get(memory, a, i))
    else:
        for segment in range(detail, detail + instruction.segments):
            total = spread(0.0)
            for i in range(program.indices[segment], program.indices[segment + 1]):
                total = total + _get(memory, a, i)
                store(memory, out + i * LANES, total)


@inline
def _combine(op: int, x: Reals, y: Reals) -> Reals:
    if op == Op.SUM:
        return x + y
    if op == Op.PROD:
        return x * y
    return maths.minimum(x, y) if op == Op.MIN else maths.maximum(x, y)


@inline
def _fold(op: int, memory: Floats, a: _Source, count: int) -> Reals:
    if count == 0:
        return spread(0.0 if op == Op.SUM else 1.0 if op == Op.PROD else math.nan)
    total = _get(memory, a, 0)
    if op == Op.SUM:
        # In pairs, which halves the chain of additions that wait for each other.
        for i in range(1, count - 1, 2):
            total = total + (_get(memory, a, i) + _get(memory, a, i + 1))
        return total if count % 2 else total + _get(memory, a, count - 1)
    for i in range(1, count):
        total = _combine(op, total, _get(memory, a, i))
    return total


@kernel
def _fold_segments(instruction: Any, indices: Integers, memory: Floats, a: _Source, start: int, count: int) -> None:
    """Add this chunk to each segment that it touches."""
    edges, end = instruction.detail, start + count
    low, high = 0, instruction.segments
    while low < high:  # find the first segment that ends at or after the chunk's start
        middle = (low + high) // 2
        low, high = (middle + 1, high) if indices[edges + middle + 1] < start else (low, middle)
    for segment in range(low, instruction.segments):
        first, last = indices[edges + segment], indices[edges + segment + 1]
        if first > end:
            break
        since, until = max(first, start), min(last, end)
        if since < until or first == last:
            total = _fold(instruction.op, memory, (a[0] + (since - start) * a[1], a[1]), until - since)
            out = instruction.out_at + segment * LANES
            store(memory, out, _combine(instruction.op, load(memory, out), total) if first < since else total)


@kernel
def _library_function(op: int, x: float, y: float) -> float:
    if op == Op.POWER:
        return math.pow(x, y)
    if op == Op.MOD:
        return float(np.mod(x, y))
    if op == Op.ATAN2:
        return math.atan2(x, y)
    if op == Op.LOG10:
        return math.log10(x)
    if op == Op.LOG2:
        return math.log2(x)
    if op == Op.TAN:
        return math.tan(x)
    if op == Op.ASIN:
        return math.asin(x)
    if op == Op.ACOS:
        return math.acos(x)
    if op == Op.ATAN:
        return math.atan(x)
    if op == Op.SINH:
        return math.sinh(x)
    if op == Op.COSH:
        return math.cosh(x)
    return math.tanh(x) if op == Op.TANH else _special_function(op, x)


@kernel
def _special_function(op: int, x: float) -> float:
    if op == Op.ERF:
        return math.erf(x)
    if op == Op.ERFC:
        return math.erfc(x)
    if op == Op.GAMMA:
        return special.gamma(x)
    if op == Op.GAMMALN:
        return math.lgamma(x)
    return special.digamma(x) if op == Op.DIGAMMA else special.trigamma(x)
