"""The bytecode: what the assembler writes and the interpreter runs.

A program works on eight points at once. Its memory is a row of slots, each holding one number for each of the
eight, so scalars and reductions fill the vector lanes as well as elementwise operations do.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from frogleap.arrays import Floats, Integers, Records

# Longer vectors are worked through in pieces of this many elements, which stay in the first-level cache.
CHUNK = 64


class Op(IntEnum):
    ADD = 0
    SUBTRACT = 1
    MULTIPLY = 2
    DIVIDE = 3
    MINIMUM = 4
    MAXIMUM = 5
    LESS = 6
    LESS_EQUAL = 7
    EQUAL = 8
    NOT_EQUAL = 9
    WHERE = 10
    NEGATIVE = 11
    ABS = 12
    SIGN = 13
    FLOOR = 14
    CEIL = 15
    ROUND = 16
    SQRT = 17
    SIN = 18
    COS = 19
    EXP = 20
    LOG = 21
    WHOLE_POWER = 22  # `detail` is the exponent
    # From here on, `detail` is a position in Program.constants or Program.indices.
    CONSTANT = 23
    GATHER = 24
    COPY = 25
    CUMSUM = 26
    SUM = 27
    PROD = 28
    MIN = 29
    MAX = 30
    NEXT_CHUNK = 31  # goes back to the instruction `detail`, until `length` elements are done
    # The C library does these, one number at a time.
    MOD = 32
    POWER = 33
    ATAN2 = 34
    LOG10 = 35
    LOG2 = 36
    TAN = 37
    ASIN = 38
    ACOS = 39
    ATAN = 40
    SINH = 41
    COSH = 42
    TANH = 43


class Operand(NamedTuple):
    """Element i of the chunk that begins at `start` is at memory[at + start*drift + i*step]."""

    at: int = 0
    step: int = 0  # 0 repeats a scalar
    drift: int = 0  # 0 for a buffer that holds only the current chunk


INSTRUCTION = np.dtype(
    [(name, np.int64) for name in ("op", "length", "detail", "segments")]
    + [(f"{operand}_{part}", np.int64) for operand in ("out", "a", "b", "c") for part in Operand._fields]
)


class Program(NamedTuple):
    code: Records
    constants: Floats  # those too long to keep in every lane
    indices: Integers  # positions to gather, and the edges of segments
    memory: Floats  # begins with the variables
    outputs: Integers  # where in memory each result is
