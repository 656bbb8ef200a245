"""From spec files and flags to the spec that is sent. Checking it is the server's work."""

import json
import math
import re
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

from frogleap.common.wording import shown, unknown
from frogleap.errors import FieldError, SpecError

Spec: TypeAlias = dict[str, Any]

_OF_A_FIT = ("fit", "sigma", "absolute_sigma")
_OF_A_FRONT = ("objectives", "front_size")
_OBJECTIVE = re.compile(r"\s*(?:(minimize|maximize)\s+)?(?:([^\W\d][\w ]*):)?(.*)", re.DOTALL)
# A flag for the key takes the place of these fields of the file.
_DISPLACED = {
    "function": ("expression", "external", *_OF_A_FIT, *_OF_A_FRONT),
    "expression": ("function", "external", "instance", "rotate", *_OF_A_FIT, *_OF_A_FRONT),
    "fit": ("function", "expression", "external", "instance", "rotate", *_OF_A_FRONT),
    "objectives": ("function", "expression", "external", "instance", "rotate", "goal", "target", *_OF_A_FIT),
    "variables": ("bounds", "dimension"),
    "bounds": ("variables",),
}
_MERGED = ("data", "definitions", "parameters")
_DATA_OPTIONS = ("encoding", "delimiter", "decimal", "header_row", "sheet", "gaps", "matrix", "dates")
_LISTED_OPTIONS = ("columns", "keep_rows", "skip_rows")
_RANGE_FORMS = "r=0:5, r=0:, n=1:9:integer, k=1e-4:1:log, t=0:2:0.25, d=4,6,10, m=oak,steel or b=binary"
_REPORT_FORMATS = {".csv": "csv", ".xlsx": "xlsx", ".md": "markdown"}
_MODEL_SUFFIXES = (".mps", ".qps", ".lp", ".nl", ".gz")


def _refuse(source: str, message: str) -> NoReturn:
    raise SpecError(FieldError(source, message))


