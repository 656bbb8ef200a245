"""The rules for ranges, variables, declared names and starting points."""

import math
import unicodedata
from collections.abc import Iterator

from frogleap.common.wording import printable, shown, unknown
from frogleap.errors import FieldError
from frogleap.spec.models import ProblemSpec, Variable

# A discrete variable is searched by its index, and a double must hold that index and the halves between.
MAX_LEVELS = 10**15
_KEYWORDS = ("for", "in")


def range_errors(field: str, lower: float, upper: float) -> Iterator[FieldError]:
    if lower > upper:
        yield FieldError(
            field, f"The lower bound cannot exceed the upper; received {shown([lower, upper])}. Swap them."
        )
    elif math.isinf(upper - lower):
        yield FieldError(
            field,
            f"The width between the bounds must stay below 1.79e308; received {shown([lower, upper])}. Narrow it.",
        )


def variable_errors(field: str, variable: Variable) -> Iterator[FieldError]:
    if variable.values is not None:
        yield from _choice_errors(field, variable, variable.values)
    elif variable.lower is None or variable.upper is None:
        missing = "lower" if variable.lower is None else "upper"
        yield FieldError(
            f"{field}.{missing}",
            f"A variable needs finite `lower` and `upper` bounds, or `values`; {shown(variable.name)} has no "
            f"`{missing}`. Add it.",
        )
    elif error := next(range_errors(field, variable.lower, variable.upper), None):
        yield error
    else:
        yield from _scale_errors(field, variable, variable.lower)
        yield from _grid_errors(field, variable, variable.lower, variable.upper)


def _choice_errors(field: str, variable: Variable, values: list[float]) -> Iterator[FieldError]:
    for other in ("lower", "upper", "step", "scale"):
        if (given := getattr(variable, other)) not in (None, "linear"):
            yield FieldError(
                f"{field}.{other}",
                f"`values` lists all that is allowed, so `{other}` has no meaning; received {shown(given)}. "
                "Remove one of the two.",
            )
    if variable.type == "integer" and (fraction := next((v for v in values if not v.is_integer()), None)):
        yield FieldError(
            f"{field}.values",
            f"An integer variable takes whole numbers; received {shown(fraction)}. Remove that value, or `type`.",
        )


def _scale_errors(field: str, variable: Variable, lower: float) -> Iterator[FieldError]:
    if variable.scale != "log":
        return
    if lower <= 0:
        yield FieldError(
            f"{field}.lower",
            f"A log scale needs positive bounds; received {shown(lower)}. Raise `lower` above 0, or remove `scale`.",
        )
    if variable.step is not None:
        yield FieldError(
            f"{field}.step",
            f"A log scale cannot have a `step`; received {shown(variable.step)}. Remove one, or list the `values`.",
        )


def _grid_errors(field: str, variable: Variable, lower: float, upper: float) -> Iterator[FieldError]:
    step = variable.step
    if variable.type == "integer":
        received = f"received {shown([lower, upper])}"
        if math.ceil(lower) > upper:
            yield FieldError(field, f"An integer variable needs a whole number in its range; {received}. Widen it.")
        if max(-lower, upper) > MAX_LEVELS:
            yield FieldError(
                field, f"An integer variable must stay within ±1e15; {received}. Narrow it, or use `real`."
            )
        if step is not None and not step.is_integer():
            yield FieldError(
                f"{field}.step",
                f"An integer variable needs a whole `step`; received {shown(step)}. Change it, or remove `type`.",
            )
    elif step is not None and (upper - lower) / step > MAX_LEVELS:
        yield FieldError(
            f"{field}.step",
            f"A range can hold at most 1e15 steps; received a step of {shown(step)}. Use a larger one, or none.",
        )


def name_errors(spec: ProblemSpec) -> Iterator[FieldError]:
    """Variables, data and definitions share one set of names."""
    # Only a formula needs a name to be an identifier; an external objective may have a "learning rate".
    variables_in_formulas = spec.expression is not None or bool(spec.constraints or spec.definitions)
    declared = [
        *((f"variables[{i}].name", v.name, variables_in_formulas) for i, v in enumerate(spec.variables or ())),
        *((f"data.{printable(name)}", name, True) for name in spec.data),
        *((f"definitions.{printable(name)}", name, True) for name in spec.definitions),
    ]
    first_use: dict[str, str] = {}
    for field, name, in_formulas in declared:
        plain = unicodedata.normalize("NFKC", name)  # look-alikes, such as x₁ and x1, are one name
        if in_formulas and not plain.isidentifier():
            yield FieldError(
                field,
                f"A name is a letter followed by letters, digits or `_`; received {shown(name)}. "
                "Rename it, as in `flow_rate` or `t2`.",
            )
        elif in_formulas and plain in _KEYWORDS:
            yield FieldError(field, f"{shown(name)} is a word of the formula language. Choose another name.")
        elif plain in first_use:
            yield FieldError(
                field, f"A name can be declared once; {shown(name)} is also at {first_use[plain]}. Rename one of them."
            )
        else:
            first_use[plain] = field


def named_point_errors(point: dict[str, float], names: list[str]) -> Iterator[FieldError]:
    known = set(names)
    if (stranger := next((name for name in point if name not in known), None)) is not None:
        yield FieldError(f"initial.{printable(stranger)}", unknown("variable", stranger, names))
    elif missing := [name for name in names if name not in point]:
        yield FieldError("initial", f"Needs a value for every variable; received none for {shown(missing)}. Add them.")


def point_errors(point: list[float], variables: list[Variable]) -> Iterator[FieldError]:
    if len(point) != len(variables):
        yield FieldError(
            "initial",
            f"Needs one number for each of the {len(variables)} variables; received {len(point)}. Make them match.",
        )
        return
    for index, (value, variable) in enumerate(zip(point, variables, strict=True)):
        if rule := _broken_rule(value, variable):
            yield FieldError(
                f"initial[{index}]",
                f"{printable(variable.name)} must {rule}; received {shown(value)}. Start from a value that does.",
            )


def _broken_rule(value: float, variable: Variable) -> str | None:
    lower, upper, step = variable.lower, variable.upper, variable.step
    if lower is None or upper is None:
        return None if value in (variable.values or ()) else f"equal one of {shown(variable.values)}"
    if not lower <= value <= upper:
        return f"lie within its bounds {shown([lower, upper])}"
    if variable.type == "integer":
        if not value.is_integer():
            return "equal a whole number"
        lower = math.ceil(lower)
    if step is not None:
        # In doubles 0.3 is not 3 x 0.1, so allow for the rounding of the numbers involved.
        slack = 1e-9 * step + 4 * math.ulp(max(abs(value), abs(lower)))
        if abs(math.remainder(value - lower, step)) > slack:
            return f"equal {shown(lower)} plus a whole number of steps of {shown(step)}"
    return None
