"""Reads all the formulas of a spec into one graph, and says in which field and column one goes wrong."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from frogleap.common.arrays import Floats
from frogleap.common.wording import printable
from frogleap.errors import FieldError, SpecError
from frogleap.formula.graph import Graph, Node, TooLarge
from frogleap.formula.lowering.comparisons import comparisons_of
from frogleap.formula.lowering.expressions import Lowering
from frogleap.formula.lowering.scope import NUMBERED, Scope
from frogleap.formula.syntax import tree
from frogleap.formula.syntax.headings import Heading, end_of_label, find_heading
from frogleap.formula.syntax.parser import Formula, parse
from frogleap.formula.syntax.printing import brief, reading
from frogleap.formula.syntax.tree import FormulaError
from frogleap.formula.syntax.vocabulary import function_named, normal_name
from frogleap.limits import DEFAULT_LIMITS, NO_LIMITS, Limits
from frogleap.problems.domains import domains_of
from frogleap.problems.functions import FUNCTIONS
from frogleap.problems.instances import transformed
from frogleap.problems.model import Constraint, Definition, Model
from frogleap.spec.models import ProblemSpec


class _Source(NamedTuple):
    field: str
    text: str
    start: int = 0  # past a leading `f(x) =`
    from_spreadsheet: bool = False

    def past(self, heading: Heading | None) -> "_Source":
        return self._replace(start=heading.end, from_spreadsheet=heading.from_spreadsheet) if heading else self

    @contextmanager
    def blamed(self) -> Iterator[None]:
        try:
            yield
        except FormulaError as error:
            raise self.refusal(error) from None

    def refusal(self, error: FormulaError) -> SpecError:
        line = self.text.count("\n", 0, error.position) + 1
        column = error.position - self.text.rfind("\n", 0, error.position)
        place = f"Line {line}, column {column}" if "\n" in self.text.strip() or line > 1 else f"Column {column}"
        stop = "" if error.message.endswith("?") else "."
        return SpecError(FieldError(self.field, f"{place}: {error.message}{stop}", line, column))


class _Formulas:
    """A spec's formulas, and the names that it declares for them."""

    def __init__(self, spec: ProblemSpec) -> None:
        self.variables = [normal_name(variable.name) for variable in spec.variables or ()]
        self.data = {normal_name(name): values for name, values in spec.data.items()}
        self.declared = {*self.variables, *self.data, *map(normal_name, spec.definitions)}
        self.vector_name = "x"
        self.objective = None
        if spec.expression is not None:
            heading = self._heading(spec.expression)
            self.objective = _Source("expression", spec.expression).past(heading)
            if heading:
                self._adopt(heading.parameters, spec.dimension)
        self.constraints = [self._constraint(index, text) for index, text in enumerate(spec.constraints)]
        self.definitions = {}
        for name, text in spec.definitions.items():
            heading = self._heading(text, normal_name(name))
            self.definitions[normal_name(name)] = _Source(f"definitions.{printable(name)}", text).past(heading)

    def _constraint(self, index: int, text: str) -> _Source:
        """`g(x) =` before a comparison is a label. Otherwise, the name is more likely misspelt."""
        source = _Source(f"constraints[{index}]", text, end_of_label(text))
        heading = self._heading(text, start=source.start)
        if heading and heading.name:
            is_value = heading.name == "x" or heading.name in self.declared
            if is_value or not heading.parameters or not re.search(r"[<>=≤≥]|\\[lg]e", text[heading.end :]):
                return source
        return source.past(heading)

    def _heading(self, text: str, own_name: str | None = None, start: int = 0) -> Heading | None:
        """`f(x) =` only names the formula, but `sum(x) =` or `x1 =` would make it an equation."""
        heading = find_heading(text, start)
        if not heading or heading.name in (None, own_name):
            return heading
        name = heading.name or ""
        if heading.parameters:
            return None if function_named(name) else heading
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

    def sources(self) -> list[_Source]:
        return [*filter(None, [self.objective]), *self.constraints, *self.definitions.values()]

    def parsed(self, source: _Source, limits: Limits) -> Formula:
        with source.blamed():
            return parse(source.text, self.declared, limits.max_nesting, source.start, source.from_spreadsheet)

    def first_number(self, formulas: list[Formula]) -> int | None:
        if any(NUMBERED.fullmatch(name) for name in self.variables) or (self.variables and "x" in self.declared):
            return None
        zeroth = {"x0", "x_0"} - self.declared
        return 0 if any(zeroth & formula.names for formula in formulas) else 1


