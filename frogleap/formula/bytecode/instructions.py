"""The bytecode: what the assembler writes and the interpreter runs.

A program works on eight points at once. Its memory is a row of slots, each holding one number for each of the
eight, so scalars and reductions fill the vector lanes as well as elementwise operations do.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Floats, Integers, Records

# Longer vectors are worked through in pieces of this many elements, which stay in the first-level cache.
CHUNK = 64


class Op(IntEnum):
    ADD = 0
    SUBTRACT = 1
    MULTIPLY = 2
    SQUARED_DIFFERENCE = 3
    DIVIDE = 4
    MINIMUM = 5
    MAXIMUM = 6
    LESS = 7
    LESS_EQUAL = 8
    EQUAL = 9
    NOT_EQUAL = 10
    WHERE = 11
    PLUS_PRODUCT = 12  # a + b*c
    MINUS_PRODUCT = 13  # a - b*c
    PRODUCT_MINUS = 14  # b*c - a
    NEGATIVE = 15
    ABS = 16
    SIGN = 17
    FLOOR = 18
    CEIL = 19
    ROUND = 20
    SQRT = 21
    SIN = 22
    COS = 23
    EXP = 24
    LOG = 25
    WHOLE_POWER = 26  # `detail` is the exponent
    # From here on, `detail` is a position in Program.constants or Program.indices.
    CONSTANT = 27
    GATHER = 28
    COPY = 29
    CUMSUM = 30
    SUM = 31
    PROD = 32
    MIN = 33
    MAX = 34
    NEXT_CHUNK = 35  # goes back to the instruction `detail`, until `length` elements are done
    # The C library does these, one number at a time.
    MOD = 36
    POWER = 37
    ATAN2 = 38
    LOG10 = 39
    LOG2 = 40
    TAN = 41
    ASIN = 42
    ACOS = 43
    ATAN = 44
    SINH = 45
    COSH = 46
    TANH = 47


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