def read_bytes(path: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if path == "-" else Path(path).expanduser().read_bytes()
    except OSError as error:
        _refuse(path, f"Cannot read it: {error.strerror}.")


def write_bytes(path: str, content: bytes) -> None:
    try:
        Path(path).expanduser().write_bytes(content)
    except OSError as error:
        _refuse(path, f"Cannot write it: {error.strerror}.")


def source_name(path: str) -> str:
    return "standard input" if path == "-" else path


def read_file(path: str | None, read_model: Callable[[str, bytes], Spec]) -> Spec:
    """A model file, or a JSON object in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if path is None:
        return {}
    content, source = read_bytes(path), source_name(path)
    if _is_model(path.lower(), content):
        return read_model(source, content)

    def without_repeats(pairs: list[tuple[str, Any]]) -> Spec:
        for name, count in Counter(name for name, _ in pairs).items():
            if count > 1:
                _refuse(source, f"{shown(name)} appears {count} times in one object. Keep one.")
        return dict(pairs)

    try:
        # DOS tools end a file with Ctrl-Z, and one that is saved twice may gain a second mark.
        text = content.decode(json.detect_encoding(content)).lstrip("\ufeff").rstrip("\x1a")
        spec = json.loads(text, object_pairs_hook=without_repeats)
    except SpecError:
        raise
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        _refuse(source, f"Line {line} is neither UTF-8 nor UTF-16, and a guess could change a formula. Save as UTF-8.")
    except json.JSONDecodeError as error:
        found = shown(error.doc[error.pos :].splitlines()[0]) if error.doc[error.pos :].strip() else "the end"
        rule = "Write one object, with straight double quotes, no comments and no comma after the last item."
        _refuse(source, f"Not valid JSON at line {error.lineno}, column {error.colno}: found {found}. {rule}")
    except (RecursionError, ValueError):
        _refuse(source, "The JSON is nested too deeply, or holds a number with thousands of digits.")
    if not isinstance(spec, dict):
        _refuse(source, f"A spec is one JSON object; received {shown(spec)}.")
    # What `--json` printed, or the API answered, holds the spec that repeats it.
    return spec["spec"] if spec.keys() & {"id", "notes"} and isinstance(spec.get("spec"), dict) else spec


def _is_model(path: str, content: bytes) -> bool:
    opening = content[:4096].decode(json.detect_encoding(content), errors="replace").lstrip("\ufeff \t\r\n")[:1]
    return path.endswith(_MODEL_SUFFIXES) or not (path.endswith(".json") or opening in "{[")


def overridden(spec: Spec, *flag_groups: Spec) -> Spec:
    """Flags replace the spec's fields, except that constraints and named things are added to its own."""
    flags = {field: value for group in flag_groups for field, value in group.items() if value is not None}
    displaced = {other for field in flags for other in _DISPLACED.get(field, ())}
    if flags.get("algorithm", spec.get("algorithm")) != spec.get("algorithm"):
        displaced.add("parameters")
    kept = {field: value for field, value in spec.items() if field not in displaced}
    for field, value in flags.items():
        if field in _MERGED and isinstance(kept.get(field), dict):
            value = kept[field] | value
        elif field == "constraints" and isinstance(kept.get(field), list):
            value = kept[field] + value
        kept[field] = value
    return kept


def changes(spec: Spec, *flag_groups: Spec) -> Spec:
    """The fields that continue a job with these flags. The server drops those that they take the place of."""
    flagged = {field for group in flag_groups for field, value in group.items() if value is not None}
    return {field: value for field, value in overridden(spec, *flag_groups).items() if field in flagged}


def experiment(file: Spec, functions: list[str] | None, problem: Spec, settings: Spec, stop_rules: Spec) -> Spec:
    """An experiment, from a file that holds one or a job, or from flags alone."""
    if "problems" not in file:
        shared = {field: file[field] for field in ("seed", "name", "runs", "algorithms") if field in file}
        entry = {field: value for field, value in file.items() if field not in (*shared, "algorithm", "parameters")}
        file = shared | {"problems": [entry]}
    spec = overridden(file, settings, stop_rules)
    if "algorithms" not in spec:
        _refuse("--algorithm", "Name the algorithms to compare, as in -a gc-sfla -a sfla.")
    entries = spec["problems"]
    if not (isinstance(entries, list) and all(isinstance(entry, dict) for entry in entries)):
        return spec
    if functions:
        if len(entries) != 1:
            _refuse("--function", "The file lists its own problems. Edit it, or leave it out.")
        entries = [overridden(entries[0], {"function": function}) for function in functions]
    # A problem's own stop rules would win over those of the flags.
    return spec | {"problems": [overridden(entry, problem, stop_rules) for entry in entries]}


def problem_flags(
    expression: str | None,
    dimension: int | None,
    bounds: tuple[float, float] | None,
    variables: list[str] | None,
    constraints: list[str] | None,
    definitions: list[str] | None,
    maximize: bool | None,
) -> Spec:
    return {
        "expression": expression,
        "dimension": dimension,
        "bounds": bounds and [_side(bounds[0], -math.inf), _side(bounds[1], math.inf)],
        "variables": [_variable(*pair) for pair in _named("--variable", variables, _RANGE_FORMS).items()] or None,
        "constraints": constraints or None,
        "definitions": _named("--define", definitions, "area=pi*r^2") or None,
        "goal": {True: "maximize", False: "minimize", None: None}[maximize],
    }


def objectives(texts: list[str] | None) -> list[Spec] | None:
    """Each is a formula, after a goal and a name if it has them: `maximize gain: 3*a`."""
    parts = [match.groups() for text in texts or () if (match := _OBJECTIVE.fullmatch(text))]
    return [
        {"goal": goal or "minimize", "name": name, "expression": text.strip()} for goal, name, text in parts
    ] or None


def search_flags(algorithm: str | None, parameters: list[str] | None, initial: str | None) -> Spec:
    given = _named("--parameter", parameters, "reset=box")
    return {
        "algorithm": algorithm,
        "parameters": {name: _json_or_text(value) for name, value in given.items()} or None,
        "initial": initial and _point(initial),
    }


def _point(text: str) -> list[float] | dict[str, float]:
    parts = re.split(r",(?![^\[\]]*\])", text)  # not at the comma of ship[0,1]
    if "=" not in text:
        return _numbers("--initial", parts, "0.5,2,-1")
    named = _named("--initial", parts, "a=0.5,b=2")
    return dict(zip(named, _numbers("--initial", list(named.values()), "a=0.5,b=2"), strict=True))


def report_format(given: str | None, output: str | None, as_json: bool) -> Any:
    """The format of a report's file, or None to show it."""
    if as_json and (given or output):
        _refuse("--json", "Choose one of --json, and --format or --output.")
    if given == "xlsx" and not output:
        _refuse("--output", "A workbook cannot be printed. Name its file, as in --output report.xlsx.")
    if output and not given and not (given := _REPORT_FORMATS.get(Path(output).suffix.lower())):
        _refuse("--output", f"End it in .csv, .xlsx or .md, or give --format; received {shown(output)}.")
    return given


def tables(paths: list[str] | None, matrices: list[str] | None, given: list[str] | None) -> list[tuple[str, Spec]]:
    """Each file of data, with the options to read it by."""
    options: Spec = _named("--data-option", given, "decimal=comma")
    for name, value in options.items():
        if name in _LISTED_OPTIONS:
            options[name] = [item.strip() for item in value.split(",")]
        elif name not in _DATA_OPTIONS:
            _refuse("--data-option", unknown("option", name, _DATA_OPTIONS + _LISTED_OPTIONS))
    as_matrices = _named("--matrix", matrices, "cost=costs.csv").items()
    return [(path, options) for path in paths or ()] + [
        (path, options | {"matrix": name}) for name, path in as_matrices
    ]


def _named(flag: str, given: list[str] | None, example: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value):
            _refuse(flag, f"Needs a name, = and a value, as in {example}; received {shown(text)}.")
        if name in pairs:
            _refuse(flag, f"{shown(name)} is given twice. Keep one.")
        pairs[name] = value
    return pairs


def _variable(name: str, text: str) -> Spec:
    if array := re.fullmatch(r"(.+?)\s*\[([0-9]{1,18}(?:,\s*[0-9]{1,18})*)\]", name):
        return {"name": array[1], "shape": list(map(int, array[2].split(","))), **_domain(text)}
    return {"name": name, **_domain(text)}


def _side(bound: float, infinity: float) -> float | None:
    return None if bound == infinity else bound


def _domain(text: str) -> Spec:
    if text in ("binary", "permutation"):
        return {"type": text}
    if ":" not in text:
        items = [item.strip() for item in text.split(",")]
        # One word among numbers is a slip, and so is a single word.
        if len(items) > 1 and all(item[:1].isalpha() for item in items):
            return {"choices": items}
        return {"values": _numbers("--variable", items, _RANGE_FORMS)}
    parts = [part.strip() for part in text.split(":")]
    lower, upper = _numbers("--variable", [parts[0] or "-inf", parts[1] or "inf"], _RANGE_FORMS)
    variable: Spec = {"lower": _side(lower, -math.inf), "upper": _side(upper, math.inf)}
    for option in parts[2:]:
        if option in ("int", "integer"):
            variable["type"] = "integer"
        elif option == "log":
            variable["scale"] = "log"
        else:
            [variable["step"]] = _numbers("--variable", [option], _RANGE_FORMS)
    return variable


def _numbers(flag: str, texts: list[str], example: str) -> list[float]:
    numbers = []
    for text in texts:
        try:
            numbers.append(float(text.replace("−", "-")))
        except ValueError:
            _refuse(flag, f"{shown(text)} is not a number. Write it as in {example}.")
    return numbers


def _json_or_text(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return text
