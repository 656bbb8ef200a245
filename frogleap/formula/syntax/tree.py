"""A formula as it was written. Positions count characters of the original text, from 0."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

# Operators of a Chain that mean multiplication but may have been meant otherwise.
JUXTAPOSED = " "  # 2x
CENTRE_DOT = "·"  # between vectors, perhaps a dot product
# Entries of an index.
NEW_AXIS = "None"
OTHER_AXES = "..."

Options: TypeAlias = Mapping[str, Any]  # `axis`: a number, a tuple or None. `keepdims`: a flag
NO_OPTIONS: Options = {}


class FormulaError(ValueError):
    def __init__(self, message: str, position: int) -> None:
        super().__init__(message, position)
        self.message = message
        self.position = position


def two_readings(written: str, first: str, second: str, position: int) -> FormulaError:
    return FormulaError(f"`{written}` has two readings, {first} and {second}; write the one you mean", position)


def decimal_comma(before: str, after: str, position: int) -> FormulaError:
    other = f"the number {before}{after}" if len(after) == 3 else f"the two numbers {before}, {after}"
    return two_readings(f"{before},{after}", f"the decimal {before}.{after}", other, position)


def too_deep(max_nesting: int, position: int) -> FormulaError:
    limit = f"the limit of {max_nesting} deep (max_nesting)"
    return FormulaError(f"the formula is nested more than {limit}; move inner parts to `definitions`", position)


def shortened(text: str, length: int = 60) -> str:
    return text if len(text) <= length else f"{text[: length // 2]}…{text[-length // 3 :]}"


@dataclass(slots=True, eq=False, repr=False)
class Tree:
    position: int


@dataclass(slots=True, eq=False, repr=False)
class Number(Tree):
    text: str
    value: float


@dataclass(slots=True, eq=False, repr=False)
class Name(Tree):
    text: str
    called: bool = False  # a round bracket follows, although this is no function


@dataclass(slots=True, eq=False, repr=False)
class Group(Tree):
    inner: Tree


@dataclass(slots=True, eq=False, repr=False)
class Unary(Tree):
    operator: str  # + - √ not
    operand: Tree


@dataclass(slots=True, eq=False, repr=False)
class Power(Tree):
    base: Tree
    exponent: Tree
    raised: bool = False  # written as a superscript, so it is clear where the exponent ends


class Link(NamedTuple):
    operator: str
    position: int
    operand: Tree


@dataclass(slots=True, eq=False, repr=False)
class Chain(Tree):
    """Operators of one precedence, applied from the left. It is flat, so a long sum is not a deep tree."""

    first: Tree
    links: list[Link] = field(default_factory=list)


class Sum(Chain):
    __slots__ = ()


class Product(Chain):
    __slots__ = ()


class Comparisons(Chain):
    __slots__ = ()


class Conjunction(Chain):
    __slots__ = ()


class Disjunction(Chain):
    __slots__ = ()


@dataclass(slots=True, eq=False, repr=False)
class Conditional(Tree):
    chosen: Tree
    condition: Tree
    otherwise: Tree


@dataclass(slots=True, eq=False, repr=False)
class Call(Tree):
    function: str
    arguments: list[Tree]
    options: Options = field(default_factory=dict)


class Span(NamedTuple):
    start: Tree | None
    stop: Tree | None
    step: Tree | None


@dataclass(slots=True, eq=False, repr=False)
class Index(Tree):
    source: Tree
    entries: list[Tree | Span | str]
    is_subscript: bool = False  # x_i, which counts from 1


@dataclass(slots=True, eq=False, repr=False)
class Listing(Tree):
    items: list[Tree]
    is_tuple: bool = False


class Loop(NamedTuple):
    names: list[Name]
    source: Tree


@dataclass(slots=True, eq=False, repr=False)
class Generator(Tree):
    body: Tree
    clauses: list[Loop | Tree]  # each `for`, and the condition of each `if`


class Pattern(NamedTuple):
    """Terms of a long sum that differ only in some numbers and names."""

    sign: str
    term: Tree  # the first of them. Its positions count from its own start
    columns: Mapping[Tree, Sequence[str]]  # for each leaf that differs, what each term has there
    places: Sequence[int]  # among the terms


@dataclass(slots=True, eq=False, repr=False)
class Terms(Tree):
    """A stretch of a long sum, signs and all. It stands as the operand of a `+`."""

    patterns: list[Pattern]
    links: Callable[[], list[Link]]  # reads them one by one


def ungrouped(tree: Tree) -> Tree:
    while isinstance(tree, Group):
        tree = tree.inner
    return tree
