"""Reads all the formulas of a spec into one graph, and says in which field and column one goes wrong."""

import re
from functools import cache

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.garbage import collector_paused
from frogleap.common.wording import printable
from frogleap.errors import FieldError, SpecError
from frogleap.formula.graph import Graph, Node, TooLarge
from frogleap.formula.lowering.comparisons import comparisons_of
from frogleap.formula.lowering.expressions import Lowering
from frogleap.formula.lowering.frames import Value
from frogleap.formula.lowering.ranges import Ranges
from frogleap.formula.lowering.scope import NUMBERED, Scope
from frogleap.formula.syntax import tree
from frogleap.formula.syntax.headings import Heading, find_heading, find_label
from frogleap.formula.syntax.parser import Formula, parse
from frogleap.formula.syntax.printing import brief, reading
from frogleap.formula.syntax.tree import FormulaError
from frogleap.formula.syntax.vocabulary import YIELDING, function_named, normal_name
from frogleap.limits import DEFAULT_LIMITS, NO_LIMITS, Limits
from frogleap.problems.blocks import blocks_of, check_named, named_rows
from frogleap.problems.data import data_of
from frogleap.problems.domains import Domains, domains_of
from frogleap.problems.fit import Fitting
from frogleap.problems.fit_names import Names, SpecT, with_parameters
from frogleap.problems.functions import FUNCTIONS
from frogleap.problems.instances import transformed
from frogleap.problems.model import Constraint, Definition, Model, Objective
from frogleap.problems.sources import Source
from frogleap.spec.models import ProblemSpec
from frogleap.spec.variables import ends_of

_SIGNS = {"minimize": 1.0, "maximize": -1.0}


class _Formulas:
    """A spec's formulas, and the names that it declares for them."""

    def __init__(self, spec: ProblemSpec) -> None:
        self.variables = [normal_name(variable.name) for variable in spec.variables or ()]
        self.declared = {*self.variables, *map(normal_name, [*spec.data, *spec.definitions])}
        self.vector_name = "x"
        texts = {f"objectives[{at}].expression": each.expression for at, each in enumerate(spec.objectives or ())}
        self.objectives = [
            self._objective(field, text, spec.dimension)
            for field, text in (texts or {"expression": spec.expression}).items()
            if text is not None
        ]
        self.constraints = [self._constraint(index, text) for index, text in enumerate(spec.constraints)]
        self.definitions = {}
        for name, text in spec.definitions.items():
            heading = self._heading(text, normal_name(name))
            self.definitions[normal_name(name)] = Source(f"definitions.{printable(name)}", text).past(heading)

    def _objective(self, field: str, text: str, dimension: int) -> Source:
        if heading := self._heading(text):
            self._adopt(heading.parameters, dimension)
        return Source(field, text).past(heading)

    def _constraint(self, index: int, text: str) -> Source:
        """`g(x) =` before a comparison is a label. Otherwise, the name is more likely misspelt."""
        label, start = find_label(text)
        source = Source(f"constraints[{index}]", text, start, label=label)
        heading = self._heading(text, start=source.start)
        if heading and heading.name:
            is_value = heading.name == "x" or heading.name in self.declared
            if is_value or not heading.parameters or not re.search(r"[<>=≤≥]|\\[lg]e", text[heading.end :]):
                return source
            source = source._replace(label=label or heading.name)
        return source.past(heading)

    def _heading(self, text: str, own_name: str | None = None, start: int = 0) -> Heading | None:
        """`f(x) =` only names the formula, but `sum(x) =` or `x1 =` would make it an equation."""
        heading = find_heading(text, start)
        if not heading or heading.name in (None, own_name):
            return heading
        name = heading.name or ""
        if heading.parameters:
            return None if function_named(name) and name.lower() not in YIELDING else heading
        return None if name in self.declared or name == "x" or NUMBERED.fullmatch(name) else heading

    def _adopt(self, names: list[str], dimension: int) -> None:
        """`f(v) =` names the vector, and `f(a, b) =` the variables, unless the spec uses these names itself."""
        if not all(
            name.isidentifier() and name not in self.declared and not NUMBERED.fullmatch(name) for name in names
        ):
            return
        if len(names) == 1:
            self.vector_name = names[0]
        elif not self.variables and len(set(names)) == len(names) == dimension:
            self.variables = names
            self.declared.update(names)

    def sources(self) -> list[Source]:
        return [*self.objectives, *self.constraints, *self.definitions.values()]

    def first_number(self, formulas: list[Formula]) -> int | None:
        if any(NUMBERED.fullmatch(name) for name in self.variables) or (self.variables and "x" in self.declared):
            return None
        zeroth = {"x0", "x_0"} - self.declared
        return 0 if any(zeroth & formula.names for formula in formulas) else 1


def with_fit_parameters(spec: SpecT, limits: Limits) -> SpecT:
    return with_parameters(spec, Names(spec, _Formulas(spec).definitions, limits))


