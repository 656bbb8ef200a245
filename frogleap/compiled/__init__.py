"""What compiled code is built from: the kernel decorators, their cache, vector lanes, maths and random numbers."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from frogleap.compiled.callees import Callee

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime (_nrt) a kernel cannot allocate, and passing arrays costs no reference counting.
# No fastmath: it would delete the NaN checks and let results differ between processors.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compiled code that other kernels call. From Python, call it through `cache.load`."""
    return cast(Function, Callee(function, **OPTIONS))


def inline(function: Function) -> Function:
    """A small kernel that is merged into its callers."""
    return cast(Function, Callee(function, forceinline=True, **OPTIONS))
