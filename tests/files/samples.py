"""One small model in each format, and a way to see what a spec means without solving it."""

import re
import struct

import numpy as np

from frogleap.limits import DEFAULT_LIMITS
from frogleap.problems.files import read_model
from frogleap.problems.formulas import read_model as model_of
from frogleap.spec import read_spec

SPEC = {
    "goal": "maximize",
    "expression": "3*a + 2*b - c + 10",
    "variables": [
        {"name": "a", "lower": 0, "upper": 4},
        {"name": "b", "type": "integer", "lower": -1, "upper": 6},
        {"name": "c"},
    ],
    "constraints": ["wood: a + 2.5*b <= 9", "mix: 1 <= a - c <= 3", "link: b + c == 2"],
}
MPS = """\
* A comment
NAME
OBJSENSE
    MAX
ROWS
 N  gain
 L  wood
 G  mix
 E  link
COLUMNS
    a         gain                 3   wood                 1
    a         mix                  1
    MARKER    'MARKER'                 'INTORG'
    b         gain                 2   wood               2.5
    b         link                 1
    MARKER    'MARKER'                 'INTEND'
    c         gain                -1   mix                 -1
    c         link                 1
RHS
    rhs       gain               -10   wood                 9
    rhs       mix                  1   link                 2
RANGES
    rng       mix                  2
BOUNDS
 UP bnd       a                    4
 LO bnd       b                   -1
 UP bnd       b                    6
 FR bnd       c
ENDATA
"""
LP = """\
\\ A comment
Maximize
 gain: 3 a + 2 b - c + 10
Subject To
 wood: a + 2.5 b <= 9
 mix: 1 <= a - c <= 3
 link: b + c = 2
Bounds
 a <= 4
 -1 <= b <= 6
 c free
Generals
 b
End
"""


def nl(objective="o0\no5\nv0\nn2\no44\nv1", segments="", counts="0 0 0 0 0"):
    """Two variables between -9 and 9, and one row: v0*v1 + 2*v0 >= 1."""
    header = f"g3 1 1 0\n 2 1 1 0 0\n 1 1\n 0 0\n 2 2 2\n 0 0 0 1\n {counts}\n 2 0\n 0 0\n 0 0 0 0 0\n"
    rest = "x1\n0 0.5\nr\n2 1\nb\n0 -9 9\n0 -9 9\nk1\n1\nJ0 2\n0 2\n1 0\n"
    return f"{header}{segments}C0\no2\nv0\nv1\nO0 0\n{objective}\n{rest}"


def as_binary(text, order="<"):
    """The binary form of a text .nl file that has no suffixes."""
    lines = [line.partition("#")[0].strip() for line in text.splitlines()]
    header, body, segment = ["b" + lines[0][1:], *lines[1:10]], b"", ""
    header[5] = f"0 0 {1 if order == '<' else 2} 1"
    for line in lines[10:]:
        letter, *words = re.findall(r"^[A-Za-z]|\S+", line)
        if letter.isalpha():
            segment, forms = letter, "d" if letter == "n" else "i" * len(words)
        elif segment in "rb":
            forms = "d" * len(words)
        else:
            letter, words, forms = "", [letter, *words], "id"[: len(words) + 1]
        numbers = [float(word) if form == "d" else int(word) for form, word in zip(forms, words, strict=True)]
        body += letter.encode() + struct.pack(order + forms, *numbers)
    return "\n".join([*header, ""]).encode() + body


def read(content, limits=DEFAULT_LIMITS):
    return read_model(content.encode() if isinstance(content, str) else content, limits)


def at(content, *point):
    """The objective and the constraints' misses at a point."""
    evaluated = model_of(read_spec(read(content).spec), DEFAULT_LIMITS).evaluate(np.array(point, dtype=float))
    return float(evaluated.values[0]), evaluated.violations[0].tolist()
