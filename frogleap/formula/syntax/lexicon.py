"""How numbers, names, operators and brackets are spelled."""

import re

from frogleap.formula.syntax.tree import CENTRE_DOT

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱʲᵏᵗˣʸ"
_FRACTIONS = "¼-¾⅐-⅞"
_DIGITS = r"[0-9]+(?:_[0-9]{3})*"
# Accents and vowel signs, which \w leaves out.
_MARKS = "\u0300-\u036f\u0591-\u05bd\u064b-\u065f\u0900-\u0dff\u0e31-\u0e3a\u0e47-\u0e4e\u20d0-\u20dc\u3099\u309a"
NAME = rf"[^\W\d{_RAISED}{_FRACTIONS}₀-₉](?:[^\W{_RAISED}{_FRACTIONS}]++|[{_MARKS}])*+"
SPACE = r"(?:\s|\\\r?\n|\#[^\n]*)*+"
# Each group's name is that of a method of the Scanner.
TOKEN = re.compile(
    rf"""{SPACE}(?:
      (?P<number>(?:{_DIGITS}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    | (?P<operator>\*\*|//|[<>=!~]=|=[<>]|<>|&&|\.[*/^]|[-+*/%^@<>=&,:·√≤≥≦≧⩽⩾≠])
    | (?P<open>[(\[{{⌊⌈]) | (?P<close>[)\]}}⌋⌉]) | (?P<bar>[|‖])
    | (?P<order>(?<=[|‖])(?:_\{{\ *+(?:[0-9]+|∞)\}}|_\ *+(?:[0-9]+|∞|inf)|[₀-₉]+|∞))
    | (?P<series>(?:[∑Σ∏Π]|sum|prod)(?=\ *+(?:_[{{(]|[ᵢⱼₖ]₌))|[∑∏](?=\ *+[_^ᵢⱼₖ]))
    | (?P<library>(?:np|numpy|math|Math|jnp|torch|scipy\.special)\.(?:linalg\.)?{NAME})
    | (?P<name>{NAME}(?:(?<=_)\{{\ *+\w+\}}|(?<=[ᵢⱼₖₙ])[₊₋][₀-₉]+)?|[∑∏∞])
    | (?P<raised>[{_RAISED}]+) | (?P<fraction>[{_FRACTIONS}]) | (?P<quotient>\\[dt]?frac(?![a-z]))
    | (?P<attribute>\.(?:shape\[0\]|(?:size|shape)\b(?!\()|T\b)) | (?P<method>\.{NAME})
    | (?P<end>;?\s*\Z) | (?P<other>\\[A-Za-z]{{1,30}}|\.\.\.?|.)
    )""",
    re.VERBOSE | re.DOTALL,
)
# What follows the name of a function: the power in sin²(x), and an opening bracket.
_POWER = r"(?:\^|\*\*)(?P<typed>-?[0-9]++|[({]-?[0-9]+[)}])|(?P<raised>⁻?[⁰¹²³⁴-⁹]++)"
CALL = re.compile(rf"\s*+(?:{_POWER})?\s*+(?=(?P<bracket>[({{\[]))")
AFTER_A_VALUE = re.compile(r" *+(?:[-+/)\],<>]|\*(?!\*)|\^[0-9]++ *+[-+*/)])")
NUMBER_AS_ARGUMENT = re.compile(rf" *+(?:{_POWER})? *+[0-9]")
# What follows a ∑: _{i=1}^{n}, _(i=1)^n or ᵢ₌₁ⁿ.
LIMITS = [
    re.compile(pattern, re.VERBOSE)
    for pattern in (
        r"\s*+_\{\s*+(?P<name>\w+)\s*+=(?P<first>[^{}]{1,99})\}\s*+\^\s*+(?:\{(?P<last>[^{}]{1,99})\}|(?P<one>\d+|\w))",
        r"\s*+_\(\s*+(?P<name>\w+)\s*+=(?P<first>[^(){}]{1,99})\)\^(?:\((?P<last>[^(){}]{1,99})\)|(?P<one>\d+|\w))",
        r"\s*+\^(?:\{(?P<last>[^{}]{1,99})\}|(?P<one>\w))_\{\s*+(?P<name>\w+)\s*+=(?P<first>[^{}]{1,99})\}",
        rf"(?P<name>[ᵢⱼₖ])₌(?P<first>[₀-₉]+)(?P<last>[{_RAISED}]+)(?P<one>)",
    )
]
# Names written with nothing between them: 2πx₁x₂ or x_1x_2.
NAME_PARTS = re.compile(r"π|[^π₀-₉ᵢⱼₖₙ]+[₀-₉ᵢⱼₖₙ₊₋]*|[₀-₉ᵢⱼₖₙ₊₋]+")
SUBSCRIPTED_LETTERS = re.compile(r"(?:[^\W\d_]_[0-9ijk]){2,}")
SUBSCRIPTED = re.compile(r"(?P<vector>\w+?)(?:_(?P<typed>[ijkn])|(?P<lowered>[ᵢⱼₖₙ](?:[₊₋][₀-₉]+)?))")
LOOP_NAMES = re.compile(r"\bfor\b([\w\s,()]{1,200}?)\bin\b")
PLAIN_INDEX = re.compile(r"\[\s*+-?\w*+\s*+[\]:]")
_WHOLE = r"-?(?:0|[1-9][0-9]{0,2})"
# What follows the name of each option.
OPTIONS = {
    "axis": re.compile(rf"\s*+=\s*+({_WHOLE}|None|\(\ *+{_WHOLE}(?:,\ *+{_WHOLE})*+,?\ *+\))(?=\s*+[,)])"),
    "keepdims": re.compile(r"\s*+=\s*+(True|False)(?=\s*+[,)])"),
}
# Where `axis` names one of the user's values, anything else is a comparison.
VECTOR_AXIS = re.compile(r"\s*+=\s*+(?:0|-1|None)\s*+\)")
ATTRIBUTES = {".T": "transpose", ".size": "size", ".shape": "shape", ".shape[0]": "len"}
NAMED_ARGUMENT = re.compile(r"\s*+=(?![=<>])")

_SPELLINGS = {
    "SIGN": {"+": "+", "-": "-"},
    "TIMES": {"*": "* .*", "/": "/ ./", "//": "//", "%": "%", "@": "@", CENTRE_DOT: "·"},
    "POWER": {"^": "^ ** .^"},
    "ROOT": {"√": "√"},
    "COMPARE": {"<": "<", ">": ">", "<=": "<= =< ≤ ≦ ⩽", ">=": ">= => ≥ ≧ ⩾", "==": "== =", "!=": "!= ~= <> ≠"},
    "AND": {"and": "& &&"},
    "COMMA": {",": ","},
    "COLON": {":": ":"},
}
OPERATORS = {
    spelling: (kind, operator)
    for kind, operators in _SPELLINGS.items()
    for operator, spellings in operators.items()
    for spelling in spellings.split()
}
SYMBOLS = {"π": "pi", "∞": "inf", "∑": "sum", "Σ": "sum", "∏": "prod", "Π": "prod"}
CLOSERS = {"(": ")", "[": "]", "{": "}", "|": "|", "‖": "‖", "⌊": "⌋", "⌈": "⌉"}
ROUNDING_BRACKETS = {"⌊": "floor", "⌈": "ceil"}
