"""Checks what a caller tells an external run."""

from typing import Any

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.wording import shown
from frogleap.errors import FieldError, SpecError


def read_told(values: Any, violations: Any, count: int) -> tuple[Floats, Floats | None]:
    """A value for each point, and a row of misses (0 where met) for each if any were told. None becomes NaN."""
    told = _numbers("values", values, "one number or null for each point")
    if told.ndim == 2 and told.shape[1] == 1:
        told = told[:, 0]
    if told.shape != (count,):
        raise _wrong_size("values", told, count)
    if violations is None:
        return told, None
    if isinstance(violations, list) and (width := max((len(v) for v in violations if isinstance(v, list)), default=0)):
        violations = [[None] * width if row is None else row for row in violations]
    misses = _numbers("violations", violations, "one number for each point, or one list of the same length for each")
    if misses.ndim not in (1, 2) or len(misses) != count:
        raise _wrong_size("violations", misses, count)
    return told, np.maximum(misses.reshape(count, -1), 0.0)


def _numbers(field: str, given: Any, rule: str) -> Floats:
    try:
        return np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise SpecError(FieldError(field, f"Needs {rule}; received {shown(given)}.")) from None


def _wrong_size(field: str, given: Floats, count: int) -> SpecError:
    received = len(given) if given.ndim == 1 else f"an array of shape {given.shape}"
    message = f"The batch has {count} points; received {received}. Send one entry for each point, in their order."
    return SpecError(FieldError(field, message))
