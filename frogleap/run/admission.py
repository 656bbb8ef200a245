"""Accepts a spec: reads its problem, then chooses and checks the way to solve it."""

import weakref
from collections.abc import Iterator
from typing import Any

import numpy as np

from frogleap.algorithms import ALGORITHM_NAMES, all_algorithms, find_algorithm
from frogleap.common.names import simplified
from frogleap.common.wording import shown, unknown
from frogleap.engines.search.wiring import EVALUATIONS_PER_VARIABLE
from frogleap.errors import FieldError, SpecError
from frogleap.limits import DEFAULT_LIMITS, NO_LIMITS, Limits
from frogleap.problems.fields import excess, read_problem_fields, refuse
from frogleap.problems.formulas import read_model
from frogleap.problems.model import Model
from frogleap.problems.observations import read_observations
from frogleap.problems.points import read_initial
from frogleap.run.solvers import SOLVERS, engine_named, solver_name
from frogleap.spec.jobs import USUAL_FRONT_SIZE, JobSpec
from frogleap.spec.messages import validated
from frogleap.spec.methods import SURROGATE, choice_errors, combination_errors
from frogleap.spec.models import ProblemSpec, without_nulls
from frogleap.spec.parameters import Parameters

_MORE_FOR_A_PROOF = 100  # times the usual budget, since each node of branch and bound counts
# The latest spec's model, by that spec's id, until a run takes it or the spec is dropped.
_admitted: dict[int, tuple[weakref.ref[JobSpec], Model]] = {}


def read_problem(raw: Any, limits: Limits = DEFAULT_LIMITS) -> ProblemSpec:
    """The problem with every default filled in. Raises SpecError."""
    spec = read_problem_fields(ProblemSpec, raw, limits, owners_of)
    read_model(spec, limits)
    return spec


def read_spec(raw: Any, limits: Limits = DEFAULT_LIMITS) -> JobSpec:
    """The job's spec with every default filled in. Raises SpecError."""
    spec = read_problem_fields(JobSpec, raw, limits, owners_of, _own_errors)
    name = spec.algorithm if "algorithm" in spec.model_fields_set else _default_algorithm(spec)
    name, parameters = read_algorithm(name, spec.parameters, spec.dimension, limits)
    refuse(choice_errors(name, spec))
    observed = len(spec.observations or ()) * spec.dimension
    refuse(excess("observations", "coordinates of observations", observed, limits, "max_data_values"))
    refuse(excess("budget", "evaluations", spec.budget, limits, "max_budget"))
    model = read_model(spec, limits)
    refuse(method_errors(name, spec, model))
    spec = spec.model_copy(
        update={
            "algorithm": name,
            "parameters": parameters.model_dump(mode="json"),
            "budget": spec.budget or min(_default_budget(name, spec, model), limits.max_budget),
            "stop_early": spec.stop_early if "stop_early" in spec.model_fields_set else not spec.budget,
            "initial": read_initial(spec, model),
            "observations": read_observations(spec, model),
            "front_size": spec.front_size or (USUAL_FRONT_SIZE if spec.objectives else None),
        }
    )
    _admitted.clear()
    _admitted[id(spec)] = weakref.ref(spec, lambda _: _admitted.clear()), model
    return spec


def stored_spec(document: dict[str, Any]) -> JobSpec:
    """A spec that was accepted before, perhaps by a release whose `auto` was today's `search`."""
    if document.get("algorithm") == "auto" and "stop_early" not in document:
        document = document | {"algorithm": "search"}
    return JobSpec.model_validate(document)


def take_model(spec: JobSpec) -> Model:
    """A model of an accepted spec, for the caller alone: the one that `read_spec` has just built, or else a new one."""
    _, model = _admitted.pop(id(spec), (None, None))
    return model or read_model(spec, NO_LIMITS)


def read_algorithm(name: str, given: dict[str, Any], dimension: int, limits: Limits) -> tuple[str, Parameters]:
    """The true spelling of the name, and the parameters with their defaults."""
    if solver := _unblind_name(name):
        return solver, validated(Parameters, given, "parameters", owners_of)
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
    return algorithm.name, parameters


def method_errors(name: str, spec: ProblemSpec, model: Model) -> Iterator[FieldError]:
    """Why this algorithm or solver cannot take the problem."""
    if name in SOLVERS:
        reason = "it needs a formula, in `expression` or `fit`" if not spec.has_formula else None
        if reason := reason or engine_named(name).refusal(model):
            yield FieldError("algorithm", f"{name} cannot take this problem: {reason}. Leave `algorithm` out.")
    elif name != "auto" and (unclosed := np.flatnonzero(model.domains.open)).size:
        yield FieldError(
            "bounds" if spec.variables is None else "variables",
            f"{name} searches a box, so it needs `lower` and `upper` bounds; {shown(model.names[unclosed[0]])} lacks "
            "one. Add it, or leave `algorithm` out.",
        )


def owners_of(parameter: str) -> list[str]:
    return [algorithm.name for algorithm in all_algorithms() if parameter in algorithm.parameters.model_fields]


def _default_budget(name: str, spec: JobSpec, model: Model) -> int:
    usual = EVALUATIONS_PER_VARIABLE * model.dimension
    if name == "auto" and spec.has_formula and model.domains.permutations:
        from frogleap.engines.orderings.engine import usual_budget

        usual = usual_budget(model)
    return usual * max(len(model.objectives), 1) * (_MORE_FOR_A_PROOF if spec.prove else 1)


def _default_algorithm(spec: ProblemSpec) -> str:
    return "auto" if spec.function is None else "gc-sfla"


def _unblind_name(typed: str) -> str | None:
    return SURROGATE if simplified(typed) == SURROGATE else solver_name(typed)


def _own_errors(spec: JobSpec) -> Iterator[FieldError]:
    yield from combination_errors(spec)
    if "algorithm" in spec.model_fields_set and not (find_algorithm(spec.algorithm) or _unblind_name(spec.algorithm)):
        yield _unknown_algorithm(spec.algorithm)


def _unknown_algorithm(name: str) -> FieldError:
    return FieldError(
        "algorithm", unknown("algorithm", name, (*ALGORITHM_NAMES, *SOLVERS, SURROGATE), always_list=True)
    )
