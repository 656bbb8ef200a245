"""A spec's `data`: its rules, and its reading into arrays."""

from collections.abc import Iterator
from typing import Any

from frogleap.common.wording import printable, shown
from frogleap.errors import FieldError
from frogleap.spec.arrays import SparseMatrix, array_of
from frogleap.spec.models import ProblemSpec
from frogleap.spec.variables import ragged_errors


def data_errors(spec: ProblemSpec) -> Iterator[FieldError]:
    for name, datum in spec.data.items():
        field = f"data.{printable(name)}"
        yield from _sparse_errors(field, datum) if isinstance(datum, SparseMatrix) else ragged_errors(field, datum)


def _sparse_errors(field: str, matrix: SparseMatrix) -> Iterator[FieldError]:
    for axis, positions, length in zip(("rows", "columns"), (matrix.rows, matrix.columns), matrix.shape, strict=True):
        if len(positions) != len(matrix.values):
            yield FieldError(
                f"{field}.{axis}",
                f"`{axis}` has one entry for each of the {len(matrix.values):,} `values`; received {len(positions):,}. "
                "Make them match.",
            )
        elif (last := max(positions, default=0)) >= length:
            yield FieldError(
                f"{field}.{axis}[{positions.index(last)}]",
                f"With the shape {shown(matrix.shape)}, {axis} count from 0 to {length - 1}; received {last}. "
                "Correct it, or the shape.",
            )


def data_of(spec: ProblemSpec) -> dict[str, Any]:
    """Each datum as a NumPy array, in which a gap is NaN, or as one of SciPy's sparse arrays."""
    return {
        name: _sparse(each) if isinstance(each, SparseMatrix) else array_of(each) for name, each in spec.data.items()
    }


def _sparse(matrix: SparseMatrix) -> Any:
    from scipy.sparse import coo_array  # slow to import, and few problems need it

    return coo_array((array_of(matrix.values), (matrix.rows, matrix.columns)), shape=tuple(matrix.shape))
