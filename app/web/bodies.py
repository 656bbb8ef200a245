"""Reading a JSON request body, so that nothing in it can upset later steps or the database."""

import json
import math
import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from fastapi import Request
from pydantic import BaseModel

from app.web.errors import invalid
from frogleap.errors import FieldError, SpecError

MAX_DEPTH = 32
UNSTORABLE = re.compile("[\0\ud800-\udfff]")
_TOO_DEEP = f"JSON may be nested {MAX_DEPTH} levels deep at most. Flatten it."


async def json_bytes(request: Request) -> bytes:
    """The body, for `parse_json` to read off the event loop."""
    sent = request.headers.get("content-type", "")
    media_type = sent.partition(";")[0].strip().lower()
    # Insisting also keeps other sites' pages from posting here: a browser asks before it sends this type.
    if media_type != "application/json" and not media_type.endswith("+json"):
        received = f"received {sent[:60]!r}" if sent else "none was sent"
        message = f"The body must be JSON; {received}. Send the header 'Content-Type: application/json'."
        raise invalid(FieldError("Content-Type", message), code="unsupported_media_type")
    return await request.body()


def json_body(model: type[BaseModel], examples: Mapping[str, Any]) -> dict[str, Any]:
    """The `openapi_extra` of a route that uses `json_bytes`. Examples are keyed by their titles."""
    schema = model.model_json_schema(ref_template="#/components/schemas/{model}")
    listed = {title: {"summary": title, "value": value} for title, value in examples.items()}
    return {"requestBody": {"required": True, "content": {"application/json": {"schema": schema, "examples": listed}}}}


def parse_json(body: bytes, allow_non_finite: bool = False) -> Any:
    try:
        raw = json.loads(body, object_pairs_hook=_without_repeats)
    except SpecError:
        raise
    except json.JSONDecodeError as error:
        found = repr(error.doc[error.pos : error.pos + 20]) if error.doc[error.pos :].strip() else "the end"
        message = (
            f"The body is not valid JSON. {error.msg}: line {error.lineno}, column {error.colno}, at {found}."
            " Send one object, with names and text in double quotes and no comma after the last item."
        )
    except UnicodeDecodeError as error:
        message = f"The body is not valid UTF-8 at byte {error.start + 1}. Save or send it as UTF-8."
    except RecursionError:
        message = _TOO_DEEP
    except ValueError:
        message = "The body holds a whole number with thousands of digits. Send a number below 1e308."
    else:
        _check(raw, "", 0, allow_non_finite)
        return raw
    raise invalid(FieldError("body", message), code="invalid_json")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        [(name, _)] = Counter(name for name, _ in pairs).most_common(1)
        raise SpecError(FieldError(name[:100], "A name may appear once in an object; this one is repeated. Keep one."))
    return members


def _check(value: Any, path: str, depth: int, allow_non_finite: bool) -> None:
    if depth > MAX_DEPTH:
        raise SpecError(FieldError(re.split(r"[.\[]", path)[0] or "body", _TOO_DEEP))
    if isinstance(value, dict):
        for name, member in value.items():
            inner = f"{path}.{name[:100]}" if path else name[:100]
            _check(name, inner, depth, allow_non_finite)
            _check(member, inner, depth + 1, allow_non_finite)
    elif isinstance(value, list):
        with suppress(TypeError, OverflowError):  # columns of data are long, and nearly always fine
            if all(map(math.isfinite, value)):
                return
        for index, item in enumerate(value):
            _check(item, f"{path}[{index}]", depth + 1, allow_non_finite)
    elif message := _fault(value, allow_non_finite):
        raise SpecError(FieldError(path or "body", message))


def _fault(value: Any, allow_non_finite: bool) -> str | None:
    if isinstance(value, str) and (found := UNSTORABLE.search(value)):
        what = "a NUL character" if found[0] == "\0" else f"half of a surrogate pair (U+{ord(found[0]):X})"
        return f"Text must be storable, but character {found.start() + 1} is {what}. Remove it."
    if isinstance(value, float) and not allow_non_finite and not math.isfinite(value):
        received = "NaN" if math.isnan(value) else "an infinity, or a number too large for 64 bits"
        return f"Numbers must be finite; received {received}. Send a number between -1e308 and 1e308."
    if isinstance(value, int) and value.bit_length() > 1023:
        return "Numbers must fit in 64-bit floating point; this one is too large. Send one between -1e308 and 1e308."
    return None
