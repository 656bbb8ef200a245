"""The text of a `fit`: its two sides, and which of its names are columns and which are parameters."""

import difflib
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import fields
from typing import Any, NamedTuple, TypeVar

from frogleap.common.names import nearest, simplified
from frogleap.common.wording import printable, shown
from frogleap.errors import FieldError, SpecError
from frogleap.formula.graph import ELEMENTWISE
from frogleap.formula.lowering.scope import NUMBERED
from frogleap.formula.syntax import tree
from frogleap.formula.syntax.pasted import without_lookalikes
from frogleap.formula.syntax.tree import FormulaError, shortened
from frogleap.formula.syntax.vocabulary import CONSTANTS, FUNCTION_NAMES, function_named, normal_name
from frogleap.limits import Limits
from frogleap.problems.sources import Source
from frogleap.spec.models import ProblemSpec, Variable

SpecT = TypeVar("SpecT", bound=ProblemSpec)
_EXAMPLE = '"y ~ a*exp(-k*t) + c"'
# Left bare, these have more likely lost their brackets. Other functions' names, such as `shape`, suit a parameter.
_NEVER_PARAMETERS = {*ELEMENTWISE, "sum", "prod", "sec", "csc", "cot"} - {"gamma", "scale", "floor", "ceil", "mod"}
_MOST_COMPARISONS = 20_000  # of names, which take some microseconds each


class _Use(NamedTuple):
    name: tree.Name
    source: Source
    parent: tree.Tree | None

    def refusal(self, message: str) -> SpecError:
        return self.source.refusal(FormulaError(message, self.name.position))

    @property
    def is_exponential(self) -> bool:
        power = self.parent
        is_base = isinstance(power, tree.Power) and power.base is self.name
        return is_base and isinstance(power, tree.Power) and not isinstance(power.exponent, tree.Number)


def sides_of(text: str) -> tuple[Source, Source]:
    plain = without_lookalikes(text)
    signs = list(re.finditer("~(?!=)|[∼≈]", plain)) or list(re.finditer("(?<![<>=!~])=(?![<>=])", plain))[:1]
    if len(signs) != 1:
        message = (
            f"A fit has one `~` between what was measured and its model, as in {_EXAMPLE}; received {shown(text)}."
        )
        raise SpecError(FieldError("fit", f"{message} {'Keep one' if signs else 'Add the left side'}."))
    return Source("fit", text, end=signs[0].start()), Source("fit", text, signs[0].end())


class Names:
    """The names that formulas use, in order, through any definitions."""

    def __init__(self, spec: ProblemSpec, definitions: Mapping[str, Source], limits: Limits) -> None:
        self.data = {normal_name(name): name for name in spec.data}
        self.declared = {*self.data, *definitions, *(normal_name(each.name) for each in spec.variables or ())}
        self._definitions, self._limits = definitions, limits

    def uses(self, *sources: Source) -> Iterator[_Use]:
        pending = [self._free_names(source) for source in reversed(sources)]
        opened = set()
        while pending:
            if (use := next(pending[-1], None)) is None:
                pending.pop()
            elif use.name.text not in self._definitions:
                yield use
            elif use.name.text not in opened:
                opened.add(use.name.text)
                pending.append(self._free_names(self._definitions[use.name.text]))

    def columns(self, *sources: Source) -> list[str]:
        """The data that they use, by the names in the spec."""
        return list(
            dict.fromkeys(self.data[use.name.text] for use in self.uses(*sources) if use.name.text in self.data)
        )

    def _free_names(self, source: Source) -> Iterator[_Use]:
        formula = source.parsed({*self.declared, "e"}, self._limits)  # so that `np.e` is told from a bare `e`
        pending: list[tuple[Any, tree.Tree | None]] = [(formula.tree, None)]
        found = []
        while pending:
            part, parent = pending.pop()
            if isinstance(part, tree.Name) and part.text in formula.names:
                found.append(_Use(part, source, parent))
            elif isinstance(part, tree.Tree):
                pending += [(getattr(part, field.name), part) for field in fields(part)]
            elif isinstance(part, list | tuple):
                pending += [(item, parent) for item in part]
        return iter(sorted(found, key=lambda use: use.name.position))


