"""Who is calling. Every look-up is scoped to the owner that `caller` returns."""

from typing import Annotated

from fastapi import Depends

OPEN_OWNER = "open"


async def caller() -> str:
    return OPEN_OWNER


Owner = Annotated[str, Depends(caller)]
