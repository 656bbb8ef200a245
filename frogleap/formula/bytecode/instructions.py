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
    SCALE = 7
    LESS = 8
    LESS_EQUAL = 9
    EQUAL = 10
    NOT_EQUAL = 11
    WHERE = 12
    PLUS_PRODUCT = 13  # a + b*c
    MINUS_PRODUCT = 14  # a - b*c
    PRODUCT_MINUS = 15  # b*c - a
    NEGATIVE = 16
    ABS = 17
    SIGN = 18
    FLOOR = 19
    CEIL = 20
    ROUND = 21
    SQRT = 22
    SIN = 23
    COS = 24
    EXP = 25
    LOG = 26
    WHOLE_POWER = 27  # `detail` is the exponent
    # From here on, `detail` is a position in Program.constants or Program.indices.
    CONSTANT = 28
    GATHER = 29
    COPY = 30
    CUMSUM = 31
    SUM = 32
    PROD = 33
    MIN = 34
    MAX = 35
    NEXT_CHUNK = 36  # goes back to the instruction `detail`, until `length` elements are done
    # Each lane picks its own elements. For a look-up, `segments` is the length of the table.
    LOOKUP = 37
    LOOKUP_CONSTANT = 38
    SORT = 39  # this and the next need as many slots again after their result
    ARGSORT = 40
    COMPLETION_TIMES = 41  # `detail` jobs on `segments` machines
    # These are done one number at a time.
    MOD = 42
    POWER = 43
    ATAN2 = 44
    LOG10 = 45
    LOG2 = 46
    TAN = 47
    ASIN = 48
    ACOS = 49
    ATAN = 50
    SINH = 51
    COSH = 52
    TANH = 53
    ERF = 54
    ERFC = 55
    GAMMA = 56
    GAMMALN = 57
    DIGAMMA = 58
    TRIGAMMA = 59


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
