"""The rules for ranges, variables and declared names."""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.wording import printable, shown
from frogleap.errors import FieldError
from frogleap.spec.arrays import array_of, ragged_row, shape_of
from frogleap.spec.models import ProblemSpec, Variable

# A discrete variable is searched by its index, and a double must hold that index and the halves between.
MAX_LEVELS = 10**15
NEEDS_A_BOX = "Only a formula's variables may be unbounded: a `function` or an `external` job needs a range to search"
_KEYWORDS = ("for", "in")


def range_errors(field: str, lower: float, upper: float, may_be_open: bool) -> Iterator[FieldError]:
    if lower > upper:
        yield FieldError(
            field, f"The lower bound cannot exceed the upper; received {shown([lower, upper])}. Swap them."
        )
    elif math.isinf(lower) or math.isinf(upper):
        if not may_be_open:
            yield FieldError(field, f"{NEEDS_A_BOX}. Give [lower, upper] as two finite numbers.")
    elif math.isinf(upper - lower):
        yield FieldError(
            field,
            f"The width between the bounds must stay below 1.79e308; received {shown([lower, upper])}. Narrow it.",
        )


def ragged_errors(field: str, value: object) -> Iterator[FieldError]:
    if found := ragged_row(value):
        path, length, wanted = found
        yield FieldError(
            field + path,
            f"Each row of a matrix must be as long as the first, which has {wanted:,}; this row has {length:,}. "
            "Make them match.",
        )


def variable_errors(field: str, variable: Variable, may_be_open: bool) -> Iterator[FieldError]:
    yield from _label_errors(field, variable)
    if variable.choices is not None:
        yield from _choice_errors(field, variable, variable.choices)
    elif variable.type == "permutation":
        yield from _permutation_errors(field, variable)
    elif variable.values is not None:
        yield from _value_errors(field, variable, variable.values)
    elif error := next(_bound_shape_errors(field, variable), None):
        yield error
    else:
        for lower, upper in _doubtful_ranges(variable, may_be_open):
            if errors := list(_range_errors(field, variable, lower, upper, may_be_open)):
                yield from errors
                return


def single_ends(lower: float | None, upper: float | None, kind: str) -> tuple[float, float]:
    lowest, highest = (0.0, 1.0) if kind == "binary" else (-math.inf, math.inf)
    return lowest if lower is None else lower, highest if upper is None else upper


def ends_of(variable: Variable) -> tuple[Floats, Floats]:
    """The bounds as they were given, flat: one for all elements, or one for each. An open one is infinite."""
    lowest, highest = single_ends(None, None, variable.type)
    lower, upper = array_of(variable.lower, lowest).ravel(), array_of(variable.upper, highest).ravel()
    if len(lower) != len(upper):
        lower, upper = np.broadcast_arrays(lower, upper)
    return lower, upper


def _doubtful_ranges(variable: Variable, may_be_open: bool) -> Iterable[tuple[float, float]]:
    """Those that may break a rule. An array's plain ones are passed all at once."""
    if not isinstance(variable.lower, list) and not isinstance(variable.upper, list):
        return [single_ends(variable.lower, variable.upper, variable.type)]
    lower, upper = ends_of(variable)
    if may_be_open and variable.step is None and variable.scale == "linear":
        ends = np.array([lower, upper])
        plain = (np.ceil(lower) <= upper if variable.type != "real" else lower <= upper) & (
            (ends >= 0) & (ends <= 1) if variable.type == "binary" else (np.abs(ends) <= MAX_LEVELS) | np.isinf(ends)
        ).all(axis=0)
        lower, upper = lower[~plain], upper[~plain]
    return dict.fromkeys(zip(lower.tolist(), upper.tolist(), strict=True))


def _bound_shape_errors(field: str, variable: Variable) -> Iterator[FieldError]:
    for side in ("lower", "upper"):
        bound = getattr(variable, side)
        if not isinstance(bound, list):
            continue
        yield from ragged_errors(f"{field}.{side}", bound)
        if list(shape_of(bound)) != variable.shape:
            own = f"the shape {shown(variable.shape)}" if variable.shape else "no `shape`"
            yield FieldError(
                f"{field}.{side}",
                f"A bound is one finite number, or has the shape of its variable; received the shape "
                f"{shown(shape_of(bound))}, and {shown(variable.name)} has {own}. Make them match.",
            )


