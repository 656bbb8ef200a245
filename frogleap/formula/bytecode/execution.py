"""Runs a program from Python."""

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.compiled.cache import load
from frogleap.compiled.lanes import LANES, aligned_zeros
from frogleap.formula.bytecode.instructions import Program
from frogleap.formula.bytecode.interpreter import evaluate


def point_rows(count: int, dimension: int) -> Floats:
    """Rows for `count` points, and the spare ones that the interpreter reads past the last."""
    return aligned_zeros(count + LANES - 1, dimension)


def run_program(program: Program, points: Floats) -> Floats:
    rows, results = point_rows(*points.shape), np.empty((len(points), len(program.outputs)))
    rows[: len(points)] = points
    arguments = (program, rows, 0, len(points), results)
    load(evaluate, *arguments).call(*arguments)
    return results
