"""Checks the fields that state a problem, all but its formulas, and fills in their defaults."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar

from frogleap.common.garbage import collector_paused
from frogleap.common.wording import shown, unknown
from frogleap.errors import FieldError, SpecError
from frogleap.limits import Limits
from frogleap.problems.data import data_errors
from frogleap.problems.fit import fit_errors
from frogleap.problems.formulas import with_fit_parameters
from frogleap.problems.functions import FUNCTIONS, Function, find_function
from frogleap.spec.arrays import count_of
from frogleap.spec.messages import MAX_ERRORS, validated
from frogleap.spec.models import ProblemSpec
from frogleap.spec.objectives import objectives_defaults, objectives_errors
from frogleap.spec.unknown_fields import Owners, no_owners
from frogleap.spec.variables import name_errors, range_errors, variable_errors

SpecT = TypeVar("SpecT", bound=ProblemSpec)
_KINDS = ("function", "expression", "fit", "external")


def refuse(errors: Iterable[FieldError]) -> None:
    """Raises the first of these errors, if there are any."""
    if first := list(islice(errors, MAX_ERRORS)):
        raise SpecError(*first)


def excess(field: str, things: str, count: int, limits: Limits, setting: str) -> Iterator[FieldError]:
    if count > (limit := getattr(limits, setting)):
        received = f"{count:,}" if count < 10**18 else shown(count)
        yield FieldError(
            field,
            f"At most {limit:,} {things} are allowed; received {received}. Use fewer, or raise the setting {setting}.",
        )


@collector_paused()
def read_problem_fields(
    model: type[SpecT],
    raw: Any,
    limits: Limits,
    owners: Owners = no_owners,
    own_errors: Callable[[SpecT], Iterable[FieldError]] = lambda _: (),
) -> SpecT:
    """`own_errors` are those of the caller's other fields, so that one answer names them all."""
    refuse(_count_errors(raw, limits))
    spec = validated(model, raw, owners=owners)
    stated = _objective_errors(spec) if spec.objectives is None else objectives_errors(spec)
    refuse(
        chain(stated, _instance_errors(spec), _unknown_name_errors(spec), own_errors(spec), _missing_space_errors(spec))
    )
    refuse(fit_errors(spec))
    if spec.fit is not None:
        refuse(_size_errors(spec, limits))  # before its text is read
        spec = with_fit_parameters(spec, limits)
    filled: dict[str, Any] = {"dimension": _read_dimension(spec), **objectives_defaults(spec)}
    if spec.function is not None and (function := find_function(spec.function)):
        filled |= _function_defaults(spec, function, filled["dimension"])
    spec = spec.model_copy(update=filled)
    refuse(_size_errors(spec, limits))
    refuse(_space_errors(spec))
    return spec


def _count_errors(raw: Any, limits: Limits) -> Iterator[FieldError]:
    """Lists that are too long are refused before their items are read."""
    if not isinstance(raw, dict):
        return
    for field, things, setting in (
        ("variables", "variables", "max_variables"),
        ("bounds", "variables", "max_variables"),
        ("constraints", "constraints", "max_constraints"),
    ):
        if isinstance(items := raw.get(field), list) and (field != "bounds" or len(items) > 2):
            yield from excess(field, things, len(items), limits, setting)


def _objective_errors(spec: ProblemSpec) -> Iterator[FieldError]:
    given = [field for field in _KINDS if getattr(spec, field) not in (None, False)]
    rule = "A problem needs exactly one of `function`, `expression`, `fit` and `external`"
    if not given:
        yield FieldError(
            "expression", f'{rule}; received none. Add one, such as "function": "sphere" or "expression": "sum(x^2)".'
        )
    elif len(given) > 1:
        yield FieldError(given[1], f"{rule}; received {' and '.join(given)}. Keep one.")


def _instance_errors(spec: ProblemSpec) -> Iterator[FieldError]:
    given = [field for field in (*_KINDS, "objectives") if getattr(spec, field) not in (None, False)]
    if given and spec.function is None:
        for field in ("instance", "rotate"):
            if value := getattr(spec, field):
                yield FieldError(
                    field,
                    f"`{field}` applies only to a `function`; received {shown(value)} with `{given[0]}`. Remove it.",
                )


