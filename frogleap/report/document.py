"""The report as JSON. It is worked out from the spec and the point, so a job of any release has one."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from frogleap.common.arrays import Flags, Floats
from frogleap.formula.graph import TooLarge
from frogleap.limits import NO_LIMITS
from frogleap.problems.formulas import read_model
from frogleap.problems.model import Model
from frogleap.report.fit import fit_statistics
from frogleap.report.prices import Prices, prices_at
from frogleap.spec.jobs import JobSpec
from frogleap.structure.derivatives import Slopes
from frogleap.structure.optimality import NEAR, FirstOrder
from frogleap.structure.orderings.drawing import drawing
from frogleap.structure.smooth import smooth_form

Json = dict[str, Any]
_FINDINGS = ("conflict", "conflict_rows", "mend", "runaway")


def report_of(spec: JobSpec, x: Sequence[float] | None, conclusion: Mapping[str, Any]) -> Json:
    """`conclusion` is a run's, or the job's fields of the same names. With no point, the rows have only their names."""
    model, verdict = read_model(spec, NO_LIMITS), conclusion.get("verdict")
    point = np.full(model.dimension, np.nan) if x is None else np.array(x, dtype=np.float64)
    feasible = x is not None and verdict not in ("infeasible", "no_feasible_point")
    prices, binding, statistics = Prices.unknown(model), None, None
    with suppress(TooLarge), np.errstate(all="ignore"):
        if x is not None:
            conditions = FirstOrder(model, point)
            binding = conditions.binding
            if feasible and verdict != "unbounded" and not spec.external:
                prices, statistics = prices_at(model, conditions), fit_statistics(model, point)
    with np.errstate(all="ignore"):
        variables = _variables(model, point, prices, statistics.standard_errors if statistics else None)
        constraints = _constraints(model, point, feasible, binding, prices)
        value = math.nan if x is None else float(model.evaluate(point).values[0])
    findings = {key: (conclusion.get("findings") or {}).get(key) for key in _FINDINGS}
    if findings["runaway"]:
        findings["runaway"] = [{**each, "name": model.names[each["variable"]]} for each in findings["runaway"]]
    return {
        "verdict": verdict,
        "value": value if math.isfinite(value) and not model.noisy else None,
        "bound": conclusion.get("bound"),
        "gap": conclusion.get("gap"),
        "warnings": list(conclusion.get("warnings") or ()),
        "solution": None if x is None else model.solution(point),
        "labels": {block.name: block.labels for block in model.variables if block.labels},
        "variables": variables,
        "constraints": constraints,
        "definitions": _definitions(model, point),
        **findings,
        "fit": statistics.block if statistics else None,
        "drawing": None if x is None else drawing(model, point, spec.data),
        "front": conclusion.get("front"),
    }


def _numbers(values: Floats) -> list[Any]:
    """JSON has no NaN and no infinity."""
    return np.where(np.isfinite(values), values + 0.0, np.array(None)).tolist()  # type: ignore[no-any-return]


def _ranges(lower: Floats, upper: Floats) -> list[list[float | None] | None]:
    known = (~np.isnan(lower) & ~np.isnan(upper)).tolist()
    pairs = zip(known, _numbers(lower), _numbers(upper), strict=True)
    return [[low, high] if is_known else None for is_known, low, high in pairs]


def _rows(**columns: Sequence[Any]) -> list[Json]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _variables(model: Model, x: Floats, prices: Prices, errors: Sequence[float | None] | None) -> list[Json]:
    domains = model.domains
    near, ordered = NEAR * smooth_form(model).sizes(x) * ~domains.discrete, ~domains.unordered
    for places in domains.permutations:
        ordered[places.start : places.stop] = False
    sides = np.where(domains.upper - x <= near, "upper", np.array(None))
    sides = np.where(ordered, np.where(x - domains.lower <= near, "lower", sides), np.array(None))
    return _rows(
        name=model.names,
        value=_numbers(x),
        at_bound=sides.tolist(),
        reduced_cost=_numbers(prices.reduced_costs),
        cost_range=_ranges(prices.cost_lower, prices.cost_upper),
        standard_error=errors or [None] * len(x),
    )


def _constraints(model: Model, x: Floats, feasible: bool, binding: Flags | None, prices: Prices) -> list[Json]:
    form = smooth_form(model)
    residuals, (left, right) = form.values(x)[1], form.sides(x)
    met = (form.misses(residuals) == 0) | feasible  # where there is no room, a miss of rounding size counts as met
    slack = np.where(form.equal, -np.abs(residuals), -residuals)
    if binding is None:  # it has no slopes to measure nearness by
        binding = form.equal | (slack <= NEAR * (np.abs(left) + np.abs(right)))
    owners: list[int] = []
    elements: list[int] = []
    names: list[str | None] = []
    senses: list[str] = []
    for index, constraint in enumerate(model.constraints):
        own_names = model.row_names(index)
        owners += [index] * len(own_names)
        elements += range(len(own_names))
        names += own_names
        for each in constraint.comparisons:
            senses += [each.relation if each.direction > 0 else each.relation.replace("<", ">")] * each.residual.length
    return _rows(
        constraint=owners,
        element=elements,
        name=names,
        left=_numbers(left),
        sense=senses,
        right=_numbers(right),
        slack=_numbers(np.where(met, np.maximum(slack, 0), slack)),
        met=met.tolist(),
        binding=(binding & met).tolist(),
        shadow_price=_numbers(prices.shadow_prices),
        range=_ranges(prices.right_lower, prices.right_upper),
    )


def _definitions(model: Model, x: Floats) -> Json:
    nodes = [each.value for each in model.definitions]
    values = np.split(Slopes(model, nodes).values(x), np.cumsum([node.length for node in nodes])) if nodes else []
    return {
        each.name: _numbers(part.reshape(each.shape)) for each, part in zip(model.definitions, values, strict=False)
    }
