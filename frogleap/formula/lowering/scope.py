"""What the names in a problem's formulas stand for, and what an unknown one was probably meant to be."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from frogleap.common.names import nearest
from frogleap.formula.graph import Graph, Node
from frogleap.formula.lowering.frames import Frame, Misfit, Value, shared_vector
from frogleap.formula.lowering.ranges import Ranges
from frogleap.formula.lowering.sparse import Sparse, sparse_datum
from frogleap.formula.syntax import advice
from frogleap.formula.syntax.tree import FormulaError, Name, Tree, shortened
from frogleap.formula.syntax.vocabulary import (
    CONSTANTS,
    FUNCTION_NAMES,
    SIGNATURES,
    YIELDING,
    function_named,
    needs_brackets,
)

NUMBERED = re.compile(r"x_?(0|[1-9][0-9]{0,17})")
_LISTED_NAMES = 8


@dataclass
class Scope:
    graph: Graph
    vector: Node  # what `x` stands for
    variables: Mapping[str, tuple[int, tuple[int, ...]]] = field(default_factory=dict)  # each one's start and shape
    first_number: int | None = 1  # of x1..xn or x0..; None where such names would be misleading
    data: Mapping[str, Any] = field(default_factory=dict)
    definitions: Mapping[str, Tree] = field(default_factory=dict)
    vector_name: str = "x"
    ranges: Ranges = field(default_factory=Ranges)

    def find(self, name: str) -> Value | Sparse | None:
        """The value of any name but a definition's. Declared names win over built-in ones."""
        if (position := self.position_of(name)) is not None:
            return Value(self.graph.element(self.vector, position))
        if name in self.variables:
            start, shape = self.variables[name]
            return Frame(self.graph).array(self.graph.gather(self.vector, start + np.arange(math.prod(shape))), shape)
        if name in self.data:
            return self._datum(name)
        if name in ("x", self.vector_name):
            return shared_vector(self.vector)
        if name == "n":
            return Value(self.graph.constant(self.vector.length))
        # A capital E is more likely a forgotten modulus or energy than Euler's number.
        constant = CONSTANTS.get(name.removeprefix("math.").lower()) if name != "E" else None
        return None if constant is None else Value(self.graph.constant(constant))

    def position_of(self, name: str) -> int | None:
        """Of a name that stands for one variable."""
        if name in self.variables:
            start, shape = self.variables[name]
            return None if shape else start
        if name in self.data or self.first_number is None or not (numbered := NUMBERED.fullmatch(name)):
            return None
        position = int(numbered[1]) - self.first_number
        return position if 0 <= position < self.vector.length else None

    def _datum(self, name: str) -> Value | Sparse:
        values = self.data[name]
        if not isinstance(values, np.ndarray):
            return sparse_datum(Frame(self.graph), values)
        if (gaps := np.isnan(values)).any():
            first = ", ".join(map(str, np.argwhere(gaps)[0]))
            raise Misfit(
                f"`{shortened(name)}` has a gap (null) at [{first}], and only a `fit` leaves such rows out; "
                "fill the gaps, or drop their rows, as POST /data?gaps=drop does"
            )
        return Frame(self.graph).array(self.graph.constant(values.ravel()), values.shape)

    def check_subscripts(self, vector: Value, subscripts: Value, uses_n: bool) -> None:
        """x_i counts from 1, like x1. Where something else in the problem counts otherwise, it is refused."""
        numbers = subscripts.node.constant
        if numbers is None or not len(numbers) or vector.edges is None:
            return
        if numbers.min() < 1:
            raise Misfit(f"subscripts count from 1, but this is {numbers.min():g}; to count from 0, write x[i]")
        if vector.node is self.vector and not self._counts_from_one:
            raise Misfit("subscripts count from 1, but the variables are numbered otherwise; write x[i], from 0")
        if (
            uses_n
            and "n" not in self.data
            and not vector.dims
            and numbers.max() == self.vector.length < vector.node.length
        ):
            raise Misfit(
                f"n is the number of variables, so this stops at {self.vector.length:,} of {vector.node.length:,} "
                "values; for all of them, count up to len(…)"
            )

    @cached_property
    def _counts_from_one(self) -> bool:
        numbered = ((NUMBERED.fullmatch(name), position) for name, (position, _) in self.variables.items())
        return self.first_number != 0 and all(int(name[1]) == position + 1 for name, position in numbered if name)

    def unknown(self, name: Name, loop_names: Collection[str]) -> FormulaError:
        text = shortened(name.text)
        declared = [*sorted(loop_names), *self.variables, *self.definitions, *self.data]
        function = function_named(text.rpartition(".")[2])
        if function and (text.lower() not in YIELDING or "." in text):
            return needs_brackets(text, function, name.position)
        if NUMBERED.fullmatch(text) and self.first_number is not None:
            reason = " (they count from 0 because x0 is used)" if self.first_number == 0 else ""
            message = f"there is no `{text}`; the variables are {self._numbered_span()}{reason}"
        else:
            kind = "function" if name.called else "name"
            message = f"unknown {kind} `{text}`; {self._suggestion(text, name.called, declared)}"
            message += f"; the function needs brackets, as in {SIGNATURES[function].example}" if function else ""
        return FormulaError(message, name.position)

    def _numbered_span(self) -> str:
        first = self.first_number or 0
        return f"x{first}" + (f" to x{first + self.vector.length - 1}" if self.vector.length > 1 else "")

    def _suggestion(self, text: str, called: bool, declared: Sequence[str]) -> str:
        known = {*declared, "x", "n", "pi", "e"}
        bare = text.rpartition(".")[2].lower()
        if bare in advice.FOR_NAMES:
            return advice.FOR_NAMES[bare]
        if base := re.fullmatch(r"log_?([0-9]+|e)", bare):
            return f"write log(x, {base[1]})"
        if text == "xn":
            return "write x[-1] for the last variable"
        if (indexed := re.fullmatch(r"(\w+?)_?([ijk])", text)) and indexed[1] in known and indexed[2] in known:
            return f"did you mean {indexed[1]}[{indexed[2]}] or {indexed[1]}*{indexed[2]}?"
        if product := self._as_product(text, known, called):
            return f"did you mean {product}?"
        if NUMBERED.fullmatch(text.lower()) and self.first_number is not None:
            return f"did you mean `{text.lower()}`?"
        # Comparing with every one of thousands of names would take seconds.
        alike = sorted(known, key=lambda name: (name[:1].lower() != text[:1].lower(), name))[:300]
        close = nearest(bare, FUNCTION_NAMES if called else alike)
        if close and close[0].lower() == bare[0]:  # short names resemble each other by chance
            return f"did you mean `{close}`?"
        if text in ("i", "j", "k"):
            return f"give it a loop, as in sum(x[{text}] for {text} in range(n)); a ∑ reaches only to the next + or -"
        if called:
            return f"the functions are {', '.join(sorted(SIGNATURES))}"
        names = [shortened(name, 30) for name in declared[:_LISTED_NAMES]]
        if not self.variables:
            names.insert(0, self._numbered_span())
        more = ", …" if len(declared) > _LISTED_NAMES else ""
        return f"declare it in `variables`, `data` or `definitions`, or use one of {', '.join(names)}{more}"

    def _as_product(self, text: str, known: Collection[str], called: bool) -> str | None:
        """`a*x` for `ax`, `x1*x2` for `x1x2`, `x*sin(…)` for `xsin(…)` and `sin(x)` for `sinx`."""

        def is_value(part: str) -> bool:
            return re.sub("_[ijk]$", "", part) in known or bool(
                self.first_number is not None and NUMBERED.fullmatch(part)
            )

        for cut in range(len(text) - 1, 0, -1):
            head, tail = text[:cut], text[cut:]
            if is_value(head) and (is_value(tail) or (called and tail in FUNCTION_NAMES)):
                return f"{head}*{tail}" + ("" if is_value(tail) else "(…)")
            if head in FUNCTION_NAMES and head != "ix_" and is_value(tail) and not called:
                return f"{head}({tail})"
        return "*".join(text) if len(text) > 1 and all(letter in known for letter in text) else None
