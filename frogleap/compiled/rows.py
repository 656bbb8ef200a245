"""Copies between the rows of float64 arrays, which kernels cannot do by slice assignment."""

from frogleap.common.arrays import Floats
from frogleap.compiled import inline
from frogleap.compiled.lanes import LANES, first_lanes, load_masked, store_masked


@inline
def copy_row(target: Floats, target_row: int, source: Floats, source_row: int, count: int) -> None:
    """The first `count` numbers of a row. A one-dimensional array is its own row 0."""
    to, start = target_row * target.shape[-1], source_row * source.shape[-1]
    for column in range(0, count, LANES):
        present = first_lanes(count - column)
        store_masked(target, to + column, load_masked(source, start + column, present), present)
