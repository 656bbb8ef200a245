"""Tree -> plain text, with every product spelled out and brackets where precedence may surprise."""

from collections.abc import Container, Iterable
from typing import TypeAlias

from frogleap.formula.syntax import tree
from frogleap.formula.syntax.tree import CENTRE_DOT, JUXTAPOSED, Tree, shortened

_Pieces: TypeAlias = list[Tree | str]
_LEAVES = (tree.Name, tree.Number)
_CLOSED = (tree.Number, tree.Name, tree.Group, tree.Call, tree.Index, tree.Listing)


def reading(formula: Tree, blanks: Container[Tree] = ()) -> str:
    """The formula as it was understood. Reading this text again gives the same values. `blanks` are left as `{}`."""
    written = []
    pending: _Pieces = [formula]
    while pending:
        piece = pending.pop()
        if isinstance(piece, str):
            written.append(piece)
        elif isinstance(piece, _LEAVES):
            written.append("{}" if piece in blanks else piece.text)
        else:
            pending += reversed(_pieces(piece))
    return "".join(written)


def brief(formula: Tree) -> str:
    """Enough of the formula to recognise it in a message."""
    return shortened(reading(formula))


def _pieces(formula: Tree) -> _Pieces:
    match formula:
        case tree.Chain():
            pieces: _Pieces = [formula.first]
            for operator, _, operand in formula.links:
                if isinstance(operand, tree.Terms):
                    pieces.append(_terms(operand))
                    continue
                symbol = "*" if operator in (JUXTAPOSED, CENTRE_DOT) else operator
                pieces += [symbol if symbol in ("*", "/") else f" {symbol} ", operand]
            return pieces
        case tree.Group():
            inner = tree.ungrouped(formula)
            return [inner] if isinstance(inner, tree.Number | tree.Call) else ["(", inner, ")"]
        case tree.Power():
            return [*_closed(formula.base), "^", *_closed(formula.exponent)]
        case tree.Call(function="transpose", arguments=[matrix]) if not formula.options:
            return ["(", matrix, ").T"] if isinstance(matrix, tree.Number) else [*_closed(matrix), ".T"]
        case tree.Call():
            options = [f"{name}={value}" for name, value in formula.options.items()]
            return [formula.function, "(", *_listed([*formula.arguments, *options]), ")"]
        case tree.Index():
            pieces = []
            for entry in formula.entries:
                pieces += [", ", *_entry(entry), " - 1" * formula.is_subscript]
            return [*_closed(formula.source), "[", *pieces[1:], "]"]
        case tree.Unary(operator="√"):
            return ["sqrt(", tree.ungrouped(formula.operand), ")"]
        case tree.Unary():
            return ["not " if formula.operator == "not" else formula.operator, *_closed(formula.operand)]
        case tree.Listing():
            return ["[", *_listed(formula.items), "]"]
        case tree.Conditional():
            return [formula.chosen, " if ", formula.condition, " else ", formula.otherwise]
    assert isinstance(formula, tree.Generator)
    pieces = [formula.body]
    for clause in formula.clauses:
        if isinstance(clause, tree.Loop):
            pieces += [" for ", *_listed(clause.names), " in ", clause.source]
        else:
            pieces += [" if ", clause]
    return pieces


def _terms(terms: tree.Terms) -> str:
    written = [""] * sum(len(pattern.places) for pattern in terms.patterns)
    for sign, term, columns, places in terms.patterns:
        form = f" {sign} {reading(term, columns)}"
        for place, *texts in zip(places, *columns.values(), strict=True):
            written[place] = form.format(*texts)
    return "".join(written)


def _entry(entry: Tree | tree.Span | str) -> _Pieces:
    if not isinstance(entry, tree.Span):
        return [entry]
    step: _Pieces = [":", entry.step] if entry.step else []
    return [entry.start or "", ":", entry.stop or "", *step]


def _closed(formula: Tree) -> _Pieces:
    is_closed = isinstance(formula, _CLOSED) or (isinstance(formula, tree.Unary) and formula.operator == "√")
    return [formula] if is_closed else ["(", formula, ")"]


def _listed(items: Iterable[Tree | str]) -> _Pieces:
    pieces: _Pieces = []
    for item in items:
        pieces += [", ", item]
    return pieces[1:]
