"""A problem's formulas once they are read: what the parser hands to the engine."""

from dataclasses import dataclass
from typing import Literal

from frogleap.formula.graph import Graph, Node


@dataclass(frozen=True)
class Comparison:
    """Holds where every element of `residual` stands in this relation to zero."""

    residual: Node
    relation: Literal["<=", "<", "=="]


@dataclass(frozen=True)
class Constraint:
    reading: str
    comparisons: tuple[Comparison, ...]  # two for a chain such as 5 <= a <= 12


@dataclass(frozen=True)
class Definition:
    name: str
    reading: str
    value: Node


@dataclass(frozen=True)
class Model:
    graph: Graph
    objective: Node | None  # of length 1; None where the caller evaluates it
    reading: str | None  # the objective in plain notation, as it was understood
    constraints: tuple[Constraint, ...] = ()
    definitions: tuple[Definition, ...] = ()
