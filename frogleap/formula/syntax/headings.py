"""What people write in front of a formula: `f(x) =`, `lambda x:`, `subject to`."""

import re
from collections.abc import Container
from dataclasses import dataclass

from frogleap.formula.syntax.lexicon import NAME, SPACE
from frogleap.formula.syntax.pasted import plain_text
from frogleap.formula.syntax.tree import FormulaError
from frogleap.formula.syntax.vocabulary import normal_name

_NAMED = rf"(?P<name>{NAME}(?:(?<=_)\{{\w+\}})?)\s*+(?:\((?P<named>[^()]*+)\)\s*+)?(?::?=(?![=<>])|<-(?=\s*+function))"
_UNNAMED = rf"""
      lambda\s(?P<python>[\w\s,]++):
    | (?:@|function)\s*+\((?P<handle>[^()]*+)\)
    | (?P<arrow>{NAME})\s*+(?:->|↦)
    | def\s++\w++\s*+\((?P<defined>[^()]*+)\)[^:\n]*+:{SPACE}return\b
"""
_HEADING = re.compile(rf"{SPACE}(?:{_NAMED})?\s*+(?:{_UNNAMED}|(?P<spreadsheet>=(?![=<>])))?", re.VERBOSE)
_LABEL = re.compile(rf"{SPACE}(?:(?:s\.\ ?t\.|subject\ to\b):?\s*+)?(?:(?P<label>{NAME})\s*+:(?!=))?")
_GOAL = re.compile(rf"{SPACE}(?P<goal>(?:min|max)(?:imi[sz]e\b|(?=\ ++\w|\ *+[:_]\W)))", re.IGNORECASE)
_PROGRAM = re.compile(rf"{SPACE}(?P<word>def|import|from|function)\ ++\w")


@dataclass(frozen=True)
class Heading:
    name: str | None
    parameters: list[str]
    end: int
    from_spreadsheet: bool = False


def find_heading(text: str, start: int = 0) -> Heading | None:
    match = _HEADING.match(plain_text(text), start)
    if not match or not match.lastgroup:
        return None
    parameters = next(filter(None, match.group("python", "handle", "arrow", "defined", "named")), "")
    names = [normal_name(name.partition(":")[0].strip()) for name in parameters.split(",")] if parameters else []
    name = match["name"] and normal_name(match["name"]).replace("{", "").replace("}", "")
    return Heading(name, names, match.end(), bool(match["spreadsheet"]))


def find_label(constraint: str) -> tuple[str | None, int]:
    """The name in a leading `stress:`, and where the formula starts, past that or a `subject to`."""
    match = _LABEL.match(plain_text(constraint))
    return (match["label"], match.end()) if match else (None, 0)


def check_opening(plain: str, start: int, declared: Container[str]) -> None:
    """Openings that would otherwise be refused for some mistake further on."""
    if (goal := _GOAL.match(plain, start)) and goal["goal"] not in declared:
        advice = "give the formula alone, and set `goal` to minimize or maximize"
        raise FormulaError(f"`{goal['goal']}` is not part of a formula; {advice}", goal.start("goal"))
    if (program := _PROGRAM.match(plain, start)) and program["word"] not in declared:
        advice = "give only what it returns, and put its named parts in `definitions`"
        raise FormulaError(f"this is a program, not one formula; {advice}", program.start("word"))