def read_model(spec: ProblemSpec, limits: Limits = DEFAULT_LIMITS) -> Model:
    """Raises SpecError. The limits on counts and characters are checked earlier, with the spec's fields."""
    formulas = _Formulas(spec)
    parsed = {source: formulas.parsed(source, limits) for source in formulas.sources()}
    try:
        graph = Graph(spec.dimension, limits)
        objective, objective_reading = _function(spec, graph) if spec.function else (None, None)
    except (TooLarge, FormulaError) as error:
        message = error.message if isinstance(error, FormulaError) else str(error)
        raise SpecError(FieldError("dimension", f"With {spec.dimension:,} variables, {message}.")) from None
    scope = Scope(
        graph,
        graph.variables,
        {name: position for position, name in enumerate(formulas.variables)},
        formulas.first_number(list(parsed.values())),
        formulas.data,
        {name: parsed[source].tree for name, source in formulas.definitions.items()},
        formulas.vector_name,
    )
    lowering = Lowering(scope)
    constraints, definitions = [], []
    source = None
    try:
        if source := formulas.objective:
            objective, objective_reading = _objective(parsed[source].tree, lowering), reading(parsed[source].tree)
        for source in formulas.constraints:
            constraints.append(Constraint(reading(parsed[source].tree), comparisons_of(parsed[source].tree, lowering)))
        for written, (name, source) in zip(spec.definitions, formulas.definitions.items(), strict=True):
            value = lowering.value(tree.Name(0, name)).node
            definitions.append(Definition(written, reading(parsed[source].tree), value))
    except FormulaError as error:
        if lowering.open_definitions:
            source = formulas.definitions[next(reversed(lowering.open_definitions))]
        assert source
        raise source.refusal(error) from None
    model = Model(
        graph,
        [variable.name for variable in spec.variables or ()] or formulas.variables or scope.numbered_names(),
        domains_of(spec),
        -1.0 if spec.goal == "maximize" else 1.0,
        objective or graph.constant(np.nan),
        objective_reading,
        tuple(constraints),
        tuple(definitions),
        spec.tolerance,
        noisy=spec.function is not None and FUNCTIONS[spec.function].noisy,
        work=graph.work,
    )
    _check_memory(model, limits, "expression" if spec.expression else "constraints")
    return model


def _check_memory(model: Model, limits: Limits, field: str) -> None:
    """What scoring adds to the graph counts toward the memory limit, but is not the user's work."""
    model.graph.limits = NO_LIMITS.model_copy(update={"max_memory_bytes": limits.max_memory_bytes})
    try:
        _ = model.scoring
    except TooLarge as error:
        raise SpecError(FieldError(field, str(error))) from None
    model.graph.limits = NO_LIMITS


def _function(spec: ProblemSpec, graph: Graph) -> tuple[Node, str]:
    function = FUNCTIONS[spec.function or ""]
    vector = transformed(graph, function, spec.instance, spec.rotate, _box(spec) if spec.instance else None)
    formula = parse(function.formula, (), NO_LIMITS.max_nesting).tree
    return Lowering(Scope(graph, vector)).value(formula).node, reading(formula)


def _box(spec: ProblemSpec) -> Floats:
    if spec.variables is None:
        return np.array(spec.bounds)
    return np.array([(min(v.values), max(v.values)) if v.values else (v.lower, v.upper) for v in spec.variables])


def _objective(formula: tree.Tree, lowering: Lowering) -> Node:
    if isinstance(formula, tree.Comparisons):
        raise FormulaError(
            "the objective must be a number, not a comparison; conditions go in `constraints`, "
            "and to solve a = b, minimize (a - b)^2",
            formula.links[0].position,
        )
    node = lowering.value(formula).node
    if node.length != 1:
        raise FormulaError(
            f"the objective must be one number, but this is a vector of {node.length:,}; "
            f"did you mean sum({brief(formula)})?",
            0,
        )
    return node
