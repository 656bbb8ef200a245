"""The shape of a spec. Rules between fields, limits and defaults that depend on other fields are in reading.py."""

import secrets
from collections.abc import Mapping, Sized
from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    BaseModel,
    ConfigDict,
    Discriminator,
    Field,
    SerializerFunctionWrapHandler,
    Tag,
    model_serializer,
    model_validator,
)

from frogleap.spec.field_types import Flag, Label, Number, Text, WholeNumber

MAX_SEED = 2**53 - 1  # the largest whole number that every JSON reader keeps exactly

# The branches of a union. Choosing one by the input's shape gives one error where trying each would give several.
ONE, MANY = BRANCH_TAGS = ("<one>", "<many>")


def _is_list(value: Any) -> bool:
    return isinstance(value, Sized) and not isinstance(value, str | bytes | dict) and getattr(value, "ndim", 1) > 0


def _one_or_many(value: Any) -> str:
    return MANY if _is_list(value) else ONE


def _one_pair_or_many(value: Any) -> str:
    return MANY if _is_list(value) and _is_list(next(iter(value), None)) else ONE


def object_or_not(value: Any) -> str:
    return MANY if isinstance(value, dict | BaseModel) else ONE


Numbers = Annotated[list[Number], Field(min_length=1, fail_fast=True)]
Pair = Annotated[list[Number], Field(min_length=2, max_length=2)]
Bounds = Annotated[
    Annotated[Pair, Tag(ONE)] | Annotated[list[Pair], Field(fail_fast=True), Tag(MANY)],
    Discriminator(_one_pair_or_many),
]
Datum = Annotated[Annotated[Number, Tag(ONE)] | Annotated[Numbers, Tag(MANY)], Discriminator(_one_or_many)]
Point = Annotated[
    Annotated[Numbers, Tag(ONE)] | Annotated[dict[Text, Number], Tag(MANY)],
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
    """One variable: a range from `lower` to `upper`, or a list of `values`."""

    misplaced: ClassVar = {
        "bounds": "Give `lower` and `upper`.",
        "integer": 'Write "type": "integer".',
        "log": 'Write "scale": "log".',
        "initial": "Give one `initial` point for all variables, beside `variables`.",
    }

    name: Label = Field(min_length=1, description="What formulas and results call it")
    lower: Number | None = Field(default=None, description="The smallest value allowed")
    upper: Number | None = Field(default=None, description="The largest value allowed. Equal bounds fix the variable")
    type: Literal["real", "integer"] = Field(default="real", description="`integer` allows whole numbers only")
    step: Number | None = Field(default=None, gt=0, description="Allows only `lower` plus whole multiples of this")
    scale: Literal["linear", "log"] = Field(
        default="linear", description="`log` gives each decade the same share of the search"
    )
    values: Numbers | None = Field(default=None, description="The only values allowed, instead of a range")

    @model_serializer(mode="wrap")
    def _without_unused_fields(self, dump: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]  # noqa: ANN202
        # With a return annotation, OpenAPI would describe that type instead of the fields.
        return {field: value for field, value in dump(self).items() if value is not None}


class ProblemSpec(Document):
    """What to optimize. Give exactly one of `function`, `expression` and `external`."""

    function: Text | None = Field(default=None, description="A benchmark function, such as `rastrigin`")
    expression: Text | None = Field(default=None, description="The objective as a formula, such as `sum(x^2)`")
    external: Flag = Field(default=False, description="You evaluate the points yourself, through ask and tell")
    # Here and below, a factory stands in for a default that reading.py works out, and keeps it out of OpenAPI.
    dimension: WholeNumber = Field(
        default_factory=int, ge=1, description="The number of variables. `variables` or a list of `bounds` imply it"
    )
    bounds: Bounds | None = Field(
        default=None,
        description="One `[lower, upper]` for all variables, or a pair for each. A `function` has default bounds",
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
    data: dict[Label, Datum] = Field(default_factory=dict, description="Named numbers, or lists of numbers")
    instance: WholeNumber = Field(
        default=0,
        ge=0,
        le=MAX_SEED,
        description="For a `function`: 0 is as published; any other number moves the optimum to a point of its own",
    )
    rotate: Flag = Field(default=False, description="For a `function`: adds a rotation fixed by `instance`")

    @property
    def has_a_pair_each(self) -> bool:
        return self.bounds is not None and isinstance(self.bounds[0], list)

    def bound_pairs(self) -> list[list[float]]:
        """A `[lower, upper]` for each variable of a spec that has `bounds`."""
        bounds: list[Any] = self.bounds or []
        return bounds if not bounds or self.has_a_pair_each else [bounds] * self.dimension

    def variable_list(self) -> list[Variable]:
        """One Variable for each variable, however they were given."""
        return self.variables or [
            Variable(name=f"x{number}", lower=lower, upper=upper)
            for number, (lower, upper) in enumerate(self.bound_pairs(), start=1)
        ]
