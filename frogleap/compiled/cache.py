"""Compiles a kernel once for each machine and keeps it on disk.

Numba's own cache needs a writable package folder, misses edits to a callee in another file, and lets two
processes compile the same thing at once. Here a kernel is filed under a digest of all the source it can reach.
"""

import hashlib
import logging
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from numba.core import caching, registry
from platformdirs import user_cache_path

from frogleap.compiled import OPTIONS
from frogleap.compiled.sources import source_digest

logger = logging.getLogger("frogleap")
_loaded: dict[Hashable, "Compiled"] = {}
_loading = threading.Lock()
_may_compile = ContextVar("may_compile", default=True)


class _NotCached(Exception):
    """Ends a `while_cached` block."""


@dataclass(frozen=True)
class Compiled:
    call: Callable[..., Any]  # from Python
    unchecked: Callable[..., Any]  # the same, much sooner, for arguments that `call` has already accepted
    address: int  # from a kernel, through `calls.call`


def load(kernel: Any, *arguments: Any) -> Compiled:
    """The kernel, compiled for arguments like these."""
    key = (kernel, *map(type, arguments))
    if key not in _loaded:
        with _loading:
            if key not in _loaded:
                _loaded[key] = _build(kernel.py_func, tuple(map(numba.typeof, arguments)))
    return _loaded[key]


@contextmanager
def while_cached() -> Iterator[None]:
    """The block ends quietly at the first kernel that would have to be compiled."""
    token = _may_compile.set(False)
    try:
        with suppress(_NotCached):
            yield
    finally:
        _may_compile.reset(token)


@cache
def cache_folder() -> Path | None:
    """FROGLEAP_CACHE_DIR, or else the user's cache folder. None if it can be neither made nor read."""
    folder = Path(os.environ.get("FROGLEAP_CACHE_DIR") or user_cache_path("frogleap", appauthor=False)) / "kernels"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.R_OK) else None


def _build(function: Any, signature: tuple[Any, ...]) -> Compiled:
    dispatcher = numba.njit(**OPTIONS)(function)
    name = f"{function.__module__}.{function.__qualname__}"
    folder = cache_folder()
    if folder is None:
        _compile(dispatcher, signature, name)
    else:
        processor = registry.cpu_target.target_context.codegen().magic_tuple()
        identity = repr((source_digest(function.__module__), signature, processor, numba.__version__, sys.version))
        stem = f"{name}-{hashlib.sha256(identity.encode()).hexdigest()[:20]}"
        dispatcher._cache = _Cache(function, folder, stem)
        if (folder / f"{stem}.1.nbc").exists():
            dispatcher.compile(signature)
        elif _may_compile.get() and _is_writable(folder):
            with FileLock(folder / f"{stem}.lock"):
                _compile(dispatcher, signature, name)
        else:
            _compile(dispatcher, signature, name)
    dispatcher.disable_compile()
    result = dispatcher.overloads[signature]
    address = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
    return Compiled(dispatcher, result.entry_point, address)


def _compile(dispatcher: Any, signature: tuple[Any, ...], name: str) -> None:
    if not _may_compile.get():
        raise _NotCached
    logger.info("Compiling %s for this machine; later starts load it from the cache", name)
    started = time.perf_counter()
    dispatcher.compile(signature)
    logger.info("%s is ready after %.1f s", name, time.perf_counter() - started)


def _is_writable(folder: Path) -> bool:
    try:
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """One signature in one file. A damaged file is compiled again, and a failed write is only a slower next start."""

    def __init__(self, function: Any, folder: Path, stem: str) -> None:
        self._name = stem
        self._py_func = function
        self._cache_path = str(folder)
        self._impl = object.__new__(caching.CompileResultCacheImpl)
        self._cache_file = caching.IndexDataCacheFile(str(folder), stem, source_stamp=stem)

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        target_context.refresh()
        try:
            data = self._cache_file.load(self._name)
            return data and self._impl.rebuild(target_context, data)
        except Exception:
            logger.warning("The cached kernel %s is damaged; compiling it again", self._name)
            with suppress(OSError):
                self._cache_file.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            self._cache_file.save(self._name, self._impl.reduce(result))
        except OSError as error:
            logger.warning("Cannot keep compiled kernels (%s); set FROGLEAP_CACHE_DIR to a writable folder", error)
