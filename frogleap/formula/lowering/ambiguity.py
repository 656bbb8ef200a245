"""Implicit products that could as well mean something else. They are refused, naming both readings."""

from frogleap.formula.lowering.frames import Value
from frogleap.formula.syntax import tree
from frogleap.formula.syntax.printing import brief
from frogleap.formula.syntax.tree import Link, Tree, two_readings


def last_leaf(formula: Tree) -> Tree:
    while True:
        if isinstance(formula, tree.Unary):
            formula = formula.operand
        elif isinstance(formula, tree.Power) and not formula.raised:
            formula = formula.exponent
        else:
            return formula


def first_leaf(formula: Tree) -> Tree:
    while isinstance(formula, tree.Power | tree.Index):
        formula = formula.base if isinstance(formula, tree.Power) else formula.source
    return formula


def check_bracket_after_name(name: tree.Name, named: Value, is_defined: bool, bracket: Tree, factor: Value) -> None:
    """`a(1 - b)` is a product. `x(1)` might be an index, and `g(t)` a function's value."""
    inner = tree.ungrouped(bracket)
    is_lone = isinstance(inner, tree.Name | tree.Number | tree.Listing)
    could_index = factor.node.constant is not None and (named.edges is not None or is_lone)
    if not (could_index or is_lone or is_defined):
        return
    text = tree.shortened(name.text)
    inside = brief(inner)[1:-1] if isinstance(inner, tree.Listing) else brief(inner)
    if could_index and not is_defined and (named.edges is not None or isinstance(inner, tree.Number)):
        other = f"the element {text}[{inside}] (indices count from 0)"
    else:
        other = f"the value of {text} at {inside} (write {text} alone: it takes no arguments)"
    raise two_readings(f"{text}({inside})", other, f"the product {text}*({inside})", name.position)


def check_reach(before: Tree, previous: Link, link: Link) -> None:
    """In `1/2x`, `e^2x` and `√2x`, it is unclear whether the operator reaches over the implicit product."""
    operand = previous.operand
    while isinstance(operand, tree.Unary) and operand.operator != "√":
        operand = operand.operand
    if previous.operator in ("/", "//", "%"):
        head, tail = brief(before) + previous.operator, brief(previous.operand)
    elif isinstance(operand, tree.Power) and not _ends_clearly(operand, link.position):
        head, tail = f"{brief(operand.base)}^", brief(operand.exponent)
    elif isinstance(operand, tree.Unary) and not isinstance(operand.operand, tree.Group):
        head, tail = "√", brief(operand.operand)
    else:
        return
    factor = brief(link.operand)
    gap = " " if tail[-1].isalpha() and factor[0].isalpha() else ""
    written = f"{head}{tail}{gap}{factor}"
    raise two_readings(written, f"({head}{tail})*{factor}", f"{head}({tail}*{factor})", link.position)


def _ends_clearly(power: tree.Power, next_position: int) -> bool:
    """x²y, e^(-t)y and x^2 y."""
    exponent = power.exponent
    if isinstance(exponent, tree.Number) and next_position > exponent.position + len(exponent.text):
        return True
    return power.raised or isinstance(exponent, tree.Group)


def check_centre_dot(left: Value, right: Value, link: Link) -> None:
    if all(value.edges is not None and value.node.length > 1 for value in (left, right)):
        raise two_readings("a·b", "the dot product dot(a, b)", "a*b, element by element", link.position)


def last_number(formula: Tree) -> tree.Number | None:
    while isinstance(formula, tree.Chain):
        formula = formula.links[-1].operand
    leaf = last_leaf(formula)
    return leaf if isinstance(leaf, tree.Number) else None


def first_number(formula: Tree) -> tree.Number | None:
    while isinstance(formula, tree.Chain):
        formula = formula.first
    leaf = first_leaf(formula)
    return leaf if isinstance(leaf, tree.Number) else None
