"""What passes between an external run and those who evaluate for it. Loads no Numba."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.wording import shown
from frogleap.errors import FieldError, SpecError
from frogleap.spec.observations import Observation


class Offer(NamedTuple):
    batch: int
    points: Floats  # none once the run has ended
    repeat: bool = False  # it was handed out before, and someone may still be working on it


class Told(NamedTuple):
    """Evaluated points. Each field has a row for each, and NaN marks a failure."""

    x: Floats
    values: Floats  # a column for each objective, in the user's sign
    violations: Floats  # a column for each constraint that only the evaluator knows; 0 or less is met

    @classmethod
    def read(cls, points: Floats, values: Any, violations: Any, objectives: int) -> "Told":
        """Checks what a caller tells of these points. Raises SpecError."""
        count = len(points)
        rule = "one number or null" if objectives == 1 else f"a list of {objectives} numbers, or null,"
        told = _numbers("values", values, f"{rule} for each point")
        if objectives > 1 and told.shape == (count,) and np.isnan(told).all():
            told = np.full((count, objectives), np.nan)
        if told.ndim == 1 and (objectives == 1 or count == 1):
            told = told.reshape((-1, 1) if objectives == 1 else (1, -1))
        if told.ndim != 2 or told.shape[1] != objectives:
            raise SpecError(FieldError("values", f"Needs {rule} for each point; received {shown(values)}."))
        misses = np.zeros((count, 0))
        if violations is not None:
            rule = "one number for each point, or one list of the same length for each"
            misses = _numbers("violations", violations, rule)
        for field, given in (("values", told), ("violations", misses)):
            if given.ndim not in (1, 2) or len(given) != count:
                received = len(given) if given.ndim in (1, 2) else f"an array of shape {given.shape}"
                message = f"The batch has {count} points; received {received}."
                raise SpecError(FieldError(field, f"{message} Send one entry for each point, in their order."))
        return cls(points, told, misses if misses.ndim == 2 else misses[:, None])

    @classmethod
    def of(cls, observation: Observation) -> "Told":
        """From one that was admitted."""
        rows = (observation.x, observation.values or [observation.value], observation.violations or [])
        return cls(*(np.array([row], dtype=np.float64) for row in rows))

    def observations(self) -> Iterator[dict[str, object]]:
        """As a spec takes them."""
        parts = self.x, self.values, np.where(self.violations == -np.inf, 0.0, self.violations)
        x, values, violations = map(with_nulls, parts)
        for point, own, misses in zip(x, values, violations, strict=True):
            yield {"x": point, "value": own[0], **({"values": own} if own[1:] else {}), "violations": misses}


def _numbers(field: str, given: Any, rule: str) -> Floats:
    """Among lists, a None stands for a list of them."""
    rows = given
    if isinstance(given, list) and (width := max((len(row) for row in given if isinstance(row, list)), default=0)):
        rows = [[None] * width if row is None else row for row in given]
    try:
        return np.asarray(rows, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise SpecError(FieldError(field, f"Needs {rule}; received {shown(given)}.")) from None


def with_nulls(numbers: Floats) -> Any:
    """As lists, with None for what JSON cannot hold."""
    return np.where(np.isfinite(numbers), numbers, np.array(None)).tolist()
