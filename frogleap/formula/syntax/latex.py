"""LaTeX's commands -> the signs they print. \\frac is left to the grammar."""

import re
import unicodedata

from frogleap.formula.syntax.vocabulary import function_named

_GREEK = {
    unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda"): letter
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
}
_GREEK |= {name.capitalize(): letter.upper() for name, letter in _GREEK.items()}
SPELLED_GREEK = {ord(letter): name for name, letter in _GREEK.items() if letter != "π"}
_COMMANDS_OF = {
    "": r"left right big Big bigl bigr Bigl Bigr bigg Bigg biggl biggr limits displaystyle textstyle quad qquad "
    r", ; : ! [ ] ( ) \ ",
    "·": "cdot",
    "*": "times ast",
    "/": "div",
    "%": "bmod",
    "≤": "le leq leqslant",
    "≥": "ge geq geqslant",
    "≠": "ne neq",
    "<": "lt",
    ">": "gt",
    "|": "vert lvert rvert",
    "‖": "| Vert lVert rVert",
    "{": "{",
    "}": "}",
    "_": "_",
    "⌊": "lfloor",
    "⌋": "rfloor",
    "⌈": "lceil",
    "⌉": "rceil",
    "∑": "sum",
    "∏": "prod",
    "∞": "infty",
    "√": "sqrt",
    "±": "pm",
    "∈": "in",
    "∀": "forall",
    "≈": "approx",
    "…": "dots ldots cdots",
    "ε": "varepsilon",
    "φ": "varphi",
}
_SIGNS = {command: sign for sign, commands in _COMMANDS_OF.items() for command in commands.split()} | _GREEK | {" ": ""}
_COMMAND = re.compile(
    r"""\\(?:
      (?:math(?:rm|bf|it)|operatorname|text(?:rm|bf|it)?|boldsymbol|bm|vec)\ *+\{(?P<styled>[^{}]{0,60})\}
    | (?:left|right)\ *+(?P<square>[\[\]])
    | [dt]?frac(?P<digits>[0-9]{2})(?![0-9])
    | (?P<root>sqrt(?:\[3\])?)(?=\ *+[{(])
    | (?P<command>(?!sqrt\[)[A-Za-z]++|[^A-Za-z\r\n])
    )(?:\ ++(?=_))?""",
    re.VERBOSE,
)


def without_commands(text: str) -> str:
    """Each sign stands at the end of its command's place, so a subscript stays attached and columns stay true."""
    return _COMMAND.sub(lambda match: _printed(match).rjust(len(match[0])), text)


def _printed(match: re.Match[str]) -> str:
    if match["styled"] is not None:
        return without_commands(match["styled"])
    if match["square"]:  # never an index
        return "(" if match["square"] == "[" else ")"
    if match["digits"]:
        return f"({'/'.join(match['digits'])})"
    if match["root"]:
        return "sqrt" if match["root"] == "sqrt" else "cbrt"
    command = match["command"]
    return _SIGNS.get(command, command if function_named(command) else match[0])
