"""Reads a point that is given as a list or by name, and checks it against the domains."""

import math
import sys
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.wording import printable, shown, unknown
from frogleap.errors import FieldError, SpecError
from frogleap.problems.blocks import Block
from frogleap.problems.domains import Domains
from frogleap.problems.fields import refuse
from frogleap.problems.model import Model
from frogleap.spec.arrays import is_list
from frogleap.spec.jobs import JobSpec

_SUGGESTED_FROM = 2000  # names. Comparing a slip with every one of a large model's would take seconds


def read_initial(spec: JobSpec, model: Model) -> list[float] | None:
    """The starting point, flat. Raises SpecError."""
    return None if spec.initial is None else read_point(spec.initial, model, "initial")


def read_point(point: list[float] | dict[str, Any], model: Model, field: str) -> list[float]:
    """A point of the domains, flat. Raises SpecError."""
    if isinstance(point, dict):
        point = flattened(point, model, field)
    if len(point) != model.dimension:
        message = f"Needs one number for each of the {model.dimension} variables; received {len(point)}."
        raise SpecError(FieldError(field, f"{message} Make them match."))
    refuse(domain_errors(np.array(point), model, field))
    return point


def flattened(point: Mapping[str, Any], model: Model, field: str) -> list[float]:
    """Takes a `solution`, or numbers by the names of elements. One value may stand for all of an array's."""
    unused = dict(point)
    flat: list[float] = []
    missing = []
    for block in model.variables:
        if block.name in point and not block.names:
            flat += _numbers(unused.pop(block.name), block, block.shape, f"{field}.{printable(block.name)}")
            continue
        names = block.element_names()
        absent = [name for name in names if name not in point]
        missing += [block.name] if len(absent) == block.size and not block.names else absent
        flat += [_number(unused.pop(name), block, f"{field}.{printable(name)}") for name in names if name in point]
    for stranger in unused:
        known = [*(block.name for block in model.variables if not block.names), *model.names][:_SUGGESTED_FROM]
        twice = f"{shown(stranger)} is given twice: alone, and with its array. Remove one."
        message = twice if stranger in model.names else unknown("variable", stranger, dict.fromkeys(known))
        raise SpecError(FieldError(f"{field}.{printable(stranger)}", message))
    if missing:
        message = f"Needs a value for every variable; received none for {shown(missing)}. Add them."
        raise SpecError(FieldError(field, message))
    return flat


def _numbers(value: Any, block: Block, shape: tuple[int, ...], field: str) -> list[float]:
    if not shape or not is_list(value):
        return [_number(value, block, field)] * math.prod(shape)
    if len(value) != shape[0]:
        message = f"{printable(block.name)} has the shape {shown(block.shape)}, so this needs {shape[0]:,} items"
        raise SpecError(FieldError(field, f"{message}; received {len(value):,}. Make them match."))
    return [number for k, item in enumerate(value) for number in _numbers(item, block, shape[1:], f"{field}[{k}]")]


def _number(value: Any, block: Block, field: str) -> float:
    if block.choices and isinstance(value, str):
        if value not in block.choices:
            raise SpecError(FieldError(field, unknown("choice", value, block.choices[:_SUGGESTED_FROM])))
        return float(block.choices.index(value))
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float | np.integer | np.floating)
        or not -sys.float_info.max <= value <= sys.float_info.max
    ):
        message = (
            f"Must be a finite number; received {shown(value)}. Write one such as 2.5, without quotes or brackets."
        )
        raise SpecError(FieldError(field, message))
    return float(value)


def domain_errors(point: Floats, model: Model, field: str) -> Iterator[FieldError]:
    domains = model.domains
    whole = domains.unordered.copy()
    for block in model.variables:
        if block.whole:
            whole[block.positions] = True
    plain = (domains.step == 0) | (whole & (domains.step == 1) & (point == np.rint(point)))
    doubtful = ~plain | (point < domains.lower) | (point > domains.upper)
    doubtful[list(domains.listed)] = True
    for index in np.flatnonzero(doubtful).tolist():
        value = float(point[index])
        if rule := _broken_rule(value, domains, index, bool(whole[index])):
            message = f"{printable(model.names[index])} must {rule}; received {shown(value)}."
            yield FieldError(f"{field}[{index}]", f"{message} Give a value that does.")
    for positions in domains.permutations:
        if absent := sorted(set(range(len(positions))) - set(point[positions.start : positions.stop].tolist())):
            message = (
                f"A permutation holds each number from 0 to {len(positions) - 1} once; this lacks {shown(absent)}."
            )
            yield FieldError(f"{field}[{positions.start}]", f"{message} Give an order that has them all.")


def _broken_rule(value: float, domains: Domains, index: int, whole: bool) -> str | None:
    lower, upper, step = (float(column[index]) for column in (domains.lower, domains.upper, domains.step))
    if index in domains.listed:
        return None if value in domains.listed[index] else f"equal one of {shown(domains.listed[index].tolist())}"
    # In doubles 0.3 is not 3 x 0.1, so allow for the rounding of the numbers involved.
    slack = 1e-9 * step + 4 * math.ulp(max(abs(value), abs(lower))) if step and not whole else 0.0
    if not lower <= value <= upper + slack:
        return f"lie within its bounds {shown([lower, upper])}"
    if whole and not value.is_integer():
        return "equal a whole number"
    if step and math.isfinite(lower) and abs(math.remainder(value - lower, step)) > slack:
        return f"equal {shown(lower)} plus a whole number of steps of {shown(step)}"
    return None