def _unknown_name_errors(spec: ProblemSpec) -> Iterator[FieldError]:
    if spec.function is not None and not find_function(spec.function):
        hint = " A formula goes in `expression`." if any(symbol in spec.function for symbol in "(^*+") else ""
        yield FieldError("function", unknown("function", spec.function, FUNCTIONS, always_list=True) + hint)
    declared = {*spec.data, *spec.definitions, *(variable.name for variable in spec.variables or ())}
    if (text := (spec.expression or "").strip()).isalpha() and text not in declared and find_function(text):
        message = f"An expression is a formula; received the name {shown(text)}. Send that as `function`."
        yield FieldError("expression", message)


def _missing_space_errors(spec: ProblemSpec) -> Iterator[FieldError]:
    if spec.variables is not None or spec.fit is not None:
        return
    if not spec.dimension and not spec.has_a_pair_each:
        yield FieldError(
            "dimension",
            "The number of variables is required, and was left out. "
            "Give `dimension`, a pair of `bounds` for each variable, or `variables`.",
        )
    if spec.bounds is None and spec.function is None and spec.external:
        yield FieldError(
            "bounds",
            "An `external` job needs a range to search, and none was given. "
            'Add "bounds": [lower, upper], a pair for each variable, or `variables`.',
        )


def _read_dimension(spec: ProblemSpec) -> int:
    if spec.variables is not None and spec.bounds is not None:
        raise SpecError(
            FieldError(
                "bounds", "Each of the `variables` has its own bounds; received `bounds` too. Remove one of them."
            )
        )
    if spec.variables is not None:
        field, implied = "variables", sum(variable.size for variable in spec.variables)
    elif spec.has_a_pair_each:
        field, implied = "bounds", len(spec.bounds or ())
    else:
        return spec.dimension
    if spec.dimension not in (0, implied):
        raise SpecError(
            FieldError(
                field,
                f"`{field}` must have one entry for each variable; received {implied} with a `dimension` of "
                f"{shown(spec.dimension)}. Make them agree, or leave `dimension` out.",
            )
        )
    return implied


def _function_defaults(spec: ProblemSpec, function: Function, dimension: int) -> dict[str, Any]:
    if dimension < function.min_dimension:
        raise SpecError(
            FieldError(
                "dimension",
                f"{function.name} needs at least {function.min_dimension} variables; received {dimension}. Use more.",
            )
        )
    if spec.bounds is None and spec.variables is None:
        return {"function": function.name, "bounds": [float(bound) for bound in function.bounds]}
    return {"function": function.name}


def _size_errors(spec: ProblemSpec, limits: Limits) -> Iterator[FieldError]:
    yield from excess(
        "variables" if spec.variables else "dimension", "variables", spec.dimension, limits, "max_variables"
    )
    numbers = sum(map(count_of, spec.data.values()))
    yield from excess("data", "numbers", numbers, limits, "max_data_values")
    choices = sum(len(variable.values or ()) * variable.size for variable in spec.variables or ())
    yield from excess("variables", "listed values", choices, limits, "max_data_values")
    characters = {
        "expression": len(spec.expression or ""),
        "objectives": sum(len(each.expression or "") for each in spec.objectives or ()),
        "fit": len(spec.fit or "") + len(spec.sigma or ""),
        "constraints": sum(map(len, spec.constraints)),
        "definitions": sum(map(len, spec.definitions.values())),
    }
    longest = max(characters, key=characters.__getitem__)
    yield from excess(longest, "characters of formula", sum(characters.values()), limits, "max_formula_characters")


def _space_errors(spec: ProblemSpec) -> Iterator[FieldError]:
    if spec.variables is not None:
        for index, variable in enumerate(spec.variables):
            yield from variable_errors(f"variables[{index}]", variable, spec.has_formula)
    elif spec.has_a_pair_each:
        for index, (lower, upper) in enumerate(spec.bound_pairs()):
            if not 0 <= upper - lower < math.inf:
                yield from range_errors(f"bounds[{index}]", lower, upper, spec.has_formula)
    elif spec.bounds is not None:
        lower, upper = spec.bound_pairs()[0]
        yield from range_errors("bounds", lower, upper, spec.has_formula)
    yield from data_errors(spec)
    yield from name_errors(spec)
