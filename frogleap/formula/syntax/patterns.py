"""Finds the patterns in a long sum: terms that differ only in their numbers and names are parsed once.

A program that writes out `3*x1 + 5*x2 + …` has unrolled a loop, and reading it as one is many times quicker.
Nothing is refused here. Whatever is not plain is left to the ordinary way, which also gives every error.
"""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterator, Sequence
from itertools import accumulate

from frogleap.formula.syntax import tree
from frogleap.formula.syntax.tree import FormulaError, Pattern, Tree
from frogleap.formula.syntax.vocabulary import KEYWORDS

FEWEST_TERMS = 200
_FEWEST_ALIKE = 4  # on average; with fewer there is nothing to gain
_DEEPEST = 6

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_NAME = r"[A-Za-z_]\w*+"
_INSIDE = r"[\w\s.*/^+\-,]++"
_BRACKET = rf"[(\[](?:{_INSIDE})?[)\]]"
for _ in range(_DEEPEST - 1):
    _BRACKET = rf"[(\[](?:{_INSIDE}|{_BRACKET})*+[)\]]"
_FACTOR = rf"(?>{_NUMBER})|(?!(?:{'|'.join(sorted(KEYWORDS))})\b){_NAME}|{_BRACKET}"
# With its sign, and only where another sign follows, so that nothing can reach into it from behind.
_TERM = re.compile(rf"[-+][-+\s]*+(?:(?:{_FACTOR})\s*+(?:[*/^][-+*\s]*+)?)++(?=[-+])", re.ASCII)
_WORD = re.compile(rf"({_NUMBER}|{_NAME}(?:\s*+[(\[])?)", re.ASCII)
_NUMBERED = re.compile(r"x_?\d+")
_NUMBER_SLOT, _NAME_SLOT, _BETWEEN = "\1", "\2", "\0"
_SLOT = re.compile("[\1\2]")
# Each works element by element, with no special case for a fixed argument.
_PLAIN_FUNCTIONS = frozenset(
    {
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "sinh",
        "cosh",
        "tanh",
        "exp",
        "log",
        "log10",
        "sqrt",
        "abs",
        "square",
    }
)


def terms_at(text: str, start: int) -> list[str]:
    """The plain terms that follow one another from the sign at `start`."""
    terms = []
    while match := _TERM.match(text, start):
        terms.append(match[0])
        start = match.end()
    return terms


def patterns_of(terms: Sequence[str], declared: Container[str], parse: Callable[[str], Tree]) -> list[Pattern] | None:
    """None where the terms are better read one by one."""
    parts = _WORD.split(_BETWEEN.join(terms))
    words = parts[1::2]
    try:
        marks = {word: _mark(word, declared) for word in set(words)}
        parts[1::2] = map(marks.__getitem__, words)
        fillings = [word for word in words if marks[word] in (_NUMBER_SLOT, _NAME_SLOT)]
        alike = defaultdict(list)
        for place, form in enumerate("".join(parts).split(_BETWEEN)):
            alike[form].append(place)
        if len(alike) * _FEWEST_ALIKE > len(terms):
            return None
        counts = [0] * len(terms)
        for form, places in alike.items():
            count = len(_SLOT.findall(form))
            for place in places:
                counts[place] = count
        rows = [fillings[start - count : start] for start, count in zip(accumulate(counts), counts, strict=True)]
        found = []
        for places in alike.values():
            for pattern in _patterns(terms, rows, places, marks, parse):
                found.append(pattern)
                if len(found) * _FEWEST_ALIKE > len(terms):
                    return None
    except FormulaError:
        return None
    return found


def _mark(word: str, declared: Container[str]) -> str:
    """What stands for a word in the form of its term."""
    if word[0].isalpha() or word[0] == "_":
        return _NAME_SLOT if word in declared or _NUMBERED.fullmatch(word) else word
    exponent = word.lstrip("0123456789.")
    if math.isinf(float(word)) or (exponent and exponent in declared):
        raise FormulaError("", 0)
    return _NUMBER_SLOT


def _patterns(
    terms: Sequence[str], rows: list[list[str]], places: list[int], marks: dict[str, str], parse: Callable[[str], Tree]
) -> Iterator[Pattern]:
    """Of terms that have one form. They are parted by their exponents, since a small whole power is a product."""

    def read(place: int) -> tuple[Tree, list[tuple[Tree, bool]] | None]:
        text = f"({terms[place][1:]})"  # so that a closing point is a number's
        term = parse(text)
        term = term.inner if isinstance(term, tree.Group) else term
        leaves = {leaf.position: (leaf, in_exponent) for leaf, in_exponent in _leaves(term)}
        slots = [match for match in _WORD.finditer(text) if marks[match[0]] in (_NUMBER_SLOT, _NAME_SLOT)]
        found = [leaves.get(slot.start(), (term, False)) for slot in slots]
        are_leaves = all(getattr(leaf, "text", None) == slot[0] for (leaf, _), slot in zip(found, slots, strict=True))
        return term, found if are_leaves and _is_plain(term) else None

    term, slots = read(places[0])
    exponents = [k for k, (_, in_exponent) in enumerate(slots or ()) if in_exponent]
    groups = defaultdict(list)
    for place in places:
        groups[place if slots is None else tuple([rows[place][k] for k in exponents])].append(place)
    for group in groups.values():
        if group[0] != places[0]:
            term, slots = read(group[0])
        columns = zip(slots, zip(*[rows[place] for place in group], strict=True), strict=True) if slots else ()
        varying = {leaf: column for (leaf, _), column in columns if len(set(column)) > 1}
        yield Pattern(terms[group[0]][0], term, varying, group)


def _parts(part: Tree) -> list[Tree] | None:
    """None for a kind of tree that might mean something else inside a loop."""
    match part:
        case tree.Number() | tree.Name(called=False):
            return []
        case tree.Group(inner=inner) | tree.Unary(operand=inner):
            return [inner]
        case tree.Power():
            return [part.base, part.exponent]
        case tree.Sum() | tree.Product():
            return [part.first, *(link.operand for link in part.links)]
        case tree.Call(arguments=[inner]) if part.function in _PLAIN_FUNCTIONS:
            return [inner]
        case tree.Index(source=tree.Name() | tree.Index(), is_subscript=False):
            numbers = [entry for entry in part.entries if isinstance(entry, tree.Number)]
            return [part.source, *numbers] if len(numbers) == len(part.entries) else None
    return None


def _leaves(term: Tree) -> Iterator[tuple[Tree, bool]]:
    """Its numbers and names, and the trees that are not plain. With each, whether it is in an exponent."""
    pending = [(term, False)]
    while pending:
        part, in_exponent = pending.pop()
        if parts := _parts(part):
            pending += [(each, in_exponent or each is getattr(part, "exponent", None)) for each in parts]
        else:
            yield part, in_exponent


def _is_plain(term: Tree) -> bool:
    return all(_parts(leaf) is not None for leaf, _ in _leaves(term))
