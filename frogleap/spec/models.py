"""The shape of a spec. Rules between fields, limits and dependent defaults are in problems/fields.py."""

import math
import secrets
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from frogleap.spec.arrays import MANY, MAX_AXES, ONE, Datum, Extent, LowerBound, UpperBound, is_list, opened
from frogleap.spec.field_types import Flag, Label, Labels, Number, Text, WholeNumber

MAX_SEED = 2**53 - 1  # the largest whole number that every JSON reader keeps exactly
MAX_OBJECTIVES = 20


def _one_pair_or_many(value: Any) -> str:
    return MANY if is_list(value) and is_list(next(iter(value), None)) else ONE


def object_or_not(value: Any) -> str:
    return MANY if isinstance(value, dict | BaseModel) else ONE


def _open_ends(pair: Any) -> Any:
    if not (type(pair) is list or is_list(pair)) or len(pair) != 2:
        return pair
    lower, upper = pair
    return [opened(lower, -math.inf), opened(upper, math.inf)]


def _listed(value: Any) -> Any:
    return value if value is None or is_list(value) else [value]


def _axes(labels: Any) -> Any:
    """The labels of a vector need no second pair of brackets."""
    return [labels] if is_list(labels) and isinstance(next(iter(labels), None), str) else labels


def _counted(objectives: Any) -> Any:
    """An external job need only say how many it has."""
    return [{}] * objectives if type(objectives) is int and 0 <= objectives <= MAX_OBJECTIVES else objectives


def unused(value: Any) -> bool:
    """Such a field is left out of the JSON form, so a spec is stored and compared as it was before the field came."""
    return value is None or value is False or value == {}


Numbers = Annotated[list[Number], Field(min_length=1, fail_fast=True)]
Pair = Annotated[list[Number | None], Field(min_length=2, max_length=2), BeforeValidator(_open_ends)]
Bounds = Annotated[
    Annotated[Pair, Tag(ONE)] | Annotated[list[Pair], Field(fail_fast=True), Tag(MANY)],
    Discriminator(_one_pair_or_many),
]
Shape = Annotated[list[Extent], Field(min_length=1, max_length=MAX_AXES), BeforeValidator(_listed)]
# What a name may be given depends on its variable: a number, a choice, or nested lists. See problems/points.py.
Point = Annotated[
    Annotated[Numbers, Tag(ONE)] | Annotated[dict[Text, Any], Tag(MANY)],
    Discriminator(object_or_not),
]


def without_nulls(raw: Any, model: type[BaseModel]) -> Any:
    """A known field that is null counts as left out."""
    if not isinstance(raw, dict):
        return raw
    return {field: value for field, value in raw.items() if value is not None or field not in model.model_fields}


def draw_seed() -> int:
    return secrets.randbelow(2**32)


class Document(BaseModel):
    """An object in a request. An unknown field is most likely a misspelt one, so it is refused."""

    model_config = ConfigDict(extra="forbid", frozen=True)
    misplaced: ClassVar[Mapping[str, str]] = {}  # a field that people put here by mistake -> what to do instead

    @model_validator(mode="before")
    @classmethod
    def _without_nulls(cls, raw: Any) -> Any:
        return without_nulls(raw, cls)

    def document(self) -> dict[str, Any]:
        """The JSON form, which can be sent again as it is."""
        return self.model_dump()


class Variable(Document):
    """One variable, or an array of them: a range from `lower` to `upper`, a list of `values`, or named `choices`."""

    misplaced: ClassVar = {
        "bounds": "Give `lower` and `upper`.",
        "integer": 'Write "type": "integer".',
        "binary": 'Write "type": "binary".',
        "log": 'Write "scale": "log".',
        "initial": "Give one `initial` point for all variables, beside `variables`.",
    }

    name: Label = Field(min_length=1, description="What formulas and results call it")
    lower: LowerBound = Field(
        default=None, exclude_if=unused, description="The smallest value allowed, or one for each element. Null: none"
    )
    upper: UpperBound = Field(default=None, exclude_if=unused, description="The largest. Equal bounds fix a variable")
    type: Literal["real", "integer", "binary", "permutation"] = Field(
        default="real",
        description="`integer`: whole numbers. `binary`: 0 or 1. `permutation`: each of 0 to `shape[0]` - 1 once",
    )
    step: Number | None = Field(
        default=None, gt=0, exclude_if=unused, description="Allows only `lower` plus whole multiples of this"
    )
    scale: Literal["linear", "log"] = Field(
        default="linear", description="`log` gives each decade the same share of the search"
    )
    values: Numbers | None = Field(
        default=None, exclude_if=unused, description="The only values allowed, instead of a range"
    )
    shape: Shape | None = Field(default=None, exclude_if=unused, description="Makes it an array, such as `[4, 5]`")
    choices: Labels | None = Field(
        default=None, exclude_if=unused, description="Names with no order. In formulas, the position from 0"
    )
    labels: Annotated[list[Labels | None], BeforeValidator(_axes)] | None = Field(
        default=None, exclude_if=unused, description="For each axis of `shape`, the headings to show it with"
    )

    @property
    def size(self) -> int:
        return math.prod(self.shape or ())


