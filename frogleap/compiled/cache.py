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
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import numba
from filelock import FileLock, Timeout
from numba.core import caching, registry
from platformdirs import user_cache_path

from frogleap.common import child
from frogleap.common.garbage import collector_paused
from frogleap.compiled.compiler import signature_of
from frogleap.compiled.sources import source_digest

logger = logging.getLogger("frogleap")
_loaded: dict[Hashable, "Compiled"] = {}
_loading = threading.Lock()
_may_compile = ContextVar("may_compile", default=True)
_announced, _alone = threading.Event(), threading.Event()
_SECOND_PROCESS_BYTES = 2**32


class _NotCached(Exception):
    """Ends a `while_cached` block."""


@dataclass(frozen=True)
class Compiled:
    call: Callable[..., Any]  # from Python
    unchecked: Callable[..., Any]  # the same, much sooner, for arguments that `call` has already accepted
    address: int  # from a kernel, through `calls.call`


class Wanted(NamedTuple):
    kernel: Any
    arguments: tuple[Any, ...]  # any of the right types
    for_python: bool = False  # if not, only its address can be used, and it compiles sooner


def load(kernel: Any, *arguments: Any) -> Compiled:
    """The kernel, compiled for arguments like these."""
    return _loaded.get((kernel, True, *map(type, arguments))) or load_together([Wanted(kernel, arguments, True)])[0]


def load_together(wanted: Sequence[Wanted]) -> list[Compiled]:
    """If several must be compiled, a second process works from the end of the list. So put a large one at each end."""
    keys = [(each.kernel, each.for_python, *map(type, each.arguments)) for each in wanted]
    if not all(key in _loaded for key in keys):
        with _loading:
            folder = cache_folder()
            entries = {
                key: _Entry(kernel, signature_of(arguments), for_python, folder)
                for key, (kernel, arguments, for_python) in zip(keys, wanted, strict=True)
                if key not in _loaded
            }
            if missing := [entry for entry in entries.values() if not entry.is_filed]:
                _compile(missing, folder)
            _loaded.update({key: entry.load() for key, entry in entries.items()})
    return [_loaded[key] for key in keys]


@contextmanager
def while_cached() -> Iterator[None]:
    """The block ends quietly at the first kernel that would have to be compiled."""
    token = _may_compile.set(False)
    try:
        with suppress(_NotCached):
            yield
    finally:
        _may_compile.reset(token)


def compile_quietly() -> None:
    """From now on, say nothing of it: another process does."""
    _announced.set()


def compile_alone() -> None:
    """From now on, start no second process: the other cores are for jobs."""
    _alone.set()


@cache
def cache_folder() -> Path | None:
    """FROGLEAP_CACHE_DIR, or else the user's cache folder. None if it can be neither made nor read."""
    folder = Path(os.environ.get("FROGLEAP_CACHE_DIR") or user_cache_path("frogleap", appauthor=False)) / "kernels"
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.R_OK) else None


class _Entry:
    """One kernel, for one signature."""

    def __init__(self, kernel: Any, signature: tuple[Any, ...], for_python: bool, folder: Path | None) -> None:
        function = kernel.py_func
        self.order = (function.__module__, function.__qualname__, signature, for_python)
        self._signature, self._dispatcher = signature, kernel.outermost(for_python)
        processor = registry.cpu_target.target_context.codegen().magic_tuple()
        identity = repr((source_digest(function.__module__), self.order, processor, numba.__version__, sys.version))
        self._name = f"{function.__module__}.{function.__qualname__}"
        stem = f"{self._name}-{hashlib.sha256(identity.encode()).hexdigest()[:20]}"
        self._file = folder / f"{stem}.1.nbc" if folder else None
        self._lock = folder / f"{stem}.lock" if folder else None
        if folder:
            self._dispatcher._cache = _Cache(function, folder, stem)

    @property
    def is_filed(self) -> bool:
        return self._file is not None and self._file.exists()

    def file(self, wait: bool) -> None:
        """Compile it unless another process has, or, if we don't `wait`, is doing so."""
        with suppress(Timeout), FileLock(str(self._lock), timeout=-1 if wait else 0):
            if not self.is_filed:
                self.load()

    def load(self) -> Compiled:
        if self._signature not in self._dispatcher.overloads:
            started = time.perf_counter()
            with collector_paused():
                self._dispatcher.compile(self._signature)
            self._dispatcher.disable_compile()
            logger.debug("%s is ready after %.1f s", self._name, time.perf_counter() - started)
        result = self._dispatcher.overloads[self._signature]
        address = result.library.get_pointer_to_function(result.fndesc.llvm_func_name)
        return Compiled(self._dispatcher, result.entry_point, address)


def _compile(missing: Sequence[_Entry], folder: Path | None) -> None:
    if not _may_compile.get():
        raise _NotCached
    if not _announced.is_set():
        _announced.set()
        # Where a program has not set up logging, Python prints only warnings.
        level = logging.INFO if logger.hasHandlers() else logging.WARNING
        logger.log(level, "Compiling Frogleap's kernels for this processor. That takes some seconds, once.")
    if folder is None or not _is_writable(folder):
        return  # loading compiles them
    with ExitStack() as stack:
        if len(missing) > 1 and (os.cpu_count() or 1) > 1 and not _alone.is_set():
            function, orders = f"{__name__}:file_kernels", [entry.order for entry in reversed(missing[1:])]
            with suppress(child.ChildFailed):  # whatever it leaves undone is done here
                stack.enter_context(child.Call(function, folder, orders, memory_bytes=_SECOND_PROCESS_BYTES))
        for wait in (False, True):
            for entry in missing:
                entry.file(wait)


def file_kernels(parent: child.Parent, folder: Path, orders: Sequence[Any]) -> None:
    """What the second process does."""
    for module, name, signature, for_python in orders:
        _Entry(getattr(import_module(module), name), signature, for_python, folder).file(wait=False)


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
