"""From spec files and flags to the spec that is sent. Checking it is the server's work."""

import json
import sys
from collections import Counter
from pathlib import Path
from typing import Any, NoReturn, TypeAlias

from frogleap.common.wording import shown, unknown
from frogleap.errors import FieldError, SpecError

Spec: TypeAlias = dict[str, Any]

# A flag for the key takes the place of these fields of the file.
_DISPLACED = {
    "function": ("expression", "external"),
    "expression": ("function", "external", "instance", "rotate"),
    "variables": ("bounds", "dimension"),
    "bounds": ("variables",),
}
_MERGED = ("data", "definitions", "parameters")
_DATA_OPTIONS = ("encoding", "delimiter", "decimal", "header_row", "columns")
_RANGE_FORMS = "r=0:5, n=1:9:integer, k=1e-4:1:log, t=0:2:0.25 or d=4,6,10"


def _refuse(source: str, message: str) -> NoReturn:
    raise SpecError(FieldError(source, message))


def read_bytes(path: str) -> bytes:
    try:
        return sys.stdin.buffer.read() if path == "-" else Path(path).expanduser().read_bytes()
    except OSError as error:
        _refuse(path, f"Cannot read it: {error.strerror}.")


def read_file(path: str | None) -> Spec:
    """A JSON object in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark."""
    if path is None:
        return {}
    content, source = read_bytes(path), "standard input" if path == "-" else path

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
    return spec["spec"] if "id" in spec and isinstance(spec.get("spec"), dict) else spec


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
        "bounds": bounds,
        "variables": [_variable(*pair) for pair in _named("--variable", variables, _RANGE_FORMS).items()] or None,
        "constraints": constraints or None,
        "definitions": _named("--define", definitions, "area=pi*r^2") or None,
        "goal": {True: "maximize", False: "minimize", None: None}[maximize],
    }


def search_flags(algorithm: str | None, parameters: list[str] | None, initial: str | None) -> Spec:
    given = _named("--parameter", parameters, "reset=box")
    return {
        "algorithm": algorithm,
        "parameters": {name: _json_or_text(value) for name, value in given.items()} or None,
        "initial": initial and _numbers("--initial", initial.split(","), "0.5,2,-1"),
    }


def data_options(given: list[str] | None) -> Spec:
    options: Spec = _named("--data-option", given, "decimal=comma")
    for name in options.keys() - _DATA_OPTIONS:
        _refuse("--data-option", unknown("option", name, _DATA_OPTIONS))
    if "columns" in options:
        options["columns"] = [name.strip() for name in options["columns"].split(",")]
    return options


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
    if ":" not in text:
        return {"name": name, "values": _numbers("--variable", text.split(","), _RANGE_FORMS)}
    parts = [part.strip() for part in text.split(":")]
    lower, upper = _numbers("--variable", parts[:2], _RANGE_FORMS)
    variable = {"name": name, "lower": lower, "upper": upper}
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
