"""Frogleap's engine: a plain library, with no web, queue or database imports.

Names are imported when first used, so that a program that only talks to a server never loads Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from frogleap.client import Client
    from frogleap.errors import SpecError
    from frogleap.library import minimize, read_model
    from frogleap.result import OptimizeResult

__all__ = ["Client", "OptimizeResult", "SpecError", "minimize", "read_model"]
_MODULES = {
    "Client": "client",
    "OptimizeResult": "result",
    "SpecError": "errors",
    "minimize": "library",
    "read_model": "library",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
