"""Model files: MPS, LP and AMPL's .nl, to a spec.

The readers are our own, and strict. HiGHS's leave out, with no error, an entry in a misspelt row, a constant to the
left of a comparison and PuLP's mark for maximizing, each of which gives a wrong optimum that looks right.
"""

from typing import Any

from pydantic import BaseModel, Field

from frogleap.common.child import ChildFailed, Parent, call
from frogleap.errors import SpecError
from frogleap.limits import DEFAULT_LIMITS, Limits
from frogleap.problems.files.draft import Draft, unreadable
from frogleap.problems.files.lp import read_lp
from frogleap.problems.files.mps import read_mps
from frogleap.problems.files.nl import read_nl
from frogleap.problems.files.saved import decoded, format_of, is_binary_nl, unpacked
from frogleap.problems.files.stating import spec_of

__all__ = ["ModelFile", "contained_model_json", "read_model", "unreadable"]

_MOST_SECONDS = 120


class ModelFile(BaseModel):
    spec: dict[str, Any] = Field(description="The model as a job's spec")
    notes: list[str] = Field(description="What was assumed, or had no bearing on the answer and was left out")


def read_model(content: bytes, limits: Limits = DEFAULT_LIMITS) -> ModelFile:
    """The model in a file as it was saved, gzipped or not. Raises a SpecError for what cannot be read or stated."""
    notes: list[str] = []
    draft = _draft(unpacked(content, limits), limits, notes)
    spec = spec_of(draft)
    return ModelFile.model_construct(spec=spec, notes=notes + draft.notes)


def contained_model_json(content: bytes, limits: Limits) -> bytes:
    """The same as JSON, for a service: read in a child process, under a cap on memory and time."""
    function, memory = f"{__name__}:_model_json", limits.max_memory_bytes
    try:
        return bytes(call(function, content, limits, memory_bytes=memory, seconds=_MOST_SECONDS, raises=(SpecError,)))
    except ChildFailed as failure:
        raise unreadable(f"The file could not be read: {failure}. Send a smaller model.") from None


def _model_json(_parent: Parent, content: bytes, limits: Limits) -> bytes:
    return read_model(content, limits).model_dump_json().encode()


def _draft(content: bytes, limits: Limits, notes: list[str]) -> Draft:
    if is_binary_nl(content):
        return read_nl(content, limits)
    text = decoded(content, notes)
    kind = format_of(text)
    if kind == "nl":
        return read_nl(text, limits)
    return read_mps(text, limits) if kind == "mps" else read_lp(text, limits)