def _range_errors(field: str, variable: Variable, lower: float, upper: float, may_open: bool) -> Iterator[FieldError]:
    if not may_open and (math.isinf(lower) or math.isinf(upper)):
        side = "lower" if math.isinf(lower) else "upper"
        yield FieldError(f"{field}.{side}", f"{NEEDS_A_BOX}; {shown(variable.name)} has no `{side}`. Add it.")
    elif variable.type == "binary" and not (0 <= lower <= 1 and 0 <= upper <= 1):
        yield FieldError(
            field,
            f"A binary variable is 0 or 1; received {shown([lower, upper])}. Remove the bounds, or use `integer`.",
        )
    elif error := next(range_errors(field, lower, upper, may_open), None):
        yield error
    elif math.isinf(lower) and (variable.step is not None or variable.scale == "log"):
        rule = "A `step` counts from `lower`" if variable.step is not None else "A log scale needs a positive `lower`"
        yield FieldError(f"{field}.lower", f"{rule}; {shown(variable.name)} has none. Add it.")
    else:
        yield from _scale_errors(field, variable, lower)
        yield from _grid_errors(field, variable, lower, upper)


def _needless_errors(field: str, variable: Variable, reason: str, *others: str) -> Iterator[FieldError]:
    for other in ("lower", "upper", "step", "scale", *others):
        if (given := getattr(variable, other)) not in (None, "linear", "real"):
            yield FieldError(
                f"{field}.{other}",
                f"{reason}, so `{other}` has no meaning; received {shown(given)}. Remove one of the two.",
            )


def _value_errors(field: str, variable: Variable, values: list[float]) -> Iterator[FieldError]:
    others = ("type",) if variable.type == "binary" else ()
    yield from _needless_errors(field, variable, "`values` lists all that is allowed", *others)
    if variable.type == "integer" and (fraction := next((v for v in values if not v.is_integer()), None)):
        yield FieldError(
            f"{field}.values",
            f"An integer variable takes whole numbers; received {shown(fraction)}. Remove that value, or `type`.",
        )


def _choice_errors(field: str, variable: Variable, choices: list[str]) -> Iterator[FieldError]:
    yield from _needless_errors(field, variable, "`choices` lists all that is allowed", "values", "type")
    if (twice := repeated(choices)) is not None:
        yield FieldError(f"{field}.choices", f"Each choice is listed once; received {shown(twice)} twice. Remove one.")


def _permutation_errors(field: str, variable: Variable) -> Iterator[FieldError]:
    yield from _needless_errors(field, variable, "A permutation holds each of the numbers from 0 once", "values")
    if len(variable.shape or ()) != 1:
        yield FieldError(
            f"{field}.shape",
            f'A permutation needs its length, as in "shape": [52]; received {shown(variable.shape)}. Give one length.',
        )


def _label_errors(field: str, variable: Variable) -> Iterator[FieldError]:
    if variable.labels is None:
        return
    shape, counts = variable.shape or [], [labels and len(labels) for labels in variable.labels]
    if len(counts) != len(shape) or any(count not in (None, n) for count, n in zip(counts, shape, strict=True)):
        yield FieldError(
            f"{field}.labels",
            f"`labels` has a list, or null, for each axis of the shape {shown(variable.shape)}; received lists of "
            f"{shown(counts)}. Make them match.",
        )


def repeated(names: Sequence[str]) -> str | None:
    return None if len(set(names)) == len(names) else Counter(names).most_common(1)[0][0]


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
    if variable.type in ("integer", "binary"):
        received = f"received {shown([lower, upper])}"
        if math.isfinite(lower) and math.ceil(lower) > upper:
            yield FieldError(field, f"An integer variable needs a whole number in its range; {received}. Widen it.")
        if any(MAX_LEVELS < abs(bound) < math.inf for bound in (lower, upper)):
            yield FieldError(
                field, f"An integer variable must stay within ±1e15; {received}. Narrow it, or use `real`."
            )
        if step is not None and not step.is_integer():
            yield FieldError(
                f"{field}.step",
                f"An integer variable needs a whole `step`; received {shown(step)}. Change it, or remove `type`.",
            )
    elif step is not None and math.isfinite(upper) and (upper - lower) / step > MAX_LEVELS:
        yield FieldError(
            f"{field}.step",
            f"A range can hold at most 1e15 steps; received a step of {shown(step)}. Use a larger one, or none.",
        )


def name_errors(spec: ProblemSpec) -> Iterator[FieldError]:
    """Variables, data and definitions share one set of names."""
    # Only a formula needs a name to be an identifier; an external objective may have a "learning rate".
    variables_in_formulas = spec.has_formula or bool(spec.constraints or spec.definitions)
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
