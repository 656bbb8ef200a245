"""Accepts a spec: reads its problem, then chooses and checks the way to solve it."""

import weakref
from collections.abc import Iterator
from typing import Any

from frogleap.algorithms import ALGORITHM_NAMES, all_algorithms, find_algorithm
from frogleap.algorithms.machine import Algorithm
from frogleap.common.wording import unknown
from frogleap.errors import FieldError, SpecError
from frogleap.limits import DEFAULT_LIMITS, NO_LIMITS, Limits
from frogleap.problems.fields import excess, read_problem_fields, refuse
from frogleap.problems.formulas import read_model
from frogleap.problems.model import Model
from frogleap.spec.jobs import JobSpec
from frogleap.spec.messages import validated
from frogleap.spec.models import ProblemSpec, without_nulls
from frogleap.spec.parameters import Parameters
from frogleap.spec.variables import named_point_errors, point_errors

BUDGET_PER_VARIABLE = 10_000
# The latest spec's model, by that spec's id, until a run takes it or the spec is dropped.
_admitted: dict[int, tuple[weakref.ref[JobSpec], Model]] = {}


def read_problem(raw: Any, limits: Limits = DEFAULT_LIMITS) -> ProblemSpec:
    """The problem with every default filled in. Raises SpecError."""
    spec = read_problem_fields(ProblemSpec, raw, limits, owners_of)
    read_model(spec, limits)
    return spec


def read_spec(raw: Any, limits: Limits = DEFAULT_LIMITS) -> JobSpec:
    """The job's spec with every default filled in. Raises SpecError."""
    spec = read_problem_fields(JobSpec, raw, limits, owners_of, _algorithm_errors)
    name = spec.algorithm if "algorithm" in spec.model_fields_set else _default_algorithm(spec)
    algorithm, parameters = read_algorithm(name, spec.parameters, spec.dimension, limits)
    budget = spec.budget or min(BUDGET_PER_VARIABLE * spec.dimension, limits.max_budget)
    refuse(excess("budget", "evaluations", budget, limits, "max_budget"))
    model = read_model(spec, limits)
    spec = spec.model_copy(
        update={
            "algorithm": algorithm.name,
            "parameters": parameters.model_dump(mode="json"),
            "budget": budget,
            "initial": _read_initial(spec, model),
        }
    )
    _admitted.clear()
    _admitted[id(spec)] = weakref.ref(spec, lambda _: _admitted.clear()), model
    return spec


def take_model(spec: JobSpec) -> Model:
    """A model of an accepted spec, for the caller alone: the one that `read_spec` has just built, or else a new one."""
    _, model = _admitted.pop(id(spec), (None, None))
    return model or read_model(spec, NO_LIMITS)


def read_algorithm(name: str, given: dict[str, Any], dimension: int, limits: Limits) -> tuple[Algorithm, Parameters]:
    algorithm = find_algorithm(name)
    if algorithm is None:
        raise SpecError(_unknown_algorithm(name))
    parameters = validated(algorithm.parameters, without_nulls(given, algorithm.parameters), "parameters", owners_of)
    needed = 8 * algorithm.state_size(dimension, parameters)
    if needed > limits.max_memory_bytes:
        raise SpecError(
            FieldError(
                "parameters",
                f"An algorithm may use {limits.max_memory_bytes:,} bytes (the setting max_memory_bytes); with "
                f"{dimension:,} variables, {algorithm.name} would need {needed:,}. Use a smaller population.",
            )
        )
    return algorithm, parameters


def owners_of(parameter: str) -> list[str]:
    return [algorithm.name for algorithm in all_algorithms() if parameter in algorithm.parameters.model_fields]


def _default_algorithm(spec: ProblemSpec) -> str:
    return "auto" if spec.function is None else "gc-sfla"


def _algorithm_errors(spec: JobSpec) -> Iterator[FieldError]:
    if "algorithm" in spec.model_fields_set and not find_algorithm(spec.algorithm):
        yield _unknown_algorithm(spec.algorithm)


def _unknown_algorithm(name: str) -> FieldError:
    return FieldError("algorithm", unknown("algorithm", name, ALGORITHM_NAMES, always_list=True))


def _read_initial(spec: JobSpec, model: Model) -> list[float] | None:
    point = spec.initial
    if point is None:
        return None
    if isinstance(point, dict):
        refuse(named_point_errors(point, list(model.names)))
        point = [point[name] for name in model.names]
    refuse(point_errors(point, spec.variable_list()))
    return point
