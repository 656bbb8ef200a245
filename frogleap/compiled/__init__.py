"""What compiled code is built from: the kernel decorators, their cache, vector lanes, maths and random numbers."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from frogleap.compiled.compiler import Callee

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compiled code that other kernels call. From Python, call it through `cache.load`."""
    return cast(Function, Callee(function))


def inline(function: Function) -> Function:
    """A small kernel that is merged into its callers."""
    return cast(Function, Callee(function, forceinline=True))
