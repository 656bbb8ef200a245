"""The rules of `objectives`, and the defaults that follow from them."""

from collections.abc import Iterator
from typing import Any

from frogleap.common.wording import shown
from frogleap.errors import FieldError
from frogleap.spec.models import ProblemSpec


def objectives_errors(spec: ProblemSpec) -> Iterator[FieldError]:
    if spec.objectives is None:
        return
    if len(spec.objectives) < 2:
        message = f"A trade-off needs two or more objectives; received {len(spec.objectives)}."
        yield FieldError("objectives", f"{message} State a single one with `expression` and `goal`.")
        return
    for field in ("function", "expression", "fit"):
        if getattr(spec, field) is not None:
            yield FieldError(field, f"`objectives` takes the place of `{field}`; received both. Keep one.")
    if "goal" in spec.model_fields_set and spec.goal != spec.objectives[0].goal:
        message = f"Each of the `objectives` has its own `goal`; received {shown(spec.goal)} beside them."
        yield FieldError("goal", f"{message} Move it into those that it is meant for.")
    names = _names(spec)
    for index, objective in enumerate(spec.objectives):
        field = f"objectives[{index}]"
        if spec.external and objective.expression is not None:
            message = "In an `external` job you evaluate every objective; received a formula for one."
            yield FieldError(f"{field}.expression", f"{message} Remove it, or `external`.")
        elif not spec.external and objective.expression is None:
            message = 'An objective needs an `expression`; received none. Add one, or set "external": true.'
            yield FieldError(f"{field}.expression", message)
        if names[index] in names[:index]:
            message = f"Each objective needs a name of its own; received {shown(names[index])} twice. Rename one."
            yield FieldError(f"{field}.name", message)


def objectives_defaults(spec: ProblemSpec) -> dict[str, Any]:
    """Each has a name, and the job's `goal` is the first one's, which `best` and the history follow."""
    if not spec.objectives:
        return {}
    named = [each.model_copy(update={"name": name}) for each, name in zip(spec.objectives, _names(spec), strict=True)]
    return {"objectives": named, "goal": named[0].goal}


def _names(spec: ProblemSpec) -> list[str]:
    return [each.name or f"f{number}" for number, each in enumerate(spec.objectives or (), 1)]
