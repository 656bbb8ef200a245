"""Strict field types. Left alone, pydantic takes NaN, `true` and "5" as numbers, and text that no database stores."""

import re
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field

from frogleap.common.wording import shown

_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def _whole(value: Any) -> Any:
    if isinstance(value, np.integer) or (isinstance(value, float) and value.is_integer()):
        return int(value)
    return value


def _storable(text: str) -> str:
    if found := _UNSTORABLE.search(text):
        raise ValueError(
            f"Text cannot hold NUL or half a surrogate pair; received {shown(found[0])} "
            f"at position {found.start() + 1}. Remove it."
        )
    return text


def _one_line(text: str) -> str:
    if found := _CONTROL.search(text):
        raise ValueError(
            f"Must be one line without control characters; received {shown(found[0])} "
            f"at position {found.start() + 1}. Remove it."
        )
    return text


def _plain_lines(texts: list[str]) -> list[str]:
    """Checked together, since there may be one for each of 100,000 variables."""
    joined = "".join(texts)
    if _UNSTORABLE.search(joined) or _CONTROL.search(joined):
        for text in texts:
            _one_line(_storable(text))
    return texts


WholeNumber = Annotated[int, Field(strict=True), BeforeValidator(_whole)]  # 5e5 is one
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Flag = Annotated[bool, Field(strict=True)]
Text = Annotated[str, Field(strict=True), AfterValidator(_storable)]
Label = Annotated[str, Field(strict=True, max_length=200), AfterValidator(_storable), AfterValidator(_one_line)]
Labels = Annotated[
    list[Annotated[str, Field(strict=True, max_length=255)]],
    Field(min_length=1, fail_fast=True),
    AfterValidator(_plain_lines),
]
