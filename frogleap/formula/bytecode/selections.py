"""The instructions in which each lane picks its own elements: look-ups, sorting and a flow shop's times."""

import math
from typing import Any

from frogleap.common.arrays import Floats
from frogleap.compiled import inline, kernel, maths
from frogleap.compiled.lanes import LANES, load, spread, store, where
from frogleap.formula.bytecode.instructions import Op, Program


@kernel
def select(instruction: Any, program: Program, start: int, count: int) -> None:
    memory, op = program.memory, instruction.op
    if op == Op.LOOKUP_CONSTANT:
        index = (instruction.a_at + start * instruction.a_drift, instruction.a_step)
        _look_up(instruction, memory, index, program.constants, (instruction.detail, 1, 0), start, count)
    elif op == Op.LOOKUP:
        index = (instruction.b_at + start * instruction.b_drift, instruction.b_step)
        _look_up(instruction, memory, index, memory, (instruction.a_at, instruction.a_step, 1), start, count)
    elif op == Op.COMPLETION_TIMES:
        _complete(instruction, memory)
    else:
        result, spare = instruction.out_at, instruction.out_at + instruction.length * LANES
        keys, places = (result, spare) if op == Op.SORT else (spare, result)
        for segment in range(instruction.detail, instruction.detail + instruction.segments):
            first, last = program.indices[segment], program.indices[segment + 1]
            for i in range(first, last):
                store(memory, keys + i * LANES, load(memory, instruction.a_at + i * instruction.a_step))
                store(memory, places + i * LANES, float(i - first))
            _sort(memory, keys + first * LANES, places + first * LANES, last - first)


@inline
def _look_up(
    instruction: Any,
    memory: Floats,
    index: tuple[int, int],
    table: Floats,
    layout: tuple[int, int, int],  # where the table begins, and the steps between its elements and between its lanes
    start: int,
    count: int,
) -> None:
    out, size = instruction.out_at + start * instruction.out_drift, instruction.segments
    for i in range(count):
        for lane in range(LANES):
            wanted, found = memory[index[0] + i * index[1] + lane], math.nan
            if 0.0 <= wanted < size and int(wanted) == wanted:
                found = table[layout[0] + int(wanted) * layout[1] + lane * layout[2]]
            memory[out + i * LANES + lane] = found


@inline
def _complete(instruction: Any, memory: Floats) -> None:
    jobs, machines, out = instruction.detail, instruction.segments, instruction.out_at
    for row in range(instruction.length // machines):
        done, follows = spread(0.0), row % jobs > 0
        for i in range(row * machines, (row + 1) * machines):
            free = load(memory, out + (i - machines) * LANES) if follows else spread(0.0)
            done = maths.maximum(done, free) + load(memory, instruction.a_at + i * instruction.a_step)
            store(memory, out + i * LANES, done)


@inline
def _sort(memory: Floats, keys: int, places: int, count: int) -> None:
    """Batcher's merge exchange (Knuth, algorithm 5.2.2M). The pairs it compares are fixed, so all lanes go together."""
    top = 1
    while 2 * top < count:
        top *= 2
    bit = top
    while bit > 0:
        span, wanted, distance = top, 0, bit
        while distance > 0:
            for i in range(count - distance):
                if i & bit == wanted:
                    _exchange(memory, keys + i * LANES, places + i * LANES, distance * LANES)
            span, wanted, distance = span // 2, bit, span - bit
        bit //= 2


@inline
def _exchange(memory: Floats, key: int, place: int, distance: int) -> None:
    """NaN goes last, and equal keys stay in the order of their places."""
    a, b = load(memory, key), load(memory, key + distance)
    a_place, b_place = load(memory, place), load(memory, place + distance)
    a_nan, b_nan = a != a, b != b
    swap = (b < a) | (a_nan & ~b_nan) | (((a == b) | (a_nan & b_nan)) & (b_place < a_place))
    store(memory, key, where(swap, b, a))
    store(memory, key + distance, where(swap, a, b))
    store(memory, place, where(swap, b_place, a_place))
    store(memory, place + distance, where(swap, a_place, b_place))
