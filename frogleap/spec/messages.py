"""Pydantic's errors, reworded to give the rule, what was received and the remedy."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from frogleap.common.names import nearest
from frogleap.common.wording import printable, shown
from frogleap.errors import FieldError, SpecError
from frogleap.spec.arrays import BRANCH_TAGS
from frogleap.spec.unknown_fields import Owners, no_owners, unknown_field

ModelT = TypeVar("ModelT", bound=BaseModel)
Location = Sequence[int | str]

MAX_ERRORS = 20

_OBJECT = ("Must be an object", 'Write it as {"name": value, ...}.')
_WHOLE = ("Must be a whole number", "Write one such as 30 or 5e5, without quotes or brackets.")
_NUMBER = ("Must be a finite number", "Write one such as 2.5 or 1e-6, without quotes or brackets.")
_FLAG = ("Must be true or false", "Write one of those, without quotes.")
_LIST = ("Must be a list", "Put it in square brackets.")
# pydantic's error type -> (rule, remedy). A rule may name the entries of the error's context.
_RULES = {
    "int_type": _WHOLE,
    "int_parsing": _WHOLE,
    "int_from_float": _WHOLE,
    "float_type": _NUMBER,
    "float_parsing": _NUMBER,
    "finite_number": ("Must be a finite number", "Use a number between -1.79e308 and 1.79e308."),
    "bool_type": _FLAG,
    "bool_parsing": _FLAG,
    "string_type": ("Must be text", "Give one piece of text, in double quotes."),
    "string_unicode": ("Text must be valid Unicode", "Remove the half of a surrogate pair."),
    "string_too_long": ("Must have at most {max_length} characters", "Shorten it."),
    "string_too_short": ("Must not be empty", "Fill it in."),
    "list_type": _LIST,
    "tuple_type": _LIST,
    "dict_type": _OBJECT,
    "model_type": _OBJECT,
    "model_attributes_type": _OBJECT,
    "invalid_key": ("A field's name must be text", "Put it in double quotes."),
    "too_short": ("Must have a length of at least {min_length}", "Add what is missing."),
    "too_long": ("Must have a length of at most {max_length}", "Remove the rest."),
    "greater_than": ("Must be above {gt}", "Use a larger number."),
    "greater_than_equal": ("Must be at least {ge}", "Use a larger number."),
    "less_than": ("Must be below {lt}", "Use a smaller number."),
    "less_than_equal": ("Must be at most {le}", "Use a smaller number."),
}
# For a value of the wrong shape, an example says more than the type. Keyed by the innermost field's name.
_SHAPES = {
    "bounds": "Give [lower, upper] as two numbers or nulls, or one such pair for each variable.",
    "shape": "Give the length of each axis, such as [4, 5].",
    "choices": 'Give a list of names, such as ["steel", "oak"]. Numbers go in `values`.',
    "variables": 'Give a list such as [{"name": "a", "lower": 0, "upper": 1}].',
    "objectives": 'Give a list such as [{"expression": "x^2"}, {"expression": "x", "goal": "maximize"}].',
    "observations": 'Give a list such as [{"x": [0.5, 2], "value": 1.25}].',
    "constraints": 'Give a list of comparisons in square brackets, such as ["x1 + x2 <= 1"].',
    "algorithms": 'Give a list such as ["gc-sfla", {"name": "sfla", "parameters": {"reset": "box"}}].',
    "problems": 'Give a list such as [{"function": "sphere", "dimension": 30}].',
}


def validated(model: type[ModelT], raw: Any, within: str = "", owners: Owners = no_owners) -> ModelT:
    """`raw` as a `model`, or a SpecError whose fields lie under `within`."""
    try:
        return model.model_validate(raw)
    except ValidationError as error:
        raise SpecError(*field_errors(error, model, within, owners)) from None


def field_errors(
    error: ValidationError, model: type[BaseModel], within: str = "", owners: Owners = no_owners
) -> list[FieldError]:
    errors = []
    for details in error.errors(include_url=False)[:MAX_ERRORS]:
        location = [part for part in details["loc"] if part not in (*BRANCH_TAGS, "[key]")]
        errors.append(FieldError(_path(within, location), _message(details, location, model, owners)))
    return errors


def _path(within: str, location: Location) -> str:
    steps = (f"[{part}]" if isinstance(part, int) else f".{printable(part)}" for part in location)
    return (within + "".join(steps)).removeprefix(".") or "body"


def _message(details: ErrorDetails, location: Location, model: type[BaseModel], owners: Owners) -> str:
    kind, received, context = details["type"], details["input"], details.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind == "extra_forbidden":
        return unknown_field(str(location[-1]), _model_at(model, location[:-1]), owners)
    if kind == "missing":
        return f"{shown(location[-1])} is required, and was left out. Add it."
    if kind == "literal_error":
        choices = context["expected"].replace("'", '"')
        suggestion = nearest(received, choices.split('"')[1::2]) if isinstance(received, str) else None
        remedy = f"Did you mean {shown(suggestion)}?" if suggestion else "Use one of those."
        return f"Must be {choices}; received {shown(received)}. {remedy}"
    if kind not in _RULES:
        return f"{details['msg']}; received {shown(received)}."
    rule, remedy = _RULES[kind]
    rule = rule.format_map({name: shown(value) for name, value in context.items()})
    field = next((part for part in reversed(location) if isinstance(part, str)), "")
    if field in _SHAPES and (field == "bounds" or kind != "too_long"):
        remedy = _SHAPES[field]
    return f"{rule}; received {shown(received)}. {remedy}"


def _model_at(model: type[BaseModel], location: Location) -> type[BaseModel]:
    for part in location:
        if isinstance(part, str) and part in model.model_fields:
            model = next(_models_in(model.model_fields[part].annotation), model)
    return model


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if arguments := get_args(annotation):
        for argument in arguments:
            yield from _models_in(argument)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