@collector_paused()
def read_model(spec: ProblemSpec, limits: Limits = DEFAULT_LIMITS) -> Model:
    """Raises SpecError. The limits on counts and characters are checked earlier, with the spec's fields."""
    formulas = _Formulas(spec)
    parsed = {source: source.parsed(formulas.declared, limits, with_patterns=True) for source in formulas.sources()}
    domains = domains_of(spec)
    try:
        graph = Graph(spec.dimension, limits)
        objective, objective_reading = _function(spec, graph, domains) if spec.function else (None, None)
    except (TooLarge, FormulaError) as error:
        message = error.message if isinstance(error, FormulaError) else str(error)
        raise SpecError(FieldError("dimension", f"With {spec.dimension:,} variables, {message}.")) from None
    first_number = formulas.first_number(list(parsed.values()))
    blocks = blocks_of(spec, formulas.variables, first_number or 0)
    data = data_of(spec)
    fitting = None if spec.fit is None else Fitting(spec, Names(spec, formulas.definitions, limits), data)
    data = fitting.data if fitting else data
    scope = Scope(
        graph,
        graph.variables,
        {name: (block.start, block.shape) for name, block in zip(formulas.variables, blocks, strict=False)},
        first_number,
        {normal_name(name): values for name, values in data.items()},
        {name: parsed[source].tree for name, source in formulas.definitions.items()},
        formulas.vector_name,
        Ranges(domains.ranges),
    )
    lowering = Lowering(scope)
    stated, constraints, definitions = [], [], []
    source = fit = None

    def side(part: Source) -> tuple[Value, str]:
        nonlocal source
        source, formula = part, part.parsed(formulas.declared, limits).tree
        return lowering.value(formula), reading(formula)

    try:
        if fitting:
            fit = fitting.lowered(graph, side)
            objective, objective_reading = fit.objective, fit.reading
        for source in formulas.objectives:
            stated.append((_objective(parsed[source].tree, lowering), reading(parsed[source].tree)))
            objective, objective_reading = stated[0]
        for source in formulas.constraints:
            comparisons = comparisons_of(parsed[source].tree, lowering)
            rows = named_rows(spec, source.label, [comparison.residual.length for comparison in comparisons])
            constraints.append(Constraint(reading(parsed[source].tree), comparisons, source.label, rows))
        for written, (name, source) in zip(spec.definitions, formulas.definitions.items(), strict=True):
            value = lowering.value(tree.Name(0, name))
            definitions.append(Definition(written, reading(parsed[source].tree), value.node, value.shape))
    except FormulaError as error:
        if lowering.open_definitions:
            source = formulas.definitions[next(reversed(lowering.open_definitions))]
        assert source
        raise source.refusal(error) from None
    check_named(spec, [constraint.name for constraint in constraints])
    model = Model(
        graph,
        blocks,
        domains,
        _SIGNS[spec.goal],
        objective or graph.constant(np.nan),
        objective_reading,
        tuple(constraints),
        tuple(definitions),
        spec.tolerance,
        noisy=spec.function is not None and FUNCTIONS[spec.function].noisy,
        work=graph.work,
        fit=fit,
        warnings=(*(fit.warnings if fit else ()), *(("index_out_of_range", text) for text in scope.ranges.warnings)),
        objectives=tuple(
            Objective(each.name or "", _SIGNS[each.goal], *(stated[at] if stated else (graph.constant(np.nan), None)))
            for at, each in enumerate(spec.objectives or ())
        ),
    )
    largest = "expression" if spec.expression else "objectives" if stated else "fit" if fit else "constraints"
    _check_memory(model, limits, largest)
    return model


def _check_memory(model: Model, limits: Limits, field: str) -> None:
    """What scoring adds to the graph counts toward the memory limit, but is not the user's work."""
    model.graph.limits = NO_LIMITS.model_copy(update={"max_memory_bytes": limits.max_memory_bytes})
    try:
        _ = model.scoring
    except TooLarge as error:
        raise SpecError(FieldError(field, str(error))) from None
    model.graph.limits = NO_LIMITS


def _function(spec: ProblemSpec, graph: Graph, domains: Domains) -> tuple[Node, str]:
    function = FUNCTIONS[spec.function or ""]
    vector = transformed(graph, function, spec.instance, spec.rotate, _box(spec, domains) if spec.instance else None)
    formula, as_read = _parsed_function(function.formula)
    return Lowering(Scope(graph, vector)).value(formula).node, as_read


@cache
def _parsed_function(text: str) -> tuple[tree.Tree, str]:
    formula = parse(text, (), NO_LIMITS.max_nesting).tree
    return formula, reading(formula)


def _box(spec: ProblemSpec, domains: Domains) -> Floats:
    """As it was given, before any rounding to a grid."""
    if spec.variables is None:
        return np.array(spec.bounds)
    box = np.column_stack([domains.lower, domains.upper])
    for variable, block in zip(spec.variables, blocks_of(spec), strict=True):
        if variable.lower is not None:
            box[block.positions] = np.column_stack(ends_of(variable))
    return box


def _objective(formula: tree.Tree, lowering: Lowering) -> Node:
    if isinstance(formula, tree.Comparisons):
        raise FormulaError(
            "the objective must be a number, not a comparison; conditions go in `constraints`, "
            "and to solve a = b, minimize (a - b)^2",
            formula.links[0].position,
        )
    value = lowering.value(formula)
    node = value.node
    if node.length != 1:
        kind = f"an array of shape {value.shape}" if value.dims else f"a vector of {node.length:,}"
        raise FormulaError(
            f"the objective must be one number, but this is {kind}; did you mean sum({brief(formula)})?",
            0,
        )
    return node
