"""The spec of a job that continues another: the parent's, with some fields replaced, starting from its best point."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.solutions import element_name
from frogleap.common.wording import shown
from frogleap.engines.points import first_guess, snapped
from frogleap.errors import FieldError, SpecError
from frogleap.limits import Limits
from frogleap.problems.blocks import Block
from frogleap.problems.fields import excess, refuse
from frogleap.problems.functions import find_function
from frogleap.problems.model import Model
from frogleap.problems.observations import given_points
from frogleap.problems.points import domain_errors
from frogleap.problems.told import Told
from frogleap.run.admission import read_spec, stored_spec, take_model
from frogleap.spec import JobSpec
from frogleap.spec.methods import SURROGATE, keeps_observations
from frogleap.spec.models import Variable
from frogleap.spec.observations import Observation

Document = dict[str, Any]

# Each kind of objective, and the fields that only it takes.
_KINDS = {
    "function": ("instance", "rotate"),
    "expression": (),
    "fit": ("sigma", "absolute_sigma"),
    "external": ("noisy", "parallel"),
}


def continued_spec(
    parent: Document, best_x: list[float] | None, changes: Any, limits: Limits, told: Sequence[Told] = ()
) -> JobSpec:
    """Raises SpecError. An `initial` among the changes is left as it is, and so are `observations`."""
    if not isinstance(changes, dict):
        message = f"Send an object with the fields to replace, or {{}} for none; received {shown(changes)}."
        raise SpecError(FieldError("body", message))
    outdated = {"initial", "observations", *_outdated(parent, changes)}
    kept = {field: value for field, value in parent.items() if field not in outdated}
    if parent.get("fit") and "variables" in kept and changes.keys() & {"fit", "data", "definitions"}:
        kept |= {"variables": _declared(parent["variables"]) or None, "dimension": None}
    spec = read_spec(kept | changes, limits)
    start = best_x or parent.get("initial")
    if not spec.external and (start is None or spec.initial is not None):
        return spec
    before = stored_spec(parent)
    new, old = take_model(spec), take_model(before)
    initial = _carried_over(start, old, new) if start else None
    carries = "observations" not in changes and _takes_observations(before, spec)
    if carries and (observations := _still_true([*given_points(before), *told], old, new)):
        refuse(excess("observations", "coordinates", len(observations) * new.dimension, limits, "max_data_values"))
        spec = spec.model_copy(update={"observations": observations})
    if spec.initial is not None or any(each.x == initial for each in spec.observations or ()):
        return spec
    return spec.model_copy(update={"initial": initial})


def _takes_observations(before: JobSpec, spec: JobSpec) -> bool:
    """If it is the same objective, and either job counts its evaluations as dear."""
    names = [[each.name for each in job.objectives or ()] for job in (before, spec)]
    is_same = before.external and spec.external and names[0] == names[1]
    return is_same and spec.algorithm in ("auto", SURROGATE) and any(map(keeps_observations, (before, spec)))


def _still_true(tells: Sequence[Told], old: Model, new: Model) -> list[Observation]:
    """A value belongs to its very point. So those go that had another variable, or a value now not allowed."""
    if sorted(old.names) != sorted(new.names):
        return []
    kept = []
    for told in tells:
        for x, observation in zip(told.x, told.observations(), strict=True):
            point = _by_name(x.tolist(), old, new)
            if not np.isnan(point).any() and not any(domain_errors(point, new, "x")):
                violations = observation["violations"] or None
                kept.append(Observation.model_validate(observation | {"x": point.tolist(), "violations": violations}))
    return kept


def _outdated(parent: Document, changes: Document) -> Iterator[str]:
    """The parent's fields that were worked out from one that changes, or that cannot stand beside it."""
    changed = {field for field, value in changes.items() if value != parent.get(field)}
    given = {field for field in changed if changes[field] not in (None, False)}
    if "algorithm" in changed:
        yield "parameters"
    if "budget" in changes:
        yield "stop_early"
    if given & _KINDS.keys():
        for kind in _KINDS.keys() - given:
            yield from (kind, *_KINDS[kind])
    if "objectives" in given:
        yield from ("goal", "target", "noisy", "function", "expression", "fit", *_KINDS["function"], *_KINDS["fit"])
        yield from ("algorithm", "parameters") if "objectives" not in parent else ()
    elif "objectives" in parent and (given & _KINDS.keys() or "objectives" in changed):
        yield from ("objectives", "front_size", "goal")
    if "variables" in given:
        yield from ("bounds", "dimension")
    if "bounds" in given:
        yield "variables"
        if isinstance(bounds := changes["bounds"], list) and any(isinstance(pair, list) for pair in bounds):
            yield "dimension"
    function = find_function(parent.get("function") or "")
    if "function" in given and function and parent["bounds"] == list(function.bounds):
        yield "bounds"


def _declared(variables: list[Document] | None) -> list[Document]:
    """A fit's spec also lists the names that it left undeclared, which a changed fit finds for itself."""
    return [each for each in variables or () if each != Variable(name=each["name"]).document()]


def _carried_over(x: Sequence[float], old: Model, new: Model) -> list[float] | None:
    """The nearest point that the new domains allow. What has no earlier value gets a first guess."""
    blocks, point = {block.name: block for block in new.variables}, _by_name(x, old, new)
    if np.isnan(point).all():
        return None
    earlier = {blocks[block.name].start: x[block.positions] for block in old.variables if block.name in blocks}
    for places in new.domains.permutations:
        # The items that remain keep their order, and new ones go last.
        order = [item for item in map(round, earlier.get(places.start, ())) if 0 <= item < len(places)]
        point[places.start : places.stop] = list(dict.fromkeys([*order, *range(len(places))]))
    start: list[float] = snapped(new.domains, np.where(np.isnan(point), first_guess(new.domains), point)).tolist()
    return start


def _by_name(x: Sequence[float], old: Model, new: Model) -> Floats:
    """The same values in their new places, and NaN where there is none."""
    blocks = {block.name: block for block in new.variables}
    known: dict[str | None, float | str] = {}
    for block in old.variables:
        for name, value in zip(_new_names(block, blocks.get(block.name)), x[block.positions], strict=True):
            known[name] = block.choices[round(value)] if block.choices else value
    point = np.full(new.dimension, np.nan)
    for block in new.variables:
        places = {choice: place for place, choice in enumerate(block.choices or ())}
        values = (known.get(name, np.nan) for name in block.element_names())
        point[block.positions] = [places.get(value, np.nan) if isinstance(value, str) else value for value in values]
    return point


def _new_names(old: Block, new: Block | None) -> Sequence[str | None]:
    """What its elements are called now. Along an axis that has labels in both, an element follows its label."""
    if new is None or not (old.labels and new.labels) or old.names or new.names or len(old.shape) != len(new.shape):
        return old.element_names()
    axes: list[Sequence[Any]] = []
    for length, before, after in zip(old.shape, old.labels, new.labels, strict=True):
        places = {label: place for place, label in enumerate(after or ())}
        axes.append([places.get(label) for label in before] if before and after else range(length))
    return [None if None in indices else element_name(old.name, indices) for indices in product(*axes)]
