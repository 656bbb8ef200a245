"""From the arguments of `minimize` to a job spec, and from its callables to a batch's values. Loads no Numba."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeAlias

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.wording import shown
from frogleap.errors import FieldError, SpecError
from frogleap.problems.functions import find_function
from frogleap.problems.plain_values import plain_fields
from frogleap.problems.python_constraints import (
    PythonConstraint,
    WithArguments,
    is_python_constraint,
    python_constraint,
    symbols_of,
)
from frogleap.spec.jobs import MOST_PARALLEL, JobSpec
from frogleap.spec.messages import validated
from frogleap.spec.methods import is_costly

Objective: TypeAlias = str | Callable[..., Any] | Sequence[Any] | Mapping[str, Any] | os.PathLike[str] | None

_MODEL_FILE = re.compile(r".*\.(mps|qps|lp|nl)(\.gz)?", re.IGNORECASE)
_FIT = re.compile(r"[^#~]*[\w)\]]\s*~(?!=)")
_NOT_A_FORMULA = (
    "This callable cannot be read as a formula: it branches, or uses more than arithmetic and NumPy's functions. "
    "Write it as a formula, or give the objective as a callable too."
)
_BLIND_EQUALITY = (
    "is an equality that cannot be read as a formula, so points are only ranked by how far they miss it, "
    "and the answer may be far from the best. Write it as a formula, or with arithmetic and NumPy's functions alone."
)


class ReadModel(Protocol):
    @property
    def spec(self) -> dict[str, Any]: ...
    @property
    def notes(self) -> list[str]: ...


@dataclass
class Call:
    """One call of `minimize`: its spec, not yet checked, and what must be evaluated in this process."""

    spec: dict[str, Any]
    function: Callable[[Floats], Any] | None = None
    constraints: list[PythonConstraint] = field(default_factory=list)
    warnings: list[dict[str, str]] = field(default_factory=list)

    def misses(self, points: Floats, tolerance: float) -> Floats | None:
        """A row for each point."""
        rows = [
            np.concatenate([each.misses(x, tolerance) for each in self.constraints]) for x in points if self.constraints
        ]
        width = max(map(len, rows), default=0)  # a constraint that fails may answer one None for all its values
        if not width:
            return None
        misses = np.array([row if len(row) == width else np.full(width, np.nan) for row in rows])
        # JSON has no infinities, and a server must be told the same.
        return np.where(misses == np.inf, np.nan, np.where(misses == -np.inf, 0.0, misses))

    @staticmethod
    def values(answers: Any, count: int, objectives: int, vectorized: bool) -> Floats:
        """What the callable gave for a batch: a value or a row of them for each point, with NaN for None."""
        try:
            if objectives > 1 and not vectorized:
                answers = [[None] * objectives if row is None else row for row in answers]
            if np.iscomplexobj(answers):
                raise TypeError
            values = np.asarray(answers, dtype=np.float64)
            if objectives > 1 and values.shape != (count, objectives):
                raise ValueError
            return values if objectives > 1 else values.reshape(count)
        except (TypeError, ValueError):
            what = "one real number" if objectives == 1 else f"{objectives} real numbers, one for each objective,"
            if vectorized:
                rule = f"{what} for each of the {count} rows it is given; it returned {shown(answers)}"
            else:
                rule = f"{what} for a point; for a batch it returned {shown(answers)}"
            hint = " For several objectives, pass `objectives`." if objectives == 1 else ""
            raise SpecError(FieldError("objective", f"The callable must return {rule}.{hint}")) from None

    def share_among(self, executor: Any) -> None:
        """A costly objective is asked for one point at a time, so an executor needs `parallel` to be of use."""
        if executor is None or self.function is None or "parallel" in self.spec:
            return
        with suppress(SpecError):  # admission says what is wrong, and says it all
            if is_costly(validated(JobSpec, self.spec)):
                workers = getattr(executor, "_max_workers", None) or getattr(executor, "_processes", None)
                self.spec["parallel"] = min(workers if isinstance(workers, int) else os.cpu_count() or 1, MOST_PARALLEL)


@dataclass(frozen=True)
class _Each:
    """Several callables as one."""

    functions: Sequence[Callable[..., Any]]

    def __call__(self, x: Floats, *args: Any) -> Any:
        answers = [function(x.copy(), *args) for function in self.functions]
        return np.transpose(answers) if x.ndim > 1 else answers


def call_of(objective: Objective, read_model: Callable[[Any], ReadModel], **arguments: Any) -> Call:
    fields = {name: value for name, value in arguments.items() if value is not None}
    call, args = Call({}), fields.pop("args", ())
    if "x0" in fields:  # SciPy's name
        fields["initial"] = fields.pop("x0")
    if isinstance(objective, os.PathLike) or (isinstance(objective, str) and _MODEL_FILE.fullmatch(objective)):
        model = read_model(objective)
        objective, call.warnings = model.spec, [{"code": "model_file", "message": note} for note in model.notes]
    if isinstance(objective, list | tuple) and objective and all(map(callable, objective)):
        fields, objective = {"objectives": len(objective)} | fields, _Each(objective)
    if isinstance(objective, Mapping):
        more = [*(objective.get("constraints") or ()), *_listed(fields.get("constraints", ()))]
        fields = (
            {name: value for name, value in objective.items() if value is not None} | fields | {"constraints": more}
        )
    elif callable(objective):
        call.function, fields["external"] = WithArguments(objective, args), True
    elif objective is not None:
        fields[_kind_of(objective, fields)] = objective
    if call.function is None and (fields.get("external") or not (isinstance(args, tuple) and not args)):
        cause = "external" if fields.get("external") else "args"
        raise SpecError(
            FieldError(cause, "This goes with a callable objective. A formula takes its numbers as `data`.")
        )
    given = _listed(fields.get("constraints", ()))
    if "constraints" in fields:
        fields["constraints"] = [each for each in given if not is_python_constraint(each)]
    call.spec = _with_a_size(plain_fields(_with_pairs(fields)))
    for index, each in enumerate(given):
        if is_python_constraint(each):
            _add_constraint(call, python_constraint(each, f"constraints[{index}]"), index)
    call.spec = {name: value for name, value in call.spec.items() if value is not None}
    return call


def _listed(constraints: Any) -> list[Any]:
    is_one = isinstance(constraints, str | Mapping) or is_python_constraint(constraints)
    return [constraints] if is_one or not hasattr(constraints, "__iter__") else list(constraints)


def _kind_of(objective: Any, fields: dict[str, Any]) -> str:
    if not isinstance(objective, str):
        return "objectives" if isinstance(objective, list | tuple) else "expression"
    if find_function(objective) and not _declares(fields, objective.strip()):
        return "function"
    return "fit" if _FIT.match(objective) else "expression"


def _declares(fields: dict[str, Any], name: str) -> bool:
    variables = [each.get("name") for each in fields.get("variables") or () if isinstance(each, Mapping)]
    return name in (*variables, *(fields.get("definitions") or ()), *getattr(fields.get("data"), "keys", tuple)())


def _with_pairs(fields: dict[str, Any]) -> dict[str, Any]:
    bounds: Any = fields.get("bounds")
    if not (hasattr(bounds, "lb") and hasattr(bounds, "ub")):  # scipy.optimize.Bounds
        return fields
    pairs = np.stack(np.broadcast_arrays(bounds.lb, bounds.ub), axis=-1).reshape(-1, 2)
    return fields | {"bounds": pairs[0] if len(pairs) == 1 and fields.keys() & {"dimension", "initial"} else pairs}


def _with_a_size(spec: dict[str, Any]) -> dict[str, Any]:
    """As in SciPy, the start says how many variables there are, if nothing else does."""
    has_pairs = isinstance(bounds := spec.get("bounds"), list) and any(isinstance(pair, list) for pair in bounds)
    if isinstance(spec.get("initial"), list) and not has_pairs and not spec.keys() & {"variables", "dimension", "fit"}:
        spec["dimension"] = len(spec["initial"])
    return spec


def _add_constraint(call: Call, constraint: PythonConstraint, index: int) -> None:
    """The engines can follow a formula, so it is made one where that is exact and pays."""
    spec, symbols = call.spec, symbols_of(call.spec)
    formulas = None
    if symbols and constraint.matrix is not None:
        vector = f"[{', '.join(symbols)}]" if spec.get("variables") else "x"
        formulas, data = constraint.linear_formulas(f"linear{index}", vector)
        spec["data"] = spec.get("data", {}) | plain_fields({"data": data})["data"]
    elif symbols and (call.function is None or constraint.has_equality):
        formulas = constraint.traced_formulas(symbols)
    spec["constraints"] += formulas or []
    if call.function is None and formulas is None:
        constraint.refuse(_NOT_A_FORMULA if symbols else "The variables must be listed in `variables` for this.")
    if call.function is not None and (formulas is None or constraint.matrix is None):
        call.constraints.append(constraint)  # the callable has the last word, even beside its formula
    if formulas is None and constraint.has_equality:
        call.warnings.append({"code": "blind_equality", "message": f"{constraint.field} {_BLIND_EQUALITY}"})
