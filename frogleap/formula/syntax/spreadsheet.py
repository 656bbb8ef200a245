"""A formula that starts with `=` comes from a spreadsheet, where a few things mean something else."""

from frogleap.formula.syntax.brackets import OPERAND_ENDS
from frogleap.formula.syntax.lalr import Token
from frogleap.formula.syntax.tree import FormulaError, two_readings

# What a spreadsheet makes of each, and what mathematics does.
_READINGS = {
    "-a^b": ("(-a)^b", "-(a^b)"),
    "a^b^c": ("(a^b)^c", "a^(b^c)"),
    "LOG(a)": ("log10(a)", "ln(a)"),
    "ATAN2(a, b)": ("arctan2(b, a)", "arctan2(a, b)"),
}


def check_same_in_spreadsheets(tokens: list[Token], text: str) -> None:
    risks: list[str | None] = [None]  # in each open bracket, the form that a `^` would now complete
    previous = ""
    for token in tokens:
        position = token.position
        if token.type == "FUNCTION":
            for form in ("LOG(a)", "ATAN2(a, b)"):
                if text[position : position + 6].upper().startswith(form.partition("a")[0]):
                    raise _refusal(form, position)
        elif token.type.startswith("OPEN"):
            risks.append(None)
        elif token.type == "_CLOSE":
            risks.pop()
        elif token.type == "POWER":
            if risks[-1]:
                raise _refusal(risks[-1], position)
            risks[-1] = "a^b^c"
        elif previous in OPERAND_ENDS:
            risks[-1] = None
        elif token == "-":
            risks[-1] = risks[-1] or "-a^b"
        previous = token.type


def _refusal(form: str, position: int) -> FormulaError:
    in_spreadsheets, elsewhere = _READINGS[form]
    return two_readings(form, f"{in_spreadsheets}, as in a spreadsheet,", elsewhere, position)
