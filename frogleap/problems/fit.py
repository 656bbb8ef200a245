"""A `fit` as a sum of squares: the rows that count, their residuals, and what to warn of."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from frogleap.common.arrays import Flags, Integers
from frogleap.common.wording import printable, shown
from frogleap.errors import FieldError, SpecError
from frogleap.formula.graph import Graph, Node, TooLarge
from frogleap.formula.graph.terms import spread
from frogleap.formula.lowering.frames import Value
from frogleap.problems.fit_names import Names, sides_of, slips
from frogleap.problems.sources import Source
from frogleap.spec.models import ProblemSpec


@dataclass(frozen=True)
class Fit:
    objective: Node
    residuals: Node  # (observed - predicted) / sigma
    observed: Node  # this and the next two have an element for each residual, or one for all
    predicted: Node
    sigma: Node | None
    absolute_sigma: bool
    rows: Integers  # of the data: those without a gap
    response: str  # the left side
    predictors: dict[str, Any]  # the columns that the right side uses, at those rows
    reading: str
    warnings: tuple[tuple[str, str], ...]


def fit_errors(spec: ProblemSpec) -> Iterator[FieldError]:
    if spec.fit is None and spec.sigma is not None:
        yield FieldError("sigma", "`sigma` applies only to a `fit`. Remove it, or divide by it in the formula.")
    if spec.absolute_sigma and spec.sigma is None:
        yield FieldError("absolute_sigma", "`absolute_sigma` says how to take `sigma`, which was left out. Add that.")
    if spec.fit is not None and spec.goal == "maximize":
        yield FieldError("goal", 'A `fit` minimizes its squared residuals; received "maximize". Remove `goal`.')


class Fitting:
    """Reads a fit in two steps: `data` has the rows without gaps, and `lowered` reads the formulas over those."""

    def __init__(self, spec: ProblemSpec, names: Names, data: dict[str, Any]) -> None:
        self._spec, self._names = spec, names
        self.sources = [*sides_of(spec.fit or ""), *([] if spec.sigma is None else [Source("sigma", spec.sigma)])]
        self._used = names.columns(*self.sources)
        self._gaps = {name: flags for name in self._used if (flags := _gaps_of(data[name])).any()}
        self.data, self._kept = dict(data), None
        if self._gaps:
            count = len(next(iter(self._gaps.values())))
            self._kept = np.flatnonzero(~np.any([each for each in self._gaps.values() if len(each) == count], axis=0))
            if not len(self._kept):
                raise SpecError(FieldError("data", f"Every row has a gap in {self._gapped()}. Fill some of them."))
            for name in self._used:
                if data[name].shape[:1] == (count,):
                    rows = data[name] if isinstance(data[name], np.ndarray) else data[name].tocsr()
                    self.data[name] = rows[self._kept]

    def lowered(self, graph: Graph, read: Callable[[Source], tuple[Value, str]]) -> Fit:
        """`read` gives a formula's value, and how it was understood."""
        values, readings = zip(*map(read, self.sources), strict=True)
        shape = self._common_shape(values)
        observed, predicted, sigma = values[0].node, values[1].node, values[2].node if len(values) > 2 else None
        rows = np.arange(shape[0]) if self._kept is None else self._kept
        if len(rows) != shape[0]:
            message = f"Rows with a gap in {self._gapped()} can be left out only where each row gives one residual."
            raise SpecError(FieldError("fit", f"{message} Fill the gaps, or give shifted values as columns."))
        if observed.constant is not None:
            _check_rows("fit", "The left side must be a finite number", np.isfinite, observed, rows)
        if sigma and sigma.constant is not None:
            _check_rows("sigma", "`sigma` must be positive", lambda s: np.isfinite(s) & (s > 0), sigma, rows)
        try:
            residuals = graph.apply("subtract", observed, predicted)
            residuals = spread(graph, graph.apply("divide", residuals, sigma) if sigma else residuals, math.prod(shape))
            objective = graph.reduce("sum", graph.apply("multiply", residuals, residuals))
        except TooLarge as error:
            raise SpecError(FieldError("fit", f"With {shape[0]:,} rows, {error}.")) from None
        used = {name: self.data[name] for name in self._names.columns(self.sources[1])}
        predictors = {name: values for name, values in used.items() if values.shape[:1] == shape[:1]}
        return Fit(
            objective,
            residuals,
            observed,
            predicted,
            sigma,
            self._spec.absolute_sigma,
            rows,
            readings[0],
            predictors,
            " ~ ".join(readings[:2]),
            tuple(self._warnings()),
        )

    def _common_shape(self, values: tuple[Value, ...]) -> tuple[int, ...]:
        shape = next((value.shape for value in values[:2] if value.shape), (1,))
        for source, value in zip(self.sources, values, strict=True):
            if value.shape not in ((), shape):
                part = "`sigma`" if source.field == "sigma" else "The right side"
                sizes = [" by ".join(f"{size:,}" for size in each) for each in (shape, value.shape)]
                message = f"{part} needs a value for each of the {sizes[0]} measured; it gives {sizes[1]}."
                raise SpecError(FieldError(source.field, f"{message} Make the columns equally long."))
        if 0 in shape:
            raise SpecError(FieldError("fit", "A fit needs at least one row, but its sides are empty. Add data."))
        return shape

    def _gapped(self) -> str:
        return " or ".join(f"`{printable(name)}`" for name in list(self._gaps)[:5])

    def _warnings(self) -> Iterator[tuple[str, str]]:
        if self._kept is not None:
            count = len(next(iter(self._gaps.values())))
            left_out = count - len(self._kept)
            verb = "was" if left_out == 1 else "were"
            yield "rows_left_out", f"{left_out:,} of {count:,} rows {verb} left out for a gap in {self._gapped()}."
        parameters = [each.name for each in self._spec.variables or () if each.document().keys() <= _UNBOUNDED_FIELDS]
        if sentences := list(slips(parameters, self.data, self._used))[:5]:
            yield "similar_name", " ".join(sentences)


_UNBOUNDED_FIELDS = {"name", "type", "scale"}  # whoever gave more than these meant a parameter


def _gaps_of(values: Any) -> Flags:
    """A flag for each row."""
    if not isinstance(values, np.ndarray) or not values.ndim:
        return np.zeros(0, np.bool_)
    return np.isnan(values).any(axis=tuple(range(1, values.ndim)))  # type: ignore[return-value]


def _check_rows(field: str, rule: str, holds: Callable[[Any], Flags], node: Node, rows: Integers) -> None:
    if len(broken := np.flatnonzero(~holds(node.detail))):
        row, value = rows[broken[0] * len(rows) // node.length], float(node.detail[broken[0]])
        message = f"{rule}, but in row {row} (counting from 0) it is {shown(value)}."
        raise SpecError(FieldError(field, f"{message} Correct that row, or make it a gap (null)."))
