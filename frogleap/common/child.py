"""Calls a function in a child process, so that its crash, its appetite or its refusal to return harms nobody.

The child is started by exec, so it works from a daemonic or threaded parent. `child_main.py` is its side.
"""

import atexit
import json
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from frogleap.common import child_main
from frogleap.common.child_main import Parent, read_frame, write_frame

__all__ = ["WAIT_SECONDS", "Call", "ChildFailed", "Parent", "call", "warm"]

MOST_IDLE = 2
WAIT_SECONDS = 0.02
_THREAD_SETTINGS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class ChildFailed(RuntimeError):
    """The message is a clause for the user, such as "it ran out of memory"."""


class _Process:
    def __init__(self) -> None:
        # The child is isolated (-I), so it is told where this process found its libraries.
        sites = [each for each in sys.path if Path(each).name in ("site-packages", "dist-packages")]
        sites += [str(Path(numpy.__path__[0]).parent)] if (numpy := sys.modules.get("numpy")) else []
        environment = {name: value for name, value in os.environ.items() if not name.startswith("FROGLEAP_")}
        watched, self._lifeline = os.pipe()
        inherited = [watched] if sys.platform == "linux" else []
        try:
            self.popen = subprocess.Popen(
                [sys.executable, "-I", child_main.__file__, json.dumps([sites, inherited])],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=environment | dict.fromkeys(_THREAD_SETTINGS, "1") | {"MALLOC_ARENA_MAX": "1"},
                pass_fds=inherited,
                start_new_session=True,  # Ctrl-C is for the parent to act on
            )
        except OSError as error:
            os.close(self._lifeline)
            raise ChildFailed(f"it could not be started ({error.strerror})") from error
        finally:
            os.close(watched)
        self.frames: queue.SimpleQueue[bytearray | None] = queue.SimpleQueue()
        _living.add(self)
        threading.Thread(target=self._listen, name="child", daemon=True).start()

    def _listen(self) -> None:
        assert self.popen.stdout
        with self.popen.stdout as pipe:
            while (frame := read_frame(pipe)) is not None:
                self.frames.put(frame)
        self.frames.put(None)

    def send(self, message: Any) -> None:
        assert self.popen.stdin
        with suppress(OSError):  # it has died, which the listener reports
            write_frame(self.popen.stdin, message)

    def end(self) -> int:
        self.popen.kill()
        self.let_go()
        return self.popen.wait()

    def let_go(self) -> None:
        with suppress(KeyError):
            _living.remove(self)
            assert self.popen.stdin
            self.popen.stdin.close()
            os.close(self._lifeline)


_living: set[_Process] = set()
_idle: list[_Process] = []


def _take() -> _Process:
    with suppress(IndexError):
        while (process := _idle.pop()).popen.poll() is not None:
            process.end()
        return process
    return _Process()


class Call:
    """Runs `function(parent, *arguments)`, named as "frogleap.module:function". Leaving a `with` block early kills it.

    `memory_bytes` is what it may add to its imports, where the system can enforce that. The function's exceptions of
    the types in `raises` are raised here as they are. Any other, and a crash, raises ChildFailed.
    """

    def __init__(
        self, function: str, *arguments: Any, memory_bytes: int, raises: tuple[type[Exception], ...] = ()
    ) -> None:
        self.result: Any = None
        process = _take()
        self.pid = process.popen.pid
        self._process: _Process | None = process
        process.send((function, pickle.dumps((arguments, raises), pickle.HIGHEST_PROTOCOL), memory_bytes))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def messages(self, waiting: Callable[[], object] = lambda: None) -> Iterator[Any]:
        """What the function tells or asks, until it returns `result`. `waiting` is called every 20 ms of silence."""
        while process := self._process:
            try:
                frame = process.frames.get(timeout=WAIT_SECONDS)
            except queue.Empty:
                waiting()
                continue
            if frame is None:
                self._process = None
                raise ChildFailed(_cause_of_death(process.end()))
            kind, content, reusable = pickle.loads(frame)
            if kind == "message":
                yield content
                continue
            if reusable and len(_idle) < MOST_IDLE:
                self._process = None
                _idle.append(process)
            self.close()
            if kind != "returned":
                raise content if kind == "raised" else ChildFailed(content)
            self.result = content

    def answer(self, reply: Any) -> None:
        """What the function's `parent.ask` returns."""
        if self._process:
            self._process.send(reply)

    def close(self) -> None:
        process, self._process = self._process, None
        if process:
            process.end()


def call(
    function: str,
    *arguments: Any,
    memory_bytes: int,
    seconds: float = float("inf"),
    raises: tuple[type[Exception], ...] = (),
) -> Any:
    """The result of a `Call`, for a caller with nothing to do meanwhile. The function may ask, and is told True."""
    deadline = time.monotonic() + seconds

    def check_time() -> None:
        if time.monotonic() > deadline:
            raise ChildFailed(f"it took more than {seconds:g} seconds")

    with Call(function, *arguments, memory_bytes=memory_bytes, raises=raises) as running:
        for _ in running.messages(check_time):
            check_time()
            running.answer(True)
        return running.result


def warm(*modules: str) -> None:
    """Has an idle child import these, without waiting for it, so that the next call starts at once."""
    with suppress(ChildFailed):
        process = _take()
        process.send(list(modules))
        _idle.append(process)


def _cause_of_death(status: int) -> str:
    with suppress(ValueError):
        return f"its process was ended by {signal.Signals(-status).name}"
    return f"its process ended with status {status}"


@atexit.register
def _end_all() -> None:
    for process in list(_living):
        process.end()


def _disown() -> None:
    """A fork must neither use its parent's children nor keep them alive."""
    _idle.clear()
    for process in list(_living):
        process.let_go()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_disown)