def with_parameters(spec: SpecT, names: Names) -> SpecT:
    """The spec with a variable for each name that its fit uses and nothing declares. Raises SpecError."""
    left, right = sides_of(spec.fit or "")
    if not names.columns(left):
        for use in names.uses(left):
            if use.name.text not in names.declared and not _is_constant(use.name.text):
                raise use.refusal(_no_column(use.name.text, names.data))
    unknown: dict[str, list[_Use]] = {}
    for use in names.uses(left, right):
        if use.name.text not in names.declared:
            unknown.setdefault(use.name.text, []).append(use)
    if spec.variables is None and (spec.dimension or spec.has_a_pair_each) and "x" in unknown:
        return spec  # the variables are x[0], x[1], ...
    new = [name for name, uses in unknown.items() if _is_parameter(name, uses, names.data)]
    if not new and not spec.variables:
        message = f"A fit needs a parameter to find, but every name in {shown(spec.fit)} is given already."
        raise SpecError(FieldError("fit", f"{message} Write out each coefficient, as in {_EXAMPLE}."))
    if spec.variables is not None:
        return spec.model_copy(update={"variables": [*spec.variables, *(Variable(name=name) for name in new)]})
    if spec.has_a_pair_each and all(map(NUMBERED.fullmatch, new)):
        return spec
    pairs: list[Any] = spec.bound_pairs() if spec.has_a_pair_each else [spec.bounds or (None, None)] * len(new)
    if len(pairs) != len(new):
        message = f"`bounds` needs a pair for each of the parameters {shown(new)}; received {len(pairs)}."
        raise SpecError(FieldError("bounds", f"{message} Make them match, or give bounds by name in `variables`."))
    variables = [Variable(name=name, lower=lower, upper=upper) for name, (lower, upper) in zip(new, pairs, strict=True)]
    return spec.model_copy(update={"variables": variables, "bounds": None})


def _is_constant(name: str) -> bool:
    return name not in ("e", "E") and name.removeprefix("math.").lower() in CONSTANTS


def _is_parameter(name: str, uses: list[_Use], columns: Collection[str]) -> bool:
    """Where it is not, reading the formula either finds a built-in meaning or refuses the name."""
    text = shortened(name)
    if _is_constant(name) or "." in name or function_named(name) in _NEVER_PARAMETERS:
        return False
    if name == "x":
        raise uses[0].refusal(f"{_no_column(name, columns)}; for a parameter of that name, list it in `variables`")
    for use in uses:
        if use.name.called:
            close = len(name) > 2 and nearest(name, FUNCTION_NAMES)
            advice = f"for a parameter, write {text}*(…)" + (f"; or did you mean `{close}`?" if close else "")
            raise use.refusal(f"unknown function `{text}`; {advice}")
        if getattr(use.parent, "source", None) is use.name:
            raise use.refusal(f"`{text}` is used as an array; give it in `data`, or in `variables` with its `shape`")
    if name == "e" and (exponential := next((use for use in uses if use.is_exponential), None)):
        if not all(use.is_exponential for use in uses):
            raise exponential.refusal("`e` is a parameter elsewhere in this fit; for Euler's number, write exp(…)")
        return False
    return True


def _no_column(name: str, columns: Collection[str]) -> str:
    listed = list(columns)[:300]
    if close := nearest(name, listed):
        return f"there is no column `{shortened(name)}` in `data`; the nearest is `{shortened(close)}`"
    there = ", ".join(shortened(column, 30) for column in listed[:8]) + (", …" if len(listed) > 8 else "")
    return f"there is no column `{shortened(name)}` in `data`, which " + (f"has {there}" if there else "is empty")


def slips(parameters: Collection[str], columns: Collection[str], used: Collection[str]) -> Iterator[str]:
    """A sentence for each parameter that may have been meant as a column."""
    for parameter in list(parameters)[: _MOST_COMPARISONS // max(len(columns), 1)]:
        for column in columns:
            if meant := _meant(parameter, column, column in used):
                yield f"`{printable(parameter)}` is fitted as a parameter. Did you mean {printable(meant)}?"
                break


def _meant(parameter: str, column: str, is_used: bool) -> str | None:
    """Beside a column t, both T and t0 are usual names for parameters, so those count only where t is unused."""
    if not is_used and (product := re.fullmatch(rf"([^\W\d]\d*){re.escape(column)}", parameter)):
        return f"{product[1]}*{column}"
    mine, theirs = simplified(parameter)[:100], simplified(column)[:100]
    if min(len(mine), len(theirs)) < 3:
        is_near = mine == theirs and not is_used
    else:
        is_derived = is_used and re.fullmatch(rf"(\w+_)?{re.escape(column)}(\d+|_\w+)?", parameter)
        is_near = not is_derived and difflib.SequenceMatcher(None, mine, theirs).ratio() >= 0.75
    return f"the column `{column}`" if is_near else None
