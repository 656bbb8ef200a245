"""From the arguments of `minimize` to a job spec, and from a callable to a batch's values. Loads no Numba."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.wording import shown
from frogleap.errors import FieldError, SpecError
from frogleap.problems.functions import find_function

Objective: TypeAlias = str | Callable[[Floats], Any]


def spec_of(objective: Objective, bounds: Any = None, **fields: Any) -> dict[str, Any]:
    """The spec as plain JSON values, not yet checked."""
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # scipy.optimize.Bounds
        bounds = np.stack(np.broadcast_arrays(bounds.lb, bounds.ub), axis=-1).reshape(-1, 2)
        if len(bounds) == 1 and "dimension" in fields:
            bounds = bounds[0]
    if "x0" in fields:  # SciPy's name
        fields["initial"] = fields.pop("x0")
    if isinstance(fields.get("constraints"), str):
        fields["constraints"] = [fields["constraints"]]
    if callable(objective):
        fields["external"] = True
    elif isinstance(objective, str) and find_function(objective) and not _declares(fields, objective.strip()):
        fields["function"] = objective
    else:
        fields["expression"] = objective
    return {field: _plain(value) for field, value in {**fields, "bounds": bounds}.items() if value is not None}


def _declares(fields: dict[str, Any], name: str) -> bool:
    variables = [each.get("name") for each in fields.get("variables") or () if isinstance(each, Mapping)]
    return name in (*variables, *(fields.get("definitions") or ()), *(fields.get("data") or ()))


def _plain(value: Any) -> Any:
    if isinstance(value, str | float | int) and not isinstance(value, np.generic):
        return value
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "items"):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple | range | zip) else value


def evaluate_batch(function: Callable[[Floats], Any], points: Floats, vectorized: bool, executor: Any = None) -> Floats:
    """A value for each row, NaN where the function gave None."""
    answers = function(points) if vectorized else list((executor.map if executor else map)(function, points))
    try:
        if np.iscomplexobj(answers):
            raise TypeError
        return np.asarray(answers, dtype=np.float64).reshape(len(points))
    except (TypeError, ValueError):
        if vectorized:
            rule = f"one real number for each of the {len(points)} rows it is given; it returned {shown(answers)}"
        else:
            rule = f"one real number for a point; for a batch it returned {shown(answers)}"
        raise SpecError(FieldError("objective", f"The callable must return {rule}.")) from None