class Objective(Document):
    """One of several objectives. A formula alone stands for one that is minimized."""

    misplaced: ClassVar = {
        "weight": "The front holds the best points for all weights. For one of them, write the sum as `expression`.",
        "target": "Write a limit on an objective as a constraint.",
    }

    expression: Text | None = Field(default=None, exclude_if=unused, description="Left out in an `external` job")
    goal: Literal["minimize", "maximize"] = Field(default="minimize", description="Its values keep your sign")
    name: Label | None = Field(default=None, min_length=1, description="Left out: `f1`, `f2` and so on")

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, raw: Any) -> Any:
        if not isinstance(raw, str):
            return raw
        return {"goal" if raw in ("minimize", "maximize") else "expression": raw}


Objectives = Annotated[list[Objective], Field(max_length=MAX_OBJECTIVES, fail_fast=True), BeforeValidator(_counted)]


class ProblemSpec(Document):
    """What to optimize. Give exactly one of `function`, `expression`, `fit`, `objectives` and `external`.

    An `external` job may also have `objectives`, without their expressions.
    """

    function: Text | None = Field(default=None, description="A benchmark function, such as `rastrigin`")
    expression: Text | None = Field(default=None, description="The objective as a formula, such as `sum(x^2)`")
    fit: Text | None = Field(
        default=None,
        exclude_if=unused,
        description="A least-squares fit, such as `y ~ a*exp(-k*t)`. Undeclared names become variables",
    )
    sigma: Text | None = Field(default=None, exclude_if=unused, description="A formula that divides each residual")
    absolute_sigma: Flag = Field(
        default=False, exclude_if=unused, description="Trust `sigma`: do not scale standard errors by the scatter"
    )
    objectives: Objectives | None = Field(
        default=None,
        exclude_if=unused,
        description="Two or more, instead of `expression`. The answer is their trade-off, the front",
    )
    external: Flag = Field(default=False, description="You evaluate the points yourself, through ask and tell")
    # Here and below, a factory stands in for a default that is worked out later, and keeps it out of OpenAPI.
    dimension: WholeNumber = Field(
        default_factory=int, ge=1, description="The number of variables. `variables` or a list of `bounds` imply it"
    )
    bounds: Bounds | None = Field(
        default=None,
        description="One `[lower, upper]` for all variables, or a pair for each. In a formula, null is no bound",
    )
    variables: list[Variable] | None = Field(
        default=None, min_length=1, fail_fast=True, description="Named variables, instead of `dimension` and `bounds`"
    )
    goal: Literal["minimize", "maximize"] = Field(
        default="minimize", description="Values, history and `target` keep your sign either way"
    )
    constraints: list[Text] = Field(
        default_factory=list, fail_fast=True, description="Comparisons, such as `x + y <= 1` or `sum(x) == 1800`"
    )
    tolerance: Number = Field(default=1e-6, ge=0, description="How far an equality may miss. An inequality may not")
    definitions: dict[Label, Text] = Field(default_factory=dict, description="Named sub-formulas, in any order")
    data: dict[Label, Datum] = Field(
        default_factory=dict, description="Named numbers, lists, matrices and sparse matrices. Null is a gap"
    )
    names: dict[Label, Labels] = Field(
        default_factory=dict,
        exclude_if=unused,
        description="By a variable's or a constraint's name: what the answer calls each of its elements",
    )
    instance: WholeNumber = Field(
        default=0,
        ge=0,
        le=MAX_SEED,
        description="For a `function`: 0 is as published; any other number moves the optimum to a point of its own",
    )
    rotate: Flag = Field(default=False, description="For a `function`: adds a rotation fixed by `instance`")

    @property
    def has_formula(self) -> bool:
        """Whether the objective is one of the user's own formulas."""
        return self.expression is not None or self.fit is not None or bool(self.objectives and not self.external)

    @property
    def has_a_pair_each(self) -> bool:
        return self.bounds is not None and isinstance(self.bounds[0], list)

    def bound_pairs(self) -> list[list[float]]:
        """A `[lower, upper]` for each variable of a spec that has `bounds`. An open end is infinite."""
        bounds: list[Any] = self.bounds or []
        pairs = [
            [-math.inf if lower is None else lower, math.inf if upper is None else upper]
            for lower, upper in (bounds if not bounds or self.has_a_pair_each else [bounds])
        ]
        return pairs if self.has_a_pair_each else pairs * self.dimension

    def variable_list(self) -> list[Variable]:
        """The Variables, however they were given."""
        return self.variables or [
            Variable(name=f"x{number}", lower=lower, upper=upper)
            for number, (lower, upper) in enumerate(self.bound_pairs() or [[-math.inf, math.inf]] * self.dimension, 1)
        ]
